"""Many files in batches that can be read one at a time, or on different machines."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from efficiency.data.files.columns.tickers import ticker_key
from efficiency.data.files.opening import Contents, in_company, list_tickers
from efficiency.data.files.options import ReadOptions
from efficiency.data.files.reading import read_sources
from efficiency.data.files.reports import Loaded
from efficiency.data.files.unpack.sources import Source, list_files
from efficiency.errors import Problem
from efficiency.runtime.threads import map_in_order


@dataclass(frozen=True)
class Batch:
    """All the files of some tickers. A ticker none of whose rows prove usable will not load."""

    tickers: tuple[str, ...]
    files: tuple[Source, ...]
    options: ReadOptions
    per_file: tuple[tuple[str, ReadOptions], ...] = ()

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(Path(source.path) for source in self.files)

    def load(self) -> Loaded:
        return read_sources(self.files, self.options, dict(self.per_file))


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
    files = in_company(files)
    spelling: dict[str, str] = {}
    leader: dict[str, str] = {}

    def group_of(key: str) -> str:
        while leader.setdefault(key, key) != key:
            leader[key] = key = leader[leader[key]]
        return key

    def look(source: Source) -> Contents:
        return list_tickers(source, options.overridden_by(corrections.get(source.name)))

    placed = []
    for source, contents in zip(files, map_in_order(look, files, jobs), strict=True):
        if not contents.tickers:
            problems += contents.problems
            continue
        keys = [ticker_key(ticker) for ticker in contents.tickers]
        for key, ticker in zip(keys, contents.tickers, strict=True):
            spelling[key] = min(ticker, spelling.get(key, ticker))
            leader[group_of(key)] = group_of(keys[0])
        placed.append((keys[0], source))
    groups: dict[str, tuple[list[str], list[Source]]] = {}
    for key in sorted(spelling, key=spelling.__getitem__):
        groups.setdefault(group_of(key), ([], []))[0].append(spelling[key])
    for key, source in placed:
        groups[group_of(key)][1].append(source)
    batches = []
    for names, members in groups.values():
        own = tuple((one.name, corrections[one.name]) for one in members if one.name in corrections)
        batches.append(Batch(tuple(names), tuple(members), options, own))
    return Plan(tuple(batches), tuple(problems), tuple(notes))
