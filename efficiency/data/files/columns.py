"""Which columns hold the time, the price, the volume and the ticker."""

import re
from dataclasses import dataclass, replace

from efficiency.data.files import limits
from efficiency.data.files.cells import is_blank, is_number
from efficiency.data.files.clocks import CLOCK
from efficiency.data.files.dates import bare_digits
from efficiency.data.files.options import ReadOptions, Stamp
from efficiency.data.files.stamps import Form, common_form
from efficiency.data.files.tables import Table
from efficiency.data.files.unnamed import close_among_four, price_and_volume
from efficiency.data.files.vocabulary import (
    TIME_ROLES,
    Role,
    field_and_ticker,
    named,
    plain,
    role_of,
    spelled_out,
)
from efficiency.data.files.wording import listed, quoted
from efficiency.errors import AmbiguousDataError, PriceDataError

_TIME_OF_DAY = re.compile(rf"((1899|1900|1970)-\d\d-\d\d[ T])?(?=\d+:){CLOCK}")
_TIME_AS_NUMBER = re.compile(r"\d{1,9}")
_MIDNIGHT = re.compile(r".*[ T]0?0:00(:00(\.0+)?)?")


@dataclass(frozen=True)
class Series:
    """One stock's columns. Only a wide table's have a ticker of their own."""

    price: int
    volume: int | None = None
    ticker: str | None = None


@dataclass(frozen=True)
class Columns:
    """``moment`` has the date, and the time too unless ``clock`` has it."""

    moment: int
    clock: int | None
    series: tuple[Series, ...]
    ticker: int | None
    period_minutes: int | None
    stamp: Stamp | None
    notes: tuple[str, ...]

    @property
    def needed(self) -> list[int]:
        values = [column for one in self.series for column in (one.price, one.volume)]
        wanted = [self.moment, self.clock, self.ticker, *values]
        return [column for column in dict.fromkeys(wanted) if column is not None]


def find_columns(table: Table, options: ReadOptions) -> Columns:
    """Names decide where they are known, and values elsewhere."""
    names = spelled_out(table.names)
    moment, clock = _time_columns(table, names, options)
    rest = [column for column in range(len(names)) if column not in (moment, clock)]
    ticker = _given(table, options.ticker_column)
    if ticker is None:
        ticker = _ticker_column(table, names, rest)
    rest = [column for column in rest if column != ticker]
    series, note = _series(table, names, rest, max(moment, clock or 0), ticker, options)
    limits.check_count(len(series), limits.MAX_TICKERS_PER_FILE, "tickers")
    if (volume := _given(table, options.volume_column)) is not None:
        series = [replace(one, volume=volume) for one in series]
    periods = {cell for column in named(names, Role.PERIOD) for cell in table.sample[column]}
    period = periods.pop() if len(periods) == 1 else ""
    stamps = {Role.START: Stamp.START, Role.END: Stamp.END, None: None}
    return Columns(
        moment,
        clock,
        tuple(series),
        ticker,
        int(period) if re.fullmatch(r"[1-9]|[1-5][0-9]|60", period) else None,
        stamps.get(role_of(names[moment if clock is None else clock])),
        (note,) if note else (),
    )


def _given(table: Table, choice: str | None) -> int | None:
    if choice is None:
        return None
    for same in (str, plain):
        found = [column for column, name in enumerate(table.names) if same(name) == same(choice)]
        if found and same(choice):
            return found[0]
    if re.fullmatch(r"[0-9]{1,5}", choice) and 1 <= int(choice) <= len(table.names):
        return int(choice) - 1
    raise PriceDataError(f"There is no column {quoted(choice)}. {_the_columns(table)}")


def _the_columns(table: Table) -> str:
    return f"The columns are {listed([table.label(c) for c in range(len(table.names))], 15)}."


def _mostly(cells: list[str], test: re.Pattern[str] | None = None) -> bool:
    """Whether most filled cells match, or without a pattern, are numbers."""
    filled = [cell for cell in cells if not is_blank(cell)]
    passes = is_number if test is None else test.fullmatch
    return sum(bool(passes(cell)) for cell in filled) > 0.7 * len(filled)


def _time_columns(table: Table, names: list[str], options: ReadOptions) -> tuple[int, int | None]:
    date, time = _given(table, options.date_column), _given(table, options.time_column)
    if date is not None and time is not None:
        return date, None if date == time else time
    if time is not None and _has_time(table.sample[time]):
        return time, None
    unknown = [column for column, name in enumerate(names) if role_of(name) in (None, Role.OTHER)]
    start, dates, times, end = (named(names, role) for role in TIME_ROLES)
    ranked = [column for column in start + dates + times + unknown + end if column != time]
    if date is None:
        date = _date_column(table, ranked, unknown)
    if time is not None or _has_time(table.sample[date]):
        return date, time
    others = [column for column in ranked if column != date]
    for column in others:
        cells = table.sample[column]
        if _mostly(cells, _TIME_OF_DAY):
            return date, column
        if column not in unknown and _has_time(cells):
            return column, None
        follows = column == date + 1 < len(names) - 1 and not role_of(names[date])
        if (column in times and any(cells)) or (
            follows and _mostly([*map(bare_digits, cells)], _TIME_AS_NUMBER)
        ):
            return date, column
    return date, None


