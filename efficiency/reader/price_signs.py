"""What their values tell about columns of numbers whose names say nothing."""

import re
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from efficiency.core.arrays import Floats
from efficiency.core.errors import PriceDataError
from efficiency.reader.cells import parse_volumes
from efficiency.reader.column_names import Role, named, plain, role_of
from efficiency.reader.reports import quoted
from efficiency.reader.table import Table

_NEARLY_ALL = 0.97
_ENOUGH_ROWS = 50_000
# In standard errors: what puts the close before the open, and what spares a look at all rows.
_OVERRULING = 2.5
_CONCLUSIVE = 4.0
_NO_CLOSE = re.compile("wap|prev|bid|ask|mid|open|first")
_JUDGED_ROWS, _FEWEST_ROWS = 20_000, 40
# Correlations of neighbouring moves. A mean of two closes has 0.5, and one of five 0.8.
_SMOOTH, _SMOOTHER = 0.4, 0.7
_NEAR = 3  # mean moves, within which a mean of a few closes keeps to the price
_CODE = 1000


@dataclass(frozen=True)
class Series:
    """Only a wide table's have a ticker.

    ``bar`` is the open, high, low and close, in any order, and ``quotes`` the bid and the ask.
    ``adjusted`` is the close adjusted for dividends and splits, which daily rows take instead.
    Without one, they are adjusted by the running ``factor`` of splits.
    """

    price: int
    volume: int | None = None
    ticker: str | None = None
    bar: tuple[int, ...] = ()
    quotes: tuple[int, ...] = ()
    adjusted: int | None = None
    factor: int | None = None

    @property
    def columns(self) -> set[int]:
        return {
            self.price,
            *self.bar,
            *self.quotes,
            *([] if self.volume is None else [self.volume]),
        }


def price_and_volume(table: Table, columns: list[int], onward: int) -> Series | None:
    """Bars with open, high and low, or a price (or a bid and an ask) and then a volume."""
    if found := close_among_four(table, columns, onward):
        return found
    if len(columns) > 2:  # the ids of trades only ever rise
        columns = [c for c in columns if not _is_id(table.numbers([c], whole=False)[0])]
    if len(columns) < 2:
        return Series(columns[0]) if columns else None
    values = table.numbers(columns, whole=False)
    if not values.size or (_is_jumpy(values[0]) and not _is_jumpy(values[1])):
        return None
    alike = [np.median(np.abs(other - values[0]) - 0.02 * values[0]) < 0 for other in values[1:]]
    if alike == [True, True, False] and np.all(values[1] <= values[2]):
        # A trade, a bid, an ask and a volume.
        return Series(columns[0], columns[3], quotes=tuple(columns[1:3]))
    if len(columns) == 3 and np.allclose(values[0] * values[1], values[2], rtol=1e-3):
        return Series(columns[0], columns[1])  # a trade's price, quantity and turnover
    if alike[0] and not any(alike[1:]) and len(columns) <= 4:
        # A bid and an ask. An open and a close would cross.
        crosses = np.any(values[1] < values[0])
        return None if crosses else Series(columns[0], quotes=tuple(columns[:2]))
    return Series(columns[0], columns[1]) if len(columns) == 2 else None


def close_among_four(table: Table, columns: list[int], onward: int) -> Series | None:
    """A high and a low enclose the other two, of which the open usually comes first.

    ``onward`` is 1 where the rows run forward in time, -1 backward, and 0 if that is unknown.
    """
    if len(columns) < 4:
        return None
    four = columns[:4]
    closes, sure = _possible_closes(table.numbers(four, whole=False), onward)
    if closes and not sure:
        values = table.numbers(four)[:, :_ENOUGH_ROWS]
        closes = _possible_closes(values, onward)[0]
        if all(np.array_equal(values[closes[0]], values[close]) for close in closes):
            closes = closes[-1:]
    if len(closes) != 1:
        return None
    return Series(four[closes[0]], columns[4] if len(columns) > 4 else None, bar=tuple(four))


