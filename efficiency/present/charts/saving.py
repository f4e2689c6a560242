"""Figures that are saved as images without the network."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import plotly.graph_objects as go
import plotly.io as pio


class Figure(go.Figure):
    """Kaleido would fetch MathJax for each image, though no chart has a formula."""

    def to_image(self, *args: Any, **options: Any) -> Any:
        with _without_mathjax():
            return super().to_image(*args, **options)

    def write_image(self, *args: Any, **options: Any) -> Any:
        with _without_mathjax():
            return super().write_image(*args, **options)


@contextmanager
def _without_mathjax() -> Iterator[None]:
    own = pio.defaults.mathjax
    with TemporaryDirectory() as folder:
        # Plotly passes on another script, but not the wish for none.
        (empty := Path(folder, "empty.js")).touch()
        pio.defaults.mathjax = own or empty.as_uri()
        try:
            yield
        finally:
            pio.defaults.mathjax = own
