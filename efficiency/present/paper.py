"""The paper's tables for a reader: Table 4 as a chart, and the others in words."""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from efficiency.analysis.paper import quoted
from efficiency.analysis.paper.study import COLUMNS
from efficiency.core.settings import ONE_MINUTE, Bar, Settings, in_words
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart

_VOLATILITIES = {1: "Steady", 2: "Short bursts", 3: "Long spells", 4: "Wilder spells"}
_STALENESSES = {1: "None", 2: "10%", 3: "20%", 4: "20%, in waves"}
_MEASURES = {
    "mape_best": "Best α",
    "mape_fixed": "α = 0.05",
    "mape_plain": "Stale kept",
    "alpha": "Best α",
    "zero_error": "Error in zeros",
    "deleted": "Removed",
}
_HEADINGS = {
    f"{name}_v{variant}": f"{words}, Sig{variant}"
    for name, words in _MEASURES.items()
    for variant in (1, 2)
}


def quoted_degrees_chart(
    table: pd.DataFrame, unlike: bool = False, simulated: bool = False
) -> Chart:
    """``unlike``: the results here come from other bars or settings than the paper's."""
    table = table.sort_values("degree_quoted", ascending=False, kind="stable")
    own, hover = "degree_yours" in table, {"hovertemplate": "%{x:.1%}"}
    bars = traces.row_bars([*table["degree_quoted"]], style.PAPER_ALARM, name=style.QUOTED, **hover)
    marks = [bars]
    if own:
        name = "Here" + ", simulated" * simulated + ", measured differently" * unlike
        diamond = {"color": style.DATA, "size": 12, "symbol": "diamond"}
        diamond["line"] = {"color": "white", "width": 1}
        places = {"x": [*table["degree_yours"]], "y": bars["y"]}
        marks.append(traces.scatter("markers", name=name, marker=diamond, **places, **hover))
    drawn = style.figure(
        marks,
        style.QUOTED + ", with the results here" * own,
        showlegend=own,
        height=110 + 21 * len(table),
        xaxis={"range": [-0.02, 1.04], "tickformat": ".0%", "dtick": 0.25, "showgrid": True},
        yaxis=style.rows_axis(table["ticker"].tolist()),
    )
    top, bottom = table.iloc[0], table.iloc[-1]
    return Chart(
        f"Quoted: from {bottom['degree_quoted']:.0%} of months for {bottom['ticker']} to "
        f"{top['degree_quoted']:.0%} for {top['ticker']}",
        "The share of each stock's 120 months that the paper's test calls inefficient."
        + " The diamonds are of the span here: the shorter it is, the rougher they are." * own,
        drawn,
        lambda: table,
    )


def differences(settings: Settings, loaded: Collection[Bar]) -> list[tuple[str, str]]:
    """What is used here, and what the paper uses instead. Loaded bars can be longer already."""
    paper = Settings(bars=ONE_MINUTE)
    used = replace(settings, bars=settings.bars or max(loaded))
    unlike = (name for name, value in vars(used).items() if value != getattr(paper, name))
    return [(in_words(used, name), in_words(paper, name)) for name in unlike]


def readable(table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """The means without their intervals, shares in percent, and formats that lose no digit."""
    shown = {
        "Volatility": table["sigma"].map(_VOLATILITIES),
        "Stale minutes": table["staleness"].map(_STALENESSES),
    }
    formats = {}
    for column in _means(table):
        heading = _HEADINGS[column]
        scale, formats[heading] = (1, "%.4f") if column.startswith("alpha") else (100, "%.2f%%")
        shown[heading] = scale * table[column]
    return pd.DataFrame(shown), formats


def table2_finding() -> str:
    table = quoted.table(2)
    wins = table[_means(table)].idxmin(axis=1).map(_HEADINGS).value_counts()
    return f"“{wins.index[0]}” is the best most often: in {wins.iloc[0]} of {len(table)} markets."


def table3_finding() -> str:
    table = quoted.table(3)
    sig1, sig2 = table["zero_error_v1"], table["zero_error_v2"]
    return (
        f"Sig1 has the smaller error in {(sig1 < sig2).sum()} of the {len(table)} markets, and it "
        f"is at most {sig1.max():.1%}."
    )


def _means(table: pd.DataFrame) -> list[str]:
    return [column for column in table if column in _HEADINGS]


def study_in_words(study: pd.DataFrame) -> list[str]:
    """How far a simulation study lies from Tables 2 and 3."""
    keys = ["sigma", "staleness"]
    ours = study.set_index(keys)
    theirs = quoted.table(2).merge(quoted.table(3), on=keys).set_index(keys).loc[ours.index]
    fixed = ["mape_fixed_v1", "mape_fixed_v2"]
    gap = (ours[fixed] - theirs[fixed]).abs().to_numpy().max()
    outside = [
        f"{column} of model {model[0]},{model[1]} is {mean:.4f}, outside ({low:g}, {high:g})."
        for column in COLUMNS
        for model, mean, low, high in zip(
            ours.index, ours[column], theirs[f"{column}_low"], theirs[f"{column}_high"], strict=True
        )
        if not low <= mean <= high
    ]
    means = len(ours) * len(COLUMNS)
    return [
        f"The fixed-α MAPEs are within {gap:.4f} of the paper's, and {means - len(outside)} of "
        f"{means} means lie inside its intervals.",
        *outside,
    ]
