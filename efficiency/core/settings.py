"""What a user can choose about the analysis."""

import math
import re
from dataclasses import InitVar, dataclass, fields, replace
from enum import StrEnum
from numbers import Integral, Real
from types import EllipsisType
from typing import Any, Literal, TypeVar

from efficiency.core.errors import SettingsError
from efficiency.core.period import CALENDAR
from efficiency.core.period import Period as Period
from efficiency.core.plurals import counted

ARMA_TERMS_AT_MOST = 5
# What the reader's ``bar_minutes`` is for the longest bar within a day, and for daily closes.
LONGEST_BAR_MINUTES, DAY = 60, 1440
_Choice = TypeVar("_Choice", bound=StrEnum)
_Stage = TypeVar("_Stage", bound="GridSettings")


def _is_whole(value: Any, low: float, high: float) -> bool:
    return isinstance(value, Integral) and low <= int(value) <= high


class Estimator(StrEnum):
    """How volatility follows returns."""

    SIG1 = "sig1"  # absolute returns (Eq. 1), the paper's choice
    SIG2 = "sig2"  # squared returns (Eq. 2)


@dataclass(frozen=True, kw_only=True)
class Cadence:
    """All that the length of a bar decides. Code asks this, and never the length itself.

    unit, bar: the words for the time that moves are counted in, and for one step.
    windows: the usual ones, the shortest first.
    intraday: there are bad ticks to remove, a time of day, and jumps that are no ordinary moves.
    has_spread: the bounce between bid and ask shows, so a spread can be estimated.
    breaks_ties: equal returns are jittered by their rounding before they become symbols.
    arma: the order when none is asked for, or None to choose by BIC.
    """

    unit: str
    bar: str
    windows: tuple[Period, ...]
    intraday: bool
    has_spread: bool
    breaks_ties: bool
    arma: tuple[int, int] | None

    def window(self, asked: Period) -> Period:
        """Return the window that was asked for, or for one of the calendar's the nearest usual."""
        if asked not in CALENDAR:
            return asked
        return min(self.windows, key=lambda each: abs(math.log(each.mean_days / asked.mean_days)))


MINUTES = Cadence(
    unit="minute",
    bar="bar",
    windows=(Period.WEEK, Period.MONTH, Period.QUARTER, Period.YEAR),
    intraday=True,
    has_spread=True,
    breaks_ties=False,
    arma=None,
)
# Between minutes ARMA removes bounce. Between days it would remove the very thing that is sought.
DAYS = Cadence(
    unit="day",
    bar="day",
    windows=(Period.YEAR, Period.DECADE),
    intraday=False,
    has_spread=False,
    breaks_ties=True,
    arma=(0, 0),
)


SECONDS = replace(MINUTES, unit="second")
HOURS = replace(MINUTES, unit="hour", windows=(Period.QUARTER, Period.YEAR))
WEEKS = replace(DAYS, unit="week", bar="week", windows=(Period.DECADE,))
MONTHS = replace(WEEKS, unit="month", bar="month")

SECONDS_PER_DAY = 86_400
# Bars that follow the calendar. A month's seconds only name it and rank it.
_CLOSES = {SECONDS_PER_DAY: DAYS, 7 * SECONDS_PER_DAY: WEEKS, 30 * SECONDS_PER_DAY: MONTHS}
# The seconds in each unit of a bar, and its spellings: first the code, and then the word.
_UNITS = {
    1: ("s", "second", "sec"),
    60: ("min", "minute", "m"),
    3600: ("h", "hour", "hr", "hourly"),
    SECONDS_PER_DAY: ("d", "day", "daily"),
    7 * SECONDS_PER_DAY: ("w", "week", "wk", "weekly"),
    30 * SECONDS_PER_DAY: ("mo", "month", "mon", "monthly"),
}


