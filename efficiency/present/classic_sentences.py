"""The classic tests of a random walk in words."""

from collections.abc import Sequence

import pandas as pd

from efficiency.analysis.results import StockResult
from efficiency.runtime.plurals import counted
from efficiency.settings import Cadence, Settings
from efficiency.verdicts.classic import HORIZONS, LEVEL, Classics


def caution(cadence: Cadence) -> str:
    if cadence.has_spread:
        return "Trades that bounce between bid and ask set these tests off, and pay nobody."
    return (
        "Stale prices can make moves seem to run on, and coarse ticks can make them seem to turn "
        "back. Nobody could trade on that."
    )


def classic_tally(stocks: Sequence[StockResult], settings: Settings) -> str:
    found = [window.classics for stock in stocks for window in stock.windows if window.classics]
    unit = f"stock-{settings.window}" if len(stocks) > 1 else settings.window
    if not found:
        return f"No {unit} has enough moves for the classic tests."
    ratio, portmanteau, runs = (
        sum(getattr(each, name) < LEVEL for each in found)
        for name in ("joint_p", "portmanteau_p", "runs_p")
    )
    return (
        f"Of {counted(len(found), unit)}, the variance ratio over all its horizons rejects a "
        f"random walk in {ratio:,}, the portmanteau test in {portmanteau:,} and the runs test "
        f"in {runs:,}, each at the {LEVEL:.0%} level."
    )


def random_walk_table(found: Classics, cadence: Cadence) -> pd.DataFrame:
    """The three verdicts, and then each horizon of the variance ratio on its own."""
    lags = counted(found.lags, "lag")
    rows = [
        ("Variance ratio, all horizons", None, found.largest_z, found.joint_p),
        (f"Portmanteau, {lags}", None, found.portmanteau, found.portmanteau_p),
        ("Runs", None, found.runs_z, found.runs_p),
        *zip(
            (f"Variance ratio, {counted(steps, cadence.bar)}" for steps in HORIZONS),
            found.ratios,
            found.z_scores,
            found.p_values,
            strict=True,
        ),
    ]
    table = pd.DataFrame(rows, columns=["test", "ratio", "statistic", "p_value"])
    verdicts = (table["p_value"] < LEVEL).map({True: "rejected", False: "not rejected"})
    table["random_walk"] = verdicts.mask(table["p_value"].isna(), "cannot tell")
    # A phone shows the first three.
    return table[["test", "p_value", "random_walk", "ratio", "statistic"]]
