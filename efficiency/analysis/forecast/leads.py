"""Who follows whom: the verdict on one stock from another's moves alone, over any months."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import pandas as pd

from efficiency.analysis.columns import LEAD_COLUMNS, SPAN, Row, frame
from efficiency.analysis.engine.markets import sum_markets
from efficiency.analysis.engine.stages import Pipeline, Stock
from efficiency.analysis.engine.tasks import Engine, Unexpected
from efficiency.analysis.hypotheses import FALSE_DISCOVERY_RATE, LAG, adjusted_p_values
from efficiency.analysis.months import Span, overlap
from efficiency.core.errors import EfficiencyError, Problem
from efficiency.core.messages import Note
from efficiency.core.settings import GridSettings, Period, WindowSettings
from efficiency.core.threads import map_in_order, stop_if_abandoned
from efficiency.method.others.clock_shift import clock_offset
from efficiency.method.others.lag import offset_of, trade_returns
from efficiency.method.others.market_sum import Basis, Contribution, known_at
from efficiency.method.others.moves import UNIT, Moves
from efficiency.method.verdict.guesses import Scores
from efficiency.method.verdict.predictability import TestResult, joined, judge_others

# A leader, a follower, and the scores of each of the follower's windows with its months.
Pair = tuple[str, str, list[tuple[Span, Scores | Note]]]


def leads(
    engine: Engine, stocks: Sequence[Stock], settings: WindowSettings, spans: Sequence[Span]
) -> pd.DataFrame:
    """Judge all pairs within each intraday market, over each of these spans.

    The p-values are adjusted for the false discovery rate over a market's pairs in a span.
    """
    rows: list[Row] = []
    markets = engine.reporting(None).of_market(sum_markets, stocks, settings)
    _raise_unexpected(markets.problems)
    for market in markets.sums:
        if not market.basis.bar.cadence.intraday:
            continue
        own = [stock for stock in stocks if stock.ticker in market.tickers]
        results: dict[Span, dict[tuple[str, str], TestResult]] = {span: {} for span in spans}
        for leader, follower, windows in _pairs(engine, own, settings, market.basis):
            for span in spans:
                results[span][leader, follower] = _judge_pair(windows, span)
        rows += [row for span in spans for row in _corrected(results[span], span)]
    return frame(rows, SPAN | LEAD_COLUMNS)


def _raise_unexpected(problems: Iterable[Problem]) -> None:
    """The table has no place to name such a failure, and would be cached without that stock."""
    for problem in problems:
        if isinstance(problem, Unexpected):
            raise EfficiencyError(str(problem))


def _pairs(
    engine: Engine, stocks: Sequence[Stock], settings: WindowSettings, basis: Basis
) -> Iterator[Pair]:
    moves = engine.each(_moves, stocks, settings, basis)
    _raise_unexpected(moves.problems)
    leaders = moves.values

    def pairs(stock: Stock) -> list[Pair]:
        return _pairs_of(stock.ticker, basis.moves(stock.load()), leaders, settings.window)

    followers = [stock for stock in stocks if stock.ticker in leaders]
    return chain.from_iterable(map_in_order(pairs, followers, engine.jobs))


def _moves(pipeline: Pipeline, settings: GridSettings, basis: Basis) -> Contribution:
    return Contribution.of(basis.moves(pipeline.stock.load()), basis)


def _pairs_of(
    ticker: str, stock: Moves, leaders: Mapping[str, Contribution], period: Period
) -> list[Pair]:
    """One stock as the follower of each other. A pair's numbers depend on no third stock."""
    months = {label: months for label, months, _ in stock.grid.windows(period)}
    windows, pairs = dict(trade_returns(stock, period)), []
    for name, leader in leaders.items():
        if name == ticker:
            continue
        stop_if_abandoned()
        moves = known_at(stock, leader.seconds, leader.scaled) / UNIT
        # A weak link shows a wrong clock only over the whole history.
        offset = clock_offset(stock.scaled, moves)
        wrong = Note("clocks_differ", {"bars": offset}) if offset else None
        scores = [(months[label], wrong or own.against(moves)) for label, own in windows.items()]
        pairs.append((name, ticker, scores))
    return pairs


def _judge_pair(windows: Sequence[tuple[Span, Scores | Note]], span: Span) -> TestResult:
    parts = [scores for months, scores in windows if overlap(months, span)]
    # A clock may be wrong in some months only.
    wrong = next(filter(offset_of, parts), None)
    return judge_others(wrong or joined(parts or [Note("no_other_stock")]))


def _corrected(results: Mapping[tuple[str, str], TestResult], span: Span) -> Iterator[Row]:
    q_values = adjusted_p_values([result.p_value for result in results.values()]).tolist()
    for ((leader, follower), result), q_value in zip(results.items(), q_values, strict=True):
        if result.rejected is not None:
            lags = q_value < FALSE_DISCOVERY_RATE
            reason = Note("follows_leader" if lags else "no_lead")
            result = replace(result, rejected=lags, p_value=q_value, reason=reason)
        place = {"leader": leader, "follower": follower} | dict(zip(SPAN, span, strict=True))
        yield place | LAG.cells(result)
