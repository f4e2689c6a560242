"""The response to a move, against a literal loop, planted truths and a separate implementation."""

import math

import numpy as np
import pandas as pd
import pytest

from efficiency import Settings, forecast
from efficiency.analysis.forecast.pooled_response import (
    Responses,
    market_or_own_response,
    over_time,
)
from efficiency.analysis.forecast.response import Signal, responses
from efficiency.analysis.results import Parts
from efficiency.analysis.run import analyze_prices
from efficiency.analysis.validation.cases import FORMS, true_late_share
from efficiency.core.settings import ONE_MINUTE
from efficiency.method.others.market_sum import Basis
from efficiency.prices.simulated import MarketModel
from efficiency.prices.simulated.planted import simulate_swing
from tests.analysis.forecast.groups import daily, group, only, rising, windows_of

HORIZONS = (1, 2, 3, 5, 7, 10, 15, 30, 60)


def literal_surprises(moves):
    changes = moves[moves != 0]
    sizes = [abs(changes[0])]
    for count, change in enumerate(changes[1:], 2):
        sizes.append(sizes[-1] + max(0.02, 1 / count) * (abs(change) - sizes[-1]))
    drift, kept, net = 0, [], np.zeros(moves.size)
    for place, size in zip(np.flatnonzero(moves)[10:], sizes[9:], strict=False):
        net[place] = moves[place] - drift if kept else 0
        kept.append((np.clip(moves[place], drift - 5 * size, drift + 5 * size), size**-2))
        drift = np.average([move for move, _ in kept], weights=[weight for _, weight in kept])
    return net


def literal(moves, signal, one_more_trade):
    """From prices, a bar at a time."""
    edges, price = moves.grid.day_edges, pd.Series(moves.grid.price)
    sums = np.zeros((len(edges) - 1, 1 + len(HORIZONS)))
    for day in range(len(sums)):
        today = price[edges[day] : edges[day + 1]]
        filled, traded = today.ffill().to_numpy(), today.notna().to_numpy()
        level = np.cumsum(literal_surprises(moves.returns)[edges[day] : edges[day + 1]])
        changes = [u for u in range(1, len(level)) if abs(filled[u] - filled[u - 1]) > 0]
        corners = sorted({0, *changes, len(level) - 1})
        path = np.interp(range(len(level)), corners, level[corners])
        for t in range(1, len(level)):
            later = range(t + 1, len(level))
            e = next((u for u in changes if u > t), None)
            if e and one_more_trade:
                e = next((u for u in later if u > e and traded[u]), None)
            m, usual = signal[edges[day] + t], moves.usual[edges[day] + t]
            if not (e and usual):
                continue
            sums[day, 0] += m * np.clip((level[e] - level[t - 1]) / usual, -15, 15)
            for column, h in enumerate(HORIZONS, 1):
                move, clip = path[min(e + h, len(level) - 1)] - level[e], 5 + 5 * math.sqrt(h)
                sums[day, column] += m * np.clip(move / usual, -clip, clip)
    return sums


def test_the_sums_are_those_of_a_literal_loop():
    prices = group(months=1, tick=1, staleness=0.2, untraded=0.3, heavy_tails=True)[0]
    moves = Basis(ONE_MINUTE, False, True).moves(only(prices, slice(1000)))
    others = np.random.default_rng(0).standard_normal(moves.returns.size)
    signals = {Signal.MARKET: moves.less_drift(others), Signal.OWN: moves.scaled_surprises}
    found = {s: responses(moves, s, signals[s], moves.grid.day_edges)[0] for s in Signal}
    own = (literal_surprises(moves.returns) / np.maximum(moves.usual, 1e-300)).clip(-5, 5)
    expected = literal(moves, literal_surprises(others), False), literal(moves, own, True)
    np.testing.assert_allclose([found[each] for each in Signal], expected, atol=1e-6)
    assert np.abs(found[Signal.OWN]).min() > 0


def test_the_usual_move_is_the_weighted_mean_of_the_earlier_ones():
    moves = Basis(ONE_MINUTE, False, True).moves(only(group(months=1)[0], slice(400)))
    expected = pd.Series(np.abs(moves.returns[1:])).ewm(alpha=0.02).mean()
    np.testing.assert_allclose(moves.usual[2:], expected[:-1])


def test_the_true_share_of_the_usual_delay():
    late = 0.4 * (0.75 - 0.75**11) / (1 - 0.4 * 0.75**11)
    assert true_late_share(FORMS["40%"]) == pytest.approx(late, abs=0.006)
    assert true_late_share(FORMS["40%, exactly one minute late"]) == 0


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("lag", "frictions", "truth", "within"),
    [
        (0.4, {}, 0.29, 0.04),
        (0, {"staleness": 0.4}, 0, 0.03),
        (0, {"untraded": 0.5}, 0, 0.03),
        (0, {"tick": 1, "bounce": 1}, 0, 0.03),
    ],
)
def test_the_late_share_is_the_planted_one(lag, frictions, truth, within):
    stock, *others = group(lag, months=24, common_share=0.7, **frictions)
    windows = analyze_prices([stock], Settings(), Parts.MARKET, others=others).windows
    found = Responses.of(windows, Signal.MARKET)
    assert found.share().value == pytest.approx(truth, abs=within)
    curve = [each.value for each in found.curve()]
    assert (curve[0], curve[-1]) == pytest.approx((1 - found.share().value, 1))


