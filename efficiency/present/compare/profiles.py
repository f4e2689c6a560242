"""All markets side by side: how late their prices are, and how strong the paper's pattern is."""

import textwrap
from collections.abc import Sequence
from statistics import median
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.compare.profiles import OF_THE_PAPER, Profile, months_a_point
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.months import Span, window_span
from efficiency.core.grouping import grouped
from efficiency.core.settings import Bar
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.estimates import points, share, size_columns, why_not, with_interval
from efficiency.present.forecast.response import NAMES
from efficiency.present.sentences import short_span_name
from efficiency.sources.catalog import CREDIT_LABEL, credited_names

# In pixels: a panel's plot, the room for its heading and its axis, and a line of its legend.
_PLOT, _SMALL_PLOT, _HEADING, _AXIS, _LEGEND_LINE = 200, 100, 24, 34, 19
# Of a year, between the markets of one panel, so that their whiskers do not cover each other.
_ASIDE = 0.09
_GLYPHS = {"circle": "●", "square": "■", "diamond": "◆", "triangle-up": "▲", "star": "★"}
_OWN_LOOK = (style.PAPER_ALARM, "star")


def _look(profile: Profile, place: int) -> tuple[str, str]:
    return style.series_look(place) if profile.key else _OWN_LOOK


def _name(profile: Profile) -> str:
    name = style.label(profile.name, 30)
    return f"{name} (simulated)" if profile.simulated and "imulated" not in profile.name else name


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


def why_absent(own: Profile) -> list[str]:
    """Why a market is missing from either chart."""
    lines = [] if own.course else [f"{own.name} has too few days with moves for a late share."]
    if not (deficit := own.paper["deficit"]).known:
        lines.append(f"{own.name} has no measure of the paper's pattern. {why_not(deficit)}")
    return lines


def markets_chart(profiles: Sequence[Profile]) -> Chart:
    """A panel for each length of bar. A market without a late share shows its carry-on, apart."""
    drawn = [each for each in profiles if each.course]
    panels = grouped(drawn, lambda each: (each.signal is Signal.OWN, each.bar_minutes))
    heights = {
        kind: _HEADING + _LEGEND_LINE * len(own) + (_PLOT if len(own) > 1 else _SMALL_PLOT) + _AXIS
        for kind, own in sorted(panels.items())
    }
    total, below = sum(heights.values()), 0
    traces: list[Spec] = []
    layout: Spec = {"annotations": [], "shapes": []}
    for number, kind in enumerate(reversed(heights)):
        own, axis = panels[kind], str(number + 1) if number else ""
        above = below + heights[kind]
        plot = (below + _AXIS) / total, (above - _HEADING - _LEGEND_LINE * len(own)) / total
        traces += [_course(each, place, len(own), axis) for place, each in enumerate(own)]
        _frame(layout, own, axis, plot, above / total)
        below = above
    return Chart(
        _finding(drawn),
        "The share of a market move that reaches a price late. Below 0, prices overshoot. It is a "
        "chart of these tickers and this measure, not of countries, and one panel does not compare "
        "with another. One series alone has no market to follow, and shows how far its own moves "
        "carry on. Whiskers are 95% intervals, and long ones run off. Hollow points are of less "
        "than half their period. Click a point to open its study.",
        _figure(drawn, traces, total, showlegend=False, **layout),
        lambda: _course_rows(drawn),
    )


def _finding(profiles: Sequence[Profile]) -> str:
    late = [each for each in profiles if each.signal is Signal.MARKET]
    mostly = [p.name for p in late if 2 * sum(s.low > 0 for _, s in p.course) > len(p.course)]
    named = f": {'; '.join(mostly)}" if mostly else ""
    some = f"{len(mostly)} of the {len(late)} markets with several tickers"
    return f"{some} are clearly late in most years{named}"


def _year(span: Span) -> float:
    """The middle of the span, on an axis on which a year's middle is its number."""
    first, after = window_span(span[0])[0], window_span(span[1])[1]
    return (first.year + after.year + (first.month + after.month - 2) / 12) / 2 - 0.5


def _is_short(span: Span, profile: Profile) -> bool:
    days = (window_span(span[1])[1] - window_span(span[0])[0]).days
    return days < 15 * months_a_point(profile.bar_minutes)


