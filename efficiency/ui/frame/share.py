"""The row above every page: what the prices are, and how to take the view away."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import resources
from typing import Literal
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from efficiency.core.errors import EfficiencyError
from efficiency.present.charts.style import short_credit, source_line
from efficiency.present.report import ReportChoices, render_report
from efficiency.sources.catalog import CREDIT_LABEL
from efficiency.ui.content import compare, rivals
from efficiency.ui.drawing import show
from efficiency.ui.frame import publishing
from efficiency.ui.host.server import turn
from efficiency.ui.link import navigation, params, state
from efficiency.ui.markets import lab, sources
from efficiency.ui.view import View

_PAGES_WITH_THEIR_OWN_DATA = ("world", "lab", "paper", "data")
# The page gives the credit once. A saved picture is drawn outside of it, and so keeps its own.
_CREDIT_ONCE = (
    f'<style>.stMain .gtitle[data-unformatted*="{CREDIT_LABEL}"] {{ display: none; }}</style>'
)
_COPY_BUTTON = resources.files("efficiency.ui.frame").joinpath("copy_link.html").read_text("utf-8")


def top_row(view: View, page: str) -> DeltaGenerator | None:
    """Gives the place for the link, which is complete only when the page has run."""
    if not page:
        st.title("How efficient is a market?", anchor=False)
    elif page not in _PAGES_WITH_THEIR_OWN_DATA and view.tickers:
        name = view.title if view.catalog.credit else source_line(view.simulated)
        badge = f":{'green' if view.simulated else 'blue'}-badge[{show.plain(name)}]"
        # Compare credits all its markets at its foot.
        credit = "" if page == "compare" else short_credit(view.catalog.credit)
        facts = ". ".join(filter(None, [view.chosen_in_words, credit]))
        st.markdown(f"{badge} :gray[:small[{show.plain(facts)}]]", width="stretch")
    else:
        st.space("stretch")
    if page == "compare" or (view.catalog.credit and page != "data"):
        st.html(_CREDIT_ONCE)
    # A study's page is quick to run again, so its menu is drawn only for those who open it.
    on_change: Literal["rerun", "ignore"] = "rerun" if view.only_looks_up(page) else "ignore"
    menu = st.popover("Share", icon=":material/share:", key="folded_share", on_change=on_change)
    if menu.open is False:
        return None
    with menu:
        asked = rivals.asked(view) if page == "compare" and view.tickers else None
        place = None
        if sources.is_uploaded(view.market):
            st.markdown("**A link cannot carry your uploaded files.** Share a file instead.")
        elif asked and sources.is_uploaded(asked.against or ""):
            st.markdown(
                "**A link cannot carry the uploaded study that you compare with.** The report has "
                "the comparison."
            )
        else:
            st.markdown("This link restores the whole view.")
            place = st.empty()
            st.html(_COPY_BUTTON, unsafe_allow_javascript=True)
        if page == "lab":
            _offer_report(partial(_lab_report, lab.chosen(view.settings)), lab.SUBJECT)
        else:
            fdr, about = state.get(params.FDR), view.catalog.about
            choices = ReportChoices(view.sectors, fdr, view.fee, about)
            make = partial(_report, view, choices, state.get(params.PER_PAIR_K), asked)
            _offer_report(make, view.subject(), disabled=not view.tickers)
            publishing.offer(view)
    return place


def _offer_report(make: Callable[[], str], of: Sequence[str], disabled: bool = False) -> None:
    st.download_button(
        "Download the report",
        make,
        file_name=f"{show.file_name('report', of)}.html",
        mime="text/html",
        icon=":material/description:",
        on_click="ignore",
        disabled=disabled,
        help=show.plain(f"{of[0]}: findings, charts and settings in one file that opens offline."),
    )


def show_link(place: DeltaGenerator, page: str, query: dict[str, str]) -> None:
    link = f"{navigation.address(page)}?{urlencode(query, safe=',')}"
    place.code(link, None, wrap_lines=True)


def _lab_report(setup: lab.Setup) -> str:
    with turn():
        return render_report(setup.run().results, ReportChoices({}, about=setup.about))


def _report(
    view: View, choices: ReportChoices, per_pair_k: bool, asked: rivals.Asked | None
) -> str:
    # It takes some tens of MB while it is put together, and nothing while it waits.
    with turn():
        catalog = view.catalog
        found = view.analyze(view.tickers, view.usual_twins(catalog, view.analyze(view.tickers)))
        try:
            view.of_all_stocks()
        except EfficiencyError as error:
            choices = replace(choices, why_no_sizes=str(error))
        return render_report(
            replace(
                found,
                problems=(*catalog.problems, *found.problems),
                notes=(*catalog.notes(view.tickers), *found.notes),
                credit=catalog.credit,
            ),
            replace(choices, tree_span=view.pair_span),
            lambda measure: view.distances(measure, per_pair_k),
            partial(compare.compare, view, asked) if asked and asked.against else None,
        )
