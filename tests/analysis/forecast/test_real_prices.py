"""Against real stocks' twins, and against quoted spreads."""

import pandas as pd
import pytest

from efficiency import Settings, forecast, read_prices
from efficiency.analysis.engine.markets import sum_markets
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.engine.tasks import Engine
from efficiency.analysis.forecast.windows import twin_lag_rows
from efficiency.analysis.verdict import verdict_rows
from efficiency.method.filters.pipeline import prepare
from efficiency.method.twins import estimate_traits, twin_prices


@pytest.mark.slow
def test_moscows_twins_are_not_flagged(real_data):
    """Each twin takes its stock's place among the real others."""
    stocks, settings, verdicts = read_prices(real_data / "moex-2018-2023").prices, Settings(), []
    markets = sum_markets(Engine(), [*map(Stock.of, stocks)], settings)
    for prices in stocks:
        prepared = prepare(prices)
        traits = estimate_traits(prepared)
        for index in range(2):
            twin = twin_prices(prepared, traits, index)
            lags = twin_lag_rows(prices, twin, markets.of(prices.ticker), settings.window)
            rows = verdict_rows(
                twin, prepare(twin), settings.window, {row["month"]: row for row in lags}
            )
            verdicts += [row["verdict"] for row in rows]
    assert (len(verdicts), verdicts.count("not_enough_data")) == (550, 0)
    assert verdicts.count("inefficient") <= 0.015 * 550


def test_the_spread_is_near_the_quoted_one(real_data):
    spreads = forecast(real_data / "quotes").table().set_index("ticker").spread
    assert len(spreads) == 4
    for ticker, spread in spreads.items():
        quotes = pd.read_csv(real_data / "quotes" / f"{ticker}.csv.gz")
        quoted = 10_000 * ((quotes.ask - quotes.bid) / quotes.close).median()
        assert spread == pytest.approx(quoted, rel=0.25)
