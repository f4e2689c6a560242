"""The markets that this server offers to this visitor, and the one that they have chosen."""

from collections import Counter
from pathlib import Path

import streamlit as st

from efficiency.data.providers.store import Store
from efficiency.errors import EfficiencyError, Problem
from efficiency.serving.catalog import (
    Catalog,
    SourceName,
    folder_catalog,
    folder_fingerprint,
    simulated_catalog,
    store_catalog,
)
from efficiency.serving.price_source import PriceSource
from efficiency.serving.source import Source
from efficiency.serving.study.finding import SHIPPED, has_only_studies
from efficiency.ui.drawing import show
from efficiency.ui.host.server import BENCH, HOSTING
from efficiency.ui.link import params, state
from efficiency.ui.markets import studies, uploads

PROVIDERS = {SourceName.MOEX: "Moscow Exchange", SourceName.BINANCE: "Binance"}
_NAMES = {
    SourceName.FOLDER: "The data folder",
    SourceName.SIMULATED: "Simulated market",
    SourceName.UPLOAD: "Your uploads",
    **{source: f"Downloads: {name}" for source, name in PROVIDERS.items()},
}


def market(source: SourceName, study: str | None = None) -> str:
    """One key for a source and, if it is one, its study."""
    return source.value if study is None else f"{source}:{study}"


def _parts(key: str) -> tuple[SourceName, str | None]:
    source, is_study, study = key.partition(":")
    return SourceName(source), study if is_study else None


def is_ready(key: str) -> bool:
    """Whether it has stocks before the visitor has brought any."""
    source, study = _parts(key)
    return study is not None or source in (SourceName.FOLDER, SourceName.SIMULATED)


def is_shipped(key: str) -> bool:
    source, study = _parts(key)
    return source is SourceName.STUDY and studies.on_server().get(str(study)) in SHIPPED.values()


def offered() -> dict[str, str]:
    """Each market's name. An address without parameters opens the first."""
    names = {}
    if HOSTING.data and not has_only_studies(HOSTING.data):
        names[market(SourceName.FOLDER)] = _NAMES[SourceName.FOLDER]
    for study, path in studies.on_server().items():
        names[market(SourceName.STUDY, study)] = studies.title(path)
    names[market(SourceName.SIMULATED)] = _NAMES[SourceName.SIMULATED]
    for study, opened in studies.uploaded().items():
        names[market(SourceName.UPLOAD, study)] = opened.catalog.about.title
    sources = [SourceName.UPLOAD] * HOSTING.uploads + [*PROVIDERS] * HOSTING.downloads
    names |= {market(source): _NAMES[source] for source in sources}
    # Streamlit tells options apart by their names alone.
    uses = Counter(names.values())
    return {
        key: f"{name} ({key})" if uses[name] > 1 and _parts(key)[1] else name
        for key, name in names.items()
    }


def chosen(markets: dict[str, str]) -> str:
    """The visitor's market, spelled out in their link."""
    # Links that were made before there were studies name no source, and must keep their market.
    linked = st.session_state.setdefault("linked", any(n in params.ALL for n in st.query_params))
    default = market(SourceName.SIMULATED) if linked and not HOSTING.data else next(iter(markets))
    offers = [_parts(key) for key in markets]
    fallback, named = _parts(default)[0], state.get(params.STUDY)
    if state.get(params.SOURCE) is SourceName.FOLDER and HOSTING.data:
        state.pin(params.SOURCE, source := fallback)
    else:
        fallback = SourceName.STUDY if named else fallback
        source = state.one_of(params.SOURCE, [each for each, _ in offers], fallback)
    choices = [study for each, study in offers if each is source]
    study = state.one_of(params.STUDY, choices, None if None in choices else choices[0])
    st.session_state["market"] = market(source, study)
    return market(source, study)


def switch_to(key: str) -> None:
    """Each market keeps its own corrections, for when the visitor comes back to it."""
    kept = st.session_state.setdefault("corrections_by_source", {})
    kept[st.session_state.get("market")] = state.get(params.CORRECTIONS)
    source, study = _parts(key)
    state.put(params.SOURCE, source)
    state.put(params.STUDY, study)
    state.put(params.CORRECTIONS, kept.get(key, {}))
    state.reset(*params.DEPEND_ON_PRICES)


def source_of(key: str, name: str) -> Source:
    """One that cannot be opened has no stocks, and a problem that says why."""
    source, study = _parts(key)
    try:
        if study is None:
            return PriceSource(_catalog(source), BENCH)
        if source is SourceName.UPLOAD:
            return studies.uploaded()[study]
        return studies.opened(studies.on_server()[study])
    except EfficiencyError as error:
        return PriceSource(Catalog(source, problems=(Problem(name, str(error)),)), BENCH)


def _catalog(source: SourceName) -> Catalog:
    if source is SourceName.SIMULATED:
        size = (params.MARKET_SEED, params.MARKET_STOCKS, params.MARKET_MONTHS)
        return simulated_catalog(*map(state.get, size), lag=state.get(params.MARKET_LAG))
    if source is SourceName.UPLOAD:
        return uploads.catalog()
    if source is SourceName.FOLDER and HOSTING.data:
        return _folder(HOSTING.data)
    return store_catalog(source, Store())


def _folder(folder: Path) -> Catalog:
    corrections = state.get(params.CORRECTIONS)
    key = (folder, folder_fingerprint(folder), frozenset(corrections.items()))
    with show.progress("Reading price files") as progress:
        return BENCH.remember(
            key, lambda: folder_catalog(folder, corrections, BENCH.files, progress)
        )
