"""Dates in any spelling, and the order of their day, month and year."""

import re
from datetime import date
from functools import lru_cache
from itertools import compress

import numpy as np

from efficiency.core.arrays import Bools, Floats, Ints
from efficiency.core.settings import ONE_MONTH, ONE_WEEK, Bar
from efficiency.prices.periods import bar_starts
from efficiency.reader.cells import AmbiguousCellError
from efficiency.reader.options import DateOrder
from efficiency.reader.reports import assumed, quoted

YMD, DMY, MDY = DateOrder.YMD, DateOrder.DMY, DateOrder.MDY

_MONTH_NAMES = """jan янв|feb фев|mar мар mär|apr апр|may мая май mai|jun июн|jul июл|aug авг
    |sep сен|oct окт okt|nov ноя|dec дек dez"""
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), start=1)
    for name in names.split()
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[ ,.]+")
_SEPARATED = re.compile(r"(\d{1,4})[-/. 年]+(\d{1,2})[-/. 月]+(\d{1,4})[.,日]?", re.ASCII)
_WORD = r"([^\W\d]{3,9})"
_DAY_FIRST = re.compile(rf"(\d{{1,4}})[-/. ]*{_WORD}[-/., ]*(\d{{1,4}})(?: ?г\.?)?,?")
_MONTH_FIRST = re.compile(rf"{_WORD}[-/. ]*(\d{{1,2}})(?:st|nd|rd|th)?[-/., ]+(\d{{2,4}}),?")
_YEAR = r"(?P<year>(?:1[789]|2[01])\d\d)"
_MONTH_ALONE = [
    re.compile(rf"{_YEAR}(?:[-/ m:]|(?=\d\d$))(?P<month>[01]?\d|[^\W\d]{{3,9}})"),
    re.compile(rf"(?P<month>[01]?\d(?=[-/])|[^\W\d]{{3,9}})[-/., ]*{_YEAR}"),
]
_GROUPED_DIGITS = re.compile(r"\d{1,3}([ ,.']\d{3})+", re.ASCII)
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0+")
_RANGE_IN_NAME = re.compile(r"(?<!\d)(\d{6})[_-](\d{6})(?!\d)")
_DATE_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_]?([01]\d)[-_]?([0-3]\d)?(?!\d)")
_EPOCH = date(1970, 1, 1).toordinal()
_NEXT_SESSION_DAYS = 7


def bare_digits(text: str) -> str:
    """Undo what a spreadsheet does to a date or time that it takes for a number."""
    if _GROUPED_DIGITS.fullmatch(text):
        return re.sub(r"\D", "", text)
    return match[1] if (match := _WHOLE_NUMBER.fullmatch(text)) else text


@lru_cache(maxsize=16384)
def readings(text: str) -> tuple[float, float, float]:
    """The day that the text names in each DateOrder."""
    text = _WEEKDAY.sub("", bare_digits(text.lower())) if len(text) < 40 else ""
    if text.isascii() and text.isdigit() and 5 <= len(text) <= 8:
        text = text.zfill(6 if len(text) <= 6 else 8)
        ymd = _day(text[:-4], text[-4:-2], text[-2:])
        return ymd, _day(text[4:], text[2:4], text[:2]), _day(text[4:], text[:2], text[2:4])
    if match := _SEPARATED.fullmatch(text):
        a, b, c = match.groups()
        if len(a) < 4:
            return _day(a, b, c), _day(c, b, a), _day(c, a, b)
        day = _day(a, b, c, earliest=1700)  # some indices reach that far
    elif match := _DAY_FIRST.fullmatch(text):
        a, month, c = match[1], _MONTHS.get(match[2][:3], 0), match[3]
        day = _day(a, month, c) if len(a) == 4 else _day(c, month, a)
    elif match := _MONTH_FIRST.fullmatch(text):
        day = _day(match[3], _MONTHS.get(match[1][:3], 0), match[2])
    else:
        day = np.nan
    return day, day, day


def is_date(text: str) -> bool:
    return any(day == day for day in readings(text))


def month_of(text: str) -> float:
    """The first day of a month that is written as 2015-03, 201503 or Mar 2015, or else NaN."""
    for pattern in _MONTH_ALONE:
        if match := pattern.fullmatch(bare_digits(text[:40].lower())):
            month = match["month"]
            number = month if month.isdecimal() else _MONTHS.get(month[:3], 0)
            return _day(match["year"], number, "1", earliest=1700)
    return np.nan


def is_month(text: str) -> bool:
    return not np.isnan(month_of(text))


def regular_bar(days: Ints) -> Bar | None:
    """The week or the month, if these rising days keep its beat, with one in each.

    A holiday shifts a date, and a download may end with a second row for the running one.
    """
    steps = np.diff(days)
    for bar, shortest, longest in ((ONE_WEEK, 7, 7), (ONE_MONTH, 27, 35)):
        if np.sum((shortest <= steps) & (steps <= longest)) > 0.5 * steps.size:
            starts = bar_starts(days.astype("datetime64[D]"), bar)
            return bar if np.sum(starts[1:] == starts[:-1]) <= max(1, 0.05 * steps.size) else None
    return None


