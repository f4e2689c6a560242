"""Charts of all chosen stocks at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from efficiency.analysis.alarms import Agreement, Alarm, Alarms, Lens
from efficiency.analysis.results import StockResult
from efficiency.data.simulated import Spell
from efficiency.entropy.symbols import ALPHABETS
from efficiency.present import sentences
from efficiency.present.charts import companies, style
from efficiency.present.charts.companies import NO_NAMES, Names
from efficiency.present.charts.style import Chart, Spec
from efficiency.runtime.plurals import counted
from efficiency.settings import Period


class _Tile(NamedTuple):
    """A kind of tile. Height and hatching repeat what the colour says."""

    name: str
    color: str
    height: float
    hatch: str = ""


_TALL, _FLAT, _SLIVER = 0.84, 0.36, 0.08
_FAR_BELOW = 0.995
_PALE, _MEDIUM, _, _DEEP = style.PAPER_ALARM_SHADES
_UNJUDGED = _Tile("No verdict", style.CHANCE, _SLIVER)
_EFFICIENT = _Tile("Efficient", style.NO_ALARM, _FLAT)
_INEFFICIENT = _Tile("Inefficient", _MEDIUM, _TALL)
_VERY_INEFFICIENT = _Tile(f"Strongly: rate below {_FAR_BELOW}", _DEEP, _TALL)
_NO_EVIDENCE = _Tile("No evidence", style.NO_ALARM, _FLAT)
_PREDICTABLE = _Tile("Predictable", style.DIRECTION_ALARM, _TALL)
_LAGS = _Tile("Follows late", style.LAG_ALARM, _TALL)
_ONE_TEST = _Tile("One test only", _PALE, _TALL, "x")
_BY_AGREEMENT = {
    Agreement.NEITHER: _Tile(Agreement.NEITHER, style.NO_ALARM, _FLAT),
    Agreement.PAPER_ONLY: _ONE_TEST,
    Agreement.DIRECTION_ONLY: _ONE_TEST,
    Agreement.BOTH: _Tile(Agreement.BOTH, style.DIRECTION_ALARM, _TALL),
    Agreement.UNKNOWN: _Tile(Agreement.UNKNOWN, style.CHANCE, _SLIVER),
}
# In the legend's order. A map with more than four kinds cannot be read at a glance.
_KINDS = {
    Lens.PAPER: (_EFFICIENT, _INEFFICIENT, _VERY_INEFFICIENT, _UNJUDGED),
    Lens.DIRECTION: (_NO_EVIDENCE, _PREDICTABLE, _UNJUDGED),
    Lens.LAG: (_NO_EVIDENCE, _LAGS, _UNJUDGED),
    Lens.BOTH: tuple(dict.fromkeys(_BY_AGREEMENT.values())),
}
_EXPLANATION = {
    Lens.PAPER: "Tall tiles have an efficiency rate below 1: less random than chance allows.",
    Lens.DIRECTION: "In tall tiles, past moves helped to tell whether the next was up or down.",
    Lens.LAG: "In tall tiles, the stock made the other stocks' moves after they did.",
    Lens.BOTH: "Cross-hatched tiles are flagged by one test and not by the other.",
}


def _tile(alarm: Alarm, lens: Lens) -> _Tile:
    if lens is Lens.BOTH:
        return _BY_AGREEMENT[alarm.agreement]
    flagged = getattr(alarm, lens)
    if flagged is None:
        return _UNJUDGED
    if flagged and lens is Lens.PAPER and (alarm.window.rate or 0) < _FAR_BELOW:
        return _VERY_INEFFICIENT
    quiet, loud, *_ = _KINDS[lens]
    return loud if flagged else quiet


def _legend(kind: _Tile, members: Sequence[Alarm]) -> str:
    """An alarm that was put down to luck is drawn flat, and is not thereby efficient."""
    discounted = kind is _EFFICIENT and any((alarm.window.rate or 0) < 1 for alarm in members)
    return "Efficient, or could be luck" if discounted else str(kind.name)


def describe(alarm: Alarm, names: Names = NO_NAMES) -> str:
    """What hovering over a window shows."""
    rate = "" if alarm.window.rate is None else f" (rate {alarm.window.rate:.4f})"
    stock = style.text(companies.in_full(alarm.ticker, names))
    return (
        f"<b>{stock}, {sentences.window_name(alarm.window.label)}</b><br>"
        f"Paper's test: {sentences.paper_verdict(alarm)}{rate}<br>"
        f"Direction test: {sentences.direction_verdict(alarm)}"
        + f"<br>Lag test: {sentences.lag_verdict(alarm)}"
        * bool(alarm.lag_test)
    )


def verdict_map(
    alarms: Alarms,
    lens: Lens,
    period: Period,
    spells: Sequence[Spell] = (),
    leaders: Mapping[str, str] | None = None,
    names: Names = NO_NAMES,
) -> Chart:
    """Tiles are bars: unlike a heatmap they report clicks, and unlike markers they scale.

    ``leaders`` puts, beside a ticker's row, the stock that it follows.
    """
    row = {ticker: index for index, ticker in enumerate(alarms.tickers)}

    def tiles(kind: _Tile, members: list[Alarm], width: float = 0.9) -> Spec:
        labels = [alarm.window.label for alarm in members]
        marker: Spec = {"color": kind.color, "line": {"width": 0}}
        if kind.hatch:
            marker["pattern"] = {"shape": kind.hatch, "fillmode": "overlay", "size": 6}
            marker["pattern"] |= {"solidity": 0.25, "fgcolor": "white", "fgopacity": 0.9}
        return {
            "type": "bar",
            "name": _legend(kind, members),
            "x": [style.window_middle(label) for label in labels],
            "width": [round(width * style.window_width(label)) for label in labels],
            "base": [row[alarm.ticker] - kind.height / 2 for alarm in members],
            "y": [kind.height] * len(members),
            "marker": marker,
            "unselected": {"marker": {"opacity": 1}},
            "hoverinfo": "skip",
        }

    kinds = defaultdict(list)
    for alarm in alarms.each:
        kinds[_tile(alarm, lens)].append(alarm)
    traces = [tiles(kind, kinds[kind]) for kind in _KINDS[lens] if kind in kinds]
    # Unseen bars fill each cell, so that a flat tile is as easy to tap as a tall one.
    targets = tiles(_Tile("", "rgba(0,0,0,0)", 1), list(alarms.each), 1)
    targets |= style.hover([describe(alarm, names) for alarm in alarms.each])
    targets["customdata"] = [[alarm.ticker, alarm.window.label] for alarm in alarms.each]
    traces.append(targets | {"showlegend": False, "hoverlabel": {"align": "left"}})

    row_height = 44 if len(row) <= 4 else 26 if len(row) <= 20 else 19
    drawn = style.figure(
        traces,
        style.source_line(alarms.simulated),
        height=150 + companies.rows_height(list(row), names, row_height),
        barmode="overlay",
        showlegend=True,
        xaxis=style.time_axis([alarm.window.label for alarm in alarms.each]),
        yaxis=companies.rows_axis(list(row), names),
        shapes=_spell_outlines(
            spells, row, "Planted lag" if lens is Lens.LAG else "Planted pattern"
        ),
        **_leader_notes(leaders or {}, row),
    )
    subtitle = f"One tile per stock and {period}. {_EXPLANATION[lens]}"
    return Chart(sentences.tally(alarms, lens, period), subtitle, drawn)


def _leader_notes(leaders: Mapping[str, str], row: dict[str, int]) -> Spec:
    notes = {row[t]: f"after {style.label(leader)}" for t, leader in leaders.items() if t in row}
    if not notes:
        return {}
    place = {
        "x": 1,
        "xref": "x domain",
        "xanchor": "left",
        "showarrow": False,
        "font": {"size": 11},
    }
    return {
        "annotations": [{"text": text, "y": y, **place} for y, text in notes.items()],
        "margin": style.MARGIN | {"r": 8 + 6 * min(max(map(len, notes.values())), 20)},
    }


def _spell_outlines(spells: Sequence[Spell], row: dict[str, int], name: str) -> list[Spec]:
    shown = [spell for spell in spells if spell.ticker in row]
    return [
        {
            "type": "rect",
            "x0": str(style.window_span(spell.first)[0]),
            "x1": str(style.window_span(spell.last)[1]),
            "y0": row[spell.ticker] - 0.48,
            "y1": row[spell.ticker] + 0.48,
            "line": {"color": style.TRUTH, "width": 3},
            "name": name,
            "showlegend": index == 0,
        }
        for index, spell in enumerate(shown)
    ]


def degree_chart(alarms: Alarms, period: Period, names: Names = NO_NAMES) -> Chart:
    """The paper's Table 4, with the direction test beside it."""
    of_stock = {ticker: alarms.of(ticker) for ticker in alarms.tickers}
    counts = {ticker: (own.paper, own.direction) for ticker, own in of_stock.items()}
    order = sorted((t for t in counts if counts[t][0].judged), key=lambda t: -counts[t][0].share)
    tests = (
        ("Paper's test", style.PAPER_ALARM, 0.8),
        ("Direction test", style.DIRECTION_ALARM, 0.3),
    )
    traces: list[Spec] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": list(range(len(order))),
            "x": [counts[ticker][index].share for ticker in order],
            "width": width,
            "marker": {"color": color},
            **style.hover(
                [
                    f"{style.text(companies.in_full(ticker, names))}: "
                    f"{counts[ticker][index].flagged} of "
                    f"{counted(counts[ticker][index].tested, period)}"
                    for ticker in order
                ]
            ),
        }
        for index, (name, color, width) in enumerate(tests)
    ]
    drawn = style.figure(
        traces,
        style.source_line(alarms.simulated),
        height=_ranking_height(order, names),
        barmode="overlay",
        xaxis={"range": [0, 1.04], "tickformat": ".0%", "dtick": 0.25, "showgrid": True},
        yaxis=companies.rows_axis(order, names),
    )
    top = counts[order[0]][0]
    leaders = [ticker for ticker in order if counts[ticker][0].share == top.share]
    first = companies.in_full(order[0], names)
    who = f"{first} is" if len(leaders) == 1 else f"{len(leaders)} stocks are"
    title = f"{who} inefficient in {sentences.percent(top.share)} of {period}s"
    return Chart(
        title if top.flagged else f"No stock has an inefficient {period}",
        f"The degree of inefficiency: the share of a stock's {period}s that a test flags.",
        drawn,
    )


