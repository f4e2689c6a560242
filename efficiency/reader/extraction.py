"""A table's cells as the times and prices of each of its tickers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import PurePath

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from efficiency.core.arrays import Amounts, Bools, Floats, Ints
from efficiency.core.errors import AmbiguousDataError, PriceDataError
from efficiency.core.plurals import counted
from efficiency.prices.table import money_traded
from efficiency.reader import limits
from efficiency.reader.cells import (
    AmbiguousCellError,
    as_text,
    blank,
    distinct,
    find_decimal,
    is_number,
    is_numeric,
    matches,
    parse_numbers,
    parse_volumes,
)
from efficiency.reader.clocks import zone_in_header
from efficiency.reader.column_names import (
    Role,
    is_adjusted,
    is_multiplier,
    is_quote,
    is_signed,
    money_column,
    named,
    relative_spread,
    role_of,
)
from efficiency.reader.columns import Columns
from efficiency.reader.options import ReadOptions
from efficiency.reader.price_signs import Series, check_not_returns, is_often_negative
from efficiency.reader.raw_prices import RawPrices, Rows
from efficiency.reader.reports import Dropped, assumed, listed, quoted
from efficiency.reader.stamps import DAY, NO_TIME, parse_stamps
from efficiency.reader.table import Table
from efficiency.reader.text import GUESSED_PAGES
from efficiency.reader.tickers import clean_ticker, ticker_key

# More unreadable rows than both of these mean that the table was misunderstood.
_FEW_ROWS = 5
_SMALL_SHARE = 0.02
_HEADERS_CHECKED = _JUDGED_ROWS = 10_000
_UNIT = re.compile(r"(?<=\d) ?(%|[^\W\d]{1,4}\.?)$")  # as in -1,29% and 49,35M
_STAMPS_A_DATE = 3  # markets of several zones may share a table
_NEARLY_ALL = 0.98
_JUMP = 0.15
_NEAR = 0.1  # as a bar's mean price is to its close


def ticker_codes(column: pa.Array) -> tuple[list[str], NDArray[np.int16]]:
    """The tickers of a column, and each row's place among them. A blank cell gives ""."""
    text, places = distinct(column)
    # One of the cells may be a blank, or a repeated header.
    limits.check_count(len(text) - 1, limits.MAX_TICKERS_PER_FILE, "tickers")
    spellings = [clean_ticker(cell) for cell in text.to_pylist()]
    tickers = {ticker_key(ticker): ticker for ticker in sorted(spellings, reverse=True)}
    position = {key: index for index, key in enumerate(tickers)}
    codes = np.array([position[ticker_key(ticker)] for ticker in spellings], dtype=np.int16)
    return list(tickers.values()), codes[places]


