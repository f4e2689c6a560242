"""The Forecast page's content: what comes first, and the pairs, which take longer on prices."""

from typing import NamedTuple

from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.hypotheses import LAG
from efficiency.present.caveats import is_caveat
from efficiency.present.charts.style import Chart
from efficiency.present.forecast import lag, response, trader
from efficiency.present.forecast.catching_up import told_share
from efficiency.present.notes import in_words
from efficiency.present.sentences import span_name
from efficiency.ui.caching import cached_for_studies
from efficiency.ui.view import View


class Sizes(NamedTuple):
    """``responses`` are by name, the whole curve first. ``payoff`` may be only a sentence."""

    warnings: list[str]
    notes: list[str]
    responses: dict[str, Chart]
    beside_the_curve: str
    payoff: Chart | str


class Followers(NamedTuple):
    """Without a single verdict there is no ``chart``, and ``limits`` says why."""

    chart: Chart | None
    limits: str
    against_truth: str


@cached_for_studies
def sizes_of(view: View) -> Sizes:
    view.of_all_stocks()
    found, charts = view.analysis(), {}
    drawn = market_or_own_response(found.windows)
    if told_share(drawn).known:
        charts["response"] = response.own_response_chart(drawn, view.simulated)
        charts["response-over-time"] = response.response_over_time(
            [drawn], view.simulated, events=view.catalog.about.events
        )
    return Sizes(
        lag.clock_warnings(found),
        [in_words(note) for note in found.notes if not is_caveat(note)],
        charts,
        response.beside_the_curve(found.windows, drawn),
        trader.trader_chart(found, view.fee),
    )


@cached_for_studies
def followers(view: View, fdr: bool, reveal: bool) -> Followers:
    found = view.analysis(fdr=fdr)
    limits, leads = lag.lag_limits(found), None
    if not LAG.tally(found.windows).judged:
        return Followers(None, limits, "")
    if view.pair_span == view.months:
        leads = view.leads()
    else:
        limits += (
            f" This study knows who follows whom over {span_name(view.pair_span)}, but not in just "
            "these months. Choose such a span to see the leaders."
        )
    truth = view.catalog.lags if reveal else ()
    drawn = lag.lag_chart(found, leads, truth, view.catalog.names)
    return Followers(drawn, limits, lag.lag_against_truth(found, truth) if reveal else "")
