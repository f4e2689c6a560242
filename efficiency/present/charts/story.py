"""One stretch of a stock at each stage, for the walk-through of the method."""

import numpy as np

from efficiency.analysis.story import Story
from efficiency.present.charts import style
from efficiency.present.charts.filters import steps_axis
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.sentences import MOVE_WORDS
from efficiency.runtime.arrays import Times

_HEIGHT = 230
_ARROWS = ("triangle-down", "triangle-down-open", "triangle-up-open", "triangle-up")


def price_chart(run: Story) -> Chart:
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "y": run.price.tolist(),
        "line": {"color": style.DATA},
        "hoverinfo": "y",
    }
    return Chart(
        "1. Start with the price",
        f"{len(run.price)} prices of {run.ticker} in a row. In an efficient market, nothing "
        "in this path tells where it goes next.",
        style.figure([line], style.source_line(run.simulated), _HEIGHT, xaxis=_axis(run.times)),
    )


def cleaned_chart(run: Story) -> Chart:
    bars = {
        "type": "bar",
        "y": run.residuals.tolist(),
        "marker": {"color": style.DATA},
        "hoverinfo": "y",
    }
    return Chart(
        "2. Clean each move of what everyone knows",
        "Mornings are wild, storms last, and prices stick and bounce. None of that earns money, so "
        "it is taken out. The dashed lines sort what is left into four equally common sizes.",
        style.figure(
            [bars],
            style.source_line(run.simulated),
            _HEIGHT,
            xaxis=_axis(run.times),
            yaxis={"title": {"text": "Cleaned move"}},
            shapes=[style.level_line("y", float(cut)) for cut in run.cuts],
        ),
    )


def symbols_chart(run: Story, k: int) -> Chart:
    steps = np.flatnonzero(run.symbols >= 0)
    ranks = run.symbols[steps].tolist()
    markers = {
        "type": "scatter",
        "mode": "markers",
        **{"x": steps.tolist(), "y": ranks, "hoverinfo": "skip"},
        "marker": {"symbol": [_ARROWS[rank] for rank in ranks], "size": 9, "color": style.DATA},
    }
    words = list(MOVE_WORDS[4].values())
    block = {
        "type": "rect",
        **{"x0": steps[0] - 0.5, "x1": steps[0] + k - 0.5, "y0": -0.4, "y1": 3.4},
        "line": {"color": style.SECOND, "width": 2},
    }
    return Chart(
        "3. Spell the moves with four symbols",
        f"Now the price is a text in a four-letter alphabet. Any {k} symbols in a row, like the "
        "boxed ones, are a word, called a block.",
        style.figure(
            [markers],
            style.source_line(run.simulated),
            _HEIGHT,
            xaxis=_axis(run.times),
            yaxis={"tickvals": [0, 1, 2, 3], "ticktext": words, "range": [-0.5, 3.5]},
            shapes=[block],
        ),
    )


def _axis(times: Times) -> Spec:
    return steps_axis(times) | {"range": [-1, len(times)]}
