"""``efficiency.distances``: how unlike each pair of stocks is."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from efficiency.analysis.clusters.distances import Distances, Measure, Residuals
from efficiency.analysis.clusters.run import compare_pairs, residual_series
from efficiency.analysis.engine.inputs import Inputs, listed, plan_units
from efficiency.analysis.engine.tasks import Engine, Outcome
from efficiency.api import notebook
from efficiency.api.sources import check_months, study_in
from efficiency.core.errors import NotEnoughDataError, nothing_usable
from efficiency.core.settings import Settings, choice
from efficiency.core.threads import Progress
from efficiency.present.caveats import is_caveat
from efficiency.present.notes import all_in_words
from efficiency.reader import ReadOptions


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
) -> notebook.Distances:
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
    return notebook.Distances(**vars(found) | in_words, months=(first_month, last_month))


def comparison(
    source: Inputs,
    settings: Settings | None,
    options: ReadOptions | None,
    first_month: str | None,
    last_month: str | None,
    jobs: int | None,
    progress: Progress | None = None,
) -> Callable[[Measure, bool], Distances]:
    """A function of a measure and ``per_pair_k``, which filters the stocks once for all calls."""
    check_months(first_month, last_month)
    study, engine = study_in(items := listed(source, options), options), Engine(jobs)

    def stored(measure: Measure, per_pair_k: bool) -> Distances:
        assert study is not None
        catalog, (first, last) = study.catalog, study.scope.spans[0]
        answers, span = (
            study.at(settings or study.scope.settings),
            (first_month or first, last_month or last),
        )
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
        own = residual_series(engine, units, settings or Settings(), months, progress)
        found = Outcome.together([known, own])
        if not found.values:
            raise nothing_usable(found.problems)
        return replace(found, values=dict(sorted(found.values.items())))

    def computed(measure: Measure, per_pair_k: bool) -> Distances:
        try:
            found = compare_pairs(engine, series(), measure, per_pair_k)
        except NotEnoughDataError as error:
            raise NotEnoughDataError("\n".join(map(str, [error, *series().problems]))) from None
        own = [series().values[ticker] for ticker in found.tickers]
        used = replace(settings or Settings(), bars=max(each.bar for each in own))
        return replace(found, settings=used, digests=tuple(each.digest for each in own))

    return stored if study else computed
