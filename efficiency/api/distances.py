"""``efficiency.distances``: how unlike each pair of stocks is."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

from efficiency.analysis.distances import Distances, Measure, Residuals, distance_matrix
from efficiency.analysis.many_stocks import Outcome, Source, for_each_stock, listed
from efficiency.api import notebook
from efficiency.api.checks import check_months, succeeded
from efficiency.api.studies import stored_distances, study_in
from efficiency.data.common_bar import common_bar
from efficiency.data.files import ReadOptions
from efficiency.data.prices import Prices
from efficiency.errors import NotEnoughDataError, Problem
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
) -> notebook.Distances:
    """The "kl" distance or the entropy of "comovement" of every pair, over the months chosen.

    KL uses one block length for all stocks, unless ``per_pair_k`` asks for the paper's rule.
    Stocks with bars of different lengths are compared on the longest.
    """
    chosen = choice(Measure, measure, "measure")
    check_months(first_month, last_month)
    if study := study_in(source := listed(source), options):
        found = stored_distances(study, settings, first_month, last_month, per_pair_k, chosen)
        return _with(found, study.catalog.problems, study.catalog.remarks)
    settings = settings or Settings()
    work = partial(_residuals, settings, first_month, last_month)
    outcome = for_each_stock(work, source, options, jobs, progress=progress)
    compare = comparison(
        succeeded(outcome), source, settings, options, first_month, last_month, jobs, per_pair_k
    )
    try:
        found = compare(chosen)
    except NotEnoughDataError as error:
        raise NotEnoughDataError("\n".join(map(str, [error, *outcome.problems]))) from None
    return _with(found, outcome.problems, outcome.notes)


def _with(
    found: Distances, problems: Sequence[Problem], notes: Sequence[str]
) -> notebook.Distances:
    found = replace(found, problems=(*problems, *found.problems), notes=(*notes, *found.notes))
    return notebook.shown_as(notebook.Distances, found)


def comparison(
    stocks: Sequence[Residuals],
    source: Source,
    settings: Settings,
    options: ReadOptions | None,
    first_month: str | None,
    last_month: str | None,
    jobs: int | None,
    per_pair_k: bool = False,
) -> Callable[[Measure], Distances]:
    """Each measure's distances between ``stocks``, which came from ``source`` with these settings.

    Only when their bars differ in length is ``source`` filtered once more, on a common bar.
    """

    @cache
    def on_one_bar() -> Outcome[Residuals]:
        bar, notes = common_bar({stock.ticker: stock.bar_minutes for stock in stocks})
        first_pass = {stock.ticker: stock for stock in stocks}
        if not notes:
            return Outcome(first_pass)
        work = partial(_residuals, replace(settings, bar_minutes=bar), first_month, last_month)
        again = for_each_stock(work, source, options, jobs)
        return Outcome(
            {ticker: stock for ticker, stock in again.values.items() if ticker in first_pass},
            [problem for problem in again.problems if problem.subject in first_pass],
            list(notes),
        )

    def compare(measure: Measure) -> Distances:
        ready = on_one_bar()
        found = distance_matrix(ready.in_ticker_order(), measure, per_pair_k, jobs)
        return _with(found, ready.problems, ready.notes)

    return compare


def _residuals(
    settings: Settings, first: str | None, last: str | None, prices: Prices
) -> Residuals:
    return Residuals.of(filter_stock(prices, settings), first, last)
