"""Log returns across gaps, and the check for splits (the paper's Appendix A.2).

Within days, every move beyond ±0.2 is dropped, as in the paper. Between closes that would drop the
crashes, so only the likely splits go.
"""

import numpy as np

from efficiency.core import portable
from efficiency.core.arrays import Floats, Ints
from efficiency.core.settings import ONE_DAY
from efficiency.prices.grid import Grid

JUMP_THRESHOLD = 0.2
BASIS_POINTS = 10_000

# Real prices move by these ratios too. Below them, news is far commoner than a split.
_SMALL_RATIOS = np.log([1.5, 2, 2.5])
_LARGE_RATIOS = np.log([3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100])
# How far the day's own move may take the price from a small ratio, and from a large one.
_CLOSE, _LOOSE = 0.035, 0.08
_DAYS_AROUND = 10
_FEWEST_WEEKDAYS = 0.75
# A price of a few ticks halves and doubles all the time, and a crash stirs the days around it.
_TIMES_THE_USUAL, _TIMES_THE_LARGEST = 5, 4


def previous_price(price: Floats) -> Floats:
    """Find the last traded price before each step, which is NaN up to the first trade."""
    traded = ~np.isnan(price)
    return np.r_[np.nan, price[traded]][np.cumsum(traded) - traded]


def log_returns(price: Floats) -> Floats:
    """Compute log returns from the last traded price, with NaN where there is no trade."""
    return portable.log(price / previous_price(price))


def find_jumps(returns: Floats, grid: Grid) -> tuple[Ints, Ints]:
    """Find the steps whose return is beyond ±0.2: those overnight, and those within a day.

    Only the first can be splits, and prices alone do not tell a split from a gap on news.
    """
    jumps = large_moves(returns)
    if not jumps.size:
        return jumps, jumps
    traded, times = np.flatnonzero(~np.isnan(grid.price)), grid.times.view(np.int64)
    before = traded[np.searchsorted(traded, jumps) - 1]
    day_before, day = np.searchsorted(grid.day_edges, [before, jumps], "right")
    # Midnight is no night on a market that trades through it.
    overnight = (day > day_before) & (times[jumps] - times[before] > grid.bar.seconds)
    return jumps[overnight], jumps[~overnight]


def large_moves(returns: Floats) -> Ints:
    return np.flatnonzero(np.abs(returns) > JUMP_THRESHOLD)


def likely_splits(grid: Grid) -> Ints:
    """Find the moves that are close to a usual split's ratio and dwarf those around them.

    What trades seven days a week is a coin or a currency, which crashes but does not split.
    """
    if days := grid.by_day:  # A month's own move would hide the ratio.
        return np.unique(np.searchsorted(grid.days, days.days[likely_splits(days)]))
    returns = log_returns(grid.price)
    steps = large_moves(returns)
    if grid.bar == ONE_DAY and np.is_busday(grid.days).mean() < _FEWEST_WEEKDAYS:
        return steps[:0]
    return steps[np.array([_is_split(returns, step, grid) for step in steps], dtype=bool)]


def _is_split(returns: Floats, step: int, grid: Grid) -> bool:
    size, start = abs(returns[step]), max(step - _DAYS_AROUND, 0)
    around = np.abs(np.delete(returns[start : step + _DAYS_AROUND + 1], step - start))
    moves = around[around > 0] if (around > 0).any() else np.zeros(1)
    is_large = np.abs(size - _LARGE_RATIOS).min() <= _LOOSE
    # In a week or a month, a real price can treble.
    if is_large and grid.bar == ONE_DAY:
        return bool(size > _TIMES_THE_USUAL * np.median(moves))
    fits = is_large or (not grid.adjusted and np.abs(size - _SMALL_RATIOS).min() <= _CLOSE)
    return bool(fits and size > _TIMES_THE_LARGEST * moves.max())
