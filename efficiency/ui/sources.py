"""The sources of prices that this server offers to this visitor."""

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
from efficiency.ui import params, show, state, uploads
from efficiency.ui.server import BENCH, HOSTING

PROVIDERS = {SourceName.MOEX: "Moscow Exchange", SourceName.BINANCE: "Binance"}


def offered() -> dict[SourceName, str]:
    """The first is the default."""
    names = {SourceName.FOLDER: "The data folder"} if HOSTING.data else {}
    names[SourceName.SIMULATED] = "Simulated market"
    if HOSTING.uploads:
        names[SourceName.UPLOAD] = "Your uploads"
    if HOSTING.downloads:
        names |= {source: f"Downloads: {name}" for source, name in PROVIDERS.items()}
    return names


def switch_to(source: SourceName) -> None:
    """Each source keeps its own corrections, for when the visitor comes back to it."""
    kept = st.session_state.setdefault("corrections_by_source", {})
    kept[state.get(params.SOURCE) or next(iter(offered()))] = state.get(params.CORRECTIONS)
    state.put(params.SOURCE, source)
    state.put(params.CORRECTIONS, kept.get(source, {}))
    state.reset(*params.DEPEND_ON_PRICES)


def catalog(source: SourceName) -> Catalog:
    if source is SourceName.SIMULATED:
        size = (params.MARKET_SEED, params.MARKET_STOCKS, params.MARKET_MONTHS)
        return simulated_catalog(*map(state.get, size), lag=state.get(params.MARKET_LAG))
    if source is SourceName.UPLOAD:
        return uploads.catalog()
    try:
        if source is SourceName.FOLDER and HOSTING.data:
            return _folder(HOSTING.data)
        return store_catalog(source, Store())
    except EfficiencyError as error:
        return Catalog(source, problems=(Problem(offered()[source], str(error)),))


def _folder(folder: Path) -> Catalog:
    corrections = state.get(params.CORRECTIONS)
    key = (folder, folder_fingerprint(folder), frozenset(corrections.items()))
    with show.progress("Reading price files") as progress:
        return BENCH.remember(
            key, lambda: folder_catalog(folder, corrections, BENCH.files, progress)
        )
