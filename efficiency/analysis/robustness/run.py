"""Each stock and its twins through the three tests, at every length of bar and of window."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.columns import GRID_COLUMNS, Row, frame
from efficiency.analysis.engine.markets import Markets, sum_markets
from efficiency.analysis.engine.stages import Pipeline, Stock
from efficiency.analysis.engine.tasks import Engine
from efficiency.analysis.months import Span, overlap, window_span
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.core.arrays import Floats
from efficiency.core.errors import Problem, SettingsError, nothing_usable
from efficiency.core.messages import Note
from efficiency.core.settings import ONE_MONTH, Bar, Period, Settings
from efficiency.core.threads import stop_if_abandoned
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.filters.pipeline import Filtered, filter_stock
from efficiency.method.others.lag import TradeReturns, offset_of, trade_returns
from efficiency.method.others.moves import scaled_moves
from efficiency.method.verdict.classic import classic_statistics, classic_tests
from efficiency.method.verdict.entropy_test import measure_entropies
from efficiency.method.verdict.guesses import Scores
from efficiency.method.verdict.predictability import LEVEL, OwnPast, joined, judge, own_past
from efficiency.prices.grid import Grid


@dataclass(frozen=True, eq=False)
class Tried:
    """``rows`` has the ``GRID_COLUMNS`` of each ticker, bar and window, over the ``span``."""

    rows: pd.DataFrame
    span: Span
    settings: Settings
    simulated: bool = False
    credit: str = ""
    problems: tuple[Problem, ...] = ()
    remarks: tuple[Note, ...] = field(default=(), repr=False)


class _Window(NamedTuple):
    """``figures`` lacks a test that could not judge it."""

    own: OwnPast | Note
    others: Scores | Note
    figures: dict[str, float]


def try_lengths(
    engine: Engine,
    stocks: Sequence[Stock],
    settings: Settings,
    chosen: tuple[str, ...],
    lengths: Lengths,
) -> Tried:
    """Judge the ``chosen`` stocks, each against all. One that fails at any bar is left out."""
    lengths = lengths.fitted([each for each in stocks if each.ticker in chosen], settings.bars)
    span = str(lengths.months[0]), str(lengths.months[1])
    # Prices are cut, or a longer window would read more of them than a shorter one.
    days = window_span(span[0])[0], window_span(span[1])[1]
    stocks = [
        each if span[0] <= each.months[0] and each.months[1] <= span[1] else each.between(*days)
        for each in stocks
        if overlap(each.months, span)
    ]
    markets = {
        bar: sum_markets(engine.reporting(None), stocks, replace(settings, bars=bar))
        for bar in lengths.bars
        if bar.cadence.intraday
    }
    stocks = [each for each in stocks if markets or each.ticker in chosen]
    found = engine.each(_read, stocks, settings, markets, chosen, lengths)
    problems, rows = tuple(each for each in found.problems if each.subject in chosen), list[Row]()
    for bar, window in product(lengths.bars, lengths.windows):
        read = {ticker: each.get((bar, window), []) for ticker, each in found.values.items()}
        early = _early_clocks(read, markets.get(bar))
        cell = {"bar": bar.code, "window": window.code}
        rows += (
            cell | {"ticker": ticker} | _counted(read[ticker], early.get(ticker, set()))
            for ticker in chosen
            if ticker in read
        )
    if not rows:
        raise nothing_usable(problems)
    notes = tuple(note for each in markets.values() for note in each.notes)
    return Tried(frame(rows, GRID_COLUMNS), span, settings, problems=problems, remarks=notes)


def _read(
    pipeline: Pipeline,
    settings: Settings,
    markets: Mapping[Bar, Markets],
    chosen: Sequence[str],
    lengths: Lengths,
) -> dict[tuple[Bar, Period], list[dict[str, _Window]]]:
    """For the stock and then each twin, its windows by their labels. Each is filtered once a bar.

    A stock that is not chosen matters only for its clock.
    """
    ticker, read = pipeline.stock.ticker, defaultdict(list)
    twin = cache(lambda source, index: pipeline.twin(replace(settings, bars=source), index))
    for bar in lengths.bars if ticker in chosen else markets:
        at_bar, source = replace(settings, bars=bar), pipeline.stock.source_of(bar)[0]
        prepared, market = pipeline.prepared(at_bar), bar in markets and markets[bar].of(ticker)
        if not (windows := [each for each in lengths.windows if _fits(each, prepared.grid)]):
            continue
        utc = bool(market and market.basis.utc)
        stock = scaled_moves(prepared.recorded, utc)
        others = market.others(stock)[0] if market else None
        filtered = pipeline.filtered(at_bar) if ticker in chosen else None
        # The twin of prices within the day meets them every month, so its months are their own.
        copies = bar == ONE_MONTH and source.cadence.intraday
        twins = lengths.twins if filtered and filtered.volatility.started and not copies else 0
        moves, beside = stock, others
        for index in range(-1, twins):
            if index >= 0:
                filtered = filter_stock(twin(source, index), at_bar)
                moves = scaled_moves(filtered.prepared.recorded, utc)
                # A twin lacks its stock's outliers, so it can have fewer steps.
                steps = np.searchsorted(stock.seconds, moves.seconds)
                beside = None if others is None else others.take(steps, mode="clip")
            asked = beside, filtered, prepared.is_index, settings
            for window in windows:
                each = trade_returns(moves, window)
                read[bar, window].append({label: _window(own, *asked) for label, own in each})
    return read


def _fits(window: Period, grid: Grid) -> bool:
    """A window that holds too few of these bars is refused, or another is put in its place."""
    with suppress(SettingsError):
        return grid.cadence.window(window) == window and bool(grid.spans(window))
    return False


def _window(
    returns: TradeReturns,
    others: Floats | None,
    filtered: Filtered | None,
    is_index: bool,
    settings: Settings,
) -> _Window:
    stop_if_abandoned()
    if filtered is None:
        return _Window(Note("no_prices"), returns.against(others), {})
    figures = {}
    if found := measure_entropies(filtered.residuals[returns.steps], settings.draws, settings.seed):
        figures["paper"] = float(any(found[f"entropy{n}"] < found[f"bound{n}"] for n in ALPHABETS))
    if found := classic_statistics(filtered.prepared.returns[returns.steps]):
        figures |= {"vr": float(classic_tests(found)["vr_joint_p"] < LEVEL), "vr5": found["vr5"]}
    own = Note("index") if is_index else own_past(returns.sample)
    return _Window(own, returns.against(others), figures)


def _early_clocks(
    read: Mapping[str, list[dict[str, _Window]]], markets: Markets | None
) -> dict[str, set[str]]:
    """Each ticker's windows in which a clock of its market is early, as in ``heed_clocks``."""
    early = dict[str, set[str]]()
    for market in markets.sums if markets else ():
        stocks = (own for ticker in market.tickers for own in read.get(ticker, [])[:1])
        labels = {n for own in stocks for n, each in own.items() if offset_of(each.others) < -1}
        early |= dict.fromkeys(market.tickers, labels)
    return early


