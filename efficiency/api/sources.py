"""What every public function does before and after its work, on prices or on a saved study."""

import os
import re
from collections.abc import Sequence
from functools import partial
from numbers import Real
from pathlib import Path

from efficiency.analysis.engine.inputs import Input, Inputs, listed
from efficiency.analysis.engine.tasks import Engine, Map
from efficiency.analysis.forecast.pooled_trades import HIGHEST_FEE
from efficiency.analysis.months import Months
from efficiency.core.errors import SettingsError, nothing_usable
from efficiency.present.methods import source_digest
from efficiency.prices.table import Prices
from efficiency.reader import Loaded, ReadOptions, read_prices
from efficiency.reader.files import expanded
from efficiency.sources.catalog import SourceName, loaded_catalog
from efficiency.sources.price_source import PriceSource
from efficiency.sources.source import Source
from efficiency.sources.study.finding import has_only_studies, load_study, studies_at
from efficiency.sources.study.study import Study

# Enough to keep the grids of a study of the paper's size from one α to the next.
_CACHE_MEGABYTES = 2000


def check_months(first: str | None, last: str | None) -> None:
    for month in (first, last):
        if month is not None and not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", str(month), re.ASCII):
            raise SettingsError(f"A month is written YYYY-MM, such as 2015-03, not {month!r}.")
    if first and last and first > last:
        raise SettingsError(f"The first month, {first}, comes after the last, {last}.")


def check_fee(fee: float) -> None:
    if not (isinstance(fee, Real) and 0 <= float(fee) <= HIGHEST_FEE):
        raise SettingsError(f"A fee is from 0 to {HIGHEST_FEE:,} basis points, not {fee!r}.")


def cluster_at(scheduler: str | None) -> Map | None:
    from efficiency.core.dask_cluster import map_on_cluster

    return None if scheduler is None else partial(map_on_cluster, scheduler)


def study_path(source: Sequence[object]) -> Path | None:
    """Of the study that is named, or that lies in a folder without prices."""
    paths = map(Path, map(str, expanded(item for item in source if isinstance(item, str | Path))))
    found = [file for path in paths if has_only_studies(path) for file in studies_at(path).values()]
    if found and max(len(found), len(source)) > 1:
        names = ", ".join(file.name for file in found)
        raise SettingsError(f"A saved study stands alone. Give only one of these: {names}.")
    return found[0] if found else None


def opened(
    source: Inputs, options: ReadOptions | None, months: Months = (None, None)
) -> tuple[list[Input], Study | None]:
    """The source's files and prices, and the study if it is one."""
    check_months(*months)
    if (path := study_path(items := listed(source, options))) is None:
        return items, None
    if options not in (None, ReadOptions()):
        raise SettingsError(
            f"{path.name} is a saved study. Its prices have been read already, so it takes no "
            "options for reading."
        )
    return items, load_study(path)


def name_of(items: Sequence[object]) -> str:
    """The name of a source's one file, folder or ticker. Others have none."""
    match items:
        case [Prices(ticker=ticker)] | [Loaded(prices=[Prices(ticker=ticker)])]:
            return ticker
        case [str() | Path() as path]:
            return Path(os.path.abspath(path)).name or str(path)  # noqa: PTH100 (links keep their name)
    return ""


def digest_of(source: Source) -> str:
    """Of the whole source, although its periods may be filtered apart."""
    if isinstance(source, Study):
        return source_digest(source.manifest.digests.values())
    return source_digest(stock.load().digest for stock in source.catalog.stocks.values())


def price_source(
    items: Sequence[object], options: ReadOptions | None, jobs: int | None, scheduler: str | None
) -> PriceSource:
    """All these files and prices in memory, for work that asks several things of them."""
    paths = [item for item in items if isinstance(item, str | Path)]
    loaded = _together(items, read_prices(paths, options) if paths else Loaded())
    catalog = loaded_catalog(SourceName.FOLDER, loaded, [Path(each) for each in paths])
    if not catalog.stocks:
        raise nothing_usable(catalog.problems)
    return PriceSource(
        catalog, Engine.with_caches(_CACHE_MEGABYTES, jobs, cluster=cluster_at(scheduler))
    )


def _together(items: Sequence[object], read: Loaded) -> Loaded:
    parts = [read, *(item for item in items if isinstance(item, Loaded))]
    parts += [Loaded((item,)) for item in items if isinstance(item, Prices)]
    return Loaded(
        tuple(each for part in parts for each in part.prices),
        tuple(each for part in parts for each in part.reports),
        tuple(each for part in parts for each in part.problems),
        tuple(each for part in parts for each in part.notes),
    )
