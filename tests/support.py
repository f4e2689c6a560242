"""Helpers that several test modules share."""

import os
import socket
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest


def skip_or_fail(reason):
    """Skip for want of real prices or a browser, but never in the project's own CI."""
    if os.environ.get("EFFICIENCY_TEST_STRICT"):
        pytest.fail(reason)
    pytest.skip(reason)


def write_finam(prices, path, ticker=None, volume=10):
    """Save bars as Finam exports them, stamped with the bar's end."""
    stamps = pd.DatetimeIndex(prices.times + np.timedelta64(prices.bar.minutes, "m"))
    table = {
        "<TICKER>": ticker or prices.ticker,
        "<PER>": prices.bar.minutes,
        "<DATE>": stamps.year * 10000 + stamps.month * 100 + stamps.day,
        "<TIME>": stamps.hour * 10000 + stamps.minute * 100,
        "<CLOSE>": prices.close,
        "<VOL>": volume,
    }
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def run_cli(*arguments, **options):
    """The real command line, in a process of its own."""
    command = [sys.executable, "-m", "efficiency", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.02)
    return found


def write_daily(prices, folder):
    """In Yahoo's layout."""
    path = folder / f"{prices.ticker}.csv"
    columns = dict.fromkeys(("Open", "High", "Low", "Close", "Adj Close"), prices.close)
    dates = prices.times.astype("datetime64[D]").astype(str)
    pd.DataFrame({"Date": dates, **columns, "Volume": 1000}).to_csv(path, index=False)
    return path
