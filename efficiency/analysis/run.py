"""The one run over many stocks that fills their tables of windows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from efficiency.analysis import columns
from efficiency.analysis.columns import Row, frame
from efficiency.analysis.engine.markets import Markets, sum_markets
from efficiency.analysis.engine.stages import Pipeline, Stock, seconds_bar
from efficiency.analysis.engine.tasks import Engine, Outcome, Unexpected, Unit, tickers_of
from efficiency.analysis.entropy.windows import (
    paper_rows,
    stock_row,
    twin_rows,
    with_lower_rate,
    with_paper_verdict,
)
from efficiency.analysis.forecast.windows import index_rows, market_rows, twin_lag_rows
from efficiency.analysis.results import KEYS, Parts, Results, Rolled, stacked
from efficiency.analysis.rolling import roll_stock, without_wrong_clocks
from efficiency.analysis.verdict import heed_clocks, lag_cells, verdict_rows
from efficiency.core.errors import EfficiencyError, nothing_usable
from efficiency.core.grouping import grouped
from efficiency.core.messages import Note
from efficiency.core.settings import Bar, Period, Settings, SurrogateSettings, WindowSettings
from efficiency.prices.common_bar import fit_to_bars
from efficiency.prices.table import Prices

_COLUMNS = {
    Parts.PAPER: columns.PAPER_COLUMNS,
    # The verdict says why it left the others out, even where the market was not read.
    Parts.OWN_PAST: columns.OWN_PAST_COLUMNS | columns.MARKET_COLUMNS,
    **dict.fromkeys(Parts.MARKET, columns.MARKET_COLUMNS),
}


class _Asked(NamedTuple):
    parts: Parts
    twins: int
    markets: Markets | None
    chosen: Sequence[str] | None
    step: Period | None


class _Rows(NamedTuple):
    """One stock's part of the tables. A table for each stock would take longer than its work."""

    bar: Bar
    by_second: tuple[Bar, int] | None
    stock: Row
    windows: list[Row]
    twins: list[Row]
    notes: tuple[Note, ...]
    rolled: pd.DataFrame | None


def analyze(
    engine: Engine,
    units: Sequence[Unit],
    settings: Settings,
    parts: Parts = Parts.ALL,
    twins: int = 0,
    chosen: Sequence[str] | None = None,
    others: Sequence[Unit] = (),
    step: Period | None = None,
) -> Results:
    """Measure those parts of the ``chosen`` stocks, by default of all, with so many twins each.

    A first pass adds up each market, so that memory does not grow with the number of stocks. If no
    stock can be analysed, the error names each one's problem. ``others`` only add their moves to
    the markets: they are not measured, so their clocks go unchecked. A ``step`` adds ``rolled``.
    """
    markets = None
    if parts & Parts.MARKET:
        markets = _half(engine, 0).of_market(sum_markets, [*units, *others], settings)
        engine = _half(engine, 1)
    elif chosen is not None:
        units = [unit for unit in units if any(ticker in chosen for ticker in tickers_of(unit))]

    asked = _Asked(parts, twins, markets, chosen, step)
    found = engine.each(_analyze_stock, units, settings, asked)
    if markets:
        # What failed in the first pass is in no market, and would pass for a copy.
        failed = {each.subject for each in markets.problems if not markets.of(each.subject)}
        found.values = {t: own for t, own in found.values.items() if t not in failed}
    bars = {ticker: own.bar for ticker, own in found.values.items()}
    if chosen is not None and parts & (Parts.PAPER | Parts.OWN_PAST):
        # Minutes that are chosen alone stay minutes, although the others are days.
        bars = {ticker: bar for ticker, bar in bars.items() if ticker in chosen}
    used, changes = fit_to_bars(settings, bars)
    # Files tell their bars only once read, so minutes beside days are judged a second time.
    if finer := {ticker for ticker, bar in bars.items() if bar != (used.bars or bar)}:
        again = [unit for unit in units if finer.intersection(tickers_of(unit))]
        redone = engine.reporting(None).each(_analyze_stock, again, used, asked)
        found.values = {t: own for t, own in found.values.items() if t not in finer} | redone.values
        found.problems = [*dict.fromkeys([*found.problems, *redone.problems])]
    found.notes += changes
    whole = _gathered(found, used, asked)
    fine = [own.by_second for own in found.values.values()]
    if Parts.RESPONSE in parts and not used.bars and seconds_bar(fine):
        # Within a minute a whole delay can pass unseen, so moves are followed by the second.
        if bar := seconds_bar(fine, unasked=True):
            silent, by_second = engine.reporting(None), replace(used, bars=bar)
            quick = analyze(silent, units, by_second, Parts.RESPONSE, chosen=chosen, others=others)
            whole = replace(whole, windows=_with_responses(whole.windows, quick.windows))
        else:
            whole = replace(whole, notes=(*whole.notes, Note("many_seconds")))
    return completed(whole, parts)


