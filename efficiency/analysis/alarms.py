"""The tests' verdicts over many windows: where they agree, and what chance would give."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from efficiency.analysis.forecasts import StockForecast
from efficiency.analysis.results import StockResult, WindowResult
from efficiency.data.simulated import Spell
from efficiency.entropy import bound
from efficiency.forecasting import lag
from efficiency.forecasting.lag import LagTest
from efficiency.runtime.arrays import Floats
from efficiency.verdicts import direction
from efficiency.verdicts.direction import Direction

FALSE_DISCOVERY_RATE = 0.05
# Either of two alphabets raises the paper's alarm, so it promises up to twice their level.
PAPER_LEVEL = 2 * bound.LEVEL
# A p-value within this factor of the level could fall either side with other rounding.
_BORDERLINE_FACTOR = 3


class Lens(StrEnum):
    """Whose verdict is shown."""

    PAPER = "paper"
    DIRECTION = "direction"
    BOTH = "both"
    LAG = "lag"


class Agreement(StrEnum):
    BOTH = "Both tests"
    PAPER_ONLY = "Paper's test only"
    DIRECTION_ONLY = "Direction test only"
    NEITHER = "Neither test"
    UNKNOWN = "Cannot compare"


@dataclass(frozen=True)
class Alarm:
    """Whether each test flags one window. None means that the test gave no verdict.

    ``lag_test`` is there once the stock has been held against all others of its source.
    """

    ticker: str
    window: WindowResult
    paper: bool | None
    direction: bool | None
    lag: bool | None = None
    lag_test: LagTest | None = None

    @property
    def agreement(self) -> Agreement:
        if self.paper is None or self.direction is None:
            return Agreement.UNKNOWN
        if self.paper:
            return Agreement.BOTH if self.direction else Agreement.PAPER_ONLY
        return Agreement.DIRECTION_ONLY if self.direction else Agreement.NEITHER

    def planted(self, spells: Sequence[Spell]) -> bool:
        first, last = self.window.months
        return any(
            spell.ticker == self.ticker and spell.first <= last and first <= spell.last
            for spell in spells
        )

    @property
    def direction_tested(self) -> bool:
        return not math.isnan(_direction_p(self.window))

    @property
    def direction_borderline(self) -> bool:
        ratio = _direction_p(self.window) / direction.LEVEL
        return 1 / _BORDERLINE_FACTOR < ratio < _BORDERLINE_FACTOR


@dataclass(frozen=True)
class Count:
    """One test's tally.

    ``judged`` windows have a verdict. ``tested`` ones could have raised an alarm, which includes
    those too noisy to be cleared. Shares are of the latter: the former would flatter a test that
    withholds only its acquittals.
    """

    flagged: int
    judged: int
    tested: int
    level: float

    @property
    def share(self) -> float:
        return self.flagged / self.tested if self.tested else float("nan")

    @property
    def by_chance(self) -> float:
        return self.level * self.tested

    @property
    def beyond_luck(self) -> bool:
        """Whether independent windows would give so many alarms less than once in 100."""
        from scipy.special import bdtrc

        if not self.flagged:
            return False
        return bool(bdtrc(self.flagged - 1, self.tested, self.level) < 0.01)


@dataclass(frozen=True)
class Alarms:
    each: tuple[Alarm, ...]
    simulated: bool

    @property
    def paper(self) -> Count:
        return _count([alarm.paper for alarm in self.each], PAPER_LEVEL)

    @property
    def direction(self) -> Count:
        count = _count([alarm.direction for alarm in self.each], direction.LEVEL)
        return replace(count, tested=sum(alarm.direction_tested for alarm in self.each))

    @property
    def lag(self) -> Count:
        return _count([alarm.lag for alarm in self.each], lag.LEVEL)

    @property
    def lag_beyond_luck(self) -> bool:
        """Too many alarms for luck, or one too strong for it among so many windows."""
        flagged = [each.lag_test.p_value for each in self.each if each.lag and each.lag_test]
        return self.lag.beyond_luck or any(p * self.lag.tested < lag.LEVEL for p in flagged)

    @property
    def strongest_direction_p(self) -> float:
        return min((_direction_p(each.window) for each in self.each if each.direction), default=1.0)

    @property
    def agreement(self) -> Counter[Agreement]:
        return Counter(alarm.agreement for alarm in self.each)

    @property
    def tickers(self) -> list[str]:
        return list(dict.fromkeys(alarm.ticker for alarm in self.each))

    def of(self, *tickers: str) -> "Alarms":
        own = tuple(alarm for ticker in tickers for alarm in self.each if alarm.ticker == ticker)
        return replace(self, each=own)

    def at(self, label: str) -> Alarm:
        """The first stock's window of that label."""
        return next(alarm for alarm in self.each if alarm.window.label == label)

    def outside(self, spells: Sequence[Spell]) -> "Alarms":
        """The windows that no planted pattern touches."""
        return replace(self, each=tuple(alarm for alarm in self.each if not alarm.planted(spells)))

    def inside(self, spells: Sequence[Spell]) -> "Alarms":
        return replace(self, each=tuple(alarm for alarm in self.each if alarm.planted(spells)))

    def least_efficient(self, agreement: Agreement | None = None) -> Alarm | None:
        """The judged window with the lowest efficiency rate, among those of that agreement."""
        judged = (
            alarm
            for alarm in self.each
            if alarm.paper is not None and agreement in (None, alarm.agreement)
        )
        return min(judged, key=lambda alarm: alarm.window.rate or 0, default=None)


