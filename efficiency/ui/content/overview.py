"""The Overview's content, in the three parts that prices take different times for."""

from dataclasses import replace
from typing import NamedTuple

from efficiency.analysis.patterns import patterns
from efficiency.analysis.pooled_response import telling_response
from efficiency.analysis.registry import LAG, PAPER, reads_market
from efficiency.errors import EfficiencyError
from efficiency.present import answers, sentences
from efficiency.present.answers import Answer
from efficiency.present.caveats import has_index
from efficiency.present.charts import market
from efficiency.present.charts.history import history_chart
from efficiency.present.charts.sizes import brief_response_chart
from efficiency.present.charts.style import Chart
from efficiency.present.forecast_sentences import lag_against_truth, lag_limits
from efficiency.present.twin_sentences import beside_the_map
from efficiency.ui.kept import kept
from efficiency.ui.view import View


class Verdicts(NamedTuple):
    chart: Chart
    stocks: int
    limits: str
    against_truth: str


class Pattern(NamedTuple):
    answer: Answer
    chart: Chart | None = None
    beside_the_map: str = ""


class Sizes(NamedTuple):
    speed: Answer
    payoff: Answer
    chart: Chart | None = None


@kept
def verdicts(view: View, shown: str, fdr: bool, reveal: bool) -> Verdicts | None:
    """The map of that test, unless the paper's has judged nothing."""
    panel = view.panel(view.analysis().stocks, fdr, reads_market(shown))
    if not panel.tally(PAPER).judged:
        return None
    period, spells, lags = view.period, view.catalog.spells, view.catalog.lags
    of_lag, truth = shown == LAG.name, ""
    if reveal and of_lag:
        truth = lag_against_truth(panel, lags, period)
    elif reveal:
        truth = sentences.against_truth(panel, spells, lags, period)
    planted = (lags if of_lag else spells) if reveal else ()
    drawn = market.verdict_map(panel, shown, period, planted, names=view.catalog.names)
    drawn = replace(drawn, subtitle=f"{drawn.subtitle} Click one.")
    return Verdicts(drawn, len(panel.tickers), lag_limits(panel) if of_lag else "", truth)


@kept
def pattern(view: View, judged: bool) -> Pattern:
    try:
        twinned = view.with_twins(view.analysis().stocks)
    except EfficiencyError as error:
        return Pattern(answers.cannot_tell(error))
    answer = answers.pattern(patterns(twinned), view.period)
    if not judged:
        return Pattern(answer)
    drawn = history_chart(twinned, view.period, view.catalog.about.events)
    return Pattern(answer, drawn, beside_the_map(twinned, view.period))


@kept
def sizes(view: View) -> Sizes:
    try:
        found = view.forecast()
    except EfficiencyError as error:
        return Sizes(answers.cannot_tell(error), answers.cannot_tell(error))
    response = telling_response(found.stocks)
    index = has_index(found.notes, view.tickers, view.analysis().stocks)
    return Sizes(
        answers.speed(response, index),
        answers.payoff(view.trades(), index),
        brief_response_chart(response, view.simulated) if response.share().known else None,
    )
