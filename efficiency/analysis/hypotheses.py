"""The tests that every window is put to, their counts, and the false discovery rate."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from efficiency.core.arrays import Bools, Floats
from efficiency.method.entropy import bound
from efficiency.method.verdict.predictability import LEVEL, TestResult

FALSE_DISCOVERY_RATE = 0.05
# Ends the name of a column that has another's verdicts or shares after the FDR correction.
FDR = "_fdr"
COULD_BE_LUCK = "could_be_luck"
# Of a count of rejections, or of the strongest among them, that luck is not to explain.
_BEYOND_LUCK = 0.01


@dataclass(frozen=True)
class Tally:
    """One test's counts over many windows, with the lowest p-value of its rejections."""

    rejected: int
    judged: int
    level: float
    lowest_p: float = 1.0

    @property
    def share(self) -> float:
        return self.rejected / self.judged if self.judged else math.nan

    @property
    def by_chance(self) -> float:
        return self.level * self.judged

    @property
    def beyond_luck(self) -> bool:
        """Whether the rejections are too many for independent windows, or one is too strong."""
        from scipy.special import bdtrc

        if not self.rejected:
            return False
        too_many = bdtrc(self.rejected - 1, self.judged, self.level) < _BEYOND_LUCK
        return bool(too_many or self.lowest_p * self.judged < _BEYOND_LUCK)


@dataclass(frozen=True, kw_only=True)
class HypothesisTest:
    """A test of one window, with the words that pages and tables use for it.

    name: in links and studies, so it never changes.
    column, p_column: those of its verdict and of its p-value.
    alternative: what a rejection says, as a clause in plain words.
    finding: a title, with a place for the count of windows that it rejects.
    verdicts: the words for a rejection, for none, and for a window that it cannot judge.
    level: how often it may reject a true null.
    """

    name: str
    label: str
    column: str
    p_column: str
    alternative: str
    finding: str
    verdicts: tuple[str, str, str]
    level: float = LEVEL

    @property
    def note_column(self) -> str:
        """The column that says why the test gave its verdict."""
        return f"{self.name}_note"

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of its verdict, p-value, statistic, sample size and reason."""
        return self.column, self.p_column, f"{self.name}_z", f"{self.name}_n", self.note_column

    def cells(self, result: TestResult) -> dict[str, Any]:
        verdict = self.verdicts[(True, False, None).index(result.rejected)]
        values = verdict, result.p_value, result.statistic, result.observations, result.reason
        return dict(zip(self.columns, values, strict=True))

    def below(self, values: Floats, bound: float) -> pd.api.extensions.ExtensionArray:
        """The verdicts that reject where a value is below the bound. NaN is not judged."""
        places = np.select([values < bound, values >= bound], [0, 1], 2)
        return pd.array(np.take(self.verdicts, places), "str")

    def shown(self, windows: pd.DataFrame) -> pd.Series:
        """Each window's verdict, after the FDR correction if the table has had it."""
        return windows.get(self.column + FDR, windows[self.column])

    def rejects(self, windows: pd.DataFrame) -> Bools:
        return (self.shown(windows) == self.verdicts[0]).to_numpy()

    def judges(self, windows: pd.DataFrame) -> Bools:
        return (windows[self.column] != self.verdicts[2]).to_numpy()

    def tally(self, windows: pd.DataFrame) -> Tally:
        """Count its verdicts. A test that was not run has judged none."""
        if self.column not in windows:
            return Tally(0, 0, self.level)
        p_values = windows[self.p_column].to_numpy()[self.rejects(windows)]
        judged = int(self.judges(windows).sum())
        return Tally(p_values.size, judged, self.level, float(p_values.min(initial=1)))


OVERALL = HypothesisTest(
    name="overall",
    label="Verdict",
    column="verdict",
    p_column="p_value",
    alternative="past prices helped to foretell the next move",
    finding="The next move could be foretold in {}",
    verdicts=("inefficient", "no_evidence", "not_enough_data"),
)
DIRECTION = HypothesisTest(
    name="direction",
    label="Own past",
    column="direction",
    p_column="direction_p",
    alternative="the price's own past helped to foretell its next move",
    finding="A price's own past foretold its next move in {}",
    verdicts=("predictable", "no_evidence", "cannot_tell"),
)
LAG = HypothesisTest(
    name="lag",
    label="Others",
    column="lag",
    p_column="lag_p",
    alternative="the price made other tickers' moves after they did",
    finding="A price followed other tickers late in {}",
    verdicts=("lags", "no_evidence", "cannot_tell"),
)
PAPER = HypothesisTest(
    name="paper",
    label="Paper's test",
    column="paper_verdict",
    p_column="paper_p",
    alternative="the efficiency rate is below 1, which ticks and stale prices can cause too",
    finding="The paper's test flags {}",
    verdicts=("inefficient", "efficient", "not_enough_data"),
    level=2 * bound.LEVEL,  # Either of two alphabets can reject.
)
TESTS = {test.name: test for test in (OVERALL, DIRECTION, LAG, PAPER)}


def tests_in(windows: pd.DataFrame) -> list[HypothesisTest]:
    """The tests whose verdicts the table has."""
    return [test for test in TESTS.values() if test.column in windows]


def adjusted_p_values(p_values: ArrayLike) -> Floats:
    """Benjamini and Hochberg's adjustment, over those that are not NaN."""
    from statsmodels.stats.multitest import fdrcorrection

    adjusted = np.array(p_values, float)
    tried = ~np.isnan(adjusted)
    adjusted[tried] = fdrcorrection(adjusted[tried])[1]
    return adjusted


def with_fdr(windows: pd.DataFrame) -> pd.DataFrame:
    """Add each test's verdicts again, keeping the rejections that survive the FDR correction.

    Every window with a p-value counts as a try, even if its verdict was withheld.
    """

    def corrected(test: HypothesisTest) -> pd.Series:
        weak = adjusted_p_values(windows[test.p_column]) > FALSE_DISCOVERY_RATE
        return windows[test.column].mask(test.rejects(windows) & weak, COULD_BE_LUCK)

    return windows.assign(**{test.column + FDR: corrected(test) for test in tests_in(windows)})