def read_raw_prices(
    table: Table, columns: Columns, file: str, member: str, options: ReadOptions
) -> tuple[list[RawPrices], list[str]]:
    """Each ticker's prices, and notes on symbols that were left out.

    The ticker is empty where the table names none. ``member`` names the table within its file.
    """
    # The download store writes it beside adjusted closes.
    plain = table.names.index("unadjusted") if "unadjusted" in table.names else None
    first, *others = columns.series
    money = None if others else money_column(table.names, first.volume is not None)
    money = None if money in first.columns else money
    wanted = [*columns.times, columns.ticker, plain, money]
    for series in columns.series:
        wanted += [series.price, series.adjusted, series.factor, series.volume, *series.quotes]
    table.read([column for column in wanted if column is not None])
    times = table.read(columns.times)
    try:
        stamps = parse_stamps(times, options.date_order, PurePath(member or file).name)
        decimal = options.decimal or _decimal(table, columns)
    except AmbiguousCellError as error:
        row = error.row % len(times[0])  # a wide table's prices are judged as one long column
        raise AmbiguousDataError(f"In {table.where(row)}, {error}") from None
    zone, notes = stamps.zone, [*columns.notes, *filter(None, [stamps.note])]
    if options.encoding is None and table.layout.encoding in GUESSED_PAGES:
        notes.insert(0, assumed(f"The text was read as {table.layout.encoding}", "encoding"))
    if stamps.offsets is None:
        zone = options.zone or zone or zone_in_header(table.names[columns.times[-1]])
    elif options.zone:
        notes.append("The stamps give their own offset from UTC, so --zone was not used.")
    layout = replace(
        table.layout,
        date_order=stamps.date_order,
        columns=tuple(map(table.label, range(len(table.names)))),
        date_column=table.label(columns.times[0]) if columns.times[1:] else None,
        time_column=table.label(columns.times[-1]),
        ticker_column=None if columns.ticker is None else table.label(columns.ticker),
        decimal=decimal if table.layout.separator else None,
    )
    raws: list[RawPrices] = []
    left_out: list[str] = []
    chosen = _with_adjusted(table, columns.series, stamps.wall, decimal)
    for as_traded, (series, close, choice) in zip(columns.series, chosen, strict=True):
        volume = None if series.volume is None else table.label(series.volume)
        whole = RawPrices(
            clean_ticker(series.ticker or ""),
            file,
            replace(layout, price_column=table.label(series.price), volume_column=volume),
            options,
            stamps.wall,
            stamps.offsets,
            close,
            None if series.volume is None else _volumes(table[series.volume], decimal),
            zone,
            options.stamp or columns.stamp,
            _period(table),
            notes=notes + choice,
            member=member,
            dates_only=stamps.dates_only,
            adjusted=is_adjusted(table.names[series.price]) or series.factor is not None,
        )
        if plain is not None and len(columns.series) == 1:
            whole.plain, whole.adjusted = parse_numbers(table[plain], decimal), True
        whole.turnover = _turnover(whole, table, as_traded, money, decimal)
        if series.bar and whole.volume is not None and (whole.volume == 0).any():
            table.read([column for one in columns.series for column in one.bar])
            values = [parse_numbers(table[column], decimal) for column in series.bar]
            whole.moved = reduce(np.fmax, values) > reduce(np.fmin, values)
        name = table.names[series.price]
        is_side = series.price in series.quotes or (role_of(name) is Role.PRICE and is_quote(name))
        whole.of_quotes = is_side and not is_signed(name)
        if series.quotes:
            bids, asks = (parse_numbers(table[column], decimal) for column in series.quotes)
            whole.spread = relative_spread(bids, asks)
            whole.crossed = None if whole.spread is None else (asks < bids) | (bids <= 0)
            verdict = "hold no usable quotes" if whole.spread is None else "give the quoted spread"
            bid, ask = (quoted(table.label(column)) for column in series.quotes)
            whole.notes = [*whole.notes, f"Columns {bid} and {ask} {verdict}."]
        raws += _by_ticker(whole, columns, series, table, left_out)
    if not raws:
        label = table.label(price := columns.series[0].price)
        check_not_returns(parse_numbers(table[price], decimal), label)
        raise PriceDataError(
            f"No row has both a time and a positive price in column {quoted(label)}."
        )
    why = "as their prices are missing or often negative, like a calendar spread's"
    return raws, [f"Symbols were left out, {why}: {listed(left_out)}."] if left_out else []


def _decimal(table: Table, columns: Columns) -> str:
    prices = [table[series.price] for series in columns.series]
    texts = [column for column in prices if not is_numeric(column)]
    if not texts:
        return "."
    others = set(range(len(table.sample))) - set(columns.times)
    cells = (_UNIT.sub("", cell) for column in sorted(others) for cell in table.sample[column])
    neighbours = filter(is_number, cells)
    return find_decimal(texts[0] if len(texts) == 1 else pa.concat_arrays(texts), neighbours)


def _volumes(column: pa.Array, decimal: str) -> Floats | None:
    """None for a column of words such as 1.2K, which must not pass for an empty one."""
    volumes = parse_volumes(column, decimal)
    if (volumes > 0).any():
        return volumes
    return None if _without_number(column, volumes, np.isnan(volumes))[1].any() else volumes


def _turnover(
    raw: RawPrices, table: Table, series: Series, money: int | None, decimal: str
) -> Amounts | None:
    """A column of money counts unless the volumes, which may be in lots, speak against it."""
    own = None if money is None else money_traded(1.0, parse_volumes(table[money], decimal))
    if raw.volume is None or "tick" in str(raw.layout.volume_column).lower():  # counts of quotes
        return own if raw.volume is None else None
    traded = raw.close if raw.plain is None else raw.plain
    if series.adjusted is not None or series.factor is not None:
        traded = parse_numbers(table[series.price], decimal)
    product = money_traded(traded, raw.volume)
    if own is None or not (both := (own > 0) & (product > 0)).any():
        return product
    low, high = np.quantile(np.log(own[both]) - np.log(product[both]), [0.25, 0.75])
    return own if low > -_NEAR and high - low < _NEAR else product


