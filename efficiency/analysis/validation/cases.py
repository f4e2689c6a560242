"""The simulated cases that ``validate`` runs, whose truth is known."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from efficiency.analysis.columns import Row
from efficiency.analysis.forecast.response import FIRST_HORIZONS
from efficiency.analysis.validation.planted_rules import Rule, prices_with_rule
from efficiency.core.arrays import Floats
from efficiency.core.settings import DAYS, Period
from efficiency.prices.hours import MOEX
from efficiency.prices.simulated import MarketModel, VolatilityModel
from efficiency.prices.simulated.daily import DailyModel, daily_prices
from efficiency.prices.simulated.planted import (
    COMMON_SHARE,
    Delay,
    late_share,
    postponed,
    simulate_group,
    simulate_swing,
)
from efficiency.prices.table import Prices

# A stock's first year has MA(1) and its second the order by BIC, so both are put to the test.
MONTHS_PER_STOCK = 24
YEARS_PER_STOCK = 20
_PLAIN = "tick 0.15σ"
LATE_SHARE = 0.4
_DAYS_FOR_THE_TRUTH = 2000

# Unless a name says otherwise: GARCH, an intraday pattern, and a tick of 0.15 σ.
EFFICIENT = {
    "no friction, constant volatility": MarketModel(tick=0, volatility=VolatilityModel.CONSTANT),
    "no friction": MarketModel(tick=0),
    "no friction, ARCH": MarketModel(tick=0, volatility=VolatilityModel.ARCH),
    "no friction, heavy tails": MarketModel(tick=0, heavy_tails=True),
    "tick 0.15σ": MarketModel(),
    "tick 0.5σ": MarketModel(tick=0.5),
    "tick 1σ": MarketModel(tick=1),
    "tick 2σ": MarketModel(tick=2),
    "10% stale": MarketModel(staleness=0.1),
    "30% stale": MarketModel(staleness=0.3),
    "50% stale": MarketModel(staleness=0.5),
    "tick 0.7σ, 20% stale": MarketModel(tick=0.7, staleness=0.2),
    "tick 2σ, 50% stale": MarketModel(tick=2, staleness=0.5),
    "bounce 1 tick": MarketModel(bounce=1),
    "bounce 5 ticks": MarketModel(bounce=5),
    "tick 0.5σ, bounce 3 ticks": MarketModel(tick=0.5, bounce=3),
    "tick 1σ, bounce 1 tick, 20% stale": MarketModel(tick=1, bounce=1, staleness=0.2),
    "tick 2σ, bounce 5 ticks": MarketModel(tick=2, bounce=5),
    "tick 0.5σ, bounce 2 ticks, 30% stale, 20% untraded, heavy tails": MarketModel(
        tick=0.5, bounce=2, staleness=0.3, untraded=0.2, heavy_tails=True
    ),
    # The median month of each from January to October 2015, by ``twins.estimate_traits``.
    "like GAZP": MarketModel(tick=0.11, bounce=6.2, staleness=0.03),
    "like ROSN": MarketModel(tick=0.27, bounce=3.4, staleness=0.08, untraded=0.04),
    "like AFLT": MarketModel(tick=0.29, bounce=3.4, staleness=0.18, untraded=0.21),
}
_PLANTED_IN = (
    ("tick 0.15σ", 0.05),
    ("tick 0.15σ", 0.1),
    ("tick 0.15σ", 0.2),
    ("no friction, heavy tails", 0.2),
    ("tick 1σ", 0.2),
    ("tick 2σ", 0.2),
    ("30% stale", 0.2),
    ("50% stale", 0.2),
    ("bounce 5 ticks", 0.2),
    ("tick 0.5σ, bounce 3 ticks", 0.2),
    ("tick 1σ, bounce 1 tick, 20% stale", 0.2),
    ("like GAZP", 0.2),
    ("like ROSN", 0.2),
    ("like AFLT", 0.2),
)
_OTHER_RULES_IN = (_PLAIN, "like GAZP", "like ROSN", "like AFLT")
_USUAL_RULE, *_OTHER_RULES = Rule
# The model, the swing's strength and its fade. The first is the one that the trader must beat.
_SWINGS = {
    "swing": (MarketModel(), 1.25, 0.15),
    "swing, a spread of 3 ticks": (MarketModel(bounce=3), 1.25, 0.15),
    "swing, like AFLT": (EFFICIENT["like AFLT"], 1.25, 0.15),
    "swing, 60% as strong": (MarketModel(), 0.75, 0.15),
    "swing, fading 5% a minute": (MarketModel(), 1.25, 0.05),
    "swing, fading 30% a minute": (MarketModel(), 1.25, 0.3),
}
# Unless a name says otherwise: heavy tails, a drift, and volatility that rises most after falls.
EFFICIENT_DAYS = {
    "constant volatility": DailyModel(garch=(0, 0, 0)),
    "symmetric GARCH": DailyModel(garch=(0.08, 0, 0.9)),
    "asymmetric GARCH": DailyModel(),
    "strongly asymmetric GARCH": DailyModel(garch=(0, 0.2, 0.88), heavy_tails=False),
    "tick 0.1σ": DailyModel(tick=0.1),
    "tick 0.25σ": DailyModel(tick=0.25),
    "tick 0.5σ": DailyModel(tick=0.5),
    "tick 1σ": DailyModel(tick=1),
    "10% stale": DailyModel(staleness=0.1),
    "tick 0.25σ, 10% stale": DailyModel(tick=0.25, staleness=0.1),
}


def _one_leader(common: Floats, companions: Sequence[Floats]) -> Floats:
    """As much arrives late as in the usual form, but it is one companion's own news."""
    news = companions[0] * (common.std() / companions[0].std())
    return LATE_SHARE * (news + postponed(news))


