"""``efficiency.publish``: results that can be passed on without their prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from efficiency.api.sources import check_months, cluster_at, nothing_usable, study_path
from efficiency.data.files import Loaded, ReadOptions, read_prices
from efficiency.data.prices import Prices
from efficiency.engine.inputs import Inputs, listed
from efficiency.engine.tasks import Outcome
from efficiency.errors import Problem, SettingsError
from efficiency.experiments.twins import MOST_TWINS_SHOWN
from efficiency.present.notes import all_in_words
from efficiency.runtime.atomic_files import write_whole
from efficiency.runtime.threads import Progress
from efficiency.serving.catalog import About, SourceName, loaded_catalog
from efficiency.serving.price_source import PriceSource
from efficiency.serving.server_engine import ServerEngine
from efficiency.serving.study.archive import check_destination
from efficiency.serving.study.manifest import LONGEST
from efficiency.serving.study.publishing import Request, make_study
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
    source: Inputs,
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
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Published:
    """Write the results of prices to a saved study, which holds no price.

    Parameters
    ----------
    source, options, first_month, last_month, jobs, scheduler, progress
        As for ``analyze``. Files are read here, and a cluster's workers are sent the prices.
    path
        It must end in .study. An earlier file stays as it is until the new one is complete.
    settings
        The study has results at their α and at each α of the grid. The others are fixed.
    title, description, credit
        Of up to 100, 600 and 200 characters. The title is by default the file's name, and the
        credit says whose the prices are.
    twins
        How many efficient twins of each stock it keeps, from 1 to 100.

    Returns
    -------
    Published
        Its ``path``, the ``problems`` of what it leaves out, and ``notes`` on the reading.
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
        raise nothing_usable(catalog.problems)
    prices = PriceSource(
        catalog, ServerEngine(_CACHE_MEGABYTES, jobs, cluster=cluster_at(scheduler))
    )
    content, problems = make_study(prices, [*catalog.stocks], request, progress)
    write_whole(path, content)
    notes = all_in_words(Outcome.of_reading(loaded).notes)
    return Published(path, (*catalog.problems, *problems), tuple(notes))


def _together(items: Sequence[object], read: Loaded) -> Loaded:
    parts = [read, *(item for item in items if isinstance(item, Loaded))]
    parts += [Loaded((item,)) for item in items if isinstance(item, Prices)]
    return Loaded(
        tuple(each for part in parts for each in part.prices),
        tuple(each for part in parts for each in part.reports),
        tuple(each for part in parts for each in part.problems),
        tuple(each for part in parts for each in part.notes),
    )
