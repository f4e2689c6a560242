"""Which columns hold the time, the price, the volume and the ticker."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from efficiency.core.errors import AmbiguousDataError, PriceDataError
from efficiency.core.grouping import grouped
from efficiency.reader import limits
from efficiency.reader.cells import FRACTION, check_not_fractions, is_blank
from efficiency.reader.column_names import (
    TIME_ROLES,
    Role,
    bid_and_ask,
    field_and_ticker,
    is_adjusted,
    is_average,
    is_quote,
    is_ratio,
    is_signed,
    named,
    plain,
    role_of,
    spelled_out,
)
from efficiency.reader.options import ReadOptions, Stamp
from efficiency.reader.price_signs import (
    Series,
    are_one_price,
    check_not_returns,
    close_among_four,
    close_in_range,
    is_counter,
    looks_like_price,
    move_together,
    no_prices,
    price_and_volume,
)
from efficiency.reader.reports import assumed, listed, quoted
from efficiency.reader.several_stocks import (
    SYMBOL,
    are_symbols,
    bracketed_tickers,
    check_shared_stamps,
    unnamed_ticker_column,
)
from efficiency.reader.stamps import common_form
from efficiency.reader.table import Table, given_column, mostly, the_columns
from efficiency.reader.time_columns import direction_of_time, time_columns

_HIGHEST_BETA = 5
_ONE_SIDE = (
    "One side is best judged alone: a mid-price seems to carry on when its sides move one after "
    "the other"
)
_WORDED = re.compile(r"[A-Z][a-z]+[ _][Pp]rice")
_NO_TICKER = re.compile(r"usdt?|eur|rub|gbp|jpy|cny|inr|adj|raw|px|prc|bid|ask|\d", re.IGNORECASE)
_FIELD = re.compile("open|high|low|bid|ask|offer|mid|wap|avg|average|adj")
_NO_PRICE = re.compile("vol|size|qty|count|interest|amount|turnover")


@dataclass(frozen=True)
class Columns:
    """``times`` is the column of stamps, or that of dates and that of the times of day."""

    times: list[int]
    series: tuple[Series, ...]
    ticker: int | None
    stamp: Stamp | None
    notes: tuple[str, ...]


def find_columns(table: Table, options: ReadOptions) -> Columns:
    """Names decide where they are known and the values bear them out, and values elsewhere."""
    names = spelled_out(table.names).copy()
    for column in named(names, Role.PRICE) + named(names, Role.TICKER):
        if not mostly(table.sample[column]) and common_form(table.sample[column]):
            names[column] = ""
    stamp = time_columns(table, names, options)
    rest = [column for column in range(len(names)) if column not in stamp]
    ticker = given_column(table, options.ticker_column)
    if ticker is None:
        ticker = _ticker_column(table, names, rest)
    rest = [column for column in rest if column != ticker]
    _check_one_kind_of_row(table, rest)
    _check_not_fractions(table, names, rest, options)
    left_out = []
    if options.price_column is None and not table.tickers and not _has_close(names, rest):
        left_out = _no_prices(table, names, rest)
    rest = [column for column in rest if column not in left_out]
    series, note = _series(table, names, rest, stamp, ticker, options)
    series = [replace(one, ticker=one.ticker or table.title) for one in series]
    notes = [note] if note else []
    if left_out:
        finding = "Averages, returns, codes and counts are no prices, and were not read: "
        notes.append(assumed(finding + listed([*map(table.label, left_out)]), "price_column"))
    if len(series) > 1:
        check_shared_stamps(table, stamp, rest)
    elif not table.tickers:
        bar, quotes = _bar(names, rest), bid_and_ask(names, rest)
        one = replace(series[0], bar=series[0].bar or bar, quotes=series[0].quotes or quotes)
        series, rest = [one], [column for column in rest if column not in one.columns]
        known, ticker = ticker, unnamed_ticker_column(table, rest, stamp, one.price, ticker)
        if known is None and ticker is not None:
            notes.append(f"Column {quoted(table.label(ticker))} was taken for the ticker.")
    limits.check_count(len(series), limits.MAX_TICKERS_PER_FILE, "tickers")
    if (volume := given_column(table, options.volume_column)) is not None:
        series = [replace(one, volume=volume) for one in series]
    if options.price_column is None:
        notes += unused_prices(table, names, [c for c in rest if c != ticker], series)
    stamps = {Role.START: Stamp.START, Role.END: Stamp.END, None: None}
    edge = stamps.get(role_of(names[stamp[-1]]))
    return Columns(stamp, tuple(series), ticker, edge, tuple(notes))


def _has_close(names: list[str], rest: list[int]) -> bool:
    """A short name such as NAV may be one ticker among others."""
    return any(c in rest and len(names[c]) > 3 for c in named(names, Role.PRICE))


def _no_prices(table: Table, names: list[str], rest: list[int]) -> list[int]:
    """Among the columns whose names say nothing. If nothing else is left, the table is refused."""
    numeric = [c for c in rest if names[c] and (mostly(table.sample[c]) or _is_empty(table, c))]
    unknown = [column for column in numeric if role_of(names[column]) is None]
    averages, found = no_prices(table, unknown) if unknown else ([], [])
    averages += [column for column in numeric if is_average(names[column])]
    others = set(unknown + named(names, Role.PRICE)) - {*averages, *found}
    if averages and not others:
        raise PriceDataError(
            f"Column {quoted(names[averages[0]])} is an average, whose moves run on even in a "
            "random walk. Give closing prices, or take it all the same with --price-column."
        )
    if found and not others:
        check_not_returns(table.numbers(found[:1])[0], table.label(found[0]))
    return sorted(found + averages)


def _check_one_kind_of_row(table: Table, rest: list[int]) -> None:
    for column in rest:
        kinds = {cell.lower().removeprefix("best_") for cell in table.sample[column]}
        if "trade" in kinds and kinds & {"bid", "ask"}:
            label = quoted(table.label(column))
            raise PriceDataError(f"Column {label} mixes trades and quotes. Keep only the trades.")


def _check_not_fractions(
    table: Table, names: list[str], rest: list[int], options: ReadOptions
) -> None:
    given = given_column(table, options.price_column)
    prices = named(names, Role.PRICE) or [c for c in rest if role_of(names[c]) is None]
    for column in prices if given is None else [given]:
        if any(re.fullmatch(FRACTION, cell) for cell in table.sample[column]):
            check_not_fractions(table[column], options.decimal)


def _ticker_column(table: Table, names: list[str], rest: list[int]) -> int | None:
    for column in named(names, Role.TICKER):
        # PAIR or CODE may head a stock's prices in a wide table, and a name is no number.
        number = None if plain(names[column]) == "name" else re.compile(r"\d+[.,]\d+")
        if column in rest and not mostly(table.sample[column], number):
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
        if series := _paired({c: (names[c], table.tickers[c]) for c in rest if table.tickers[c]}):
            return series, None
        raise PriceDataError(
            "The rows of the header give no ticker a closing price. Put the dates in the first "
            "column, and remove columns that belong to no ticker."
        )
    if ticker is None and are_symbols(table, rest):
        return _wide(table, rest)
    prices = [column for column in named(names, Role.PRICE) if column in rest]
    pairs = bracketed_tickers(names, prices) if ticker is None else {}
    pairs = pairs or {c: pair for c in rest if not prices and (pair := field_and_ticker(names[c]))}
    price = _named_price(table, names, prices) if prices and not pairs else None
    if price is not None and not is_quote(names[price]):
        factor = next(iter(named(names, Role.SPLIT_FACTOR)), None)
        return [Series(price, volume, adjusted=_adjusted(names, prices), factor=factor)], None
    numeric = [column for column in rest if mostly(table.sample[column])]
    others = (Role.VOLUME, Role.PERIOD, Role.OTHER, Role.SPLIT_FACTOR, *TIME_ROLES)
    free = [column for column in numeric if names[column] and role_of(names[column]) not in others]
    onward = direction_of_time(table, stamp)
    found, sides = None, bid_and_ask(names, numeric)
    if sides and not pairs and looks_like_price(table, sides[0]):
        price = price if price is not None and is_signed(names[price]) else sides[0]
    if not prices and (close := close_in_range(table, names, free, onward)) is not None:
        found = Series(close, bar=(*named(names, Role.OPEN_HIGH_LOW), close))
    elif price is not None:
        free = [c for c in free if not (role_of(names[c]) or is_quote(names[c]) or c in sides)]
        free = [c for c in free if looks_like_price(table, c)]
        trades = [c for c in free if move_together(table.numbers([c, price]))]
        found = Series(trades[0]) if len(trades) == 1 else close_among_four(table, trades, onward)
        if not trades:
            # The volume of a single quote is empty or zero although the quote is real.
            is_bars = named(names, Role.OPEN_HIGH_LOW) or "close" in plain(names[price])
            said = f"Quotes in {quoted(names[price])} stand for prices"
            if sides or "mid" in plain(names[price]):
                said += f". {_ONE_SIDE}"
            return [Series(price, volume if is_bars else None)], assumed(said, "price_column")
    elif ticker is None and (series := _paired(pairs)):
        if len(series) == 1 and _NO_TICKER.fullmatch(str(series[0].ticker)):
            found = replace(series[0], ticker=None)
        elif not _are_sides(table, series):
            return series, f"The names of the columns gave the tickers {_tickers(series)}."
    elif not any(names[column] for column in numeric):
        before = [column for column in numeric if not is_counter(table.sample[column])]
        found = price_and_volume(table, [c for c in numeric if c > max(stamp)] or before, onward)
    elif len(named(names, Role.OPEN_HIGH_LOW)) <= 1:
        priced = [column for column in free if looks_like_price(table, column)]
        empty = [c for c in rest if names[c] and _is_empty(table, c)]
        jumpy = [column for column in free if column not in priced + empty]
        if len(priced) == 1 and empty and not jumpy and ticker is None and volume is None:
            later = [c for c in empty if not role_of(names[c]) and table.numbers([c]).any()]
            if later:  # stocks that were listed after the first rows
                return _wide(table, sorted(priced + later))
        fours = [priced[first : first + 4] + jumpy for first in range(min(len(priced) - 3, 4))]
        found = next(filter(None, (close_among_four(table, four, onward) for four in fours)), None)
        if not found and ticker is None and volume is None and _are_tickers(table, priced, jumpy):
            return _wide(table, sorted(priced + empty))
        # The prices of a long table leap from stock to stock.
        lone = priced or (free if ticker is not None else [])
        lone = lone or [column for column in numeric if plain(names[column]) == "value"]
        if not found and len(lone) == 1 and role_of(names[lone[0]]) is not Role.OPEN_HIGH_LOW:
            found = Series(lone[0])
    if found is None:
        if numeric and not any(looks_like_price(table, column) for column in numeric):
            check_not_returns(table.numbers(numeric[:1])[0], table.label(numeric[0]))
        raise AmbiguousDataError(
            f"It is not clear which column holds the closing price. {the_columns(table)} "
            "Name it with --price-column."
        )
    price, volume = found.price, found.volume if volume is None else volume
    said = "" if volume is None else f" and column {quoted(table.label(volume))} for the volume"
    return [replace(found, volume=volume)], assumed(
        f"Column {quoted(table.label(price))} was taken for the price{said}", "price_column"
    )


def _wide(table: Table, columns: list[int]) -> tuple[list[Series], str | None]:
    """A stock for each column. Among many tickers, a short name such as DY is one too."""
    names = table.names
    ratios = [c for c in columns if len(columns) > 1 and _may_be_ratio(table, c)]
    others = [column for column in columns if column not in ratios]
    if ratios and [role_of(names[column]) for column in others] == [Role.PRICE]:
        return [Series(others[0])], None
    short = [c for c in ratios if names[c].isalpha() and len(names[c]) <= 4]
    if 4 * len(short) > len(others + short) or not others:
        raise AmbiguousDataError(
            f"Column {quoted(names[(short or ratios)[0]])} may be a stock, or a figure about one. "
            "Remove such figures, head each stock's column as in Close_AAPL, or name the one "
            "price with --price-column."
        )
    series = [Series(column, None, names[column]) for column in sorted(others + short)]
    if len(series) == 1:
        return series, f"Column {_tickers(series)} was read as the prices of that name."
    return series, f"Each of the columns {_tickers(series)} was read as a stock's prices."


def _may_be_ratio(table: Table, column: int) -> bool:
    if plain(table.names[column]) == "beta":
        return bool((table.numbers([column]) < _HIGHEST_BETA).all())
    return is_ratio(table.names[column])


def _are_tickers(table: Table, priced: list[int], jumpy: list[int]) -> bool:
    """Beside a volume, or at one price, columns of unknown names are fields of one stock."""
    if not all(SYMBOL.fullmatch(table.names[column]) for column in priced):
        return len(priced) > 1 and not jumpy and not move_together(table.numbers(priced[:4]))
    return len(priced) > len(jumpy) and not (priced[1:] and are_one_price(table, priced))


def _are_sides(table: Table, series: list[Series]) -> bool:
    """As "Sale Price" and "Repurchase Price" are of one fund."""
    words = [one.price for one in series if _WORDED.fullmatch(table.names[one.price])]
    return len(words) > 1 and move_together(table.numbers(words))


def _is_empty(table: Table, column: int) -> bool:
    """In the first rows. One word throughout, such as ND, counts if numbers follow."""
    cells = {cell for cell in table.sample[column] if not is_blank(cell) and cell.strip("0.,")}
    is_word = len(cells) == 1 and not (role_of(table.names[column]) or mostly([*cells]))
    return not cells or (is_word and bool(table.numbers([column]).any()))


def _tickers(series: list[Series]) -> str:
    return listed([str(one.ticker) for one in series])


def _named_price(table: Table, names: list[str], prices: list[int]) -> int:
    """A currency's last trade is always zero, while a stock's may come after many quotes."""
    filled = (c for c in prices if table.numbers([c], False).any() or table.numbers([c]).any())
    price = next(filled, prices[0])
    twins = [column for column in prices if plain(names[column]) == plain(names[price])]
    if any(table.sample[column] != table.sample[price] for column in twins):
        first, second = (table.first_column + column + 1 for column in twins[:2])
        raise AmbiguousDataError(
            f"Columns {first} and {second} are both called {quoted(names[price])}. "
            "Give the number of the right one with --price-column."
        )
    return price


def _paired(pairs: dict[int, tuple[str, str]]) -> list[Series]:
    """Series from columns that each have a field and a ticker."""
    series = []
    for ticker, columns in grouped(pairs, lambda column: pairs[column][1]).items():
        fields = [pairs[column][0] for column in columns]
        if prices := named(fields, Role.PRICE):
            volume = next((columns[place] for place in named(fields, Role.VOLUME)), None)
            bar = tuple(columns[place] for place in _bar(fields, range(len(fields))))
            quotes = tuple(columns[place] for place in bid_and_ask(fields, range(len(fields))))
            place = _adjusted(fields, prices)
            adjusted = None if place is None else columns[place]
            series.append(Series(columns[prices[0]], volume, ticker, bar, quotes, adjusted))
    return series


def _adjusted(names: list[str], prices: list[int]) -> int | None:
    return next((column for column in prices if is_adjusted(names[column])), None)


def _bar(names: list[str], columns: Container[int]) -> tuple[int, ...]:
    others = [column for column in named(names, Role.OPEN_HIGH_LOW) if column in columns]
    closes = [column for column in named(names, Role.PRICE) if column in columns]
    return (*others, *closes[:1]) if others else ()


def unused_prices(
    table: Table, names: list[str], rest: list[int], series: Sequence[Series]
) -> list[str]:
    """A note that names them. The open, the quotes and the like of a stock read are none."""
    used = set().union(*(one.columns for one in series))
    owners = {one.ticker: one.price for one in series}
    unused = []
    for column in rest:
        if column in used or not mostly(table.sample[column]):
            continue
        name, owner = field_and_ticker(names[column]) or (names[column], None)
        owner = table.tickers[column] if table.tickers else owner
        role, word = role_of(name), plain(name)
        if role not in (None, Role.PRICE) or _NO_PRICE.search(word) or not _moves(table, column):
            continue
        price = owners.get(owner, series[0].price)
        is_field = role is Role.PRICE or not name or bool(_FIELD.search(word))
        if owner not in owners and owner and role and not _FIELD.search(plain(owner)):
            is_field = False
        near = is_field and ("adj" in word or move_together(table.numbers([column, price], False)))
        # A wide table's other columns are stocks, also where they are not positive.
        is_stock = len(series) > 1 and not is_field
        if not near and (is_stock or looks_like_price(table, column)):
            unused.append(table.label(column))
    finding = f"Other columns may hold prices, and were not read: {listed(unused)}"
    return [assumed(finding, "price_column")] if unused else []


def _moves(table: Table, column: int) -> bool:
    """Up and down, unlike a code, a counter or a running total."""
    steps = np.diff(table.numbers([column], whole=False)[0])
    return bool((steps > 0).any() and (steps < 0).any())
