"""Any size of the table of windows, over time."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from efficiency.analysis.entropy.rates import stretch_rates
from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.pooled_trades import pool_trades, trades_over_time
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.results import Results
from efficiency.analysis.tables import window_table
from efficiency.analysis.verdict import autocorrelations
from efficiency.core.arrays import Floats
from efficiency.core.errors import NotEnoughDataError
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Spec
from efficiency.present.estimates import size_columns, why_not
from efficiency.present.forecast.catching_up import told_share
from efficiency.present.forecast.response import response_over_time
from efficiency.present.labels import heading_of
from efficiency.present.notes import in_words

_RATES = ("rate", "rate3", "rate4")
_GAINS = ("gross_gain", "net_gain")
ENDS = ("value", "low", "high")
_Scale = Callable[[ArrayLike], Floats]
_INTERVAL = "95% interval"


def sizes_in(results: Results) -> pd.DataFrame:
    """The numeric columns of the table of windows, and the lower efficiency ``rate``."""
    numbers = window_table(results, in_words).select_dtypes("number").astype(float)
    return numbers.join(results.windows.reset_index(drop=True).filter(["rate"]))


def size_figure(results: Results, name: str, fee: float = 0.0, plain: bool = False) -> Figure:
    """Late shares and gains are pooled. Else each ticker has a line, or many have their median.

    An efficiency rate's axis is stretched near 1, unless it is to be ``plain``.
    """
    windows = results.windows.reset_index(drop=True)
    if name == Signal.MARKET:
        found = Responses.of(windows, Signal.MARKET)
        if not (size := told_share(found)).known:
            raise NotEnoughDataError(f"There is no {name} to draw. {why_not(size)}")
        return response_over_time([found], results.simulated).figure
    rows, reach = _gains(windows, name, fee) if name in _GAINS else _by_ticker(results, name)
    if rows["value"].isna().all():
        raise NotEnoughDataError(f"There is no {name} to draw: no window has one.")
    if rows["ticker"].nunique() > len(style.SERIES):
        rows, reach = medians(rows, ["month"]), "middle half of the tickers"
    lines = [(own, style.series_look(n)[0]) for n, (_, own) in enumerate(rows.groupby("ticker"))]
    if name in results.twins and len(results.twins):
        twins = medians(results.judged_twins().rename(columns={name: "value"}), ["month"])
        lines.append(
            (twins[["month", "value"]].assign(ticker="Simulated twins (median)"), style.CHANCE)
        )

    scale, layout = size_axis(name, pd.concat(own["value"] for own, _ in lines), plain)
    layout["yaxis"]["title"]["text"] += f"<br>Whiskers: {reach}" if reach else ""
    layout["xaxis"] = style.time_axis(rows["month"].tolist())
    drawn = [_line(own, color, scale) for own, color in lines]
    return style.figure(drawn, style.source_line(results.simulated), 380, **layout)


def size_axis(name: str, heights: ArrayLike, plain: bool) -> tuple[_Scale, Spec]:
    """What puts a size on its axis, and the layout with that axis."""
    if name in _RATES and not plain:
        axis = style.rate_axis(heights, title={"text": f"{heading_of(name)} (stretched near 1)"})
        return stretch_rates, {"yaxis": axis, "shapes": [style.level_line("y", 0)]}
    level = {"shapes": [style.level_line("y", 1)]} if name in _RATES else {}
    return np.asarray, {"yaxis": {"title": {"text": heading_of(name)}}, **level}


def _by_ticker(results: Results, name: str) -> tuple[pd.DataFrame, str]:
    """Each window's ``value``, with the ends of its whiskers and what those are."""
    windows, sizes = results.windows.reset_index(drop=True), sizes_in(results)
    rows = windows[["ticker", "month"]].assign(value=sizes[name])
    if name == "autocorrelation":
        return rows.assign(**size_columns(autocorrelations(windows))), _INTERVAL
    if name == "spread":
        ends = rows.assign(low=sizes[name], high=sizes["spread_ceiling"])
        return ends, "the widest that the prices allow"
    if name in ("success_filtered", "success_raw"):
        low, high = (sizes[name.replace("_", f"_{end}_")] for end in ("low", "high"))
        return rows.assign(low=low, high=high), _INTERVAL
    return rows, ""


def _gains(windows: pd.DataFrame, name: str, fee: float) -> tuple[pd.DataFrame, str]:
    """One ticker's window seldom has enough trades for an interval."""
    pooled = trades_over_time(windows, fee) or {
        str(label): pool_trades(own, fee) for label, own in windows.groupby("month")
    }
    sizes = [each.gross if name == "gross_gain" else each.net for each in pooled.values()]
    rows = {"ticker": "All trades", "month": [*pooled], **size_columns(sizes)}
    return pd.DataFrame(rows), _INTERVAL


def medians(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The median ``value``, within the middle half."""
    shares = zip(ENDS, (0.5, 0.25, 0.75), strict=True)
    found = pd.DataFrame({end: rows.groupby(by)["value"].quantile(at) for end, at in shares})
    return found.reset_index().assign(ticker="Median ticker")


def _line(rows: pd.DataFrame, color: str, scale: _Scale) -> Spec:
    values, *reach = scale(rows.filter(ENDS)).T
    name, labels = style.label(rows["ticker"].iloc[0], 40), rows["month"].tolist()
    hover = [f"{name}, {at}: {value:.5g}" for at, value in zip(labels, rows["value"], strict=True)]
    more = {"marker": {"size": 5}, **style.hover(hover)}
    if reach:
        below, above = (values - reach[0]).tolist(), (reach[1] - values).tolist()
        more["error_y"] = {"array": above, "arrayminus": below, "width": 0, "thickness": 0.8}
    dash = "dot" if color == style.CHANCE else "solid"
    return traces.window_line(labels, values.tolist(), name, color, dash, **more)
