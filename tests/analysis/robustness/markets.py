"""False findings and power, by simulation: python -m tests.analysis.robustness.markets RUNS"""

import sys
from collections import Counter

import numpy as np

import efficiency
from efficiency.analysis.validation.cases import EFFICIENT, EFFICIENT_DAYS
from efficiency.prices.hours import MOEX
from efficiency.prices.simulated.daily import daily_prices
from efficiency.prices.simulated.planted import late_share, simulate_group
from efficiency.prices.simulated.stock import trade, weekday_calendar


def efficient_minutes(model, seed):
    return [each.prices for each in simulate_group(model, [model] * 2, late_share(0), 3, seed)]


def efficient_days(model, seed):
    return [daily_prices(model, 30, 3 * seed + n, f"SIM-{n}") for n in range(3)]


def planted_at(minutes, model, seed, months=6, share=0.3):
    """In that share of the bars of so many minutes, the sign is the product of the last two."""
    calendar, random = weekday_calendar(months), np.random.default_rng(seed)
    shocks, signs = random.standard_normal(calendar.times.size), [1, 1]
    for day in shocks.reshape(-1, MOEX.length):
        for bar in np.split(day, range(minutes, MOEX.length, minutes)):
            if random.random() < share:
                bar *= signs[-1] * signs[-2] * np.sign(bar.sum())
            signs.append(np.sign(bar.sum()))
    return trade(model, calendar, shocks, random, "SIM", 0).prices


def seen_at(prices, **lengths):
    table = efficiency.robustness(prices, twins=0, jobs=1, **lengths).table()
    return tuple(table.loc[table["pattern"] == "seen", "bar"].unique())


def rolled_alarms(prices, window, step):
    found = efficiency.analyze(prices, efficiency.Settings(window=window), step=step, jobs=1)
    return Counter(found.table()["verdict"])


if __name__ == "__main__":
    runs = int(sys.argv[1])
    for make, markets in ((efficient_minutes, EFFICIENT), (efficient_days, EFFICIENT_DAYS)):
        for place, (name, model) in enumerate(markets.items()):
            seeds = range(place * runs, (place + 1) * runs)
            print(name, Counter(seen_at(make(model, seed)) for seed in seeds), flush=True)
    for make, markets, *lengths in (
        (efficient_minutes, EFFICIENT, "1mo", "1w"),
        (efficient_days, EFFICIENT_DAYS, "5y", "1y"),
    ):
        made = (make(model, seed) for seed, model in enumerate(3 * [*markets.values()]))
        print(*lengths, sum((rolled_alarms(each, *lengths) for each in made), Counter()))
    for minutes in (1, 5, 30):
        for name in ("tick 0.15σ", "like ROSN"):
            found = (seen_at(planted_at(minutes, EFFICIENT[name], seed)) for seed in range(runs))
            print(minutes, name, Counter(found), flush=True)
