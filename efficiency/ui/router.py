"""Runs on every change: the navigation, the sidebar, the page, and then the link."""

from typing import NamedTuple

import streamlit as st

from efficiency.errors import EfficiencyError
from efficiency.ui import later, share, show, sidebar, state
from efficiency.ui.server import prepare_the_rest_soon
from efficiency.ui.view import View

_HANDED_OVER, _DESTINATION = "view_for_page", "go_to"
# What the theme cannot say: a headline that fits a phone, a stock picker that shows its stocks, and
# a copy button that needs no mouse to appear.
_STYLE = """<style>
@media (max-width: 640px) { .stMain h1 { font-size: 1.3rem; } }
.st-key-widget_tickers :is(div[role=group], [data-testid=stMultiSelectTagsContainer]) {
    max-height: 17rem;
}
.st-key-widget_tickers [data-testid=stMultiSelectTagsContainer] * { font-size: 0.72rem; }
[data-testid=stPopoverBody] [data-testid=stCode] > div { opacity: 1; visibility: visible; }
</style>"""


class _Entry(NamedTuple):
    title: str
    icon: str
    meaning: str


PAGES = {
    "overview": _Entry("Overview", "grid_view", "The finding, and a map of every stock and month."),
    "how": _Entry("How it works", "lightbulb", "The method in five pictures."),
    "stock": _Entry("Stock", "show_chart", "One stock over time, and one month in detail."),
    "forecast": _Entry("Forecast", "online_prediction", "What can be guessed, and would it pay?"),
    "filters": _Entry("Filters", "filter_alt", "What each cleaning step does to a stock."),
    "clusters": _Entry("Clusters", "account_tree", "Which stocks behave alike."),
    "lab": _Entry("Lab", "science", "Build a market whose truth you know, and test the tests."),
    "paper": _Entry("Paper", "article", "The published figures, beside yours."),
    "data": _Entry("Data", "database", "Upload or download real prices, and check how they read."),
}


def path(page: str) -> str:
    return f"pages/{page}.py"


def link(page: str, label: str) -> None:
    entry = PAGES[page]
    st.page_link(path(page), label=label, icon=f":material/{entry.icon}:", help=entry.meaning)


def go_to(page: str) -> None:
    """For callbacks: open that page once they have all run."""
    st.session_state[_DESTINATION] = page


def run() -> None:
    st.set_page_config("Market efficiency", ":material/query_stats:", layout="wide")
    pages = [
        st.Page(path(name), title=title, icon=f":material/{icon}:", default=name == "overview")
        for name, (title, icon, _) in PAGES.items()
    ]
    page = st.navigation(pages, position="top")
    st.html(_STYLE)
    state.begin()
    if destination := st.session_state.pop(_DESTINATION, None):
        st.switch_page(path(destination))

    top_row, link_notes = (
        st.container(horizontal=True, wrap=False, vertical_alignment="center"),
        st.empty(),
    )
    view = sidebar.choose()
    with top_row:
        link_place = share.top_row(view, page.url_path)
    st.session_state[_HANDED_OVER] = view
    later.forget()
    try:
        page.run()
    except EfficiencyError as error:
        st.info(show.plain(error), icon=":material/info:")
    # A phone hides the navigation, so each page leads on to the next.
    names = list(PAGES)
    following = names[(names.index(page.url_path or names[0]) + 1) % len(names)]
    link(following, f"Next: {PAGES[following].title}")
    query, notes = state.finish()
    share.show_link(link_place, query)
    if notes:
        with link_notes.container():
            show.warnings(notes)
    later.draw_all()
    prepare_the_rest_soon(view.stocks() if view.tickers else ())


def enter() -> View:
    """Every page starts with this.

    On a freshly started server, a link straight to a page runs that page without ``app.py``.
    The page then finds no view handed over, and starts the router, which runs it again.
    """
    view: View | None = st.session_state.pop(_HANDED_OVER, None)
    if view is None:
        run()
        st.stop()
    return view
