"""Efficient markets by the second, the week and the month.

``python -m tests.method.verdict.other_bars WEEKS DECADES`` counts the false alarms.
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from efficiency.analysis.hypotheses import OVERALL
from efficiency.analysis.results import Parts
from efficiency.analysis.run import analyze_prices
from efficiency.core.messages import Note
from efficiency.core.settings import ONE_MONTH, ONE_SECOND, ONE_WEEK, Settings
from efficiency.method.others.lag import trade_returns
from efficiency.method.others.market_sum import Basis, Contribution, MarketSum
from efficiency.method.verdict.predictability import joined, judge, own_past
from efficiency.prices.hours import parse_hours
from efficiency.prices.table import Prices

_SIGMA, _STOCKS, _INSTANTS = 6e-5, 5, 4


@dataclass(frozen=True)
class Seconds:
    """``rates`` are the trades a second of the thinnest and the busiest stock.

    ``tick`` and ``spread`` are in usual moves of a second, and ``run`` is the mean number of
    trades in a row on one side. Orders that are ``split`` give runs with a heavy tail.
    """

    rates: tuple[float, float]
    tick: float
    spread: float = 0
    run: float = 2
    split: bool = False


SECONDS = {
    "No friction": Seconds((9, 9), 0.001),
    "Thin: 0.02 to 0.5 trades a second": Seconds((0.02, 0.5), 0.001),
    "Thin, tick 1σ, spread 3σ": Seconds((0.02, 0.5), 1, 3),
    "Tick 3σ, no bounce": Seconds((0.1, 2), 3),
    "Tick 10σ, no bounce": Seconds((0.1, 2), 10),
    "Tick 10σ, bounce": Seconds((0.1, 2), 10, 1),
    "Tick 10σ, runs of 20 trades": Seconds((0.1, 2), 10, 1, 20),
    "Tick 1σ, spread 3σ, runs of 20": Seconds((0.1, 2), 1, 3, 20),
    "Tick 1σ, spread 3σ, split orders": Seconds((0.1, 2), 1, 3, split=True),
}


def _swings(random, size, life, spread):
    keep = 1 - 1 / life
    return np.exp(spread * lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.normal(size=size)))


def by_second(model, seed, hours="09:30-16:00"):
    """A week of five stocks. Trades come at any instant, and faster when the price moves more."""
    random, hours = np.random.default_rng(seed), parse_hours(hours)
    day = np.arange(60 * hours.length)
    times = np.datetime64("2021-03-01T00:00:00") + 60 * hours.opens + day
    times = (times + 86_400 * np.arange(5)[:, None]).ravel()
    pace = np.tile(0.7 + 3.6 * (day / day.size - 0.5) ** 2, 5) * _swings(
        random, times.size, 600, 0.4
    )
    size = _SIGMA * np.repeat(pace, _INSTANTS) / np.sqrt(2 * _INSTANTS)
    market, stocks = random.standard_t(8, size.size), []
    for number, rate in enumerate(np.geomspace(*model.rates, _STOCKS)):
        true = 100 * np.exp(np.cumsum(size * (market + random.standard_normal(size.size))))
        chance = -np.expm1(-rate * pace / _INSTANTS)
        at = np.flatnonzero(random.random(size.size) < np.repeat(chance, _INSTANTS))
        tick = 100 * _SIGMA * model.tick
        ticks = true[at] / tick + random.random()
        if model.spread:
            runs = random.geometric(1 / model.run, at.size)
            if model.split:
                runs = random.zipf(2.2, at.size).clip(max=5000)
            turns = np.zeros(at.size, int)
            ends = np.cumsum(runs)
            turns[ends[ends < at.size]] = 1
            side = 1 - 2 * (np.cumsum(turns) % 2)
            ticks = side * np.ceil(side * ticks + model.spread / model.tick / 2)
        last = np.diff(at // _INSTANTS, append=-1) != 0
        own, close = times[at[last] // _INSTANTS], tick * np.rint(ticks[last])
        stocks.append(Prices(f"SIM-{number}", own, close, ONE_SECOND, hours, simulated=True))
    return stocks


@dataclass(frozen=True)
class Closes:
    """``garch`` is as in ``DailyModel``, and ``drift`` is a year's, beside a volatility of 20%.

    ``skew`` is that of the shocks, and ``premium`` makes the drift grow with the variance.
    """

    garch: tuple[float, float, float] = (0, 0, 0)
    drift: float = 0
    skew: float = 0
    premium: bool = False


CLOSES = {
    "Constant volatility": Closes(),
    "GARCH, drift 10%": Closes((0.12, 0, 0.83), 0.1),
    "Asymmetric GARCH, drift 10%, skew −1": Closes((0.02, 0.2, 0.83), 0.1, -1),
    "The same, drift 30%, skew −2": Closes((0.02, 0.2, 0.83), 0.3, -2),
    "GARCH, drift 30%, skew 2": Closes((0.12, 0, 0.83), 0.3, 2),
    "Asymmetric GARCH, drift by variance": Closes((0.02, 0.2, 0.83), 0.1, -1, premium=True),
}


def closes(model, bar, seed):
    """Ten decades of one stock."""
    random, a_year = np.random.default_rng(seed), 52 if bar == ONE_WEEK else 12
    dates = pd.date_range("1920", "2019-12-31", freq="W-FRI" if bar == ONE_WEEK else "BME")
    shocks = random.standard_normal(dates.size)
    if model.skew:
        shape = 4 / model.skew**2
        shocks = (random.gamma(shape, size=dates.size) - shape) * model.skew / 2
    (last, fall, memory), variance, moves = model.garch, 1.0, []
    for shock in shocks.tolist():
        news = variance**0.5 * shock
        drift = model.drift * (variance if model.premium else 1) / a_year
        moves.append(drift + 0.2 * news / a_year**0.5)
        weight = last + fall * (news < 0)
        variance = min(1 - last - fall / 2 - memory + weight * news**2 + memory * variance, 25)
    return Prices(f"SIM-{seed}", dates, 100 * np.exp(np.cumsum(moves)), bar, simulated=True)


def scores_by_second(stocks):
    """Each stock's scores from its own past and from the others', without the rest of a run."""
    market = MarketSum(basis := Basis(ONE_SECOND, weekends=False, utc=False))
    every = [*map(basis.moves, stocks)]
    for moves in every:
        market = market.plus(Contribution.of(moves, basis))
    for moves in every:
        ((_, returns),) = trade_returns(moves, Settings().window)
        yield own_past(returns.sample), returns.against(market.others(moves)[0])


def alarms_by_second(model, weeks, **more):
    """The verdict on each stock's weeks, and on all of them together."""
    markets = [[*scores_by_second(by_second(model, seed, **more))] for seed in range(weeks)]
    each = [judge(*scores).rejected for market in markets for scores in market]
    stocks = (zip(*stock, strict=True) for stock in zip(*markets, strict=True))
    spans = [judge(joined(own), joined(others)).rejected for own, others in stocks]
    alone = sum(isinstance(others, Note) for market in markets for _, others in market)
    return each, spans, alone


def decades(model, bar, centuries):
    stocks = [closes(model, bar, seed) for seed in range(centuries)]
    return analyze_prices(stocks, Settings(), Parts.OWN_PAST).windows


if __name__ == "__main__":
    weeks, count = map(int, sys.argv[1:])
    for name, model in SECONDS.items() if weeks else ():
        each, spans, alone = alarms_by_second(model, weeks)
        said = f"{each.count(True)} of {len(each) - each.count(None)} weeks"
        print(f"{name}; {said}; {sum(spans)} of {len(spans)} spans; {alone} without the others")
    for name, model in CLOSES.items() if count else ():
        for bar in (ONE_WEEK, ONE_MONTH):
            found = decades(model, bar, count // 10)
            print(f"{name}; {bar}; {OVERALL.rejects(found).sum()} of {OVERALL.judges(found).sum()}")
