"""The first screen's box: a ticker goes in, and its result opens."""

from collections.abc import Mapping, Sequence

import streamlit as st

from efficiency.data.providers import yahoo
from efficiency.data.providers.history import HistorySource
from efficiency.errors import SettingsError
from efficiency.serving.catalog import SourceName
from efficiency.serving.companies import NAMES
from efficiency.serving.histories import market_name, route
from efficiency.ui.drawing import show
from efficiency.ui.host.server import HOSTING
from efficiency.ui.link import navigation, params, state
from efficiency.ui.markets import histories, sources, studies

_LABEL, _KEY, _PICKED = "Ticker", "ticker_box", "ticker_picked"
_UPLOAD = "Upload a file…"
_WIDTH = 350


def draw() -> None:
    if HOSTING.refusal(yahoo.VENDOR):
        _offer_studies()
    elif typed := _typed():
        _open_typed(typed)


def _typed() -> list[str]:
    # A form, so that Enter tries again after a failure, and leaving the field fetches nothing.
    with st.form(_KEY, border=False, width=_WIDTH):
        row = st.container(key="ticker_row", horizontal=True, wrap=False, gap="xsmall")
        text = row.text_input(
            _LABEL,
            placeholder="Or a ticker: AAPL, BTC-USD",
            max_chars=500,
            label_visibility="collapsed",
        )
        return split(text) if row.form_submit_button("Test it", type="primary") else []


def split(text: str) -> list[str]:
    return text.replace(",", " ").replace(";", " ").split()


def _offer_studies() -> None:
    def picked() -> None:
        st.session_state[_PICKED], st.session_state[_KEY] = st.session_state[_KEY], None
        if st.session_state[_PICKED] == _UPLOAD:
            navigation.go_to("data")

    study_of = studies.by_ticker(first=state.get(params.STUDY))
    st.selectbox(
        _LABEL,
        [_UPLOAD] * HOSTING.uploads + sorted(study_of),
        None,
        lambda each: f"{each} · {NAMES[each]}" if each in NAMES else each,
        key=_KEY,
        on_change=picked,
        placeholder="Find a ticker" + ", or upload a file" * HOSTING.uploads,
        accept_new_options=True,
        label_visibility="collapsed",
        width=_WIDTH,
    )
    text = st.session_state.pop(_PICKED, None) or ""
    if text == _UPLOAD:
        return
    typed = [text] if text in study_of else split(text.upper())
    found = {study_of.get(ticker) for ticker in typed}
    if len(found) == 1 and None not in found:
        sources.switch_to(sources.market(SourceName.STUDY, found.pop()))
        state.put(params.TICKERS, tuple(typed))
        st.rerun()
    elif typed:
        _open_typed(typed)


def _open_typed(typed: Sequence[str]) -> None:
    asked: dict[HistorySource, list[str]] = {}
    messages, of_moscow = [], studies.moscow_tickers()
    for each in typed:
        try:
            source, ticker = route(each, of_moscow)
            asked.setdefault(source, []).append(ticker)
        except SettingsError as error:
            messages.append(str(error))
    fetch_and_open(asked, messages)


def fetch_and_open(
    asked: Mapping[HistorySource, Sequence[str]], messages: Sequence[str] = ()
) -> None:
    """Show the first source that has any. If none has, the view stays as it is."""
    said, ready = [*messages], {}
    for source, tickers in asked.items():
        found, failures = histories.fetch(source, tickers)
        said += failures
        if found:
            ready[source] = found
    if not ready:
        show.warnings(said)
        return
    (source, tickers), *others = ready.items()
    said += [
        f"A view has one provider. For {', '.join(theirs)}, choose “{market_name(other)}”."
        for other, theirs in others
    ]
    stocks = histories.catalog(source, tickers).stocks
    months = [month for ticker in tickers for month in stocks[ticker].months]
    sources.switch_to(source.name)
    state.put(params.TICKERS, tuple(tickers))
    state.put(params.FIRST, min(months))
    state.put(params.LAST, max(months))
    for message in said:
        state.note(message)
    navigation.go_to("overview")
    st.rerun()
