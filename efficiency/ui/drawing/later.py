"""Slow parts of a page, drawn when the rest of it and its link are done."""

from collections.abc import Callable
from typing import Literal

import streamlit as st

from efficiency.ui.drawing import show

_WAITING = "drawn_later"


def begin(nothing_is_slow: bool) -> None:
    """Parts of a run that was cut short have lost their places, and are forgotten."""
    st.session_state[_WAITING] = None if nothing_is_slow else []


def later(draw: Callable[[], object], width: Literal["stretch", "content"] = "stretch") -> None:
    """Keep this place for ``draw``, which must not touch the view's parameters."""
    if (waiting := st.session_state[_WAITING]) is not None:
        waiting.append((st.container(width=width), draw))
        return
    with show.or_why_not():
        draw()


def draw_all() -> None:
    for place, draw in st.session_state.pop(_WAITING) or ():
        with place, show.or_why_not():
            draw()
