"""Tables from delimited text in any usual encoding, and from Excel's sheets by way of text."""

import codecs
import csv
import io
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.csv as arrow_csv

from efficiency.core.errors import PriceDataError
from efficiency.reader import limits
from efficiency.reader.cells import FRACTION, IN_FRACTIONS, is_number, tidy
from efficiency.reader.column_names import Role, named, role_of
from efficiency.reader.files import Read
from efficiency.reader.headers import find_header, looks_like_prices
from efficiency.reader.options import ReadOptions
from efficiency.reader.reports import NEEDS_BARS, Layout, listed, naming_damage, quoted
from efficiency.reader.table import SAMPLE_ROWS, Table

# A comma may be a decimal mark and a space may be anything, so they come last.
SEPARATORS = "\t;|, "
_OTHER_COMMA = re.compile(r"(?<!\d),|,(?!\d{3}\b)")  # one that cannot mark thousands
_SHORT_MONTH = r"(?m)^\W?(?:[A-Z][a-z]{2,8}[- ]|[01]?\d/)\d\d\W?[,;\t]"
_QUARTER = r"(?m)^\W?(?:\d{4}(?:\W?[Qq][1-4])?|[Qq][1-4]\W?\d{4})\W?[,;\t]"
_LOOKS = ((2**14, SAMPLE_ROWS), (2**20, 5000))  # bytes and lines: a glance, then a long look
_MOST_BROKEN_LINES = 10_000
_WORTH_THREADS_BYTES = 2**22
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
GUESSED_PAGES = ("cp1251", "cp1252", "cp866", "koi8-r", "cp1250", "gbk", "cp932")
_LOOK = 2**16
_DAMAGE = (Exception,)  # openpyxl lets through whatever its parsers raise

warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


class NoPricesError(PriceDataError):
    """Nothing in the text looks like a row of prices."""


def text_table(read: Read, options: ReadOptions) -> Table:
    for size, most_lines in _LOOKS:
        start = read(size)
        text = to_utf8(start, options.encoding)[0].decode()
        if re.match(r'\s*(\[\s*[][{"\d]|\{\s*["}])', text):
            raise NoPricesError("The file is JSON, which is not read. Export the prices as CSV.")
        lines = text.split("\n")
        lines = (lines[:-1] if len(start) == size else lines)[:most_lines]
        found = _split_rows(lines, options.separator)
        is_all = len(start) < size and len(lines) < most_lines
        if found and (is_all or sum(looks_like_prices([row]) for row in found[1][-15:]) > 10):
            break
    if found is None:
        raise NoPricesError(_why_no_prices(text))
    separator, rows = found
    first, names, tickers, above = find_header(rows, (options.price_column or "").isdigit())
    body = [row for row in rows[first:] if len(row) == len(names) and any(row)]
    sample = [list(cells) for cells in zip(*body[:SAMPLE_ROWS], strict=True)]
    load = partial(_load, read, options.encoding, separator)
    layout = Layout(form="text", separator=separator)
    return Table(layout, names, sample, load, tickers, above, first_line=first + 1)


def _split_rows(lines: list[str], given: str | None) -> tuple[str, list[list[str]]] | None:
    only_thousands = not any(_OTHER_COMMA.search(line) for line in lines)
    for separator in given or (SEPARATORS.replace(", ", " ,") if only_thousands else SEPARATORS):
        if any(separator in line for line in lines):
            rows = [_fields(line, separator) for line in lines]
            if looks_like_prices(rows):
                return separator, rows
    return None


def _fields(line: str, separator: str) -> list[str]:
    line = re.sub(" +", " ", line.strip(" \r")) if separator == " " else line.rstrip("\r")
    try:
        return [tidy(cell) for cell in next(csv.reader([line], delimiter=separator))]
    except csv.Error:
        return []


