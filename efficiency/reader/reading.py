"""Reading files and frames into prices, at once or in batches."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

import pandas as pd

from efficiency.core.errors import PriceDataError, Problem
from efficiency.core.grouping import grouped
from efficiency.core.threads import map_in_order
from efficiency.reader import limits
from efficiency.reader.assembly import build_stock, in_order
from efficiency.reader.column_names import Role, field_and_ticker, role_of
from efficiency.reader.files import Files, Sources, Upload, list_files, path_of
from efficiency.reader.opening import FileReader, file_opener
from efficiency.reader.options import ReadOptions
from efficiency.reader.raw_prices import RawPrices
from efficiency.reader.reports import Loaded
from efficiency.reader.table import frame_table
from efficiency.reader.tickers import shared_names, ticker_key

_FRAME = "prices"


def read_prices(
    sources: Sources,
    options: ReadOptions | None = None,
    per_file: Mapping[str, ReadOptions] | None = None,
) -> Loaded:
    """Read files, folders and uploads. A bad file becomes a problem, and the others still load.

    Parameters
    ----------
    sources
        A path or several, in which ``~`` and wildcards are expanded.
    options
        Corrections for all files. By default everything is worked out from each file.
    per_file
        Corrections for single files, by the names that reports and problems give them. What one
        leaves unset comes from ``options``.

    Returns
    -------
    Loaded
        ``prices`` has each ticker's ``times``, the starts of bars on the market's clock, and
        ``close``, in the file's units. ``reports`` say how each was read, ``problems`` name what
        could not be, and ``notes`` what was passed over.
    """
    files, problems, notes = list_files(sources)
    shared = shared_names([path_of(file) for _, file in files])
    corrections = tuple((per_file or {}).items())
    loaded = Batch(tuple(files), options or ReadOptions(), corrections, shared).load()
    return replace(loaded, problems=(*problems, *loaded.problems), notes=(*notes, *loaded.notes))


def prices_from_frame(
    data: pd.DataFrame | pd.Series, ticker: str | None = None, options: ReadOptions | None = None
) -> Loaded:
    """Read a pandas object as if it were a file.

    Parameters
    ----------
    data
        Prices, not returns. Times may be in the index or in columns.
    ticker
        The name of a single stock, if the table does not give it. A Series has its own name.
    options
        Corrections, as for a file.

    Returns
    -------
    Loaded
        As ``read_prices`` gives it. If it has no prices at all, as a table of returns has none, an
        ``EfficiencyError`` is raised.
    """
    named = ReadOptions(ticker=_name_of(data)).overridden_by(options)
    reader = FileReader(_FRAME, PurePath(_FRAME), named.overridden_by(ReadOptions(ticker=ticker)))
    with reader.reading():
        reader.add_table(frame_table(data))
    loaded = _assemble(reader.raws, reader.problems, reader.notes)
    if not loaded.prices:
        causes = (each.message if each.subject == _FRAME else str(each) for each in loaded.problems)
        raise PriceDataError("\n".join(causes) or "The table holds no prices.")
    return loaded


def _name_of(data: object) -> str | None:
    """A Series' name, unless that is a field such as Close, or its index may hold tickers."""
    if not isinstance(data, pd.Series) or data.index.nlevels > 1 or isinstance(data.name, tuple):
        return None
    name = "" if data.name is None else str(data.name).strip()
    return name if name and role_of(name) is not Role.PRICE and not field_and_ticker(name) else None


def _assemble(raws: list[RawPrices], problems: list[Problem], notes: list[str]) -> Loaded:
    by_ticker = grouped(in_order(raws, problems), lambda raw: ticker_key(raw.ticker))
    raws.clear()  # so that each stock's rows are freed once its prices are made
    built = [build_stock(by_ticker.pop(key), problems) for key in list(by_ticker)]
    stocks = sorted(filter(None, built), key=lambda stock: stock[0].ticker)
    return Loaded(
        tuple(prices for prices, _ in stocks),
        tuple(report for _, report in stocks),
        tuple(dict.fromkeys(problems)),
        tuple(notes),
    )


@dataclass(frozen=True)
class Batch:
    """All the files of some tickers. A ticker none of whose rows prove usable will not load.

    ``shared`` are the names that the files of several stocks have, in this batch or in others.
    """

    files: Files
    options: ReadOptions
    per_file: tuple[tuple[str, ReadOptions], ...]
    shared: frozenset[str]
    tickers: tuple[str, ...] = ()

    def load(self) -> Loaded:
        open_file, corrections = file_opener(self.files, self.shared), dict(self.per_file)
        raws: list[RawPrices] = []
        problems: list[Problem] = []
        notes: list[str] = []
        count = limits.RowCount(file for _, file in self.files if isinstance(file, Path))
        for name, file in self.files:
            read = open_file(name, file, self.options.overridden_by(corrections.get(name)))
            count.add(sum(raw.rows for raw in read.raws), file if isinstance(file, Path) else None)
            raws += read.raws
            read.raws.clear()
            problems += read.problems
            notes += [f"{name}: {note}" for note in read.notes]
        return _assemble(raws, problems, notes)


@dataclass(frozen=True)
class Plan:
    """Batches in order of their first ticker. Loading one may bring further problems."""

    batches: tuple[Batch, ...]
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()


def plan_reading(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    options: ReadOptions | None = None,
    per_file: Mapping[str, ReadOptions] | None = None,
    jobs: int | None = None,
) -> Plan:
    """Group files so that each ticker lies wholly in one batch, without parsing any prices."""
    options, corrections = options or ReadOptions(), per_file or {}
    files, problems, notes = list_files(paths)
    shared = shared_names([path_of(file) for _, file in files])
    open_file = file_opener(files, shared, tickers_only=True)

    def look(file: tuple[str, Path | Upload]) -> FileReader:
        return open_file(*file, options.overridden_by(corrections.get(file[0])))

    spelling: dict[str, str] = {}
    linked: dict[str, frozenset[str]] = {}  # the tickers that files tie to each, at any remove
    placed: dict[tuple[str, Path | Upload], str] = {}
    for file, found in zip(files, map_in_order(look, files, jobs), strict=True):
        if not found.tickers:
            problems += found.problems
        for ticker in found.tickers:
            placed[file] = key = ticker_key(ticker)
            spelling[key] = min(ticker, spelling.get(key, ticker))
        keys = frozenset(map(ticker_key, found.tickers))
        keys = keys.union(*{linked[key] for key in keys if key in linked})
        linked |= dict.fromkeys(keys, keys)
    batches = []
    for keys, members in grouped(placed, lambda file: linked[placed[file]]).items():
        own = tuple((name, corrections[name]) for name, _ in members if name in corrections)
        tickers = tuple(sorted(spelling[key] for key in keys))
        batches.append(Batch(tuple(members), options, own, shared, tickers))
    batches.sort(key=lambda batch: batch.tickers)
    return Plan(tuple(batches), tuple(problems), tuple(notes))
