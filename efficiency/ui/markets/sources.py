"""The markets that this server offers to this visitor, and the one that they have chosen."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import streamlit as st

from efficiency.core.errors import EfficiencyError, Problem, StudyError
from efficiency.downloads.registry import FEEDS
from efficiency.sources.catalog import (
    Catalog,
    SourceName,
    folder_catalog,
    folder_fingerprint,
    simulated_catalog,
    source_named,
)
from efficiency.sources.downloads import market_name
from efficiency.sources.price_source import PriceSource
from efficiency.sources.source import Source
from efficiency.sources.study.finding import SHIPPED, has_only_studies, holds_prices
from efficiency.ui.drawing import show
from efficiency.ui.host.server import ENGINE, HOSTING, turn
from efficiency.ui.link import params, state, widgets
from efficiency.ui.markets import downloads, studies, uploads

_NAMES: dict[str, str] = {
    SourceName.FOLDER: "The data folder",
    SourceName.SIMULATED: "Simulated market",
    SourceName.UPLOAD: "Your uploads",
}
_OTHERS_COUNT = "Each ticker is held against all that are chosen, so adding one changes its lags."


def _name(source: str) -> str:
    return _NAMES.get(source) or market_name(FEEDS[source])


def market(source: str, study: str | None = None) -> str:
    """One key for a source and, if it is one, its study."""
    return str(source) if study is None else f"{source}:{study}"


def of_study(study: str) -> str:
    return market(SourceName.STUDY, study)


def _parts(key: str) -> tuple[str, str | None]:
    source, is_study, study = key.partition(":")
    return source_named(source), study if is_study else None


def ready(markets: Iterable[str]) -> list[str]:
    """Those that have stocks to show, as far as that can be told without opening them."""
    paths = studies.on_server()

    def is_ready(source: str, study: str | None) -> bool:
        if source is SourceName.STUDY:
            return study in paths and studies.title(paths[study]) is not None
        if source is SourceName.UPLOAD:
            return study is not None or bool(uploads.own().files)
        if source is SourceName.FOLDER:
            return _folder_is_for_prices()
        return source is SourceName.SIMULATED or downloads.has_any(FEEDS[source])

    return [key for key in markets if is_ready(*_parts(key))]


def _folder_is_for_prices() -> bool:
    """Beside studies, a stray file that gives no stock does not make it so."""
    folder = HOSTING.data
    if folder is None or not studies.of_host():
        return folder is not None
    key = ("holds prices", folder, folder_fingerprint(folder))
    return ENGINE.remember(key, lambda: holds_prices(folder))


def is_shipped(key: str) -> bool:
    source, study = _parts(key)
    return source is SourceName.STUDY and studies.on_server().get(str(study)) in SHIPPED.values()


def is_uploaded(key: str) -> bool:
    """Whether it is the visitor's own prices or study, which no link can carry."""
    return key.partition(":")[0] == SourceName.UPLOAD


def saved(markets: Iterable[str]) -> list[str]:
    """Those that are saved studies, of the server or uploaded."""
    return [key for key in markets if _parts(key)[1] is not None]


def offered() -> dict[str, str]:
    """Each market's name."""
    names = {}
    if HOSTING.data and not has_only_studies(HOSTING.data):
        names[market(SourceName.FOLDER)] = _NAMES[SourceName.FOLDER]
    for study, path in studies.on_server().items():
        names[of_study(study)] = studies.title(path) or path.name
    names[market(SourceName.SIMULATED)] = _NAMES[SourceName.SIMULATED]
    for study, opened in uploads.own().studies.items():
        names[market(SourceName.UPLOAD, study)] = opened.catalog.about.title
    if HOSTING.uploads:
        names[market(SourceName.UPLOAD)] = _NAMES[SourceName.UPLOAD]
    names |= downloads.offered()
    # Streamlit tells options apart by their names alone.
    uses = Counter(names.values())
    return {
        key: f"{name} ({key})" if uses[name] > 1 and _parts(key)[1] else name
        for key, name in names.items()
    }


