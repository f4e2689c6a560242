"""The forecaster sees only the past, and counts its bets as defined."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from efficiency import Settings, forecast
from efficiency.analysis.forecasts import forecast_stock
from efficiency.analysis.pooled_bets import pool_bets
from efficiency.data.hours import TradingHours
from efficiency.data.prices import Prices
from efficiency.data.simulated import MarketModel, simulate_prices
from efficiency.forecasting.market_sum import Basis, Contribution, MarketSum
from efficiency.settings import Period
from tests.forecasting.groups import group, only

MONDAYS = np.arange(np.datetime64("2020-01-06"), np.datetime64("2020-02-01"), 7)
BASIS = Basis(1, weekends=False, utc=True)


@cache
def rough_market():
    return group(lag=0.4, months=1, tick=1, bounce=1, staleness=0.2, untraded=0.2)


def summed(stocks, basis=BASIS):
    market = MarketSum(basis)
    for prices in stocks:
        market = market.plus(Contribution.of(basis.moves(prices), basis))
    return market


@settings(max_examples=12)
@given(
    monday=st.sampled_from(list(MONDAYS)),
    added=st.lists(st.integers(0, 6000), min_size=4, max_size=4),
    rescaled=st.sampled_from([1, 1.013, 0.1]),
    bar=st.sampled_from([1, 5]),
)
def test_later_prices_change_no_earlier_figure(monday, added, rescaled, bar):
    before, after = [], []
    for prices, more in zip(rough_market(), added, strict=True):
        known = int(np.searchsorted(prices.times, monday))
        before.append(only(prices, slice(known)))
        close = np.where(prices.times < monday, 1, rescaled) * prices.close
        after.append(only(replace(prices, close=close), slice(known + more)))
    after.append(replace(only(prices, slice(known, None)), ticker="NEWLY-LISTED"))
    weekly = Settings(window="week", bar_minutes=bar)
    earlier, later = forecast(before, weekly).table(), forecast(after, weekly).table()
    assert earlier.bets_5.all()
    kept = later[later.month.isin(earlier.month)].reset_index(drop=True)
    pd.testing.assert_frame_equal(earlier, kept, check_exact=True)


def test_nothing_is_seen_early_within_a_day():
    """Were any input a bar early, or the day's own moves learnt, hits would be far above half."""
    for pooled in pool_bets(forecast(group(months=6, common_share=0.9, tick=0)).stocks):
        assert pooled.hit.value == pytest.approx(0.5, abs=0.005)


def test_a_bar_that_ends_later_is_not_seen():
    first, *others = group(months=3, common_share=0.9, tick=0)
    later = TradingHours("custom", 604, 510, "Europe/Moscow")
    found = forecast(
        [first, *(replace(each, hours=later) for each in others)], Settings(bar_minutes=5)
    )
    assert pool_bets(found.stocks[:1])[0].hit.value == pytest.approx(0.5, abs=0.02)


def test_bets_hits_and_gains_of_a_price_that_only_bounces():
    # 100 changes a day for three days, with a pause between changes and a split on the last day.
    minutes = np.arange(101) * 2 + 600
    times = (np.datetime64("2020-01-06T00:00") + 1440 * np.arange(3)[:, None] + minutes).ravel()
    close = np.tile(100.0 + np.arange(101) % 2, 3)
    close[-50:] /= 2
    (window,) = forecast(Prices("SIM", times, close)).stocks[0].windows
    for bets in window.bets:
        # The first day is for learning. Each run of changes ends with some that have no sequel.
        assert bets.bets == bets.hits == (100 + 50 + 49) - 3 * (bets.wait + 1)
        assert bets.gain == pytest.approx(10_000 * np.log(1.01))


def test_a_lag_can_be_guessed_after_a_wait():
    pooled = pool_bets(forecast(group(lag=0.6, months=3)).stocks[:1])
    assert pooled[2].hit.low > 0.51 and pooled[2].gain.low > 0


def test_the_others_are_the_market_without_the_stock_in_any_order():
    first, *others = stocks = rough_market()
    moves = BASIS.moves(first)
    total, trading = summed(stocks[::-1]).others(moves)
    apart = sum(pd.Series(each.scaled / 4096, each.minutes) for each in map(BASIS.moves, others))
    assert np.array_equal(total, apart[moves.minutes]) and set(trading) == {3}


def test_a_twin_takes_the_place_of_its_stock():
    first, *others = stocks = group(lag=0.6)
    stand_in = replace(first, close=simulate_prices(MarketModel(), 2, seed=9).prices.close)
    found = forecast_stock(first, summed(stocks), Period.MONTH, stand_in).windows
    expected = forecast([stand_in, *others]).stocks[0].windows
    assert list(found) == [replace(each, responses={}, trades=None) for each in expected]


@pytest.mark.parametrize(("bounce", "ticks"), [(5, 5), (0, 1)])
def test_the_spread_is_the_simulated_one_and_at_least_a_tick(bounce, ticks):
    simulated = simulate_prices(MarketModel(tick=0.5, bounce=bounce), 1)
    truth = 10_000 * ticks * simulated.ticks[0] / np.median(simulated.prices.close)
    assert forecast(simulated.prices).table().spread[0] == pytest.approx(truth, rel=0.05)