def _why_no_prices(text: str) -> str:
    start = text.lstrip()
    if not start:
        return "The file is empty."
    if start.count("\0") + start.count("\ufffd") > len(start) / 50 or re.search("[\1-\6]", start):
        return "The file is not text, a workbook, Parquet or Feather, nor a gzip or zip of one."
    if len(re.findall(r"(?m)^\W?\d\d?:\d\d", start)) > start.count("\n") / 2:
        return "The file has times but no dates. Add the date to them, as in 2024-04-01 09:30:00."
    if len(re.findall(_SHORT_MONTH, start)) > start.count("\n") / 2:
        return "A date such as Mar-15 may be a day or a month. Write its year in full."
    if re.match(r"(?i)\W*year\W+month\b", start):
        return "Years and months are in columns of their own. Join them into one, as in 2015-03."
    if len(re.findall(_QUARTER, start)) > start.count("\n") / 2:
        return f"The rows seem to be quarters or years. {NEEDS_BARS}"
    if len(re.findall(rf"(?m)[,;\t|]{FRACTION}\r?$", start)) > start.count("\n") / 2:
        return IN_FRACTIONS
    if re.match(r"<(!doctype|html|\?xml)", start, re.IGNORECASE):
        return "The file is a web page or XML, not a table of prices. Did the download fail?"
    return f"No row has both a date and a price. The file begins {quoted(start.splitlines()[0])}."


def _load(
    read: Read, encoding: str | None, separator: str, table: Table, columns: list[int]
) -> list[pa.Array]:
    # The text is let go of first, and then the chunks of each column that has been joined.
    chunked = _parsed(read, encoding, separator, table, columns)
    return [chunked.pop(0).combine_chunks() for _ in columns]


def _parsed(
    read: Read, encoding: str | None, separator: str, table: Table, columns: list[int]
) -> list[pa.ChunkedArray]:
    content, encoding = to_utf8(read(None), encoding)
    if table.layout.form == "text":
        table.layout = replace(table.layout, encoding=encoding)
    if separator == " ":
        while b"  " in content:
            content = content.replace(b"  ", b" ")
        content = content.replace(b"\n ", b"\n").replace(b" \n", b"\n").replace(b" \r", b"\r")
        content = content.strip(b" ")
    start, above = 0, (table.first_line or 1) - 1
    for _ in range(above):
        start = content.index(b"\n", start) + 1
    lines = content.count(b"\n", start) + (not content.endswith(b"\n"))
    limits.check_rows(lines, len(columns))
    wanted = [str(column) for column in columns]
    skipped: list[tuple[int, str]] = []

    def skip(row: arrow_csv.InvalidRow) -> str:
        skipped.append((above + row.number, row.text[:100]))
        return "skip" if len(skipped) <= _MOST_BROKEN_LINES else "error"

    def parse(carefully: bool) -> list[pa.ChunkedArray]:
        parsed = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(content)[start:]),
            # Only a single thread knows the numbers of the lines that it skips.
            arrow_csv.ReadOptions(
                column_names=[str(column) for column in range(len(table.names))],
                use_threads=not carefully,
            ),
            arrow_csv.ParseOptions(
                delimiter=separator,
                ignore_empty_lines=False,
                newlines_in_values=b'"' in content,
                invalid_row_handler=skip if carefully else None,
            ),
            arrow_csv.ConvertOptions(
                include_columns=wanted,
                column_types=dict.fromkeys(wanted, pa.string()),
                check_utf8=False,
            ),
        )
        table.skipped, table.swallowed = skipped, lines - parsed.num_rows - len(skipped)
        return list(parsed.columns)

    if len(content) > _WORTH_THREADS_BYTES:
        with suppress(pa.ArrowInvalid):
            return parse(carefully=False)
    with suppress(pa.ArrowInvalid):
        return parse(carefully=True)
    if not skipped:
        raise PriceDataError("A quotation mark is never closed, or a line has no end.")
    raise PriceDataError(
        f"Many lines do not have the table's {len(table.names)} fields. The first is line "
        f"{skipped[0][0]}: {quoted(skipped[0][1])}."
    )


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str]:
    """The text, and the encoding that it had. Bytes that make no sense become U+FFFD."""
    encoding = encoding or _find_encoding(content)
    if encoding != "utf-8" or not content.isascii():
        content = _recoded(content, encoding)
    content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in content and content.count(b"\r") != content.count(b"\r\n"):
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, encoding


