"""``efficiency.publish``: results that can be passed on without their prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from efficiency.analysis.many_stocks import Source, listed, reading_notes
from efficiency.api.checks import check_months
from efficiency.api.studies import study_path
from efficiency.data.files import Loaded, ReadOptions, read_prices
from efficiency.data.prices import Prices
from efficiency.errors import PriceDataError, Problem, SettingsError
from efficiency.experiments.twins import MOST_TWINS_SHOWN
from efficiency.runtime.threads import Progress
from efficiency.serving.catalog import About, SourceName, loaded_catalog
from efficiency.serving.price_source import PriceSource
from efficiency.serving.study.archive import check_destination, write_whole
from efficiency.serving.study.manifest import LONGEST
from efficiency.serving.study.publishing import Request, make_study
from efficiency.serving.workbench import Workbench
from efficiency.settings import Settings

# Enough to keep the grids of a study of the paper's size from one α to the next.
_CACHE_MEGABYTES = 2000


@dataclass(frozen=True)
class Published:
    """``problems`` name what the study leaves out, and ``notes`` how its prices were read."""

    path: Path
    problems: tuple[Problem, ...]
    notes: tuple[str, ...]


def publish(
    source: Source,
    path: str | Path,
    settings: Settings | None = None,
    *,
    title: str = "",
    description: str = "",
    credit: str = "",
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    twins: int = MOST_TWINS_SHOWN,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Published:
    """Write a saved study of ``source`` to ``path``, which must end in .study.

    It has the results at each α of the grid and at that of ``settings``, and no price. Without a
    ``title`` it takes the file's name. ``credit`` says whose the prices are.
    """
    path, items = Path(path).expanduser(), listed(source)
    check_destination(path)
    check_months(first_month, last_month)
    if already := study_path(items):
        raise SettingsError(f"{already.name} is a saved study already. Publishing takes prices.")
    about = About(title or path.stem[: LONGEST["title"]], description, credit)
    months = first_month or "0000-01", last_month or "9999-12"
    request = Request(about, settings or Settings(), months, twins=twins)

    paths = [item for item in items if isinstance(item, str | Path)]
    loaded = _together(items, read_prices(paths, options) if paths else Loaded())
    catalog = loaded_catalog(SourceName.FOLDER, loaded, [Path(each) for each in paths])
    if not catalog.stocks:
        raise PriceDataError("\n".join(map(str, catalog.problems)) or "No prices were given.")
    prices = PriceSource(catalog, Workbench(_CACHE_MEGABYTES, jobs))
    content, problems = make_study(prices, [*catalog.stocks], request, progress)
    write_whole(path, content)
    return Published(path, (*catalog.problems, *problems), tuple(reading_notes(loaded)))


def _together(items: Sequence[object], read: Loaded) -> Loaded:
    parts = [read, *(item for item in items if isinstance(item, Loaded))]
    parts += [Loaded((item,)) for item in items if isinstance(item, Prices)]
    return Loaded(
        tuple(each for part in parts for each in part.prices),
        tuple(each for part in parts for each in part.reports),
        tuple(each for part in parts for each in part.problems),
        tuple(each for part in parts for each in part.notes),
    )
