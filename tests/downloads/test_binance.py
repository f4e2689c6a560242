import gzip
import json
import shlex

import numpy as np
import pytest

from efficiency.cli import main
from efficiency.core.errors import NetworkError, NoDataInRangeError, UnknownTickerError
from efficiency.downloads import binance
from efficiency.downloads.binance import UNPACKED_BYTES_AT_MOST, parse_archive
from efficiency.downloads.months import shift_month
from efficiency.downloads.registry import FEEDS
from efficiency.downloads.store import Store
from efficiency.prices.hours import ROUND_THE_CLOCK
from tests.downloads.helpers import fetch, months_of, stored
from tests.downloads.provider import Listing, coin_archive, coin_minutes, coin_seconds, zipped


def test_milliseconds_and_microseconds_give_the_minutes_with_a_trade(provider, store):
    outcome = fetch("binance", "TINYUSDT", "2024-12", "2025-01")
    served = [coin_minutes("TINYUSDT", month, 1) for month in ("2024-12", "2025-01")]
    stamps, close, volume = map(np.concatenate, zip(*served, strict=True))
    prices = stored("binance").load("TINYUSDT")
    assert np.array_equal(prices.times, stamps[volume > 0])
    assert np.array_equal(prices.close, close[volume > 0])
    assert prices.hours == ROUND_THE_CLOCK
    assert outcome.notes[0].endswith(f": {np.sum(volume == 0)}.")


@pytest.mark.parametrize("kind", ["corrupt", "html", "cut", "reset", 429, 500])
@pytest.mark.parametrize("where", ["zip$", "CHECKSUM"])
def test_a_passing_fault_is_retried(provider, kind, where):
    fault = provider.fail(kind, times=2, where=where)
    assert fetch("binance", "TINYUSDT", "2024-12").fetched == ("2024-12",)
    assert fault.struck == 2


@pytest.mark.parametrize(
    ("kind", "where"),
    [("corrupt", "12.zip$"), (404, "12.zip.CHECKSUM"), ((200, {}, b"0" * 64), "12.zip.CHECKSUM")],
)
def test_an_unverified_month_is_not_stored_and_the_others_are(provider, store, kind, where):
    provider.fail(kind, where=where)
    outcome = fetch("binance", "TINYUSDT", "2024-11", "2025-01")
    assert "checksum" in str(outcome.error) and "Still missing: 2024-12" in str(outcome.error)
    assert months_of("binance", "TINYUSDT") == ("2024-11", "2025-01")


@pytest.mark.parametrize(
    ("archive", "words"),
    [
        (lambda: b"no zip", "not one table"),
        (lambda: zipped("a.txt", "1"), "not one table"),
        (lambda: zipped("a.csv", "1,2\n"), "not one table"),
        (lambda: zipped("a.csv", ""), "not one table"),
        (lambda: zipped("a.csv", "1" * (UNPACKED_BYTES_AT_MOST["1m"] + 1)), "unpacks to more"),
        (lambda: zipped("a.csv", "1,1,1,1,1,1\n" * 400_000), "unpacks to more"),
        (lambda: coin_archive("TINYUSDT", "2024-11", 1), "other dates"),
    ],
)
def test_a_bad_archive_with_a_true_checksum(provider, store, archive, words):
    provider.archives["TINYUSDT", "2024-12"] = archive()
    assert words in str(fetch("binance", "TINYUSDT", "2024-12").error)
    assert stored("binance").tickers() == []


def test_a_month_not_yet_published_is_asked_for_again(provider):
    latest = FEEDS["binance"].provider.last_finished_month()
    before = shift_month(latest, -1)
    provider.coins["NEWUSDT"] = Listing((before,), days=1)
    assert "may not be published yet" in str(fetch("binance", "NEWUSDT", latest).error)
    outcome = fetch("binance", "NEWUSDT", before, latest)
    assert outcome.error is None and "may not be published yet" in outcome.notes[0]
    provider.coins["NEWUSDT"] = Listing((before, latest), days=1)
    assert fetch("binance", "NEWUSDT", before, latest).fetched == (latest,)


def test_three_failures_have_three_errors(provider, go_offline):
    provider.coins["ONCEUSDT"] = Listing(("2019-03",), days=1)
    assert type(fetch("binance", "NOSUCH", "2024-01").error) is UnknownTickerError
    assert type(fetch("binance", "ONCEUSDT", "2024-01").error) is NoDataInRangeError
    go_offline()
    assert type(fetch("binance", "TINYUSDT", "2024-12").error) is NetworkError


def test_a_real_month_with_a_header(real_data):
    text = gzip.decompress((real_data / "other" / "FILUSDT-1m-2024-10.csv.gz").read_bytes())
    header, *rows = (line.split(",") for line in text.decode().splitlines())
    bars = parse_archive(zipped("month.csv", text))
    assert set(bars.index.strftime("%Y-%m")) == {"2024-10"}
    assert bars.close.tolist() == [float(row[header.index("close")]) for row in rows]
    assert bars.volume.tolist() == [float(row[header.index("volume")]) for row in rows]


@pytest.mark.slow
def test_seconds_are_stored_beside_minutes_and_judged_by_the_second(provider, store, capsys):
    provider.coins["SECUSDT"] = Listing(("2025-01",), days=1)
    fetch("binance", "SECUSDT", "2025-01")
    minutes = stored("binance").load("SECUSDT")
    months = ["--from", "2025-01", "--to", "2025-01"]
    assert main(["download", "binance", "SECUSDT", "--bars", "1 sec", *months]) == 0
    stamps, close, volume = coin_seconds("SECUSDT", "2025-01", 1)
    seconds = Store(binance.SECONDS).load("SECUSDT")
    assert np.array_equal(seconds.times, stamps[volume > 0])
    assert np.array_equal(seconds.close, close[volume > 0])
    assert stored("binance").load("SECUSDT").digest == minutes.digest

    advised = capsys.readouterr().err.partition("stored prices: efficiency")[2]
    assert main([*shlex.split(advised), "--format", "json"]) == 0
    (window,) = json.loads(capsys.readouterr().out)
    assert window["blocks3"] > 10 * minutes.close.size
