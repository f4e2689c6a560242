"""A ranking of tickers in sentences, charts and a table."""

from typing import NamedTuple

import pandas as pd

from efficiency.analysis.ranking.run import (
    FEWEST_TO_CORRELATE,
    HALVES,
    Ranking,
    rank_table,
    rank_tickers,
)
from efficiency.analysis.ranking.sizes import AUTOCORRELATION
from efficiency.analysis.results import Results
from efficiency.core.grouping import grouped
from efficiency.present.charts import companies, style, traces
from efficiency.present.charts.companies import NO_NAMES, Names, in_full
from efficiency.present.charts.style import Chart
from efficiency.present.estimates import (
    CORRELATION,
    GROWTH,
    NAMED,
    NUMBER,
    SHARE,
    Quantity,
    interval,
    points,
    why_not,
)
from efficiency.present.notes import in_words, listed
from efficiency.present.sentences import number, subject_name
from efficiency.present.tables import Shown, credit_line


class _Size(NamedTuple):
    name: str
    quantity: Quantity
    meaning: str
    caveat: str


SIZE_WORDS = {
    "late_share": _Size(
        "late share",
        SHARE,
        "the part of a market-wide move that a price takes in late",
        "Coarse ticks and stale prices can hide a part of a delay.",
    ),
    AUTOCORRELATION: _Size(
        "autocorrelation",
        CORRELATION,
        "the share of a move that carries into the next",
        "Below 0 a price turns back, as the bounce between buyers and sellers makes it do. That "
        "is not counted, so such tickers come last and are never told apart. The rank "
        "correlations do count it.",
    ),
    "carry_on": _Size(
        "momentum",
        GROWTH,
        "how far a price's own move goes on",
        "Within a day, the mechanics of trading alone can give a few percent.",
    ),
    "deficit": _Size(
        "missing entropy",
        NUMBER,
        "what the paper's test finds lacking, in thousandths of a bit a move",
        "Ticks and stale prices raise it too, so a high rank need not mean a pattern.",
    ),
}
# Each one's name, and what stands on its axis.
RELATION_WORDS = {
    HALVES: ("first half's ranking", "In the first half"),
    "tick": ("tick", "Tick (bp)"),
    "spread": ("spread", "Spread (bp)"),
    "volatility": ("volatility", "A bar's usual move (bp)"),
    "unmoved_share": ("share of bars without a move", "Bars without a move"),
    "turnover": ("turnover", "Money traded in a day"),
}
TIERS = (
    "Rank 1 is the least efficient. Within a tier no two tickers can be told apart, and neighbours "
    "in two tiers may be alike too. The ranks' ranges hold all at once, with 95% confidence."
)
NO_CAUSE = "Going together shows no cause, and 1 such link in 20 is clear by luck."
_RANKS = Quantity(lambda value: number(value, 2))
_ROW_HEIGHT, _MOST_ROWS = 17, 60


def ranking_of(results: Results, by: str | None) -> Ranking:
    """A ticker whose interval says nothing gets no rank."""
    return rank_tickers(results, by, lambda name, size: SIZE_WORDS[name].quantity.told(size))


def headline(found: Ranking) -> str:
    name, count = SIZE_WORDS[found.by].name, len(found.places)
    if not count:
        return f"Cannot rank by {name}"
    if count == 1:
        alone = "There is one ticker" if len(found.sizes) == 1 else "One ticker can be measured"
        return f"{alone}, so there is nothing to rank"
    if (tiers := found.places["tier"].max()) == 1:
        return f"By {name}, these {count} tickers cannot be told apart"
    return f"By {name}, {count} tickers fall into {tiers} tiers"


def first_place(found: Ranking, names: Names = NO_NAMES) -> str:
    """Who is highest and how little that may mean, or else why nobody is."""
    words, (ticker, size) = SIZE_WORDS[found.by], next(iter(found.sizes.items()))
    if found.places.empty:
        return " ".join(dict.fromkeys(map(why_not, found.sizes.values())))
    whose, figure = in_full(ticker, names), words.quantity.text(size, NAMED)
    if len(found.places) == 1:
        return f"The {words.name} of {whose} is {figure}."
    if size.value <= 0:
        return f"None is above 0, and the nearest is {whose}, at {figure}."
    worst = found.places["rank_high"].iloc[0]
    rank = "and clearly ranks first" if worst == 1 else f"but may rank anywhere from 1 to {worst}"
    return f"{whose} has the highest, {figure}, {rank}."


