"""How a ticker traded in each window: how far and how often it moved, and for how much money."""

import math

import numpy as np

from efficiency.analysis.columns import Row
from efficiency.core.settings import ONE_DAY, Period
from efficiency.method.filters.returns import BASIS_POINTS
from efficiency.method.others.moves import Moves
from efficiency.prices.grid import Grid
from efficiency.prices.table import Prices


def liquidity_rows(prices: Prices, stock: Moves, period: Period) -> dict[str, Row]:
    """By each window's label. A bar without a trade has no move, and a night is no bar."""
    rows, turnovers = {}, _turnovers(prices, stock.grid, period)
    for label, steps in stock.grid.spans(period).items():
        rows[label] = {"turnover": turnovers.get(label, math.nan)}
        if (returns := stock.returns[steps][~stock.opens_run[steps]]).size:
            rows[label]["volatility"] = BASIS_POINTS * math.sqrt(np.mean(returns * returns))
            rows[label]["unmoved_share"] = float(np.mean(returns == 0))
    return rows


def _turnovers(prices: Prices, grid: Grid, period: Period) -> dict[str, float]:
    """The mean of a trading day, in the windows that have any."""
    if prices.turnover is None:
        return {}
    dates = prices.times.astype("datetime64[D]")
    firsts = np.flatnonzero(np.r_[True, dates[1:] != dates[:-1]])
    days, money = dates[firsts], np.add.reduceat(np.nan_to_num(prices.turnover), firsts)
    if grid.bar <= ONE_DAY:
        counted = np.isin(days, grid.days)
        days, money = days[counted], money[counted]
    spans = grid.spans(period)
    last_days = grid.days[np.searchsorted(grid.day_edges, [s.stop for s in spans.values()]) - 1]
    parts = np.split(money, np.searchsorted(days, last_days[:-1], "right"))
    return {label: float(own.mean()) for label, own in zip(spans, parts, strict=True) if own.any()}