def _counted(series: Sequence[Mapping[str, _Window]], early: set[str]) -> Row:
    """A stock's cell. Its twins count in the windows that the same test judges for the stock."""

    def others(label: str, window: _Window) -> Scores | Note:
        return Note("no_other_stock") if label in early else window.others

    def figures(label: str, window: _Window) -> dict[str, float]:
        rejected = judge(window.own, others(label, window)).rejected
        return window.figures | ({} if rejected is None else {"verdict": float(rejected)})

    if not series:
        return {}
    stock = {label: figures(label, window) for label, window in series[0].items()}
    twins = [
        {name: value for name, value in figures(*pair).items() if name in stock.get(pair[0], ())}
        for twin in series[1:]
        for pair in twin.items()
    ]
    past = joined([window.own for window in series[0].values()])
    whole = judge(past, joined([others(*pair) for pair in series[0].items()]))
    row = {"p_value": whole.p_value, **_sums(stock.values(), ""), **_sums(twins, "twins_")}
    if isinstance(past, OwnPast):
        names = "autocorrelation", "autocorrelation_se", "blocks"
        row |= dict(zip(names, past.autocorrelation, strict=True))
    return row


def _sums(windows: Collection[Mapping[str, float]], whose: str) -> Row:
    row: Row = {f"{whose}vr5_sum": sum(each.get("vr5", 0) for each in windows)}
    for test in ("verdict", "paper", "vr"):
        flags = [bool(each[test]) for each in windows if test in each]
        row |= {f"{whose}{test}_judged": len(flags), f"{whose}{test}_flagged": sum(flags)}
    return row