def count_alarms(
    stocks: Sequence[StockResult], fdr: bool = False, forecasts: Sequence[StockForecast] = ()
) -> Alarms:
    """With ``fdr``, an alarm stays only if it survives a false discovery rate of 5% as well."""
    windows = [(stock.ticker, window) for stock in stocks for window in stock.windows]
    known = {(stock.ticker, each.label): each for stock in forecasts for each in stock.windows}
    lagged = [known.get((ticker, window.label)) for ticker, window in windows]
    paper = [None if window.rate is None else window.rate < 1 for _, window in windows]
    turning = [_direction_flag(window) for _, window in windows]
    late = [each.lags if each else None for each in lagged]
    if fdr:
        paper = _survivors(paper, [_paper_p(window) for _, window in windows])
        turning = _survivors(turning, [_direction_p(window) for _, window in windows])
        late = _survivors(late, [each.lag.p_value if each else math.nan for each in lagged])
    tests = [each.lag if each else None for each in lagged]
    each = tuple(
        Alarm(*where, paper[i], turning[i], late[i], tests[i]) for i, where in enumerate(windows)
    )
    return Alarms(each, any(stock.simulated for stock in stocks))


def adjusted_p_values(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's adjustment."""
    from statsmodels.stats.multitest import fdrcorrection

    return fdrcorrection(p_values)[1]


def _survivors(flags: list[bool | None], p_values: list[float]) -> list[bool | None]:
    """Over all windows with a p-value, so that a withheld verdict still counts as a try."""
    tried = ~np.isnan(p_values)
    survives = np.zeros(len(flags), dtype=bool)
    survives[tried] = adjusted_p_values(np.array(p_values)[tried]) <= FALSE_DISCOVERY_RATE
    return [flag and kept for flag, kept in zip(flags, survives.tolist(), strict=True)]


def _paper_p(window: WindowResult) -> float:
    lowest = min((test.chance.p_value(test.entropy) for test in window.tests), default=math.nan)
    return min(2 * lowest, 1.0)


def _direction_p(window: WindowResult) -> float:
    return window.direction.p_value if window.direction else float("nan")


def _direction_flag(window: WindowResult) -> bool | None:
    if window.direction is None or window.direction.verdict is Direction.CANNOT_TELL:
        return None
    return window.direction.verdict is Direction.PREDICTABLE


def _count(flags: list[bool | None], level: float) -> Count:
    judged = sum(flag is not None for flag in flags)
    return Count(sum(map(bool, flags)), judged, judged, level)
