"""Rolled windows as a figure with its band, as a table, and in words."""

import numpy as np
import pandas as pd

from efficiency.analysis.entropy.rates import stretch_rates
from efficiency.analysis.hypotheses import OVERALL
from efficiency.analysis.results import Results, Rolled
from efficiency.core.errors import NotEnoughDataError, NotInStudyError
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.labels import column_headings
from efficiency.present.notes import listed, rate_text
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
    rows, label = _sizes(results, rolled, name), column_headings([name])[name]["label"]
    is_rate = name != "autocorrelation"
    band = "What chance gives" if is_rate else "95% interval"
    if rows["ticker"].nunique() > len(style.SERIES):
        ends = {"value": 0.5, "low": 0.25, "high": 0.75}
        by_start = rows.groupby(["month", "end"])["value"]
        rows = pd.DataFrame({end: by_start.quantile(share) for end, share in ends.items()})
        rows, band = rows.reset_index().assign(ticker="Median ticker"), "Middle half of the tickers"
    stretched, drawn = is_rate and not plain, list[Spec]()
    heights = rows.filter(["value", "low", "high", "twins_rate"])
    axis = style.rate_axis(heights) if stretched else {}
    hovers = [
        f"{style.label(ticker, 40)}, {window_name(window)}: "
        + ("" if np.isnan(value) else rate_text(value) if is_rate else number(value, 3))
        for ticker, window, value in zip(rows["ticker"], rows["month"], rows["value"], strict=True)
    ]
    rows = rows.assign(hover=hovers, **(heights.apply(stretch_rates) if stretched else {}))
    for place, (_, own) in enumerate(rows.groupby("ticker", sort=False)):
        drawn += band_and_line(own, place, band)
    if not is_rate and OVERALL.column in rows and len(flagged := rows[OVERALL.rejects(rows)]):
        marker = {"color": style.ALARM, "symbol": "diamond", "size": 5 if len(rows) > 60 else 9}
        places = {"x": flagged["end"].dt.strftime("%Y-%m-%d").tolist(), "y": [*flagged["value"]]}
        drawn.append(
            traces.scatter("markers", name="Inefficient", marker=marker, hoverinfo="skip", **places)
        )
    figure = style.figure(
        drawn,
        style.source_line(results.simulated),
        340,
        showlegend=True,
        xaxis={"type": "date", "showgrid": False, "title": {"text": "The window's last day"}},
        yaxis=axis | {"title": {"text": label + (" (stretched near 1)" if stretched else "")}},
        shapes=[style.level_line("y", 1 if is_rate and plain else 0)],
    )
    meaning = "The share of a move that carries into the next, with its 95% interval."
    if is_rate:
        meaning = (
            "Below 1 the paper's test flags the prices, as ticks and stale prices can make it."
        )
    whose = results.tickers[0] if len(results.tickers) == 1 else "these tickers"
    title = f"The {label.lower()} of {whose}, over {rolled.window.duration} at a time"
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


def band_and_line(rows: pd.DataFrame, place: int, band: str) -> list[Spec]:
    """One ticker's band and line, and its twins' line."""
    color, days = style.series_look(place)[0], rows["end"].dt.strftime("%Y-%m-%d").to_numpy()
    values, known = rows["value"].to_numpy(), rows["value"].notna().to_numpy()
    # An outline for each unbroken run, since a fill would reach across a gap.
    x, y = list[str | None](), list[float | None]()
    for _, run in rows.assign(day=days)[known].groupby(np.cumsum(~known)[known]):
        x += [*run["day"], *run["day"][::-1], None]
        y += [*run["low"], *run["high"][::-1], None]
    shade = "rgba({},{},{},0.2)".format(*bytes.fromhex(color[1:]))
    outline = {"fill": "toself", "fillcolor": shade, "line": {"color": shade}, "hoverinfo": "skip"}
    once = {"showlegend": not place}
    line = {"line": {"color": color, "width": 1.8}, "marker": {"size": 4}}
    line |= style.hover(rows["hover"].tolist())
    mode, name = (
        "lines" if len(rows) > 60 else "lines+markers",
        style.label(rows["ticker"].iloc[0], 40),
    )
    drawn = [
        traces.scatter("lines", name=band, x=x, y=y, **outline, **once),
        traces.scatter(mode, name=name, x=days.tolist(), y=values.tolist(), **line),
    ]
    if "twins_rate" in rows:
        dotted = {"line": {"color": style.CHANCE, "dash": "dot"}, "hoverinfo": "skip", **once}
        twins = {"x": days.tolist(), "y": rows["twins_rate"].tolist()}
        drawn.append(traces.scatter("lines", name="Simulated twins (median)", **twins, **dotted))
    return drawn
