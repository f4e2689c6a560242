"""What a price does after a move: how much of it comes at once, and how much later.

This is Hou and Moskowitz's price delay (2005) as a share of the move. "At once" lasts until the
stock's next change of price, so that a stale price cannot pass for a late one. Nor can a daily
close that is struck hours before the others', or dated a day off. All moves are net of drift.
"""

import math
from collections.abc import Iterable, Iterator
from enum import StrEnum

import numpy as np

from efficiency.analysis.columns import Row
from efficiency.analysis.forecast.folds import FOLDS, by_fold
from efficiency.core.arrays import Bools, Floats, Ints
from efficiency.core.compiled import kernel, kernel_input
from efficiency.core.settings import ONE_MINUTE, Bar
from efficiency.method.others.moves import Moves

# In bars after the stock's next change of price. Every move is followed for the first of these.
FIRST_HORIZONS = (1, 2, 3, 5, 7, 10)
_LATER_HORIZONS = (15, 30, 60, 120, 180, 300, 600, 900, 1800, 3600)
LONGEST_SECONDS = 3600
FEWEST_DAYS = 5
# A share is given only if the whole stands this many standard errors above 0.
CLEAR_ERRORS = 2
_AT_ONCE_CLIP = 15.0
# Seconds seldom span many days, so their folds are of quarter-hours. A prime number of folds gives
# each of them every time of day in turn.
_QUARTER_HOUR, _FOLDS_OF_SECONDS = 900, 17


class Signal(StrEnum):
    """Whose move the stock responds to. Each is named as the size that it gives."""

    MARKET = "late_share"
    OWN = "carry_on"

    def whole(self, at_once: Floats, later: Floats) -> Floats:
        """What the later part is a share of."""
        return at_once + later if self is Signal.MARKET else at_once


def horizons_of(bar: Bar) -> tuple[int, ...]:
    """Ten bars, and then up to an hour."""
    return FIRST_HORIZONS + tuple(h for h in _LATER_HORIZONS if h * bar.seconds <= LONGEST_SECONDS)


def folds_of(bar: Bar) -> int:
    return FOLDS if bar >= ONE_MINUTE else _FOLDS_OF_SECONDS


def _stretches(stock: Moves) -> tuple[Ints, Ints]:
    """The edges and the numbers of the days, or for seconds of the quarter-hours."""
    grid = stock.grid
    if grid.bar >= ONE_MINUTE:
        return grid.day_edges, grid.days.view(np.int64)
    quarters = stock.seconds // _QUARTER_HOUR
    edges = np.union1d(np.flatnonzero(np.diff(quarters)) + 1, grid.day_edges)
    return edges, quarters[edges[:-1]]


@kernel
def _respond(
    signal: Floats,
    level: Floats,
    path: Floats,
    usual: Floats,
    struck: Ints,
    run_end: Ints,
    opens_run: Bools,
    edges: Ints,
    horizons: Ints,
    sums: Floats,
    next_bar: Floats,
) -> None:
    clips = 5 + 5 * np.sqrt(horizons)
    for row in range(len(sums)):
        for t in range(edges[row], edges[row + 1]):
            entry, last = struck[t], run_end[t]
            if opens_run[t] or not signal[t] or not usual[t] or entry > last:
                continue
            scale = 1 / usual[t]
            at_once = min(max((level[entry] - level[t - 1]) * scale, -_AT_ONCE_CLIP), _AT_ONCE_CLIP)
            sums[row, 0] += signal[t] * at_once
            if level[t] != level[t - 1]:
                after = min(max((level[entry] - level[t]) * scale, -_AT_ONCE_CLIP), _AT_ONCE_CLIP)
                next_bar[row, 0] += signal[t] * at_once
                next_bar[row, 1] += signal[t] * after
            for column in range(horizons.size):
                later = (path[min(entry + horizons[column], last)] - level[entry]) * scale
                sums[row, 1 + column] += signal[t] * min(max(later, -clips[column]), clips[column])


def _path(stock: Moves) -> Floats:
    """The level, on a straight line from each change of price to the next within a run.

    The last price is older than the moment that it stands for, which would lengthen every delay.
    """
    is_corner = (stock.returns != 0) | stock.opens_run | np.roll(stock.opens_run, -1)
    corners = np.flatnonzero(is_corner)
    return np.interp(np.arange(is_corner.size), corners, stock.level[corners])


