"""What a visitor sees while their page waits for others that work on prices."""

from collections.abc import Iterator
from contextlib import contextmanager

from streamlit.delta_generator import DeltaGenerator

from efficiency.ui.host.server import ENGINE

_SECONDS_BETWEEN_TRIES = 0.5
_BUSY = (
    "This server is working for other visitors, and your page will follow by itself. "
    "Saved studies, under Market in the sidebar, open sooner."
)


@contextmanager
def turn(needed: bool, notice: DeltaGenerator) -> Iterator[None]:
    if not needed:
        yield
        return
    while not ENGINE.pages.enter(_SECONDS_BETWEEN_TRIES):
        # Drawing also lets Streamlit end this run, if the visitor has clicked or left.
        notice.info(_BUSY, icon=":material/hourglass_top:")
    try:
        notice.empty()
        yield
    finally:
        ENGINE.pages.leave()
