"""The market over time, on a market in which a stock starts to lag."""

import pytest

import efficiency
from efficiency.analysis.history import market_history
from efficiency.analysis.panel import build_panel
from efficiency.present.charts.history import history_chart
from efficiency.settings import Period, Settings


@pytest.mark.slow
def test_a_change_is_named_only_when_it_has_lasted():
    prices = efficiency.simulated_market(stocks=6, months=48, lag=True).prices
    (laggard,) = efficiency.analyze(prices[1], Settings(arma=(0, 1))).stocks
    forecasts = efficiency.forecast(prices).stocks

    def chart(first, last):
        panel = build_panel([laggard.between(first, last)], forecasts=forecasts)
        return history_chart(market_history(panel), Period.MONTH, simulated=True)

    assert "A lasting change: from about January 2022 on" in chart(None, None).title
    brief = chart("2021-07", "2022-06")
    assert "no lasting change is proven" in brief.title
    assert "could still be a passing spell" in brief.subtitle
    assert "too few months" in chart("2021-09", "2022-04").title
