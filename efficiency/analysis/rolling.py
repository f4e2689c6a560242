"""Rolled windows, whose verdicts join the blocks of the windows that do not overlap.

They overlap, so they are never ``Results.windows``, and nothing counts or pools them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.columns import PAPER_COLUMNS, Row, frame
from efficiency.analysis.engine.markets import Markets
from efficiency.analysis.engine.stages import Pipeline
from efficiency.analysis.entropy.windows import with_paper_verdict
from efficiency.analysis.hypotheses import DIRECTION, LAG, OVERALL, PAPER
from efficiency.analysis.months import window_span
from efficiency.analysis.results import Parts, Results, Rolled, stacked
from efficiency.core.arrays import Floats, Times
from efficiency.core.errors import NotInStudyError
from efficiency.core.period import Period
from efficiency.core.settings import Settings
from efficiency.core.threads import stop_if_abandoned
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.filters.pipeline import Filtered, filter_stock
from efficiency.method.others.lag import TradeReturns, trade_returns
from efficiency.method.others.moves import scaled_moves
from efficiency.method.verdict.entropy_test import highest_by_chance, measure_entropies
from efficiency.method.verdict.guesses import Sample, Scores
from efficiency.method.verdict.predictability import LEVEL, WIDTHS, judge_many
from efficiency.prices.periods import period_labels, period_stops, rolled_starts

_ENTROPIES = {
    f"{name}{n}": PAPER_COLUMNS[f"{name}{n}"]
    for name in ("entropy", "bound", "chance_mean", "chance_sd", "chance_skew")
    for n in ALPHABETS
}


class _Sums(NamedTuple):
    """One stock's stretches in order of time: the last day of each, and a row of its ``Scores``."""

    days: Times
    values: Floats

    def between(self, starts: Times, stops: Times) -> Floats:
        """Add up the stretches from each of these days to the day before its stop."""
        running = np.cumsum(np.pad(self.values, ((1, 0), (0, 0))), axis=0)
        first, last = np.searchsorted(self.days, [starts, stops])
        return np.asarray(running[last] - running[first])


def roll_stock(
    pipeline: Pipeline,
    settings: Settings,
    step: Period,
    parts: Parts,
    twins: int,
    markets: Markets | None,
) -> pd.DataFrame:
    """One stock's rolled windows, from its prices."""
    prepared = pipeline.prepared(settings)
    settings = replace(settings, window=prepared.grid.cadence.window(settings.window))
    window, ticker = settings.window, prepared.ticker
    starts = prepared.grid.rolled(window, step)
    cells = _window_cells(ticker, starts, window)
    if Parts.OWN_PAST in parts:
        own = dict(trade_returns(scaled_moves(prepared.recorded, utc=False), window))
        others = _others_sums([], None)
        if prepared.grid.cadence.intraday and markets and (market := markets.of(ticker)):
            stock = market.basis.moves(pipeline.prices)
            returns = (each for _, each in trade_returns(stock, window))
            others = _others_sums(returns, market.others(stock)[0])
        sums = *_own_sums([] if prepared.is_index else own.values()), others
        cells |= _verdict_cells(sums, starts, window)
    if Parts.PAPER in parts:
        filtered = pipeline.filtered(settings)
        cells |= _rate_cells(filtered, starts, settings)
        if twins and filtered.volatility.started:
            made = (filter_stock(pipeline.twin(settings, n), settings) for n in range(twins))
            rates = pd.DataFrame([_rate_cells(twin, starts, settings)["rate"] for twin in made])
            cells |= {"twins_rate": rates.median(), "twins_lowest_rate": rates.min()}
    return pd.DataFrame(cells | {"simulated": prepared.simulated})


def rolled_windows(windows: pd.DataFrame, window: Period, step: Period) -> pd.DataFrame:
    """Join each ticker's consecutive windows into longer ones, of which one starts every ``step``.

    Only those within the ticker's months are given. The columns are ``ticker``, ``month`` (the
    label), ``start``, ``end``, the verdict with its p-value, and ``autocorrelation`` with its
    ``_se``, ``_low`` and ``_high``.
    """
    tables = []
    for ticker, own in windows.groupby("ticker", sort=False):
        firsts, stops = np.array([*map(window_span, own["month"])], "datetime64[D]").T
        first = max(firsts[0], np.datetime64(own["first_month"].iloc[0], "D"))
        stop = min(stops[-1], np.datetime64(window_span(own["last_month"].iloc[-1])[1]))
        starts = rolled_starts(first, stop, window, step)
        edges = np.r_[starts, period_stops(starts, window)]
        if (np.searchsorted(firsts, edges) != np.searchsorted(stops, edges, "right")).any():
            raise NotInStudyError(
                f"A study keeps only each window's sums, which a window of {window.duration} that "
                f"moves by {step.duration} would cut. Give multiples of its window, or the prices."
            )
        parts = [_Sums(firsts, _stored(own[name], width)) for name, width in WIDTHS.items()]
        cells = _window_cells(str(ticker), starts, window) | _verdict_cells(parts, starts, window)
        tables.append(pd.DataFrame(cells))
    return stacked(tables)


