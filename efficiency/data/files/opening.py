"""From one file to its tables, and from those to tickers or to pieces."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePath

from efficiency.data.files import limits
from efficiency.data.files.columns.pieces import Piece, read_pieces, ticker_codes
from efficiency.data.files.columns.roles import find_columns
from efficiency.data.files.columns.tickers import (
    clean_ticker,
    is_opaque,
    ticker_from_path,
    ticker_from_sheet,
    ticker_key,
)
from efficiency.data.files.options import ReadOptions
from efficiency.data.files.reports import Layout
from efficiency.data.files.table.base import Table
from efficiency.data.files.table.delimited import text_table
from efficiency.data.files.table.typed_frames import parquet_table
from efficiency.data.files.table.workbooks import workbook_tables
from efficiency.data.files.unpack.archives import Member, unpack
from efficiency.data.files.unpack.sources import Source, is_companion, passed_over
from efficiency.data.files.wording import listed, problem
from efficiency.errors import LimitError, PriceDataError, Problem

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "The workbook is an old .xls or has a password. Save it as .xlsx.",
    b"Rar!": "RAR archives are not read. Unpack the file first.",
    b"7z\xbc\xaf": "7z archives are not read. Unpack the file first.",
}


@dataclass
class Contents:
    """What one file gave. Looking for tickers alone leaves ``pieces`` empty."""

    tickers: list[str] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Found:
    """A table, its name within the file, and its ticker should it name none."""

    table: Table
    member: str
    ticker: str


def read_file(source: Source, options: ReadOptions) -> Contents:
    rows = 0

    def take(found: _Found, contents: Contents) -> None:
        nonlocal rows
        columns = find_columns(found.table, options)
        name = PurePath(found.member or source.path).name
        pieces = read_pieces(found.table, columns, source.name, name, options)
        for piece in pieces:
            piece.member = found.member
            rows += piece.rows
        limits.check_count(rows, limits.MAX_ROWS_PER_FILE, "rows")
        contents.pieces += pieces
        contents.tickers += [piece.ticker or found.ticker for piece in pieces]

    contents = _visit(source, options, take)
    for piece, ticker in zip(contents.pieces, contents.tickers, strict=True):
        piece.ticker = ticker
    return contents


def list_tickers(source: Source, options: ReadOptions) -> Contents:
    """Reads the top of each table, and its ticker column if it has one."""

    def take(found: _Found, contents: Contents) -> None:
        columns = find_columns(found.table, options)
        tickers = [clean_ticker(series.ticker or "") for series in columns.series]
        if columns.ticker is not None:
            body = found.table.read([columns.ticker])
            cells = ticker_codes(body.columns[columns.ticker])[0]
            repeated_header = found.table.names[columns.ticker]
            tickers = [cell for cell in cells if cell not in ("", repeated_header)] or [""]
        contents.tickers += [ticker or found.ticker for ticker in tickers]

    return _visit(source, options, take)


def renamed(tickers: list[str], given: str | None, path: PurePath) -> list[str]:
    """A file of one stock takes the user's name for it, or its own in place of a broker's key."""
    count = len(set(map(ticker_key, tickers)))
    limits.check_count(count, limits.MAX_TICKERS_PER_FILE, "tickers")
    if given is not None and count > 1:
        raise PriceDataError(
            f"--ticker names a single stock, but the file has {listed(sorted(set(tickers)))}."
        )
    if count == 1 and (given is not None or is_opaque(tickers[0])):
        return [clean_ticker(given or "") or ticker_from_path(path)] * len(tickers)
    return tickers


def _visit(
    source: Source, options: ReadOptions, take: Callable[[_Found, Contents], None]
) -> Contents:
    """A bad member of an archive or a bad sheet is named, and the others go on."""
    contents = Contents()
    skipped: list[str] = []
    members = 0
    try:
        for member in unpack(source):
            if is_companion(member.name):
                skipped.append(member.name)
                continue
            members += 1
            _take_member(source, member, options, take, contents, skipped)
        if not members:
            raise PriceDataError("The archive has no price files.")
        contents.tickers = renamed(contents.tickers, options.ticker, source.path)
    except (PriceDataError, LimitError) as error:
        return Contents(problems=[Problem(source.name, str(error))])
    except OSError as error:
        return Contents(problems=[Problem(source.name, f"{error.strerror or error}.")])
    contents.notes += [f"{source.name}: {note}" for note in passed_over(skipped)]
    return contents


def _take_member(
    source: Source,
    member: Member,
    options: ReadOptions,
    take: Callable[[_Found, Contents], None],
    contents: Contents,
    skipped: list[str],
) -> None:
    try:
        tables = list(_tables(source, member, options, skipped))
    except PriceDataError as error:
        contents.problems.append(problem(source.name, member.name, error))
        return
    for found in tables:
        try:
            take(found, contents)
        except PriceDataError as error:
            contents.problems.append(problem(source.name, found.member, error))


def _tables(
    source: Source, member: Member, options: ReadOptions, skipped: list[str]
) -> Iterator[_Found]:
    ticker = ticker_from_path(source.path / member.name.lstrip("/"))
    start = member.read(4)
    if start in _OTHER_FORMATS:
        raise PriceDataError(_OTHER_FORMATS[start])
    if member.is_workbook:
        tables, others = workbook_tables(member.read(None), options)
        skipped += others
        for table in tables:
            sheet = table.layout.sheet or ""
            if len(tables) == 1:
                yield _Found(table, member.name, ticker)
            else:
                name = f"{member.name} {sheet}".strip()
                yield _Found(table, name, ticker_from_sheet(sheet) or ticker)
    elif start == b"PAR1":
        if typed := parquet_table(member.read(None)):
            yield _Found(typed, member.name, ticker)
    else:
        yield _Found(text_table(member.read, options, Layout(form="text")), member.name, ticker)
