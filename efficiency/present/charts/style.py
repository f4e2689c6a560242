"""What all charts share. A colour means the same everywhere, and reads on light and on dark."""

import html
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from efficiency.analysis.entropy.rates import stretch_rates
from efficiency.analysis.hypotheses import PAPER
from efficiency.analysis.months import window_span
from efficiency.present.charts.saving import Figure

Spec = dict[str, Any]

DATA = "#2F80C8"
SECOND = "#11A08A"
CHANCE = "#8A929E"
FAINT = "rgba(138,146,158,0.35)"
SHADE = "rgba(138,146,158,0.16)"
# See-through, so that it recedes behind every alarm on a dark page as on a light one.
NO_ALARM = "rgba(125,155,185,0.45)"
PAPER_ALARM = "#E8821E"
PAPER_ALARM_SHADES = ("#F6C177", "#EE9432", "#E8380D")
ALARM = "#7B45C9"
TRUTH = "#3FA33F"
# For stocks and sectors. None is an alarm's colour, and each comes with a shape of its own.
SERIES = (DATA, SECOND, "#D45FA0", "#B89B12", "#4FB8E6", "#9A6B45", "#6FAF2F", "#6C7686")
SHAPES = ("circle", "square", "diamond", "triangle-up", "x", "star", "triangle-down", "cross")
ALPHABET_STYLE = {3: (SECOND, "triangle-up", "dot"), 4: (DATA, "circle", "solid")}

QUOTED = "Quoted from the paper"
LEAST_BY_CHANCE = "The least that chance gives"
MARGIN = {"l": 4, "r": 8, "t": 32, "b": 4}
CONFIG = {
    "displayModeBar": True,
    "displaylogo": False,
    "modeBarButtons": [["toImage"]],
    "toImageButtonOptions": {"format": "svg"},
    "scrollZoom": False,
    "responsive": True,
}
LABEL_LENGTH, _CREDIT_LENGTH = 14, 44
_RATE_TICKS = (0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.998, 1, 1.002, 1.005, 1.01, 1.02, 1.05)
_DAY_IN_MILLISECONDS = 86_400_000


@dataclass(frozen=True)
class Chart:
    """The title states the finding, and the subtitle defines the measure. Both are plain text.

    ``rows`` gives what is drawn as a table. It is None only for a provider's prices or single
    moves, which may not be passed on.
    """

    title: str
    subtitle: str
    figure: go.Figure
    rows: Callable[[], pd.DataFrame] | None


def columns(**named: Any) -> Callable[[], pd.DataFrame]:
    """A chart's ``rows`` from their columns. A single value stands in every row."""
    return lambda: pd.DataFrame(named)


def alarm_color(test: str) -> str:
    """The verdict has one, whichever of its guesses are tried."""
    return PAPER_ALARM if test == PAPER.name else ALARM


def series_look(place: int) -> tuple[str, str]:
    """A colour and a marker."""
    return SERIES[place % len(SERIES)], SHAPES[place % len(SHAPES)]


def source_line(simulated: bool) -> str:
    """A file may hold simulated prices that were saved, so it is never called real."""
    return "Simulated prices" if simulated else "Your prices"


def credit(chart: Chart, line: str) -> Chart:
    """Put a study's credit in place of "Your prices". What is simulated or quoted stays so."""
    title = chart.figure.layout.title if line else None
    if title is not None and title.text == source_line(simulated=False):
        title.text = text(short_credit(line))
    return chart


def short_credit(line: str) -> str:
    """One that would not fit a phone ends at its first comma, or else is cut."""
    if len(line) > _CREDIT_LENGTH:
        line = line.partition(",")[0]
    return line if len(line) <= _CREDIT_LENGTH else line[: _CREDIT_LENGTH - 1] + "…"


def figure(traces: list[Spec], source: str, height: int, **layout: Any) -> go.Figure:
    """The source line is part of the figure, so that it travels with a saved image.

    A trace is in the legend if it has a name, and answers the pointer if it has a text for that.
    """
    for trace in traces:
        trace.setdefault("showlegend", bool(trace.get("name")))
        if "hovertemplate" not in trace:
            trace.setdefault("hoverinfo", "skip")
    for name in {"xaxis", "yaxis", *(key for key in layout if key[1:5] == "axis")}:
        # Without zooming, a finger on a chart still scrolls the page.
        layout[name] = {"fixedrange": True, "automargin": True, "zeroline": False} | layout.get(
            name, {}
        )
    shared = {
        "template": {},
        "height": height,
        "showlegend": True,
        "dragmode": False,
        "hovermode": "closest",
        "margin": MARGIN,
        "title": {
            "text": source,
            "font": {"size": 12, "color": CHANCE, "weight": 400},
            **{"x": 0, "xref": "container", "xanchor": "left", "pad": {"l": 2, "t": 8}},
            **{"y": 1, "yref": "container", "yanchor": "top"},
        },
        "legend": {
            "orientation": "h",
            "itemclick": False,
            "itemdoubleclick": False,
            "traceorder": "normal",
            **{"x": 0, "xref": "container", "y": 0, "yref": "container", "yanchor": "bottom"},
        },
    }
    return Figure({"data": traces, "layout": shared | layout})


