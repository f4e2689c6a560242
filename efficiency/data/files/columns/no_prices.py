"""Columns of numbers that could pass for prices, and are none."""

import numpy as np

from efficiency.data.files.cells.numbers import parse_volumes
from efficiency.data.files.table.base import Table
from efficiency.runtime.arrays import Floats

_ENOUGH_ROWS, _FEWEST_ROWS = 20_000, 40
# Correlations of neighbouring moves. A mean of two closes has 0.5, and one of five 0.8.
_SMOOTH, _SMOOTHER = 0.4, 0.7
_NEAR = 25  # mean moves; a mean of 200 closes lies about 7 from the price


def no_prices(table: Table, columns: list[int]) -> list[int]:
    """Those that are returns, codes or counts of shares, or moving averages of another one."""
    cells = table.read(columns).columns
    values = {c: parse_volumes(cells[c][:_ENOUGH_ROWS], table.rough_decimal) for c in columns}
    moves = {c: np.diff(np.log(own[np.isfinite(own) & (own > 0)])) for c, own in values.items()}
    found = [c for c in columns if is_often_negative(values[c])]
    judged = [c for c in columns if moves[c].size >= _FEWEST_ROWS]
    if found or any(np.mean(moves[c] != 0) > 0.5 for c in judged):
        found += [c for c in judged if np.mean(moves[c] != 0) < 0.06]
    smooth = [c for c in judged if _correlation(moves[c][1:], moves[c][:-1]) > _SMOOTH]
    rough = [c for c in judged if c not in smooth and c not in found]
    found += [c for c in smooth if any(_is_mean_of(values[c], values[other]) for other in rough)]
    return sorted(set(found))


def is_often_negative(values: Floats) -> bool:
    return bool(3 * np.count_nonzero(values < 0) > np.count_nonzero(values > 0))


def _is_mean_of(smooth: Floats, price: Floats) -> bool:
    """It stays near the price, and either moves with it or is far smoother than any price."""
    if (both := (smooth > 0) & (price > 0)).sum() < _FEWEST_ROWS:
        return False
    logs = np.log([smooth[both], price[both]])
    own, other = np.diff(logs)
    is_near = np.median(np.abs(logs[0] - logs[1])) < _NEAR * np.abs(other).mean()
    follows = _correlation(own[1:], own[:-1]) > _SMOOTHER or _correlation(own, other) > _SMOOTH
    return bool(is_near and follows)


def _correlation(one: Floats, other: Floats) -> float:
    return float(np.sum(one * other) / (np.sqrt(np.sum(one**2) * np.sum(other**2)) or 1))