def lowest_rate_chart(
    stocks: Sequence[StockResult], period: Period, names: Names = NO_NAMES
) -> Chart:
    """The paper's Figure 1."""
    lowest = {
        stock.ticker: [
            min((each.tests[i].rate, each.label) for each in stock.windows if each.tests)
            for i in range(len(ALPHABETS))
        ]
        for stock in stocks
        if any(window.tests for window in stock.windows)
    }
    order = sorted(lowest, key=lambda ticker: min(lowest[ticker]))
    traces = []
    for index, alphabet in enumerate(ALPHABETS):
        color, shape, _ = style.ALPHABET_STYLE[alphabet]
        found = [(ticker, *lowest[ticker][index]) for ticker in order]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": f"{alphabet} symbols",
                "y": list(range(len(order))),
                "x": style.stretch_rates([rate for _, rate, _ in found]).tolist(),
                "marker": {"color": color, "symbol": shape, "size": 10},
                **style.hover(
                    [
                        f"{style.text(companies.in_full(ticker, names))}: "
                        f"{rate:.4f} in {sentences.window_name(label)}"
                        for ticker, rate, label in found
                    ]
                ),
            }
        )
    rates = [rate for both in lowest.values() for rate, _ in both]
    drawn = style.figure(
        traces,
        style.source_line(any(stock.simulated for stock in stocks)),
        height=_ranking_height(order, names),
        xaxis=style.rate_axis(rates, most_ticks=6, showgrid=True),
        yaxis=companies.rows_axis(order, names, showgrid=True),
        shapes=[style.level_line("x", 0, "Bound of chance")],
    )
    rate, label = min(lowest[order[0]])
    return Chart(
        f"{companies.in_full(order[0], names)} dips lowest: "
        f"{rate:.3f} in {sentences.window_name(label)}",
        f"Each stock's lowest efficiency rate in any {period}. The scale is stretched near 1.",
        drawn,
    )


def _ranking_height(rows: Sequence[str], names: Names) -> int:
    return 110 + companies.rows_height(rows, names, 22 if len(rows) <= 20 else 17)
