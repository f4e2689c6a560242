"""Where the prices begin in rows of text, and which rows above them name the columns."""

import re
from collections import Counter
from itertools import pairwise

from efficiency.core.errors import PriceDataError
from efficiency.reader.cells import is_number
from efficiency.reader.column_names import TIME_ROLES, Role, plain, role_of, spelled_out
from efficiency.reader.dates import is_month
from efficiency.reader.stamps import Form, common_form, form_of

_LOOKED_AT = 12
_MOST_DATED_TITLES = 4
_TICKER_ROW_LABELS = ("ticker", "tickers", "symbol", "symbols")


def looks_like_prices(rows: list[list[str]]) -> bool:
    """Whether rows split this way have a stamp in one field and a number in another."""
    filled = [row for row in rows if any(row)]
    for row in filled[:: max(len(filled) // _LOOKED_AT, 1)][::-1]:
        stamp = next((column for column, cell in enumerate(row) if _is_stamp(cell)), None)
        if stamp is not None and any(map(is_number, row[:stamp] + row[stamp + 1 :])):
            widths = Counter(len(other) > 1 for other in filled[-_LOOKED_AT:])
            return widths[True] >= min(widths[False], 3)
    return False


def find_header(
    rows: list[list[str]], by_number: bool
) -> tuple[int, list[str], list[str] | None, list[list[str]]]:
    """The index of the first row of prices, and a table's ``names``, ``tickers`` and ``above``.

    ``by_number`` says that the user gave the price's number, so that names need not fit.
    """
    key = _stamp_column(rows)
    dated = [i for i, row in enumerate(rows) if _is_dated(row, key)]
    if not dated:
        raise PriceDataError("No row has both a date and a price.")
    # A title may hold a date too, so the header is looked for a little further down.
    reach = dated[min(_MOST_DATED_TITLES, len(dated) - 1)]
    known = {i: _known_names(rows[i]) for i in range(reach) if i not in dated}
    best = max(known, key=lambda i: (known[i], i if i < dated[0] else -i), default=None)
    start = next(i for i in dated if best is None or known[best] < 2 or i > best)
    width = Counter(len(rows[i]) for i in dated if i >= start).most_common(1)[0][0]
    body = [rows[i] for i in dated if i >= start and len(rows[i]) == width]
    filled = sum(any(cells) for cells in zip(*body, strict=True))
    above = [row for row in rows[:start] if any(any(map(str.isalnum, cell)) for cell in row)]
    full = [row for row in above[-4:] if _could_name(row, filled)]
    if not full:
        return start, [""] * width, None, above
    names = max(reversed(full), key=_known_names)
    titles = [row for row in above if row is not names]
    tickers = _ticker_row(names, [row for row in above[-4:] if row is not names])
    if tickers:
        used = {column for row in body for column, cell in enumerate(row) if cell}
        names = [name if c in used else names[c] for c, name in enumerate(_unmerged(names))]
    names = _fitted(names, body, by_number)
    # pandas writes the name of its index on a row of its own, under the other names.
    if above[-1][0] and not any(above[-1][1:]) and role_of(above[-1][0]) in TIME_ROLES:
        names[0] = above[-1][0]
    return start, names, tickers and (tickers + [""] * width)[:width], titles


def _is_stamp(cell: str) -> bool:
    return form_of(cell) is not None or is_month(cell)


def _stamp_column(rows: list[list[str]]) -> int:
    votes: Counter[int] = Counter()
    for row in rows[:: max(len(rows) // _LOOKED_AT, 1)] + rows[-3:]:
        for column, cell in enumerate(row):
            if _is_stamp(cell):
                votes[column] += 1 if form_of(cell) is Form.SERIAL else 3 if is_number(cell) else 4
    return max(sorted(votes), key=votes.__getitem__, default=0)


def _is_dated(row: list[str], key: int) -> bool:
    """A mistyped date does not make a row a title: it must be counted as unreadable."""
    if key >= len(row) or len(row) < 2 or role_of(row[0]) in TIME_ROLES:
        return False
    if not row[key]:  # of stocks side by side, another may have begun
        return any(form_of(a) is Form.DATE_AND_TIME and is_number(b) for a, b in pairwise(row))
    return _is_stamp(row[key]) or (
        sum(map(str.isdigit, row[key])) >= 5 and any(map(is_number, row))
    )


def _known_names(row: list[str]) -> int:
    return sum(role_of(cell) is not None for cell in spelled_out(row))


def _could_name(row: list[str], filled: int) -> bool:
    cells = sum(map(bool, row))
    if _known_names(row) >= 2:
        return True
    return len(row) > 1 and cells >= max(filled - 1, 1) and (cells > 1 or not row[0])


def _ticker_row(names: list[str], others: list[list[str]]) -> list[str] | None:
    prices = [plain(name) for name in names[1:] if role_of(name) is Role.PRICE]
    repeats = len(set(prices)) < len(prices)
    for row in reversed(others):
        is_label = plain(row[0]) in _TICKER_ROW_LABELS
        labelled = is_label and all(row[2:])
        if len(row) == len(names) and any(row[1:]) and prices and (labelled or repeats):
            first = "" if role_of(row[0]) else row[0]  # its ticker may stand over the stamps
            return _unmerged(["" if is_label else row[0], row[1] or first, *row[2:]])
    return None


def _unmerged(row: list[str]) -> list[str]:
    """A workbook keeps the text of merged cells in the first of them only."""
    filled = row.copy()
    for column in range(2, len(row)):
        filled[column] = filled[column] or filled[column - 1]
    return filled


def _fitted(names: list[str], body: list[list[str]], by_number: bool) -> list[str]:
    """One name for each field, or an error: a shifted name would give the wrong column."""
    width = len(body[0])
    filled = max(column + 1 for row in body for column, cell in enumerate(row) if cell)
    if filled > 1 and not any(names[filled - 1 :]):
        names = _with_missing_name(names, body)
    if not any(names[width:]) and len(names) >= filled:
        return (names + [""] * width)[:width]
    if by_number:
        return [""] * width
    raise PriceDataError(
        f"The header has {len(names)} fields, but the rows under it have {width}. If a decimal or "
        "thousands mark is also the separator, export the file with another one. Otherwise give "
        "the number of the closing price's column with --price-column."
    )


def _with_missing_name(names: list[str], body: list[list[str]]) -> list[str]:
    """Where the stamps lie shows whether the first column or the time of day lacks a name."""
    times = [column for column, name in enumerate(names) if role_of(name) in TIME_ROLES]
    columns = [list(cells) for cells in zip(*body, strict=True)]
    dated = [c for c, cells in enumerate(columns) if common_form(cells) not in (None, Form.SERIAL)]
    if not times:
        return ["", *names] if 0 in dated and len(names) < len(columns) else names
    date, after = times[0], times[0] + 1
    if date not in dated:
        return ["", *names] if after in dated else names
    clock = columns[after][0] if after < len(columns) and len(times) == 1 else ""
    is_day = form_of(body[0][date]) is Form.DATE and len(set(columns[date])) < len(body) / 2
    is_clock = re.match(r"\d\d?:\d\d", clock) or (is_day and clock.isdigit())
    return [*names[:after], "time", *names[after:]] if is_clock else names