def _period(table: Table) -> int | None:
    periods = {cell for column in named(table.names, Role.PERIOD) for cell in table.sample[column]}
    period = periods.pop() if len(periods) == 1 else ""
    return 60 * int(period) if re.fullmatch(r"[1-9]|[1-5][0-9]|60", period) else None


def _by_ticker(
    whole: RawPrices, columns: Columns, series: Series, table: Table, left_out: list[str]
) -> list[RawPrices]:
    """Adds to ``left_out`` the symbols that have no usable prices."""
    timed = whole.wall != NO_TIME
    priced = np.isfinite(whole.close) & (whole.close > 0)
    good = timed & priced
    is_wide = len(columns.series) > 1
    if is_wide and (not priced.any() or is_often_negative(whole.close)):
        left_out.append(whole.ticker)
        return []
    groups = _groups(columns.ticker, whole.ticker, table, timed & (priced | (whole.close < 0)))
    signed = _signed(groups, whole.close)
    if not signed or len(signed) == len(groups):
        # Stock by stock: in order of time, the prices of several would seem to have no memory.
        firsts = [whole.close[r[:_JUDGED_ROWS]] for _, r in groups if not isinstance(r, slice)]
        check_not_returns(np.concatenate(firsts or [whole.close]), str(whole.layout.price_column))
    if not is_wide:
        _check_repeated_headers(table, series.price, ~timed & ~priced)
    empty, garbled = _without_number(table[series.price], whole.close, timed)
    unreadable = garbled | (priced & ~timed)
    notes = whole.notes + _account_for(unreadable, timed, good, columns, series, table)
    # In a wide table an empty cell is simply a minute in which that stock did not trade.
    is_row = (timed | priced) & ~(empty & is_wide)
    raws = []
    for ticker, rows in groups:
        raw = replace(whole, ticker=ticker, dropped=Counter(), notes=notes.copy())
        raw.select(rows)
        raw.rows = int(is_row[rows].sum())
        if not (own := good[rows]).all():
            if raw.spread is not None and np.isnan(raw.spread[own]).all():
                raw.spread = pd.Series(raw.spread).ffill().to_numpy()  # from rows of their own
            raw.select(own)
        lost = int(unreadable[rows].sum())
        raw.dropped[Dropped.UNREADABLE] = lost
        raw.dropped[Dropped.NO_PRICE] = raw.rows - raw.wall.size - lost
        _drop_crossed(raw)
        if raw.wall.size and ticker not in signed:
            raws.append(raw)
        elif raw.rows and ticker:
            left_out.append(ticker)
    return raws


def _drop_crossed(raw: RawPrices) -> None:
    """A trade keeps its price, whatever was quoted beside it."""
    crossed, raw.crossed = raw.crossed, None
    if crossed is not None and raw.of_quotes:
        raw.drop(crossed, Dropped.CROSSED)
    elif crossed is not None and crossed.any():
        count = counted(int(crossed.sum()), "crossed or zero quote")
        raw.notes.append(f"The spread leaves out {count}.")


def _signed(groups: list[tuple[str, Rows]], close: Floats) -> set[str]:
    """Among several symbols, those often negative, or ever if they are named after others."""
    if len(groups) < 2 or not (close < 0).any():
        return set()
    symbols = {ticker for ticker, _ in groups}
    return {
        ticker
        for ticker, rows in groups
        if is_often_negative(close[rows])
        or ((close[rows] < 0).any() and (set(re.split("[-:/ ]", ticker)) - {ticker, ""}) & symbols)
    }


def _check_repeated_headers(table: Table, price: int, wordy: Bools) -> None:
    """Files that were pasted together may have their columns in different orders."""
    rows = np.flatnonzero(wordy)[:_HEADERS_CHECKED]
    for row, cell in zip(rows, as_text(table[price].take(rows)).to_pylist(), strict=True):
        if role_of(cell) in (Role.OPEN_HIGH_LOW, Role.VOLUME):
            raise PriceDataError(
                f"In {table.where(int(row))}, another header puts {quoted(cell)} in the column of "
                "prices. Split the file there."
            )


