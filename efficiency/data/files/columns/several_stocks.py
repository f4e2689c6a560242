"""Signs that a table holds several stocks, where the names of its columns do not say so."""

import re

import pyarrow as pa

from efficiency.data.files.cells.column_names import Role, plain, role_of
from efficiency.data.files.cells.shapes import is_blank, is_number
from efficiency.data.files.columns.unnamed_numbers import look_like_prices
from efficiency.data.files.table.base import Table
from efficiency.data.files.time.stamps import Form, common_form
from efficiency.data.files.wording import quoted
from efficiency.errors import PriceDataError

_SYMBOL = re.compile(r"[A-Z^][A-Z0-9.=/-]{0,11}")
_NO_STOCKS = {"true", "false", "buy", "sell", "b", "s", "bid", "ask"}
_IN_BRACKETS = re.compile(r"(?P<field>[A-Za-z ]+?) ?[(\[](?P<ticker>[^)\]]+)[)\]]")


def column_that_parts_stamps(table: Table, columns: list[int], stamp: list[int]) -> int | None:
    """A column of text under which each stamp occurs once, although stamps repeat."""
    texts = [
        column
        for column in columns
        if role_of(table.names[column]) is None and all(map(_may_name_stock, table.sample[column]))
    ]
    if not texts:
        return None
    body = table.read([*stamp, *texts]).columns
    rows = pa.table({str(column): values for column, values in body.items()})

    def share_distinct(*keys: int) -> float:
        return len(rows.group_by(list(map(str, keys))).aggregate([])) / max(len(rows), 1)

    if share_distinct(*stamp) > 0.8:
        return None
    return next((column for column in texts if share_distinct(*stamp, column) > 0.98), None)


def _may_name_stock(cell: str) -> bool:
    is_word = any(map(str.isalpha, cell)) and not (is_number(cell) or common_form([cell]))
    is_field = role_of(cell) is Role.PRICE or cell.lower() in _NO_STOCKS
    return is_word and not is_field


def are_symbols(table: Table, columns: list[int]) -> bool:
    """Whether headers such as AAPL, LOW and DT are all tickers, though some are known words."""
    names = [table.names[column] for column in columns]
    words = [name for name in names if role_of(name)]
    telling = any(
        role_of(word) is Role.VOLUME or (role_of(word) is Role.PRICE and len(word) > 3)
        for word in words
    )
    return (
        0 < 2 * len(words) <= len(names)
        and all(map(_SYMBOL.fullmatch, names))
        and not (telling or {"BID", "ASK"} <= set(words) or {"HIGH", "LOW"} <= set(words))
        and look_like_prices(table, columns)
    )


def bracketed_tickers(names: list[str], prices: list[int]) -> dict[int, tuple[str, str]]:
    """Fields and tickers of ``Close (AAPL)`` beside ``Close (MSFT)``. One alone names a unit."""
    found = {c: match for c in prices if (match := _IN_BRACKETS.fullmatch(names[c]))}
    pairs = {column: (match["field"], match["ticker"]) for column, match in found.items()}
    same_field = len({plain(field) for field, _ in pairs.values()}) == 1
    return pairs if same_field and len(set(pairs.values())) == len(pairs) > 1 else {}


def check_shared_stamps(table: Table, stamp: list[int], others: list[int]) -> None:
    """Stocks set side by side, each with stamps of its own, would all get the first one's."""
    ours = [table.sample[column] for column in stamp]
    for column in others:
        cells = table.sample[column]
        is_stamp = common_form(cells) in (Form.DATE_AND_TIME, Form.PACKED)
        if is_stamp and cells not in ours and not all(map(is_blank, cells)):
            raise PriceDataError(
                f"The table has several stocks, and column {quoted(table.label(column))} has other "
                "times than the first. Save each stock with its own times as a file or a sheet."
            )
