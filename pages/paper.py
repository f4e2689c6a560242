"""The published tables and clusters, labelled as quoted, with the results here beside them."""

from functools import partial

import pandas as pd
import streamlit as st

from efficiency.analysis.paper import quoted
from efficiency.analysis.paper.stocks import CITATION, PAPER_STOCKS
from efficiency.core.settings import ONE_MINUTE
from efficiency.present import paper
from efficiency.present.entropy.sentences import beside_twins
from efficiency.present.sentences import span_code, span_name
from efficiency.ui import router
from efficiency.ui.blocks import controls
from efficiency.ui.drawing import show
from efficiency.ui.link import navigation

QUOTED = ("Quoted", "2012 to 2021")

view = router.enter()
st.title(
    f"The paper found Moscow's stocks inefficient in {quoted.INEFFICIENT_SHARE:.0%} of months",
    anchor=False,
)
st.markdown(
    f":orange-badge[Quoted] {CITATION}: 18 stocks, minute by minute, from 2012 to 2021.\n\n"
    "Our caution: ticks and stale prices set its test off too, so some findings may be false."
)

shared = [ticker for ticker in view.tickers if ticker in PAPER_STOCKS]
whole = view.analysis(shared) if shared else None
own = whole and quoted.in_paper_years(whole)
bars = view.catalog.bar_lengths(whole.tickers if whole else ())
unlike = paper.differences(view.settings, bars.values()) if own else []
show.name_files(view.subject(span_code(own.months)) if own else QUOTED)
if own:
    span = span_name(own.months)
    here = f"{view.title}: {len(own.tickers)} of those stocks, in the paper's years: {span}."
    st.markdown(f":blue-badge[Here] {show.plain(f'{here} {view.catalog.credit}')}")
    twinned = partial(view.with_twins, own)
    show.later(lambda: st.markdown(show.plain(beside_twins(twinned()))))
else:
    lacking = "no month of its years" if shared else "none of its stocks"
    show.info(f"Only the paper's figures are shown, since {lacking} is chosen here.")
    controls.offer_market(view, "Switch to", "moscow-2015")
if unlike:
    used, papers = (" and ".join(side) for side in zip(*unlike, strict=True))
    st.warning(
        f"Compare with care: the results here come from {used}, and the paper's from {papers}.",
        icon=":material/warning:",
    )

degrees = quoted.degrees_table(own)
show.chart(paper.quoted_degrees_chart(degrees, bool(unlike), view.simulated), "paper-degrees")


def quote(title: str, meaning: str, table: pd.DataFrame, name: str) -> None:
    compared = any(column.endswith("_yours") for column in table)
    caution = " The figures here are measured differently." * (compared and bool(unlike))
    show.heading(f"{title} (quoted)", meaning + caution)
    shares = {column: "%.3f" for column in table if column.startswith("degree")}
    shares |= {column: "%.2f" for column in table if column.startswith("success")}
    counts = {column: "localized" for column in table if column.startswith("size")}
    show.table(table, name, shares | counts, height="content")


def by_stock() -> None:
    quote(
        "Table 4: the degree of inefficiency",
        "The share of months flagged with either alphabet, with 3 symbols, and with 4. The paper "
        "has 120 months a stock; fewer give a rougher share.",
        degrees,
        "paper-table-4",
    )


def worst_months() -> None:
    for number, ticker in ((5, "MTLR"), (6, "RSTI")):
        quote(
            f"Table {number}: the least efficient months of {ticker}",
            "The commonest patterns, and how often the simple strategy guessed right. With 3 "
            "symbols, 1 is a fall, 0 flat and 2 a rise; with 4, they run from 0 (big fall) to 3 "
            "(big rise)." + " The paper spells this ticker MLTR." * (ticker == "MTLR"),
            quoted.blocks_table(number, own),
            f"paper-table-{number}",
        )


def clusters() -> None:
    for column, tree in zip(st.columns(2, gap="large"), quoted.CLUSTERINGS, strict=True):
        with column:
            meaning = f"A tree by {tree.measure}, cut at {tree.cut}."
            show.heading(f"{tree.question} (quoted)", meaning)
            for name, tickers in tree.groups.items():
                members = ", ".join(f"{PAPER_STOCKS[each].name} ({each})" for each in tickers)
                st.markdown(f"**{name}.** {members}")
    st.caption(
        "These are the groups that the paper's text describes. Where it names a sector or the "
        "least efficient stocks, the members are filled in from the rest of the paper."
    )
    navigation.link("clusters", "See the trees of the market here")


def simulated(title: str, meaning: str, number: int) -> None:
    table, name = partial(quoted.table, number), f"paper-table-{number}"
    show.heading(f"{title} (quoted)", meaning)
    rows, formats = paper.readable(table())
    columns = {name: st.column_config.NumberColumn(format=form) for name, form in formats.items()}
    st.dataframe(rows, hide_index=True, height="content", column_config=columns)
    show.for_phones(rows, formats, {})
    show.download(table, name, "Download as CSV, with the 95% intervals", QUOTED[:1])


def simulations() -> None:
    st.markdown(
        "Before the test, prices are cleaned of their volatility (how large moves are at the time) "
        "and of stale minutes (when the price was not updated). The paper tried this on 16 "
        "simulated markets whose truth is known, 1,000 times each. **Sig1** follows volatility by "
        "the size of moves, **Sig2** by their square, and **α** is how quickly. It chose Sig1 and "
        "α = 0.05, which are the defaults here too."
    )
    simulated(
        "Table 2: how far off is the estimate of volatility?",
        "The mean error: lower is better. “Stale kept” takes the best α, but removes no stale "
        f"minute. {paper.table2_finding()}",
        2,
    )
    simulated(
        "Table 3: are the right minutes removed?",
        "A price also stands still when its move is less than a tick, and those zeros should stay. "
        f"The error is in how many stay. {paper.table3_finding()} “Removed” is a share "
        "of all minutes: the move that ends a stale spell goes too.",
        3,
    )


def stocks() -> None:
    # A count of longer bars is no count of minutes.
    by_minute = [t for t, bar in bars.items() if (view.settings.bars or bar) == ONE_MINUTE]
    quote(
        "Table 1: the stocks",
        "Minutes with a price, and outliers removed, in the paper's ten years."
        + " Here they are counted over each stock's own history." * bool(by_minute),
        quoted.stocks_table(whole and whole.of(by_minute)),
        "paper-table-1",
    )


st.subheader("More from the paper", anchor=False)
for label, draw in (
    ("The chart in numbers: Table 4", by_stock),
    ("The least efficient months: Tables 5 and 6", worst_months),
    ("Which stocks behave alike: its clusters", clusters),
    ("Does the cleaning work? Tables 2 and 3", simulations),
    ("The 18 stocks: Table 1", stocks),
):
    show.fold(label, f"paper_{draw.__name__}", draw)
