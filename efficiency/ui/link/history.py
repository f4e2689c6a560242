"""One entry in the browser's history for each page visited, with that page's last view."""

from importlib import resources

import streamlit as st

_SCRIPT = resources.files("efficiency.ui.link").joinpath("history.js").read_text("utf-8")
_NO_ROOM = "[data-testid=stElementContainer]:has(#history-script) { display: none; }"


def keep_one_entry_per_page() -> None:
    st.html(
        f'<style>{_NO_ROOM}</style><script id="history-script">{_SCRIPT}</script>',
        unsafe_allow_javascript=True,
    )


def switch_page(path: str) -> None:
    """Streamlit's own first clears the query, and so the view of the page that is left."""
    st.switch_page(path, query_params=st.query_params.to_dict())
