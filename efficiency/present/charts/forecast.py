"""The forecaster's bets, and the lag test's map."""

import math
from collections.abc import Sequence
from dataclasses import replace

from efficiency.analysis.leads import Lead
from efficiency.analysis.panel import Panel
from efficiency.analysis.pooled_bets import Estimate, Pooled
from efficiency.analysis.registry import LAG
from efficiency.analysis.tables import panel_table
from efficiency.data.simulated import Spell
from efficiency.present.charts import style
from efficiency.present.charts.companies import NO_NAMES, Names
from efficiency.present.charts.market import verdict_map
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.forecast_sentences import lag_finding
from efficiency.present.page_tables import bet_table
from efficiency.present.payoff import bets_finding, spread_origin, spread_size
from efficiency.runtime.plurals import counted
from efficiency.settings import Period

_HEIGHT = 330
_MORE_THAN_BARELY = 0.52


def hit_chart(own: Sequence[Pooled], twins: Sequence[Pooled], simulated: bool) -> Chart:
    """One ``Pooled`` for each wait, of the stocks and of their twins."""
    lines = (
        ("Efficient twins (simulated)", twins, style.CHANCE, "circle-open", "dot"),
        ("These prices", own, style.DATA, "circle", "solid"),
    )
    traces: list[Spec] = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "line": {"color": color, "dash": dash, "width": 2.5},
            "marker": {"symbol": shape, "size": 9},
            **_points([each.hit for each in pooled], color),
            **style.hover(
                [
                    f"{name}: {p.hit.value:.1%} of {p.bets:,} bets "
                    f"({p.hit.low:.1%} to {p.hit.high:.1%})"
                    for p in pooled
                ]
            ),
        }
        for name, pooled, color, shape, dash in lines
    ]
    drawn = style.figure(
        traces,
        style.source_line(simulated),
        _HEIGHT,
        xaxis=_wait_axis(own),
        yaxis={"tickformat": ".1~%", "title": {"text": "Guessed right"}, "nticks": 6},
        shapes=[style.level_line("y", 0.5, "A coin toss")],
    )
    return Chart(
        _hit_finding(own, twins),
        "A forecaster that sees only the past bets up or down, at once or after the price has "
        "changed a few more times. Prices zigzag between buyers and sellers, which is easy to "
        "guess even in simulated twins whose true value nobody could predict. Twins lack some "
        "habits of real trading, so a small gap is no verdict. Whiskers are 95% intervals.",
        drawn,
        lambda: bet_table(stocks=own, twins=twins),
    )


def _hit_finding(own: Sequence[Pooled], twins: Sequence[Pooled]) -> str:
    now, twin = own[0].hit, twins[0].hit
    if not now.low > 0.5:
        return f"Not clearly: {now.value:.1%} of guesses are right, and a coin gets 50%"
    said = f"{'Yes,' if now.value >= _MORE_THAN_BARELY else 'Barely:'} {now.value:.1%} of the time"
    if math.isnan(twin.value):
        return said
    if now.value >= _MORE_THAN_BARELY and twin.value - 0.5 > (now.value - 0.5) / 2:
        said = f"Yes, but mostly the zigzag: {now.value:.1%} of the time"
    said += f", against {twin.value:.1%} for efficient twins"
    if later := next((each for each in own[2:] if each.bets), None):
        said += f". After {counted(later.wait, 'more change')} of price, {later.hit.value:.1%}"
    return said


def lag_chart(
    panel: Panel,
    leads: Sequence[Lead],
    period: Period,
    truth: Sequence[Spell] = (),
    names: Names = NO_NAMES,
) -> Chart:
    """The lag test's map, with each stock's clearest leader. ``leads`` must be of its months."""
    found = sorted(
        (each for each in leads if each.result.rejected), key=lambda each: each.result.statistic
    )
    leaders = {each.follower: each.leader for each in found if each.follower in panel.tickers}
    drawn = verdict_map(panel, LAG.name, period, truth, leaders, names)
    beside = (
        " On the right is the one that it follows most clearly, over all these months. Two can "
        "follow each other, and all months together can show what no tile does."
    )
    return replace(
        drawn,
        rows=lambda: panel_table(panel).assign(leader=lambda rows: rows["ticker"].map(leaders)),
        title=lag_finding(panel, period, len(leaders)) or drawn.title,
        subtitle=drawn.subtitle + beside * bool(leaders),
    )


def gain_chart(own: Sequence[Pooled], simulated: bool) -> Chart:
    spread = own[0].spread.value
    bars: Spec = {
        "type": "bar",
        "name": "Gain per bet",
        "width": 0.5,
        "marker": {"color": style.DATA},
        **_points([each.gain for each in own], style.CHANCE),
        **style.hover(
            [f"{p.gain.value:+z.2f} bp ({p.gain.low:z.2f} to {p.gain.high:z.2f})" for p in own]
        ),
    }
    ends = [end for each in own if each.bets for end in (each.gain.low, each.gain.high)]
    ends += [0.0] if math.isnan(spread) else [0.0, spread]
    room = (max(ends) - min(ends)) / 10
    name = f"Cost: a spread of {spread_size(own[0].spread)} bp"
    cost = style.level_line("y", spread, name, style.SECOND)
    cost["line"] |= {"dash": "solid", "width": 3}
    drawn = style.figure(
        [bars],
        style.source_line(simulated),
        _HEIGHT,
        showlegend=True,
        xaxis=_wait_axis(own),
        yaxis={"ticksuffix": " bp", "range": [min(ends) - room, max(ends) + room], "nticks": 6},
        shapes=[] if math.isnan(spread) else [cost],
    )
    return Chart(
        bets_finding(own),
        "Buying and selling again costs the spread, the gap between buyers' and sellers' prices. "
        f"{spread_origin(own[0].spread)} Fees come on top. A basis point (bp) is 1 in every 10,000 "
        "at stake.",
        drawn,
        lambda: bet_table(stocks=own),
    )


def _points(estimates: Sequence[Estimate], color: str) -> Spec:
    return {
        "x": list(range(len(estimates))),
        "y": [each.value for each in estimates],
        "error_y": {
            "array": [each.high - each.value for each in estimates],
            "arrayminus": [each.value - each.low for each in estimates],
            "color": color,
            "width": 3,
        },
    }


def _wait_axis(pooled: Sequence[Pooled]) -> Spec:
    return {
        "tickvals": list(range(len(pooled))),
        "ticktext": [str(each.wait or "No wait") for each in pooled],
        "range": [-0.4, len(pooled) - 0.6],
        "title": {"text": "Changes of price waited before the bet"},
    }
