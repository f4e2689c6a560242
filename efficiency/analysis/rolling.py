"""Verdicts and autocorrelations of rolled windows, from the sums of the blocks that they hold.

Rolled windows overlap, so they are never ``Results.windows``, and nothing counts or pools them.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.hypotheses import OVERALL
from efficiency.analysis.months import window_span
from efficiency.analysis.results import stacked
from efficiency.core.arrays import Floats, Times
from efficiency.core.errors import SettingsError
from efficiency.core.period import Period
from efficiency.method.verdict.predictability import LEVEL, WIDTHS, judge_many
from efficiency.prices.periods import period_labels, period_stops, rolled_starts


class Sums(NamedTuple):
    """One stock's stretches in order of time: a day of each, and a row of its sums.

    A row has its steps, and then the values of each kind of ``Scores`` in ``WIDTHS``.
    """

    days: Times
    values: Floats


def rolled_windows(windows: pd.DataFrame, window: Period, step: Period) -> pd.DataFrame:
    """Join each ticker's consecutive windows into longer ones, of which one starts every ``step``.

    Only those within the ticker's months are given. The columns are ``ticker``, ``month`` (the
    label), ``start``, ``end``, ``returns``, the verdict with its p-value, and ``autocorrelation``
    with its ``_low`` and ``_high``.
    """
    tables = []
    for ticker, own in windows.groupby("ticker", sort=False):
        firsts, stops = np.array([*map(window_span, own["month"])], "datetime64[D]").T
        first = max(firsts[0], np.datetime64(own["first_month"].iloc[0], "D"))
        stop = min(stops[-1], np.datetime64(window_span(own["last_month"].iloc[-1])[1]))
        starts = rolled_starts(first, stop, window, step)
        edges = np.r_[starts, period_stops(starts, window)]
        if (np.searchsorted(firsts, edges) != np.searchsorted(stops, edges, "right")).any():
            raise SettingsError(
                f"Windows of {window.duration} that move by {step.duration} would cut the stored "
                "ones, of which only the sums are kept."
            )
        tables.append(judged(str(ticker), Sums(firsts, _stored(own)), starts, window))
    return stacked(tables) if tables else judged("", _NOTHING, _NOTHING.days, window)


def _stored(windows: pd.DataFrame) -> Floats:
    parts = [
        np.array([cell if len(cell) else np.zeros(width) for cell in windows[name]], float)
        for name, width in WIDTHS.items()
    ]
    return np.column_stack([windows["direction_n"], *parts])


_NOTHING = Sums(np.array([], "datetime64[D]"), np.zeros((0, 1 + sum(WIDTHS.values()))))


def judged(ticker: str, sums: Sums, starts: Times, window: Period) -> pd.DataFrame:
    """Judge the windows that start on these days, each from the stretches within it."""
    stops = period_stops(starts, window)
    running = np.cumsum(np.vstack([np.zeros(sums.values.shape[1]), sums.values]), axis=0)
    totals = (
        running[np.searchsorted(sums.days, stops)] - running[np.searchsorted(sums.days, starts)]
    )
    p_values, value, margin = judge_many(totals[:, 0], totals[:, 1:])
    verdicts = np.select([p_values < LEVEL, p_values >= LEVEL], [0, 1], 2)
    return pd.DataFrame(
        {
            "ticker": pd.array([ticker] * starts.size, "str"),
            "month": pd.array(period_labels(starts, window), "str"),
            "start": starts,
            "end": stops - np.timedelta64(1, "D"),
            "returns": totals[:, 0].astype(int),
            OVERALL.column: pd.array(np.take(OVERALL.verdicts, verdicts), "str"),
            OVERALL.p_column: p_values,
            "autocorrelation": value,
            "autocorrelation_low": value - margin,
            "autocorrelation_high": value + margin,
        }
    )