def close_in_range(table: Table, names: list[str], columns: list[int], onward: int) -> int | None:
    """The one column of an unknown name that a high and a low enclose, and that is no average."""
    known = [column for column in named(names, Role.OPEN_HIGH_LOW) if column in columns]
    inside = []
    for column in columns if len(known) > 1 else ():
        if role_of(names[column]) is None and not _NO_CLOSE.search(plain(names[column])):
            values = table.numbers([*known, column], whole=False)
            bar, close = values[:-1], values[-1]
            enclosed = (bar.min(axis=0) <= close) & (close <= bar.max(axis=0))
            # Between stocks called LOW and MAX lies many another, but never at the same price.
            if (bar == close).any() and enclosed.mean() > 0.9:
                inside.append(column)
    if len(inside) == 2 and len(known) == 2:  # the open's name is unknown too
        found = close_among_four(table, sorted(known + inside), onward)
        return found.price if found and found.price in inside else None
    return inside[0] if len(inside) == 1 else None


def _possible_closes(values: Floats, onward: int) -> tuple[list[int], bool]:
    """And whether more rows could not change the answer."""
    if not values.size or np.median(values.max(axis=0) - 1.2 * values.min(axis=0)) > 0:
        return [], True
    is_high, is_low = values == values.max(axis=0), values == values.min(axis=0)
    fits = {
        (high, low): np.mean(is_high[high] & is_low[low]) for high, low in permutations(range(4), 2)
    }
    best = max(fits.values())
    # Of four stocks at similar prices one is always the dearest, but never equal to another.
    touches = np.mean((is_high.sum(axis=0) > 1) | (is_low.sum(axis=0) > 1))
    if best < _NEARLY_ALL or (touches == 0 and values.shape[1] > 2 and not move_together(values)):
        return [], True
    inner = [sorted({0, 1, 2, 3} - set(pair)) for pair, fit in fits.items() if fit == best]
    signs = [_sign_of_second(values[pair], onward) for pair in inner]
    closes = {pair[int(sign > -_OVERRULING)] for pair, sign in zip(inner, signs, strict=True)}
    return sorted(closes), len(inner) == 1 and abs(signs[0]) > _CONCLUSIVE


def _sign_of_second(pair: Floats, onward: int) -> float:
    """A bar opens near the last close. Positive, in standard errors, if the close comes second."""
    a, b = pair[:, :: onward or 1]
    lead = np.sign(np.abs(b[1:] - a[:-1]) - np.abs(a[1:] - b[:-1])) * bool(onward)
    return float(lead.sum() / np.sqrt(np.count_nonzero(lead) or 1))


def looks_like_price(table: Table, column: int) -> bool:
    """Whether the numbers are positive, and move in small steps. Zero may stand for no trade."""
    values = table.numbers([column], whole=False)[0]
    values = values[values != 0]
    return bool(values.size and values.min() > 0) and not (_is_jumpy(values) or _is_id(values))


def check_not_returns(values: Floats, label: str) -> None:
    """Returns are often negative. Those with a strong drift are less so, but have no memory."""
    values = values[np.isfinite(values) & (values != 0)][:_ENOUGH_ROWS]
    base = next((base for base in (1, 100) if _are_ratios(values / base)), None)
    # One or two negative values may be codes for a missing price.
    crosses = (
        np.unique(negative := values[values < 0]).size > 2 and 20 * negative.size > values.size
    )
    are_drifting = crosses and np.diff(abs(values)).var() > abs(values).var()
    if base or are_drifting or is_often_negative(values):
        sign = f"they scatter round {base}" if base else f"{np.mean(values < 0):.0%} are negative"
        raise PriceDataError(
            f"The values in column {quoted(label)} look like returns: {sign}. Name a column "
            "of prices with --price-column, or compound the returns into prices."
        )


