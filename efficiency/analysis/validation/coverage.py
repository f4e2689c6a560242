"""How often a 95% interval holds the truth, and how often a change is found where none is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from efficiency.analysis.columns import Row
from efficiency.analysis.compare.comparison import LEVEL, compare_groups
from efficiency.analysis.compare.measures import GAINS, MEASURES, Group, followed_alike
from efficiency.analysis.intervals import Ratio, allow_for_spells, difference
from efficiency.analysis.results import Parts, Results
from efficiency.analysis.run import analyze_prices
from efficiency.core.arrays import Floats
from efficiency.core.settings import ONE_MINUTE, Period, Settings
from efficiency.core.threads import map_in_order
from efficiency.prices.hours import TradingHours
from efficiency.prices.simulated.paths import VolatilityModel, draw_mask, quote, true_moves
from efficiency.prices.simulated.planted import COMMON_SHARE, postponed
from efficiency.prices.table import Prices

# How many stocks, and their spread in ticks. At one tick the spread's estimate sits on its floor.
GROUPS = ((3, 1), (50, 1), (3, 3))
WINDOWS = 60
_FEW_WINDOWS = 6
# Short days and weeks as windows, so that hundreds of markets of 50 stocks can be run.
_HOURS = TradingHours("custom", 600, 130)
_SETTINGS = Settings(window=Period.WEEK, arma=(0, 1))
# The trader and the filters settle in these weeks, which the intervals leave out.
_FIRST_WEEKS = 8
_WEEKS = _FIRST_WEEKS + WINDOWS
_CHECKED = ("flagged", "deficit", "late_share", "carry_on", *GAINS, "spread")
# The windows before and after a date.
_SPLITS = ((6, 6), (30, 30), (48, 12))
# How much of a spell is left after one window, and the share of the variance that spells make up.
_SPELLS = ((0.0, 0.0), (0.5, 0.5), (0.5, 1.0), (0.8, 0.5), (0.8, 1.0), (0.9, 0.5))
_RUNS_WITH_SPELLS = 1000


def check_row(*cells: object) -> Row:
    return dict(zip(("check", "case", "truth", "value", "low", "high", "runs"), cells, strict=True))


def seeds_of(seed: Sequence[int], runs: int) -> list[int]:
    return [int(np.random.SeedSequence([*seed, run]).generate_state(1)[0]) for run in range(runs)]


def rate_row(check: str, case: str, truth: float, hits: Sequence[bool]) -> Row:
    """The share of hits, with Wilson's 95% interval."""
    from statsmodels.stats.proportion import proportion_confint

    value = low = high = math.nan
    if hits:
        value = sum(hits) / len(hits)
        low, high = proportion_confint(sum(hits), len(hits), method="wilson")
    return check_row(check, case, truth, value, low, high, len(hits))


def simulate_stocks(stocks: int, seed: Sequence[int], ticks: int = 1) -> list[Prices]:
    """Stocks with a common move, GARCH, ticks, bounce and stale prices. Every other one is late."""
    random = np.random.default_rng(seed)
    days = np.busday_offset([date(2020, 1, 6)], np.arange(5 * _WEEKS))
    times = (
        days.astype("datetime64[m]")[:, None] + _HOURS.opens + np.arange(_HOURS.length)
    ).ravel()
    common = math.sqrt(COMMON_SHARE) * random.standard_normal(times.size)

    def stock(number: int) -> Prices:
        own = math.sqrt(1 - COMMON_SHARE) * random.standard_normal(times.size)
        shocks = common + own + 0.6 * (number % 2) * postponed(common)
        moves = true_moves(shocks, VolatilityModel.GARCH, np.zeros(times.size, bool))[1]
        # Each day opens where the first did, so that the tick, and with it the truth, stays put.
        price = 100 * np.exp(np.cumsum(0.0007 * moves.reshape(days.size, -1), axis=1)).ravel()
        stale = draw_mask(random, times.size, 0.1)
        close = quote(random, price, np.array([times.size]), np.array([0.02]), float(ticks), stale)
        return Prices(f"SIM-{number}", times, close, ONE_MINUTE, _HOURS, simulated=True)

    return [*map(stock, range(stocks))]


def _measured(stocks: Sequence[Prices], start: int, weeks: int) -> Results:
    """Those weeks, as if there were no others."""
    kept = slice(5 * _HOURS.length * start, 5 * _HOURS.length * (start + weeks))
    prices = [replace(each, times=each.times[kept], close=each.close[kept]) for each in stocks]
    return analyze_prices(prices, _SETTINGS, ~Parts.OWN_PAST)