def parse_dates(
    texts: list[str], places: Ints, order: DateOrder | None, name: str
) -> tuple[Floats, DateOrder | None, str | None]:
    """Days since 1970 with NaN for what is no date, their order, and a note if it was inferred.

    ``texts`` are distinct and in order of appearance; ``places`` gives each row's.
    """
    table = np.array([readings(text) for text in texts]).reshape(-1, 3)
    if (months := _as_months(texts, np.isfinite(table).any(axis=1))) is not None:
        return months, None, None
    days = dict(zip(DateOrder, table.T, strict=True))
    if all(np.array_equal(days[YMD], other, equal_nan=True) for other in days.values()):
        return days[YMD], None, None
    if order is not None:
        return days[order], order, None
    readable = {order: int(np.isfinite(values).sum()) for order, values in days.items()}
    orders = [order for order in days if readable[order] == max(readable.values())]
    some_order_fits = np.isfinite(table).any(axis=1)
    differs = np.flatnonzero(some_order_fits & ~(table == table[:, :1]).all(axis=1))
    example = texts[differs[0]]
    note = None
    if not all(np.array_equal(days[orders[0]], days[o], equal_nan=True) for o in orders):
        orders = _named_orders(orders, days, name) or _plausible_orders(orders, days, example)
        note = assumed(f"Dates were read in the order {orders[0]}", "date_order")
        if len(orders) > 1:
            place = int(np.nanargmax(np.abs(days[orders[0]] - days[orders[1]]) > 0))
            choices = [f"{_spelled(days[o][place])} (--date-order {o})" for o in orders]
            raise AmbiguousCellError(
                int(np.argmax(places == place)),
                f"the date {quoted(texts[place])} may be " + " or ".join(choices) + ".",
            )
    chosen = orders[0]
    twin = {DMY: MDY, MDY: DMY}.get(chosen)
    if twin and (swapped := np.isnan(days[chosen]) & np.isfinite(days[twin])).any():
        place = int(np.argmax(swapped))
        raise AmbiguousCellError(
            int(np.argmax(places == place)),
            f"the date {quoted(texts[place])} is in the order {twin}, but others are in the order "
            f"{chosen}. Mend the file, or keep one kind with --date-order.",
        )
    return days[chosen], chosen, note


def _as_months(texts: list[str], is_day: Bools) -> Floats | None:
    """201203 is also a day of 2020, but days do not stop at the twelfth month after month."""
    if not all(is_month(text) for text in compress(texts, is_day)):
        return None
    months = np.array([*map(month_of, texts)])
    count = np.isfinite(months).sum()
    return months if count > min(is_day.sum(), 12) else None


def _day(year: str, month: str | int, day: str, earliest: int = 1899) -> float:
    number = int(year)
    if len(year) == 2:
        number += 2000 if 2000 + number <= date.today().year + 1 else 1900
    try:
        if earliest <= number <= 2200:
            return float(date(number, int(month), int(day)).toordinal() - _EPOCH)
    except ValueError:
        pass
    return np.nan


def _spelled(day: float) -> str:
    return str(np.datetime64(int(day), "D")) if np.isfinite(day) else "no date"


def _named_orders(
    orders: list[DateOrder], days: dict[DateOrder, Floats], name: str
) -> list[DateOrder]:
    """The one order that puts every date in the range that the file's name gives, if any."""
    if match := _RANGE_IN_NAME.search(name):
        first, last = readings(match[1])[0], readings(match[2])[0]
    elif found := _DATE_IN_NAME.findall(name):
        first = _day(found[0][0], found[0][1], found[0][2] or "1")
        last = _day(found[-1][0], found[-1][1], found[-1][2] or "1") + (0 if found[-1][2] else 30)
    else:
        return []
    inside = [o for o in orders if first <= np.nanmin(days[o]) and np.nanmax(days[o]) <= last]
    return inside if len(inside) == 1 else []


def _plausible_orders(
    orders: list[DateOrder], days: dict[DateOrder, Floats], example: str
) -> list[DateOrder]:
    """Sessions follow one another within days, and each spelling has its customary orders."""
    # Read the other way, the firsts of over twelve months are the first days of each January.
    if regular := [order for order in orders if _runs_regularly(days[order])]:
        return regular
    customary: tuple[DateOrder, ...]
    if "/" in example:
        customary = (DMY, MDY)
    elif "-" in example:
        customary = (YMD, DMY, MDY)
    else:
        customary = (YMD, DMY) if bare_digits(example).isdigit() else (DMY,)
    daily = [order for order in orders if _runs_daily(days[order])] or [
        order for order in orders if _runs_daily(np.sort(days[order]))
    ]
    if not daily:
        return [order for order in orders if order in customary] or orders
    # 01/02 to 01/05 could well be the first of four months, so day against month is never guessed.
    if (MDY in customary or daily == [MDY]) and YMD not in daily:
        return [order for order in orders if order is not YMD]
    return daily


def _runs_regularly(days: Floats) -> bool:
    dated = days[np.isfinite(days)].astype(np.int64)
    return dated.size > 12 and bool(regular_bar(dated) or regular_bar(dated[::-1]))


def _runs_daily(days: Floats) -> bool:
    steps = np.abs(np.diff(days[np.isfinite(days)]))
    return bool(steps.any() and np.median(steps[steps > 0]) <= _NEXT_SESSION_DAYS)
