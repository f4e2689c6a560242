"""The efficiency rate over time, beside the twins'."""

from bisect import bisect_left
from collections.abc import Sequence
from statistics import fmean

import pandas as pd

from efficiency.analysis.history import median_rate
from efficiency.analysis.over_time import SHORTEST_SIDE, Change, Series, likeliest_steps
from efficiency.analysis.results import StockResult
from efficiency.present.charts import style
from efficiency.present.charts.events import marked
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.notes import rate_text
from efficiency.present.sentences import window_name
from efficiency.serving.catalog import Event
from efficiency.settings import Period


def history_chart(
    stocks: Sequence[StockResult], period: Period, events: Sequence[Event] = ()
) -> Chart:
    """For stocks of which one at least has a verdict. Their twins are drawn if they have any."""
    own = median_rate(window for stock in stocks for window in stock.windows)
    twins = median_rate(window for stock in stocks for window in stock.twin_windows)
    labels = sorted({window.label for stock in stocks for window in stock.windows})
    traces = [_line(own, labels, "These prices", style.DATA, "solid")]
    if twins.labels:
        traces.append(_line(twins, labels, "Simulated look-alikes", style.CHANCE, "dot"))
    layout = {
        "showlegend": True,
        "xaxis": style.time_axis(labels),
        "yaxis": style.rate_axis([*own.values, *twins.values], 5),
        "shapes": [style.level_line("y", 0)],
    }
    simulated = any(stock.simulated for stock in stocks)
    drawn = style.figure(traces, style.source_line(simulated), 340, **marked(layout, events))
    which = "median " * (len(stocks) > 1)

    def rows() -> pd.DataFrame:
        named = {"median_rate": own, "twins_median_rate": twins}
        columns = {name: pd.Series(each.values, each.labels, float) for name, each in named.items()}
        return pd.DataFrame(columns).reset_index(names="month")

    return Chart(
        _finding(own, twins, period),
        f"The {which}efficiency rate. Below 1 raises an alarm. Stretched near 1.",
        drawn,
        rows,
    )


def _finding(rate: Series, twins: Series, period: Period) -> str:
    if len(rate.labels) < 2 * SHORTEST_SIDE:
        return f"Over time: too few {period}s to look for a change"
    for step in likeliest_steps([rate]):
        if step.beyond_luck:
            way = "higher" if step.after > step.before else "lower"
            return (
                f"The efficiency rate is {way} from about {window_name(step.label)}: "
                f"{rate_text(step.after)}, against {rate_text(step.before)} before"
            ) + ". So is the look-alikes'" * _share_it(twins, step)
    _, lowest = min(zip(rate.values, rate.labels, strict=True))
    return f"The efficiency rate is lowest in {window_name(lowest)}"


def _share_it(twins: Series, step: Change) -> bool:
    """Whether they make most of that step too, as when the tick changes."""
    at = bisect_left(twins.labels, step.label)
    before, after = twins.values[:at], twins.values[at:]
    return (
        bool(before and after) and (fmean(after) - fmean(before)) / (step.after - step.before) > 0.5
    )


def _line(series: Series, labels: list[str], name: str, color: str, dash: str) -> Spec:
    heights = dict(zip(series.labels, series.heights, strict=True))
    words = {
        label: f"{name}, {window_name(label)}: {rate_text(value)}"
        for label, value in zip(series.labels, series.values, strict=True)
    }
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "x": [style.window_middle(label) for label in labels],
        "y": [heights.get(label) for label in labels],
        "line": {"color": color, "dash": dash, "width": 1.8},
        "marker": {"size": 6 if len(labels) <= 40 else 3},
        **style.hover([words.get(label, "") for label in labels]),
    }
