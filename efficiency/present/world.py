"""The world's map of equal tiles, and a country, a fund or a ticker among the others."""

import math
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

import pandas as pd

from efficiency.analysis.hypotheses import OVERALL
from efficiency.analysis.world import COUNTRIES, DECADES, NOW, ROLLED, THEN, Finding, World, average
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.estimates import NAMED, Quantity, curve, points, size_columns
from efficiency.present.notes import listed
from efficiency.present.sentences import number, short_span_name

_SIZE = Quantity(lambda value: number(value, 2))
# One hue that deepens, which any eye can order, and yellow for an index that turns back. They are
# see-through, to suit a dark page too.
_SHADES = {
    "Below −0.05": (-0.05, "rgba(214,170,20,0.45)"),
    "Near 0": (0.05, "rgba(138,146,158,0.15)"),
    "0.05–0.1": (0.1, "rgba(128,72,224,0.36)"),
    "0.1–0.2": (0.2, "rgba(128,72,224,0.68)"),
    "Over 0.2": (math.inf, "rgb(128,72,224)"),
}
_TOO_FEW = "Too few days"
_MARK = "◆"
# A visitor's tickers lie in the Southern Ocean, on tiles twice as wide.
OWN_PLACES = ((5.5, 7), (7.6, 7), (3.4, 7))
_LOOKS = {
    False: ("No evidence", style.CHANCE, "circle"),
    True: ("Inefficient", style.ALARM, "diamond"),
}

# What lies behind the many moves of over 25% in three indices.
ODD_MOVES = {
    "ARG": "Argentina's moves of over 25% seem real: they fall in the hyperinflation around 1990, "
    "and on the day after the primaries of 2019.",
    "BRA": "Many of Brazil's moves of over 25% are flaws of the data: in 1990 the index has one "
    "or two digits, and some closes of 1992 are stray.",
    "UKR": "Most of Ukraine's moves of over 25% seem to be stray closes, above all in 2001. They "
    "make its 2000s look lower than they were.",
}


class _Tile(NamedTuple):
    label: str
    name: str
    code: str
    place: tuple[float, float]
    found: Finding | None

    @property
    def shade(self) -> str:
        if not self.found:
            return _TOO_FEW
        return next(name for name, (top, _) in _SHADES.items() if self.found.size.value < top)


def headline(world: World) -> tuple[str, str]:
    """The finding, and its size."""
    changes = world.changes()
    falls = [each for each in changes.values() if each.value < 0]
    then, now = (average([world.indices[d][c].size for c in changes]) for d in (THEN, NOW))
    return (
        f"In {len(falls)} of {len(changes)} countries, a day's move carried on less in the {NOW} "
        f"than in the {THEN}",
        "The part that carries into the next day is the autocorrelation, about 0 in an efficient "
        f"market. Its average went from {_SIZE.text(then, NAMED)} to {_SIZE.text(now)}. In "
        f"{sum(each.high < 0 for each in falls)} countries the fall is beyond chance.",
    )


def world_map(
    world: World, decade: str, chosen: str | None, own: Mapping[str, Finding], credit: str
) -> Chart:
    """Draw tiles as bars, which report clicks and scale with the screen."""
    found = world.indices[decade]
    tiles = [_Tile(c, x.name, c, (x.column, x.row), found.get(c)) for c, x in COUNTRIES.items()]
    tiles += [
        _Tile(style.label(ticker, 7), ticker, "", place, own[ticker])
        for ticker, place in zip(own, OWN_PLACES, strict=False)
    ]
    shades = {name: {"color": color, "line": {"width": 0}} for name, (_, color) in _SHADES.items()}
    shades[_TOO_FEW] = {"color": "rgba(0,0,0,0)", "line": {"color": style.FAINT, "width": 1}}
    drawn = [
        _tiles(alike, decade) | {"name": name, "marker": marker}
        for name, marker in shades.items()
        if (alike := [tile for tile in tiles if tile.shade == name])
    ]
    frames = [
        {"type": "rect", "x0": x - 0.5, "x1": x + 0.5, "y0": y - 0.5, "y1": y + 0.5}
        for x, y in (tile.place for tile in tiles if tile.code == chosen)
    ]
    right, bottom = (max(tile.place[axis] for tile in tiles) + 0.55 for axis in (0, 1))
    figure = style.figure(
        [*drawn, _labels(tiles)],
        credit,
        420,
        barmode="overlay",
        barcornerradius=4,
        margin={"l": 0, "r": 0, "t": 28, "b": 36},
        xaxis={"visible": False, "range": [-0.55, right]},
        yaxis={"visible": False, "range": [bottom, -0.55]},
        shapes=[frame | {"line": {"color": style.DATA, "width": 3}} for frame in frames],
    )
    margin = median(each.size.high - each.size.value for each in found.values())
    return Chart(
        f"In {_decade_name(decade)}, {_flagged(found)} of {len(found)} indices could be foretold",
        f"The colour is the autocorrelation: how much of a day's move carried on, give or take "
        f"about {margin:.2f}. {_MARK} is the verdict that past prices helped to foretell the next "
        f"day.{' So few years show only strong patterns.' * (decade == DECADES[-1])}",
        figure,
        lambda: _rows([(tile.name, tile.found) for tile in tiles if tile.found]),
    )


