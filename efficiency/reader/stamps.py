"""Columns of dates and times, as moments."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from efficiency.core.arrays import Floats, Ints
from efficiency.core.errors import PriceDataError
from efficiency.core.settings import SECONDS_PER_DAY
from efficiency.reader.cells import as_text, distinct, is_numeric, matches, parse_volumes
from efficiency.reader.clocks import Clocks, number_after, parse_clock_column, parse_clocks
from efficiency.reader.dates import bare_digits, is_date, parse_dates, readings
from efficiency.reader.options import DateOrder
from efficiency.reader.reports import quoted

SECOND = 10**6
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = SECONDS_PER_DAY * SECOND
NO_TIME = np.iinfo(np.int64).min

# Both Python and Arrow read these patterns.
_SPLIT = re.compile(
    r"^(?P<date>.{5,40}?)(?:,? +|[Tt_-])"
    r"(?P<clock>\d{1,2}:\d\d.*|\d\d[.-]\d\d[.-]\d\d"
    r"|\d{4}(?:\d\d(?:[., ]?\d{3,9})?)?(?:Z|[-+][\d:]+)?)$"
)
_PACKED = re.compile(
    r"^(?P<date>(?:19|20)\d\d[01]\d[0-3]\d)(?P<clock>[0-2]\d[0-5]\d(?:[0-5]\d(?:\d{3})?)?)$"
)
_EPOCH = re.compile(r"[1-9]\d{8,18}([.,]\d+)?|[1-9][.,]\d+[eE]\+?(0?[89]|1\d)", re.ASCII)
_ROUNDED_EPOCH = re.compile(r"\d[.,]\d{1,5}[eE]\+?\d+")
_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?", re.ASCII)
_SERIAL_OF_1970 = 25569
_EPOCH_SECONDS = (1e8, 7.3e9)  # 1973 to 2201; the units are a thousand apart, so none overlap
_SAMPLE = 30


class Form(Enum):
    """How a cell gives a moment."""

    DATE = auto()
    DATE_AND_TIME = auto()
    PACKED = auto()  # 20150105100100
    EPOCH = auto()
    SERIAL = auto()  # a spreadsheet's days since 1899, which look like any price


@dataclass(frozen=True)
class Stamps:
    """``wall``: microseconds since 1970 on the clock as written, or NO_TIME.

    ``offsets`` are that clock's seconds ahead of UTC, and ``zone`` its name, where they are given.
    ``dates_only`` says that no row has a time of day, or that all have midnight.
    """

    wall: Ints
    offsets: NDArray[np.int32] | None = None
    zone: str | None = None
    date_order: DateOrder | None = None
    note: str | None = None
    dates_only: bool = False


@lru_cache(maxsize=4096)
def form_of(cell: str) -> Form | None:
    if not 5 <= len(cell) <= 80:
        return None
    if (match := _SPLIT.match(cell)) and is_date(match["date"]):
        return Form.DATE_AND_TIME
    if is_date(cell):
        return Form.DATE
    digits = bare_digits(cell)
    if _is_packed(digits):
        return Form.PACKED
    if _EPOCH.fullmatch(digits):
        return Form.EPOCH
    return Form.SERIAL if _SERIAL.fullmatch(cell) else None


def _is_packed(digits: str) -> bool:
    return bool((match := _PACKED.match(digits)) and is_date(match["date"]))


def common_form(cells: list[str]) -> Form | None:
    """The form of most cells that have a digit."""
    forms = [form_of(cell) for cell in cells if any(map(str.isdigit, cell))]
    # Midnight is often written as a bare date, and 42011 is a date as well as a serial number.
    if Form.DATE_AND_TIME in forms:
        forms = [Form.DATE_AND_TIME if form is Form.DATE else form for form in forms]
    elif all(map(_SERIAL.fullmatch, filled := set(cells) - {""})):
        # Days on end, 41641 to 41699, are no 16 April of as many years.
        in_many_years = len({cell[-2:] for cell in filled}) > 4
        if Form.SERIAL in forms or (
            in_many_years and np.isnan([readings(c)[0] for c in filled]).any()
        ):
            return Form.SERIAL
    return next((form for form in Form if forms.count(form) > 0.7 * len(forms)), None)


def parse_stamps(columns: list[pa.Array], order: DateOrder | None, name: str) -> Stamps:
    """Of two ``columns``, the first gives the day and the second the time. ``name``: the file's."""
    if len(columns) == 1:
        return _parse_moments(columns[0], order, name)
    column, clock_column = columns
    if pa.types.is_duration(clock_column.type):
        clock_column = clock_column.cast(pa.duration("us"), safe=False).cast(pa.int64())
        clock_column = clock_column.cast(pa.time64("us"))
    clock_column, fractions = _without_fractions(clock_column)
    text, places = distinct(clock_column)
    clocks = parse_clock_column(text)
    days = _parse_moments(column, order, name)
    midnights = np.where(days.wall == NO_TIME, NO_TIME, days.wall // DAY * DAY)
    return _at_times(
        replace(days, wall=midnights, offsets=None, zone=None), clocks, places, fractions
    )


def on_clock(times: Ints, source: str | None, target: str | None) -> Ints:
    """Move wall-clock times between zones. Those that a clock change spoils become NO_TIME."""
    if source is None or target is None or source == target:
        return times
    index = pd.DatetimeIndex(times.view("datetime64[us]"))
    aware = index.tz_localize(source, ambiguous="NaT", nonexistent="NaT")
    return np.asarray(aware.tz_convert(target).tz_localize(None).to_numpy()).view(np.int64)


def _parse_moments(column: pa.Array, order: DateOrder | None, name: str) -> Stamps:
    if pa.types.is_timestamp(column.type):
        return _from_timestamps(column)
    if is_numeric(column):
        column = _number_text(column)
    sampled = np.linspace(0, len(column) - 1, min(len(column), _SAMPLE)).astype(np.int64)
    sample = as_text(column.take(sampled)).to_pylist()
    form = common_form(sample)
    if form is Form.EPOCH and all(map(_ROUNDED_EPOCH.fullmatch, sample)):
        raise PriceDataError(
            f"Times such as {quoted(sample[0])} have lost their digits, as in a spreadsheet. "
            "Use the file as it was exported."
        )
    with_century = [f"20{cell}" for cell in sample]
    if form is Form.EPOCH and len(set(sample)) == _SAMPLE and all(map(_is_packed, with_century)):
        column = pc.binary_join_element_wise("20", as_text(column), "")
        sample, form = with_century, Form.PACKED
    if form in (Form.EPOCH, Form.SERIAL):
        return _from_numbers(parse_volumes(column, "."), form)
    if form is Form.DATE_AND_TIME and (stamps := _from_iso(column)):
        return stamps
    clocks = None
    if form in (Form.DATE_AND_TIME, Form.PACKED):
        column, clock_text = _split(as_text(column), sample, form)
        clock_text, fractions = _without_fractions(clock_text)
        text, clock_places = distinct(clock_text)
        clocks = parse_clocks(text)
    text, places = distinct(column)
    dates, order, note = parse_dates(text.to_pylist(), places, order, name)
    days = Stamps(_microseconds(dates, DAY)[places], date_order=order, note=note, dates_only=True)
    return days if clocks is None else _at_times(days, clocks, clock_places, fractions)


def _from_iso(column: pa.Array) -> Stamps | None:
    """Arrow is several times quicker, where every cell is in its one spelling and has no offset."""
    with suppress(pa.ArrowInvalid):
        column[:_SAMPLE].cast(pa.timestamp("ns"))  # it takes long to fail on a whole column
        wall = _from_timestamps(column.cast(pa.timestamp("ns"))).wall
        if wall.min() != NO_TIME and (wall[:_SAMPLE] % DAY).any():
            return Stamps(wall)
    return None


def _without_fractions(clocks: pa.Array) -> tuple[pa.Array, Ints | int]:
    """Times such as 09:30:00.123Z to the second, which repeat, and their microseconds."""
    if not (pa.types.is_string(clocks.type) or pa.types.is_large_string(clocks.type)):
        return clocks, 0
    if not matches(as_text(clocks[:_SAMPLE]), r"\d\d:\d\d:\d\d\.\d.*").any():
        return clocks, 0
    text = as_text(clocks)
    rest = pc.utf8_slice_codeunits(text, 8)
    zones = pc.ascii_ltrim(rest, ".0123456789")
    length = pc.max(pc.binary_length(zones)).as_py()
    digits = pc.utf8_slice_codeunits(rest, 0, -length) if length else rest
    is_whole = pc.equal(digits, "")
    is_cut_right = pc.equal(pc.binary_join_element_wise(digits, zones, ""), rest)
    with suppress(pa.ArrowInvalid):
        if pc.all(pc.and_(is_cut_right, pc.or_(is_whole, pc.starts_with(digits, ".")))).as_py():
            fractions = _microseconds(number_after("0", digits), SECOND)
            whole = pc.binary_join_element_wise(pc.utf8_slice_codeunits(text, 0, 8), zones, "")
            return whole, np.minimum(fractions, SECOND - 1)
    return clocks, 0


def _number_text(column: pa.Array) -> pa.Array:
    """Whole numbers in floats would be written with an exponent."""
    try:
        return column.cast(pa.int64()).cast(pa.string())
    except pa.ArrowInvalid:
        return column.cast(pa.string())


def _split(text: pa.Array, sample: list[str], form: Form) -> tuple[pa.Array, pa.Array]:
    """The date and the time of each cell. A fixed cut is far quicker than a pattern."""
    pattern = _PACKED if form is Form.PACKED else _SPLIT
    if form is Form.PACKED and not all(cell.isdigit() for cell in sample):
        text = pc.replace_substring_regex(text, r"[.,]0{1,2}$|[ ,.']", "")
    model = next(filter(None, map(pattern.match, sample)), None)
    cut, resume = (model.end("date"), model.start("clock")) if model else (8, 8)
    dates, clocks = pc.utf8_slice_codeunits(text, 0, cut), pc.utf8_slice_codeunits(text, resume)
    gap = model.string[cut:resume] if model else ""
    others = pc.not_equal(pc.utf8_slice_codeunits(text, cut, resume), gap)
    if pc.any(others).as_py():
        rest = text.filter(others)
        rest_dates, rest_clocks = pc.extract_regex(rest, pattern.pattern).flatten()
        dates = pc.replace_with_mask(dates, others, pc.coalesce(rest_dates, rest))
        clocks = pc.replace_with_mask(clocks, others, pc.fill_null(rest_clocks, "00:00"))
    return dates, clocks


def _at_times(days: Stamps, clocks: Clocks, places: Ints, fractions: Ints | int) -> Stamps:
    times = _microseconds(clocks.seconds, SECOND)
    has_offset = np.isfinite(clocks.offsets)
    offsets = None
    if has_offset.any():
        # Rows that differ from the rest in having an offset are on an unknown clock.
        aware = bool(has_offset[places].mean() > 0.5)
        times[has_offset != aware] = NO_TIME
        offsets = np.nan_to_num(clocks.offsets).astype(np.int32)[places] if aware else None
    wall = times[places]
    missing = (wall == NO_TIME) | (days.wall == NO_TIME)
    wall += days.wall
    wall += fractions
    wall[missing] = NO_TIME
    note = " ".join(filter(None, [days.note, clocks.note])) or None
    days = replace(days, dates_only=not (clocks.seconds > 0).any())
    return replace(days, wall=wall, offsets=offsets, zone=clocks.zone, note=note)


def _microseconds(values: Floats, unit: int) -> Ints:
    known = np.isfinite(values)
    return np.where(known, np.round(np.where(known, values, 0) * unit).astype(np.int64), NO_TIME)


def _from_numbers(numbers: Floats, form: Form) -> Stamps:
    if form is Form.SERIAL:
        days = np.where((numbers > 0) & (numbers < 1e5), numbers - _SERIAL_OF_1970, np.nan)
        _check_not_seconds(days[np.isfinite(days)])
        # Four decimals of a day tell minutes apart, and no seconds.
        step = 60 if np.array_equal(numbers.round(4), numbers, equal_nan=True) else 1
        return Stamps(_microseconds(np.round(days * SECONDS_PER_DAY / step) * step, SECOND))
    microseconds = np.full(numbers.size, np.nan)
    for per_second in (1, 1e3, 1e6, 1e9):
        low, high = (bound * per_second for bound in _EPOCH_SECONDS)
        in_this_unit = (numbers > low) & (numbers < high)
        np.multiply(numbers, SECOND / per_second, out=microseconds, where=in_this_unit)
    return Stamps(_microseconds(microseconds, 1), np.zeros(numbers.size, np.int32), "UTC")


def _check_not_seconds(days: Floats) -> None:
    """Seconds after midnight, read as days, run through years and weekends at odd moments."""
    if days.size < _SAMPLE or np.ptp(np.quantile(days, [0.05, 0.95])) < 366:
        return
    on_weekends = (np.floor(days) + 3) % 7 >= 5
    off_the_minute = np.abs(days * 1440 - np.round(days * 1440)) > 0.1
    if on_weekends.mean() > 0.15 and off_the_minute.mean() > 0.5:
        raise PriceDataError(
            "The file has times but no dates: its numbers look like seconds after midnight. "
            "Add the date to them, as in 2024-04-01 09:30:00.25."
        )


def _from_timestamps(column: pa.Array) -> Stamps:
    zone = column.type.tz
    moments = column.cast(pa.timestamp("us", zone), safe=False).cast(pa.int64())
    utc = (pc.fill_null(moments, NO_TIME) if moments.null_count else moments).to_numpy()
    utc = np.where((utc > -70 * 366 * DAY) & (utc < 231 * 365 * DAY), utc, NO_TIME)
    if zone is None:
        return Stamps(utc)
    wall = on_clock(utc, "UTC", zone)
    named = None if zone[0] in "+-" else zone
    return Stamps(wall, ((wall - utc) // SECOND).astype(np.int32), named)
