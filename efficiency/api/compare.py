"""``efficiency.compare``: how inefficient, against another market or another time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.compare import comparison
from efficiency.analysis.engine.inputs import Input, Inputs, listed
from efficiency.analysis.results import Results
from efficiency.api.result import Result, beside
from efficiency.api.sources import (
    check_fee,
    check_months,
    digest_of,
    name_of,
    price_source,
    study_path,
)
from efficiency.core.errors import SettingsError
from efficiency.core.settings import Settings
from efficiency.core.threads import Progress
from efficiency.method.twins import check_twins
from efficiency.present.compare import sentences as said
from efficiency.present.compare.charts import comparison_chart
from efficiency.present.methods import comparison_methods
from efficiency.present.notes import UNEQUAL, all_in_words, in_words
from efficiency.present.tables import Shown, shown_comparison
from efficiency.reader import ReadOptions
from efficiency.sources.catalog import Catalog
from efficiency.sources.comparing import Choice, compare_markets, compare_periods, parse_dates
from efficiency.sources.source import Source
from efficiency.sources.study.finding import load_study


@dataclass(frozen=True, repr=False)
class Comparison(Result, comparison.Comparison):
    """``digests`` has one for each source."""

    digests: tuple[str, ...] = ()

    @property
    def finding(self) -> str:
        """In a sentence, with its size, its interval and its limits."""
        return said.finding(self)

    @property
    def tickers(self) -> list[str]:
        return [*dict.fromkeys(each for group in self.groups for each in group.results.tickers)]

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading assumed, what still differs between the groups, and what cannot be told."""
        lines = (*all_in_words(self.remarks), *said.warnings(self), *said.unknowns(self))
        return tuple(dict.fromkeys(lines))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes on what can mislead, and on what differs besides efficiency."""
        unequal = all_in_words(note for note in self.remarks if note.code in UNEQUAL)
        return tuple(dict.fromkeys([*said.warnings(self), *unequal]))

    def table(self) -> pd.DataFrame:
        """A row per measure and group."""
        return comparison.comparison_table(self, in_words)

    def shown(self) -> Shown:
        return shown_comparison(self)

    def methods(self) -> str:
        """A paragraph to paste, with the settings, version, data's digests and references."""
        return comparison_methods(self, self.digests)

    def plot(self) -> Figure:
        """The Compare page's picture, with a panel for each size."""
        return comparison_chart(self).figure

    def _qualifications(self) -> list[str]:
        return beside([g.results for g in self.groups], self.problems, self.warnings, self.tickers)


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
) -> Comparison:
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
    return Comparison(**vars(found), digests=tuple(map(digest_of, sources)))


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
