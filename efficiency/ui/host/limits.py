"""What one view may ask of this server. A study has passed its own limit when it was opened."""

import math
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from efficiency.analysis.engine.stages import Stock
from efficiency.core.errors import LimitError
from efficiency.core.settings import Period
from efficiency.sources.catalog import Catalog
from efficiency.ui.drawing import show
from efficiency.ui.host.server import HOSTING

_ELSEWHERE = "run the app on your own computer"


def within_limit(catalog: Catalog, chosen: tuple[str, ...], period: Period) -> tuple[str, ...]:
    """As many of the chosen stocks as fit, with a message if that is not all."""
    if catalog.scope:
        return chosen
    stocks = [catalog.stocks[ticker] for ticker in chosen]
    if too_long := _too_long(stocks):
        show.warnings([f"{too_long} Such tickers are left out. To see them, {_ELSEWHERE}."])
        stocks = [stock for stock in stocks if stock.bars <= HOSTING.stock_bars]
    fitting, too_many = _fitting(stocks, period)
    if too_many:
        shown = f"Only the first {fitting} of {len(stocks)} are shown"
        show.warnings([f"{too_many} {shown}: choose others in the sidebar, or {_ELSEWHERE}."])
    return tuple(stock.ticker for stock in stocks[:fitting])


def too_large_to_read_whole(catalog: Catalog, period: Period) -> str:
    """Which limit all stocks of the source pass together, if any."""
    stocks = [] if catalog.scope else list(catalog.stocks.values())
    return _too_long(stocks) or _fitting(stocks, period)[1]


def require_whole_source(catalog: Catalog, period: Period, who: str) -> None:
    """For work that reads every stock, whichever are chosen. ``who`` names it, in the plural."""
    if reason := too_large_to_read_whole(catalog, period):
        raise LimitError(
            f"{who} read all tickers of the source. {reason} Use a smaller source, or {_ELSEWHERE}."
        )


def _fitting(stocks: Sequence[Stock], period: Period) -> tuple[int, str]:
    """How many of the first stocks fit together, and if not all, which limit stops the next."""
    months = [np.ptp(np.array(stock.months, "datetime64[M]").view(np.int64)) for stock in stocks]
    windows = [math.ceil((each + 1) / period.mean_months) for each in months]
    fitting, reason = len(stocks), ""
    for most, things, counts in (
        (HOSTING.max_bars, "bars", [stock.bars for stock in stocks]),
        (HOSTING.max_stocks, "tickers", [1] * len(stocks)),
        (HOSTING.max_windows, f"{period}s of all tickers", windows),
    ):
        if (count := bisect(list(accumulate(counts)), most)) < fitting:
            fitting = count
            reason = f"This server analyses up to {most:,} {things} at once, not {sum(counts):,}."
    return fitting, reason


def _too_long(stocks: Sequence[Stock]) -> str:
    if not (long := [stock for stock in stocks if stock.bars > HOSTING.stock_bars]):
        return ""
    return (
        f"This server analyses up to {HOSTING.stock_bars:,} bars of one ticker, and "
        f"{long[0].ticker} has {long[0].bars:,}."
    )