@dataclass(frozen=True, order=True)
class Bar:
    """The length of a bar: whole seconds within a day, or a day, a week or a month."""

    seconds: int

    def __post_init__(self) -> None:
        if not _is_whole(self.seconds, 1, SECONDS_PER_DAY) and self.seconds not in _CLOSES:
            raise SettingsError(
                "A bar lasts whole seconds up to a day, or a week or a month, "
                f"not {self.seconds!r} seconds."
            )

    @classmethod
    def of_minutes(cls, minutes: float) -> "Bar":
        return cls(round(60 * minutes))

    @classmethod
    def parse(cls, text: str) -> "Bar":
        """Read a length such as 1s, "5 min", 1h, 1day, 1w or 1mo."""
        typed = text.strip() if isinstance(text, str) else ""
        if typed == "1M":
            raise SettingsError("'1M' is a month to some and a minute to others: give 1mo or 1min.")
        found = re.fullmatch(r"([0-9]{0,6})[\s-]*([a-z]+?)s?", typed.lower())
        for unit, spellings in _UNITS.items():
            # "500ms" is no plural of minutes.
            if found and found[2] in spellings and not found[0].endswith("ms"):
                seconds = unit * int(found[1] or 1)
                if seconds == unit or 0 < seconds <= SECONDS_PER_DAY:
                    return cls(seconds)
        raise SettingsError(
            "Bars last whole seconds, minutes or hours within a day (1s, 5min, 1h), or 1d, 1w or "
            f"1mo, not {text!r}."
        )

    @property
    def code(self) -> str:
        """The short spelling, as flags and links have it."""
        unit = self._unit
        return f"{self.seconds // unit}{_UNITS[unit][0]}"

    @property
    def _unit(self) -> int:
        return max(unit for unit in _UNITS if self.seconds % unit == 0)

    @property
    def plural(self) -> str:
        """Such bars in words: "5-minute bars" or "weekly closes"."""
        spellings = _UNITS[self._unit]
        if not self.cadence.intraday:
            return f"{spellings[-1]} closes"
        return f"{self.seconds // self._unit}-{spellings[1]} bars"

    @property
    def cadence(self) -> Cadence:
        whole = HOURS if self.seconds > 3600 else MINUTES
        return _CLOSES.get(self.seconds, SECONDS if self.seconds % 60 else whole)

    @property
    def resolution(self) -> int:
        """The seconds to which the starts of such bars are told apart: a minute's, or one."""
        return 1 if self.cadence is SECONDS else 60

    @property
    def minutes(self) -> int:
        """The length for whatever counts in whole minutes, which thereby refuses finer bars."""
        if self.cadence is SECONDS:
            raise SettingsError(f"This needs bars of whole minutes, not of {self}.")
        return self.seconds // 60

    def __str__(self) -> str:
        return counted(self.seconds // self._unit, _UNITS[self._unit][1])


ONE_SECOND, ONE_MINUTE = Bar(1), Bar(60)
ONE_DAY, ONE_WEEK, ONE_MONTH = map(Bar, _CLOSES)


# Each stage of the analysis takes one of these classes, which is also its key in a cache. A stage
# is given no field beyond its class's, so it cannot depend on a setting that its key lacks.


@dataclass(frozen=True, kw_only=True)
class GridSettings:
    """The settings that decide which bars there are."""

    bars: Bar | None = None
    weekends: bool = False

    @property
    def bar_minutes(self) -> float | None:
        """The length of the bars in minutes, which is a whole number from a minute up."""
        if self.bars is None:
            return None
        return self.bars.seconds / 60 if self.cadence is SECONDS else self.bars.minutes

    @property
    def cadence(self) -> Cadence:
        """The cadence of the bars, which is right once ``fit_to_bars`` has seen the prices."""
        return (self.bars or ONE_MINUTE).cadence

    def only(self, stage: type[_Stage]) -> _Stage:
        """Keep only the settings that a stage depends on."""
        return stage(**{each.name: getattr(self, each.name) for each in fields(stage)})


@dataclass(frozen=True, kw_only=True)
class WindowSettings(GridSettings):
    """The settings that decide how the bars are cut into windows."""

    window: Period = Period.MONTH


@dataclass(frozen=True, kw_only=True)
class SurrogateSettings(WindowSettings):
    """The settings that decide how twins (surrogate series) are drawn."""

    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class VolatilitySettings(GridSettings):
    """The settings of the volatility filter, except α, which can be fitted to them."""

    estimator: Estimator = Estimator.SIG1
    staleness: bool = True


@dataclass(frozen=True, kw_only=True)
class FilterSettings(VolatilitySettings):
    """The settings that the residuals depend on."""

    alpha: float | Literal["best"] = 0.05
    arma: tuple[int, int] | None = None


@dataclass(frozen=True, kw_only=True)
class Settings(FilterSettings, SurrogateSettings):
    """The choices of the method, all by keyword. The defaults are the paper's.

    Parameters
    ----------
    alpha
        The weight of the newest return in the volatility, between 0 and 1, or "best" to fit it to
        each stock.
    estimator
        "sig1" follows absolute returns, and "sig2" squared ones.
    staleness
        False gives the plain EWMA, which removes no zero return.
    arma
        A fixed order (P, Q), or None for the previous year's choice by BIC, and for days none.
    bars
        The length of the bars to judge, from "1s" over "5min" and "1d" to "1mo", or None for
        those loaded. Trades and quotes are loaded as minutes.
    bar_minutes
        The same as a number of minutes (1440 for days). It takes the place of ``bars``.
    weekends
        True keeps the weekend prices of a market that has working days.
    window
        The length that is judged, such as "1d", "2w", "month" or "5y". For days, a "year".
    draws
        Fresh Monte Carlo draws for each critical value, or None for the shipped table.
    seed
        Of those draws, and of the simulated twins.
    """

    draws: int | None = None
    bar_minutes: InitVar[float | EllipsisType | None] = ...

    def __post_init__(self, bar_minutes: float | EllipsisType | None) -> None:
        if self.alpha != "best" and not (isinstance(self.alpha, Real) and 0 < self.alpha < 1):
            raise SettingsError(f"alpha must lie between 0 and 1 or be 'best', not {self.alpha!r}.")
        object.__setattr__(self, "estimator", choice(Estimator, self.estimator, "estimator"))
        object.__setattr__(self, "window", Period(self.window))
        if self.arma is not None:
            object.__setattr__(self, "arma", _arma_order(self.arma))
        if bar_minutes is not ...:
            object.__setattr__(self, "bars", _in_minutes(bar_minutes))
        elif not isinstance(self.bars, Bar | None):
            object.__setattr__(self, "bars", Bar.parse(self.bars))
        if self.draws is not None and not _is_whole(self.draws, 100, 1_000_000):
            raise SettingsError(f"draws must be from 100 to 1,000,000, not {self.draws!r}.")
        require_whole("The seed", self.seed, 0)


# Left a field, ``replace`` would hand the old minutes on, and they would overrule new ``bars``.
del Settings.__dataclass_fields__["bar_minutes"], Settings.bar_minutes


def _in_minutes(minutes: Any) -> Bar | None:
    if minutes is None:
        return None
    if _is_whole(minutes, 1, DAY) or minutes in (ONE_WEEK.minutes, ONE_MONTH.minutes):
        return Bar.of_minutes(minutes)
    raise SettingsError(f"Bars last whole minutes, from 1 to {DAY} (a day), not {minutes!r}.")


def in_words(settings: Settings, name: str) -> str:
    """Describe one setting in a phrase, such as "quarters as windows"."""
    s = settings
    own_order = "no ARMA" if s.cadence.arma else "ARMA orders chosen by BIC"
    return {
        "alpha": "each stock's best α" if s.alpha == "best" else f"α = {s.alpha}",
        "estimator": f"volatility by {s.estimator.capitalize()}",
        "staleness": f"stale zeros {'removed' if s.staleness else 'kept'}",
        "arma": "ARMA({},{})".format(*s.arma) if s.arma else own_order,
        "bars": s.bars.plural if s.bars else "bars as loaded",
        "window": f"{s.window}s as windows",
        "draws": f"bounds from {s.draws:,} draws" if s.draws else "precomputed bounds",
        "seed": f"the seed {s.seed}",
        "weekends": f"weekends {'kept' if s.weekends else 'left out'}",
    }[name]


def parse_arma(text: str) -> tuple[int, int] | None:
    """Read ``P,Q``. ``auto`` gives None."""
    if text.strip().lower() == "auto":
        return None
    try:
        order = tuple(int(part) for part in text.split(","))
    except ValueError:
        raise SettingsError(f"The ARMA order is 'auto' or P,Q such as 0,1, not {text!r}.") from None
    return _arma_order(order)


def _arma_order(order: Any) -> tuple[int, int]:
    if not (
        isinstance(order, tuple | list)
        and len(order) == 2
        and all(_is_whole(terms, 0, ARMA_TERMS_AT_MOST) for terms in order)
        and sum(order) <= ARMA_TERMS_AT_MOST
    ):
        raise SettingsError(
            f"The ARMA order is two whole numbers P,Q with P + Q at most {ARMA_TERMS_AT_MOST}, "
            f"not {order!r}."
        )
    return int(order[0]), int(order[1])


def require_whole(name: str, value: int, lowest: int) -> None:
    if not _is_whole(value, lowest, math.inf):
        raise SettingsError(f"{name} must be a whole number from {lowest} up, not {value!r}.")


def choice(choices: type[_Choice], value: str, name: str) -> _Choice:
    try:
        return choices(value)
    except ValueError:
        raise SettingsError(f"The {name} is one of {', '.join(choices)}, not {value!r}.") from None
