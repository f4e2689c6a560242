"""A market whose truth is known, put through the whole method."""

from dataclasses import dataclass

import numpy as np

from efficiency.analysis.one_stock import judge_stock
from efficiency.analysis.results import StockResult
from efficiency.data.hours import MOEX
from efficiency.data.simulated import MarketModel, simulate_prices
from efficiency.filters.pipeline import filter_stock
from efficiency.runtime.arrays import Floats, Times
from efficiency.settings import Settings

MONTHS = 12


@dataclass(frozen=True, eq=False)
class Experiment:
    """The verdicts, and one day's true and estimated σ of a raw return.

    ``error`` is the estimate's mean absolute percentage error over all months.
    """

    model: MarketModel
    result: StockResult
    times: Times
    true_sigma: Floats
    estimated_sigma: Floats
    error: float


def run_experiment(model: MarketModel, seed: int, settings: Settings) -> Experiment:
    """``settings`` must keep one-minute bars, which the true σ is of."""
    simulated = simulate_prices(model, MONTHS, seed, "SIM-LAB")
    filtered = filter_stock(simulated.prices, settings)
    times = simulated.prices.times
    estimated = filtered.window("", slice(None)).scale[np.searchsorted(filtered.grid.times, times)]
    # The second day: by then the estimate has forgotten how it started.
    day = slice(MOEX.length, 2 * MOEX.length)
    return Experiment(
        model=model,
        result=judge_stock(filtered, settings),
        times=times[day].copy(),
        true_sigma=simulated.sigma[day].copy(),
        estimated_sigma=estimated[day].copy(),
        error=float(np.nanmean(np.abs(estimated / simulated.sigma - 1))),
    )
