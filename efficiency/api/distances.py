"""``efficiency.distances``: how unlike each pair of stocks is."""

from dataclasses import replace
from functools import partial

from efficiency.analysis.distances import Distances, Measure, Residuals, distance_matrix
from efficiency.analysis.many_stocks import Source, for_each_stock
from efficiency.api.checks import check_months, succeeded
from efficiency.data.files import ReadOptions
from efficiency.data.prices import Prices
from efficiency.errors import NotEnoughDataError
from efficiency.filters.pipeline import filter_stock
from efficiency.runtime.threads import Progress
from efficiency.settings import Settings, choice


def distances(
    source: Source,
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
    """The "kl" distance or the entropy of "comovement" of every pair, over the months chosen.

    KL uses one block length for all stocks, unless ``per_pair_k`` asks for the paper's rule.
    """
    chosen = choice(Measure, measure, "measure")
    check_months(first_month, last_month)
    work = partial(_residuals, settings or Settings(), first_month, last_month)
    outcome = for_each_stock(work, source, options, jobs, progress=progress)
    try:
        found = distance_matrix(succeeded(outcome), chosen, per_pair_k, jobs)
    except NotEnoughDataError as error:
        raise NotEnoughDataError("\n".join(map(str, [error, *outcome.problems]))) from None
    return replace(found, problems=(*outcome.problems, *found.problems), notes=tuple(outcome.notes))


def _residuals(
    settings: Settings, first: str | None, last: str | None, prices: Prices
) -> Residuals:
    return Residuals.of(filter_stock(prices, settings), first, last)
