"""Slow parts of a page, drawn when the rest of it and its link are done."""

from collections.abc import Callable
from typing import Literal

import streamlit as st

from efficiency.ui.drawing import show

_WAITING = "drawn_later"


def forget() -> None:
    """Those of a run that was cut short have lost their places."""
    st.session_state[_WAITING] = []


def later(draw: Callable[[], object], width: Literal["stretch", "content"] = "stretch") -> None:
    """Keep this place for ``draw``, which must not touch the view's parameters."""
    st.session_state[_WAITING].append((st.container(width=width), draw))


def draw_all() -> None:
    for place, draw in st.session_state.pop(_WAITING):
        with place, show.or_why_not():
            draw()
