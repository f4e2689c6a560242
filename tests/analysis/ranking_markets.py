"""Markets whose true ranks are known. Run this module for the figures in the docs.

Each market is simulated and measured once over 300 windows, and a run draws its own from those.
Its first 45 tickers are equal, and two groups of 15 after them are ever less efficient.
"""

from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from efficiency import Settings
from efficiency.analysis.ranking.order import clearly_above, rank_intervals, tiers
from efficiency.analysis.ranking.sizes import SIZES, side_by_side
from efficiency.analysis.results import Parts
from efficiency.analysis.run import analyze_prices
from efficiency.core.settings import ONE_DAY, ONE_MINUTE
from efficiency.prices.hours import TradingHours
from efficiency.prices.simulated.paths import VolatilityModel, draw_mask, quote, true_moves
from efficiency.prices.table import Prices

GROUPS = np.repeat([0, 1, 2], [45, 15, 15])
# The tick over the usual move, the spread in ticks, and the share of stale prices.
FRICTIONS = ((0.1, 0, 0), (0.15, 5, 0.03), (0.3, 3, 0.2), (1, 1, 0.2), (2, 0, 0.5))
HOURS = TradingHours("custom", 600, 130)


def _recorded(random, shocks, sigma, day, frictions):
    """The price starts anew each ``day`` steps, so that its tick keeps its size."""
    tick, bounce, stale = frictions
    moves = true_moves(shocks, VolatilityModel.GARCH, np.zeros(shocks.size, bool))[1]
    price = 100 * np.exp(np.cumsum(sigma * moves.reshape(-1, day), axis=1)).ravel()
    ticks, stale = np.array([100 * sigma * tick]), draw_mask(random, price.size, stale)
    return quote(random, price, np.array([price.size]), ticks, float(bounce), stale)


def late_market(lates, weeks, seed, frictions=FRICTIONS[:1]):
    """Days of 130 minutes, in which each ticker takes that share of the common move late."""
    random = np.random.default_rng(seed)
    days = np.busday_offset("2020-01-06", np.arange(5 * weeks)).astype("datetime64[m]")
    times = (days[:, None] + HOURS.opens + np.arange(HOURS.length)).ravel()
    common = np.sqrt(0.4) * random.standard_normal((days.size, HOURS.length))
    delay = lfilter([0, 0.25], [1, -0.75], common) - common

    def ticker(number, late):
        shocks = (common + late * delay).ravel() + np.sqrt(0.6) * random.standard_normal(times.size)
        own = frictions[number % len(frictions)]
        close = _recorded(random, shocks / shocks.std(), 0.0007, HOURS.length, own)
        return Prices(f"T{number:02}", times, close, ONE_MINUTE, HOURS, simulated=True)

    return [ticker(number, late) for number, late in enumerate(lates)]


def daily_market(correlations, years, seed, frictions=FRICTIONS[:1]):
    """Daily closes that move together, each with that autocorrelation."""
    random = np.random.default_rng(seed)
    days = np.arange("1900", str(1900 + years), dtype="datetime64[D]")
    days = days[np.is_busday(days)]
    common = np.sqrt(0.4) * random.standard_normal(days.size)

    def ticker(number, correlation):
        shocks = common + np.sqrt(0.6) * random.standard_normal(days.size)
        shocks = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], shocks)
        close = _recorded(random, shocks, 0.002, days.size, frictions[number % len(frictions)])
        return Prices(f"T{number:02}", days, close, ONE_DAY, simulated=True)

    return [ticker(number, each) for number, each in enumerate(correlations)]


def measured(by, seed, base, step, frictions):
    if by == "late_share":
        prices = late_market(base + step * GROUPS, 100, seed, frictions)
        found = analyze_prices(prices, Settings(window="week"), Parts.MARKET)
    else:
        prices = daily_market(base + step * GROUPS, 100, seed, frictions)
        found = analyze_prices(prices, Settings(), Parts.OWN_PAST)
    return side_by_side([sums for _, sums in SIZES[by](found)])