def _part(results: Results, start: int, weeks: int) -> Results:
    labels = results.windows["month"]
    kept = labels.isin(labels.unique()[start : start + weeks])
    return replace(results, windows=results.windows[kept])


def _ratios(results: Results) -> dict[str, Ratio]:
    (group,) = followed_alike([Group("", results, ONE_MINUTE)])
    found = {name: MEASURES[name].ratio(group, 0.0) for name in _CHECKED}
    return {name: each for name, each in found.items() if isinstance(each, Ratio)}


def check_intervals(
    stocks: int, runs: int, seed: int, jobs: int | None, ticks: int = 1
) -> Iterator[Row]:
    """The truth is the value over all runs together."""

    def sums(run: int) -> dict[int, list[dict[str, Ratio]]]:
        whole = _measured(simulate_stocks(stocks, [seed, stocks, run], ticks), 0, _WEEKS)
        return {
            count: [_ratios(_part(whole, at, count)) for at in range(_FIRST_WEEKS, _WEEKS, count)]
            for count in (_FEW_WINDOWS, WINDOWS)
        }

    found = list(map_in_order(sums, range(runs), jobs))
    for name, count in product(_CHECKED, found[0]):
        ratios = [each[name] for own in found for each in own[count] if name in each]
        total = sum(each.denominator.sum() for each in ratios) or 1
        truth = sum(each.numerator.sum() for each in ratios) / total
        sizes = [size for size in map(MEASURES[name].estimate, ratios) if size.error >= 0]
        case = f"{name}; {stocks} stocks, a {ticks}-tick spread, {count} windows"
        yield rate_row("interval_holds", case, 0.95, [s.low <= truth <= s.high for s in sizes])


def check_changes(runs: int, seed: int, jobs: int | None) -> Iterator[Row]:
    """From prices each period is measured alone. A study was measured as one."""

    def p_values(run: int) -> dict[str, float]:
        prices = simulate_stocks(10, [seed, run], ticks=2)
        found: dict[str, float] = {}
        study = _measured(prices, 0, WINDOWS)
        periods = {"prices": partial(_measured, prices), "a study": partial(_part, study)}
        for (before, after), source in product(_SPLITS, periods):
            both = periods[source](0, before), periods[source](before, after)
            groups = [Group(source, each, ONE_MINUTE) for each in both]
            compared = compare_groups(groups, at=date.min, one_trader=source == "a study").measures
            case = f"{before} and {after} windows of {source}"
            found |= {f"{n}; {case}": d.p_value for n in _CHECKED if (d := compared[n].difference)}
        return found

    for case, own in pd.DataFrame(map_in_order(p_values, range(runs), jobs)).items():
        yield rate_row("false_change", str(case), LEVEL, (own.dropna() < LEVEL).tolist())


def check_spells(seed: int, runs: int = _RUNS_WITH_SPELLS) -> Iterator[Row]:
    """On a number for each window, which is noise and passing spells around a steady 0."""
    from scipy.signal import lfilter

    random, settling = np.random.default_rng(seed), 50
    for memory, share in _SPELLS:
        pushes, noise = random.standard_normal((2, runs, settling + WINDOWS))
        spells = lfilter([math.sqrt(1 - memory**2)], [1, -memory], pushes)
        values = (math.sqrt(share) * spells + math.sqrt(1 - share) * noise)[:, settling:]
        spelled = f"spells that keep {memory:.0%} make {share:.0%} of the variance"
        holds = [(size := _mean(each[:12]).estimate()).low <= 0 <= size.high for each in values]
        yield rate_row("interval_holds", f"{spelled}; 12 windows", 0.95, holds)
        for (before, after), step in product(_SPLITS, [0] if share else [0, 1, 2]):
            found = [_changes(each[:before], each[before:][:after] + step) for each in values]
            case = f"a step of {step} σ" if step else spelled
            check, truth = ("found_change", 1) if step else ("false_change", LEVEL)
            yield rate_row(check, f"{case}; {before} and {after} windows", truth, found)


def _changes(earlier: Floats, later: Floats) -> bool:
    before, after = _mean(earlier), _mean(later)
    return (
        allow_for_spells(difference(before.estimate(), after.estimate()), before, after).p_value
        < LEVEL
    )


def _mean(values: Floats) -> Ratio:
    return Ratio(tuple(map(str, range(values.size))), values[:, None], np.ones((values.size, 1)))


def coverage_checks(runs: int, seed: int, jobs: int | None) -> list[Iterator[Row]]:
    """Each check's rows, which are computed only once they are asked for."""
    return [
        *(check_intervals(stocks, runs, seed, jobs, ticks) for stocks, ticks in GROUPS),
        check_changes(runs, seed, jobs),
        check_spells(seed),
    ]
