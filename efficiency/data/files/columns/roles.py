"""Which columns hold the time, the price, the volume and the ticker."""

import re
from collections.abc import Container
from dataclasses import dataclass, replace

from efficiency.data.files import limits
from efficiency.data.files.cells.column_names import (
    TIME_ROLES,
    Role,
    field_and_ticker,
    named,
    plain,
    role_of,
    spelled_out,
)
from efficiency.data.files.cells.shapes import is_blank
from efficiency.data.files.columns import several_stocks
from efficiency.data.files.columns.series import Series
from efficiency.data.files.columns.time_columns import direction_of_time, time_columns
from efficiency.data.files.columns.unnamed_numbers import (
    close_among_four,
    is_counter,
    price_and_volume,
)
from efficiency.data.files.options import ReadOptions, Stamp
from efficiency.data.files.table.base import Table, given_column, mostly, the_columns
from efficiency.data.files.time.stamps import common_form
from efficiency.data.files.wording import listed, quoted
from efficiency.errors import AmbiguousDataError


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
    moment, clock = time_columns(table, names, options)
    rest = [column for column in range(len(names)) if column not in (moment, clock)]
    stamp = [moment] if clock is None else [moment, clock]
    ticker = given_column(table, options.ticker_column)
    if ticker is None:
        ticker = _ticker_column(table, names, rest)
    if ticker is None:
        ticker = several_stocks.column_that_parts_stamps(table, rest, stamp)
    rest = [column for column in rest if column != ticker]
    series, note = _series(table, names, rest, stamp, ticker, options)
    if len(series) > 1:
        several_stocks.check_shared_stamps(table, stamp, rest)
    elif not (series[0].bar or table.tickers):
        series = [replace(series[0], bar=_bar(names, rest))]
    limits.check_count(len(series), limits.MAX_TICKERS_PER_FILE, "tickers")
    if (volume := given_column(table, options.volume_column)) is not None:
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


def _ticker_column(table: Table, names: list[str], rest: list[int]) -> int | None:
    for column in named(names, Role.TICKER):
        # PAIR or CODE may head a stock's prices in a wide table.
        if column in rest and not mostly(table.sample[column], re.compile(r"\d+[.,]\d+")):
            return column
    first = table.sample[0]
    if 0 in rest and not names[0] and mostly(first, re.compile(r".*[^\W\d_].*")):
        return None if mostly(first) or common_form(first) else 0
    return None


def _series(
    table: Table,
    names: list[str],
    rest: list[int],
    stamp: list[int],
    ticker: int | None,
    options: ReadOptions,
) -> tuple[list[Series], str | None]:
    volume = next((column for column in named(names, Role.VOLUME) if column in rest), None)
    if (price := given_column(table, options.price_column)) is not None:
        owner = table.tickers[price] if table.tickers else None
        return [Series(price, None if owner else volume, owner)], None
    if table.tickers:
        return _paired({c: (names[c], table.tickers[c]) for c in rest if table.tickers[c]}), None
    if ticker is None and several_stocks.are_symbols(table, rest):
        return _wide(names, rest)
    prices = [column for column in named(names, Role.PRICE) if column in rest]
    pairs = several_stocks.bracketed_tickers(names, prices) if ticker is None else {}
    if prices and not pairs:
        return _named_price(table, names, prices, volume)
    pairs = pairs or {column: pair for column in rest if (pair := field_and_ticker(names[column]))}
    if ticker is None and (series := _paired(pairs)):
        return series, f"The names of the columns gave the tickers {_tickers(series)}."
    numeric = [column for column in rest if mostly(table.sample[column])]
    onward = direction_of_time(table, stamp, options)
    if not any(names[column] for column in numeric):
        before = [column for column in numeric if not is_counter(table.sample[column])]
        found = price_and_volume(table, [c for c in numeric if c > max(stamp)] or before, onward)
    elif len(named(names, Role.OPEN_HIGH_LOW)) > 1:
        found = None
    else:
        others = (Role.VOLUME, Role.PERIOD, Role.OTHER, *TIME_ROLES)
        free = [
            column for column in numeric if names[column] and role_of(names[column]) not in others
        ]
        found = close_among_four(table, free, onward)
        if not found and ticker is None and volume is None and _are_tickers(names, free):
            late = [c for c in rest if names[c] and all(map(is_blank, table.sample[c]))]
            return _wide(names, sorted(free + late))
        lone = free or [column for column in numeric if plain(names[column]) == "value"]
        if not found and len(lone) == 1 and role_of(names[lone[0]]) is not Role.OPEN_HIGH_LOW:
            found = Series(lone[0])
    if found is None:
        raise AmbiguousDataError(
            f"It is not clear which column holds the closing price. {the_columns(table)} "
            "Name it with --price-column."
        )
    price, volume = found.price, found.volume if volume is None else volume
    said = "" if volume is None else f" and column {quoted(table.label(volume))} for the volume"
    return [replace(found, volume=volume)], (
        f"Column {quoted(table.label(price))} was taken for the price{said} "
        "(--price-column changes this)."
    )


def _wide(names: list[str], columns: list[int]) -> tuple[list[Series], str]:
    series = [Series(column, None, names[column]) for column in columns]
    return series, f"Each of the columns {_tickers(series)} was read as a stock's prices."


def _are_tickers(names: list[str], columns: list[int]) -> bool:
    return len(columns) > 1 or any(names[column].isupper() for column in columns)


def _tickers(series: list[Series]) -> str:
    return listed([str(one.ticker) for one in series])


def _named_price(
    table: Table, names: list[str], prices: list[int], volume: int | None
) -> tuple[list[Series], str | None]:
    price = next((column for column in prices if mostly(table.sample[column])), prices[0])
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
            volume = next((columns[place] for place in named(fields, Role.VOLUME)), None)
            bar = tuple(columns[place] for place in _bar(fields, range(len(fields))))
            series.append(Series(columns[prices[0]], volume, ticker, bar))
    return series


def _bar(names: list[str], columns: Container[int]) -> tuple[int, ...]:
    others = [column for column in named(names, Role.OPEN_HIGH_LOW) if column in columns]
    closes = [column for column in named(names, Role.PRICE) if column in columns]
    return (*others, *closes[:1]) if others else ()
