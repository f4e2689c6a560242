"""The paper's efficiency rates over time, beside the twins', and over a fixed grid of α."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from efficiency.analysis.hypotheses import OVERALL, PAPER
from efficiency.analysis.intervals import Estimate, Ratio
from efficiency.analysis.results import KEYS, Results
from efficiency.core.arrays import Floats

# Saved studies hold these, so a change here needs a new version of their format.
ALPHAS = (0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3)
# A convention: around the paper's 0.05, and up to the best α of most real stocks.
SENSIBLE = tuple(alpha for alpha in ALPHAS if 0.02 <= alpha <= 0.15)
_RATE_UNIT = 0.002


def stretch_rates(rates: ArrayLike) -> Floats:
    """Put rates on a scale that is linear close to 1, so that 0.999 and 0.9 both show."""
    return np.arcsinh((np.asarray(rates, dtype=np.float64) - 1) / _RATE_UNIT)


def median_rates(windows: pd.DataFrame) -> pd.Series:
    """The median efficiency rate of each label that has one, in order of time."""
    return windows.groupby("month")["rate"].median().dropna()


def lowest_twin_rates(results: Results) -> pd.Series:
    """The lowest rate of any twin in each window. It is NaN unless the stock has one too."""
    lowest = results.judged_twins().groupby(KEYS)["rate"].min()
    return results.windows[KEYS].join(lowest, on=KEYS)["rate"]


def doubtful_alarms(results: Results) -> pd.DataFrame:
    """The windows that only the paper's test flags, and where a twin lies as low, lowest first."""
    windows = results.windows
    alone = PAPER.rejects(windows) & OVERALL.judges(windows) & ~OVERALL.rejects(windows)
    return windows[alone & (lowest_twin_rates(results) <= windows["rate"])].sort_values("rate")


def alpha_curve(rates: pd.DataFrame, windows: pd.DataFrame) -> pd.DataFrame:
    """For each α: how many of those ``windows`` are ``flagged`` and ``judged``, and the ``share``.

    ``rates`` has a row for each ticker, window and α. An α with no judged window is left out.
    """
    own = rates.merge(windows[["ticker", "month"]]).dropna(subset="rate")
    flags = (own["rate"] < 1).groupby(own["alpha"])
    return flags.agg(flagged="sum", judged="size", share="mean")


def twins_against_prices(results: Results) -> Estimate:
    """The share of the twins' windows that the paper's test flags, over that of the prices'."""
    own, twins = (
        (judged["rate"] < 1).groupby(judged["month"]).sum() / len(judged)
        for judged in (results.windows.dropna(subset="rate"), results.judged_twins())
    )
    own, twins = own.align(twins, fill_value=0)
    return Ratio.of(own.index, twins, own).estimate()
