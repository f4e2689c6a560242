"""What the filters removed from one stock's prices, and what they lacked."""

from collections.abc import Iterator

import numpy as np

from efficiency.core.arrays import Ints
from efficiency.core.messages import Note
from efficiency.core.settings import DAYS, Period
from efficiency.method.entropy.blocks import SHORTEST_BLOCK
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.filters.pipeline import Filtered, Prepared
from efficiency.method.filters.returns import JUMP_THRESHOLD, large_moves, log_returns

# Enough blocks of the larger alphabet, the rest of the last block, and a price to start from.
FEWEST_DAYS = max(ALPHABETS) ** (SHORTEST_BLOCK + 1) + SHORTEST_BLOCK
_NAMED = 5
# With more unchanged days than this, false alarms rise above 4%.
_MOST_ZEROS = 0.4


def filter_notes(filtered: Filtered, period: Period) -> tuple[Note, ...]:
    """Say what was left out, and what was too thin to estimate."""
    prepared, grid = filtered.prepared, filtered.grid
    kinds = {"index": prepared.is_index, "may_be_index": prepared.may_be_index}
    notes = [Note(code) for code, applies in kinds.items() if applies]
    if outside := prepared.rows - grid.rows_in_hours - grid.weekend_rows:
        notes.append(Note("outside_hours", {"hours": grid.hours.with_pauses(), "bars": outside}))
    if grid.weekend_rows:
        notes.append(Note("weekends", {"bars": grid.weekend_rows}))
    notes += _removed(prepared) if grid.cadence.intraday else _daily_notes(prepared, period)
    if not filtered.volatility.started:
        return (*notes, Note("never_changes"))
    if borrowed := prepared.seasonality.borrowed:
        notes.append(Note("thin_slots", {"thin": borrowed, "slots": grid.slots_per_day}))
    unfitted = (each for each in filtered.models if each.fit is None and any(each.order))
    return (*notes, *(Note("no_arma", {"year": each.year}) for each in unfitted))


def _removed(prepared: Prepared) -> Iterator[Note]:
    if outliers := prepared.outlier_steps.size:
        yield Note("outliers", {"count": outliers})
    for code, steps in (("overnight_jumps", prepared.split_steps), ("jumps", prepared.jump_steps)):
        if steps.size:
            named, unit = prepared.grid.times[steps[:_NAMED]], prepared.grid.cadence.unit[0]
            times = named.astype(f"datetime64[{unit}]").astype(str).tolist()
            yield Note(code, {"beyond": JUMP_THRESHOLD, "count": steps.size, "times": times})


def _daily_notes(prepared: Prepared, period: Period) -> Iterator[Note]:
    grid, returns = prepared.grid, prepared.returns
    period = grid.cadence.window(period)
    if prepared.split_steps.size:
        yield Note("likely_splits", _largest(prepared, prepared.split_steps))
    kept = large_moves(returns)
    if days := grid.by_day:  # Over weeks, a move that no single day made is no split.
        sudden = days.days[large_moves(log_returns(days.price))]
        kept = np.intersect1d(kept, np.searchsorted(grid.days, sudden))
    if kept.size:
        yield Note("large_moves_kept", _largest(prepared, kept))
    windows = [returns[steps] for steps in grid.spans(period).values()]
    if (most := max(each.size for each in windows)) < FEWEST_DAYS:
        short = {"needed": FEWEST_DAYS, "days": most, "window": str(period)}
        if grid.cadence is DAYS:
            yield Note("short_history", short)
        else:
            yield Note("few_closes", short | {"unit": grid.cadence.unit})
    elif sticky := sum(_MOST_ZEROS < (each == 0).mean() < 1 for each in windows):
        yield Note("sticky_days", {"share": _MOST_ZEROS, "count": sticky, "window": str(period)})


def _largest(prepared: Prepared, steps: Ints) -> dict[str, object]:
    """Their dates, and their sizes in whole percent: a study must not give single returns away."""
    grid = prepared.grid
    ratios = grid.price[steps] / grid.price[steps - 1]
    named = np.sort(np.argsort(-np.abs(np.log(ratios)), kind="stable")[:_NAMED])
    return {
        "count": steps.size,
        "days": grid.days[steps[named]].astype(str).tolist(),
        "percents": np.rint(100 * (ratios[named] - 1)).astype(int).tolist(),
    }
