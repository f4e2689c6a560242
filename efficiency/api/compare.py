"""``efficiency.compare``: how inefficient, against another market or another time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from efficiency.analysis.engine.inputs import Input, Inputs, listed
from efficiency.analysis.results import Results
from efficiency.api import notebook
from efficiency.api.sources import check_fee, check_months, name_of, price_source, study_path
from efficiency.core.errors import SettingsError
from efficiency.core.settings import Settings
from efficiency.core.threads import Progress
from efficiency.method.twins import check_twins
from efficiency.present.methods import source_digest
from efficiency.reader import ReadOptions
from efficiency.sources.catalog import Catalog
from efficiency.sources.comparing import Choice, compare_markets, compare_periods, parse_dates
from efficiency.sources.source import Source
from efficiency.sources.study.finding import load_study
from efficiency.sources.study.study import Study


def compare(
    *groups: Inputs | Mapping[str, Inputs],
    settings: Settings | None = None,
    at: str | date | Sequence[str | date] | None = None,
    same_months: bool = False,
    fee: float = 0.0,
    twins: int | None = None,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> notebook.Comparison:
    """Measure how inefficient each group is, on bars of one length, with 95% intervals.

    Parameters
    ----------
    groups
        Each is a source as for ``analyze``, and is named by its study's title, its folder, its
        file or its ticker. A mapping gives groups names of your own. All prices are held in memory.
    settings
        By default the first study's, or else the paper's. Another study keeps its own, but for α
        and for what is changed here.
    at
        A day as YYYY-MM-DD, or a month as YYYY-MM, which cuts one group into "before" and "after".
        A list of them cuts it into more periods, and each is held against the next.
    same_months
        True keeps only the months that all groups span.
    fee
        As for ``forecast``.
    twins
        How many efficient twins of each stock: by default 5, or all of a study that has fewer.
    options, first_month, last_month, jobs, scheduler, progress
        As for ``analyze``.

    Returns
    -------
    Comparison
        Its ``table()`` has a row for each measure and group, and with two groups one for the
        "difference", the second less the first. Several dates each have a "change at" row, whose
        p-value allows for their number. ``notes`` say what still differs between the groups.
    """
    check_months(first_month, last_month)
    check_fee(fee)
    check_twins(twins or 0)
    dates, named = [] if at is None else parse_dates(at), _named(groups, options)
    if not named:
        raise SettingsError("Give at least one group: a file, a folder or a study.")
    if dates and (len(named) > 1 or same_months):
        raise SettingsError(
            "A date cuts one market in two. Give one group, and not the same months."
        )
    studies = [study_path(items) for _, items in named]
    if all(studies) and options not in (None, ReadOptions()):
        raise SettingsError(
            "Saved studies have been read already, and take no options for reading."
        )
    sources: list[Source] = [
        load_study(study) if study else price_source(items, options, jobs, scheduler)
        for study, (_, items) in zip(studies, named, strict=True)
    ]
    choices = [
        Choice(
            name or source.catalog.about.title or name_of(items) or f"group {number}",
            source,
            own,
            tuple(sorted(source.catalog.stocks)),
            (first_month, last_month),
        )
        for number, ((name, items), source, own) in enumerate(
            zip(named, sources, _settings_of(sources, settings), strict=True), 1
        )
    ]

    def count(catalog: Catalog, results: Results) -> int:
        return catalog.usual_twins if twins is None else twins

    if dates:
        found = compare_periods(choices[0], dates, count, float(fee), progress)
    else:
        found = compare_markets(choices, count, same_months, float(fee), progress)
    return notebook.Comparison(**vars(found), digests=tuple(map(_digest, sources)))


def _digest(source: Source) -> str:
    """Of the whole source, although its periods may be filtered apart."""
    if isinstance(source, Study):
        return source_digest(source.manifest.digests.values())
    return source_digest(stock.load().digest for stock in source.catalog.stocks.values())


def _named(
    groups: Sequence[Inputs | Mapping[str, Inputs]], options: ReadOptions | None
) -> list[tuple[str, list[Input]]]:
    if any(isinstance(group, Settings) for group in groups):
        raise SettingsError("Each argument is a group. Give the settings as settings=…")
    pairs = (each.items() if isinstance(each, Mapping) else [("", each)] for each in groups)
    return [(str(name), listed(source, options)) for some in pairs for name, source in some]


def _settings_of(sources: Sequence[Source], asked: Settings | None) -> list[Settings]:
    own = [scope.settings if (scope := each.catalog.scope) else None for each in sources]
    first = next(filter(None, own), Settings())
    if asked is None:
        # Every study has the paper's α.
        alike = all(each.alpha == first.alpha for each in filter(None, own))
        asked = first if alike else replace(first, alpha=Settings().alpha)
    changes = {n: v for n, v in vars(asked).items() if n == "alpha" or v != getattr(first, n)}
    return [replace(each or first, **changes) for each in own]
