"""What one view may ask of this server."""

from itertools import accumulate

import streamlit as st

from efficiency.errors import LimitError
from efficiency.serving.catalog import Catalog
from efficiency.ui.server import HOSTING


def within_limit(catalog: Catalog, chosen: tuple[str, ...]) -> tuple[str, ...]:
    """As many of the chosen stocks as fit, with a message if that is not all."""
    totals = list(accumulate(catalog.stocks[ticker].bars for ticker in chosen))
    fitting = sum(total <= HOSTING.max_bars for total in totals)
    if fitting < len(chosen):
        st.warning(
            f"This server analyses up to {HOSTING.max_bars:,} bars at once, and the stocks chosen "
            f"have {totals[-1]:,}. Only the first {fitting} of {len(chosen)} are shown.",
            icon=":material/warning:",
        )
    return chosen[:fitting]


def require_whole_source(catalog: Catalog, who: str) -> None:
    """For work that reads every stock, whichever are chosen. ``who`` names it, in the plural."""
    if (bars := sum(stock.bars for stock in catalog.stocks.values())) > HOSTING.max_bars:
        raise LimitError(
            f"{who} read all stocks of the source, which have {bars:,} bars. This server analyses "
            f"up to {HOSTING.max_bars:,}."
        )
