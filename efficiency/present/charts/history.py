"""The market over time."""

from efficiency.analysis.history import RATE, History, history_table
from efficiency.analysis.over_time import SHORTEST_SIDE, Change, Series
from efficiency.analysis.registry import TESTS
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.notes import rate_text
from efficiency.present.sentences import p_value_text, percent, window_name
from efficiency.runtime.plurals import counted
from efficiency.settings import Period


def _look(name: str) -> tuple[str, str, str]:
    return (style.DATA, "circle", "solid") if name == RATE else style.look_of(name)[:3]


def history_chart(history: History, period: Period, simulated: bool) -> Chart:
    labels = sorted({label for each in (*history.shares, history.rate) for label in each.labels})
    traces = [_line(each, labels) for each in (*history.shares, history.rate) if each.labels]
    shapes = [style.level_line("y2", 0, "Bound of chance")]
    shapes[0]["xref"] = "paper"
    if change := history.change:
        start = str(style.window_span(change.label)[0])
        mark = style.level_line("x", start, "The change", _look(change.name)[0])
        shapes.append(mark | {"yref": "paper"})
    drawn = style.figure(
        traces,
        style.source_line(simulated),
        height=420,
        showlegend=True,
        xaxis=style.time_axis(labels, anchor="y2"),
        yaxis={"domain": [0.36, 1], "range": [-0.05, 1.05], "tickformat": ".0%", "dtick": 0.5}
        | {"title": {"text": "Stocks flagged"}},
        yaxis2=style.rate_axis(history.rate.values, 3, domain=[0, 0.28], title={"text": "Rate"}),
        shapes=shapes,
    )
    subtitle = (
        f"By {period}: the share of stocks that each test flags, and below it the median "
        "efficiency rate."
    )
    step, whose = (
        history.step,
        "stocks" if max(history.rate.stocks, default=0) > 1 else f"{period}s",
    )
    if step and step.beyond_luck:
        title = f"A lasting change: {_in_words(step, whose)}"
    elif step:
        title = "The market over time: no lasting change is proven"
        subtitle += (
            f" The largest step could still be a passing spell ({p_value_text(step.p_value)}): "
            f"{_in_words(step, whose)}."
        )
    elif len(labels) < 2 * SHORTEST_SIDE:
        title = f"The market over time: too few {period}s to look for a change"
    else:
        title = "The market over time: nothing changes"
    return Chart(title, subtitle, drawn, lambda: history_table(history))


def _line(series: Series, labels: list[str]) -> Spec:
    color, shape, dash = _look(series.name)
    is_rate = series.name == RATE
    name = "Median rate" if is_rate else TESTS[series.name].label
    heights = style.stretch_rates(series.values).tolist() if is_rate else series.values
    height = dict(zip(series.labels, heights, strict=True))
    words = {
        label: f"{name}, {window_name(label)}: {rate_text(value) if is_rate else percent(value)} "
        f"({counted(stocks, 'stock')})"
        for label, value, stocks in zip(series.labels, series.values, series.stocks, strict=True)
    }
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name if is_rate else f"{name}: {TESTS[series.name].finds}",
        "yaxis": "y2" if is_rate else "y",
        "x": [style.window_middle(label) for label in labels],
        "y": [height.get(label) for label in labels],
        "line": {"color": color, "dash": dash, "width": 1.8},
        "marker": {"symbol": shape, "size": 7 if len(labels) <= 40 else 5},
        **style.hover([words.get(label, "") for label in labels]),
    }


def _in_words(step: Change, whose: str) -> str:
    since = f"from about {window_name(step.label)} on"
    if step.name == RATE:
        after, before = rate_text(step.after), rate_text(step.before)
        return f"{since}, the median rate is {after}, against {before} before"
    return (
        f"{since}, the {TESTS[step.name].label.lower()} flags {percent(step.after)} of "
        f"the {whose}, against {percent(step.before)} before"
    )
