"""The lag test and the forecaster in plain sentences."""

import math
from collections.abc import Sequence

from efficiency.analysis.forecasts import Forecast, StockForecast
from efficiency.analysis.pooled_bets import Pooled, pool_bets
from efficiency.forecasting.lag import LEVEL
from efficiency.runtime.plurals import counted
from efficiency.settings import Period


def closing_note(found: Forecast) -> list[str]:
    stocks, period = found.stocks, found.settings.window
    at_once, after_one, *_ = pool_bets(stocks)
    lines = [
        "These prices are simulated." if any(stock.simulated for stock in stocks) else "",
        *clock_warnings(stocks, period),
        lag_count(stocks, period),
        guesses(at_once, after_one),
        would_it_pay(after_one),
    ]
    return [line for line in lines if line]


def clock_warnings(stocks: Sequence[StockForecast], period: Period) -> list[str]:
    return [
        f"{stock.ticker} moves with the other stocks more a bar or so apart than in the same bar, "
        f"in {counted(count, period)}. Check its time stamps: a wrong clock can fake a lag, and "
        "flatters the forecaster."
        for stock in stocks
        if (count := sum(bool(window.lag.offset) for window in stock.windows))
    ]


def lag_count(stocks: Sequence[StockForecast], period: Period) -> str:
    windows = [window for stock in stocks for window in stock.windows]
    flags = [window.lags for window in windows if window.lags is not None]
    if not flags:
        return f"The lag test cannot tell in any {period}. In the last: {windows[-1].lag.reason}"
    by_luck = LEVEL * len(flags)
    unjudged = len(windows) - len(flags)
    return (
        f"A stock followed the others late in {sum(flags):,} of "
        f"{counted(len(flags), f'stock-{period}')}, where luck alone would flag "
        f"{'less than 1' if by_luck < 1 else f'about {by_luck:,.0f}'}."
        + (f" In {unjudged:,} more the test cannot tell." if unjudged else "")
        + " That holds for these stocks only, and prices do not show the cause."
    )


def guesses(at_once: Pooled, after_one: Pooled) -> str:
    if not after_one.bets:
        return "The forecaster had too few days or changes of price to bet after a wait."
    hit = after_one.hit
    return (
        f"The forecaster guessed {at_once.hit.value:.1%} of next moves, and {hit.value:.1%} after "
        f"a wait of one change (95% interval {hit.low:.1%} to {hit.high:.1%}). Ticks and the "
        "bounce between bid and ask lift both above 50% in efficient markets too."
    )


def would_it_pay(pooled: Pooled) -> str:
    gain, spread = pooled.gain, pooled.spread
    if math.isnan(spread):
        return ""
    if gain.high < spread:
        verdict = "on average it would not pay"
    elif gain.low > spread:
        verdict = "it beats the estimate, which can be far too low and leaves out fees"
    else:
        verdict = "the two are too close to call"
    return (
        f"After that wait a bet gained {gain.value:.2f} basis points ({gain.low:.2f} to "
        f"{gain.high:.2f}), against an estimated spread of {spread:.1f}: {verdict}."
    )