def test_a_swing_is_undone_by_a_fifth_and_one_stock_has_no_late_share():
    windows = windows_of(simulate_swing(MarketModel(), 6).prices)
    assert Responses.of(windows, Signal.MARKET).share().reason.code == "no_other_stock"
    found = market_or_own_response(windows)
    # The swing's autocovariances, in units of the walk's variance.
    first = 1.25**2 / (1 - 0.85**2) * 0.15**2
    at_once = 1 + 2 * first / 0.15 - first * 1.85
    truth = -first * 0.85**2 * (1 - 0.85**10) / 0.15 / at_once
    assert found.signal is Signal.OWN and found.share().value == pytest.approx(truth, abs=0.02)


def test_two_stocks_are_enough_unless_they_are_unrelated():
    assert forecast(group(months=1)[:2]).table().late_share.notna().all()
    apart = forecast([group(months=3)[0], group(months=3, seed=1)[1]])
    assert (
        Responses.of(apart.results.windows, Signal.MARKET).share().reason.code == "no_common_move"
    )


def test_three_days_cannot_tell():
    found = forecast([only(each, slice(3 * 520)) for each in group(months=1)])
    assert found.table()[["late_share", "carry_on", "net_gain"]].isna().all(axis=None)
    assert Responses.of(found.results.windows, Signal.OWN).share().reason.code == "too_few_days"


def test_windows_are_pooled_until_the_band_is_narrow():
    windows = windows_of(group(months=12, common_share=0.2))
    (found,) = over_time([Responses.of(windows[windows.ticker == "SIM"], Signal.MARKET)])
    assert [last for (_, last), _ in found] == ["2020-03", "2020-06", "2020-09", "2020-12"]
    (found,) = over_time([Responses.of(windows, Signal.OWN)])
    assert len(found) == 12


@pytest.mark.parametrize(("memory", "drift", "truth"), [(0.2, 0, 0.25), (0, 0.15, 0)])
def test_days_carry_on_from_the_next_day_but_not_by_their_drift(memory, drift, truth):
    from scipy.signal import lfilter

    moves = lfilter([1], [1, -memory], np.random.default_rng(0).standard_normal(60_000)) + drift
    size = Responses.of(windows_of(daily(moves / 1000)), Signal.OWN).share()
    # Narrow enough to tell 0 from either: that drift, left in, would give 0.22.
    assert size.low < truth < size.high and size.margin_of_error < 0.1


@pytest.mark.slow
def test_steady_interest_is_no_pattern_even_in_two_years():
    found = []
    for seed in range(40):
        common, *own = np.random.default_rng(seed).normal(1e-4, 1e-4, (3, 730))
        windows = windows_of([daily(common + own[n], f"S{n}") for n in range(2)])
        found.append([Responses.of(windows, signal).share().value for signal in Signal])
    assert np.abs(np.nanmedian(found, axis=0)).max() < 0.06


def test_interest_whose_rate_changes_from_year_to_year_is_no_pattern():
    years = (np.datetime64("1850-01-01") + np.arange(7300)).astype("datetime64[Y]").astype(int)
    returns = np.random.default_rng(0).normal(np.array([2, 1, 3])[years % 3], 1.5) / 1e4
    assert abs(Responses.of(windows_of(daily(returns)), Signal.OWN).share().value) < 0.1


def test_a_drift_of_minutes_is_no_pattern():
    windows = windows_of([rising(each, 3e-5) for each in group(months=3, sigma=0.0001)])
    assert all(abs(Responses.of(windows, signal).share().value) < 0.05 for signal in Signal)


@pytest.mark.parametrize("share_early", [0.4, 1])
def test_a_daily_close_that_is_struck_or_dated_early_is_not_late(share_early):
    news, *own = np.random.default_rng(0).normal(0, 0.001, (4, 20_000))
    seen = [news, news, (1 - share_early) * news + share_early * np.roll(news, 1)]
    windows = windows_of([daily(seen[n] + own[n] / 2, f"S{n}") for n in range(3)])
    assert abs(Responses.of(windows[windows.ticker == "S2"], Signal.MARKET).share().value) < 0.06


@pytest.mark.slow
def test_moscow_agrees_with_a_separate_implementation(real_data):
    table = forecast(real_data / "moex-2018-2023", Settings(window="year")).table()
    theirs = pd.read_csv(real_data / "cross-check-sizes.csv")
    both = theirs.merge(table.assign(year=table.month.astype(int)), on=["ticker", "year"])
    assert len(both) == 20
    for name in Signal:
        errors = both[f"{name}_se_x"]
        assert ((both[f"{name}_y"] - both[f"{name}_x"]).abs() < errors).all()
        np.testing.assert_allclose(both[f"{name}_se_y"], errors, rtol=0.2)


def test_a_flat_price_is_said_to_change_too_seldom():
    found = market_or_own_response(windows_of(daily(np.zeros(500))))
    assert found.share().reason.code == "no_own_move"
