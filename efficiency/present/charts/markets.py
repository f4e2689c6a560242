"""Two markets side by side, each with its twins."""

from collections.abc import Sequence
from typing import NamedTuple

from efficiency.analysis.months import Span
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.sentences import percent

_MARKED_RATIO = 1.5


class Side(NamedTuple):
    """``own`` and ``twins`` are shares of flagged stock-months."""

    name: str
    own: float
    twins: float
    stocks: int
    months: Span
    credit: str


def markets_chart(sides: Sequence[Side]) -> Chart:
    bars = (
        ("Real stocks", style.PAPER_ALARM, [each.own for each in sides]),
        ("Their twins (simulated)", style.CHANCE, [each.twins for each in sides]),
    )
    labels = [
        f"<b>{s.name}</b><br>{s.stocks} stocks<br>{s.months[0][:4]} to {s.months[1][:4]}"
        for s in sides
    ]
    traces: list[Spec] = [
        {
            "type": "bar",
            "name": name,
            "x": labels,
            "y": values,
            "text": [percent(value) for value in values],
            "textposition": "outside",
            "textfont": {"size": 15},
            "cliponaxis": False,
            "marker": {"color": color},
            "hoverinfo": "skip",
        }
        for name, color, values in bars
    ]
    source = "Prices: " + "; ".join(each.credit.partition(",")[0] for each in sides)
    drawn = style.figure(
        traces, source, 420, barmode="group", yaxis={"range": [0, 1.08], "visible": False}
    )
    low, high = sorted(sides, key=lambda each: each.own)
    title = f"{high.name} shows a pattern more often than {low.name}"
    if high.own < _MARKED_RATIO * low.own:
        title = " beside ".join(each.name for each in sides)
    subtitle = "The share of stock-months that the paper's test flags in two whole studies."
    if 2 * (high.twins - low.twins) > high.own - low.own:
        subtitle += " Their twins differ too, so much of the gap may be only ticks and pauses."
    rows = style.columns(
        market=[each.name for each in sides],
        stocks=[each.stocks for each in sides],
        first=[each.months[0] for each in sides],
        last=[each.months[1] for each in sides],
        degree=[each.own for each in sides],
        degree_twins=[each.twins for each in sides],
    )
    return Chart(title, subtitle, drawn, rows)