def wandering(cells, random, memory, uneven=False):
    """Add to each true size an AR(1) process that is as large as chance within a window."""
    pushes = random.standard_normal((cells.shape[1], 50 + cells.shape[2]))
    wander = lfilter([np.sqrt(1 - memory**2)], [1, -memory], pushes)[:, 50:]
    if uneven:
        wander[::9] *= 4
    return _raised(cells, wander)


def staggered(cells, random):
    """All sizes fall together by ten times chance, and half of the tickers start late."""
    count, windows = cells.shape[1:]
    starts = random.integers(0, windows, count) * (random.random(count) < 0.5)
    return _raised(cells, np.linspace(10, 0, windows)) * (np.arange(windows) >= starts[:, None])


def _raised(cells, by):
    cells = cells.copy()
    cells[0] += by * cells[1] * np.sqrt(cells[2].mean()) / cells[1].mean()
    return cells


def outcome(cells, *truths):
    """The number of tiers, and for each truth whether all the ranks' intervals hold it at once.

    Equal tickers share their ranks, so each interval must hold all the ranks of its equals.
    """
    order = np.argsort(-cells[0].sum(axis=1) / cells[1].sum(axis=1))
    above, held = clearly_above(cells[:, order]), []
    low, high = rank_intervals(above)
    for true in (truth[order] for truth in truths):
        best, worst = 1 + (true[:, None] > true).sum(0), (true[:, None] >= true).sum(0)
        held.append(((low <= best) & (worst <= high)).all())
    return max(tiers(above)), *held


CHANGES = {
    "steady": lambda cells, random: cells,
    "wandering, 50% kept": lambda cells, random: wandering(cells, random, 0.5),
    "wandering, 80% kept": lambda cells, random: wandering(cells, random, 0.8),
    "wandering unevenly": lambda cells, random: wandering(cells, random, 0.5, uneven=True),
    "staggered": staggered,
}


def figures(cells, kinds, runs=300):
    """``kinds`` counts the frictions, which make a recorded size differ from the planted one."""
    random, alike = np.random.default_rng(0), kinds * GROUPS + np.arange(GROUPS.size) % kinds
    numerator, denominator = (np.bincount(alike, each) for each in cells[:2].sum(axis=2))
    recorded = np.maximum(numerator / denominator, 0)[alike] * (kinds == 1 or GROUPS > 0)
    for (name, change), windows in product(CHANGES.items(), (1, 3, 10, 24)):
        rows = []
        for _ in range(runs):
            drawn = random.choice(cells.shape[2], windows, replace=False)
            span, order = change(cells[..., drawn], random), random.permutation(45)
            row = {
                f"false of {n}": outcome(span[:, order[:n]], GROUPS[:n])[0] > 1 for n in (2, 8, 45)
            }
            found, planted, held = outcome(span[:, 30:], GROUPS[30:], recorded[30:])
            rows.append(
                row | {"held": held, "planted held": planted, "2": found > 1, "3": found > 2}
            )
        yield {"sizes": name, "windows": windows, **pd.DataFrame(rows).mean()}


MARKETS = {
    "late_share, equal frictions": ("late_share", 0.2, 0.2, FRICTIONS[1:2]),
    "late_share, unequal frictions": ("late_share", 0.0, 0.3, FRICTIONS),
    "autocorrelation, equal frictions": ("autocorrelation", 0.1, 0.1, FRICTIONS[:1]),
    "autocorrelation, unequal frictions": ("autocorrelation", 0.0, 0.15, FRICTIONS),
}

if __name__ == "__main__":
    for name, (by, *truth) in MARKETS.items():
        cells = np.concatenate([measured(by, seed, *truth) for seed in range(3)], axis=2)
        print(name, pd.DataFrame(figures(cells, len(truth[-1]))).round(3).to_string(), sep="\n")
