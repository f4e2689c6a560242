"""CPU time of each window against the monthly one, on two simulated years with a leap day.

"Analysis" is one stock from its prices, with nothing cached. "Histograms" are the shuffles that
the Stock page draws for one window. "Rolling" is the time with a step over that without.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import median_seconds
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.engine.tasks import Engine
from efficiency.analysis.results import Parts
from efficiency.analysis.run import analyze, analyze_prices
from efficiency.core.settings import MINUTES, Period, Settings
from efficiency.method.entropy.bound import draw_null, draws_to_show
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.prices.hours import ROUND_THE_CLOCK
from efficiency.prices.simulated import MarketModel, simulate_prices, simulated_market
from efficiency.prices.simulated.daily import DailyModel, daily_prices
from efficiency.prices.table import Prices


def markets() -> dict[str, Prices]:
    minutes = np.arange("2020-01-01", "2022-01-01", dtype="datetime64[m]")
    close = simulate_prices(MarketModel(tick=0.02), months=96).prices.close[: minutes.size]
    return {
        "Moscow": simulate_prices(MarketModel(bounce=3), months=24).prices,
        "Moscow, thin": simulate_prices(MarketModel(staleness=0.3, untraded=0.4), months=24).prices,
        "24 hours": Prices("SIM", minutes, close, hours=ROUND_THE_CLOCK, simulated=True),
    }


def costs(prices: Prices, settings: Settings) -> tuple[float, float]:
    analysis = partial(analyze_prices, [prices], settings, ~Parts.MARKET)
    window = analysis().windows.iloc[1]
    sizes = [(n, int(window[f"k{n}"]), int(window[f"blocks{n}"])) for n in ALPHABETS]
    sizes = [size for size in sizes if size[2]]
    return (
        median_seconds(analysis),
        median_seconds(
            lambda: [draw_null(*size, draws_to_show(size[2], settings.window)) for size in sizes]
        ),
    )


def rolling(name: str, stocks: Sequence[Prices], window: str, steps: Sequence[str]) -> None:
    def seconds(parts: Parts, step: Period | None) -> float:
        asked = [*map(Stock.of, stocks)], Settings(window=Period(window)), parts
        return median_seconds(lambda: analyze(Engine(jobs=1), *asked, step=step))

    for label, parts in (("the verdict", ~Parts.PAPER), ("with the paper's test", Parts.ALL)):
        plain = seconds(parts, None)
        ratios = (f"{step} {seconds(parts, Period(step)) / plain:.2f}" for step in steps)
        print(f"Rolling {name} by {window}, {label}: {1000 * plain:.0f} ms; {', '.join(ratios)}")


def main() -> None:
    days = [daily_prices(DailyModel(), 30, seed, f"D{seed}") for seed in range(10)]
    rolling("10 stocks × 30 years of days", days, "5y", ("1y", "1mo", "1w"))
    minutes = simulated_market(stocks=3, months=12).prices
    rolling("3 stocks × 12 months of minutes", minutes, "month", ("1w", "1d"))
    for name, prices in markets().items():
        for bar in (1, 10, 60):
            settings = Settings(bar_minutes=bar)
            periods = MINUTES.windows
            found = {period: costs(prices, replace(settings, window=period)) for period in periods}
            monthly = found.pop(Period.MONTH)
            print(f"{name}, {bar}-minute bars")
            for part, label in enumerate(("Analysis", "Histograms")):
                ratios = (
                    f"{period} {each[part] / monthly[part]:.2f}" for period, each in found.items()
                )
                print(f"  {label}: {1000 * monthly[part]:.0f} ms by month; {', '.join(ratios)}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
