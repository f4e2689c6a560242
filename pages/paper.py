"""The published tables, labelled as quoted, with the user's own results beside them."""

import pandas as pd
import streamlit as st

from efficiency.paper import comparison, quoted
from efficiency.paper.stocks import CITATION, PAPER_STOCKS
from efficiency.present.charts.paper import quoted_degrees_chart
from efficiency.settings import Settings
from efficiency.ui import router, show, yardsticks
from efficiency.ui.later import later

view = router.enter()
st.title(
    f"The paper found {quoted.INEFFICIENT_SHARE:.0%} of Moscow's months inefficient",
    anchor=False,
)
st.markdown(
    f":orange-badge[Quoted] {CITATION}: 18 stocks, from 2012 to 2021. Ticks and stale prices "
    "set its test off too, so that share is an upper limit. The fair yardstick is how often it "
    "flags a stock's efficient twins."
)

shared = [ticker for ticker in view.tickers if ticker in PAPER_STOCKS]
whole = view.analysis(shared).stocks if shared else ()
own = comparison.in_paper_years(whole)
if not own:
    st.info(
        "Load any of these stocks, with months from 2012 to 2021, and your results appear beside "
        "the paper's.",
        icon=":material/info:",
    )
    router.link("data", "Get prices on the Data page")
elif view.settings != Settings():
    st.warning("Your settings differ from the paper's, so your figures will too.")
if own:
    later(lambda: yardsticks.market_twins(view, own))


def quote(title: str, meaning: str, table: pd.DataFrame, name: str) -> None:
    show.heading(f"{title} (quoted)", meaning)
    shares = {column: "%.3f" for column in table if column.startswith("degree")}
    shares |= {column: "%.2f" for column in table if column.startswith("success")}
    counts = {column: "localized" for column in table if column.startswith("size")}
    show.table(table, name, shares | counts, height="content")


degrees = comparison.degrees_table(own)
show.chart(quoted_degrees_chart(degrees), "paper-degrees")
quote(
    "Table 4: the degree of inefficiency",
    "The share of months flagged with either alphabet, with 3 symbols, and with 4. The paper has "
    "120 months a stock; fewer give a rougher share.",
    degrees,
    "paper-table-4",
)
for number, ticker, table in ((5, "MTLR", quoted.table5()), (6, "RSTI", quoted.table6())):
    quote(
        f"Table {number}: the least efficient months of {ticker}",
        "The commonest blocks, and how often the simple strategy guessed right. With 3 symbols, 1 "
        "is a fall, 0 flat and 2 a rise; with 4, they run from 0 (big fall) to 3 (big rise)."
        + " The paper spells this ticker MLTR."
        * (ticker == "MTLR"),
        comparison.blocks_table(table, own),
        f"paper-table-{number}",
    )
quote(
    "Table 1: the stocks",
    "Minutes with a price, and outliers removed, over each stock's whole history.",
    comparison.stocks_table(whole),
    "paper-table-1",
)
