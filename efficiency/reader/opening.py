"""From one file to its tables, and from those to tickers and their raw prices."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import islice
from operator import itemgetter
from pathlib import Path, PurePath

import numpy as np

from efficiency.core.errors import LimitError, PriceDataError, Problem
from efficiency.core.grouping import grouped
from efficiency.reader import limits
from efficiency.reader.columns import Columns, find_columns
from efficiency.reader.extraction import read_raw_prices, ticker_codes
from efficiency.reader.files import (
    ZIP,
    Files,
    Read,
    Upload,
    is_companion,
    passed_over,
    path_of,
    unpack,
)
from efficiency.reader.options import ReadOptions
from efficiency.reader.raw_prices import RawPrices
from efficiency.reader.reports import Dropped, listed, problem, quoted
from efficiency.reader.several_stocks import split_stocks
from efficiency.reader.table import Table, feather_table, parquet_table
from efficiency.reader.text import text_table, workbook_tables
from efficiency.reader.tickers import (
    clean_ticker,
    is_opaque,
    shared_names,
    ticker_from_path,
    ticker_from_sheet,
    ticker_key,
)
from efficiency.reader.time_columns import first_year

_ENOUGH_SIBLINGS = 20
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "The workbook is an old .xls or has a password. Save it as .xlsx.",
    b"Rar!": "RAR archives are not read. Unpack the file first.",
    b"7z\xbc\xaf": "7z archives are not read. Unpack the file first.",
    b"FEA1": "The Feather file is of the first version. Save it again, or as Parquet.",
}
_SMALL_BYTES = 2**19
_DAY_OR_MONTH = re.compile(
    r"(?<!\d)((19|20)\d\d([-_./]?[01]\d[-_./]?[0-3]\d|[-/][01]\d)|\d\d\.\d\d\.\d{4})(?![\dm])"
)
_FIRST_ROW = re.compile(rb"(?m)^.*?(\d{5}|\d:\d\d).*")


# The columns that files of one shape agree on, under their names.
_Models = dict[tuple[str, ...], Columns]


@dataclass
class FileReader:
    """Gathers what one file gives. A bad member or sheet is named, and the others go on.

    With ``tickers_only`` it reads just the top of each table, and its ticker column.
    """

    name: str
    path: PurePath
    options: ReadOptions
    tickers_only: bool = False
    tickers: list[str] = field(default_factory=list)
    raws: list[RawPrices] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Each ticker as its table gives it, with the path and the year that may name it otherwise.
    _found: list[tuple[str | None, PurePath, float | None]] = field(default_factory=list)
    _rows: int = 0

    @contextmanager
    def reading(self, shared: frozenset[str] = frozenset()) -> Iterator[None]:
        """Name the stocks of what is added within, or give up the file on an error there."""
        try:
            yield
            shared |= shared_names({path for _, path, _ in self._found})
            found = [own or ticker_from_path(path, year, shared) for own, path, year in self._found]
            self.tickers = _renamed(found, self.options.ticker, self.path)
        except (PriceDataError, LimitError, OSError) as error:
            why = f"{error.strerror or error}." if isinstance(error, OSError) else str(error)
            self.raws, self.problems, self.notes = [], [Problem(self.name, why)], []
        for raw, ticker in zip(self.raws, self.tickers, strict=False):
            raw.ticker = ticker

    def add_file(self, file: Path | Upload, siblings: Callable[[Hashable], _Models]) -> None:
        """``siblings`` gives the columns that other files of some shape agree on."""
        others: list[str] = []
        for shape, members in _by_shape(_price_files(file, others)):
            models: _Models = {}
            if joint := _joined(members, self.options):
                table, columns, rows = joint
                with suppress(PriceDataError):
                    self._add(table, columns, members[0][0], members[0][0], expected_rows=rows)
                    continue
                models = {tuple(table.names): columns}
            for member, read in members:
                tables: list[Table] = []
                with self._reporting(member):
                    tables = _tables(read, self.options, others)
                for table in tables:
                    sheet = (table.layout.sheet or "") if len(tables) > 1 else ""
                    known = (models or siblings(shape)).get(tuple(table.names))
                    self.add_table(table, known, member, sheet)
        self.notes[:0] = passed_over(others)

    def add_table(
        self, table: Table, known: Columns | None = None, member: str = "", sheet: str = ""
    ) -> None:
        name, blocks = f"{member} {sheet}".strip(), []
        with self._reporting(name):
            blocks = [table] if known else split_stocks(table, self.options)
        for block in blocks:
            with self._reporting(part := f"{name} {block.title or ''}".strip()):
                self._add(block, known or find_columns(block, self.options), member, part, sheet)

    def _add(
        self,
        table: Table,
        columns: Columns,
        member: str,
        part: str,
        sheet: str = "",
        expected_rows: int | None = None,
    ) -> None:
        if not self.tickers_only:
            raws, notes = read_raw_prices(table, columns, self.name, part, self.options)
            rows = sum(raw.rows for raw in raws)
            odd = (r.dropped[Dropped.UNREADABLE] or (np.diff(r.moments) < 0).any() for r in raws)
            if expected_rows and (rows != expected_rows or any(odd)):
                raise PriceDataError("The members must be read one by one.")
            self._rows += rows
            limits.check_rows(self._rows)
            self.raws += raws
            self.notes += [note for note in notes if note not in self.notes]
            tickers = [raw.ticker for raw in raws]
        elif columns.ticker is None:
            tickers = [clean_ticker(series.ticker or "") for series in columns.series]
        else:
            cells, header = ticker_codes(table[columns.ticker])[0], table.names[columns.ticker]
            tickers = [cell for cell in cells if cell not in ("", header)] or [""]
        path = self.path / member.lstrip("/")
        may_be_year = not all(tickers) and re.search(r"(19|20)\d\d", f"{path} {sheet}")
        year = first_year(table, columns.times) if may_be_year else None
        self._found += [(one or ticker_from_sheet(sheet, year), path, year) for one in tickers]

    @contextmanager
    def _reporting(self, part: str) -> Iterator[None]:
        try:
            yield
        except PriceDataError as error:
            self.problems.append(problem(self.name, part, error))


def file_opener(
    files: Files, shared: frozenset[str], tickers_only: bool = False
) -> Callable[[str, Path | Upload, ReadOptions], FileReader]:
    """A function that reads one of the files, with what the others tell about it.

    Siblings differ only in the dates in their names, and a quiet day alone shows no layout.
    """
    families = grouped((file for _, file in files), lambda file: _undated(path_of(file).as_posix()))

    @cache
    def models(family: str, options: ReadOptions, shape: Hashable) -> _Models:
        siblings, members = families[family] if shape and families[family][1:] else [], []
        for file in siblings[:: len(siblings) // _ENOUGH_SIBLINGS + 1]:
            with suppress(PriceDataError, LimitError, OSError):
                members += dict(_by_shape(islice(unpack(file), 1))).get(shape, [])
        joint = _joined(members, options)
        return {tuple(joint[0].names): joint[1]} if joint else {}

    def open_file(name: str, file: Path | Upload, options: ReadOptions) -> FileReader:
        reader = FileReader(name, path_of(file), options, tickers_only)
        with reader.reading(shared):
            reader.add_file(file, partial(models, _undated(reader.path.as_posix()), options))
        return reader

    return open_file


def _renamed(tickers: list[str], given: str | None, path: PurePath) -> list[str]:
    """A file of one stock takes the user's name for it, or its own in place of a broker's key."""
    count = len(set(map(ticker_key, tickers)))
    limits.check_count(count, limits.MAX_TICKERS_PER_FILE, "tickers")
    if given is not None and count > 1:
        raise PriceDataError(
            f"--ticker names a single stock, but the file has {listed(sorted(set(tickers)))}."
        )
    if count == 1 and (given is not None or is_opaque(tickers[0])):
        tickers = [clean_ticker(given or "") or ticker_from_path(path)] * len(tickers)
    if len(longest := max(tickers, key=len, default="")) > limits.MAX_TICKER_LENGTH:
        raise PriceDataError(
            f"The ticker {quoted(longest)} is longer than the limit of "
            f"{limits.MAX_TICKER_LENGTH} characters. Shorten it."
        )
    return tickers


def _price_files(file: Path | Upload, others: list[str]) -> Iterator[tuple[str, Read]]:
    has_prices = False
    for name, read in unpack(file):
        if is_companion(name):
            others.append(name)
        else:
            has_prices = True
            yield name, read
    if not has_prices:
        raise PriceDataError("The archive has no price files.")


def _tables(read: Read, options: ReadOptions, others: list[str]) -> list[Table]:
    start = read(6)
    if start[:4] in _OTHER_FORMATS:
        raise PriceDataError(_OTHER_FORMATS[start[:4]])
    if start.startswith(ZIP):  # any other zip has been unpacked
        tables, sheets = workbook_tables(read(None), options)
        others += sheets
        return tables
    if start[:4] == b"PAR1" or start == b"ARROW1":
        table = (feather_table if start == b"ARROW1" else parquet_table)(read(None))
        return [table] if table else []
    return [text_table(read, options)]


def _by_shape(
    members: Iterable[tuple[str, Read]],
) -> Iterator[tuple[Hashable, list[tuple[str, Read]]]]:
    """Groups of small texts that differ only in their dates and rows, such as one for each day.

    Any other member comes alone and at once, with None for its shape.
    """
    groups: dict[Hashable, list[tuple[str, Read]]] = {}
    for name, read in members:
        content = b""
        with suppress(PriceDataError):  # a damaged member is named when it is read alone
            content = read(_SMALL_BYTES)
        row = _FIRST_ROW.search(content[:2000])
        if len(content) == _SMALL_BYTES or row is None or b"\0" in content:
            yield None, [(name, read)]
            continue
        separators = re.sub(rb"[^;\t|]", b"", row[0]) or row[0].count(b",")
        shape = _undated(name), content[: row.start()], separators
        groups.setdefault(shape, []).append((name, _held(content)))
    for key, group in groups.items():
        yield key, sorted(group, key=itemgetter(0))


def _joined(
    members: list[tuple[str, Read]], options: ReadOptions
) -> tuple[Table, Columns, int] | None:
    """Members of one shape as one table, which is quicker to read, with its number of rows."""
    if len(members) > 1:
        contents = [read(None) for _, read in members]
        start = row.start() if (row := _FIRST_ROW.search(contents[0])) else 0
        rows = b"".join(content[start:].rstrip(b"\r\n") + b"\n" for content in contents)
        with suppress(PriceDataError):
            table = text_table(_held(contents[0][:start] + rows), options)
            if split_stocks(table, options)[0] is table:
                return table, find_columns(table, options), rows.count(b"\n")
    return None


def _undated(name: str) -> str:
    """What is left still gives the same ticker: 600519 is no date."""
    return _DAY_OR_MONTH.sub("", name)


def _held(content: bytes) -> Read:
    return lambda size: content[:size]
