"""At which lengths a pattern is seen, allowing for every ticker and length that was tried."""

import numpy as np
import pandas as pd

from efficiency.analysis.columns import GRID_COUNTS, Row
from efficiency.analysis.hypotheses import COULD_BE_LUCK, adjusted_p_values
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.method.verdict.predictability import LEVEL

SEEN, NOT_SEEN, TOO_FEW = "seen", "not_seen", "not_enough_data"
# The most that the chance may be of seeing a pattern anywhere in a grid that has none.
FAMILY_LEVEL = 0.05


def cell_table(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each bar and window, from those of the tickers.

    A ticker has two tries in a cell: the verdict on its windows together, and the number of them
    that are flagged, which finds a passing spell. Bonferroni's rule covers all tries of the grid.
    """
    from scipy.special import bdtrc

    flagged, judged = rows["verdict_flagged"].to_numpy(), rows["verdict_judged"].to_numpy()
    lowest = np.minimum(rows["p_value"], bdtrc(flagged - 1, judged, LEVEL))
    # A small grid must not be more lenient than the verdict itself.
    tries = max(2 * lowest.count(), FAMILY_LEVEL / LEVEL)
    rows = rows.assign(lowest=lowest, adjusted=(lowest * tries).clip(upper=1))
    cells = dict([*rows.groupby(["bar", "window"])])
    order = Lengths.parse(rows["bar"].unique(), rows["window"].unique())
    keys = [(bar.code, window.code) for bar in order.bars for window in order.windows]
    return pd.DataFrame({"bar": key[0], "window": key[1]} | _cell(cells[key]) for key in keys)


def _cell(rows: pd.DataFrame) -> Row:
    judged, seen = int(rows["p_value"].count()), int((rows["adjusted"] < FAMILY_LEVEL).sum())
    if not judged:
        pattern = TOO_FEW
    elif seen:
        pattern = SEEN
    else:
        # It would have been a finding, had these lengths been the only ones tried.
        pattern = COULD_BE_LUCK if (adjusted_p_values(rows["lowest"]) < LEVEL).any() else NOT_SEEN
    size = _autocorrelation(rows[rows["autocorrelation_se"].notna() & (rows["blocks"] > 1)])
    sums = rows.sum(numeric_only=True)
    return {
        "pattern": pattern,
        "p_value": rows["adjusted"].min(),
        "tickers": judged,
        "tickers_seen": seen,
        "autocorrelation": size.value,
        "autocorrelation_low": size.low,
        "autocorrelation_high": size.high,
        **sums[GRID_COUNTS].astype(int),
        "vr5": sums["vr5_sum"] / (sums["vr_judged"] or np.nan),
        "twins_vr5": sums["twins_vr5_sum"] / (sums["twins_vr_judged"] or np.nan),
    }


def _autocorrelation(rows: pd.DataFrame) -> Estimate:
    """The tickers' mean. Its error is the mean of theirs, which holds even if they move as one."""
    if rows.empty:
        return Estimate()
    value, error = np.average(rows[["autocorrelation", "autocorrelation_se"]], 0, rows["blocks"])
    return Estimate(value, error, rows["blocks"].mean() - 1)
