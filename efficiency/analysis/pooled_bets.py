"""Bets pooled over stocks and windows, with 95% intervals that allow for their dependence."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from efficiency.analysis.forecasts import StockForecast
from efficiency.forecasting.forecaster import WAITS, Bets
from efficiency.forecasting.spread import Spread, pool_spreads
from efficiency.runtime.arrays import Floats

# With fewer windows than this, their scatter says too little about the error.
_FEWEST_WINDOWS = 8


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Pooled:
    """``hit`` is a share. ``gain`` per bet and ``spread``, its mean over the bets, are in bp.

    Without a bet, all three are NaN.
    """

    wait: int
    bets: int
    hit: Estimate
    gain: Estimate
    spread: Spread

    @property
    def pays(self) -> bool | None:
        return self.spread.beaten_by(self.gain.low, self.gain.high)


def pool_bets(stocks: Iterable[StockForecast]) -> tuple[Pooled, ...]:
    """One for each of ``WAITS``. Several twins of a stock may be given as stocks."""
    chosen = tuple(stocks)
    return tuple(_pool(chosen, wait) for wait in WAITS)


def _pool(stocks: tuple[StockForecast, ...], wait: int) -> Pooled:
    by_window: dict[str, list[Bets]] = defaultdict(list)
    spreads, weights = [], []
    for window in (window for stock in stocks for window in stock.windows):
        if (bets := window.after(wait)).bets:
            by_window[window.label].append(bets)
            spreads.append(window.spread)
            weights.append(bets.bets)
    if not by_window:
        unknown = Estimate(math.nan, math.nan, math.nan)
        return Pooled(wait, 0, unknown, unknown, Spread())
    groups = [by_window[label] for label in sorted(by_window)]

    def sums(name: str, power: float = 1) -> Floats:
        return np.array([sum(getattr(each, name) ** power for each in group) for group in groups])

    counts = sums("bets")
    freedom = max(sum(max(each.days for each in group) - 1 for group in groups), 1)
    hit, gain = (
        _estimate(counts, sums(total), sums(variance), sums(variance, 0.5) ** 2, freedom)
        for total, variance in (("hits", "hits_variance"), ("total_gain", "gain_variance"))
    )
    hit = Estimate(hit.value, max(hit.low, 0.0), min(hit.high, 1.0))
    return Pooled(wait, int(counts.sum()), hit, gain, pool_spreads(spreads, weights))


def _estimate(
    counts: Floats, totals: Floats, apart: Floats, in_step: Floats, freedom: int
) -> Estimate:
    """``apart`` is each total's variance if stocks are independent, ``in_step`` if they are one."""
    from scipy.special import stdtrit

    bets = counts.sum()
    # A window with few bets counts for less than one.
    windows = bets**2 / np.sum(counts**2)
    many = windows >= _FEWEST_WINDOWS
    reach = stdtrit(freedom, 0.975) * math.sqrt((apart if many else in_step).sum()) / bets
    if many:
        from statsmodels.regression.linear_model import WLS

        # All stocks of a window are one observation, and Newey and West's errors allow for
        # dependence between windows. Each further lag costs them degrees of freedom.
        lags = int(len(counts) ** (1 / 3))
        fit = WLS(totals / counts, np.ones(len(counts)), weights=counts).fit(
            cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": True}
        )
        reach = max(reach, stdtrit(windows / (lags + 1), 0.975) * fit.bse[0])
    value = totals.sum() / bets
    return Estimate(float(value), float(value - reach), float(value + reach))
