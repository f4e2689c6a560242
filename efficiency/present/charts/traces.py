"""The kinds of traces and shapes that several charts draw."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from efficiency.analysis.entropy.rates import stretch_rates
from efficiency.present.charts import style
from efficiency.present.charts.style import Spec


def scatter(mode: str = "lines+markers", **more: Any) -> Spec:
    return {"type": "scatter", "mode": mode, **more}


def bars(color: str | list[str], **more: Any) -> Spec:
    return {"type": "bar", "marker": {"color": color}, **more}


def row_bars(lengths: Sequence[float], color: str | list[str], **more: Any) -> Spec:
    """A bar in each row of the chart."""
    return bars(color, orientation="h", x=lengths, y=[*range(len(lengths))]) | more


def band(places: ArrayLike, lows: ArrayLike, highs: ArrayLike, color: str, **more: Any) -> Spec:
    """An outline for each unbroken run, since a fill would reach across a gap."""
    rows = pd.DataFrame({"x": places, "low": lows, "high": highs})
    gaps, x, y = rows.isna().any(axis=1), list[Any](), list[Any]()
    for _, run in rows[~gaps].groupby(gaps.cumsum()):
        x += [*run["x"], *run["x"][::-1], None]
        y += [*run["low"], *run["high"][::-1], None]
    tint = "rgba({},{},{},0.2)".format(*bytes.fromhex(color[1:]))
    line = {"color": tint, "width": 1}
    return scatter("lines", x=x, y=y, fill="toself", fillcolor=tint, line=line, **more)


def window_line(
    labels: Sequence[str], values: list[Any], name: str, color: str, dash: str, **more: Any
) -> Spec:
    """A line with a marker in the middle of each window."""
    times, line = [*map(style.window_middle, labels)], {"color": color, "dash": dash, "width": 1.8}
    return scatter(name=name, x=times, y=values, line=line, **more)


def window_bars(
    labels: Sequence[str], heights: list[Any], width: float, color: str, **more: Any
) -> Spec:
    """A bar for each window, which fills that share of its ``width``."""
    times = [*map(style.window_middle, labels)]
    widths = [round(width * style.window_width(label)) for label in labels]
    return bars(color, x=times, y=heights, width=widths, **more)


def rates_in_rows(alphabet: int, rates: ArrayLike, mode: str, hover: list[str]) -> Spec:
    """One alphabet's efficiency rates on the stretched scale, one in each row of the chart."""
    color, shape, dash = style.ALPHABET_STYLE[alphabet]
    return scatter(
        mode,
        name=f"{alphabet} symbols",
        x=stretch_rates(rates).tolist(),
        y=[*range(len(hover))],
        line={"color": color, "dash": dash},
        marker={"color": color, "symbol": shape, "size": 10},
        **style.hover(hover),
    )


def clickable(tickers: Iterable[str], labels: Iterable[str], hover: list[str]) -> Spec:
    """What makes a trace's points report their ticker and window when they are clicked."""
    places = [[*place] for place in zip(tickers, labels, strict=True)]
    return {"unselected": {"marker": {"opacity": 1}}, "customdata": places, **style.hover(hover)}


def shade(start: float | str, end: float | str, yref: str, **more: Any) -> Spec:
    """A band behind the data, between two places on the x axis."""
    place = {"x0": start, "x1": end, "yref": yref, "y0": 0, "y1": 1, "layer": "below"}
    return {"type": "rect", **place, "fillcolor": style.SHADE, "line": {"width": 0}, **more}


def solid_line(at: float, name: str) -> Spec:
    """A second mark on the x axis, beside a dashed ``style.level_line``."""
    return style.level_line("x", at, name, line={"color": style.SECOND, "width": 1.5})
