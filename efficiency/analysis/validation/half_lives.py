"""Whether a half-life by the second is read rightly, and none is found in efficient markets."""

from collections.abc import Iterator, Sequence

import numpy as np

from efficiency.analysis.columns import Row
from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.intervals import Estimate, estimate_of
from efficiency.analysis.results import Parts
from efficiency.analysis.run import analyze_prices
from efficiency.analysis.validation.cases import LATE_SHARE
from efficiency.analysis.validation.coverage import check_row, rate_row, seeds_of
from efficiency.core.settings import Settings
from efficiency.core.threads import map_in_order
from efficiency.prices.simulated.seconds import Trading, simulate_seconds

DAYS, PLANTED = 20, (10, 40, 180)
# About those of four New York stocks in October 2013, and of Mumbai's large ones in 2021.
IBM, AIG, BAC = Trading(0.27, 0.85, 4, 0.6), Trading(0.3, 2, 1, 0.6), Trading(0.6, 8, 1, 0.6)
SPY, MUMBAI = Trading(0.8, 1, 1, 0.6), Trading(0.95, 0.5, 3, 0.6)
REAL = "like New York and Mumbai"
MARKETS = {
    REAL: (IBM, AIG, BAC, SPY, MUMBAI, MUMBAI),
    "tick 8σ": (BAC,) * 6,
    "5% of seconds traded, in runs on one side": (Trading(0.05, 2, 2, 0.8),) * 6,
    "thin beside busy, a spread of 10σ": (Trading(0.1, 1, 10),) * 3 + (SPY,) * 3,
}


def half_lives(
    market: str, planted: float, runs: int, seed: Sequence[int], jobs: int | None, days: int = DAYS
) -> list[dict[Signal, Estimate]]:
    """What each run reads from the market's moves, and the first stock's own. 0 plants none."""

    def run(own_seed: int) -> dict[Signal, Estimate]:
        late = LATE_SHARE if planted else 0
        stocks = simulate_seconds(MARKETS[market], days, own_seed, late, planted or 1)
        windows = analyze_prices(stocks, Settings(), Parts.RESPONSE).windows
        rows = {Signal.MARKET: windows, Signal.OWN: windows[windows["ticker"] == stocks[0].ticker]}
        return {each: estimate_of(Responses.of(rows[each], each).half_life) for each in Signal}

    return list(map_in_order(run, seeds_of(seed, runs), jobs))


def _check(market: str, planted: float, runs: int, seed: int, jobs: int | None) -> Iterator[Row]:
    found = half_lives(market, planted, runs, (seed, [*MARKETS].index(market), int(planted)), jobs)
    if not planted:
        for signal, whose in ((Signal.MARKET, "the market's"), (Signal.OWN, "one stock's")):
            any_found = [each[signal].known for each in found]
            yield rate_row("false_half_life", f"{market}; {whose} moves", 0, any_found)
        return
    case, read = f"{market}; {planted} s", [each[Signal.MARKET] for each in found]
    known = [each for each in read if each.known]
    low, value, high = np.quantile([each.value for each in known] or [np.nan], [0.1, 0.5, 0.9])
    yield check_row("half_life", case, planted, value, low, high, len(known))
    yield rate_row("within_30%", case, 1, [abs(each.value / planted - 1) <= 0.3 for each in read])
    yield rate_row("interval_holds", case, 0.95, [s.low <= planted <= s.high for s in known])


def half_life_checks(runs: int, seed: int, jobs: int | None) -> list[Iterator[Row]]:
    """Each check's rows, which are computed only once they are asked for."""
    return [_check(name, each, runs, seed, jobs) for name in MARKETS for each in (0, *PLANTED)]
