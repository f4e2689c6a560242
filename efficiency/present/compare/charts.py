"""A comparison in one picture, and what follows a move in each of its groups."""

from collections.abc import Iterator

from efficiency.analysis.compare.comparison import Comparison, comparison_table
from efficiency.analysis.compare.measures import MEASURES
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.forecast.spread import pool_spreads
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.compare import sentences as said
from efficiency.present.compare.sentences import WORDS
from efficiency.present.estimates import interval, points
from efficiency.present.forecast.response import response_chart, response_over_time
from efficiency.present.forecast.trader import spread_size
from efficiency.present.notes import in_words
from efficiency.present.sentences import p_value_text
from efficiency.sources.catalog import credited_names

_PANELS = ("late_share", "half_life", "carry_on", "net_gain", "deficit", "flagged", "spread")
_COLUMNS = 3
_ROW_HEIGHT = 235
_TWINS_ASIDE = 0.22


def comparison_chart(found: Comparison) -> Chart:
    """A panel for each measure that some group has. Twins stand beside their stocks."""
    names = _panels(found)
    rows = -(-len(names) // _COLUMNS) or 1
    traces: list[Spec] = []
    # The first column's labels need room on a phone: a lost minus sign would be a wrong number.
    layout: Spec = {"annotations": [], "shapes": [], "margin": style.MARGIN | {"l": 12}}
    for place, name in enumerate(names):
        axis = str(place + 1) if place else ""
        traces += _points(found, name, axis, legend=not place)
        _frame(layout, found, name, axis, divmod(place, _COLUMNS), rows)
    twins = [trace for trace in traces if trace["legendgroup"] == "twins"]
    for trace in twins[:1]:
        trace["showlegend"] = True
    drawn = style.figure(traces, _source(found), 70 + _ROW_HEIGHT * rows, **layout)
    return Chart(
        said.headline(found),
        said.certainty(found),
        drawn,
        lambda: comparison_table(found, in_words),
    )


def _panels(found: Comparison) -> list[str]:
    names = [name for name in _PANELS if any(size.known for size in said.told_sizes(found, name))]
    # Two rows are enough, and the half-life says more than a price's own moves do.
    return [name for name in names if name != "carry_on" or "half_life" not in names]


def _source(found: Comparison) -> str:
    """Credit each group, since the page's own credit is of one market alone."""
    lines = dict.fromkeys(
        style.source_line(True) if own.simulated else own.credit or style.source_line(False)
        for own in (group.results for group in found.groups)
    )
    if len(lines) == 1:
        return style.text(style.short_credit(*lines))
    first, *rest = (line.partition(",")[0][:30] for line in lines)
    return style.text("; ".join([first, *credited_names(rest)]))


def _amounts(found: Comparison, name: str) -> list[str]:
    """Each group's figure, if its interval says anything. A spread without quotes is a range."""
    texts = []
    for group, size in zip(found.groups, said.told_sizes(found, name), strict=True):
        if not size.known:
            texts.append("?")
        elif name == "spread":
            texts.append(spread_size(pool_spreads(group.results.windows)))
        else:
            texts.append(WORDS[name].amount(size.value))
    return texts


def _points(found: Comparison, name: str, axis: str, legend: bool) -> Iterator[Spec]:
    for measure in filter(WORDS.__contains__, (name, f"twins_{name}")):
        words, of_twins = WORDS[measure], measure != name
        for place, (group, size) in enumerate(
            zip(found.groups, said.told_sizes(found, measure), strict=True)
        ):
            color, shape = (style.CHANCE, "circle-open") if of_twins else style.series_look(place)
            if of_twins and not size.known:
                continue
            hover = f"{words.label}, {style.text(group.name)}: {_amounts(found, measure)[place]}"
            hover += f" ({interval(size, words.amount)})"
            at = place + _TWINS_ASIDE if of_twins else place
            yield points([size], [at], [hover], color, symbol=shape) | {
                "name": "Efficient twins (simulated)" if of_twins else style.label(group.name, 40),
                "legendgroup": "twins" if of_twins else f"group {place}",
                "showlegend": legend and not of_twins,
                **{"xaxis": f"x{axis}", "yaxis": f"y{axis}", "cliponaxis": False},
            }


def _frame(
    layout: Spec, found: Comparison, name: str, axis: str, cell: tuple[int, int], rows: int
) -> None:
    (row, column), words = cell, WORDS[name]
    across = [(column + 0.27) / _COLUMNS, (column + 1) / _COLUMNS]
    top = 1 - row / rows
    layout[f"xaxis{axis}"] = {
        **{"domain": across, "anchor": f"y{axis}", "showgrid": False},
        "range": [-0.5, len(found.groups) - 0.5],
        # Below their points, the figures meet no line and no whisker.
        "tickvals": [*range(len(found.groups))],
        "ticktext": [f"<b>{each.replace(' to ', ' to<br>')}</b>" for each in _amounts(found, name)],
        **{"tickangle": 0, "tickfont": {"size": 12}},
    }
    layout[f"yaxis{axis}"] = {
        **{"domain": [top - 0.84 / rows, top - 0.22 / rows], "anchor": f"x{axis}"},
        **{"rangemode": "tozero", "nticks": 4, "automargin": False, "tickfont": {"size": 11}},
        **({} if words.unit else {"tickformat": ".0%"}),
    }
    below = [words.unit] if words.unit else []
    if (apart := said.gap(found, name)).error > 0:
        below.append(style.text(p_value_text(apart.p_value)))
    title = f'<b>{words.label}</b><br><span style="font-size:11px">{", ".join(below)}</span>'
    layout["annotations"].append(style.panel_heading(title, column / _COLUMNS, top))
    if MEASURES[name].efficient_at_0:
        layout["shapes"].append(style.level_line(f"y{axis}", 0) | {"xref": f"x{axis} domain"})


def legend_of(found: Comparison) -> str:
    meanings = " ".join(f"{WORDS[name].label}: {WORDS[name].meaning}." for name in _panels(found))
    p_values = ", and each p is that of the difference" if len(found.groups) == 2 else ""
    return f"{meanings} Whiskers are 95% intervals{p_values}."


def response_charts(found: Comparison) -> dict[str, Chart]:
    """The groups' curves, and for two periods the share over time, by their files' names."""
    if (lead := said.leading(found)) not in tuple(Signal):
        return {}
    groups = {g.name: g.responses[Signal(str(lead))] for g in found.groups}
    charts = {"response": response_chart(groups, False)}
    if found.at:
        charts["over-time"] = response_over_time([*groups.values()], False, found.dates)
    for chart in charts.values():
        chart.figure.layout.title.text = _source(found)
    return charts
