"""What one view may ask of this server. A study has passed its own limit when it was opened."""

import math
from bisect import bisect
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.months import month_count
from efficiency.core.errors import LimitError
from efficiency.core.settings import Period, Settings
from efficiency.sources.catalog import Catalog
from efficiency.ui.drawing import show
from efficiency.ui.host.server import HOSTING

# Reading a bar for so many windows takes about as long as analysing it once.
_READS_A_BAR = 10
_ELSEWHERE = "run the app on your own computer"


def within_limit(catalog: Catalog, chosen: tuple[str, ...], settings: Settings) -> tuple[str, ...]:
    """As many of the chosen stocks as fit, with a message if that is not all."""
    if catalog.scope:
        return chosen
    stocks = _counted(catalog, chosen, settings)
    if too_long := _too_long(stocks):
        show.warnings([f"{too_long} Such tickers are left out. To see them, {_ELSEWHERE}."])
        stocks = [stock for stock in stocks if stock.bars <= HOSTING.stock_bars]
    fitting, too_many = _fitting(stocks, settings.window)
    if too_many:
        shown = f"Only the first {fitting} of {len(stocks)} are shown"
        show.warnings([f"{too_many} {shown}: choose others in the sidebar, or {_ELSEWHERE}."])
    return tuple(stock.ticker for stock in stocks[:fitting])


def too_large_to_read_whole(catalog: Catalog, settings: Settings) -> str:
    """Which limit all stocks of the source pass together, if any."""
    stocks = [] if catalog.scope else _counted(catalog, catalog.stocks, settings)
    return _too_long(stocks) or _fitting(stocks, settings.window)[1]


def require_whole_source(catalog: Catalog, settings: Settings, who: str) -> None:
    """For work that reads every stock, whichever are chosen. ``who`` names it, in the plural."""
    if reason := too_large_to_read_whole(catalog, settings):
        raise LimitError(
            f"{who} read all tickers of the source. {reason} Use a smaller source, or {_ELSEWHERE}."
        )


def _counted(catalog: Catalog, tickers: Iterable[str], settings: Settings) -> list[Stock]:
    """Those stocks, with the count of their seconds where the view is made from those."""
    stocks = (catalog.stocks[ticker] for ticker in tickers)
    return [replace(stock, bars=stock.source_of(settings.bars)[1]) for stock in stocks]


def require_rolling(stock: Stock, window: Period, step: Period, twins: int) -> None:
    """Each bar is read once for every rolled window that holds it, in the twins too."""
    windows = math.ceil(month_count(stock.months) / step.mean_months)
    reads = math.ceil(stock.bars * (1 + twins) * min(window.mean_days / step.mean_days, windows))
    for most, things, count in (
        (HOSTING.max_windows, "windows", windows),
        (_READS_A_BAR * HOSTING.max_bars, "bars in all their windows", reads),
    ):
        if count > most:
            raise LimitError(
                f"This server rolls up to {most:,} {things}, not {count:,}. Choose a longer step, "
                f"or {_ELSEWHERE}."
            )


def _fitting(stocks: Sequence[Stock], period: Period) -> tuple[int, str]:
    """How many of the first stocks fit together, and if not all, which limit stops the next."""
    windows = [math.ceil(month_count(stock.months) / period.mean_months) for stock in stocks]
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
