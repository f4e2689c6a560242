"""A market by the second, whose stocks trade at any moment and may take a common move late."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from efficiency.core.settings import ONE_SECOND
from efficiency.prices.hours import TradingHours
from efficiency.prices.table import Prices

_HOURS = TradingHours("custom", 570, 390)
_A_DAY = 60 * _HOURS.length
# A second's last trade comes at the end of one of so many parts of it.
_PARTS = 4
_SIGMA, _PRICE = 1e-4, 100.0
_COMMON_SHARE = 0.4


@dataclass(frozen=True)
class Trading:
    """A stock's frictions.

    traded: the share of seconds with a trade.
    tick: the price step as a multiple of a second's σ.
    spread: between bid and ask, in ticks.
    same_side: the chance that a trade takes the side of the one before.
    """

    traded: float
    tick: float
    spread: float
    same_side: float = 0.5


def simulate_seconds(
    stocks: Sequence[Trading], days: int, seed: int, late: float = 0.0, half_life: float = 1.0
) -> list[Prices]:
    """Every stock takes the share ``late`` of the common move with that half-life in seconds."""
    from scipy.signal import lfilter

    random, count = np.random.default_rng(seed), days * _A_DAY
    dates = np.busday_offset([date(2020, 3, 2)], np.arange(days)).astype("datetime64[s]")
    times = (dates[:, None] + 60 * _HOURS.opens + np.arange(_A_DAY)).ravel()
    # Volatility is high at the open, and wanders from minute to minute.
    wandering = lfilter([0.06], [1, -0.98], random.standard_normal(count // 60))
    opening = np.tile(1 + np.exp(-np.arange(_HOURS.length) / 30), days)
    sigma = np.repeat(_SIGMA * 0.85 * opening * np.exp(wandering), 60)
    news = random.standard_normal((count, _PARTS)) * sigma[:, None]
    news = math.sqrt(_COMMON_SHARE / _PARTS) * news.ravel()
    left = 0.5 ** (1 / (half_life * _PARTS))
    common = np.cumsum((1 - late) * news + late * lfilter([0, 1 - left], [1, -left], news))

    def stock(number: int, trading: Trading) -> Prices:
        rate = -math.log1p(-trading.traded)
        age = random.exponential(1 / rate, count)
        seconds = np.flatnonzero(age < 1)
        moments = _PARTS * seconds + (_PARTS * (1 - age[seconds])).astype(int).clip(max=_PARTS - 1)
        variances = np.diff(np.cumsum(sigma**2)[seconds], prepend=0) * (1 - _COMMON_SHARE)
        own = np.cumsum(np.sqrt(variances) * random.standard_normal(seconds.size))
        turns = np.cumsum(random.random(seconds.size) > trading.same_side)
        tick = trading.tick * _SIGMA * _PRICE
        price = _PRICE * np.exp(common[moments] + own) + (turns % 2 - 0.5) * trading.spread * tick
        return Prices(
            f"SIM-{number}",
            times[seconds],
            np.rint(price / tick) * tick,
            ONE_SECOND,
            _HOURS,
            simulated=True,
        )

    return [stock(*each) for each in enumerate(stocks)]
