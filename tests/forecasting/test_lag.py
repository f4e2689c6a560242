"""The lag test, against a literal version and against markets whose truth is known."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from efficiency import Settings, forecast, simulated_market
from efficiency.data.hours import TradingHours
from efficiency.forecasting.lag import clock_offset
from efficiency.verdicts.result import Verdict
from tests.forecasting.groups import group, only, restamped


def lags_of_first(stocks, **settings):
    return [
        window.results["lag"] for window in forecast(stocks, Settings(**settings)).stocks[0].windows
    ]


def literal_moves(prices):
    """By minute: the move over the weighted mean size of the earlier ones."""
    moves, sizes = {}, []
    minutes = prices.times.view(np.int64)
    for i in range(1, len(minutes)):
        if minutes[i] - minutes[i - 1] < 120:
            move = np.log(prices.close[i] / prices.close[i - 1])
            weights = 0.98 ** np.arange(len(sizes))[::-1]
            size = np.average(sizes, weights=weights) if any(sizes) else abs(move)
            if move:
                moves[minutes[i]] = np.clip(move / size, -5, 5)
            sizes.append(abs(move))
    return moves


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("frictions", [{"lag": 0.4, "untraded": 0.2}, {"tick": 2}])
def test_z_is_that_of_a_literal_version(frictions):
    stocks = [only(each, slice(2600)) for each in group(months=1, **frictions)]
    own, *others = map(literal_moves, stocks)
    minutes = stocks[0].times.view(np.int64)
    stretches, at_once, reversals = defaultdict(float), 0, []
    for day in np.unique(minutes // 1440):
        opening = minutes[minutes // 1440 == day][0]
        changes = [minute for minute in own if minute // 1440 == day]
        for i, now in enumerate(changes[:-1]):
            bars = range(max(now - 5, opening), now + 1)
            signal = sum(0.6 ** (now - bar) * other.get(bar, 0) for bar in bars for other in others)
            at_once += signal * own[changes[i + 1]]
            reversals.append(-np.sign(own[now] * own[changes[i + 1]]))
            if i + 2 < len(changes):
                end = changes[i + 2]
                stretches[day, (end - opening) // 20] += signal * own[end]
    sums = np.array(list(stretches.values()))
    total = sums.sum() - 1.25 * max(-at_once, 0) * max(np.mean(reversals), 0)
    assert lags_of_first(stocks)[0].statistic == pytest.approx(
        total / np.linalg.norm(sums), abs=0.002
    )


def test_a_planted_lag_is_found_in_its_stock_and_months():
    market = simulated_market(stocks=4, months=4, lag=True)
    (truth,) = market.lags
    for row in forecast(market.prices).table().itertuples():
        assert (row.lag == "lags") == truth.covers(row.ticker, row.month)


@pytest.mark.parametrize("frictions", [{"tick": 4}, {"staleness": 0.5, "untraded": 0.3}])
def test_frictions_are_no_lag(frictions):
    z = [test.statistic for test in lags_of_first(group(months=12, **frictions))]
    assert np.mean(z) < 2 / np.sqrt(len(z))


@pytest.mark.parametrize("minutes", [1, -1, 3])
def test_a_wrong_clock_gets_a_warning_and_no_verdict(minutes):
    first, *others = group()
    for test in lags_of_first([restamped(first, minutes), *others]):
        assert (test.verdict, clock_offset(test)) == (Verdict.UNTESTED, minutes)


def test_an_early_clock_fakes_no_lag_in_the_other_stocks():
    first, *others = group()
    table = forecast([restamped(first, -3), *others]).table()
    assert (table.lag_z[table.ticker != "SIM"] > 3).all()
    assert set(table.lag) == {"cannot_tell"}


def test_too_few_others_or_changes_cannot_tell():
    stocks = group(lag=0.6)
    alone = lags_of_first(stocks[:2])
    assert all(test.reason.code == "too_few_stocks" for test in alone)
    sparse = lags_of_first(stocks, bar_minutes=10, window="week")
    assert all(test.reason.code == "too_few_changes" for test in sparse)
    assert all(
        test.verdict is Verdict.UNTESTED and np.isnan(test.statistic) for test in alone + sparse
    )


def test_stocks_are_compared_at_instants():
    first, *others = stocks = group(lag=0.4)
    in_dubai = restamped(first, 60, hours=TradingHours("custom", 660, 520, "Asia/Dubai"))
    assert lags_of_first([in_dubai, *others], weekends=True) == lags_of_first(stocks, weekends=True)
    by_offsets = TradingHours("custom", 660, 520, offsets=((0, 240),))
    assert (
        lags_of_first([replace(in_dubai, hours=by_offsets), *others], weekends=True)[0].statistic
        > 3
    )
    unknown = forecast([replace(in_dubai, hours=TradingHours("custom", 660, 520)), *others])
    assert "wall clocks" in unknown.notes[0]
    assert not any(window.results["lag"].rejected for window in unknown.stocks[0].windows)