def responses(stock: Moves, signal: Signal, moves: Floats, edges: Ints) -> tuple[Floats, Floats]:
    """Add up, between those steps, the products of the signal's ``moves`` and the stock's.

    The first table has what came at once, and then what had followed by each horizon. The second is
    of the bars in which the price changed: what came at once, and the part of it after that bar.
    """
    struck, traded = stock.next_changes, stock.next_trades
    if signal is Signal.OWN:
        # One more trade lets the bounce of the stock's own move die out: without it, coarse ticks
        # and a wide spread fake a carry-on of 60%. Of days, tomorrow's move is the very question.
        has_spread = stock.grid.cadence.has_spread
        struck = np.r_[traded, traded.size][struck] if has_spread else np.arange(traded.size)
    horizons, rows = horizons_of(stock.grid.bar), edges.size - 1
    sums, next_bar = np.zeros((rows, 1 + len(horizons))), np.zeros((rows, 2))
    _respond(
        kernel_input(moves),
        kernel_input(stock.level),
        # A close is of its moment, and to draw tomorrow's into it would hide a day's delay.
        kernel_input(_path(stock) if stock.grid.cadence.intraday else stock.level),
        kernel_input(stock.usual),
        kernel_input(struck, np.int64),
        kernel_input(stock.run_ends, np.int64),
        kernel_input(stock.opens_run, bool),
        kernel_input(edges, np.int64),
        kernel_input(np.array(horizons), np.int64),
        sums,
        next_bar,
    )
    return sums, next_bar


def window_responses(stock: Moves, others: Floats, windows: Iterable[slice]) -> Iterator[Row]:
    """The columns of each window, which is given by its steps.

    The sums are in products of usual moves, and have the rows of ``responses`` by fold.
    """
    grid, market, traded = stock.grid, stock.less_drift(others), stock.traded
    edges, numbers = _stretches(stock)
    sums, next_bar = responses(stock, Signal.MARKET, market, edges)
    own = responses(stock, Signal.OWN, stock.scaled_surprises, edges)[0]
    named = {"late_share_sums": sums, "next_bar_sums": next_bar, "carry_on_sums": own}
    for steps in windows:
        rows = slice(*np.searchsorted(edges, [steps.start, steps.stop]))
        row: Row = {
            name: by_fold(numbers[rows], each[rows], folds_of(grid.bar)).ravel()
            for name, each in named.items()
        }
        row |= {"response_seconds": grid.bar.seconds, "seen": _seen(stock, market, steps)}
        row["repeats"] = 1 - np.count_nonzero(stock.returns[steps]) / max(traded[steps].sum(), 1)
        days = np.flatnonzero(np.isin(edges[rows], grid.day_edges))
        for signal, each in ((Signal.MARKET, sums), (Signal.OWN, own)):
            row |= _share(signal, np.add.reduceat(each[rows], days))
        yield row


def _seen(stock: Moves, market: Floats, steps: slice) -> Floats:
    """The part of a delay that outlasts the wait for a change, with each horizon as half-life."""
    changes, horizons = stock.next_changes[steps], horizons_of(stock.grid.bar)
    counts = changes <= stock.run_ends[steps]
    waits = (changes - np.arange(steps.start + 1, steps.stop + 1))[counts]
    weights = np.bincount(waits, market[steps][counts] ** 2)
    if not weights.any():
        return np.ones(len(horizons))
    lengths = np.flatnonzero(weights)
    left = 0.5 ** np.divide.outer(lengths, horizons)
    return np.average(left, axis=0, weights=weights[lengths]).round(3)


def _share(signal: Signal, daily: Floats) -> Row:
    """One window's share over ten bars, since a window is too short to find a horizon in.

    It is left out where the days are too few, or the stock does not clearly move with the signal.
    """
    counted = daily[daily.any(axis=1)]
    later = counted[:, len(FIRST_HORIZONS)]
    whole, count = signal.whole(counted[:, 0], later), len(counted)
    row: Row = {f"{signal}_days": count}
    total = float(whole.sum())
    if count < FEWEST_DAYS or total <= CLEAR_ERRORS * math.sqrt(count * whole.var(ddof=1)):
        return row
    share = float(later.sum()) / total
    error = math.sqrt(count * (later - share * whole).var(ddof=1)) / total
    return row | {signal.value: share, f"{signal}_se": error}