def _with_responses(windows: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Take the responses from the other table, if that has the same windows."""
    taken = [*columns.RESPONSE_COLUMNS]
    found = windows.drop(columns=taken).merge(other[[*KEYS, *taken]], on=KEYS)
    return found[windows.columns] if len(found) == len(windows) else windows


def analyze_prices(
    prices: Sequence[Prices],
    settings: Settings,
    parts: Parts = Parts.ALL,
    others: Sequence[Prices] = (),
) -> Results:
    """The same for prices in memory, on this thread, where a stock's failure is an error."""
    units, beside = [*map(Stock.of, prices)], [*map(Stock.of, others)]
    found = analyze(Engine(jobs=1), units, settings, parts, others=beside)
    for problem in found.problems:
        raise EfficiencyError(str(problem))
    return found


def _half(engine: Engine, passes_done: int) -> Engine:
    report = engine.progress
    return engine.reporting(report and (lambda done, of: report(passes_done * of + done, 2 * of)))


def _gathered(found: Outcome[_Rows], settings: Settings, asked: _Asked) -> Results:
    parts, _, markets, chosen, step = asked
    each = dict(sorted(found.values.items()))
    problems, notes = found.problems, [*found.notes]
    if markets:
        problems = [*dict.fromkeys([*markets.problems, *problems])]
        notes += [*markets.notes, *(note for own in each.values() for note in own.notes)]
        for market in markets.sums:
            windows = {t: own.windows for t, own in each.items() if t in market.tickers}
            each |= {t: each[t]._replace(windows=rows) for t, rows in heed_clocks(windows).items()}
    if chosen is not None:
        each = {ticker: each[ticker] for ticker in chosen if ticker in each}
        # A passing failure of any stock must keep these results out of the caches.
        problems = [p for p in problems if p.subject in chosen or isinstance(p, Unexpected)]
    if not each:
        raise nothing_usable(problems)
    filled = dict(columns.WINDOW)
    for part in parts:
        filled |= _COLUMNS[part]
    of_twins = columns.TWIN_COLUMNS if Parts.PAPER in parts else columns.TWIN_LAG_COLUMNS
    tables = (
        without_wrong_clocks(own.rolled, own.windows)
        for own in each.values()
        if own.rolled is not None
    )
    return Results(
        settings,
        frame((own.stock for own in each.values() if own.windows), columns.STOCK_COLUMNS),
        frame((row for own in each.values() for row in own.windows), filled),
        frame((row for own in each.values() for row in own.twins), of_twins),
        tuple(problems),
        tuple(notes),
        rolled=Rolled(settings.window, step, stacked(tables)) if step else None,
    )


def completed(found: Results, parts: Parts) -> Results:
    """Add what follows from the columns that a study stores."""
    if Parts.PAPER not in parts:
        return found
    digests = dict(zip(found.tickers, found.stocks["digest"], strict=True))
    tickers = grouped(sorted(digests), digests.__getitem__).values()
    copies = (Note("same_prices", {"tickers": same}) for same in tickers if len(same) > 1)
    windows, twins = with_paper_verdict(found.windows), with_lower_rate(found.twins)
    return replace(found, windows=windows, twins=twins, notes=(*found.notes, *copies))


def _analyze_stock(pipeline: Pipeline, settings: Settings, asked: _Asked) -> _Rows:
    """Measure one stock. One that is not chosen matters only because its clock may be off."""
    parts, twins, markets, chosen, step = asked
    of_twins, rolled = list[Row](), None
    wanted = chosen is None or pipeline.stock.ticker in chosen
    if wanted and step:  # First, so that a step that does not fit is refused at once.
        rolled = pipeline.kept(roll_stock, settings, step, parts, twins, markets)
    market = markets, Parts.TRADING in parts
    stock, windows, notes = pipeline.kept(_market_part, settings, *market)
    if Parts.OWN_PAST in parts:
        windows = pipeline.kept(_own_part, settings, *market)
    if wanted and Parts.PAPER in parts:
        stock, paper = pipeline.kept(paper_part, settings)
        # A copy of another stock has no rows of the market's.
        windows = windows or [lag_cells(Note("no_other_stock"))] * len(paper)
        windows = [row | more for row, more in zip(windows, paper, strict=True)]
        # A price that never changes has no twin.
        for index in range(twins if stock["moves"] else 0):
            of_twins += pipeline.kept(twin_rows, settings, index, (settings.alpha,))
    elif wanted and markets and any(len(row.get("others_scores", ())) for row in windows):
        for index in range(twins):
            of_twins += pipeline.kept(_twin_lags, settings, markets, index)
    bar = settings.bars or pipeline.stock.layout[0]
    return _Rows(bar, pipeline.stock.by_second, stock, windows, of_twins, notes, rolled)


def _market_part(
    pipeline: Pipeline, settings: WindowSettings, markets: Markets | None, with_trades: bool
) -> tuple[Row, list[Row], tuple[Note, ...]]:
    """The stock's row, its windows against the other stocks, and notes on those."""
    prices, rows, notes = pipeline.prices, list[Row](), tuple[Note, ...]()
    if markets and (market := markets.of(prices.ticker)):
        rows, notes = market_rows(prices, market, settings.window, with_trades)
    elif markets and prices.ticker in markets.indices:
        rows = index_rows(prices, settings)
    stock = {"ticker": prices.ticker, "simulated": prices.simulated, "digest": prices.digest}
    return stock, rows, notes


def _own_part(
    pipeline: Pipeline, settings: WindowSettings, markets: Markets | None, with_trades: bool
) -> list[Row]:
    """The same windows with their verdicts."""
    rows = pipeline.kept(_market_part, settings, markets, with_trades)[1]
    by_label = {row["month"]: row for row in rows}
    return verdict_rows(pipeline.prices, pipeline.prepared(settings), settings.window, by_label)


def paper_part(pipeline: Pipeline, settings: Settings) -> tuple[Row, list[Row]]:
    """One stock's row, and the paper's part of its windows."""
    filtered = pipeline.filtered(settings)
    return stock_row(filtered, settings), paper_rows(filtered, settings)


def _twin_lags(
    pipeline: Pipeline, settings: SurrogateSettings, markets: Markets, index: int
) -> list[Row]:
    twin = pipeline.twin(settings, index)
    market = markets.of(pipeline.stock.ticker)
    assert market is not None
    rows = twin_lag_rows(pipeline.prices, twin, market, settings.window)
    return [row | {"twin": index} for row in rows]
