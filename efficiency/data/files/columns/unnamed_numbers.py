"""The price and volume among columns of numbers whose names say nothing."""

from itertools import permutations

import numpy as np
import pyarrow as pa

from efficiency.data.files.cells.numbers import parse_volumes
from efficiency.data.files.columns.series import Series
from efficiency.data.files.table.base import Table
from efficiency.runtime.arrays import Floats

_NEARLY_ALL = 0.97
_ROWS_TO_OVERRULE = 8


def price_and_volume(table: Table, columns: list[int], onward: int) -> Series | None:
    """Bars with open, high and low, or a price (or a bid and an ask) and then a volume."""
    if found := close_among_four(table, columns, onward):
        return found
    if len(columns) < 2:
        return Series(columns[0]) if columns else None
    values = _sample(table, columns)
    if not values.size or (_is_jumpy(values[0]) and not _is_jumpy(values[1])):
        return None
    alike = [np.median(np.abs(other - values[0]) - 0.02 * values[0]) < 0 for other in values[1:]]
    if alike == [True, True, False] and np.all(values[1] <= values[2]):
        return Series(columns[0], columns[3])  # a trade, a bid, an ask and a volume
    if len(columns) == 3 and np.allclose(values[0] * values[1], values[2], rtol=1e-3):
        return Series(columns[0], columns[1])  # a trade's price, quantity and turnover
    if alike[0] and not any(alike[1:]) and len(columns) <= 4:
        # A bid and an ask. An open and a close would cross.
        return Series(columns[0]) if np.all(values[1] >= values[0]) else None
    trade_numbers = len(columns) == 3 and np.all(np.diff(values[2]) > 0) and values[2, 0] > 1e6
    return Series(columns[0], columns[1]) if len(columns) == 2 or trade_numbers else None


def close_among_four(table: Table, columns: list[int], onward: int) -> Series | None:
    """A high and a low enclose the other two, of which the open usually comes first.

    ``onward`` is 1 where the rows run forward in time, -1 backward, and 0 if that is unknown.
    """
    if len(columns) < 4:
        return None
    four = columns[:4]
    closes = _possible_closes(_sample(table, four), onward)
    if len(closes) > 1:
        whole = table.read(four).columns
        values = _complete([parse_volumes(whole[column], ".") for column in four])
        closes = _possible_closes(values, onward)
        if all(np.array_equal(values[closes[0]], values[close]) for close in closes):
            closes = closes[-1:]
    if len(closes) != 1:
        return None
    return Series(four[closes[0]], columns[4] if len(columns) > 4 else None, bar=tuple(four))


def _possible_closes(values: Floats, onward: int) -> list[int]:
    if not values.size or np.median(values.max(axis=0) - 1.2 * values.min(axis=0)) > 0:
        return []
    is_high, is_low = values == values.max(axis=0), values == values.min(axis=0)
    fits = {
        (high, low): np.mean(is_high[high] & is_low[low]) for high, low in permutations(range(4), 2)
    }
    best = max(fits.values())
    # Of four stocks at similar prices one is always the dearest, but never equal to another.
    touches = np.mean((is_high.sum(axis=0) > 1) | (is_low.sum(axis=0) > 1))
    if best < _NEARLY_ALL or (touches == 0 and not _opens_at_last_close(values)):
        return []
    inner = [sorted({0, 1, 2, 3} - set(pair)) for pair, fit in fits.items() if fit == best]
    return sorted({_close_of(values, first, second, onward) for first, second in inner})


def _close_of(values: Floats, first: int, second: int, onward: int) -> int:
    """A bar opens near the last close, which shows when the close comes first, as in yfinance."""
    if not onward or values.shape[1] < _ROWS_TO_OVERRULE:
        return second
    a, b = values[[first, second], ::onward]
    return first if np.abs(b[1:] - a[:-1]).sum() < 0.7 * np.abs(a[1:] - b[:-1]).sum() else second


def look_like_prices(table: Table, columns: list[int]) -> bool:
    """Whether each column is positive, and moves in small steps."""
    values = _sample(table, columns)
    return bool(values.size and values.min() > 0) and not any(map(_is_jumpy, values))


def is_counter(cells: list[str]) -> bool:
    """Whether the cells number the rows, as the ids of trades do."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
    return len(numbers) > 2 and set(np.diff(numbers).tolist()) in ({1}, {-1})


def _opens_at_last_close(values: Floats) -> bool:
    """Whether the four move together, as they do when the ranges of neighbouring bars meet."""
    level = values.mean(axis=0)
    return level.size < 3 or np.median(np.ptp(values, axis=0)) < 8 * np.mean(np.abs(np.diff(level)))


def _sample(table: Table, columns: list[int]) -> Floats:
    cells = [pa.array(table.sample[column], pa.string()) for column in columns]
    has_comma = any("," in cell[-3:] for cell in table.sample[columns[0]])
    return _complete([parse_volumes(column, "," if has_comma else ".") for column in cells])


def _complete(columns: list[Floats]) -> Floats:
    values = np.array(columns)
    return values[:, np.isfinite(values).all(axis=0)]


def _is_jumpy(values: Floats) -> bool:
    return values.size > 2 and bool(np.median(np.abs(np.diff(values)) - 0.1 * values[1:]) > 0)