def relation_finding(found: Ranking, name: str) -> str:
    """One rank correlation in words, or why there is none."""
    (known, size), what = found.relations[name], RELATION_WORDS[name][0]
    if not size.known:
        return _cannot_tell(found, [name])
    figure, by = f"a rank correlation of {_RANKS.text(size)}", SIZE_WORDS[found.by].name
    if len(known) < len(found.places):
        figure += f", among {len(known)} tickers"
    if name == HALVES:
        how = "helped to foretell" if size.low > 0 else "did not clearly foretell"
        return f"The {what} {'was the reverse of' if size.high < 0 else how} the second's: {figure}"
    if size.low > 0 or size.high < 0:
        return f"A higher {by} goes with a {'higher' if size.low > 0 else 'lower'} {what}: {figure}"
    return f"No clear link with the {what}: {figure}"


def _cannot_tell(found: Ranking, names: list[str]) -> str:
    """Of relations that are unknown for one reason."""
    about = f"about the {listed([RELATION_WORDS[name][0] for name in names])}"
    what = "whether the ranking lasts" if names == [HALVES] else about
    return f"Cannot tell {what}. {_why_unrelated(found, names[0])}"


def _why_unrelated(found: Ranking, name: str) -> str:
    known, size = found.relations[name]
    if len(known):
        return why_not(size).rstrip(".")
    if name == HALVES:
        return "No ticker was measured in both halves of the span"
    if found.results.windows["volatility"].isna().all() and name != "spread":
        return "This study is from an earlier release, which did not measure it"
    return "These prices have no volumes" if name == "turnover" else "These prices show none"


def relation_findings(found: Ranking) -> list[str]:
    """How well the ranking lasted, and then what goes with it."""
    if (count := len(found.places)) < FEWEST_TO_CORRELATE:
        needed = (
            f"Whether a ranking lasts, and what goes with it, takes {FEWEST_TO_CORRELATE} tickers."
        )
        return [needed] if count > 1 else []
    known = [name for name, each in found.relations.items() if each.correlation.known]
    unknown = (name for name in found.relations if name not in known)
    kinds = grouped(unknown, lambda name: (name == HALVES, _why_unrelated(found, name))).values()
    lines = [relation_finding(found, name) for name in known]
    return [f"{line}." for line in (*lines, *(_cannot_tell(found, names) for names in kinds))]


def ranking_notes(found: Ranking) -> list[str]:
    """What can mislead, and which tickers have no rank."""
    if found.places.empty:
        return []
    windows = found.results.windows
    notes = [SIZE_WORDS[found.by].caveat] if len(found.places) > 1 else []
    if found.stand_in:
        notes.append(
            f"The autocorrelation stands in for the late share. {in_words(found.stand_in)}"
        )
    counts = windows.loc[windows["ticker"].isin(found.places.index), "ticker"].value_counts()
    if counts.min() < windows["month"].nunique():
        notes.append(
            "The tickers' spans differ. Each size is of a ticker's own span, but two are told "
            "apart only on the time that they share."
        )
    blanks = grouped(
        (t for t, s in found.sizes.items() if not s.known), lambda t: why_not(found.sizes[t])
    )
    return notes + [f"No rank for {listed(tickers)}: {why}" for why, tickers in blanks.items()]


def _range(place: pd.Series) -> str:
    return "–".join(map(str, dict.fromkeys([place["rank_low"], place["rank_high"]])))