def _are_ratios(values: Floats) -> bool:
    """Ratios of prices scatter round 1, with no memory of the last.

    So does a pegged price, but narrowly or between a few ticks.
    """
    if values.size < _FEWEST_ROWS or not (abs(values - 1) < 0.5).all():
        return False
    usual = values.clip(*np.quantile(values, [0.05, 0.95]))  # A bad print has no memory either.
    renewed, scatter = np.diff(usual).var() / 2, usual.std()
    kinds = np.unique(usual).size
    if not abs(usual.mean() - 1) < scatter:
        return False
    wide = scatter > 0.002 and kinds > 3
    return bool((wide or kinds > 100) and renewed > (0.7 if wide else 0.9) * scatter**2)


def is_counter(cells: list[str]) -> bool:
    """Whether the cells number the rows, as the ids of trades do."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
    return len(numbers) > 2 and set(np.diff(numbers).tolist()) in ({1}, {-1})


def move_together(values: Floats) -> bool:
    """Whether the lines stay within a few moves of each other, as the prices of one stock do."""
    level = values.mean(axis=0)
    spreads, moves = np.ptp(values, axis=0), np.abs(np.diff(level))
    return level.size > 2 and bool(np.median(spreads) < 8 * moves.mean())


def are_one_price(table: Table, columns: list[int]) -> bool:
    """As a bid and an ask are. Two classes of a share move together too, but further apart."""
    top = table.numbers(columns, whole=False)
    is_near = np.allclose(top, top[0], rtol=0.003, atol=0)
    is_pair = is_near and any((low <= high).all() for low, high in permutations(top, 2))
    return is_pair and move_together(table.numbers(columns))


def _is_id(values: Floats) -> bool:
    is_enough = values.size > (2 if (values > 1e6).all() else 20)
    return is_enough and bool((np.diff(values) >= 1).all() or (np.diff(values) <= -1).all())


def _is_jumpy(values: Floats) -> bool:
    return values.size > 2 and bool(np.median(np.abs(np.diff(values)) - 0.1 * values[1:]) > 0)


def no_prices(table: Table, columns: list[int]) -> tuple[list[int], list[int]]:
    """Those that are moving averages, and those that are returns, codes or counts of shares."""
    cells = dict(zip(columns, table.read(columns), strict=True))
    values = {c: parse_volumes(cells[c][:_JUDGED_ROWS], table.rough_decimal) for c in columns}
    moves = {c: np.diff(np.log(own[np.isfinite(own) & (own > 0)])) for c, own in values.items()}
    others = [c for c in columns if is_often_negative(values[c])]
    judged = [c for c in columns if moves[c].size >= _FEWEST_ROWS and c not in others]
    if others or any(np.mean(moves[c] != 0) > 0.5 for c in judged):
        others += [c for c in judged if np.mean(moves[c] != 0) < 0.06]
    else:
        others += [c for c in judged if not moves[c].any() and np.nanmax(values[c]) >= _CODE]
    links = {c: _correlation(moves[c][1:], moves[c][:-1]) for c in judged if c not in others}
    rough = [values[column] for column, link in links.items() if link <= _SMOOTH]
    averages = [
        column
        for column, link in links.items()
        if link > _SMOOTHER or (link > _SMOOTH and any(_follows(values[column], r) for r in rough))
    ]
    return averages, others


def is_often_negative(values: Floats) -> bool:
    return bool(3 * np.count_nonzero(values < 0) > np.count_nonzero(values > 0))


def _follows(smooth: Floats, price: Floats) -> bool:
    if (both := (smooth > 0) & (price > 0)).sum() < _FEWEST_ROWS:
        return False
    own, other = np.diff(logs := np.log([smooth[both], price[both]]))
    is_near = np.median(np.abs(logs[0] - logs[1])) < _NEAR * np.abs(other).mean()
    return bool(is_near and _correlation(own, other) > _SMOOTH)


def _correlation(one: Floats, other: Floats) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(np.sum(one * other) / (np.sqrt(np.sum(one**2) * np.sum(other**2)) or 1))
