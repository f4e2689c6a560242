"""The row above every page: what the prices are, and how to take the view away."""

from dataclasses import replace
from functools import partial
from urllib.parse import urlencode, urlsplit

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from efficiency.analysis.distances import Measure
from efficiency.experiments.twins import enough_twins
from efficiency.present.charts.style import source_line
from efficiency.present.report import ReportChoices, render_report
from efficiency.runtime.plurals import counted
from efficiency.serving.catalog import SourceName
from efficiency.serving.yardsticks import add_twins
from efficiency.ui import params, show, state
from efficiency.ui.server import BENCH
from efficiency.ui.view import View

_PAGES_WITH_THEIR_OWN_DATA = ("lab", "paper", "data")


def top_row(view: View, page: str) -> DeltaGenerator:
    """Gives the place for the link, which is complete only when the page has run."""
    if page not in _PAGES_WITH_THEIR_OWN_DATA and view.tickers:
        badge = f":{'green' if view.simulated else 'blue'}-badge[{source_line(view.simulated)}]"
        chosen = show.plain(f"{counted(len(view.tickers), 'stock')}, {view.months_in_words}")
        st.markdown(f"{badge} :gray[:small[{chosen}]]", width="stretch")
    else:
        st.space("stretch")
    with st.popover("Share", icon=":material/share:", key="share"):
        if view.catalog.source is SourceName.UPLOAD:
            st.markdown("**A link cannot carry your uploaded files.** Share the report instead.")
        else:
            st.markdown("This link restores the whole view. Copy it with the button in the box.")
        place = st.empty()
        choices = ReportChoices(view.sectors, state.get(params.FDR))
        st.download_button(
            "Download the report",
            partial(_report, view, choices, state.get(params.PER_PAIR_K)),
            file_name="efficiency-report.html",
            mime="text/html",
            icon=":material/description:",
            on_click="ignore",
            disabled=not view.tickers,
            help="One HTML file with the findings, charts and settings. It opens offline.",
        )
    return place


def show_link(place: DeltaGenerator, query: dict[str, str]) -> None:
    if query.get(params.SOURCE.name) != SourceName.UPLOAD:
        address = urlsplit(st.context.url or "")
        address = address._replace(path=address.path or "/")
        place.code(f"{address.geturl()}?{urlencode(query, safe=',')}", None, wrap_lines=True)


def _report(view: View, choices: ReportChoices, per_pair_k: bool) -> str:
    stocks = view.stocks()
    whole = BENCH.analyze(stocks, view.settings)
    count = enough_twins(view.in_chosen_months(whole).stocks)
    results = {view.catalog.stocks[result.ticker]: result for result in whole.stocks}
    twinned = tuple(add_twins(BENCH, results, view.settings, count))
    analysis = view.in_chosen_months(replace(whole, stocks=twinned))
    return render_report(
        replace(
            analysis,
            problems=(*view.catalog.problems, *analysis.problems),
            notes=view.catalog.notes(view.tickers),
        ),
        lambda: view.chosen_of(view.forecasts().of_all()),
        lambda measure: BENCH.distances(
            stocks, view.settings, view.months, measure, per_pair_k and measure is Measure.KL
        ),
        choices,
    )