def shown_ranking(found: Ranking) -> Shown:
    words, results = SIZE_WORDS[found.by], found.results
    write, rows = words.quantity.write, []
    for _, row in rank_table(found, in_words).iterrows():
        size, cells = found.sizes[row["ticker"]], [""] * 5
        if size.known:
            cells = [row["rank"], _range(row), row["tier"], write(size.value)]
            cells.append(interval(size, write))
        verdict = "" if pd.isna(row["verdict"]) else row["verdict"].replace("_", " ")
        rows.append([row["ticker"], *map(str, cells), verdict])
    headers = ["Ticker", "Rank", "May rank", "Tier", words.name.capitalize(), "95% interval"]
    cells = pd.DataFrame(rows, columns=[*headers, "Verdict"])
    about = f"N = {subject_name(results.tickers, results.months, results.settings.window)}."
    legend = (
        f"The {words.name} is {words.meaning}. {TIERS if len(found.places) > 1 else ''}".strip()
    )
    return Shown(cells.loc[:, (cells != "").any()], about, legend, credit_line([results]), keys=1)


def _value_axis(found: Ranking, when: str = "") -> style.Spec:
    words = SIZE_WORDS[found.by]
    shares = {"tickformat": ".0%"} if words.quantity in (SHARE, GROWTH) else {}
    return {"title": {"text": when or words.name.capitalize()}, **shares}


def ranking_chart(found: Ranking, names: Names = NO_NAMES) -> Chart:
    """A row per ticker, with the ranks that it may have on the right."""
    words, shown, half = SIZE_WORDS[found.by], found.places, _MOST_ROWS // 2
    subtitle = f"The {words.name} is {words.meaning}, here with its 95% interval. {TIERS}"
    if len(shown) > _MOST_ROWS:
        shown = pd.concat([shown[:half], shown[-half:]])
        subtitle += f" Only the {half} at either end are drawn."
    tickers, drawn = shown.index.tolist(), []
    for tier, own in shown.groupby("tier"):
        (color, shape), sizes = style.series_look(tier - 1), [found.sizes[t] for t in own.index]
        hover = [
            f"{style.text(in_full(ticker, names))}: {words.quantity.text(size)}"
            for ticker, size in zip(own.index, sizes, strict=True)
        ]
        rows = [*map(tickers.index, own.index)]
        drawn.append(points(sizes, rows, hover, color, "x", shape) | {"name": f"Tier {tier}"})
    look = {"x": 1, "xref": "x domain", "xanchor": "left", "showarrow": False, "font": {"size": 11}}
    ranges = [{"text": _range(shown.iloc[row]), "y": row} for row in range(len(shown))]
    heading = {"text": "May rank", "y": 1, "yref": "y domain", "yanchor": "bottom"}
    figure = style.figure(
        drawn,
        style.source_line(found.results.simulated),
        140 + companies.rows_height(tickers, names, _ROW_HEIGHT if len(shown) > 20 else 26),
        showlegend=True,
        margin=style.MARGIN | {"r": 56, "t": 44},
        xaxis=_value_axis(found) | {"rangemode": "tozero"},
        yaxis=companies.rows_axis(tickers, names),
        shapes=[style.level_line("x", 0)],
        annotations=[each | look for each in (heading, *ranges)],
    )
    return Chart(headline(found), subtitle, figure, lambda: rank_table(found, in_words))


def relation_chart(found: Ranking, name: str, names: Names = NO_NAMES) -> Chart:
    """A point per ticker."""
    known, (what, axis) = found.relations[name].points, RELATION_WORDS[name]
    across, up, columns = {"title": {"text": axis}}, _value_axis(found), (name, found.by)
    subtitle = f"A point per ticker, at its usual {what}. {NO_CAUSE}"
    if name == HALVES:
        across, up = _value_axis(found, axis), _value_axis(found, "In the second half")
        subtitle = f"Each ticker's {SIZE_WORDS[found.by].name} in the two halves of the span."
        columns = name, "second_half"
    elif name == "unmoved_share":
        across["tickformat"] = ".0%"
    elif known["x"].max() > 20 * known["x"].min() > 0:
        across |= {"type": "log", "dtick": 1}
    dots = traces.scatter(
        "markers",
        x=known["x"].tolist(),
        y=known["y"].tolist(),
        marker={"color": style.DATA, "size": 8},
        **style.hover([style.text(in_full(ticker, names)) for ticker in known.index]),
    )
    source = style.source_line(found.results.simulated)
    figure = style.figure([dots], source, 320, showlegend=False, xaxis=across, yaxis=up)
    rows = known.set_axis(columns, axis=1).reset_index(names="ticker")
    return Chart(relation_finding(found, name), subtitle, figure, rows.copy)
