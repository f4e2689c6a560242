"""Real exports against their manifest, and against each other."""

import json

import numpy as np
import pandas as pd
import pytest

from efficiency.method.filters.pipeline import prepare
from efficiency.prices.grid import build_grid
from efficiency.prices.hours import MOEX, ROUND_THE_CLOCK, US
from efficiency.reader import Dropped, ReadOptions, read_prices
from tests.reader.samples import only, refusal

AMBIGUOUS = "finam_semicolon_ddmmyy_10m_GAZP.csv"


@pytest.mark.slow
def test_every_export_matches_the_manifest(real_data):
    entries = json.loads((real_data / "formats/manifest.json").read_text("utf-8"))["files"]
    assert len(entries) >= 19
    for entry in entries:
        name = entry["file"]
        options = ReadOptions(date_order="dmy") if name == AMBIGUOUS else None
        loaded = read_prices(real_data / "formats" / name, options)
        seconds = entry["bar_interval_seconds"] and min(entry["bar_interval_seconds"], 30 * 86400)
        _, report = only(loaded)
        ends = [(entry[f"{e}_timestamp_iso"], entry[f"{e}_close"]) for e in ("first", "last")]
        if (seconds or 0) >= 86400:
            ends = [(stamp[:10], close) for stamp, close in ends]
        assert [(report.first, report.first_close), (report.last, report.last_close)] == sorted(
            ends
        ), name
        assert report.rows == entry["data_rows"], name
        assert report.interval_seconds == seconds, name
        stamp, zone = entry["bar_stamp"].split()[0], entry["zone"].split()[0]
        if stamp in ("start", "end") and (seconds or 0) < 86400:
            assert report.files[0].stamp == stamp, name
        if zone == "UTC" or "/" in zone:
            assert report.files[0].zone == zone, name
        if entry["bar_interval_seconds"]:
            assert dict(report.dropped).get(Dropped.REPEATED, 0) == entry["duplicate_stamps"], name


@pytest.mark.slow
def test_every_daily_export_matches_the_manifest(real_data):
    entries = json.loads((real_data / "daily-formats/manifest.json").read_text("utf-8"))
    assert len(entries) >= 11
    for entry in entries:
        name, right = entry["file"], entry["right"]
        loaded = read_prices(real_data / "daily-formats" / name)
        assert (loaded.problems, len(loaded.prices)) == ((), right["tickers"]), name
        prices, report = loaded.prices[0], loaded.reports[0]
        assert prices.daily and prices.close.size == right["rows"], name
        for key in ("first", "last", "first_close", "last_close"):
            assert getattr(report, key) == right[key], name


@pytest.mark.parametrize(
    ("name", "stocks", "first"),
    [("US-MARKET", 1, "1926-07-01"), ("us-stocks-1990-2022", 20, "1990-01-02")],
)
def test_long_daily_histories(real_data, name, stocks, first):
    path = real_data / f"daily/{name}.csv.gz"
    loaded, table = read_prices(path), pd.read_csv(path, index_col=0)
    assert (len(loaded.prices), loaded.reports[0].first) == (stocks, first)
    np.testing.assert_allclose(np.transpose([one.close for one in loaded.prices]), table, 1e-12)


def test_one_day_of_six_digit_dates_is_not_guessed(real_data):
    message = refusal(read_prices(real_data / "formats" / AMBIGUOUS))
    assert all(part in message for part in ("line 2", "081124", "--date-order dmy"))


@pytest.mark.slow
def test_an_export_with_filler_equals_the_clean_file(real_data):
    exported, report = only(read_prices(real_data / "as-exported/AFLT.txt.gz"))
    clean, _ = only(read_prices(real_data / "moex-2015/AFLT.csv.gz"))
    assert (exported.ticker, exported.digest) == ("AFLT", clean.digest)
    assert str(clean.times[0]) == "2015-01-05T10:00:00"
    assert round(dict(report.dropped)[Dropped.ZERO_VOLUME] / report.rows, 2) == 0.27


@pytest.mark.slow
def test_the_t_bank_archive_equals_the_same_year_from_finam(real_data):
    archive, _ = only(read_prices(real_data / "as-exported/BBG004730N88_2021.zip"))
    finam, _ = only(read_prices(real_data / "moex-long"))
    in_2021 = finam.times >= np.datetime64("2021")
    np.testing.assert_array_equal(archive.times, finam.times[in_2021])
    np.testing.assert_array_equal(archive.close, finam.close[in_2021])
    assert archive.hours == finam.hours == MOEX


@pytest.mark.parametrize(
    ("name", "hours", "first"),
    [
        ("SPY.csv.gz", US, "2024-02-20T04:00"),
        ("FILUSDT-1m-2024-10.csv.gz", ROUND_THE_CLOCK, "2024-10-01T00:00"),
    ],
)
def test_other_markets_need_no_options(real_data, name, hours, first):
    prices, _ = only(read_prices(real_data / "other" / name))
    assert (prices.hours, str(prices.times[0])[:16]) == (hours, first)
    assert name.startswith(prices.ticker) and prices.ticker.isalpha()


def test_pages_of_one_stock_join(real_data):
    prices, report = only(read_prices(real_data / "iss"))
    assert (prices.times.size, len(report.files)) == (1052, 3)


@pytest.mark.slow
def test_two_years_of_t_bank_equal_the_clean_file(real_data):
    archives, _ = only(read_prices(sorted(real_data.glob("as-exported/BBG008F2T3T2_*.zip"))))
    clean, _ = only(read_prices(real_data / "moex-2018-2023/RUAL.parquet"))
    assert archives.hours == clean.hours == MOEX
    grids = [build_grid(prices) for prices in (archives, clean)]
    for months in (("2018-07", "2018-12"), ("2022-01", "2022-12")):
        ours, theirs = (grid.price[grid.between(*months)] for grid in grids)
        assert ours.size > 50_000
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("hours", ["10:00-18:40", "XMOS"])
def test_moscows_hours_may_be_typed_in_any_way(real_data, hours):
    path = real_data / "moex-2015/AFLT.csv.gz"
    named, typed = (
        prepare(only(read_prices(path, ReadOptions(hours=h)))[0]) for h in ("moex", hours)
    )
    np.testing.assert_array_equal(typed.returns, named.returns)
    np.testing.assert_array_equal(typed.outlier_steps, named.outlier_steps)