def text(value: str) -> str:
    """Users' text, which Plotly would otherwise read as markup or as a formula."""
    return html.escape(value, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def label(value: str, length: int = LABEL_LENGTH) -> str:
    """Users' text, short enough for an axis on a phone."""
    return text(value if len(value) <= length else value[: length - 1] + "…")


def hover(lines: list[str]) -> Spec:
    return {"hovertext": lines, "hoverinfo": "text"}


def rows_axis(labels: list[str], **more: Any) -> Spec:
    """Rows 0, 1, … from the top. Positions, not categories: a ticker may look like a number."""
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": labels,
        "range": [len(labels) - 0.5, -0.5],
        "showgrid": False,
        **more,
    }


def level_line(
    axis: str, at: float | str, name: str = "", color: str = CHANCE, **more: Any
) -> Spec:
    """A dashed line across the plot at ``axis`` = ``at``, with a legend entry if it is named."""
    across = "y" if axis[0] == "x" else "x"
    return {
        "type": "line",
        **{f"{axis[0]}ref": axis, f"{axis[0]}0": at, f"{axis[0]}1": at},
        **{f"{across}ref": f"{across} domain", f"{across}0": 0, f"{across}1": 1},
        "line": {"color": color, "width": 1.5, "dash": "dash"},
        "name": name,
        "showlegend": bool(name),
        **more,
    }


def row_note(text: str, row: float) -> Spec:
    """A word to the right of that row."""
    place = {"x": 1, "xref": "x domain", "xanchor": "left", "y": row}
    return {"text": text, **place, "showarrow": False, "font": {"size": 11}}


def panel_heading(markup: str, left: float, top: float) -> Spec:
    """The heading of one of a figure's panels, whose corner is given in shares of the figure."""
    return (
        {"text": markup, "showarrow": False, "align": "left", "font": {"size": 13}}
        | {"xref": "paper", "x": left, "xanchor": "left"}
        | {"yref": "paper", "y": top, "yanchor": "top"}
    )


def rate_axis(rates: ArrayLike, most_ticks: int = 9, **more: Any) -> Spec:
    stretched = stretch_rates(rates)
    known = np.r_[stretched[~np.isnan(stretched)], -0.9, 0.9]
    low, high = known.min() - 0.3, known.max() + 0.3
    ticks = [tick for tick in _RATE_TICKS if low <= stretch_rates(tick) <= high]
    every = -(-len(ticks) // most_ticks)
    ticks = ticks[ticks.index(1) % every :: every]
    return {
        "range": [float(low), float(high)],
        "tickvals": stretch_rates(ticks).tolist(),
        "ticktext": [f"{tick:g}" for tick in ticks],
        "tickangle": 0,
        **more,
    }


def window_middle(window: str) -> str:
    first, after = window_span(window)
    middle = np.datetime64(first, "h") + np.timedelta64(12 * (after - first).days, "h")
    return f"{middle}:00".replace("T", " ")


def window_width(window: str) -> int:
    """In milliseconds, as bars on a date axis want it."""
    first, after = window_span(window)
    return (after - first).days * _DAY_IN_MILLISECONDS


def time_axis(windows: list[str], **more: Any) -> Spec:
    """Dates, so that Plotly thins the labels to the width of the screen."""
    first, after = window_span(min(windows))[0], window_span(max(windows))[1]
    days = (after - first).days
    axis: Spec = {"type": "date", "range": [str(first), str(after)], "showgrid": False}
    if days > 1200:
        years = next((n for n in (1, 2, 5, 10, 20, 50) if 2200 * n >= days), 100)
        axis |= {"tickformat": "%Y", "dtick": f"M{12 * years}"}
    elif days >= 28:
        axis |= {"tickformat": "%b\n%Y", "ticklabelmode": "period"}
        axis |= {"dtick": "M1"} if days < 200 else {}
    return axis | {"tickangle": 0} | more
