"""The variance ratio over time."""

from statistics import NormalDist

import numpy as np

from efficiency.analysis.results import StockResult
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.classic_sentences import caution
from efficiency.present.sentences import window_name
from efficiency.runtime.plurals import counted
from efficiency.settings import Settings
from efficiency.verdicts.classic import HORIZONS, LEVEL

_STEPS = 5
_Z = NormalDist().inv_cdf(1 - LEVEL / 2)


def variance_ratio_chart(stock: StockResult, settings: Settings) -> Chart:
    """The band lies around 1, and is each window's own: wild times widen it."""
    place, labels = HORIZONS.index(_STEPS), [window.label for window in stock.windows]
    found = [window.classics for window in stock.windows]
    ratios = np.array([each.ratios[place] if each else np.nan for each in found])
    reach = _Z * np.array([each.errors[place] if each else np.nan for each in found])
    above, below = ratios > 1 + reach, ratios < 1 - reach
    middles = [style.window_middle(label) for label in labels]
    traces: list[Spec] = [
        {
            "type": "bar",
            "name": f"Range of chance ({1 - LEVEL:.0%})",
            **{"x": middles, "base": (1 - reach).tolist(), "y": (2 * reach).tolist()},
            "width": [style.window_width(label) for label in labels],
            "marker": {"color": style.FAINT, "line": {"width": 0}},
            "unselected": {"marker": {"opacity": 1}},
            "hoverinfo": "skip",
        },
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": "Variance ratio",
            **{"x": middles, "y": ratios.tolist(), "line": {"color": style.DATA, "width": 1.8}},
            "marker": {
                "size": np.where(above | below, 10, 5).tolist(),
                "symbol": np.where(above | below, "diamond", "circle").tolist(),
                "opacity": 1,
            },
            "unselected": {"marker": {"opacity": 1}},
            "customdata": [[stock.ticker, label] for label in labels],
            **style.hover(
                [f"{window_name(a)}: {b:.2f}" for a, b in zip(labels, ratios, strict=True)]
            ),
        },
    ]
    steps = counted(_STEPS, settings.cadence.bar)
    drawn = style.figure(
        traces,
        style.source_line(stock.simulated),
        300,
        xaxis=style.time_axis(labels),
        yaxis={"title": {"text": f"Ratio over {steps}"}},
        shapes=[style.level_line("y", 1)],
    )
    tested = counted(len(found) - found.count(None), settings.window)
    return Chart(
        f"Moves clearly ran on in {above.sum():,} of {tested}, and turned back in {below.sum():,}",
        f"The variance of a move over {steps}, against {_STEPS} times that of one. A random walk "
        f"gives 1: above it moves run on, and below it they turn back. {caution(settings.cadence)}",
        drawn,
        style.columns(month=labels, variance_ratio=ratios, low=1 - reach, high=1 + reach),
    )
