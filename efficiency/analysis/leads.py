"""Who leads whom: the lag test for each pair, over any months, with luck discounted."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import permutations

import numpy as np

from efficiency.analysis.alarms import FALSE_DISCOVERY_RATE
from efficiency.analysis.months import touching
from efficiency.forecasting.lag import (
    Evidence,
    Lag,
    add_evidence,
    clock_warning,
    too_few_changes,
    weigh,
)
from efficiency.forecasting.market_sum import known_at
from efficiency.forecasting.moves import UNIT, Moves
from efficiency.runtime.threads import map_in_order
from efficiency.settings import Period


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

    def between(self, first_month: str | None, last_month: str | None) -> "Pair":
        return replace(self, windows=touching(self.windows, first_month, last_month))


@dataclass(frozen=True)
class Lead:
    """``q_value`` is the p-value with luck discounted; NaN without a verdict.

    ``offset`` is 0 unless the follower's clock seems so many bars behind the leader's (or ahead).
    """

    leader: str
    follower: str
    verdict: Lag
    z: float
    q_value: float
    reason: str
    offset: int


def for_pairs(moves: Moves) -> Moves:
    """Without the prices and returns: pairs hold all stocks at once, and read neither."""
    blank = np.broadcast_to(np.nan, moves.returns.shape)
    return replace(moves, returns=blank, grid=replace(moves.grid, price=blank))


def weigh_pairs(
    stocks: Mapping[str, Moves], period: Period, jobs: int | None = None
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

    return map_in_order(weigh_pair, permutations(stocks, 2), jobs)


def find_leads(pairs: Iterable[Pair]) -> tuple[Lead, ...]:
    """A verdict on each pair, by Benjamini and Hochberg's rule over all that can be judged.

    Give each pair both ways round. Two stocks can each follow the other.
    """
    from statsmodels.stats.multitest import fdrcorrection

    pooled, offsets = {}, {}
    for pair in pairs:
        parts, key = [window.evidence for window in pair.windows], (pair.leader, pair.follower)
        pooled[key] = add_evidence(parts)
        # A clock may be wrong in some months only.
        offsets[key] = next(filter(None, (each.offset for each in (pooled[key], *parts))), 0)
    offsets = {key: offset or -offsets.get(key[::-1], 0) for key, offset in offsets.items()}
    judged = [key for key, each in pooled.items() if not (offsets[key] or math.isnan(each.z))]
    corrected = fdrcorrection([pooled[key].p_value for key in judged])[1].tolist()
    q_values = dict(zip(judged, corrected, strict=True))
    return tuple(
        _lead(*key, evidence, q_values.get(key, math.nan), offsets[key])
        for key, evidence in pooled.items()
    )


def _lead(leader: str, follower: str, evidence: Evidence, q_value: float, offset: int) -> Lead:
    if offset:
        verdict, reason = Lag.CANNOT_TELL, clock_warning(f"{leader} and {follower}", offset)
    elif math.isnan(q_value):
        verdict, reason = Lag.CANNOT_TELL, too_few_changes(evidence)
    elif q_value < FALSE_DISCOVERY_RATE:
        verdict, reason = Lag.LAGS, f"After {leader} moved, {follower} went the same way later."
    else:
        verdict = Lag.NO_EVIDENCE
        reason = f"{leader}'s moves told no more about {follower}'s later ones than luck would."
    return Lead(leader, follower, verdict, evidence.z, q_value, reason, offset)
