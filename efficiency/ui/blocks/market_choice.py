"""The first screen's choice of a market: a place, and then one of its studies."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from efficiency.sources.study.finding import PLACES, WORLD
from efficiency.ui.drawing import show
from efficiency.ui.host.server import HOSTING
from efficiency.ui.link import navigation, widgets
from efficiency.ui.markets import sources, studies
from efficiency.ui.view import View

_OWN_PRICES = "own"
_MOST_PLACES = 8


class _Place(NamedTuple):
    """``keys`` are its markets, each with a name that tells it from the others there."""

    name: str
    keys: dict[str, str]


def draw(view: View) -> DeltaGenerator:
    """Give the row of the place's studies, which has room to spare."""
    places = _places(view)
    here = next(place for place in places if view.market in place.keys)
    shown = [*places[:_MOST_PLACES], here]
    # A place stands for its first study, and the present one for the study on show.
    names = {view.market if each is here else next(iter(each.keys)): each.name for each in shown}
    names = {key: show.plain(name) for key, name in names.items()}
    if HOSTING.uploads:
        names[_OWN_PRICES] = ":material/upload: Your own prices"
    elif HOSTING.downloads:
        names[_OWN_PRICES] = ":material/download: Download prices"
    _buttons(st.pills, "Market", "market_pill", names, view)
    row = st.container(horizontal=True, horizontal_alignment="distribute")
    if len(here.keys) > 1:
        _buttons(row.segmented_control, "Study", "market_pill_study", here.keys, view)
    return row


def _places(view: View) -> list[_Place]:
    """The shipped studies in their places. Any other market is a place of its own."""
    ready, of_host = {*sources.ready(view.markets), view.market}, studies.of_host()
    shipped = {
        sources.of_study(study): (place, name)
        for place, own in PLACES.items()
        for study, name in own.items()
        if study not in of_host
    }
    found: dict[tuple[bool, str], _Place] = {}
    for key in filter(ready.__contains__, view.markets):
        place, name = shipped.get(key, (view.markets[key], ""))
        # Streamlit tells options apart by their names alone.
        label = f"{place} ({key})" if key not in shipped and place in PLACES else place
        found.setdefault((key in shipped, place), _Place(label, {})).keys[key] = name
    return [*found.values()]


def _buttons(
    kind: Callable[..., object], label: str, name: str, names: Mapping[str, str], view: View
) -> None:
    binding = widgets.WidgetBinding(name, view.market, _open)
    widgets.buttons(kind, label, names, binding, label_visibility="collapsed")


def _open(key: str) -> None:
    if key == _OWN_PRICES:
        navigation.go_to("data")
    else:
        sources.switch_to(key)
    if key == sources.of_study(WORLD):
        navigation.go_to("world")