def _stored(cells: pd.Series, width: int) -> Floats:
    return np.array([cell if len(cell) else np.zeros(width) for cell in cells], float)


def rolled_study(results: Results, window: Period, step: Period) -> Results:
    """The results with what their stored sums allow: the verdict, but no efficiency rate."""
    windows = results.windows
    if OVERALL.column not in windows or windows["variance"].isna().all():
        raise NotInStudyError(
            "A study can roll only the sums behind the verdict, which the paper's test and a study "
            "of an earlier release lack. Give the prices."
        )
    return replace(results, rolled=Rolled(window, step, rolled_windows(windows, window, step)))


def _window_cells(ticker: str, starts: Times, window: Period) -> Row:
    """The columns that say which window each row is of."""
    return {
        "ticker": pd.array([ticker] * starts.size, "str"),
        "month": pd.array(period_labels(starts, window), "str"),
        "start": starts,
        "end": period_stops(starts, window) - np.timedelta64(1, "D"),
    }


def _verdict_cells(parts: Iterable[_Sums], starts: Times, window: Period) -> Row:
    """Judge the windows that start on these days. ``parts`` are in the order of ``WIDTHS``."""
    stops = period_stops(starts, window)
    found = judge_many(*(Scores(part.between(starts, stops).T) for part in parts))
    return {OVERALL.column: OVERALL.below(found[OVERALL.p_column], LEVEL)} | found


def _own_sums(windows: Iterable[TradeReturns]) -> tuple[_Sums, _Sums]:
    """The blocks of the guesses from the stock's own past, and of its moments."""
    known = [(each, each.sample) for each in windows if isinstance(each.sample, Sample)]
    return (
        _by_day(((each, sample.own_blocks()) for each, sample in known), "own_scores"),
        _by_day(((each, sample.moment_blocks()) for each, sample in known), "own_moments"),
    )


def _others_sums(windows: Iterable[TradeReturns], others: Floats | None) -> _Sums:
    """The blocks of the guesses from the other stocks' moves."""
    found = ((each, each.blocks_against(others)) for each in windows)
    known = ((each, blocks) for each, blocks in found if isinstance(blocks, list))
    return _by_day(known, "others_scores")


def _by_day(windows: Iterable[tuple[TradeReturns, list[Floats]]], kind: str) -> _Sums:
    days, values = [np.zeros(0, "datetime64[D]")], [np.zeros((0, WIDTHS[kind]))]
    for returns, by_block in windows:
        blocks = np.array(by_block).T
        own, firsts = np.unique(returns.block_days, return_index=True)
        days.append(own)
        values.append(np.add.reduceat(np.c_[np.ones(len(blocks)), blocks, blocks**2], firsts))
    return _Sums(np.concatenate(days), np.concatenate(values))


def without_wrong_clocks(rolled: pd.DataFrame, windows: Sequence[Row]) -> pd.DataFrame:
    """Leave the others out of each rolled window that reaches into one where a clock is off."""
    codes = ("clocks_differ", "other_clock_differs")
    for row in windows:
        if OVERALL.column in row and row[LAG.note_column].code in codes:
            first, stop = map(pd.Timestamp, window_span(row["month"]))
            apart = (rolled["end"] < first) | (rolled["start"] >= stop)
            p_values = np.where(apart, rolled[OVERALL.p_column], rolled[DIRECTION.p_column])
            rolled = rolled.assign(verdict=OVERALL.below(p_values, LEVEL), p_value=p_values)
    return rolled


def _rate_cells(filtered: Filtered, starts: Times, settings: Settings) -> Row:
    """Put each window that starts on these days to the paper's test, afresh."""
    grid, residuals = filtered.grid, filtered.residuals
    stops, rows = period_stops(starts, settings.window), []
    for first, stop in grid.day_edges[np.searchsorted(grid.days, [starts, stops])].T:
        stop_if_abandoned()
        rows.append(measure_entropies(residuals[first:stop], settings.draws, settings.seed))
    found = with_paper_verdict(frame(rows, _ENTROPIES))
    kept = PAPER.column, PAPER.p_column, "rate3", "rate4", "rate"
    cells = {name: found[name].to_numpy() for name in kept}
    return cells | {"chance_rate": highest_by_chance(found)}
