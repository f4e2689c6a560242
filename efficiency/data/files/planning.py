"""Files in batches."""

from dataclasses import dataclass
from pathlib import Path

from efficiency.data.files.options import ReadOptions
from efficiency.data.files.reading import read_prices
from efficiency.data.files.reports import Loaded
from efficiency.data.files.sources import list_files
from efficiency.errors import Problem


@dataclass(frozen=True)
class Batch:
    tickers: tuple[str, ...]
    paths: tuple[Path, ...]
    options: ReadOptions | None = None

    def load(self) -> Loaded:
        return read_prices(self.paths, self.options)


@dataclass(frozen=True)
class Plan:
    batches: tuple[Batch, ...]
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()


def plan_reading(paths, options=None) -> Plan:  # type: ignore[no-untyped-def]
    return Plan(tuple(Batch((p.name.split(".")[0],), (p.absolute(),), options) for p in list_files(paths)))
