"""Runs on every change: the navigation, the sidebar, the page, and then the link."""

from contextlib import nullcontext
from importlib import resources

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from efficiency.core.errors import EfficiencyError
from efficiency.ui.blocks import downloads
from efficiency.ui.drawing import show
from efficiency.ui.frame import share, sidebar
from efficiency.ui.host.server import turn
from efficiency.ui.link import navigation, state, widgets
from efficiency.ui.link.navigation import PAGES
from efficiency.ui.view import View

_HANDED_OVER = "view_for_page"
_FILES = resources.files("efficiency.ui.frame")
# Streamlit fetches a Material icon for the browser's tab from a font service.
_ICON = _FILES.joinpath("icon.svg").read_text("utf-8")
_STYLE = _FILES.joinpath("style.css").read_text("utf-8")
# They mend what Streamlit and Plotly do in the browser. Each says why.
_SCRIPTS = "".join(
    _FILES.joinpath(name).read_text("utf-8") for name in ("history.js", "taps.js", "drops.js")
)


def run() -> None:
    st.set_page_config("Market efficiency", _ICON, layout="wide")
    st.html(f"<style>{_STYLE}</style>")
    page = navigation.menus()
    st.html(f'<script id="app-scripts">{_SCRIPTS}</script>', unsafe_allow_javascript=True)
    show.begin()
    widgets.take_changes()
    state.begin(page.url_path)
    downloads.say_if_stopped()
    navigation.leave_if_asked()

    top_row = st.container(horizontal=True, wrap=False, vertical_alignment="center")
    link_notes = st.empty()
    view = sidebar.choose(page.url_path)
    show.name_files(view.subject())
    with top_row:
        link_place = share.top_row(view, page.url_path)
    st.session_state[_HANDED_OVER] = view
    # A download on the Data page may take minutes, and holds little.
    on_prices = navigation.analyses_market(page.url_path) and not view.catalog.scope
    with turn(link_notes) if on_prices else nullcontext():
        _draw(page, link_place, link_notes)


def _draw(page: st.Page, link_place: DeltaGenerator | None, link_notes: DeltaGenerator) -> None:
    try:
        page.run()
    except EfficiencyError as error:
        show.info(error)
    following = navigation.following(page.url_path)
    navigation.link(following, f"Next: {PAGES[following].title}")
    query, notes = state.finish()
    if link_place is not None:
        share.show_link(link_place, page.url_path, query)
    if notes:
        with link_notes.container():
            show.warnings(notes)
    show.draw_postponed()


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
