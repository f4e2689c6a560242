"""Each stock and its twins through the three tests, at every length of bar and of window."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.columns import GRID_COLUMNS, Row, frame
from efficiency.analysis.engine.markets import Markets, sum_markets
from efficiency.analysis.engine.stages import Pipeline, Stock
from efficiency.analysis.engine.tasks import Engine
from efficiency.analysis.months import Span
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.core.arrays import Floats
from efficiency.core.errors import PriceDataError, Problem
from efficiency.core.messages import Note
from efficiency.core.settings import ONE_MONTH, Period, Settings
from efficiency.core.threads import Progress, stop_if_abandoned
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.filters.pipeline import Filtered, filter_prepared
from efficiency.method.others.lag import TradeReturns, offset_of, trade_returns
from efficiency.method.others.moves import Moves, scaled_moves
from efficiency.method.twins import prepare_twin
from efficiency.method.verdict.classic import classic_statistics, classic_tests
from efficiency.method.verdict.entropy_test import measure_entropies
from efficiency.method.verdict.guesses import Scores
from efficiency.method.verdict.predictability import LEVEL, OwnPast, joined, judge, own_past
from efficiency.prices.table import Prices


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


# By the length of the windows: for the stock and then each twin, its windows by their labels.
_Read = dict[Period, list[dict[str, _Window]]]


def try_lengths(
    engine: Engine,
    stocks: Sequence[Stock],
    settings: Settings,
    chosen: tuple[str, ...],
    lengths: Lengths,
    progress: Progress | None = None,
) -> Tried:
    """Judge the ``chosen`` stocks, each against all. One that fails at any bar is left out."""
    lengths = lengths.fitted([each for each in stocks if each.ticker in chosen], settings.bars)
    span = str(lengths.months[0]), str(lengths.months[1])
    stocks = [_within(s, span) for s in stocks if s.months[0] <= span[1] and span[0] <= s.months[1]]
    own = [each for each in stocks if each.ticker in chosen]
    rows, problems, notes = list[Row](), list[Problem](), list[Note]()
    for done, bar in enumerate(lengths.bars):
        if progress:
            progress(done, len(lengths.bars))
        at_bar, markets = replace(settings, bars=bar), None
        if bar.cadence.intraday:
            markets = sum_markets(engine, stocks, at_bar, None)
            notes += markets.notes
        found = engine.each(_read, stocks if markets else own, at_bar, markets, chosen, lengths)
        problems += [each for each in found.problems if each.subject in chosen]
        for window in lengths.windows:
            read = {ticker: each[window] for ticker, each in found.values.items()}
            early, cell = _early_clocks(read, markets), {"bar": bar.code, "window": window.code}
            rows += (
                cell | {"ticker": ticker} | _counted(read[ticker], early.get(ticker, set()))
                for ticker in chosen
                if ticker in read
            )
    failed = {problem.subject: problem for problem in problems}
    if not (rows := [row for row in rows if row["ticker"] not in failed]):
        raise PriceDataError("\n".join(map(str, failed.values())) or "No prices were given.")
    table, left_out = frame(rows, GRID_COLUMNS), tuple(failed.values())
    return Tried(table, span, settings, problems=left_out, remarks=tuple(notes))


def _within(stock: Stock, span: Span) -> Stock:
    """Its prices are cut, or a longer window would read more of them than a shorter one."""
    months = max(stock.months[0], span[0]), min(stock.months[1], span[1])
    if months == stock.months:
        return stock
    load = partial(_cut, stock, *map(np.datetime64, span))
    return replace(stock, content=(stock.content, span), months=months, load=load)


def _cut(stock: Stock, first: np.datetime64, last: np.datetime64) -> Prices:
    stop = last + np.timedelta64(1, "M")
    return stock.load().where(lambda times: (times >= first) & (times < stop))


def _read(
    pipeline: Pipeline,
    settings: Settings,
    markets: Markets | None,
    chosen: Sequence[str],
    lengths: Lengths,
) -> _Read:
    """Filter once for all windows. A stock that is not chosen matters only for its clock."""
    prepared, ticker = pipeline.prepared(settings), pipeline.stock.ticker
    market = markets.of(ticker) if markets else None
    utc = bool(market and market.basis.utc)
    stock = scaled_moves(prepared.recorded, utc)
    others = market.others(stock)[0] if market else None
    # The grid would put another length in the place of one that holds too few of these bars.
    windows = [each for each in lengths.windows if settings.cadence.window(each) == each]
    read: _Read = {window: [] for window in lengths.windows}

    def add(moves: Moves, filtered: Filtered | None) -> None:
        # A twin lacks its stock's outliers, so it can have fewer steps.
        steps = np.searchsorted(stock.seconds, moves.seconds)
        beside = None if others is None else others.take(steps, mode="clip")
        for window in windows:
            each = trade_returns(moves, window)
            read[window].append(
                {n: _window(own, beside, filtered, prepared.is_index, settings) for n, own in each}
            )

    filtered = pipeline.filtered(settings) if ticker in chosen and windows else None
    add(stock, filtered)
    # The twin of prices within the day meets them every month, so its months are the stock's own.
    copies = settings.bars == ONE_MONTH and pipeline.stock.layout[0].cadence.intraday
    if filtered and filtered.volatility.started and not copies:
        for index in range(lengths.twins):
            twin = prepare_twin(*pipeline.twin_model(settings), index, settings)
            add(scaled_moves(twin.recorded, utc), filter_prepared(twin, settings))
    return read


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
    early = {}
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