def _recoded(content: bytes, encoding: str) -> bytes:
    """A little at a time, since Python's own text may take four bytes for each character."""
    text, recoded = io.TextIOWrapper(io.BytesIO(content), encoding, "replace", ""), io.BytesIO()
    try:
        while part := text.read(_LOOK):
            recoded.write(part.encode("utf-8", "replace"))
            limits.check_size(recoded.tell())
    except UnicodeError as error:
        raise PriceDataError(f"The file is not {encoding} text ({error}).") from None
    return recoded.getvalue()


def _find_encoding(content: bytes) -> str:
    """A table has too few words for chardet, which takes СБЕР in cp1251 for Latin letters."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for parity, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[parity::2].count(0) > len(start) / 4 > start[1 - parity :: 2].count(0):
            return encoding
    if content.isascii() or not (first := re.search(rb"[\x80-\xff]", content)):
        return "utf-8"
    look = content[max(first.start() - 100, 0) : first.start() + _LOOK]
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(look)
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    if text.count("\ufffd") <= foreign / 3:
        return "utf-8"
    # Russian words are runs of high bytes, while a Western accent stands alone.
    likely = "cp1251" if re.search(rb"[\xc0-\xff]{3}", look) else "cp1252"
    return max(GUESSED_PAGES, key=lambda page: (_known_words(look[:2000], page), page == likely))


def _known_words(content: bytes, encoding: str) -> int:
    words = re.findall(r"[^\W\d_]+", content.decode(encoding, "replace"))
    return sum(role_of(word) is not None for word in words if not word.isascii())


def workbook_tables(content: bytes, options: ReadOptions) -> tuple[list[Table], list[str]]:
    """The sheets with prices, and the names of those that hold something else."""
    import openpyxl

    with naming_damage("workbook", _DAMAGE):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = [sheet for sheet in book.worksheets if options.sheet in (None, sheet.title)]
    if not sheets:
        raise PriceDataError(
            f"There is no sheet {quoted(options.sheet)}. The sheets are {listed(book.sheetnames)}."
        )
    tables, others = [], []
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs write wrong ones, which would cut rows off
        try:
            table = text_table(partial(_as_text, sheet), ReadOptions(encoding="utf-8"))
            tables.append(replace(table, layout=Layout(form="xlsx", sheet=sheet.title)))
        except NoPricesError:
            if _as_text(sheet, 1000).strip():
                others.append(sheet.title)
    if not all(map(_is_cover, tables)):
        others += [str(table.layout.sheet) for table in tables if _is_cover(table)]
        tables = [table for table in tables if not _is_cover(table)]
    if not tables:
        raise PriceDataError("No sheet has rows with both a date and a price.")
    return tables, others


def _is_cover(table: Table) -> bool:
    """A sheet that describes the others may have a date and a number somewhere."""
    numbers = max(sum(map(is_number, cells)) for cells in table.sample or [[]])
    return numbers < 5 and bool(table.above) and not named(table.names, Role.PRICE)


def _as_text(sheet: Any, size: int | None) -> bytes:
    """Rows end at their last filled cell, so they are padded to the width of the top rows."""
    text = io.BytesIO()
    with naming_damage("workbook", _DAMAGE):
        width = max(map(len, sheet.iter_rows(max_row=200, values_only=True)), default=0)
        for row in sheet.iter_rows(max_col=width or None, values_only=True):
            text.write(("\t".join(map(_cell_text, row)) + "\n").encode("utf-8", "replace"))
            limits.check_size(text.tell())
            if size is not None and text.tell() >= size:
                break
    return text.getvalue()[:size]


def _cell_text(value: Any) -> str:
    if isinstance(value, str):
        return re.sub(r'[\t\r\n"]', " ", value)
    if isinstance(value, timedelta):
        return str(timedelta(seconds=round(value.total_seconds())))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
