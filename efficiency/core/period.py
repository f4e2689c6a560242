"""A length of calendar time: that of a window, or of the step that rolls it."""

import re
from typing import ClassVar, Self

from efficiency.core.errors import SettingsError

LONGEST_YEARS = 100
_DAYS_A_MONTH = 365.25 / 12
# Each unit's code, and its months and days.
_UNITS = {
    "decade": ("", 120, 0),
    "quarter": ("q", 3, 0),
    "year": ("y", 12, 0),
    "month": ("mo", 1, 0),
    "week": ("w", 0, 7),
    "day": ("d", 0, 1),
}
_SPELLINGS = {
    spelling: unit for unit, (code, *_) in _UNITS.items() for spelling in (unit, f"{unit}s", code)
}
_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_LENGTH = re.compile(rf"(\d{{1,6}}|{'|'.join(_NUMBERS)}|)[ -]?([a-z]+)(?: period)?", re.ASCII)


class Period(str):
    """Whole ``months``, or else whole ``days``, from a text such as "2w", "5y" or "month".

    As a text it is its name in a sentence: "quarter", "five-year period". Flags and links have its
    ``code``.
    """

    DAY: ClassVar["Period"]
    WEEK: ClassVar["Period"]
    MONTH: ClassVar["Period"]
    QUARTER: ClassVar["Period"]
    YEAR: ClassVar["Period"]
    DECADE: ClassVar["Period"]
    months: int
    days: int
    code: str
    duration: str

    def __new__(cls, text: str) -> Self:
        months, days = _months_and_days(text)
        length = months or days
        unit = next((u for u, (_, *own) in _UNITS.items() if own == [months, days]), "")
        if unit:
            name, code, duration = unit, unit, f"a {unit}"
        else:
            long, short, size = ("year", "month", 12) if months else ("week", "day", 7)
            unit, count = (short, length) if length % size else (long, length // size)
            number = _NUMBERS[count - 1] if count <= len(_NUMBERS) else count
            name, code = f"{number}-{unit} period", f"{count}{_UNITS[unit][0]}"
            duration = f"{number} {unit}s"
        self = super().__new__(cls, name)
        self.months, self.days, self.code, self.duration = months, days, code, duration
        return self

    @property
    def mean_days(self) -> float:
        """The calendar days of an average one, by which lengths are compared."""
        return self.days or self.months * _DAYS_A_MONTH

    @property
    def mean_months(self) -> float:
        return self.months or self.days / _DAYS_A_MONTH


def check_step(step: Period, window: Period) -> None:
    if step.mean_days > window.mean_days:
        raise SettingsError(
            f"A step of {step.duration} is longer than the window of {window.duration}, so prices "
            "would be skipped. Give a shorter step or a longer window."
        )


def _months_and_days(text: str) -> tuple[int, int]:
    found = _LENGTH.fullmatch(text.strip().lower()) if isinstance(text, str) else None
    if found and found[2] in _SPELLINGS:
        count = _NUMBERS.index(found[1]) + 1 if found[1] in _NUMBERS else int(found[1] or 1)
        _, months, days = _UNITS[_SPELLINGS[found[2]]]
        if 0 < count * (months + days / _DAYS_A_MONTH) <= 12 * LONGEST_YEARS:
            return count * months, count * days
    raise SettingsError(
        f"A window or a step lasts whole days, weeks, months or years, up to {LONGEST_YEARS} "
        f"years: 1d, 2w, 3mo or 5y, or week, month, quarter, year or decade. Not {text!r:.40}."
    )


Period.DAY, Period.WEEK, Period.MONTH = Period("day"), Period("week"), Period("month")
Period.QUARTER, Period.YEAR, Period.DECADE = Period("quarter"), Period("year"), Period("decade")
# Where these do not suit the bars, the nearest that does is taken. Any other length is refused.
CALENDAR = (Period.WEEK, Period.MONTH, Period.QUARTER, Period.YEAR, Period.DECADE)
