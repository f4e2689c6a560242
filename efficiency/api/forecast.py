"""``efficiency.forecast``: who lags the market, what can be guessed, and whether it would pay."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from efficiency.analysis.forecasts import Forecast, forecast_stock, heed_clocks
from efficiency.analysis.many_stocks import Outcome, Source, for_each_stock, listed
from efficiency.api import notebook
from efficiency.api.checks import check_months, succeeded
from efficiency.api.studies import stored_forecast, study_in
from efficiency.data.files import ReadOptions
from efficiency.data.hours import TradingHours
from efficiency.data.prices import Prices
from efficiency.errors import NotEnoughDataError
from efficiency.forecasting.market_sum import Basis, MarketSum, common_basis
from efficiency.runtime.threads import Progress
from efficiency.settings import Settings

_Layout = tuple[int, TradingHours]


def forecast(
    source: Source,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> notebook.Forecast:
    """The lag test, the spread and the forecaster's bets, for each stock and window of ``source``.

    Of ``settings``, only ``bar_minutes``, ``weekends`` and ``window`` matter. ``first_month`` and
    ``last_month`` (YYYY-MM) only choose what is returned. Files are read twice, so that memory
    does not grow with the number of stocks.
    """
    check_months(first_month, last_month)
    if study := study_in(source := listed(source), options):
        whole = stored_forecast(study, settings)
    else:
        each_stock = partial(for_each_stock, source=source, options=options, jobs=jobs)
        whole = _computed(each_stock, settings or Settings(), progress)
    chosen = tuple(stock.between(first_month, last_month) for stock in whole.stocks)
    if not any(stock.windows for stock in chosen):
        raise NotEnoughDataError("No stock has prices in the months chosen.")
    return notebook.shown_as(notebook.Forecast, replace(whole, stocks=chosen))


def _computed(
    each_stock: Callable[..., Outcome[Any]], settings: Settings, progress: Progress | None
) -> Forecast:
    market = _sum_market(partial(each_stock, progress=_half(progress, 0)), settings)
    work = partial(forecast_stock, market=market, period=settings.window)
    outcome = each_stock(work, progress=_half(progress, 1))
    notes = (*outcome.notes, *market.basis.notes)
    return Forecast(settings, heed_clocks(succeeded(outcome)), tuple(outcome.problems), notes)


def _sum_market(each_stock: Callable[..., Outcome[_Layout]], settings: Settings) -> MarketSum:
    """Each stock is first added on its own basis. Only if those differ is another pass needed."""
    sums: dict[Basis, MarketSum] = {}
    adding = threading.Lock()

    def add(common: Basis | None, prices: Prices) -> _Layout:
        layout = prices.bar_minutes, prices.hours
        basis = common or common_basis({prices.ticker: layout}, settings)
        moves = basis.moves(prices)
        with adding:
            sums[basis] = sums.get(basis, MarketSum(basis)).plus(moves)
        return layout

    outcome = each_stock(partial(add, None))
    succeeded(outcome)
    basis = common_basis(outcome.values, settings)
    if len(sums) > 1:
        sums.clear()
        succeeded(each_stock(partial(add, basis)))
    return sums[basis]


def _half(progress: Progress | None, passes_done: int) -> Progress | None:
    return progress and (lambda done, total: progress(passes_done * total + done, 2 * total))
