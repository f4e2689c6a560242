"""Which columns hold the date and the time."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa

from efficiency.core.arrays import Ints
from efficiency.core.errors import PriceDataError
from efficiency.reader.cells import AmbiguousCellError
from efficiency.reader.clocks import CLOCK
from efficiency.reader.column_names import TIME_ROLES, Role, named, plain, role_of
from efficiency.reader.dates import bare_digits, is_month
from efficiency.reader.options import DateOrder, ReadOptions
from efficiency.reader.price_signs import is_counter
from efficiency.reader.stamps import DAY, NO_TIME, Form, common_form, parse_stamps
from efficiency.reader.table import Table, given_column, mostly, the_columns

_TIME_OF_DAY = re.compile(rf"((1899|1900|1970)-\d\d-\d\d[ T])?(?=\d+:){CLOCK}")
_TIME_AS_NUMBER = re.compile(r"\d{1,9}")
_MIDNIGHT = re.compile(r".*[ T]0?0:00(:00(\.0+)?)?")


def time_columns(table: Table, names: list[str], options: ReadOptions) -> list[int]:
    """The column of stamps, or that of dates and that of the times of day."""
    date, time = given_column(table, options.date_column), given_column(table, options.time_column)
    if date is not None and time is not None:
        return [date] if date == time else [date, time]
    if time is not None and _has_time(table.sample[time]):
        return [time]
    unknown = [column for column, name in enumerate(names) if role_of(name) in (None, Role.OTHER)]
    start, dates, times, end = (named(names, role) for role in TIME_ROLES)
    ranked = [column for column in start + dates + times + unknown + end if column != time]
    if date is None:
        date = _date_column(table, ranked, unknown)
    if time is not None or _has_time(table.sample[date]):
        return [date] if time is None else [date, time]
    others = [column for column in ranked if column != date]
    # Beside dates that never repeat, whole numbers are prices, unless they stand still.
    dates_repeat = len(set(table.sample[date])) < len(table.sample[date])
    for column in others:
        cells = table.sample[column]
        if mostly(cells, _TIME_OF_DAY):
            return [date, column]
        if column not in unknown and _has_time(cells):
            return [column]
        follows = column == date + 1 < len(names) - 1 and not role_of(names[date])
        follows &= dates_repeat or len(set(cells)) == 1
        if plain(names[column]) == "minute" and "hour" in map(plain, names):
            raise PriceDataError(
                "Hours and minutes are in columns of their own. Join them into one, as in 09:30."
            )
        if (column in times and any(cells)) or (
            follows and mostly([*map(bare_digits, cells)], _TIME_AS_NUMBER)
        ):
            return [date, column]
    return [date]


def _date_column(table: Table, ranked: list[int], unknown: list[int]) -> int:
    """A large number in a column without a telling name may be a volume, so it comes last."""
    doubtful = []
    forms = {column: common_form(table.sample[column]) for column in ranked}
    evident = {Form.DATE_AND_TIME, Form.PACKED} & set(forms.values())
    for column, form in forms.items():
        is_price = evident and form is Form.DATE and mostly(table.sample[column])
        if form is Form.EPOCH and column in unknown:
            doubtful.append(column)
        elif (form is Form.SERIAL or is_price) and column in unknown:
            continue
        elif form and doubtful and mostly(table.sample[column]) and column in unknown:
            break
        elif form:
            return column
    # Months come after days, as they may be those in which futures expire.
    for column, cells in enumerate(table.sample):
        if sum(map(is_month, cells)) > 0.7 * len(cells) and (len(set(cells)) > 2 or not doubtful):
            return column
    if doubtful:
        return max(doubtful, key=lambda column: _likeness_to_epochs(table, column))
    for column in ranked:
        if forms[column] is Form.SERIAL and table.sample[column] == sorted(table.sample[column]):
            # This refuses seconds after midnight, which naming the column would not help.
            parse_stamps([table[column]], None, "")
    raise PriceDataError(
        f"No column holds dates that can be read. {the_columns(table)} "
        "Name the right one with --time-column."
    )


def _likeness_to_epochs(table: Table, column: int) -> tuple[bool, ...]:
    """The ids of trades are large rising numbers too."""
    cells = [cell for cell in table.sample[column] if cell]
    return (
        bool(re.search("time|date|stamp", table.names[column], re.IGNORECASE)),
        cells in (sorted(cells), sorted(cells, reverse=True)),
        all(cell.isdigit() and len(cell) >= 13 for cell in cells),
        not is_counter(cells),
    )


def rough_times(columns: list[pa.Array]) -> Ints:
    """Where either order of day and month will do. What cannot be read is NO_TIME."""
    for order in (None, DateOrder.DMY):
        with suppress(AmbiguousCellError, PriceDataError):
            return parse_stamps(columns, order, "").wall
    return np.full(len(columns[0]), NO_TIME)


def first_year(table: Table, stamp: list[int]) -> float | None:
    latest = rough_times([table.top(column) for column in stamp]).max(initial=NO_TIME)
    return None if latest == NO_TIME else float(1970 + latest / DAY / 365.25)


def direction_of_time(table: Table, stamp: list[int]) -> int:
    """1 if the first rows run forward in time, -1 if backward, and 0 if that is unclear."""
    wall = rough_times([table.top(column) for column in stamp])
    lead = np.sign(np.diff(wall[wall != NO_TIME])).sum()
    return int(np.sign(lead)) if abs(lead) > 0.7 * (wall.size - 1) else 0


def _has_time(cells: list[str]) -> bool:
    form = common_form(cells)
    if form is Form.SERIAL:
        return not mostly([*map(bare_digits, cells)], _TIME_AS_NUMBER)
    if form is Form.DATE_AND_TIME:
        return not (mostly(cells, _MIDNIGHT) or mostly(cells, _TIME_OF_DAY))
    return form in (Form.PACKED, Form.EPOCH)