def _after_large_moves(common: Floats, companions: Sequence[Floats]) -> Floats:
    return LATE_SHARE * postponed(common * (np.abs(common) > 2 * common.std()))


def _arriving(weights: Floats) -> Delay:
    return lambda common, companions: LATE_SHARE * postponed(common, weights)


FORMS: Mapping[str, Delay] = {
    "none": late_share(0),
    "40%": late_share(LATE_SHARE),
    "20%": late_share(0.2),
    "10%": late_share(0.1),
    "40%, from one leader": _one_leader,
    "40%, after large moves only": _after_large_moves,
    "40%, spread over ten minutes": _arriving(np.full(10, 0.1)),
    "40%, exactly ten minutes late": _arriving(np.eye(10)[-1]),
    "40%, exactly one minute late": _arriving(np.ones(1)),
}


def true_late_share(delay: Delay) -> float:
    """Of a price that changes every minute, from the true moves' covariances at each lag."""
    shocks = np.random.default_rng(0).standard_normal((5, _DAYS_FOR_THE_TRUTH * MOEX.length))
    common, theirs = np.sqrt(COMMON_SHARE) * shocks[0], np.sqrt(1 - COMMON_SHARE) * shocks[1:]
    signal, added = (common + theirs).sum(axis=0), delay(common, list(theirs))
    links = [signal[: signal.size - lag] @ added[lag:] for lag in range(FIRST_HORIZONS[-1] + 2)]
    links[0] += signal @ common
    return round(float(sum(links[2:]) / sum(links)), 2) + 0.0


class Case(NamedTuple):
    """``simulate`` takes a seed, and gives the stock to be judged and then any others."""

    labels: Row
    simulate: Callable[[int], Sequence[Prices]]
    window: Period = Period.MONTH


def alone(market: str, planted: float = 0.0, rule: Rule = _USUAL_RULE) -> Case:
    """One stock, which follows the rule in the share ``planted`` of its minutes."""
    model = replace(EFFICIENT[market], planted=planted)
    labels = {"market": market, "planted": planted, "rule": rule.value if planted else "none"}
    return Case(labels, lambda seed: [prices_with_rule(model, rule, MONTHS_PER_STOCK, seed)])


def among_others(market: str, late: str) -> Case:
    """A stock with four efficient companions, whose common move it takes in one of ``FORMS``."""
    model = EFFICIENT[market]
    # Two companions share the stock's frictions. Two are liquid, and so seem to move before it.
    companions = (model, model, MarketModel(), MarketModel())
    group = partial(simulate_group, model, companions, FORMS[late], MONTHS_PER_STOCK)
    return Case({"market": market, "late": late}, lambda seed: [s.prices for s in group(seed)])


def swinging(market: str) -> Case:
    """A stock whose price overshoots and falls back, so that trading on it should pay."""
    model, strength, fade = _SWINGS[market]

    def simulate(seed: int) -> list[Prices]:
        prices = simulate_swing(model, MONTHS_PER_STOCK, seed, strength, fade).prices
        # Closes alone cannot tell a swing from a spread. Rounding to the tick costs one.
        quotes = np.full(prices.close.size, max(model.bounce, 1) * model.tick * model.sigma)
        return [replace(prices, quoted_spread=quotes)]

    return Case({"market": market}, simulate)


def daily(market: str, correlation: float = 0.0, window: Period = Period.YEAR) -> Case:
    """One stock's daily prices, with that correlation between neighbouring returns."""
    model = replace(EFFICIENT_DAYS[market], correlation=correlation)
    labels = {"market": market, "correlation": correlation, "window": str(window)}
    return Case(labels, lambda seed: [daily_prices(model, YEARS_PER_STOCK, seed)], window)


# A case's place in its list goes into its seeds, so a new one belongs at the end.
CASES = {
    "alone": [
        *map(alone, EFFICIENT),
        *(alone(market, share) for market, share in _PLANTED_IN),
        *(alone(market, 0.2, rule) for rule in _OTHER_RULES for market in _OTHER_RULES_IN),
    ],
    "lag": [
        *(among_others(market, late) for late in ("none", "40%") for market in EFFICIENT),
        *(among_others(_PLAIN, late) for late in list(FORMS)[2:]),
    ],
    "swing": [*map(swinging, _SWINGS)],
    **{
        str(window): [
            *(daily(market, window=window) for market in EFFICIENT_DAYS),
            *(daily("asymmetric GARCH", each, window) for each in (0.05, 0.1, 0.2, 0.3)),
        ]
        for window in DAYS.windows
    },
}
