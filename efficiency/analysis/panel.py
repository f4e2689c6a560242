"""Every test's verdict on many stocks and windows, and what chance alone would give."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from efficiency.analysis.forecasts import StockForecast
from efficiency.analysis.registry import DIRECTION, PAPER, TESTS, HypothesisTest
from efficiency.analysis.results import StockResult, WindowResult
from efficiency.data.simulated import Spell
from efficiency.runtime.arrays import Floats
from efficiency.verdicts.result import TestResult, Verdict

FALSE_DISCOVERY_RATE = 0.05
# Of a count of rejections, or of the strongest among them, that luck is not to explain.
_BEYOND_LUCK = 0.01


class Agreement(Enum):
    """Which of the paper's test and the direction test reject."""

    BOTH = auto()
    PAPER_ONLY = auto()
    DIRECTION_ONLY = auto()
    NEITHER = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Cell:
    """One window of one stock. The FDR correction undid the ``discounted`` rejections."""

    ticker: str
    window: WindowResult
    results: Mapping[str, TestResult]
    discounted: frozenset[str] = frozenset()

    def rejected(self, test: HypothesisTest) -> bool | None:
        """None when the test gave no verdict, or was not run."""
        result = self.results.get(test.name)
        return result.rejected and test.name not in self.discounted if result else None

    def tested(self, test: HypothesisTest) -> bool:
        """Whether the test could have rejected."""
        return test.name in self.results and self.results[test.name].verdict != Verdict.UNTESTED

    @property
    def agreement(self) -> Agreement:
        paper, direction = self.rejected(PAPER), self.rejected(DIRECTION)
        if paper is None or direction is None:
            return Agreement.UNKNOWN
        if paper:
            return Agreement.BOTH if direction else Agreement.PAPER_ONLY
        return Agreement.DIRECTION_ONLY if direction else Agreement.NEITHER

    def planted(self, spells: Sequence[Spell]) -> bool:
        first, last = self.window.months
        return any(
            spell.ticker == self.ticker and spell.first <= last and first <= spell.last
            for spell in spells
        )


@dataclass(frozen=True)
class Tally:
    """One test's counts over many windows, with the lowest p-value of its rejections.

    ``judged`` windows have a verdict. ``tested`` ones could have been rejected, which includes
    those too noisy to be cleared. Shares are of the latter: the former would flatter a test that
    withholds only its acquittals.
    """

    rejected: int
    judged: int
    tested: int
    level: float
    lowest_p: float = 1.0

    @property
    def share(self) -> float:
        return self.rejected / self.tested if self.tested else math.nan

    @property
    def by_chance(self) -> float:
        return self.level * self.tested

    @property
    def too_many_for_luck(self) -> bool:
        from scipy.special import bdtrc

        return bool(
            self.rejected and bdtrc(self.rejected - 1, self.tested, self.level) < _BEYOND_LUCK
        )

    @property
    def beyond_luck(self) -> bool:
        """Too many rejections for independent windows, or one too strong among so many."""
        too_strong = bool(self.rejected) and self.lowest_p * self.tested < _BEYOND_LUCK
        return too_strong or self.too_many_for_luck


@dataclass(frozen=True)
class Panel:
    cells: tuple[Cell, ...]
    simulated: bool

    def tally(self, test: HypothesisTest) -> Tally:
        flags = [cell.rejected(test) for cell in self.cells]
        p_values = [c.results[test.name].p_value for c in self.cells if c.rejected(test)]
        tested = sum(cell.tested(test) for cell in self.cells)
        judged = len(flags) - flags.count(None)
        return Tally(len(p_values), judged, tested, test.level, min(p_values, default=1.0))

    @property
    def tests(self) -> list[HypothesisTest]:
        """Those that were run on any window."""
        return [t for t in TESTS.values() if any(t.name in cell.results for cell in self.cells)]

    @property
    def agreement(self) -> Counter[Agreement]:
        return Counter(cell.agreement for cell in self.cells)

    @property
    def tickers(self) -> list[str]:
        return list(dict.fromkeys(cell.ticker for cell in self.cells))

    def of(self, *tickers: str) -> "Panel":
        own = tuple(cell for ticker in tickers for cell in self.cells if cell.ticker == ticker)
        return replace(self, cells=own)

    def at(self, label: str) -> Cell:
        """The first stock's window of that label."""
        return next(cell for cell in self.cells if cell.window.label == label)

    def outside(self, spells: Sequence[Spell]) -> "Panel":
        """The windows that no planted pattern touches."""
        return replace(self, cells=tuple(cell for cell in self.cells if not cell.planted(spells)))

    def inside(self, spells: Sequence[Spell]) -> "Panel":
        return replace(self, cells=tuple(cell for cell in self.cells if cell.planted(spells)))

    def least_efficient(self) -> Cell | None:
        judged = (cell for cell in self.cells if cell.window.tests)
        return min(judged, key=lambda cell: cell.window.rate or 0, default=None)

    def doubtful(self, twinned: Sequence[StockResult]) -> "Panel":
        """The windows that the paper's test alone rejects, and in which a twin lies as low."""
        lowest = {stock.ticker: stock.lowest_twin_rates for stock in twinned}
        cells = tuple(
            cell
            for cell in self.cells
            if cell.agreement is Agreement.PAPER_ONLY
            and sum(bool(result.rejected) for result in cell.results.values()) == 1
            and lowest.get(cell.ticker, {}).get(cell.window.label, 1) <= (cell.window.rate or 0)
        )
        return replace(self, cells=cells)


def build_panel(
    stocks: Sequence[StockResult], fdr: bool = False, forecasts: Sequence[StockForecast] = ()
) -> Panel:
    """With ``fdr``, a rejection stays only if it survives a false discovery rate of 5% as well."""
    in_market = {(s.ticker, each.label): each.results for s in forecasts for each in s.windows}
    cells = [
        Cell(stock.ticker, each, {**each.results, **in_market.get((stock.ticker, each.label), {})})
        for stock in stocks
        for each in stock.windows
    ]
    if fdr:
        cells = _corrected(cells)
    return Panel(tuple(cells), any(stock.simulated for stock in stocks))


def adjusted_p_values(p_values: Sequence[float]) -> Floats:
    """Benjamini and Hochberg's adjustment."""
    from statsmodels.stats.multitest import fdrcorrection

    return fdrcorrection(np.array(p_values))[1]


def _corrected(cells: Sequence[Cell]) -> list[Cell]:
    """Each test over all its windows with a p-value, so that a withheld verdict is still a try."""
    discounted = defaultdict(set)
    for name in TESTS:
        tried = {
            place: result
            for place, cell in enumerate(cells)
            if (result := cell.results.get(name)) and not math.isnan(result.p_value)
        }
        adjusted = adjusted_p_values([result.p_value for result in tried.values()])
        for (place, result), q_value in zip(tried.items(), adjusted, strict=True):
            if result.rejected and q_value > FALSE_DISCOVERY_RATE:
                discounted[place].add(name)
    return [replace(cell, discounted=frozenset(discounted[i])) for i, cell in enumerate(cells)]
