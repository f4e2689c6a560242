"""The trader sees only the past, pays the day's spread, and wins only where there is a pattern."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from efficiency import EfficiencyError, forecast
from efficiency.analysis.pooled_trades import Pays, pool_trades
from efficiency.data.prices import Prices
from efficiency.data.simulated import MarketModel, simulate_prices
from efficiency.data.simulated.swinging import simulate_swing
from efficiency.forecasting import trader
from efficiency.forecasting.market_sum import Basis
from efficiency.forecasting.spread import SpreadBasis, daily_spreads
from efficiency.settings import DAY, Settings
from tests.forecasting.groups import group, only

SWING = simulate_swing(MarketModel(), 12).prices


def by_day(prices, others=None):
    moves = Basis(1, False, True).moves(prices)
    others = np.zeros(moves.returns.size) if others is None else others[: moves.returns.size]
    return trader.daily_trades(moves, others, np.ones(others.size), daily_spreads(moves, prices))


def quoted(prices, basis_points):
    return replace(prices, quoted_spread=np.broadcast_to(basis_points / 1e4, prices.close.shape))


def test_the_trades_are_those_of_a_literal_loop():
    prices = quoted(only(SWING, slice(10 * 520)), np.float64(2))
    moves = Basis(1, False, True).moves(prices)
    others = np.random.default_rng(0).standard_normal(moves.returns.size)
    rows, targets, expected = [], [], []
    for day in np.arange(moves.returns.size).reshape(10, 520):
        x, y = np.reshape(rows, (-1, 6)), np.array(targets)
        fading = (1 - 1 / 40_000) ** np.arange(len(y))[::-1]
        weights = np.linalg.solve((x.T * fading) @ x + 2000 * np.eye(6), (x.T * fading) @ y)
        level, free, gains = np.log(prices.close[day]), 0, []
        for t in range(520):
            entry = next((u for u in range(t + 1, 519) if level[u] != level[u - 1]), None)
            if not (entry and (usual := moves.usual[day[t]])):
                continue
            inputs = [
                np.sqrt(1 - fade**2) * (fade ** np.arange(t + 1)[::-1]) @ series[day[: t + 1]]
                for fade in (0, 0.6, 0.9)
                for series in (moves.scaled / 4096, others)
            ]
            move, guess = level[min(entry + 15, 519)] - level[entry], weights @ inputs * usual
            if len(y) >= 2000 and t >= free and abs(guess) > 1.25 * 2e-4:
                gains, free = [*gains, 1e4 * np.sign(guess) * move], min(entry + 15, 519)
            rows.append(inputs)
            targets.append(np.clip(move / usual, -5 - 5 * 15**0.5, 5 + 5 * 15**0.5))
        expected.append((len(gains), sum(gains)))
    assert expected[-1][0] > 10
    np.testing.assert_allclose(by_day(prices, others)[:, :2], expected, atol=1e-6)


def test_later_prices_change_no_earlier_trade():
    whole, early = by_day(SWING), by_day(only(SWING, slice(30 * 520 + 200)))
    assert early[:30, 0].sum() > 300 and np.array_equal(early[:30], whole[:30])
    stocks = group(lag=0.6, months=3)
    cut = [only(each, each.times < np.datetime64("2020-03")) for each in stocks]
    pd.testing.assert_frame_equal(
        forecast(cut).table(), forecast(stocks, last_month="2020-02").table(), check_exact=True
    )


def test_it_nets_two_basis_points_on_the_swing():
    found = pool_trades(forecast(SWING).stocks)
    assert found.net.value >= 2 and found.pays is Pays.YES and found.from_best_days < 0.1


def test_it_decides_by_yesterdays_spread_and_pays_todays():
    prices = only(SWING, SWING.times < np.datetime64("2020-02"))
    last_day = prices.times >= np.datetime64("2020-01-31")
    calm, wide = (quoted(prices, np.where(last_day, spread, 2.0)) for spread in (2, 50))
    (cheap,), (dear,) = (forecast(each).table().itertuples() for each in (calm, wide))
    assert (dear.trades, dear.gross_gain) == (cheap.trades, cheap.gross_gain)
    assert cheap.gross_gain - cheap.net_gain == pytest.approx(2)
    extra = 48 * by_day(wide)[-1, 0] / dear.trades
    assert extra > 0 and cheap.net_gain - dear.net_gain == pytest.approx(extra, abs=1e-3)


def test_a_fee_is_taken_off_and_turns_the_answer():
    free, charged = forecast(SWING), forecast(SWING, fee=10)
    np.testing.assert_allclose(charged.table().net_gain, free.table().net_gain - 10)
    net = pool_trades(free.stocks).net.value
    answers = [pool_trades(free.stocks, fee).pays for fee in (0, net, 10)]
    assert answers == [Pays.YES, Pays.TOO_CLOSE, Pays.NO]
    for fee in (-1, float("nan"), "1"):
        with pytest.raises(EfficiencyError, match="A fee is from 0"):
            forecast(SWING, fee=fee)


def test_the_best_days_are_each_stocks_own_over_all_windows():
    gains = by_day(SWING)[:, 1]
    expected = np.sort(gains)[-3:].sum() / gains.sum()
    assert pool_trades(forecast(SWING).stocks).from_best_days == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "frictions", [{}, {"tick": 2}, {"tick": 0.5, "bounce": 3, "staleness": 0.4}]
)
def test_frictions_do_not_pay(frictions):
    found = pool_trades(forecast(group(months=6, **frictions)).stocks[:1])
    assert found.pays in (Pays.NO, Pays.NO_MOMENT, Pays.TOO_CLOSE) and not found.net.low > 0


def test_a_spread_counts_as_too_wide_only_if_the_bars_came_long():
    made_longer = forecast(SWING, Settings(bar_minutes=5)).stocks
    came_long = replace(only(SWING, slice(4, None, 5)), bar_minutes=5)
    assert pool_trades(made_longer).spread.basis is SpreadBasis.ESTIMATED
    assert not pool_trades(made_longer).from_long_bars
    assert pool_trades(forecast(came_long).stocks).spread_minutes == 5


def test_a_week_cannot_tell():
    week = only(simulate_prices(MarketModel(), 1).prices, slice(5 * 520))
    assert pool_trades(forecast(week).stocks).pays is Pays.UNKNOWN


def test_days_have_no_spread_so_it_takes_a_fee():
    from scipy.signal import lfilter

    moves = lfilter([1], [1, -0.3], np.random.default_rng(0).standard_normal(5000)) / 100
    days = np.datetime64("2000-01-01") + np.arange(moves.size)
    found = forecast(Prices("SIM", days, 100 * np.exp(np.cumsum(moves)), DAY))
    assert found.table()[["spread", "net_gain"]].isna().all(axis=None)
    answers = [pool_trades(found.stocks, fee).pays for fee in (0, 5, 100)]
    assert answers == [Pays.NEEDS_COST, Pays.YES, Pays.NO]
