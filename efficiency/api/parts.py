"""The method's halves on their own: ``efficiency.residuals`` and ``efficiency.entropy_test``."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from efficiency.analysis.columns import Row
from efficiency.analysis.engine.inputs import Inputs, listed, plan_units
from efficiency.analysis.engine.stages import Pipeline
from efficiency.analysis.engine.tasks import Engine, Outcome
from efficiency.analysis.filters.bar_table import bar_table
from efficiency.analysis.hypotheses import PAPER
from efficiency.api.sources import study_path
from efficiency.core.errors import (
    NotEnoughDataError,
    NotInStudyError,
    PriceDataError,
    nothing_usable,
)
from efficiency.core.settings import FilterSettings, Settings
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.filters.ties import untied_ranks
from efficiency.method.verdict.entropy_test import judge_entropies, measure_entropies
from efficiency.present.notes import all_in_words
from efficiency.reader import ReadOptions


def residuals(
    source: Inputs,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Filter every stock's prices, and give what each step makes of each bar.

    Parameters
    ----------
    source, settings, options, jobs
        As for ``analyze``, but a saved study holds no bars.

    Returns
    -------
    pandas.DataFrame
        A row for each bar of the trading hours, those without a trade included, so that a month of
        ``residual`` is exactly what the paper's test is given.

        - ``ticker``, and ``time``, the bar's start on the market's clock.
        - ``return``: the log return since the last trade.
        - ``volatility``: the standard deviation that is expected of it, in the same units.
        - ``residual``: what the ARMA model leaves of their ratio, and NaN for a removed bar.
        - ``removed``: why, as ``no_trade``, ``outlier``, ``before_first_move``, ``overnight_jump``,
          ``jump``, ``stale_zero``, ``after_gap`` or ``no_arma``. It is missing for a kept bar.

        Its ``attrs["notes"]`` say what reading assumed. A file or stock that fails raises an
        ``EfficiencyError``, since a table has no place to name it.
    """
    if study := study_path(items := listed(source, options)):
        raise NotInStudyError(f"{study.name} is a saved study, which holds no bars. Give prices.")
    units, known = plan_units(items, options, jobs)
    found = Outcome.together([known, Engine(jobs).each(_bars, units, settings or Settings())])
    if found.problems or not found.values:
        raise nothing_usable(found.problems)
    table = pd.concat([found.values[ticker] for ticker in sorted(found.values)], ignore_index=True)
    table.attrs["notes"] = all_in_words(found.notes)
    return table


def _bars(pipeline: Pipeline, settings: FilterSettings) -> pd.DataFrame:
    return bar_table(pipeline.filtered(settings))


@dataclass(frozen=True)
class EntropyTestResult:
    """The paper's verdict on one series. ``table()`` has each alphabet's numbers."""

    verdict: str
    rate: float
    p_value: float
    borderline: bool
    observations: int
    _row: Row = field(repr=False)

    def table(self) -> pd.DataFrame:
        names, row = ("k", "blocks", "entropy", "bound", "rate"), self._row
        columns = {name: [row[f"{name}{n}"] for n in ALPHABETS] for name in names}
        commonest = [row[f"top_blocks{n}"][0] for n in ALPHABETS]
        return pd.DataFrame({"alphabet": ALPHABETS, **columns, "top_block": commonest})


def entropy_test(
    values: ArrayLike, *, draws: int | None = None, seed: int = 0
) -> EntropyTestResult:
    """Put any series to the paper's test, with no filter before it.

    The values are cut at their own quantiles into 3 symbols and into 4. With each alphabet, the
    entropy of their blocks is held against the value that 99% of random series exceed. The null is
    that the values are independent and alike, so clustered volatility rejects it too. Equal values
    are put in a random order first, which the seed fixes, so that the symbols are equally common.

    Parameters
    ----------
    values
        Returns or residuals in the order of time, in any units, and not prices. NaN is a gap, which
        no block spans.
    draws, seed
        As in ``Settings``.

    Returns
    -------
    EntropyTestResult
        ``verdict`` is "inefficient" when ``rate``, the lower of the two entropies over its critical
        value, is below 1, and else "efficient". The level is up to 2%. ``p_value`` is approximate,
        ``borderline`` says that a little more data could flip the verdict, and ``observations``
        counts the values. Too few of them raise an ``EfficiencyError``.
    """
    Settings(draws=draws, seed=seed)  # It refuses bad ones.
    try:
        series = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        series = np.array(np.inf)
    if series.ndim != 1 or np.isinf(series).any():
        raise PriceDataError("The values must be one series of finite numbers, with NaN for gaps.")
    present = series[~np.isnan(series)]
    if not (present.size and np.ptp(present)):
        raise NotEnoughDataError("The test needs values that differ from one another.")
    if not (row := measure_entropies(untied_ranks(series, seed), draws, seed)):
        raise NotEnoughDataError(f"These {present.size:,} values have too few in a row for a test.")
    row |= judge_entropies(row)
    verdict = PAPER.verdicts[0 if row["rate"] < 1 else 1]
    figures = float(row["rate"]), float(row["paper_p"]), bool(row["borderline"])
    return EntropyTestResult(verdict, *figures, present.size, row)