def _tiles(tiles: Sequence[_Tile], decade: str) -> Spec:
    hover = [_hover(tile.name, tile.found) for tile in tiles]
    return {
        "type": "bar",
        "x": [tile.place[0] for tile in tiles],
        "base": [tile.place[1] - 0.46 for tile in tiles],
        "y": [0.92] * len(tiles),
        "width": [0.92 if tile.code else 1.92 for tile in tiles],
        **traces.clickable([tile.code for tile in tiles], [decade] * len(tiles), hover),
    }


def _labels(tiles: Sequence[_Tile]) -> Spec:
    # A label without a colour of its own takes the page's.
    colors = {"Over 0.2": "white", _TOO_FEW: style.CHANCE}

    def label(tile: _Tile) -> str:
        text = f"{tile.label}<br>{_MARK}" if tile.found and tile.found.flagged else tile.label
        color = colors.get(tile.shade)
        return f'<span style="color:{color}">{text}</span>' if color else text

    x, y = zip(*(tile.place for tile in tiles), strict=True)
    look = {"textfont": {"size": 12, "weight": 600}}
    return traces.scatter("text", x=x, y=y, text=[*map(label, tiles)], **look)


def course_chart(world: World, code: str, credit: str) -> Chart:
    """One country's rolling autocorrelation with its band, and its verdict in each decade."""
    name, rolled = COUNTRIES[code].name, world.rolled[code]
    decades = {decade: found[code] for decade, found in world.indices.items() if code in found}
    course = curve(
        [each.size for each in rolled],
        [*map(_middle, rolled)],
        [_hover(name, each) for each in rolled],
        style.DATA,
        name=f"{ROLLED.duration.capitalize()}, rolling",
        mode="lines",
    )
    marks = [
        traces.scatter(
            "markers",
            name=f"Decade: {label.lower()}",
            x=[*map(_middle, alike)],
            y=[each.size.value for each in alike],
            marker={"color": color, "symbol": shape, "size": 13},
            **style.hover([_hover(name, each) for each in alike]),
        )
        for flagged, (label, color, shape) in _LOOKS.items()
        if (alike := [each for each in decades.values() if each.flagged == flagged])
    ]
    years = {"type": "date", "range": ["1980-01-01", "2024-01-01"], "showgrid": False}
    said = f"no evidence of a pattern in the {listed([*decades])}"
    if flagged_in := [decade for decade, each in decades.items() if each.flagged]:
        said = f"could be foretold in the {listed(flagged_in)}"
    return Chart(
        f"{name}: {said}",
        f"The autocorrelation of its index, {COUNTRIES[code].ticker}, with a 95% band. "
        "The verdict is of whole decades.",
        style.figure(
            [*course, *marks], credit, 360, xaxis=years, shapes=[style.level_line("y", 0)]
        ),
        lambda: _rows([(name, each) for each in (*decades.values(), *rolled)]),
    )


