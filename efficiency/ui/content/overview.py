"""What the Overview shows at once."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.hypotheses import DIRECTION, LAG, PAPER, TESTS
from efficiency.core.errors import EfficiencyError, LimitError
from efficiency.present.charts.style import Chart
from efficiency.present.entropy.timeline import history_chart
from efficiency.present.forecast.catching_up import told_share
from efficiency.present.forecast.lag import lag_against_truth, lag_limits
from efficiency.present.forecast.response import brief_response_chart
from efficiency.present.summary import Summary, summarize
from efficiency.present.verdict.map import verdict_map
from efficiency.present.verdict.sentences import against_truth
from efficiency.ui.caching import cached_for_studies
from efficiency.ui.view import View


class Verdicts(NamedTuple):
    chart: Chart
    stocks: int
    limits: str
    against_truth: str
    has_rates: bool


@cached_for_studies
def verdicts(view: View, shown: str, fdr: bool, reveal: bool) -> Verdicts | None:
    """The map of that test, unless nothing could be judged."""
    results = view.analysis(fdr=fdr)
    windows, spells, lags = results.windows, view.catalog.spells, view.catalog.lags
    if not any(test.judges(windows).any() for test in TESTS.values()):
        return None
    of_lag, truth = shown == LAG.name, ""
    planted = {LAG.name: lags, DIRECTION.name: spells}.get(shown, (*spells, *lags))
    if reveal and of_lag:
        truth = lag_against_truth(results, lags)
    elif reveal:
        truth = against_truth(results, (*spells, *lags))
    drawn = verdict_map(results, shown, spells=planted if reveal else (), names=view.catalog.names)
    drawn = replace(drawn, subtitle=f"{drawn.subtitle} Click one.")
    limits, has_rates = lag_limits(results) if of_lag else "", bool(PAPER.judges(windows).any())
    return Verdicts(drawn, windows["ticker"].nunique(), limits, truth, has_rates)


@cached_for_studies
def summary(view: View, fdr: bool) -> Summary:
    try:
        view.of_all_stocks()
    except LimitError as error:
        return summarize(view.analysis(fdr=fdr), why_no_sizes=str(error))
    return summarize(view.analysis(fdr=fdr), view.fee)


@cached_for_studies
def rates(view: View, fdr: bool) -> Chart:
    """The paper's efficiency rate over time, beside the twins' where those can be had."""
    results = view.analysis(fdr=fdr)
    with suppress(EfficiencyError):
        results = view.with_twins(results)
    return history_chart(results, view.catalog.about.events)


@cached_for_studies
def response(view: View) -> Chart | None:
    found = market_or_own_response(view.analysis().windows)
    return brief_response_chart(found, view.simulated) if told_share(found).known else None
