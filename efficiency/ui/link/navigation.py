"""The pages in their groups, and the menus that lead to them."""

from enum import StrEnum
from typing import Literal, NamedTuple
from urllib.parse import urlsplit

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx


class Group(StrEnum):
    FINDINGS = "Findings"
    METHOD = "Method"
    DATA = "Data"


class Entry(NamedTuple):
    group: Group
    title: str
    icon: str
    meaning: str


_FINDINGS, _METHOD, _DATA = Group
PAGES = {
    "overview": Entry(
        _FINDINGS, "Overview", "grid_view", "The finding, and a map of every ticker over time."
    ),
    "stock": Entry(
        _FINDINGS, "Ticker", "show_chart", "One ticker over time, and one period in detail."
    ),
    "forecast": Entry(
        _FINDINGS, "Forecast", "online_prediction", "What follows a move, and would it pay?"
    ),
    "compare": Entry(
        _FINDINGS, "Compare", "compare_arrows", "Against another market, or another time."
    ),
    "world": Entry(_FINDINGS, "World", "public", "The indices of 45 countries, on one map."),
    "clusters": Entry(_FINDINGS, "Clusters", "account_tree", "Which tickers behave alike."),
    "how": Entry(_METHOD, "How it works", "lightbulb", "The method in five pictures."),
    "filters": Entry(_METHOD, "Filters", "filter_alt", "What each cleaning step does to prices."),
    "lab": Entry(
        _METHOD, "Lab", "science", "Build a market whose truth you know, and test the tests."
    ),
    "paper": Entry(_METHOD, "Paper", "article", "The published figures, beside those found here."),
    "data": Entry(_DATA, "Data", "database", "Where the prices come from, and how they were read."),
}
_FIRST = "overview"
_DESTINATION = "go_to"


def path(page: str) -> str:
    return f"pages/{page}.py"


def address(page: str) -> str:
    """As the visitor's browser knows it, without a query."""
    # st.context.url cuts a page's name off any path that ends in it, such as /market-data.
    context = getattr(get_script_run_ctx(), "context_info", None)
    shown = urlsplit(getattr(context, "url", None) or st.context.url or "")
    root = shown.path.rstrip("/")
    above, _, last = root.rpartition("/")
    if last in PAGES and root.strip("/") != st.get_option("server.baseUrlPath").strip("/"):
        root = above
    return shown._replace(path=f"{root}/{page}", query="", fragment="").geturl()


def analyses_market(page: str) -> bool:
    return page not in ("lab", "data")


def following(page: str) -> str:
    names = list(PAGES)
    return names[(names.index(page or _FIRST) + 1) % len(names)]


def link(page: str, label: str) -> None:
    entry = PAGES[page]
    st.page_link(path(page), label=label, icon=f":material/{entry.icon}:", help=entry.meaning)


def go_to(page: str) -> None:
    """For callbacks: open that page once they have all run."""
    st.session_state[_DESTINATION] = page


def leave_if_asked() -> None:
    if page := st.session_state.pop(_DESTINATION, None):
        # Without the query, Streamlit first clears it, and so the view of the page that is left.
        st.switch_page(path(page), query_params=st.query_params.to_dict())


def menus() -> st.Page:
    """Gives the page that the address names. Only the method's pages are folded away."""
    pages: dict[Group, list[st.Page]] = {group: [] for group in Group}
    for name, entry in PAGES.items():
        icon = f":material/{entry.icon}:"
        page = st.Page(path(name), title=entry.title, icon=icon, default=name == _FIRST)
        pages[entry.group].append(page)
    sections = {"": pages[_FINDINGS] + pages[_DATA], _METHOD.value: pages[_METHOD]}
    current = st.navigation(sections, position="top")
    _phone_menu(pages, current.url_path or _FIRST)
    return current


def _phone_menu(pages: dict[Group, list[st.Page]], current: str) -> None:
    with st.container(
        key="phone_menu",
        horizontal=True,
        horizontal_alignment="distribute",
        vertical_alignment="center",
        gap=None,
    ):
        _links(pages[_FINDINGS])
        label = f"**{_METHOD}**" if PAGES[current].group is _METHOD else _METHOD.value
        # A key for each page closes the list once it has led somewhere.
        with st.popover(label, type="tertiary", key=f"method_from_{current}"):
            _links(pages[_METHOD], "stretch")
        _links(pages[_DATA])


def _links(pages: list[st.Page], width: Literal["content", "stretch"] = "content") -> None:
    for page in pages:
        st.page_link(page, icon="", width=width)
