"""The scripts that mend what Streamlit and Plotly do in the browser. Each says why."""

from importlib import resources

import streamlit as st

_FILES = resources.files("efficiency.ui.frame")
_SCRIPTS = "".join(_FILES.joinpath(name).read_text("utf-8") for name in ("history.js", "taps.js"))
_NO_ROOM = "[data-testid=stElementContainer]:has(#app-scripts) { display: none; }"


def include() -> None:
    st.html(
        f'<style>{_NO_ROOM}</style><script id="app-scripts">{_SCRIPTS}</script>',
        unsafe_allow_javascript=True,
    )
