"""The markets of downloaded histories, and fetching for a visitor or for their link."""

from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from efficiency.data.providers.history import HistorySource
from efficiency.data.providers.history_download import HistoryOutcome, download_histories
from efficiency.data.providers.history_store import HistoryStore
from efficiency.data.providers.plan import check_tickers
from efficiency.data.providers.registry import HISTORIES
from efficiency.data.providers.store import Store
from efficiency.errors import EfficiencyError, LimitError, StoreError
from efficiency.runtime.plurals import counted
from efficiency.serving.catalog import Catalog
from efficiency.serving.histories import history_catalog, market_name
from efficiency.ui.drawing import show
from efficiency.ui.host import quota
from efficiency.ui.host.server import ENGINE, HOSTING
from efficiency.ui.link import params, state

# A page waits for them, and any link can ask for them.
_TICKERS_AT_ONCE = 30


def _stored(source: HistorySource) -> HistoryStore:
    return HistoryStore(Store(megabytes=HOSTING.store_megabytes), source)


def has_any(name: str) -> bool:
    with suppress(StoreError):  # Opening it says what is wrong.
        return bool(_stored(HISTORIES[name]).listing())
    return False


def offered() -> dict[str, str]:
    """Those that have something, or that the link names."""
    return {
        name: market_name(source)
        for name, source in HISTORIES.items()
        if not HOSTING.refusal(source.vendor)
        and (state.get(params.SOURCE) == name or has_any(name))
    }


def catalog(source: HistorySource, chosen: Sequence[str]) -> Catalog:
    return history_catalog(_stored(source), chosen, ENGINE)


def fetch(source: HistorySource, asked: Sequence[str]) -> tuple[list[str], list[str]]:
    """The tickers that can now be opened, and a message for each thing that went wrong."""
    try:
        outcomes = _download(source, check_tickers(source.vendor, asked))
        stored = [each.ticker for each in outcomes if each.history]
        found = catalog(source, stored) if stored else Catalog(source.name)
    except EfficiencyError as error:
        return [], [str(error)]
    tickers_by_failure: dict[str, list[str]] = {}
    for each in outcomes:
        if each.error:
            tickers_by_failure.setdefault(each.failure, []).append(each.ticker)
    messages = [f"{', '.join(tickers)}: {text}" for text, tickers in tickers_by_failure.items()]
    return [t for t in stored if t in found.stocks], [*messages, *map(str, found.problems)]


def _download(source: HistorySource, tickers: list[str]) -> tuple[HistoryOutcome, ...]:
    if refusal := HOSTING.refusal(source.vendor):
        raise LimitError(refusal)
    if len(tickers) > _TICKERS_AT_ONCE:
        raise LimitError(
            f"The dashboard fetches {_TICKERS_AT_ONCE} tickers at once, not {len(tickers)}. "
            "The command efficiency download takes more."
        )
    quota.require(len(tickers), "more to fetch")
    visit, place = quota.visit(), st.empty()

    def count(outcome: HistoryOutcome) -> None:
        visit.quota_used += outcome.fetched
        place.empty()  # Drawing lets Streamlit end this run, if the visitor has clicked or left.

    what = tickers[0] if len(tickers) == 1 else counted(len(tickers), "ticker")
    with st.spinner(show.plain(f"Fetching {what} from {source.vendor.label}")), quota.turn():
        return download_histories(_stored(source), tickers, done=count)


def follow_link(source: HistorySource) -> None:
    """Fetch what a link names and the store lacks. What is stored needs no network."""
    if not state.from_link(params.TICKERS):
        return
    linked = tuple(dict.fromkeys(each.upper() for each in state.get(params.TICKERS) or ()))
    stored = _stored(source).listing()
    if missing := [ticker for ticker in linked if ticker not in stored]:
        for message in fetch(source, missing)[1]:
            state.note(message)
    state.keep(params.TICKERS, linked)
