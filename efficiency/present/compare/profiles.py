"""All markets side by side: how they catch up, and how strong the paper's pattern is."""

import math
import textwrap
from collections.abc import Sequence
from itertools import count
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.compare.profiles import OF_THE_PAPER, Delay, Profile
from efficiency.analysis.forecast.response import LONGEST_SECONDS
from efficiency.analysis.intervals import Estimate
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.estimates import (
    SHARE,
    curve,
    points,
    share,
    size_columns,
    why_not,
    with_interval,
)
from efficiency.present.forecast.catching_up import duration, half_life_text
from efficiency.present.forecast.response import short_time
from efficiency.sources.catalog import CREDIT_LABEL, credited_names

_TIMES = {1: "1 s", 10: "10 s", 60: "1 min", 600: "10 min", 3600: "1 hour"}
_DEFICIT_TICKS = (0, 1, 3, 10, 30, 100, 300)


def _name(name: str, simulated: bool) -> str:
    name = style.label(name, 32)
    return f"{name} (simulated)" if simulated and "imulated" not in name else name


def _figure(profiles: Sequence[Profile], traces: list[Spec], height: int, **layout: Any) -> Figure:
    """Credit the markets in lines of a phone's width, without the repositories they came by."""
    names = credited_names(each.credit.partition(",")[0] for each in profiles)
    if any(each.simulated for each in profiles):
        names.append("a simulated market")
    lines = [*map(style.text, textwrap.wrap(CREDIT_LABEL + ", ".join(names), 64))]
    top = max(style.MARGIN["t"], 10 + 13 * len(lines))
    margin = style.MARGIN | {"t": top}
    drawn = style.figure(traces, "<br>".join(lines), top + height, margin=margin, **layout)
    drawn.layout.title.font.size = 10
    return drawn


def _is_drawn(delay: Delay) -> bool:
    return delay.bar.seconds < LONGEST_SECONDS and SHARE.told(delay.late_share).known


def why_absent(own: Profile) -> list[str]:
    """Why a market is missing from either chart."""
    lines = [
        f"{own.name} has no curve of catching up. "
        + (why_not(SHARE.told(each.late_share)) or f"It has {each.bar.plural}.")
        for each in own.delays
        if not _is_drawn(each)
    ]
    if not (deficit := own.paper["deficit"]).known:
        lines.append(f"{own.name} has no measure of the paper's pattern. {why_not(deficit)}")
    return lines


def markets_chart(profiles: Sequence[Profile]) -> Chart:
    """A curve for each market whose bars are shorter than an hour. Clear delays are in colour."""
    drawn = [(own, each) for own in profiles for each in own.delays if _is_drawn(each)]
    drawn.sort(key=lambda pair: pair[1].half_life.value if pair[1].half_life.known else math.inf)
    traces: list[Spec] = []
    looks = map(style.series_look, count())
    for own, delay in drawn:
        color, shape = next(looks) if own.key else (style.PAPER_ALARM, "star")
        if own.key and not delay.half_life.known:
            color, shape = style.CHANCE, "circle-open"
        traces += _curve(own, delay, color, shape)
    times = {math.log10(seconds): text for seconds, text in _TIMES.items()}
    lowest = min(size.low for _, each in drawn for size in each.arrived.values())
    figure = _figure(
        [own for own, _ in drawn],
        traces,
        400 + 20 * len(drawn),
        shapes=[style.level_line("y", 1)],
        xaxis={
            "range": [-0.1, max(times) + 0.25],
            **{"tickvals": [*times], "ticktext": [*times.values()], "tickangle": 0},
            "title": {"text": "Time since the price first changed"},
        },
        yaxis={
            "range": [max(lowest, 0) - 0.03, 1.08],
            "tickformat": ".0%",
            "title": {"text": "Share of the move that has arrived"},
        },
    )
    unseen = sum(own.bar.seconds >= LONGEST_SECONDS for own in profiles if own.key)
    return Chart(
        _finding([each for _, each in drawn]),
        "In an efficient market, all of a market-wide move arrives at once. A single series is "
        "held against its own moves. Each curve starts at the length of its bars, which are too "
        f"long to see anything quicker. Daily closes see none of it, which leaves out {unseen} "
        "studies. Shaded: 95% intervals, for these tickers and not for their countries. Click a "
        "point to open its study.",
        figure,
        lambda: pd.concat([_rows(each) for _, each in drawn], ignore_index=True),
    )


def _in_brief(delay: Delay) -> str:
    """For the legend. The curve has the intervals."""
    if not delay.half_life.known:
        return f"no clear delay over {short_time(delay.bar.seconds, delay.bar)}"
    seconds = max(delay.half_life.value, delay.bar.seconds)
    time = short_time(round(seconds) if seconds < 60 else 60 * round(seconds / 60), delay.bar)
    return f"{share(delay.late_share.value)} late, half in {time}"


