"""Two markets side by side, each with its twins."""

from collections.abc import Mapping

from efficiency.present.charts import style
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.sentences import percent
from efficiency.present.twin_sentences import TwinShares

_MARKED_RATIO = 1.5


def markets_chart(shares: Mapping[str, TwinShares], scope: str, source: str) -> Chart:
    """``scope`` says which stocks and years these are, and ``source`` whose prices."""
    bars = (
        ("Real stocks", style.PAPER_ALARM, [each.own for each in shares.values()]),
        ("Their twins (simulated)", style.CHANCE, [each.twins for each in shares.values()]),
    )
    traces: list[Spec] = [
        {
            "type": "bar",
            "name": name,
            "x": list(shares),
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
    drawn = style.figure(
        traces, source, 380, barmode="group", yaxis={"range": [0, 1.08], "visible": False}
    )
    (more, high), (less, low) = sorted(shares.items(), key=lambda each: -each[1].own)
    title = f"{more} shows a pattern more often than {less}"
    if high.own < _MARKED_RATIO * low.own:
        title = f"{more} beside {less}"
    subtitle = f"Months that the paper's test flags, of {scope}."
    if 2 * (high.twins - low.twins) > high.own - low.own:
        subtitle += " Their twins differ too, so much of the gap may be only ticks and pauses."
    return Chart(title, subtitle, drawn)
