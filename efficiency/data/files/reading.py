"""Finam's layout, stamped with bar ends."""

import numpy as np
import pandas as pd

from efficiency.data.files.reports import Loaded, TickerReport
from efficiency.data.files.sources import list_files
from efficiency.data.hours import MOEX
from efficiency.data.prices import Prices


def read_prices(sources, options=None, per_file=None) -> Loaded:  # type: ignore[no-untyped-def]
    found = {}
    for path in list_files(sources):
        t = pd.read_csv(path)
        minutes = t["<TIME>"] // 10000 * 60 + t["<TIME>"] // 100 % 100 - 1
        days = pd.to_datetime(t["<DATE>"], format="%Y%m%d").to_numpy("datetime64[m]")
        p = Prices(t["<TICKER>"][0], days + np.asarray(minutes), t["<CLOSE>"].to_numpy())
        found[p.ticker] = p, TickerReport(
            ticker=p.ticker, files=(), rows=len(t), bars=len(t), dropped=(), interval_seconds=60,
            hours=MOEX, first=str(p.times[0] + 1), last=str(p.times[-1] + 1),
            first_close=p.close[0], last_close=p.close[-1], notes=(),
        )
    pairs = [found[t] for t in sorted(found)]
    return Loaded(tuple(p for p, _ in pairs), tuple(r for _, r in pairs))


def prices_from_frame(frame, ticker=None, options=None) -> Loaded:  # type: ignore[no-untyped-def]
    raise NotImplementedError
