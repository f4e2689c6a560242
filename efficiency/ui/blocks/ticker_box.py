"""The first screen's box: a ticker goes in, and its result opens."""

from collections import Counter
from collections.abc import Mapping, Sequence

import streamlit as st

from efficiency.core.errors import SettingsError
from efficiency.downloads import yahoo
from efficiency.downloads.feed import Feed
from efficiency.sources.companies import NAMES
from efficiency.sources.downloads import market_name, meanings
from efficiency.ui.drawing import show
from efficiency.ui.host.server import HOSTING
from efficiency.ui.link import navigation, params, state
from efficiency.ui.markets import downloads, sources, studies

_LABEL, _KEY, _PICKED = "Ticker", "ticker_box", "ticker_picked"
_UPLOAD = "Upload a file…"
_WIDTH = 350


def draw() -> None:
    if HOSTING.refusal(yahoo.PROVIDER):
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
        sources.switch_to(sources.of_study(study_of[typed[0]]))
        state.put(params.TICKERS, tuple(typed))
        st.rerun()
    elif typed:
        _open_typed(typed)


def _open_typed(typed: Sequence[str]) -> None:
    asked: dict[Feed, list[str]] = {}
    messages, of_moscow = [], studies.moscow_tickers()
    for each in typed:
        try:
            meant, ticker = meanings(each, of_moscow)
            for feed in [one for one in meant if not HOSTING.refusal(one.provider)] or meant[:1]:
                asked.setdefault(feed, []).append(ticker)
        except SettingsError as error:
            messages.append(str(error))
    fetch_and_open(asked, messages)


def fetch_and_open(asked: Mapping[Feed, Sequence[str]], messages: Sequence[str] = ()) -> None:
    """Show the first feed that has any, or offer each if a ticker is in two.

    If none has any, the view stays as it is.
    """
    said, ready, tried = [*messages], {}, set[str]()
    for feed, tickers in asked.items():
        found, failures = downloads.fetch(feed, tickers, guessed=tried)
        said += failures
        tried.update(tickers)
        if found:
            ready[feed] = found
    uses = Counter(ticker for tickers in ready.values() for ticker in tickers)
    if twofold := [ticker for ticker, count in uses.items() if count > 1]:
        _offer_each(ready, twofold)
    if twofold or not ready:
        show.warnings(said)
        return
    (feed, tickers), *others = ready.items()
    said += [
        f"A view has one provider. For {', '.join(theirs)}, choose “{market_name(other)}”."
        for other, theirs in others
    ]
    _open(feed, tickers)
    for message in said:
        state.note(message)
    st.rerun()


def _offer_each(ready: Mapping[Feed, Sequence[str]], twofold: Sequence[str]) -> None:
    place = st.container(gap="xsmall", width=_WIDTH)
    place.markdown(show.plain(f"Two markets have {', '.join(twofold)}. Which do you mean?"))
    for feed, tickers in ready.items():
        names = downloads.catalog(feed, tickers).about.title or ", ".join(tickers)
        label = show.plain(f"{feed.provider.label}: {names}")
        place.button(label, on_click=_open, args=(feed, tickers))


def _open(feed: Feed, tickers: Sequence[str]) -> None:
    stocks = downloads.catalog(feed, tickers).stocks
    months = [month for stock in stocks.values() for month in stock.months]
    sources.switch_to(feed.name)
    state.put(params.TICKERS, tuple(tickers))
    state.put(params.FIRST, min(months, default=None))
    state.put(params.LAST, max(months, default=None))
    if state.page() != "world":
        navigation.go_to("overview")
