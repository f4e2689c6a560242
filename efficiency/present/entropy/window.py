"""The paper's test of one window of one stock: its entropy, and its commonest blocks."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd

from efficiency.analysis.columns import Row
from efficiency.analysis.months import with_dates
from efficiency.analysis.results import Results
from efficiency.method.entropy.bound import NullDraws
from efficiency.method.entropy.symbols import ALPHABETS, SYMBOLS_BY_RANK
from efficiency.method.verdict.entropy_test import margin
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.entropy.sentences import block_in_words

# It shows on a bar as on the page, light or dark.
_ON_A_BAR = "#5B6472"
_WORDS_PER_LINE = 52


def chance_chart(window: Row, alphabet: int, draws: NullDraws, simulated: bool) -> Chart:
    """The window's entropy within the Monte Carlo distribution."""
    counts, edges = np.histogram(draws.entropy, bins=min(30, round(1.5 * draws.entropy.size**0.5)))
    entropy, bound = window[f"entropy{alphabet}"], window[f"bound{alphabet}"]
    blocks, k = window[f"blocks{alphabet}"], window[f"k{alphabet}"]
    color = style.PAPER_ALARM if entropy < bound else style.DATA
    decimals = next((n for n in range(4, 12) if round(entropy, n) != round(bound, n)), 4)
    chance = {
        "type": "bar",
        "name": f"{draws.entropy.size:,} simulated runs of pure chance",
        "x": ((edges[1:] + edges[:-1]) / 2).tolist(),
        "y": counts.tolist(),
        "width": float(edges[1] - edges[0]),
        "marker": {"color": style.CHANCE, "opacity": 0.6, "line": {"width": 0}},
    }
    measured = traces.scatter(
        name=f"Measured: {entropy:.{decimals}f}",
        x=[entropy] * 2,
        y=[0, int(counts.max())],
        line={"color": color, "width": 3},
        marker={"color": color, "size": [0, 13], "symbol": "diamond", "opacity": 1},
        hoverinfo="name",
    )
    drawn = style.figure(
        [chance, measured],
        style.source_line(simulated),
        height=290,
        xaxis={"title": {"text": "← more pattern · Entropy · more random →"}, "nticks": 6},
        yaxis={"visible": False, "range": [0, 1.12 * int(counts.max())]},
        shapes=[style.level_line("x", bound, f"Least by chance: {bound:.{decimals}f}")],
    )
    found = "less random than chance allows" if entropy < bound else "as random as chance"
    bins = {"entropy_from": edges[:-1], "entropy_to": edges[1:]}
    barely = ", only just" if abs(margin(window, alphabet)) < 1 else ""
    return Chart(
        f"With {alphabet} symbols: {found}{barely}",
        f"{blocks:,} runs of {k} moves. Chance passes the dashed line once in 100.",
        drawn,
        style.columns(**bins, simulated_runs=counts, measured=entropy, bound=bound),
    )


def blocks_chart(window: Row, alphabet: int, draws: NullDraws, simulated: bool) -> Chart:
    """The most frequent blocks as little price paths, beside their counts."""
    table = pd.DataFrame(_block_rows(window, alphabet))
    blocks, counts, words = (table[name].tolist() for name in ("block", "count", "moves"))
    k, rows = window[f"k{alphabet}"], [row + 0.15 for row in range(len(blocks))]
    expected = window[f"blocks{alphabet}"] / alphabet**k
    # Among hundreds of blocks some must come first, so the mean count alone would flatter them.
    luckiest = float(np.quantile(draws.top_count, 0.99))
    colors = [style.PAPER_ALARM if n > luckiest else style.DATA for n in counts]
    hover = style.hover([*map("Pattern {}: {} times".format, blocks, counts)])
    bars = traces.row_bars(counts, colors, y=rows, width=0.36, **hover)
    captions = [
        {
            "text": f"<b>{count}:</b> " + "<br>".join(textwrap.wrap(each, _WORDS_PER_LINE)),
            **{"x": 0, "xref": "x domain", "xanchor": "left", "align": "left"},
            **{"y": row - 0.02, "yanchor": "bottom", "showarrow": False, "font": {"size": 12}},
        }
        for row, (count, each) in enumerate(zip(counts, words, strict=True))
    ]
    outline = {"color": _ON_A_BAR, "width": 2.5}
    marks = [
        traces.scatter("markers", name=f"{name}: {at:.0f}", x=[at] * len(rows), y=rows)
        | {"marker": {"symbol": shape, "size": size, "line": outline}}
        for name, at, shape, size in (
            ("Average by chance", expected, "line-ns", 20),
            ("Most that luck reaches", luckiest, "x-thin", 10),
        )
    ]
    drawn = style.figure(
        [bars, _paths(blocks, alphabet), *marks],
        style.source_line(simulated),
        height=90 + 56 * len(blocks),
        xaxis={"domain": [0.2, 1], "range": [0, 1.04 * max(counts[0], luckiest)], "visible": False},
        xaxis2={"domain": [0, 0.17], "visible": False},
        yaxis={"range": [len(blocks) - 0.4, -0.6], "visible": False},
        annotations=captions,
    )
    beyond = "more than luck" if counts[0] > luckiest else "could be luck"
    return Chart(
        f"With {alphabet} symbols, one pattern came {counts[0]} times: {beyond}",
        f"The commonest runs of {k} cleaned moves.",
        drawn,
        table.assign(most_by_luck=luckiest).copy,
    )


def _paths(blocks: list[str], alphabet: int) -> Spec:
    size = {
        str(symbol): rank - (alphabet - 1) / 2
        for rank, symbol in enumerate(SYMBOLS_BY_RANK[alphabet])
    }
    paths = [np.r_[0, np.cumsum([size[symbol] for symbol in block])] for block in blocks]
    scale = 0.7 / max(2.0, *(float(np.ptp(path)) for path in paths))
    across: list[float | None] = []
    down: list[float | None] = []
    for row, path in enumerate(paths):
        across += [*range(path.size), None]
        down += [*(row - scale * (path - (path.max() + path.min()) / 2)).tolist(), None]
    look: Spec = {"line": {"color": style.DATA, "width": 2}, "marker": {"size": 4}}
    return traces.scatter(xaxis="x2", x=across, y=down, **look)


def _block_rows(window: Row, alphabet: int) -> Iterator[Row]:
    """The commonest blocks. A spreadsheet drops the zeros that start one, but not its words."""
    blocks, counts = window[f"top_blocks{alphabet}"], window[f"top_counts{alphabet}"]
    for block, count in zip(blocks, counts, strict=True):
        yield {
            "symbols": alphabet,
            "block": block,
            "moves": block_in_words(block, alphabet),
            "count": count,
            "share": count / window[f"blocks{alphabet}"],
            "share_by_chance": 1 / alphabet ** len(block),
        }


def block_table(results: Results) -> pd.DataFrame:
    """The commonest blocks of every window."""
    simulated = results.stocks.set_index("ticker")["simulated"].to_dict()
    table = pd.DataFrame(
        {"ticker": w["ticker"], "month": w["month"], **row, "simulated": simulated[w["ticker"]]}
        for w in results.windows.filter(regex="ticker|^month|blocks|top_").to_dict("records")
        for alphabet in ALPHABETS
        for row in _block_rows(w, alphabet)
    )
    return with_dates(table) if len(table) else table
