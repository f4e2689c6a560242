"""A ranking of tickers in sentences, charts and a table."""

from typing import NamedTuple

import pandas as pd

from efficiency.analysis.ranking.run import HALVES, Ranking, rank_table, rank_tickers
from efficiency.analysis.ranking.sizes import AUTOCORRELATION, DEFICIT, LATE_SHARE
from efficiency.analysis.results import Results
from efficiency.core.grouping import grouped
from efficiency.present.charts import companies, style, traces
from efficiency.present.charts.companies import NO_NAMES, Names, in_full
from efficiency.present.charts.style import Chart
from efficiency.present.estimates import (
    CORRELATION,
    NAMED,
    NUMBER,
    SHARE,
    Quantity,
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
    LATE_SHARE: _Size(
        "late share",
        SHARE,
        "the part of a market-wide move that a price takes in late",
        "Two tickers may differ though their intervals overlap, since the market's own ups and "
        "downs cancel between them. Coarse ticks and stale prices can hide a part of a delay.",
    ),
    AUTOCORRELATION: _Size(
        "autocorrelation",
        CORRELATION,
        "the share of a move that carries into the next",
        "The bounce between buyers and sellers lowers it, even below 0, and may be what a ranking "
        "shows. So only a ticker clearly above 0 counts as less efficient than another.",
    ),
    DEFICIT: _Size(
        "pattern strength",
        NUMBER,
        "the entropy short of pure chance, in thousandths of a bit a move",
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
_TIERS = (
    "Rank 1 is the least efficient. Within a tier no two can be told apart, and neighbours across "
    "its edge may be alike too. All ranks' ranges hold at once, with 95% confidence."
)
_NO_CAUSE = "Going together shows no cause, and 1 such link in 20 is clear by luck."
_RANKS = Quantity(lambda value: number(value, 2))
_ROW_HEIGHT, _MOST_ROWS = 17, 60


def ranking_of(results: Results, by: str | None) -> Ranking:
    """A ticker whose interval says nothing gets no rank."""
    return rank_tickers(results, by, lambda name, size: SIZE_WORDS[name].quantity.told(size))


def headline(found: Ranking) -> str:
    name, count = SIZE_WORDS[found.by].name, len(found.places)
    if count < 2:
        return f"Cannot rank by {name}: it is known for fewer than two tickers"
    if (tiers := found.places["tier"].max()) == 1:
        return f"By {name}, these {count} tickers cannot be told apart"
    return f"By {name}, {count} tickers fall into {tiers} tiers"


def findings(found: Ranking, names: Names = NO_NAMES) -> list[str]:
    """Who is first and how little that may mean, whether the ranking lasted, what goes with it."""
    if len(found.places) < 2:
        return []
    ticker, size = next(iter(found.sizes.items()))
    whose, figure = in_full(ticker, names), SIZE_WORDS[found.by].quantity.text(size, NAMED)
    worst = found.places["rank_high"].iloc[0]
    rank = "and clearly ranks first" if worst == 1 else f"but may rank anywhere from 1 to {worst}"
    lines = [f"{whose} has the highest, {figure}, {rank}."]
    if size.value <= 0:
        lines = ["None is above 0, so none counts as less efficient than another."]
    known = [name for name, each in found.relations.items() if each.correlation.known]
    lines += [f"{_relation_finding(found, name)}." for name in known]
    if {*known} - {HALVES}:
        lines.append(_NO_CAUSE)
    unknown = (name for name in found.relations if name not in known)
    for why, own in grouped(unknown, lambda n: why_not(found.relations[n].correlation)).items():
        what = listed([RELATION_WORDS[name][0] for name in own])
        lines.append(f"Cannot tell the link with the {what}. {why}")
    return lines


def _relation_finding(found: Ranking, name: str) -> str:
    (known, size), what = found.relations[name], RELATION_WORDS[name][0]
    figure, by = f"a rank correlation of {_RANKS.text(size)}", SIZE_WORDS[found.by].name
    if len(known) < len(found.places):
        figure += f", among {len(known)} tickers"
    if name == HALVES:
        how = "helped to foretell" if size.low > 0 else "did not clearly foretell"
        return f"The {what} {'was the reverse of' if size.high < 0 else how} the second's: {figure}"
    if size.low > 0 or size.high < 0:
        return f"A higher {by} goes with a {'higher' if size.low > 0 else 'lower'} {what}: {figure}"
    return f"No clear link with the {what}: {figure}"


def ranking_notes(found: Ranking) -> list[str]:
    """What can mislead, and which tickers have no rank."""
    windows, blanks = found.results.windows, [t for t, s in found.sizes.items() if not s.known]
    notes = [SIZE_WORDS[found.by].caveat] if len(found.places) > 1 else []
    if found.stand_in:
        notes.append(f"The late share cannot rank these tickers. {in_words(found.stand_in)}")
    if (
        windows["ticker"].value_counts().drop(blanks, errors="ignore").min()
        < windows["month"].nunique()
    ):
        notes.append(
            "The tickers' spans differ. Each size is of a ticker's own span, but two are told "
            "apart only on the time that they share."
        )
    by_reason = grouped(blanks, lambda ticker: why_not(found.sizes[ticker]))
    return notes + [f"No rank for {listed(own)}: {why}" for why, own in by_reason.items()]


def ranking_method(found: Ranking) -> str:
    return (
        f"Tickers were ranked by their {SIZE_WORDS[found.by].name}. Each pair had a t-test over "
        "the windows that it shares, at 5% for all pairs together (Bonferroni)."
    )


def _ranges(places: pd.DataFrame) -> list[str]:
    ends = zip(places["rank_low"], places["rank_high"], strict=True)
    return [str(low) if low == high else f"{low}–{high}" for low, high in ends]


def shown_ranking(found: Ranking) -> Shown:
    words, results = SIZE_WORDS[found.by], found.results
    table = rank_table(found, in_words).dropna(subset="rank")
    cells = {
        "Ticker": table["ticker"],
        "Rank": table["rank"],
        "Rank range": _ranges(table),
        "Tier": table["tier"],
        words.name.capitalize(): [words.quantity.text(found.sizes[t]) for t in table["ticker"]],
        "Verdict": [verdict.replace("_", " ") for verdict in table["verdict"].fillna("")],
    }
    about = f"N = {subject_name(results.tickers, results.months, results.settings)}."
    return Shown(
        pd.DataFrame(cells).astype(str), about, _legend(words), credit_line([results]), keys=1
    )


def _legend(words: _Size) -> str:
    return f"The {words.name} is {words.meaning}, with its 95% interval. {_TIERS}"


def _value_axis(words: _Size, when: str = "") -> style.Spec:
    shares = {"tickformat": ".0%"} if words.quantity is SHARE else {}
    return {"title": {"text": when or words.name.capitalize()}, **shares}


def ranking_chart(found: Ranking, names: Names = NO_NAMES) -> Chart:
    """A row per ticker, with the ranks that it may have on the right."""
    words, shown, half = SIZE_WORDS[found.by], found.places, _MOST_ROWS // 2
    subtitle = _legend(words)
    if len(shown) > _MOST_ROWS:
        shown = pd.concat([shown[:half], shown[-half:]])
        subtitle += f" Only the {half} at either end are drawn."
    tickers, drawn = shown.index.tolist(), []
    for tier, own in shown.groupby("tier").groups.items():
        (color, shape), sizes = style.series_look(tier - 1), [found.sizes[t] for t in own]
        hover = [
            style.text(f"{in_full(t, names)}: {words.quantity.text(found.sizes[t])}") for t in own
        ]
        rows = [*map(tickers.index, own)]
        drawn.append(points(sizes, rows, hover, color, "x", shape) | {"name": f"Tier {tier}"})
    ranges = [style.row_note(text, row) for row, text in enumerate(_ranges(shown))]
    heading = style.row_note("Ranks", 1) | {"yref": "y domain", "yanchor": "bottom"}
    figure = style.figure(
        drawn,
        style.source_line(found.results.simulated),
        140 + companies.rows_height(tickers, names, _ROW_HEIGHT if len(shown) > 20 else 26),
        showlegend=len(drawn) > 1,
        margin=style.MARGIN | {"r": 56, "t": 44},
        xaxis=_value_axis(words) | {"rangemode": "tozero"},
        yaxis=companies.rows_axis(tickers, names),
        shapes=[style.level_line("x", 0)],
        annotations=[heading, *ranges],
    )
    return Chart(headline(found), subtitle, figure, lambda: rank_table(found, in_words))


def relation_chart(found: Ranking, name: str, names: Names = NO_NAMES) -> Chart:
    """A point per ticker."""
    words, known = SIZE_WORDS[found.by], found.relations[name].points
    what, axis = RELATION_WORDS[name]
    across: style.Spec = {"title": {"text": axis}}
    up, columns = _value_axis(words), (name, found.by)
    subtitle = f"A point per ticker, at its usual {what}. {_NO_CAUSE}"
    if name == HALVES:
        across, up = _value_axis(words, axis), _value_axis(words, "In the second half")
        subtitle = f"Each ticker's {words.name} in the two halves of the span."
        columns = name, "second_half"
    elif name == "unmoved_share":
        across["tickformat"] = ".0%"
    elif known["x"].max() > 20 * known["x"].min() > 0:
        across |= {"type": "log", "dtick": 1}
    hover = style.hover([style.text(in_full(ticker, names)) for ticker in known.index])
    dots = traces.scatter(
        "markers", marker={"color": style.DATA, "size": 8}, **known.to_dict("list"), **hover
    )
    source = style.source_line(found.results.simulated)
    figure = style.figure([dots], source, 320, xaxis=across, yaxis=up)
    rows = known.set_axis(columns, axis=1).reset_index(names="ticker")
    return Chart(_relation_finding(found, name), subtitle, figure, rows.copy)
