"""On a host of known memory, only a few pages work on prices at once.

Each holds its results while it waits for the pool, so a crowd of them would pass any limit.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from streamlit.delta_generator import DeltaGenerator

from efficiency.ui.host.server import HOSTING

# One more than the pool has workers, so that a page can be drawn while the others compute.
_FREE = threading.Semaphore(HOSTING.workers + 1) if HOSTING.workers else None
_SECONDS_BETWEEN_TRIES = 0.5
_BUSY = (
    "This server is working for other visitors, and your page will follow by itself. "
    "Saved studies, under Market in the sidebar, open sooner."
)


@contextmanager
def turn(needed: bool, notice: DeltaGenerator) -> Iterator[None]:
    if not (needed and _FREE):
        yield
        return
    while not _FREE.acquire(timeout=_SECONDS_BETWEEN_TRIES):
        # Drawing also lets Streamlit end this run, if the visitor has clicked or left.
        notice.info(_BUSY, icon=":material/hourglass_top:")
    try:
        notice.empty()
        yield
    finally:
        _FREE.release()