def _date_column(table: Table, ranked: list[int], unknown: list[int]) -> int:
    """A large number in a column without a telling name may be a volume, so it comes last."""
    doubtful = []
    for column in ranked:
        form = common_form(table.sample[column])
        if form is Form.EPOCH and column in unknown:
            doubtful.append(column)
        elif form is Form.SERIAL and column in unknown:
            continue
        elif form and doubtful and _mostly(table.sample[column]) and column in unknown:
            break
        elif form:
            return column
    if doubtful:
        return doubtful[0]
    raise PriceDataError(
        f"No column holds dates that can be read. {_the_columns(table)} "
        "Name the right one with --time-column."
    )


def _has_time(cells: list[str]) -> bool:
    form = common_form(cells)
    if form is Form.SERIAL:
        return not _mostly([*map(bare_digits, cells)], _TIME_AS_NUMBER)
    if form is Form.DATE_AND_TIME:
        return not (_mostly(cells, _MIDNIGHT) or _mostly(cells, _TIME_OF_DAY))
    return form in (Form.PACKED, Form.EPOCH)


def _ticker_column(table: Table, names: list[str], rest: list[int]) -> int | None:
    for column in named(names, Role.TICKER):
        # PAIR or CODE may head a stock's prices in a wide table.
        if column in rest and not _mostly(table.sample[column], re.compile(r"\d+[.,]\d+")):
            return column
    first = table.sample[0]
    if 0 in rest and not names[0] and _mostly(first, re.compile(r".*[^\W\d_].*")):
        return None if _mostly(first) or common_form(first) else 0
    return None


def _series(
    table: Table,
    names: list[str],
    rest: list[int],
    last_time: int,
    ticker: int | None,
    options: ReadOptions,
) -> tuple[list[Series], str | None]:
    volume = next((column for column in named(names, Role.VOLUME) if column in rest), None)
    if (price := _given(table, options.price_column)) is not None:
        owner = table.tickers[price] if table.tickers else None
        return [Series(price, None if owner else volume, owner)], None
    if table.tickers:
        return _paired({c: (names[c], table.tickers[c]) for c in rest if table.tickers[c]}), None
    if prices := [column for column in named(names, Role.PRICE) if column in rest]:
        return _named_price(table, names, prices, volume)
    pairs = {column: pair for column in rest if (pair := field_and_ticker(names[column]))}
    if ticker is None and (series := _paired(pairs)):
        return series, f"The names of the columns gave the tickers {_tickers(series)}."
    numeric = [column for column in rest if _mostly(table.sample[column])]
    if not any(names[column] for column in numeric):
        found = price_and_volume(table, [c for c in numeric if c > last_time] or numeric)
    elif len(named(names, Role.OPEN_HIGH_LOW)) > 1:
        found = None
    else:
        others = (Role.VOLUME, Role.PERIOD, Role.OTHER, *TIME_ROLES)
        free = [
            column for column in numeric if names[column] and role_of(names[column]) not in others
        ]
        found = close_among_four(table, free)
        if not found and ticker is None and volume is None and _are_tickers(names, free):
            late = [c for c in rest if names[c] and all(map(is_blank, table.sample[c]))]
            series = [Series(column, None, names[column]) for column in sorted(free + late)]
            return series, f"Each of the columns {_tickers(series)} was read as a stock's prices."
        lone = free or [column for column in numeric if plain(names[column]) == "value"]
        if not found and len(lone) == 1 and role_of(names[lone[0]]) is not Role.OPEN_HIGH_LOW:
            found = lone[0], volume
    if found is None:
        raise AmbiguousDataError(
            f"It is not clear which column holds the closing price. {_the_columns(table)} "
            "Name it with --price-column."
        )
    price, volume = found[0], found[1] if volume is None else volume
    said = "" if volume is None else f" and column {quoted(table.label(volume))} for the volume"
    return [Series(price, volume)], (
        f"Column {quoted(table.label(price))} was taken for the price{said} "
        "(--price-column changes this)."
    )


def _are_tickers(names: list[str], columns: list[int]) -> bool:
    return len(columns) > 1 or any(names[column].isupper() for column in columns)


def _tickers(series: list[Series]) -> str:
    return listed([str(one.ticker) for one in series])


def _named_price(
    table: Table, names: list[str], prices: list[int], volume: int | None
) -> tuple[list[Series], str | None]:
    price = next((column for column in prices if _mostly(table.sample[column])), prices[0])
    twins = [column for column in prices if plain(names[column]) == plain(names[price])]
    if any(table.sample[column] != table.sample[price] for column in twins):
        raise AmbiguousDataError(
            f"Columns {twins[0] + 1} and {twins[1] + 1} are both called {quoted(names[price])}. "
            "Give the number of the right one with --price-column."
        )
    if re.search("bid|ask|mid", plain(names[price])):
        note = f"Quotes in {quoted(names[price])} stand for prices (--price-column changes this)."
        # The volume of a quote is empty or zero although the quote is real.
        is_bars = any(role_of(name) is Role.OPEN_HIGH_LOW for name in names) or "close" in plain(
            names[price]
        )
        return [Series(price, volume if is_bars else None)], note
    return [Series(price, volume)], None


def _paired(pairs: dict[int, tuple[str, str]]) -> list[Series]:
    """Series from columns that each have a field and a ticker."""
    by_ticker: dict[str, list[int]] = {}
    for column, (_, ticker) in pairs.items():
        by_ticker.setdefault(ticker, []).append(column)
    series = []
    for ticker, columns in by_ticker.items():
        fields = [pairs[column][0] for column in columns]
        if prices := named(fields, Role.PRICE):
            volumes = named(fields, Role.VOLUME)
            series.append(
                Series(columns[prices[0]], columns[volumes[0]] if volumes else None, ticker)
            )
    return series
