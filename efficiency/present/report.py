"""One self-contained HTML file with the findings. It holds results, and no provider's prices."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from importlib import resources
from string import Template
from typing import NamedTuple
from urllib.parse import quote

import pandas as pd

from efficiency import __version__
from efficiency.analysis.clusters.distances import Distances, Measure
from efficiency.analysis.clusters.trees import build_tree
from efficiency.analysis.compare.comparison import Comparison, comparison_table
from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.hypotheses import FALSE_DISCOVERY_RATE, LAG, OVERALL, PAPER, TESTS
from efficiency.analysis.months import Span
from efficiency.analysis.paper.stocks import CITATION
from efficiency.analysis.results import Results
from efficiency.analysis.tables import degree_table, span_table, window_table
from efficiency.core.errors import EfficiencyError
from efficiency.core.settings import in_words
from efficiency.present import clusters, sentences
from efficiency.present import notes as wording
from efficiency.present.caveats import caveats, is_caveat, other_notes
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart
from efficiency.present.compare import charts as comparison_charts
from efficiency.present.compare import sentences as comparison_sentences
from efficiency.present.entropy.degrees import degree_chart, lowest_rate_chart
from efficiency.present.entropy.sentences import beside_twins, degrees
from efficiency.present.entropy.timeline import history_chart, timeline
from efficiency.present.entropy.window import block_table
from efficiency.present.export import csv_text, file_stem
from efficiency.present.forecast import lag, response, trader
from efficiency.present.forecast.catching_up import told_share
from efficiency.present.labels import heading_of, readable
from efficiency.present.notes import all_in_words
from efficiency.present.reading_labels import merged_notes, without_flags
from efficiency.present.summary import summarize
from efficiency.present.tables import COUNT, shown_comparison
from efficiency.present.verdict.correlation import autocorrelation_chart, variance_ratio_chart
from efficiency.present.verdict.map import verdict_map
from efficiency.present.verdict.sentences import limits
from efficiency.sources.catalog import About

_SETTINGS = {
    "alpha": "Volatility speed",
    "estimator": "Volatility from",
    "staleness": "Stale zeros",
    "arma": "ARMA order",
    "bars": "Bar length",
    "window": "What is judged",
    "draws": "What chance allows",
}
_PARTS = {"whole": "Whole span", "latest": "Lately"}


class _Download(NamedTuple):
    rows: pd.DataFrame
    name: str
    label: str = "Download CSV"


_Section = str | Chart | _Download


@dataclass(frozen=True)
class ReportChoices:
    """``why_no_sizes`` says why the responses and trades were not measured, if they were not."""

    sectors: Mapping[str, str]
    fdr: bool = False
    fee: float = 0.0
    about: About = field(default_factory=About)
    tree_span: Span | None = None
    why_no_sizes: str = ""


def render_report(
    results: Results,
    choices: ReportChoices,
    distances: Callable[[Measure], Distances] | None = None,
    compare: Callable[[], Comparison] | None = None,
) -> str:
    from plotly.offline import get_plotlyjs

    sections = (
        *_findings(results, choices),
        *(_comparison(compare) if compare else ()),
        *(_clusters(results, distances, choices) if distances and len(results.stocks) > 1 else ()),
        *_each_ticker(results.with_fdr(choices.fdr), choices),
        *_provenance(results, choices),
    )
    credit, whose = results.credit, style.source_line(results.simulated)
    span = "" if results.windows.empty else sentences.span_code(results.months)

    def as_html(section: _Section) -> str:
        if isinstance(section, Chart):
            link = as_html(_Download(section.rows(), section.title)) if section.rows else ""
            return _chart(style.credit(section, credit)) + link
        if isinstance(section, _Download):
            return _link(
                section, file_stem(choices.about.title or credit or whose, span, section.name)
            )
        return section

    page = resources.files("efficiency.present").joinpath("report.html").read_text(encoding="utf-8")
    return Template(page).substitute(
        plotly=get_plotlyjs(),
        source=escape(whose if results.simulated else credit or whose),
        version=__version__,
        citation=escape(CITATION),
        body="\n".join(map(as_html, sections)),
    )


def _findings(results: Results, choices: ReportChoices) -> Iterator[_Section]:
    settings, windows = results.settings, results.windows
    if about := ": ".join(filter(None, [choices.about.title, choices.about.description])):
        yield _tag("p", about)
    # Counts that stand beside what luck or the twins give say if they are before the correction.
    results = results.with_fdr(choices.fdr)
    summary = summarize(results, choices.fee, choices.why_no_sizes)
    yield summary.html("h1")
    yield _list(merged_notes(caveats(results).values(), results.tickers))
    if results.problems:
        yield _tag("h2", "Left out") + _list(results.problems)
    if not any(test.tally(windows).judged for test in TESTS.values()):
        return

    pattern, *_ = summary.answers.values()
    yield _tag("h2", "Where and when could the next move be foretold?")
    yield verdict_map(results, OVERALL.name)
    yield _tag("p", pattern.detail)
    if len(spans := span_table(results, wording.in_words)):
        shown = readable(spans).pivot(index="ticker", columns="part", values=OVERALL.column)
        shown = shown.filter(["whole", "latest"]).rename(columns=_PARTS).reset_index()
        if len(shown) > 1:
            yield _tag("p", "The table allows for the luck of trying several tickers.")
        yield from _table(spans.drop(columns="reason"), "spans", shown)
    every_window = window_table(results, wording.in_words, choices.fee)
    yield _Download(every_window, "verdicts", f"Download every {settings.window}'s numbers as CSV")

    if not choices.why_no_sizes:
        yield from _sizes(results, choices)
    if PAPER.tally(windows).judged:
        yield from _papers_test(results, choices)

    yield _tag("h2", "Limits") + _list(limits(settings))


def _each_ticker(results: Results, choices: ReportChoices) -> Iterator[_Section]:
    if not any(test.tally(results.windows).judged for test in TESTS.values()):
        return
    yield _tag("h2", "Each ticker over time")
    for ticker in results.windows["ticker"].unique():
        own = results.of([ticker])
        # Drawn only when opened: a browser takes half a minute over the charts of 45 tickers.
        yield f"<details>{_tag('summary', ticker)}<template>"
        yield autocorrelation_chart(own, OVERALL)
        yield timeline(replace(own, twins=own.twins[:0]), events=choices.about.events)
        if not own.settings.cadence.has_spread and own.windows["vr2"].notna().any():
            yield variance_ratio_chart(own)
        yield "</template></details>"


def _sizes(results: Results, choices: ReportChoices) -> Iterator[_Section]:
    yield _tag("h2", "What follows a move, and would it pay?")
    windows, fee = results.windows, choices.fee
    if told_share(drawn := market_or_own_response(windows)).known:
        yield response.own_response_chart(drawn, results.simulated)
    yield _tag("p", response.beside_the_curve(windows, drawn))
    payoff = trader.trader_chart(results, fee)
    yield payoff if isinstance(payoff, Chart) else _tag("p", f"Would it pay? {payoff}")
    if len(results.tickers) > 1 or LAG.tally(windows).judged:
        yield _tag("h2", "Who follows whom?")
        if LAG.tally(windows).judged:
            yield lag.lag_chart(results)
        yield _tag("p", lag.lag_limits(results)) + _list(lag.clock_warnings(results))


def _papers_test(results: Results, choices: ReportChoices) -> Iterator[_Section]:
    yield _tag("h2", "The paper's test: are the cleaned moves as random as chance?")
    if len(results.twins):
        yield _tag("p", beside_twins(results))
    yield replace(history_chart(results, choices.about.events), title="The paper's test over time")
    yield verdict_map(results, PAPER.name)
    if len(results.tickers) > 1:
        yield from (degree_chart(results), lowest_rate_chart(results))
    yield _tag("p", degrees(results))
    rows = degree_table(results)
    shares = rows.filter(regex="^degree(_.*)?$").map(sentences.percent, na_action="ignore")
    yield from _table(rows, "degrees", rows[["ticker", "months"]].join(shares))
    yield _Download(block_table(results), "blocks", "Download the commonest patterns as CSV")


def _comparison(compare: Callable[[], Comparison]) -> Iterator[_Section]:
    said = comparison_sentences
    yield _tag("h2", "Compared")
    try:
        found = compare()
    except EfficiencyError as error:
        yield _tag("p", error)
        return
    yield _list([*found.problems, *said.warnings(found)])
    yield comparison_charts.comparison_chart(found)
    yield _tag("p", f"{comparison_charts.legend_of(found)} {said.other_findings(found)}")
    yield from comparison_charts.response_charts(found).values()
    yield _list(said.what_else_differs(found))
    shown = shown_comparison(found).rows.drop(columns=COUNT)
    yield from _table(comparison_table(found, wording.in_words), "sizes", shown)


def _clusters(
    results: Results, distances: Callable[[Measure], Distances], choices: ReportChoices
) -> Iterator[_Section]:
    # Reading's notes come with the distances too, and stand elsewhere in the report.
    said = {*caveats(results), *all_in_words(results.notes)}
    span = f", {sentences.span_name(choices.tree_span)}" if choices.tree_span else ""
    yield _tag("h2", f"Which tickers behave alike{span}")
    for measure, name in clusters.MEASURE_NAMES.items():
        try:
            tree = build_tree(distances(measure))
        except EfficiencyError as error:
            if str(error) not in said:
                yield _tag("p", f"{name}: {error}")
            said.add(str(error))
            continue
        yield clusters.tree_chart(tree, tree.best_count(), choices.sectors, results.simulated)
        found = tree.distances
        routine = all_in_words(note for note in found.notes if not is_caveat(note))
        notes = caveats(results, found.notes) | {text: without_flags(text) for text in routine}
        new = merged_notes([notes[cause] for cause in notes if cause not in said], results.tickers)
        said.update(notes)
        left_out = [problem for problem in found.problems if problem not in results.problems]
        yield _tag("p", clusters.noise_floor(found)) + _list([*left_out, *new])


def _provenance(results: Results, choices: ReportChoices) -> Iterator[_Section]:
    windows, used = results.windows, results.settings
    settings = {
        "From": min(windows["first_month"], default=""),
        "To": max(windows["last_month"], default=""),
        **{_SETTINGS.get(name, name.capitalize()): in_words(used, name) for name in vars(used)},
        "False discovery rate": f"{FALSE_DISCOVERY_RATE:.0%}" if choices.fdr else "not applied",
    }
    rows = [(name, str(value)) for name, value in settings.items()]
    yield _tag("h2", "Settings")
    yield from _table(pd.DataFrame(rows, columns=["setting", "value"]), "settings")
    digests = results.stocks[["ticker", "simulated", "alpha", "digest"]]
    yield _tag("h2", "Data")
    yield from _table(digests.rename(columns={"digest": "digest (SHA-256 of the bars)"}), "digests")
    yield _list(other_notes(results))


def _tag(name: str, text: object) -> str:
    return f"<{name}>{escape(str(text))}</{name}>"


def _list(items: Iterable[object]) -> str:
    return f"<ul>{''.join(_tag('li', item) for item in items)}</ul>"


def _chart(chart: Chart) -> str:
    plot = chart.figure.to_html(
        include_plotlyjs=False,
        full_html=False,
        config=style.CONFIG,
        default_height=chart.figure.layout.height,
        # Plotly would make up a random name, and the same input must give the same file.
        div_id="chart-" + hashlib.sha256(chart.figure.to_json().encode()).hexdigest()[:16],
    )
    return f"<figure>{_tag('h3', chart.title)}{_tag('figcaption', chart.subtitle)}{plot}</figure>"


def _table(rows: pd.DataFrame, name: str, shown: pd.DataFrame | None = None) -> Iterator[_Section]:
    """``shown`` is as much of the rows as fits a phone, and the download has them whole."""
    shown = rows if shown is None else shown.rename_axis(columns=None)
    shown = readable(shown).rename(columns=heading_of).map(_yes_or_no)
    cells = shown.to_html(index=False, border=0, na_rep="–", float_format="{:.4f}".format)
    yield f'<div class="table {name}">{cells}</div>'
    yield _Download(rows, name, "Download the whole table as CSV")


def _yes_or_no(cell: object) -> object:
    return ("yes" if cell else "no") if isinstance(cell, bool) else cell


def _link(download: _Download, stem: str) -> str:
    address = "data:text/csv;charset=utf-8," + quote("\ufeff" + csv_text(download.rows))
    return f'<p><a download="{stem}.csv" href="{address}">{escape(download.label)}</a></p>'
