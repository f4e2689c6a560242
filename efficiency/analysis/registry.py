"""The tests that every window is put to. Tables, charts and studies loop over this list."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from efficiency.entropy import bound
from efficiency.filters.window import Window
from efficiency.forecasting import lag
from efficiency.forecasting.lag import MarketWindow
from efficiency.verdicts import direction
from efficiency.verdicts.entropy_test import Entropies, judge_entropies
from efficiency.verdicts.result import TestResult


@dataclass(frozen=True, kw_only=True)
class HypothesisTest:
    """A test of one window, with the words that pages and tables use for it.

    name: in links, columns and studies, so it never changes.
    null, alternative: each as a clause in plain words.
    finds: what a rejection is evidence of, as in "the test finds a lag".
    level: how often it may reject a true null.
    takes: the type of ``run``'s argument. A ``Window`` has one stock's returns and residuals, and
        a ``MarketWindow`` its moves beside the other stocks'.
    verdicts: the words for a rejection, for none, and for a window that it cannot judge.
    """

    name: str
    label: str
    null: str
    alternative: str
    finds: str
    level: float
    takes: type
    run: Callable[[Any], TestResult]
    verdicts: tuple[str, str, str] = ("rejected", "no_evidence", "cannot_tell")

    def verdict(self, result: TestResult) -> str:
        return self.verdicts[(True, False, None).index(result.rejected)]


PAPER = HypothesisTest(
    name="paper",
    label="Paper's test",
    null="the cleaned moves are as random as chance",
    alternative="the efficiency rate is below 1: less random than chance allows",
    finds="a pattern",
    level=2 * bound.LEVEL,  # Either of two alphabets can reject.
    takes=Entropies,
    run=judge_entropies,
    verdicts=("inefficient", "efficient", "not_enough_data"),
)
DIRECTION = HypothesisTest(
    name="direction",
    label="Direction test",
    null="past moves do not tell up from down",
    alternative="past moves helped to tell whether the next was up or down",
    finds="predictable moves",
    level=direction.LEVEL,
    takes=Window,
    run=direction.judge_direction,
    verdicts=("predictable", "no_evidence", "cannot_tell"),
)
LAG = HypothesisTest(
    name="lag",
    label="Lag test",
    null="the other stocks' moves tell nothing of this one's later moves",
    alternative="the price made the others' moves after they did",
    finds="a lag",
    level=lag.LEVEL,
    takes=MarketWindow,
    run=lag.judge_lag,
    verdicts=("lags", "no_evidence", "cannot_tell"),
)
TESTS = {test.name: test for test in (PAPER, DIRECTION, LAG)}


def tests_of(*kinds: type) -> list[HypothesisTest]:
    return [test for test in TESTS.values() if test.takes in kinds]


def reads_market(name: str) -> bool:
    return name in TESTS and TESTS[name].takes is MarketWindow


def run_tests(sample: Entropies | Window | MarketWindow) -> dict[str, TestResult]:
    """The result of every test that takes such a sample, by the test's name."""
    return {test.name: test.run(sample) for test in tests_of(type(sample))}
