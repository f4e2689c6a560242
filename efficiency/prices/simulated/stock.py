"""One simulated stock and its model, on Moscow's hours and on weekdays from January 2020."""

from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from efficiency.core.arrays import Floats, Ints, Times, frozen
from efficiency.core.errors import SettingsError
from efficiency.core.settings import choice, require_whole
from efficiency.prices.hours import MOEX
from efficiency.prices.simulated.paths import (
    FINEST_TICK,
    VolatilityModel,
    draw_mask,
    draw_shocks,
    quote,
    round_tick,
    true_moves,
)
from efficiency.prices.table import Prices

_RANGES = {
    "sigma": (1e-6, 0.01),
    "price": (1e-3, 1e6),
    "tick": (0, 10),
    "staleness": (0, 0.95),
    "untraded": (0, 0.95),
    "bounce": (0, 10),
    "planted": (0, 1),
    "drift": (-0.05, 0.05),
}

FIRST_MONTH = np.datetime64("2020-01")
# Past this factor from the first price, prices and ticks lose their digits.
_FARTHEST_PRICE = 1e9


@dataclass(frozen=True, kw_only=True)
class MarketModel:
    """A true price that nobody can predict unless ``planted`` is set, seen through frictions.

    volatility: "constant", "arch" or "garch".
    heavy_tails: Student's t shocks with 4 degrees of freedom instead of Gaussian ones.
    sigma: the typical size of a one-minute log return.
    price: the first price.
    tick: the price step as a multiple of sigma × price. Each month it is set anew from the price
        and snapped to a round decimal, so the ratio holds in long runs. 0 gives the finest, 0.001.
    staleness: the share of minutes that repeat the last price.
    untraded: the share of minutes without a trade.
    bounce: the spread between bid and ask in ticks. Each trade takes either side at random.
    planted: the share of minutes whose sign is the product of the two signs before it.
    intraday: larger moves at the open and the close than at midday.
    drift: the mean log return of a minute, as a multiple of sigma.
    """

    volatility: VolatilityModel = VolatilityModel.GARCH
    heavy_tails: bool = False
    sigma: float = 0.0007
    price: float = 100.0
    tick: float = 0.15
    staleness: float = 0.0
    untraded: float = 0.0
    bounce: float = 0.0
    planted: float = 0.0
    intraday: bool = True
    drift: float = 0.0

    def __post_init__(self) -> None:
        volatility = choice(VolatilityModel, self.volatility, "volatility")
        object.__setattr__(self, "volatility", volatility)
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if not (isinstance(value, Real) and low <= float(value) <= high):
                raise SettingsError(f"{name} must be from {low:g} to {high:g}, not {value!r}.")
        if self.tick * max(self.bounce, 1) * self.sigma > 0.1:
            raise SettingsError("The tick and the spread must stay below a tenth of the price.")


@dataclass(frozen=True, eq=False)
class Calendar:
    """Every minute of trading, and how many of them each month has."""

    times: Times
    lengths: Ints


@dataclass(frozen=True, eq=False)
class SimulatedPrices:
    """Simulated prices, with the true σ of each bar's log return as ``sigma``.

    It includes the intraday pattern, so it is what σ̄·ξ estimates. ``ticks`` has one per month.
    """

    model: MarketModel
    prices: Prices
    sigma: Floats = field(repr=False)
    ticks: Floats = field(repr=False)


def weekday_calendar(months: int) -> Calendar:
    require_whole("The number of months", months, 1)
    edges = (FIRST_MONTH + np.arange(months + 1).astype("timedelta64[M]")).astype("datetime64[D]")
    days = np.arange(edges[0], edges[-1])
    openings = days[np.is_busday(days)].astype("datetime64[m]").view(np.int64) + MOEX.opens
    times = (60 * openings[:, None] + 60 * np.arange(MOEX.length)).ravel().view("datetime64[s]")
    return Calendar(times, np.busday_count(edges[:-1], edges[1:]) * MOEX.length)


def intraday_pattern() -> Floats:
    """Shape a busy open, a quiet midday and a livelier close, with a mean square of 1."""
    minute = np.arange(MOEX.length)
    shape = 1 + 1.2 * np.exp(-minute / 45) + 0.5 * np.exp(-minute[::-1] / 70)
    return shape / np.sqrt(np.mean(shape**2))


def simulate_prices(
    model: MarketModel, months: int = 12, seed: int = 0, ticker: str = "SIM"
) -> SimulatedPrices:
    """Simulate ``months`` whole months of one-minute bars."""
    require_whole("The seed", seed, 0)
    calendar = weekday_calendar(months)
    random = np.random.default_rng(seed)
    shocks = draw_shocks(random, len(calendar.times), model.heavy_tails)
    return trade(model, calendar, shocks, random, ticker, model.planted)


def trade(
    model: MarketModel,
    calendar: Calendar,
    shocks: Floats,
    random: np.random.Generator,
    ticker: str,
    planted: float | Floats,
) -> SimulatedPrices:
    """Turn shocks into recorded prices. ``planted`` may differ from minute to minute."""
    count = len(shocks)
    # With a stream for each friction, changing one of them leaves the others' draws alone.
    for_rule, for_sides, for_staleness, for_trades = random.spawn(4)
    sigma, moves = true_moves(shocks, model.volatility, draw_mask(for_rule, count, planted))
    day = model.sigma * (intraday_pattern() if model.intraday else np.ones(MOEX.length))
    for values in (sigma, moves):
        values.reshape(-1, MOEX.length)[:] *= day
    moves += model.drift * model.sigma
    path = np.cumsum(moves, out=moves)
    if max(path.max(), -path.min()) > np.log(_FARTHEST_PRICE):
        raise SettingsError(
            "The simulated price moves by a factor of more than a billion. "
            "Choose fewer months, or a smaller sigma or drift."
        )
    true_price = np.exp(path, out=path)
    true_price *= model.price

    openings = true_price[np.cumsum(calendar.lengths) - calendar.lengths]
    ticks = round_tick(max(model.tick, FINEST_TICK) * model.sigma * openings)
    stale = draw_mask(for_staleness, count, model.staleness)
    traded = ~draw_mask(for_trades, count, model.untraded)
    # A stale price repeats the last trade, not a quote that nobody saw.
    close = quote(for_sides, true_price, calendar.lengths, ticks, model.bounce, stale | ~traded)
    kept = traded if model.untraded else slice(None)
    prices = Prices(ticker, calendar.times[kept], close[kept], simulated=True)
    return SimulatedPrices(model, prices, frozen(sigma[kept]), frozen(ticks))