def chosen(markets: dict[str, str]) -> str:
    """The visitor's market. It is spelled out in their link, and stays whatever else appears."""
    source, study = state.get(params.SOURCE), state.get(params.STUDY)
    if source and not state.from_link(params.SOURCE) and market(source, study) not in markets:
        gone = study or _name(source)
        switch_to(key := _first_that_works(markets))
        state.note(f"“{gone}” is no longer on this server, so “{markets[key]}” is shown.")
    elif source is SourceName.FOLDER and HOSTING.data and market(source) not in markets:
        state.drop(params.SOURCE)  # The folder is there, and now has only studies.
    elif source in FEEDS and source not in markets:
        state.drop(params.SOURCE, HOSTING.refusal(FEEDS[source].provider))
        state.reset(*params.DEPEND_ON_PRICES, *params.LOOKED_INTO)
        state.keep(params.SOURCE, _parts(_first_that_works(markets))[0])

    offers = [_parts(key) for key in markets]
    source = state.one_of(params.SOURCE, {each for each, _ in offers}, None)
    if source is None and state.get(params.STUDY):
        source = SourceName.STUDY
    source = state.keep(params.SOURCE, source or _parts(_first_that_works(markets))[0])
    choices = [study for each, study in offers if each == source]
    study = state.one_of(params.STUDY, choices, None)
    if study not in choices:
        _, study = _parts(_first_that_works(market(source, each) for each in choices))
    state.enter(key := market(source, state.keep(params.STUDY, study)))
    return key


def _first_that_works(markets: Iterable[str]) -> str:
    keys, paths = [*markets], studies.on_server()

    def works(source: str, study: str | None) -> bool:
        if source is SourceName.STUDY:
            return study in paths and studies.opens(paths[study])
        return source is not SourceName.FOLDER or _folder_is_for_prices()

    return next((key for key in keys if works(*_parts(key))), keys[0])


def switch_to(key: str) -> None:
    """Show all of that market. The method's settings come along."""
    source, study = _parts(key)
    state.put(params.SOURCE, source)
    state.put(params.STUDY, study)
    state.reset(*params.DEPEND_ON_PRICES, *params.LOOKED_INTO)


def source_of(key: str, name: str) -> Source:
    """One that cannot be opened has no stocks, and a problem that says why."""
    source, study = _parts(key)
    try:
        if study is None:
            return PriceSource(_catalog(source), ENGINE)
        if source is SourceName.UPLOAD and (uploaded := uploads.own().studies.get(study)):
            return uploaded
        if source is SourceName.STUDY and (path := studies.on_server().get(study)):
            return studies.opened(path)
        raise StudyError("This study is no longer on this server. Choose another market.")
    except EfficiencyError as error:
        return PriceSource(Catalog(source, problems=(Problem(name, str(error)),)), ENGINE)


def _catalog(source: str) -> Catalog:
    if source is SourceName.SIMULATED:
        size = (params.MARKET_SEED, params.MARKET_STOCKS, params.MARKET_MONTHS)
        return simulated_catalog(*map(state.get, size), lag=state.get(params.MARKET_LAG))
    if source is SourceName.UPLOAD:
        return uploads.catalog()
    if source is SourceName.FOLDER and HOSTING.data:
        return _folder(HOSTING.data)
    return _of_store(source)


def _of_store(source: str) -> Catalog:
    """Of the link's tickers alone, so that what others fetch changes no figure."""
    feed = FEEDS[source]
    if (linked := state.get(params.TICKERS)) and state.from_link(params.TICKERS):
        linked = tuple(dict.fromkeys(each.upper() for each in linked))
        downloads.follow_link(feed, linked)
    stored = downloads.store_of(feed).tickers()
    if linked is None and stored:
        linked = tuple(stored)
    state.keep(params.TICKERS, linked)
    if linked:
        _offer_others(linked, stored)
    # With none chosen, the sidebar offers all.
    return downloads.catalog(feed, linked or stored)


def _offer_others(linked: tuple[str, ...], stored: list[str]) -> None:
    if others := {each: each for each in stored if each not in linked}:
        add = widgets.WidgetBinding(
            "add", None, lambda new: state.put(params.TICKERS, (*linked, new))
        )
        with st.sidebar:
            widgets.select("Add a stored ticker", others, add, help=_OTHERS_COUNT)


def _folder(folder: Path) -> Catalog:
    corrections = state.get(params.CORRECTIONS)
    key = (folder, folder_fingerprint(folder), frozenset(corrections.items()))
    # The turn comes first: its holder must never wait for a result that waits for the turn.
    with turn(), show.progress("Reading price files") as progress:
        return ENGINE.remember(
            key, lambda: folder_catalog(folder, corrections, ENGINE.caches.files, progress)
        )
