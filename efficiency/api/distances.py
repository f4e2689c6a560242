"""``efficiency.distances``: how unlike each pair of stocks is."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.clusters import distances as matrices
from efficiency.analysis.clusters import trees
from efficiency.analysis.clusters.distances import Measure, Residuals
from efficiency.analysis.clusters.run import compare_pairs, residual_series
from efficiency.analysis.engine.inputs import Inputs, plan_units
from efficiency.analysis.engine.tasks import Engine, Outcome
from efficiency.analysis.months import Months
from efficiency.api.result import Printed, Result, beside, names_of
from efficiency.api.sources import opened
from efficiency.core.errors import NotEnoughDataError, nothing_usable
from efficiency.core.plurals import counted
from efficiency.core.settings import Settings, choice
from efficiency.core.threads import Progress
from efficiency.present.caveats import is_caveat
from efficiency.present.charts import style
from efficiency.present.clusters import MEASURE_NAMES, branch_table, noise_floor, tree_chart
from efficiency.present.methods import distance_methods
from efficiency.present.notes import all_in_words
from efficiency.present.tables import Shown, shown_distances
from efficiency.reader import ReadOptions


@dataclass(frozen=True, eq=False, repr=False)
class Distances(Result, matrices.Distances):
    """``warnings`` are those of its ``notes`` that can mislead."""

    warnings: tuple[str, ...] = ()
    months: Months = (None, None)

    @property
    def finding(self) -> str:
        """Which tickers behave alike, and what a distance has to be compared with."""
        what = f"{MEASURE_NAMES[self.measure]} of {counted(len(self.tickers), 'ticker')}"
        return f"{what}. {build_tree(self).finding} {noise_floor(self)}"

    def shown(self) -> Shown:
        return shown_distances(self)

    def methods(self) -> str:
        """A paragraph to paste, with the settings, version, data's digest and references."""
        return distance_methods(self, self.months)

    def plot(self) -> Figure:
        """The Clusters page's tree, with the matrix beside it."""
        return build_tree(self).plot()

    def _qualifications(self) -> list[str]:
        return beside([self], self.problems, self.warnings, self.tickers)


class Tree(Printed, trees.Tree):
    def plot(self) -> Figure:
        """The Clusters page's tree, cut where its groups are most clearly apart."""
        return style.credit(self._chart(), self.distances.credit).figure

    def _chart(self) -> style.Chart:
        names = names_of(self.distances.tickers)
        return tree_chart(self, self.best_count(), {}, self.distances.simulated, names)

    @property
    def finding(self) -> str:
        return f"{self._chart().title}."

    def table(self) -> pd.DataFrame:
        return branch_table(self)

    def _qualifications(self) -> list[str]:
        return beside([self.distances], self.distances.problems, (), ())


def build_tree(distances: matrices.Distances) -> Tree:
    """Join the closest stocks first, by their average distance (UPGMA).

    Parameters
    ----------
    distances
        What ``efficiency.distances`` gave.

    Returns
    -------
    Tree
        ``linkage`` is in SciPy's form, with heights in the units of the distances. ``support`` has,
        for each of ``branches``, the share of trees from resampled days that have it too.
    """
    return Tree(**vars(trees.build_tree(distances)))


def distances(
    source: Inputs,
    measure: Measure | str = Measure.KL,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    per_pair_k: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Distances:
    """Compare the residuals of every pair of stocks over the months chosen.

    Parameters
    ----------
    source, settings, options, first_month, last_month, jobs, progress
        As for ``analyze``. Stocks with bars of different lengths are compared on the longest.
    measure
        "kl" for the distance between their frequencies of blocks, which is 0 for equal ones, or
        "comovement" for the entropy of their joint moves, which is 1 for unrelated stocks.
    per_pair_k
        True gives KL the paper's block length for each pair, in place of one for all.

    Returns
    -------
    Distances
        ``matrix``, the block lengths ``k`` and the floors ``noise`` are square, in the order of
        ``tickers``. ``build_tree`` takes it.
    """
    chosen = choice(Measure, measure, "measure")
    compare = comparison(source, settings, options, first_month, last_month, jobs, progress)
    found = compare(chosen, per_pair_k)
    in_words: dict[str, Any] = {
        "notes": tuple(all_in_words(found.notes)),
        "warnings": tuple(all_in_words(filter(is_caveat, found.notes))),
    }
    return Distances(**vars(found) | in_words, months=(first_month, last_month))


def comparison(
    source: Inputs,
    settings: Settings | None,
    options: ReadOptions | None,
    first_month: str | None,
    last_month: str | None,
    jobs: int | None,
    progress: Progress | None = None,
) -> Callable[[Measure, bool], matrices.Distances]:
    """A function of a measure and ``per_pair_k``, which filters the stocks once for all calls."""
    items, study = opened(source, options, (first_month, last_month))
    engine = Engine(jobs)

    def stored(measure: Measure, per_pair_k: bool) -> matrices.Distances:
        assert study is not None
        catalog, (first, last) = study.catalog, study.scope.spans[0]
        answers = study.at(settings or study.scope.settings)
        span = first_month or first, last_month or last
        found = answers.distances([*catalog.stocks], span, measure, per_pair_k)
        problems, notes = (*catalog.problems, *found.problems), (*catalog.notes(), *found.notes)
        return replace(
            found,
            problems=problems,
            notes=notes,
            simulated=catalog.simulated,
            credit=catalog.about.source,
            settings=answers.settings,
            digests=tuple(study.manifest.digests[ticker] for ticker in found.tickers),
        )

    @cache
    def series() -> Outcome[Residuals]:
        units, known = plan_units(items, options, jobs)
        months = first_month, last_month
        own = residual_series(engine.reporting(progress), units, settings or Settings(), months)
        found = Outcome.together([known, own])
        if not found.values:
            raise nothing_usable(found.problems)
        return replace(found, values=dict(sorted(found.values.items())))

    def computed(measure: Measure, per_pair_k: bool) -> matrices.Distances:
        try:
            found = compare_pairs(engine, series(), measure, per_pair_k)
        except NotEnoughDataError as error:
            raise NotEnoughDataError("\n".join(map(str, [error, *series().problems]))) from None
        own = [series().values[ticker] for ticker in found.tickers]
        used = replace(settings or Settings(), bars=max(each.bar for each in own))
        return replace(found, settings=used, digests=tuple(each.digest for each in own))

    return stored if study else computed
