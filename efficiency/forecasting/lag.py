"""Does a stock follow the others late?

This is Hou and Moskowitz's price delay (2005), on the disjoint intervals of Anderson, Eom, Hahn
and Park (2013). The move that is foretold starts at a price struck after the signal was known,
so a stale price cannot pass for a late one. Nothing is fitted.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from efficiency.messages import Note
from efficiency.runtime.arrays import Bools, Floats
from efficiency.runtime.compiled import kernel, kernel_input
from efficiency.verdicts.result import TestResult, Verdict

LEVEL = 0.01
FEWEST_OTHERS = 2
FEWEST_CHANGES = 500
_SIGNAL_BARS, _FADE = 6, 0.6
_STRETCH_BARS = 20
# A clock that is off by more than this puts the signal and the move out of each other's reach.
_SHIFTS = _SIGNAL_BARS + 1
_CLEAR_ERRORS = 5
# In simulations the rebound is up to a fifth larger than its estimate.
_REBOUND_MARGIN = 1.25


@dataclass(frozen=True, eq=False)
class MarketWindow:
    """One window of a stock beside the other stocks of its market, a value for each bar.

    own, others: the stock's scaled move, and the sum of the others'.
    opens_run: true after a night, a long pause or a split.
    other_stocks: the most of them that traded in one bar.
    """

    own: Floats
    others: Floats
    opens_run: Bools
    other_stocks: int
    bar_minutes: int


@dataclass(frozen=True)
class Evidence:
    """Sums that can be added over windows, of a follower against a leader.

    changes: the follower's changes of price with a signal before them and a move after the wait.
    total: of signal times move, less what coarse ticks lend it.
    squares: of that sum's parts by stretch of bars.
    links: the follower's move times the leader's, in the same bar and 1, 2, … bars before.
    link_variance: the variance that chance gives one of the links.
    """

    changes: int
    total: float
    squares: float
    links: tuple[float, ...]
    link_variance: float

    @property
    def z(self) -> float:
        enough = self.changes >= FEWEST_CHANGES and self.squares
        return self.total / math.sqrt(self.squares) if enough else math.nan

    @property
    def p_value(self) -> float:
        return math.erfc(self.z / math.sqrt(2)) / 2

    @property
    def offset(self) -> int:
        """The shift at which the link is clearly stronger than in the same bar, or else 0."""
        strongest = max(self.links)
        excess = strongest - max(self.links[0], 0)
        clear = excess > _CLEAR_ERRORS * math.sqrt(self.link_variance)
        return self.links.index(strongest) if clear else 0


def add_evidence(parts: Sequence[Evidence]) -> Evidence:
    return Evidence(
        changes=sum(part.changes for part in parts),
        total=sum(part.total for part in parts),
        squares=sum(part.squares for part in parts),
        links=tuple(sum(part.links[shift] for part in parts) for shift in range(_SHIFTS + 1)),
        link_variance=sum(part.link_variance for part in parts),
    )


@kernel
def _weigh(
    follower: Floats, leader: Floats, opens_run: Bools, links: Floats
) -> tuple[int, float, float, float]:
    changes, total, squares, stretch, link_variance = 0, 0.0, 0.0, 0.0, 0.0
    at_once, turns, neighbours = 0.0, 0, 0
    # The signals at the last change and at the one before it, and the last change itself.
    start, stretch_end, newer, older, last = 0, 0, 0.0, 0.0, 0.0
    for t in range(follower.size):
        if opens_run[t]:
            start, stretch_end, newer, older, last = t, t, 0.0, 0.0, 0.0
        move = follower[t]
        if not move:
            continue
        if t >= stretch_end:
            squares += stretch * stretch
            stretch, stretch_end = 0.0, t + _STRETCH_BARS - (t - start) % _STRETCH_BARS
        if older:
            changes += 1
            stretch += older * move
            total += older * move
        if last:
            at_once += newer * move
            turns += 1 if move * last < 0 else -1
            neighbours += 1
        signal, weight, energy = 0.0, 1.0, 0.0
        for shift in range(min(t - start, _SHIFTS) + 1):
            earlier = leader[t - shift]
            links[shift] += move * earlier
            energy += earlier * earlier
            if shift < _SIGNAL_BARS:
                signal += weight * earlier
                weight *= _FADE
        link_variance += move * move * energy / (_SHIFTS + 1)
        newer, older, last = signal, newer, move
    # On coarse ticks a price steps with the market, back, and forth again, which looks like a lag.
    # The step back gives it away, and the share of reversals tells how much of it returns.
    rebound = max(-at_once, 0.0) * max(turns, 0) / max(neighbours, 1)
    return changes, total - _REBOUND_MARGIN * rebound, squares + stretch * stretch, link_variance


def weigh(follower: Floats, leader: Floats, opens_run: Bools) -> Evidence:
    """From the scaled moves of one window, which begins with a run."""
    links = np.zeros(_SHIFTS + 1)
    changes, total, squares, variance = _weigh(
        kernel_input(follower), kernel_input(leader), kernel_input(opens_run, bool), links
    )
    return Evidence(changes, total, squares, tuple(links.tolist()), variance)


def judge_lag(window: MarketWindow) -> TestResult:
    """Judge one window, one-sided, at the 1% level. The statistic is standard normal."""
    if window.other_stocks < FEWEST_OTHERS:
        counts = {"needed": FEWEST_OTHERS, "stocks": window.other_stocks}
        return TestResult(Verdict.UNTESTED, reason=Note("too_few_stocks", counts))
    evidence = weigh(window.own, window.others, window.opens_run)
    offset = evidence.offset or -weigh(window.others, window.own, window.opens_run).offset
    if untested := why_untested(evidence, offset):
        verdict, reason = Verdict.UNTESTED, untested
    elif evidence.p_value < LEVEL:
        verdict, reason = Verdict.REJECTED, Note("follows_market")
    else:
        verdict, reason = Verdict.NOT_REJECTED, Note("no_lag", {"minutes": window.bar_minutes})
    return TestResult(verdict, evidence.z, evidence.p_value, evidence.changes, reason)


def why_untested(evidence: Evidence, offset: int) -> Note | None:
    """``offset`` is how many bars the follower's clock seems to be behind, or else 0."""
    if offset:
        return Note("clocks_differ", {"bars": offset})
    if math.isnan(evidence.z):
        return Note("too_few_changes", {"needed": FEWEST_CHANGES, "changes": evidence.changes})
    return None


def clock_offset(result: TestResult) -> int:
    """The bars by which the follower's clock seemed behind (ahead, if negative), or else 0."""
    reason = result.reason
    return reason.values["bars"] if reason and reason.code == "clocks_differ" else 0
