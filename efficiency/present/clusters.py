"""Which stocks behave alike: a dendrogram beside its reordered matrix, a map, and their words."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from efficiency.analysis.clusters.distances import Distances, Measure
from efficiency.analysis.clusters.support import FIRM
from efficiency.analysis.clusters.trees import Tree, stock_map
from efficiency.analysis.tables import distance_table
from efficiency.core.arrays import Floats
from efficiency.core.plurals import counted
from efficiency.present.charts import companies, style
from efficiency.present.charts.companies import NO_NAMES, Names
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.charts.traces import scatter
from efficiency.present.notes import listed

NO_SECTOR = "No sector"
MEASURE_NAMES = {Measure.COMOVEMENT: "Entropy of co-movement", Measure.KL: "KL distance"}
_MEANING = {
    Measure.COMOVEMENT: "do two tickers go up and down at the same time?",
    Measure.KL: "do two tickers show the same patterns, whenever they come?",
}
_MOST_COLUMN_LABELS = 12
_MOST_TICKERS_IN_A_TITLE = 6
_FIRM_LINE = {"color": style.CHANCE, "width": 2.5}
_WEAK_LINE = {"color": "rgba(138,146,158,0.65)", "width": 1.2, "dash": "dot"}
_UNTRIED_LINE = {"color": style.CHANCE, "width": 1.5}
# Label sizes as shares of a map on a phone, and the places tried for a label around its stock.
_CHARACTER_WIDTH, _LINE_HEIGHT = 0.033, 0.068
_PLACES = {
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top center": (0, 1),
    "bottom center": (0, -1),
    "top right": (1, 1),
    "bottom left": (-1, -1),
    "top left": (-1, 1),
    "bottom right": (1, -1),
}


def tree_chart(
    tree: Tree, count: int, sectors: Mapping[str, str], simulated: bool, names: Names = NO_NAMES
) -> Chart:
    distances, leaves = tree.distances, tree.leaves
    heights = tree.linkage[:, 2]
    cut, top = tree.cut_height(count), tree.cut_height(1)
    # Branches start a little below the first join: from 0 they would all look equally long.
    floor = max(min(heights[0] - (top - heights[0]) / 4, cut - (top - cut) / 10), 0)
    rows = np.arange(len(leaves), dtype=float)
    traces = [*_branches(tree, floor), _matrix(tree, names)]
    traces += _sector_markers(leaves, np.full(len(leaves), floor), rows, sectors, names)
    name = f"Cut at {cut:.3g}" if cut < 0.5 else f"Cut at {cut:.4f}"
    shapes = [style.level_line("x", cut, name)]
    noise = float(np.median(distances.noise[np.triu_indices(len(leaves), 1)]))
    if floor < noise < top:
        shapes.append(style.level_line("x", noise, "Usual noise floor", style.SECOND))
        shapes[-1]["line"]["dash"] = "dashdot"
    labels = [style.label(ticker) for ticker in leaves]
    columns = style.rows_axis(labels, domain=[0.44, 1], tickangle=-90, tickfont={"size": 10})
    columns |= {
        "range": [-0.5, len(leaves) - 0.5],
        "showticklabels": len(leaves) <= _MOST_COLUMN_LABELS,
    }
    drawn = style.figure(
        traces,
        style.source_line(simulated),
        height=200
        + max(companies.rows_height(leaves, names, 24 if len(leaves) <= 20 else 16), 120),
        xaxis={"domain": [0, 0.39], "range": [floor - (top - floor) / 12, top]}
        | _two_ticks(floor, top),
        xaxis2=columns,
        yaxis=companies.rows_axis(leaves, names),
        shapes=shapes + _group_boxes(tree, count),
    )
    subtitle = (
        f"{MEASURE_NAMES[distances.measure]}: {_MEANING[distances.measure]} Alike ones join "
        "early in the tree, and have the strongest colours in the matrix, whose scale is its own. "
        "Its columns follow its rows, and boxes mark the groups."
    )
    if distances.support:
        subtitle += (
            f" A firm branch comes back in at least {FIRM:.0%} of tries when the days are drawn "
            "again at random. A dotted one may be luck."
        )
    return Chart(_tree_title(tree), subtitle, drawn, lambda: distance_table(distances))


def branch_table(tree: Tree) -> pd.DataFrame:
    """Each branch, the closest first. ``support`` is empty where it was not measured."""
    stocks = [", ".join(branch) for branch in tree.branches]
    return pd.DataFrame({"stocks": stocks, "height": tree.linkage[:, 2], "support": tree.support})


def noise_floor(distances: Distances) -> str:
    """What a distance has to be compared with."""
    if distances.measure is Measure.COMOVEMENT:
        return "On the tree's scale, unrelated tickers lie at 1, and exact copies at ½."
    pairs = np.triu_indices(len(distances.tickers), 1)
    lengths, noise = (
        " to ".join(dict.fromkeys(f"{end:.2g}" for end in (each.min(), each.max())))
        for each in (distances.k[pairs], distances.noise[pairs])
    )
    return (
        f"With patterns of {lengths} moves, two unrelated series of pure noise would already "
        f"lie {noise} apart: a distance means something only above its pair's noise floor."
    )


def _two_ticks(low: float, high: float) -> Spec:
    """Two ticks well inside the axis, since a phone may get one, or one that meets the matrix."""
    reach = high - low or 1
    decimals = 1 - math.floor(math.log10(reach))
    return {"tickvals": [round(low + share * reach, decimals) for share in (0.15, 0.75)]}


def _tree_title(tree: Tree) -> str:
    distances, tickers = tree.distances, tree.distances.tickers
    if len(tickers) == 2:
        unrelated = "pure noise gives" if distances.measure is Measure.KL else "unrelated ones give"
        return (
            f"{listed(tickers)} lie {distances.matrix[0, 1]:#.3g} apart, "
            f"where {unrelated} {distances.noise[0, 1]:.3g}"
        )
    if not distances.support:
        return "Here it cannot be told which groups are firm"
    firm, claims = tree.firm_branches(), []
    if groups := [branch for branch in firm if len(branch) < len(tickers) - 1]:
        claims.append(_firm_groups(groups))
    if firm and len(firm[-1]) == len(tickers) - 1:
        (last,) = set(tickers).difference(firm[-1])
        claims.append(f"{last} joins last" + ("" if groups else ", and no more is firm"))
    return ". ".join(claims) or "No branch is firm: this tree may be luck"


def _firm_groups(groups: list[tuple[str, ...]]) -> str:
    """Name the smallest groups, and call none the closest: their order has no support."""
    named: list[tuple[str, ...]] = []
    for group in sorted(groups, key=len):
        taken = {ticker for each in named for ticker in each}
        if taken.isdisjoint(group) and len(taken) + len(group) <= _MOST_TICKERS_IN_A_TITLE:
            named.append(group)
    if not named:
        return f"Only branches of {min(map(len, groups))} or more are firm"
    lead = "Firm" if len(named) == len(groups) else "Among the firm branches"
    return f"{lead}: {'; '.join(map(listed, named))}"


def _branches(tree: Tree, floor: float) -> list[Spec]:
    """The firm branches and the weak ones, each with its support on hover."""
    stocks, support = len(tree.order), tree.support
    kinds = {True: ("Firm branch", _FIRM_LINE), False: ("May be luck", _WEAK_LINE)}
    if not tree.distances.support:
        kinds[False] = "Firmness not measured", _UNTRIED_LINE
    at = {stock: (floor, float(row)) for row, stock in enumerate(tree.order)}
    firm = [True] * stocks + [share >= FIRM for share in support]
    # Every tree has the last join, so it is as firm as the two parts that it joins.
    firm[-1] = all(firm[int(part)] for part in tree.linkage[-1, :2])
    points: dict[bool, list[tuple[float | None, float | None, str]]] = {True: [], False: []}
    for step, (left, right, height, size) in enumerate(tree.linkage.tolist()):
        (x1, y1), (x2, y2) = at[int(left)], at[int(right)]
        at[stocks + step] = (height, (y1 + y2) / 2)
        told = f"These {size:.0f} form a branch in {support[step]:.0%} of tries"
        told = "" if np.isnan(support[step]) else told
        corners = [(height, y, told) for y in (y1, (y1 + y2) / 2, y2)]
        points[firm[stocks + step]] += [(x1, y1, ""), *corners, (x2, y2, ""), (None, None, "")]
    return [
        scatter(
            "lines",
            name=kinds[is_firm][0] if stocks > 2 else "",
            x=[x for x, _, _ in drawn],
            y=[y for _, y, _ in drawn],
            line=kinds[is_firm][1],
            **style.hover([told for _, _, told in drawn]),
        )
        for is_firm, drawn in points.items()
        if drawn
    ]


def _matrix(tree: Tree, names: Names) -> Spec:
    ordered = tree.distances.matrix[np.ix_(tree.order, tree.order)].copy()
    np.fill_diagonal(ordered, np.nan)
    stocks = [style.text(companies.in_full(ticker, names)) for ticker in tree.leaves]
    return {
        "type": "heatmap",
        "xaxis": "x2",
        "z": ordered.tolist(),
        "text": [[f"{first} and<br>{second}" for second in stocks] for first in stocks],
        "hovertemplate": "%{text}: %{z:.4f}<extra></extra>",
        "hoverongaps": False,
        "colorscale": [[0, "rgba(47,128,200,1)"], [1, "rgba(47,128,200,0.07)"]],
        **{"showscale": False, "xgap": 1, "ygap": 1},
    }


def _group_boxes(tree: Tree, count: int) -> list[Spec]:
    groups, weak = list(tree.groups(count).values()), tree.weak_groups(count)
    line = _FIRM_LINE if tree.distances.support else _UNTRIED_LINE
    spans = {group: (groups.index(group), groups.count(group)) for group in sorted(set(groups))}
    return [
        {
            "type": "rect",
            **{"xref": "x2", "x0": start - 0.5, "x1": start + size - 0.5},
            **{"y0": start - 0.5, "y1": start + size - 0.5},
            "line": _WEAK_LINE if group in weak else line,
        }
        for group, (start, size) in spans.items()
        if size > 1
    ]


def _sector_markers(
    tickers: Sequence[str], across: Floats, down: Floats, sectors: Mapping[str, str], names: Names
) -> list[Spec]:
    of_stock = [sectors.get(ticker, NO_SECTOR) for ticker in tickers]
    stocks = [companies.in_full(ticker, names) for ticker in tickers]
    traces = []
    for index, sector in enumerate(sorted(set(of_stock))):
        members = [place for place, own in enumerate(of_stock) if own == sector]
        lap, turn = divmod(index, len(style.SERIES))
        color, shape = style.SERIES[turn], style.SHAPES[(turn + lap) % len(style.SHAPES)]
        markers = scatter(
            "markers",
            name=style.text(sector[:24]),
            showlegend=set(of_stock) != {NO_SECTOR},
            x=across[members].tolist(),
            y=down[members].tolist(),
            marker={"color": color, "symbol": shape, "size": 11},
            **style.hover([style.text(f"{stocks[place]}: {sector}") for place in members]),
        )
        traces.append(markers)
    return traces


def map_chart(
    tree: Tree, count: int, sectors: Mapping[str, str], simulated: bool, names: Names = NO_NAMES
) -> Chart:
    tickers = tree.distances.tickers
    points = stock_map(tree.distances)
    points = (points - (points.max(axis=0) + points.min(axis=0)) / 2) / (
        np.ptp(points, axis=0).max() or 1
    )
    texts, places = _map_labels(points, tickers, names)
    labels = scatter(
        "markers+text",
        x=points[:, 0].tolist(),
        y=points[:, 1].tolist(),
        text=[text if place else "" for text, place in zip(texts, places, strict=True)],
        textposition=[place or "middle center" for place in places],
        **{"marker": {"size": 11, "opacity": 0}, "textfont": {"size": 11}, "cliponaxis": False},
    )
    drawn = style.figure(
        [labels, *_sector_markers(tickers, points[:, 0], points[:, 1], sectors, names)],
        style.source_line(simulated),
        # The legend has a line for every two sectors on a phone, which must not shrink the map.
        height=360 + 10 * len({*map(sectors.get, tickers)}),
        xaxis={"visible": False, "range": [-0.78, 0.78]},
        yaxis={"visible": False, "range": [-0.62, 0.62], "scaleanchor": "x"},
    )
    return Chart(
        _agreement_title(tree, count, sectors),
        "A rough map on which alike ones lie close together: where they differ, trust the tree. "
        "Its directions mean nothing, and a name without room shows on hover.",
        drawn,
        style.columns(
            ticker=tickers,
            sector=[sectors.get(ticker) for ticker in tickers],
            group=[*map(tree.groups(count).get, tickers)],
            x=points[:, 0],
            y=points[:, 1],
        ),
    )


def _agreement_title(tree: Tree, count: int, sectors: Mapping[str, str]) -> str:
    members, agreement = tree.groups(count), tree.agreement(count, sectors)
    alone, weak = [*Counter(members.values()).values()].count(1), tree.weak_groups(count)
    parts = [f"{alone} of a single ticker"] if alone else []
    parts += [f"{len(weak)} that may be luck"] if weak else []
    said = f"The cut gives {counted(count, 'group')}"
    if alone == count:
        return f"{said}, each of a single ticker"
    said += f" ({', and '.join(parts)})" if parts else ""
    # A few groups cannot match many sectors, however clearly those stand apart.
    if weak or np.isnan(agreement) or 2 * count <= len({*map(sectors.get, members)} - {None}):
        return said
    steps = ((0.999, "exactly"), (0.6, "closely"), (0.2, "in part"), (-np.inf, "hardly at all"))
    how = next(word for least, word in steps if agreement >= least)
    return f"{said}. It follows the sectors {how}"


def _map_labels(
    points: Floats, tickers: Sequence[str], names: Names
) -> tuple[list[str], list[str | None]]:
    """Company names, unless tickers, which are shorter, leave fewer stocks without a label."""
    choices = []
    for shown in (names, NO_NAMES):
        texts = [companies.name_or_ticker(ticker, shown) for ticker in tickers]
        choices.append((texts, _label_places(points, [len(text) for text in texts])))
    return min(choices, key=lambda choice: choice[1].count(None))


def _label_places(points: Floats, lengths: list[int]) -> list[str | None]:
    """The first place around each stock where its name covers no marker and no other name."""
    taken = [(x, y, 0.028, 0.028) for x, y in points.tolist()]
    places: list[str | None] = []
    for (x, y), length in zip(points.tolist(), lengths, strict=True):
        width, height = _CHARACTER_WIDTH * length / 2, _LINE_HEIGHT / 2
        places.append(None)
        for place, (right, up) in _PLACES.items():
            box = (x + right * (width + 0.035), y + up * (height + 0.035), width, height)
            if all(
                abs(box[0] - a) >= width + w or abs(box[1] - b) >= height + h
                for a, b, w, h in taken
            ):
                taken.append(box)
                places[-1] = place
                break
    return places
