"""Markets whose true ranks are known. ``python -m tests.analysis.ranking_markets RUNS [CASE...]``.

All tickers share 40% of their variance and their wild days.
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from efficiency import Settings
from efficiency.analysis.ranking.run import HALVES
from efficiency.analysis.results import Parts
from efficiency.analysis.run import analyze_prices
from efficiency.core.settings import ONE_DAY, ONE_MINUTE
from efficiency.present.ranking import ranking_of
from efficiency.prices.hours import TradingHours
from efficiency.prices.simulated.paths import draw_mask, quote
from efficiency.prices.table import Prices

# The tick over the usual move, the spread in ticks, and the share of stale prices.
UNEQUAL = ((0.1, 0, 0), (0.15, 5, 0.03), (0.3, 3, 0.2), (1, 1, 0.2), (2, 0, 0.5))
HOURS = TradingHours("custom", 600, 130)


class Market(NamedTuple):
    """``sizes`` are late shares in minutes, and autocorrelations in days.

    windows: weeks of minutes, or years of days.
    staggered: half of the tickers start late.
    fading: all sizes fall from twice their level to nothing.
    spells: each size wanders by so much, and keeps half of that from one window to the next.
    """

    minutes: bool
    sizes: tuple[float, ...]
    windows: int = 8
    frictions: tuple = UNEQUAL[:1]
    staggered: bool = False
    fading: bool = False
    spells: float = 0.0

    def prices(self, seed):
        random, bars = np.random.default_rng(seed), HOURS.length if self.minutes else 1
        days = np.busday_offset(
            "2001-01-01", np.arange(self.windows * (5 if self.minutes else 260))
        )
        times = (days[:, None] + np.timedelta64(1, "m") * (HOURS.opens + np.arange(bars))).ravel()
        wild = np.exp(lfilter([0.2], [1, -0.9], random.standard_normal(days.size))).repeat(bars)
        common, found = np.sqrt(0.4) * wild * random.standard_normal(times.size), []
        for number, size in enumerate(self.sizes):
            own = np.sqrt(0.6) * wild * random.standard_normal(times.size)
            spells = lfilter([0.87], [1, -0.5], random.standard_normal(10 + self.windows))[10:]
            level = size * (np.linspace(2, 0, times.size) if self.fading else 1)
            level += self.spells * spells.repeat(times.size // self.windows)
            if self.minutes:
                moves = own + common + level * (lfilter([0, 0.25], [1, -0.75], common) - common)
            else:
                moves = own + common + level * np.r_[0, (own + common)[:-1]]
            close = _recorded(random, moves, self.frictions[number % len(self.frictions)])
            start = bars * random.integers(days.size * 3 // 4) * (self.staggered and number % 2)
            clock = (ONE_MINUTE, HOURS) if self.minutes else (ONE_DAY,)
            stamps = times if self.minutes else days
            found.append(
                Prices(f"T{number:02}", stamps[start:], close[start:], *clock, simulated=True)
            )
        return found

    def results(self, seed):
        if self.minutes:
            return analyze_prices(self.prices(seed), Settings(window="week"), Parts.RESPONSE)
        return analyze_prices(self.prices(seed), Settings(), Parts.OWN_PAST)

    def outcome(self, seed):
        """Equal tickers share their ranks, so each range must hold all the ranks of its equals."""
        found = ranking_of(self.results(seed), None)
        places = found.places.astype(int)
        true = np.array(self.sizes)[[int(ticker[1:]) for ticker in places.index]]
        best, worst = 1 + (true[:, None] < true).sum(1), (true[:, None] <= true).sum(1)
        return {
            "several_tiers": places["tier"].max() > 1,
            "three_tiers": places["tier"].max() > 2,
            "all_held": ((places["rank_low"] <= best) & (worst <= places["rank_high"])).all(),
            "lasted": found.relations[HALVES].correlation.low > 0,
        }


def _recorded(random, moves, frictions):
    tick, bounce, stale = frictions
    price, sigma = 100 * np.exp(np.cumsum(0.0007 * moves)), 0.07
    mask = draw_mask(random, price.size, stale)
    return quote(
        random, price, np.array([price.size]), np.array([sigma * tick]), float(bounce), mask
    )


def cases(minutes, step):
    tiers = (0.0,) * 4 + (step,) * 4 + (2 * step,) * 4
    return {
        "efficient": Market(minutes, (0.0,) * 12, frictions=UNEQUAL, staggered=True),
        "long": Market(minutes, (0.0,) * 10, windows=40, frictions=UNEQUAL),
        "equal": Market(minutes, (step,) * 12, staggered=True),
        "two": Market(minutes, (step,) * 2),
        "short": Market(minutes, (2 * step,) * 40, windows=2),
        "tiers": Market(minutes, tiers, staggered=True),
        "ladder": Market(minutes, tuple(np.linspace(0, 2 * step, 12))),
        "fading": Market(minutes, (step,) * 12, staggered=True, fading=True),
        "frictions": Market(minutes, (step,) * 10, windows=40, frictions=UNEQUAL),
        "spells": Market(minutes, (step,) * 12, spells=step / 2),
    }


CASES = {
    f"{name}-{bars}": market
    for bars, step in (("minutes", 0.3), ("days", 0.12))
    for name, market in cases(bars == "minutes", step).items()
}

if __name__ == "__main__":
    for name in sys.argv[2:] or CASES:
        runs = pd.DataFrame(map(CASES[name].outcome, range(int(sys.argv[1]))))
        print(name, runs.mean().round(3).to_dict(), flush=True)