def _finding(delays: Sequence[Delay]) -> str:
    """They come in the order of their half-lives."""
    clear = [each for each in delays if each.half_life.known]
    ends = (f"{half_life_text(d.half_life, d.bar)} for {d.name}" for d in (clear[0], clear[-1]))
    return "Half of a delay is over in {}, and in {}".format(*ends)


def _curve(own: Profile, delay: Delay, color: str, shape: str) -> list[Spec]:
    name = _name(delay.name, own.simulated)
    times, sizes = [*map(math.log10, delay.arrived)], [*delay.arrived.values()]
    whole = f"Late share: {SHARE.text(delay.late_share)}"
    if delay.half_life.known:
        whole += f"<br>Half-life: {half_life_text(delay.half_life, delay.bar)}"
    hover = [
        f"{name}<br>After {duration(seconds, delay.bar)}: {with_interval(size, share)}<br>{whole}"
        for seconds, size in delay.arrived.items()
    ]
    more: Spec = {
        "name": f"<b>{name}</b>: {_in_brief(delay)}",
        "marker": {"symbol": shape, "size": 7},
    }
    if color == style.CHANCE:
        more |= {"line": {"color": color, "width": 1}, "marker": {"symbol": shape, "size": 4}}
    more["customdata"] = [[own.key, " ".join(delay.months)]] * len(times)
    return curve(sizes, times, hover, color, **more)


def _rows(delay: Delay) -> pd.DataFrame:
    whose = {"market": delay.name, "bars": delay.bar.code, "seconds": [*delay.arrived]}
    columns = size_columns([*delay.arrived.values()], "arrived")
    for name in ("late_share", "half_life"):
        columns |= size_columns([getattr(delay, name)] * len(delay.arrived), name)
    return pd.DataFrame(whose | columns)


def deficits_chart(profiles: Sequence[Profile], alpha: float) -> Chart:
    shown = sorted((p for p in profiles if p.paper["deficit"].known), key=lambda p: p.bar)
    traces = [
        _deficits(shown, "deficit", "The market", 0.08),
        _deficits(shown, "twins_deficit", "Its efficient twins (simulated)", 0.3),
    ]
    labels = [
        {"text": f"{_name(each.name, each.simulated)}: {_flagged(each)}", "showarrow": False}
        | {"xref": "paper", "x": 0, "xanchor": "left", "y": row - 0.24, "font": {"size": 12}}
        for row, each in enumerate(shown)
    ]
    drawn = _figure(
        shown,
        traces,
        100 + 64 * len(shown),
        annotations=labels,
        xaxis={
            "title": {"text": "Pattern strength, in millibits a move (stretched near 0)"},
            "rangemode": "tozero",
            **{"tickvals": [*map(math.asinh, _DEFICIT_TICKS)], "ticktext": _DEFICIT_TICKS},
            "showgrid": False,
        },
        yaxis={"range": [len(shown) - 0.5, -0.5], "visible": False},
    )
    fewest, most = (pick(each.blocks for each in shown) for pick in (min, max))
    columns: dict[str, list[float]] = {}
    for name in OF_THE_PAPER:
        columns |= size_columns([each.paper[name] for each in shown], name)
    return Chart(
        "The paper's pattern, beside what frictions alone give",
        f"How far the entropy falls short of pure chance, at α = {alpha}. Price steps alone can "
        "raise it, so read each market beside its twins. The share of periods flagged ranks "
        "nothing: the same pattern is flagged more often among more moves, and a market's usual "
        f"period has from {fewest:,.0f} to {most:,.0f} of them.",
        drawn,
        style.columns(
            market=[each.name for each in shown],
            bars=[each.bar.code for each in shown],
            **columns,
        ),
    )


def _flagged(profile: Profile) -> str:
    own, twins = f"{share(profile.paper['flagged'].value)} flagged", profile.paper["twins_flagged"]
    return f"{own}, twins {share(twins.value)}" if twins.known else own


def _deficits(shown: Sequence[Profile], measure: str, name: str, aside: float) -> Spec:
    sizes = [each.paper[measure] for each in shown]
    color, shape = style.PAPER_ALARM, "circle"
    if measure != "deficit":
        color, shape = style.CHANCE, "circle-open"
    hover = [f"{name}: {with_interval(size)}" for size in sizes]
    # Seconds have a hundred times the pattern of days.
    ends = ([*map(math.asinh, (size.low, size.value, size.high))] for size in sizes)
    sizes = [Estimate.between(*each) for each in ends]
    trace = points(sizes, [row + aside for row in range(len(shown))], hover, color, "x", shape)
    trace["error_x"]["width"] = 0
    return trace | {"name": name, "customdata": [[each.key, ""] for each in shown]}
