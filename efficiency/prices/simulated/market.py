"""An invented market of four sectors, with a few planted spells of predictability."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from efficiency.core.arrays import Floats
from efficiency.core.settings import require_whole
from efficiency.prices.simulated.paths import draw_shocks
from efficiency.prices.simulated.planted import postponed
from efficiency.prices.simulated.stock import (
    FIRST_MONTH,
    Calendar,
    MarketModel,
    trade,
    weekday_calendar,
)
from efficiency.prices.table import Prices

# Shares of a stock's variance. The rest is its own.
_MARKET_SHARE, _SECTOR_SHARE = 0.2, 0.45
# Seeds are (seed, stream, number), so that a stock does not depend on how many others there are.
_MARKET, _SECTOR, _TRAITS, _TRADES, _SPELLS = range(5)
_STOCKS_PER_SPELL = 3
# The stock that can be made to lag has no spell of another kind.
_LAGGARD, _LATE_SHARE = 1, 0.4


class Company(NamedTuple):
    name: str
    sector: str


@dataclass(frozen=True)
class Spell:
    """From ``first`` to ``last`` (YYYY-MM), a share ``strength`` of minutes follows the rule.

    In a spell of lag, ``strength`` is the share of the common move that arrives late.
    """

    ticker: str
    first: str
    last: str
    strength: float

    def covers(self, ticker: str, month: str) -> bool:
        return ticker == self.ticker and self.first <= month <= self.last


@dataclass(frozen=True, eq=False)
class SimulatedMarket:
    prices: tuple[Prices, ...]
    companies: Mapping[str, Company]
    spells: tuple[Spell, ...]
    lags: tuple[Spell, ...] = ()


@dataclass(frozen=True)
class _Sector:
    name: str
    business: str
    words: tuple[str, ...]
    typical: MarketModel


# Two liquid sectors and two sticky ones, whose frictions fool the paper's test.
_SECTORS = (
    _Sector(
        "Energy",
        "Energy",
        ("Oak", "Elm", "Fir", "Ash", "Yew", "Pine"),
        MarketModel(sigma=0.0006, price=240, tick=0.01),
    ),
    _Sector(
        "Banks",
        "Bank",
        ("Owl", "Jay", "Wren", "Lark", "Swan", "Dove"),
        MarketModel(sigma=0.0007, price=130, tick=0.02, untraded=0.005, bounce=2),
    ),
    _Sector(
        "Metals",
        "Metals",
        ("Fox", "Elk", "Lynx", "Wolf", "Hare", "Boar"),
        MarketModel(sigma=0.0008, price=70, tick=0.15, staleness=0.1, untraded=0.01, bounce=1),
    ),
    _Sector(
        "Transport",
        "Transport",
        ("Cod", "Eel", "Pike", "Carp", "Tuna", "Ray"),
        MarketModel(sigma=0.0007, price=25, tick=0.5, staleness=0.2, untraded=0.03, bounce=1),
    ),
)


def market_companies(stocks: int = 12) -> dict[str, Company]:
    """Give the simulated market's names and sectors by ticker, in the stocks' order."""
    require_whole("The number of stocks", stocks, 1)
    return dict(map(_company, range(stocks)))


def market_spells(seed: int = 0, stocks: int = 12, months: int = 24) -> tuple[Spell, ...]:
    """List the planted spells of predictability. Every month outside them is efficient."""
    _check(seed, months)
    require_whole("The number of stocks", stocks, 1)
    return tuple(filter(None, (_spell(seed, number, months) for number in range(stocks))))


def market_lags(stocks: int = 12, months: int = 24) -> tuple[Spell, ...]:
    """List the planted lag: with ``lag``, the second stock lags in the later half of the months."""
    first, last = _month(months // 2), _month(months - 1)
    spell = Spell(_company(_LAGGARD)[0], first, last, _LATE_SHARE)
    return (spell,) if stocks > _LAGGARD else ()


def market_stock(number: int, seed: int = 0, months: int = 24, *, lag: bool = False) -> Prices:
    """Simulate ``simulated_market(seed, stocks, months).prices[number]`` without the others."""
    _check(seed, months)
    require_whole("The stock's number", number, 0)
    calendar = weekday_calendar(months)
    market = _factor(seed, _MARKET, 0, calendar, _MARKET_SHARE)
    common = market + _factor(seed, _SECTOR, number % len(_SECTORS), calendar, _SECTOR_SHARE)
    random = np.random.default_rng([seed, _TRADES, number])
    shocks = draw_shocks(random, len(common))
    shocks *= math.sqrt(1 - _MARKET_SHARE - _SECTOR_SHARE)
    shocks += common
    if lag and number == _LAGGARD:
        shocks += _strengths(market_lags(months=months)[0], calendar) * postponed(common)
    spell = _spell(seed, number, months)
    planted = _strengths(spell, calendar) if spell else 0.0
    return trade(
        _model(seed, number), calendar, shocks, random, _company(number)[0], planted
    ).prices


def simulated_market(
    seed: int = 0, stocks: int = 12, months: int = 24, *, lag: bool = False
) -> SimulatedMarket:
    """Simulate one-minute prices in sectors, with real frictions and a few planted patterns.

    Parameters
    ----------
    seed
        The same one gives the same market.
    stocks, months
        Its size. It starts in January 2020, and keeps Moscow's hours.
    lag
        True makes one stock follow the others late, and leaves their prices as they are.

    Returns
    -------
    SimulatedMarket
        The ``prices``, their ``companies``, and the planted ``spells`` and ``lags``.
    """
    spells, companies = market_spells(seed, stocks, months), market_companies(stocks)
    prices = tuple(market_stock(number, seed, months, lag=lag) for number in range(stocks))
    return SimulatedMarket(prices, companies, spells, market_lags(stocks, months) if lag else ())


def _check(seed: int, months: int) -> None:
    require_whole("The seed", seed, 0)
    require_whole("The number of months", months, 1)


def _company(number: int) -> tuple[str, Company]:
    rank, position = divmod(number, len(_SECTORS))
    sector = _SECTORS[position]
    lap, place = divmod(rank, len(sector.words))
    word = sector.words[place] + (str(lap + 1) if lap else "")
    return f"SIM-{word.upper()}", Company(f"{word} {sector.business}", sector.name)


def _month(number: int) -> str:
    return str(FIRST_MONTH + np.timedelta64(number, "M"))


def _spell(seed: int, number: int, months: int) -> Spell | None:
    if number % _STOCKS_PER_SPELL:
        return None
    random = np.random.default_rng([seed, _SPELLS, number])
    length = min(int(random.integers(2, 5)), math.ceil(months / 4))
    first = int(random.integers(months - length + 1))
    strength = float(random.choice([0.2, 0.25, 0.3]))
    return Spell(_company(number)[0], _month(first), _month(first + length - 1), strength)


def _factor(seed: int, stream: int, number: int, calendar: Calendar, share: float) -> Floats:
    shocks = draw_shocks(np.random.default_rng([seed, stream, number]), len(calendar.times))
    shocks *= math.sqrt(share)
    return shocks


def _model(seed: int, number: int) -> MarketModel:
    typical = _SECTORS[number % len(_SECTORS)].typical
    sigma, price, friction = np.random.default_rng([seed, _TRAITS, number]).uniform(-1, 1, 3)
    return replace(
        typical,
        sigma=typical.sigma * 1.2**sigma,
        price=typical.price * 2**price,
        tick=typical.tick * 1.2**friction,
        staleness=typical.staleness * 1.2**friction,
    )


def _strengths(spell: Spell, calendar: Calendar) -> Floats:
    """The spell's strength in each minute."""
    months = FIRST_MONTH + np.arange(len(calendar.lengths)).astype("timedelta64[M]")
    inside = [spell.covers(spell.ticker, str(month)) for month in months]
    return np.repeat(np.multiply(inside, spell.strength), calendar.lengths)
