"""Rolled windows as a figure with its band, as a table, and in words."""

import numpy as np
import pandas as pd

from efficiency.analysis.hypotheses import OVERALL
from efficiency.analysis.results import Results, Rolled
from efficiency.core.errors import NotEnoughDataError, NotInStudyError
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.labels import heading_of
from efficiency.present.notes import listed, rate_text
from efficiency.present.over_time import ENDS, medians, size_axis
from efficiency.present.sentences import number, window_name

ROLLED_SIZES = ("autocorrelation", "rate", "rate3", "rate4")


def overlap(rolled: Rolled) -> str:
    """What rolled windows are, and why they are not counted."""
    return (
        f"Windows of {rolled.window.duration} move on by {rolled.step.duration}, and only full "
        "ones are shown. They share their prices, so every count and finding is of windows that "
        "do not overlap."
    )


def too_short(results: Results, rolled: Rolled) -> str:
    """Which tickers have no rolled window. It is empty if all have."""
    present = set(rolled.rows["ticker"])
    if not (lacking := [ticker for ticker in results.tickers if ticker not in present]):
        return ""
    return (
        f"The prices of {listed(lacking)} fill no whole window of {rolled.window.duration} in the "
        "months chosen, so there is none to roll."
    )


def rolling_chart(results: Results, name: str, plain: bool = False) -> Chart:
    """One of ``ROLLED_SIZES`` at each window's last day. Many tickers have their median."""
    rolled = results.rolled
    assert rolled is not None
    rows, is_rate = _sizes(results, rolled, name), name != "autocorrelation"
    band = "What chance gives" if is_rate else "95% interval"
    if rows["ticker"].nunique() > len(style.SERIES):
        rows, band = medians(rows, ["month", "end"]), "Middle half of the tickers"
    heights = rows.filter([*ENDS, "twins_rate"])
    scale, layout = size_axis(name, heights, plain)
    hovers = [
        f"{style.label(ticker, 40)}, {window_name(window)}: "
        + ("" if np.isnan(value) else rate_text(value) if is_rate else number(value, 3))
        for ticker, window, value in zip(rows["ticker"], rows["month"], rows["value"], strict=True)
    ]
    days, drawn = rows["end"].dt.strftime("%Y-%m-%d"), list[Spec]()
    rows = rows.assign(hover=hovers, day=days, **heights.apply(scale))
    for place, (_, own) in enumerate(rows.groupby("ticker", sort=False)):
        drawn += _lines(own, place, band)
    if not is_rate and OVERALL.column in rows and len(flagged := rows[OVERALL.rejects(rows)]):
        marker = {"color": style.ALARM, "symbol": "diamond", "size": 5 if len(rows) > 60 else 9}
        x, y = [*flagged["day"]], [*flagged["value"]]
        drawn.append(traces.scatter("markers", name="Inefficient", x=x, y=y, marker=marker))
    layout["xaxis"] = {
        "type": "date",
        "showgrid": False,
        "title": {"text": "The window's last day"},
    }
    layout.setdefault("shapes", [style.level_line("y", 0)])
    figure = style.figure(drawn, style.source_line(results.simulated), 340, **layout)
    meaning = "The share of a move that carries into the next, with its 95% interval."
    if is_rate:
        meaning = (
            "Below 1 the paper's test flags the prices, as ticks and stale prices can make it."
        )
    whose = results.tickers[0] if len(results.tickers) == 1 else "these tickers"
    title = f"The {heading_of(name).lower()} of {whose}, over {rolled.window.duration} at a time"
    return Chart(title, f"{meaning} {overlap(rolled)}", figure, rolled.rows.copy)


def _sizes(results: Results, rolled: Rolled, name: str) -> pd.DataFrame:
    """The rows with that size as ``value``, and the ``low`` and ``high`` of its band."""
    rows = rolled.rows
    if rows.empty:
        raise NotEnoughDataError(too_short(results, rolled))
    if name not in rows:
        raise NotInStudyError(
            "A saved study holds no prices, so it cannot roll the efficiency rate."
        )
    if rows[name].isna().all():
        raise NotEnoughDataError("No rolled window has enough price moves. Choose a longer one.")
    if name == "autocorrelation":
        ends = {end: rows[f"{name}_{end}"] for end in ("low", "high")}
        return rows.drop(columns="twins_rate", errors="ignore").assign(value=rows[name], **ends)
    return rows.assign(value=rows[name], low=1.0, high=rows["chance_rate"])


def _lines(rows: pd.DataFrame, place: int, band: str) -> list[Spec]:
    """One ticker's band and line, and its twins' line."""
    color, days, once = style.series_look(place)[0], [*rows["day"]], {"showlegend": not place}
    line = traces.scatter(
        "lines" if len(rows) > 60 else "lines+markers",
        name=style.label(rows["ticker"].iloc[0], 40),
        x=days,
        y=[*rows["value"]],
        line={"color": color, "width": 1.8},
        marker={"size": 4},
        **style.hover([*rows["hover"]]),
    )
    lows = rows["low"].where(rows["value"].notna())
    drawn = [traces.band(days, lows, rows["high"], color, name=band, **once), line]
    if "twins_rate" in rows:
        twins = {
            "x": days,
            "y": [*rows["twins_rate"]],
            "line": {"color": style.CHANCE, "dash": "dot"},
        }
        drawn.append(traces.scatter("lines", name="Simulated twins (median)", **twins, **once))
    return drawn
