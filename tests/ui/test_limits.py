"""What a small host refuses, and how it says so."""

import gzip
import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from efficiency.core import threads
from efficiency.reader import Upload, read_prices
from efficiency.reader import limits as reader_limits
from efficiency.ui.host import server
from tests.reader.samples import bars, plain
from tests.ui.app import messages, open_page

TEXT = plain(bars()).encode()
THIN = plain(bars()[lambda rows: np.arange(len(rows)) % 10 < 2]).encode()
TIMES = pd.date_range("2021-03-01 10:00", periods=500, freq="min")
ONE_MEGABYTE = {"stock_bars": 10_000, "upload_megabytes": 1}


@pytest.fixture
def small_host(hosting, monkeypatch):
    """Changes the settings, and fits the process to them for this test."""
    for name in ("MAX_ROWS_PER_FILE", "MAX_ROWS_AT_ONCE", "MAX_UNPACKED_BYTES"):
        monkeypatch.setattr(reader_limits, name, getattr(reader_limits, name))
    monkeypatch.setattr(threads, "_most_workers_by_default", 1)
    return lambda **limits: (hosting(**limits), server.fit_process_to(server.HOSTING))


def saved(method, **columns):
    table = pd.DataFrame({"time": TIMES, "close": 100.0 + TIMES.minute % 7} | columns)
    getattr(table, method)(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("limits", "query", "said"),
    [
        ({"max_stocks": 3}, {}, "up to 3 tickers at once, not 4. Only the first 3 of 4"),
        ({"max_windows": 30}, {"window": "week"}, "up to 30 weeks of all tickers at once, not 56"),
        ({"stock_bars": 25_000}, {}, "up to 25,000 bars of one ticker"),
    ],
)
def test_a_link_past_a_limit_shows_what_fits(hosting, limits, query, said):
    hosting(**limits)
    shown = messages(open_page("how", **query))
    assert said in shown and "your own computer" in shown


def test_the_limits_on_prices_leave_a_study_whole(hosting):
    hosting(max_stocks=1, max_windows=1)
    assert not messages(open_page("forecast", source="study", study="moscow-2015"))


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("limits", "name", "content", "said"),
    [
        ({"stock_bars": 100}, "a.csv", TEXT, "limit of 100 rows"),
        ({"stock_bars": 100}, "a.parquet", saved("to_parquet"), "limit of 100 rows"),
        ({"stock_bars": 100}, "a.feather", saved("to_feather"), "limit of 100 rows"),
        ({"max_bars": 100}, "a.csv", TEXT, "more than 100 rows"),
        (ONE_MEGABYTE, "a.gz", gzip.compress(TEXT + b"\n" * 2**20), "limit of 1 MB"),
        ({"stock_bars": 600}, "a.csv", THIN, "600 of one ticker"),
    ],
    ids=["text", "parquet", "feather", "all bars", "archive", "thin stock"],
)
def test_an_upload_past_a_limit_is_refused(small_host, limits, name, content, said):
    assert read_prices(Upload(name, content)).prices
    app = open_page("data")
    small_host(**limits)
    app.file_uploader[0].set_value([(name, content, "text/csv")]).run()
    assert said in messages(app)
    assert not app.session_state["uploads"].catalog.stocks


def test_a_repeated_text_in_parquet_counts_each_time(small_host):
    app = open_page("data")
    small_host(**ONE_MEGABYTE)
    content = saved("to_parquet", ticker="X" * 10_000)
    app.file_uploader[0].set_value([("a.parquet", content, "text/csv")]).run()
    assert "limit of 1 MB" in messages(app)


def test_a_long_run_of_old_line_ends_is_refused_by_its_rows(small_host):
    app = open_page("data")
    small_host(stock_bars=10_000)
    app.file_uploader[0].set_value([("a.csv", TEXT + b"\r" * 2**22, "text/csv")]).run()
    assert "limit of 10,000 rows" in messages(app)


class Busy:
    """A turn that comes at the third try."""

    tries = held = 0

    def acquire(self, timeout):
        self.tries += 1
        self.held += self.tries > 2
        return self.tries > 2

    def release(self):
        self.held -= 1


@pytest.mark.parametrize(
    ("name", "query", "tries"),
    [
        ("how", {}, 3),
        ("clusters", {"tickers": "SIM-OAK"}, 3),  # It ends early, with a message.
        ("data", {}, 0),
        ("how", {"source": "study"}, 0),
    ],
)
def test_only_pages_on_prices_wait_for_a_turn_and_they_give_it_back(
    monkeypatch, name, query, tries
):
    monkeypatch.setattr(server, "_TURN", turn := Busy())
    assert server._BUSY not in messages(open_page(name, **query))
    assert (turn.tries, turn.held) == (tries, 0)


def test_a_visitor_who_leaves_while_waiting_takes_no_turn_and_frees_none(monkeypatch):
    def leave(text, icon):
        raise InterruptedError(text)

    monkeypatch.setattr(server, "_TURN", turn := Busy())
    monkeypatch.setattr(server, "get_script_run_ctx", lambda suppress_warning: "a page")
    notice = SimpleNamespace(info=leave)
    with pytest.raises(InterruptedError, match="busy"), server.turn(notice):
        pytest.fail("It had no turn.")
    assert turn.held == 0
