"""Who leads whom: the lag test for each pair, over any months, with luck discounted."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import permutations

import numpy as np

from efficiency.analysis.months import Span, touching
from efficiency.analysis.panel import FALSE_DISCOVERY_RATE, adjusted_p_values
from efficiency.forecasting.lag import Evidence, add_evidence, weigh, why_untested
from efficiency.forecasting.market_sum import known_at
from efficiency.forecasting.moves import UNIT, Moves
from efficiency.messages import Note
from efficiency.runtime.threads import PairMap, map_in_batches
from efficiency.settings import Period
from efficiency.verdicts.result import TestResult, Verdict, verdict_of


@dataclass(frozen=True)
class PairWindow:
    label: str
    months: tuple[str, str]
    evidence: Evidence


@dataclass(frozen=True)
class Pair:
    """Whether ``follower`` follows ``leader``, in each of the follower's windows."""

    leader: str
    follower: str
    windows: tuple[PairWindow, ...] = field(repr=False)


@dataclass(frozen=True)
class Lead:
    """The p-value of ``result`` is adjusted for the false discovery rate over all pairs."""

    leader: str
    follower: str
    result: TestResult


def for_pairs(moves: Moves) -> Moves:
    """Without the prices and returns: pairs hold all stocks at once, and read neither."""
    blank = np.broadcast_to(np.nan, moves.returns.shape)
    return replace(moves, returns=blank, usual=blank, grid=replace(moves.grid, price=blank))


def weigh_pairs(
    stocks: Mapping[str, Moves], period: Period, map_pairs: PairMap = map_in_batches
) -> Iterator[Pair]:
    """Every pair, both ways round. A pair's numbers do not depend on the other stocks."""
    windows = {ticker: moves.grid.windows(period) for ticker, moves in stocks.items()}

    def weigh_pair(tickers: tuple[str, ...]) -> Pair:
        leader, follower = (stocks[ticker] for ticker in tickers)
        own = follower.scaled / UNIT
        other = known_at(follower, leader.minutes, leader.scaled) / UNIT
        found = (
            PairWindow(label, months, weigh(own[steps], other[steps], follower.opens_run[steps]))
            for label, months, steps in windows[tickers[1]]
        )
        return Pair(tickers[0], tickers[1], tuple(found))

    return map_pairs(weigh_pair, list(permutations(stocks, 2)))


def find_leads(pairs: Iterable[Pair], months: Span) -> tuple[Lead, ...]:
    """A verdict on each pair, by Benjamini and Hochberg's rule over all that can be judged.

    Give each pair both ways round. Two stocks can each follow the other.
    """
    pooled, offsets = {}, {}
    for pair in pairs:
        parts = [window.evidence for window in touching(pair.windows, *months)]
        key = pair.leader, pair.follower
        pooled[key] = add_evidence(parts)
        # A clock may be wrong in some months only.
        offsets[key] = next(filter(None, (each.offset for each in (pooled[key], *parts))), 0)
    offsets = {key: offset or -offsets.get(key[::-1], 0) for key, offset in offsets.items()}
    judged = [key for key, each in pooled.items() if not why_untested(each, offsets[key])]
    q_values = adjusted_p_values([pooled[key].p_value for key in judged]).tolist()
    q_value_of = dict(zip(judged, q_values, strict=True))
    return tuple(
        Lead(*key, _result(evidence, q_value_of.get(key, math.nan), offsets[key]))
        for key, evidence in pooled.items()
    )


def _result(evidence: Evidence, q_value: float, offset: int) -> TestResult:
    if reason := why_untested(evidence, offset):
        verdict = Verdict.UNTESTED
    else:
        verdict = verdict_of(lags := q_value < FALSE_DISCOVERY_RATE)
        reason = Note("follows_leader" if lags else "no_lead")
    return TestResult(verdict, evidence.z, q_value, evidence.changes, reason)
