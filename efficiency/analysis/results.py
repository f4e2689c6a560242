"""What an analysis gives: frozen results per window and stock."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from efficiency.analysis.months import touching
from efficiency.errors import SettingsError
from efficiency.filters.yearly import YearModel
from efficiency.verdicts.direction import DirectionResult
from efficiency.verdicts.entropy_test import EntropyTest, Verdict
from efficiency.verdicts.strategy import StrategyResult


@dataclass(frozen=True)
class WindowResult:
    """One month (or week, quarter, year) of one stock. A part is None for want of data.

    ``months`` are the first and last month with a trading day in it. ``tick`` is one tick in
    basis points of the price.
    """

    label: str
    months: tuple[str, str]
    three: EntropyTest | None
    four: EntropyTest | None
    filtered: StrategyResult | None
    raw: StrategyResult | None
    direction: DirectionResult | None
    tick: float

    @property
    def tests(self) -> tuple[EntropyTest, ...]:
        """Both alphabets' tests, or neither: the paper's verdict needs both."""
        return (self.three, self.four) if self.three and self.four else ()

    @property
    def rate(self) -> float | None:
        """The lower of the two efficiency rates."""
        return min((test.rate for test in self.tests), default=None)

    @property
    def verdict(self) -> Verdict:
        if self.rate is None:
            return Verdict.NOT_ENOUGH_DATA
        return Verdict.INEFFICIENT if self.rate < 1 else Verdict.EFFICIENT

    @property
    def borderline(self) -> bool:
        """Whether moving the entropies by chance's own standard deviation flips the verdict."""
        return bool(self.tests) and abs(min(test.margin for test in self.tests)) < 1


@dataclass(frozen=True)
class StockResult:
    """One stock's verdicts.

    ``alpha`` is the one used, ``moves`` is false for a price that never changes, ``bars`` counts
    the prices within trading hours, and ``notes`` say what the filters removed or lacked.
    ``twins`` are the results of its efficient twins, where those were asked for.
    """

    ticker: str
    simulated: bool
    digest: str
    alpha: float
    moves: bool
    bars: int
    outliers: int
    models: tuple[YearModel, ...] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    windows: tuple[WindowResult, ...] = field(repr=False)
    twins: tuple["StockResult", ...] = field(default=(), repr=False)

    def between(self, first_month: str | None, last_month: str | None) -> "StockResult":
        """Only the windows that touch these months (YYYY-MM). No number changes."""
        twins = tuple(twin.between(first_month, last_month) for twin in self.twins)
        return replace(self, windows=touching(self.windows, first_month, last_month), twins=twins)

    @property
    def twin_windows(self) -> list[WindowResult]:
        """The twins' verdicts on the windows in which the stock itself has one."""
        judged = {window.label for window in self.windows if window.tests}
        return [w for twin in self.twins for w in twin.windows if w.tests and w.label in judged]


def degree(windows: Iterable[WindowResult], alphabet: int | None = None) -> float:
    """The share of judged windows that are inefficient; NaN when none is judged."""
    if alphabet not in (None, 3, 4):
        raise SettingsError(f"The alphabet has 3 or 4 symbols, not {alphabet!r}.")
    flags = [
        any(test.rate < 1 for test in window.tests if alphabet in (None, test.alphabet))
        for window in windows
        if window.tests
    ]
    return sum(flags) / len(flags) if flags else float("nan")