def funds_chart(world: World, decade: str, code: str, credit: str) -> Chart:
    """The indices that have a fund, above those funds. The chosen country's two stand out."""
    indices, funds, country = world.matched[decade], world.funds[decade], COUNTRIES[code]
    own, said = {}, f"{country.name} has no fund here for these years."
    if code in funds:
        own = {f"{code} index": indices[code], f"{code} fund": funds[code]}
        of_index, of_fund = (_SIZE.text(each.size) for each in own.values())
        said = f"{country.name}'s index had {of_index}, and its fund {country.fund} {of_fund}."
    return _among(
        f"In {_decade_name(decade)}, {_flagged(indices)} of {len(indices)} "
        f"indices could be foretold, and {_flagged(funds)} of their funds",
        f"{said} An index cannot be bought, and its members' stale prices can fake a trend. "
        "Funds are judged on the same days, but trade in New York, which adds a currency, other "
        "hours and their own bounce.",
        {"Indices": indices, "Funds": funds},
        own,
        credit,
    )


def own_chart(world: World, decade: str, own: Mapping[str, Finding], credit: str) -> Chart:
    """A visitor's tickers below all countries. The title is of the first."""
    found, (ticker, first) = world.indices[decade], next(iter(own.items()))
    lower = sum(each.size.value < first.size.low for each in found.values())
    higher = sum(each.size.value > first.size.high for each in found.values())
    verdict = "It could be foretold" if first.flagged else "There is no evidence of a pattern"
    return _among(
        f"{ticker} had an autocorrelation of {_SIZE.text(first.size, NAMED)}, in "
        f"{short_span_name(first.months)}",
        f"{verdict}. In {_decade_name(decade)}, {higher} of {len(found)} countries lie above that "
        f"interval and {lower} below. Indices usually lie above prices that can be traded.",
        {"Countries": found},
        own,
        credit,
    )


def _among(
    title: str,
    subtitle: str,
    crowds: Mapping[str, Mapping[str, Finding]],
    own: Mapping[str, Finding],
    credit: str,
) -> Chart:
    """Draw a row of dots for each crowd of countries, and a row with whiskers for each ``own``."""
    dots = [
        (row + (2 * place % 5 - 2) * 0.14, f"{COUNTRIES[code].name} ({crowd.lower()})", found[code])
        for row, (crowd, found) in enumerate(crowds.items())
        for place, code in enumerate(sorted(found, key=lambda code: found[code].size.value))
    ]
    drawn = [
        traces.scatter(
            "markers",
            name=label,
            x=[found.size.value for _, _, found in alike],
            y=[height for height, _, _ in alike],
            marker={"color": color, "symbol": shape, "size": 8, "opacity": 0.8},
            **style.hover([_hover(name, found) for _, name, found in alike]),
        )
        for flagged, (label, color, shape) in _LOOKS.items()
        if (alike := [dot for dot in dots if dot[2].flagged == flagged])
    ]
    labels = [*crowds, *map(style.label, own)]
    rows, hover = range(len(crowds), len(labels)), [_hover(*each) for each in own.items()]
    shapes = [_LOOKS[each.flagged][2] for each in own.values()]
    whiskers = points([each.size for each in own.values()], rows, hover, style.DATA, "x", shapes)
    figure = style.figure(
        [*drawn, whiskers],
        credit,
        140 + 60 * len(labels),
        xaxis={"title": {"text": "Autocorrelation"}, "showgrid": False},
        yaxis=style.rows_axis(labels),
        shapes=[style.level_line("x", 0)],
    )
    return Chart(title, subtitle, figure, lambda: _rows([*(dot[1:] for dot in dots), *own.items()]))


def _flagged(found: Mapping[str, Finding]) -> int:
    return sum(each.flagged for each in found.values())


def _decade_name(decade: str) -> str:
    return "2020 to April 2023" if decade == "2020s" else f"the {decade}"


def _middle(found: Finding) -> str:
    first, last = (pd.Timestamp(f"{month}-15") for month in found.months)
    return f"{first + (last - first) / 2:%Y-%m-%d}"


def _hover(name: str, found: Finding | None) -> str:
    lines = [_TOO_FEW]
    if found:
        lines = [short_span_name(found.months), _SIZE.text(found.size), _LOOKS[found.flagged][0]]
    return "<br>".join([f"<b>{style.text(name)}</b>", *lines])


def _rows(named: Sequence[tuple[str, Finding]]) -> pd.DataFrame:
    rows = [(name, *each.months, OVERALL.verdicts[not each.flagged]) for name, each in named]
    table = pd.DataFrame(rows, columns=["name", "first_month", "last_month", "verdict"])
    return table.assign(**size_columns([each.size for _, each in named], "autocorrelation"))
