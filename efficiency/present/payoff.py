"""Whether bets would pay the spread, and words for it that say how the spread is known."""

import math
from collections.abc import Callable, Sequence
from enum import StrEnum

from efficiency.analysis.pooled_bets import Pooled
from efficiency.forecasting.spread import Spread, SpreadBasis


class Outcome(StrEnum):
    NO = "No"
    EVEN_LATE = "Before fees, yes"
    AT_ONCE = "Only with no wait"
    CLOSE = "Too close to call"
    UNKNOWN = "Cannot tell"


def outcome(own: Sequence[Pooled]) -> tuple[Outcome, Pooled]:
    """With the bet that decides it. ``own`` has one entry for each wait, and some bets."""
    played, spread = [each for each in own if each.bets], own[0].spread
    best = max(played, key=lambda each: each.gain.value)
    if all(each.pays is False for each in played):
        return Outcome.NO, best
    if math.isnan(spread.value) or spread.basis is SpreadBasis.FLOOR:
        return Outcome.UNKNOWN, best
    if paying := next((each for each in played if each.wait and each.pays), None):
        return Outcome.EVEN_LATE, paying
    return (Outcome.AT_ONCE, own[0]) if own[0].pays else (Outcome.CLOSE, best)


def bets_finding(own: Sequence[Pooled]) -> str:
    if math.isnan(own[0].spread.value):
        return "Cannot tell: the price changes too seldom to estimate its spread"
    found, bet = outcome(own)
    gain = f"gains {bet.gain.value:z.1f} bp"
    said = {
        Outcome.NO: f"on average a bet {gain} at best",
        Outcome.EVEN_LATE: f"even a late bet {gain}",
        Outcome.AT_ONCE: f"a bet then {gain}",
    }.get(found, f"a bet {gain} at best")
    return f"{found}: {said}, and costs {spread_size(own[0].spread)}"


def spread_name(spread: Spread) -> str:
    return "the quoted spread" if spread.basis is SpreadBasis.QUOTED else "a spread"


def _basis_points(value: float) -> str:
    return f"{value:.2g}" if 0.001 < value < 0.1 else f"{value:.1f}"


def spread_size(spread: Spread, write: Callable[[float], str] = _basis_points) -> str:
    """In basis points, unless ``write`` has another unit. Without quotes it is a range."""
    ends = [spread.value] if spread.basis is SpreadBasis.QUOTED else [spread.value, spread.ceiling]
    return " to ".join(dict.fromkeys(map(write, ends)))


def spread_origin(spread: Spread) -> str:
    if spread.basis is SpreadBasis.QUOTED:
        return "The spread is taken from the quotes."
    least = "one tick" if spread.basis is SpreadBasis.FLOOR else "the bounce that shows"
    return f"Without quotes the spread is a range, from {least} to the most that prices could hide."
