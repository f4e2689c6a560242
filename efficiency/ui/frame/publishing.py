"""The Share menu's way to a saved study."""

from dataclasses import replace

import streamlit as st

from efficiency.core.errors import EfficiencyError
from efficiency.core.memory_cache import MEGABYTE
from efficiency.present.export import file_stem
from efficiency.sources.catalog import About
from efficiency.sources.price_source import PriceSource
from efficiency.sources.study.archive import SUFFIX
from efficiency.sources.study.manifest import LONGEST
from efficiency.sources.study.publishing import Request, make_study
from efficiency.sources.study.study import Study
from efficiency.ui.drawing import show
from efficiency.ui.host import limits
from efficiency.ui.host.server import HOSTING, turn
from efficiency.ui.view import View

_MEANING = "One small file with these results and no prices, which any copy of this app can open."


def offer(view: View) -> None:
    if isinstance(view.source, Study):
        _download(view.source.content, view.title, "Download this study")
    elif isinstance(view.source, PriceSource) and st.button(
        "Publish as a study", icon=":material/save:", disabled=not view.tickers, help=_MEANING
    ):
        _dialog(view, view.source)


@st.dialog("Publish as a study")
def _dialog(view: View, prices: PriceSource) -> None:
    chosen = view.chosen_in_words
    st.markdown(show.plain(f"{_MEANING} It covers what the sidebar has chosen: {chosen}."))
    with st.form("study", border=False):
        about = About(
            st.text_input("Title", max_chars=LONGEST["title"]),
            st.text_area("Description", max_chars=LONGEST["description"]),
            st.text_input("Whose prices are these?", max_chars=LONGEST["credit"]),
        )
        submitted = st.form_submit_button("Make the study", type="primary")
    if submitted:
        try:
            request = Request(about, view.settings, view.months, megabytes=HOSTING.study_megabytes)
            _make(view, prices, request)
        except EfficiencyError as error:
            show.warnings([error])


def _make(view: View, prices: PriceSource, request: Request) -> None:
    limits.require_whole_source(view.catalog, view.settings, "Studies")
    with turn(), show.progress("Trying every α and every twin") as progress:
        source = PriceSource(replace(prices.catalog, sectors=view.sectors), prices.engine)
        content, problems = make_study(source, view.tickers, request, progress)
    show.warnings(problems)
    _download(content, request.about.title, f"Download it ({len(content) / MEGABYTE:.1f} MB)")


def _download(content: bytes, title: str, label: str) -> None:
    name = file_stem(title) or "market"
    st.download_button(
        label,
        lambda: content,
        file_name=name + SUFFIX,
        mime="application/octet-stream",
        icon=":material/download:",
        on_click="ignore",
        help=_MEANING,
    )