def _course(profile: Profile, place: int, count: int, axis: str) -> Spec:
    (color, shape), (spans, sizes) = _look(profile, place), zip(*profile.course, strict=True)
    name, what = _name(profile), NAMES[profile.signal].lower()
    years = [_year(span) + _ASIDE * (place - (count - 1) / 2) for span in spans]
    shapes = [f"{shape}-open" if _is_short(span, profile) else shape for span in spans]
    hover = [
        f"{name}<br>{short_span_name(span)}<br>{what} {with_interval(size, share)}"
        for span, size in profile.course
    ]
    trace = points(sizes, years, hover, color, symbol=shapes, joined=True)
    trace["error_y"] |= {"width": 0, "thickness": 1}
    opens = [[profile.key, " ".join(span)] for span in spans]
    return trace | {"name": name, "customdata": opens, "xaxis": f"x{axis}", "yaxis": f"y{axis}"}


def _frame(
    layout: Spec, own: Sequence[Profile], axis: str, plot: tuple[float, float], top: float
) -> None:
    first, years = own[0], [_year(span) for each in own for span, _ in each.course]
    step = next(n for n in (1, 2, 5, 10, 20, 50, 1000) if max(years) - min(years) <= 6 * n)
    layout[f"xaxis{axis}"] = {
        "anchor": f"y{axis}",
        "showgrid": False,
        "dtick": step,
        "tickformat": "d",
        "tickangle": 0,
    }
    layout[f"yaxis{axis}"] = {
        "anchor": f"x{axis}",
        "domain": list(plot),
        "tickformat": ".0%",
        "nticks": 6 if len(own) > 1 else 4,
        "range": _reach([size for each in own for _, size in each.course]),
    }
    layout["shapes"].append(style.level_line(f"y{axis}", 0) | {"xref": f"x{axis} domain"})
    what = "One series: momentum" if first.signal is Signal.OWN else "Late share"
    heading = f"{what} on {Bar.of_minutes(first.bar_minutes).plural}"
    if months_a_point(first.bar_minutes) > 12:
        heading += ", by decade"
    names = [
        f'<span style="color:{color}">{_GLYPHS[shape]}</span> {_name(each)}'
        for place, each in enumerate(own)
        for color, shape in [_look(each, place)]
    ]
    legend = "<br>".join([f"<b>{heading}</b>", *names])
    layout["annotations"].append(style.panel_heading(legend, 0, top))


def _reach(sizes: Sequence[Estimate]) -> list[float]:
    """A whisker far longer than the rest runs off, or it would flatten them."""
    most = 2.5 * median(size.margin_of_error for size in sizes)
    ends = [
        -0.05,
        0.1,
        *(s.value + side * min(s.margin_of_error, most) for s in sizes for side in (-1, 1)),
    ]
    room = 0.05 * (max(ends) - min(ends))
    return [min(ends) - room, max(ends) + room]


def _course_rows(profiles: Sequence[Profile]) -> pd.DataFrame:
    rows = [
        (each.name, each.bar_minutes, each.signal.value, *span, size.value, size.low, size.high)
        for each in profiles
        for span, size in each.course
    ]
    columns = ["market", "bar_minutes", "measure", "first_month", "last_month"]
    return pd.DataFrame(rows, columns=[*columns, "value", "low", "high"])


def deficits_chart(profiles: Sequence[Profile], alpha: float) -> Chart:
    shown = sorted((p for p in profiles if p.paper["deficit"].known), key=lambda p: p.bar_minutes)
    traces = [
        _deficits(shown, "deficit", "The market", 0.08),
        _deficits(shown, "twins_deficit", "Its efficient twins (simulated)", 0.3),
    ]
    labels = [
        {"text": f"{_name(each)}: {_flagged(each)}", "showarrow": False}
        | {"xref": "paper", "x": 0, "xanchor": "left", "y": row - 0.24, "font": {"size": 12}}
        for row, each in enumerate(shown)
    ]
    drawn = _figure(
        shown,
        traces,
        100 + 64 * len(shown),
        showlegend=True,
        annotations=labels,
        xaxis={
            "title": {"text": "Pattern strength, in millibits a move"},
            "rangemode": "tozero",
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
            bar_minutes=[each.bar_minutes for each in shown],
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
    trace = points(sizes, [row + aside for row in range(len(shown))], hover, color, "x", shape)
    trace["error_x"]["width"] = 0
    return trace | {"name": name, "customdata": [[each.key, ""] for each in shown]}