def _groups(column: int | None, own: str, table: Table, good: Bools) -> list[tuple[str, Rows]]:
    if column is None:
        return [(own, slice(None))]
    tickers, codes = ticker_codes(table[column])
    used = [tickers[code] for code in np.flatnonzero(np.bincount(codes[good]))]
    if len(names := [name for name in used if name]) <= 1:
        return [(names[0] if names else "", slice(None))]
    if "" in used:
        row = int(np.argmax(good & (codes == tickers.index(""))))
        raise PriceDataError(f"The table has several stocks, but {table.where(row)} has no ticker.")
    order = np.argsort(codes, kind="stable")
    bounds = np.cumsum(np.bincount(codes, minlength=len(tickers)))[:-1]
    return list(zip(tickers, np.split(order, bounds), strict=True))


def _without_number(column: pa.Array, values: Floats, timed: Bools) -> tuple[Bools, Bools]:
    """Among rows with a time: cells that are empty or hold a word, and garbled numbers."""
    missing = np.isnan(values) & timed
    empty = missing.copy()
    if missing.any() and not is_numeric(column):
        text = as_text(column.filter(missing))
        empty[missing] = blank(text) | matches(text, r"\D*")
    return empty, missing & ~empty


def _account_for(
    unreadable: Bools, timed: Bools, good: Bools, columns: Columns, series: Series, table: Table
) -> list[str]:
    """Name what could not be read, and refuse the table if it is much."""
    notes: list[str] = []
    if count := int(unreadable.sum()):
        row = int(np.argmax(unreadable))
        parts = [series.price] if timed[row] else columns.times
        value = " ".join(str(table[c][row]) for c in parts)
        what, spelling = ("price", "decimal") if timed[row] else ("time", "date-order")
        notes.append(
            f"{counted(count, 'row')} could not be read. The first is {table.where(row)}, "
            f"with the {what} {quoted(value)} (see --{what}-column and --{spelling})."
        )
    broken = [(line, text) for line, text in table.skipped if re.search(r"\d", text)]
    if lines := len(broken) + table.swallowed:
        first = f"line {broken[0][0]}: {quoted(broken[0][1])}" if broken else None
        notes.append(
            f"{counted(lines, 'line')} did not split into the table's columns "
            f"({first or 'inside quotation marks'})."
        )
    lost = count + lines
    if lost > max(_FEW_ROWS, _SMALL_SHARE * good.size) or (lost and not good.any()):
        raise PriceDataError(" ".join(notes))
    return notes


def _with_adjusted(
    table: Table, series: Sequence[Series], wall: Ints, decimal: str
) -> Iterator[tuple[Series, Floats, list[str]]]:
    """Each series with the price to read, its values, and notes where there was a choice.

    Daily rows take the adjusted close, since a dividend or a split is no move. Minutes keep the
    prices that were traded, whose tick the filters need.
    """
    has_choice = any(one.adjusted is not None or one.factor is not None for one in series)
    stamps = np.unique(wall) if has_choice else wall[:0]
    is_daily = stamps.size <= _STAMPS_A_DATE * np.unique(stamps // DAY).size
    for one in series:
        close, notes = parse_numbers(table[one.price], decimal), []
        if is_signed(table.names[one.price]) and (close < 0).any():
            close, notes = np.abs(close), ["A minus sign marks a midpoint, and was taken off."]
        column = one.factor if one.adjusted is None else one.adjusted
        if column is not None and is_daily:
            other = parse_numbers(table[column], decimal)
            name = "" if len(series) > 1 else f", {quoted(table.label(column))},"
            what = f"The {'factor of splits' if one.adjusted is None else 'adjusted close'}{name}"
            if np.sum(other > 0) < _NEARLY_ALL * np.sum(close > 0):
                one = replace(one, factor=None)
                said = f"{what} lacks many prices, so the plain close was taken"
            elif one.adjusted is None:
                factor = np.where(other > 0, other, np.nan)
                multiplies = is_multiplier(table.names[column])
                adjusted = close * factor if multiplies else close / factor
                if stamps.size == wall.size and _adds_jumps(close, adjusted):
                    said = f"{what} is in the price already"
                else:
                    close = adjusted
                    said = f"{what} {'multiplies' if multiplies else 'divides'} the price"
            else:
                one, close = replace(one, price=column), other
                said = f"{what} was taken for the price"
            notes.append(assumed(said, "price_column"))
        yield one, close, notes


def _adds_jumps(close: Floats, adjusted: Floats) -> bool:
    """Whether the factor makes one stock's moves larger, as it does when applied twice."""
    before, after = np.diff(np.log(np.array([close, adjusted])[:, adjusted > 0]))
    return bool(np.sum(after**2 - before**2) > _JUMP**2)
