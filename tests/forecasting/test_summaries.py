"""What is made from results alone: pooled bets, leads, and the market over time."""

import numpy as np
import pytest

from efficiency.analysis import over_time
from efficiency.analysis.forecasts import StockForecast, WindowForecast
from efficiency.analysis.leads import find_leads, weigh_pairs
from efficiency.analysis.over_time import (
    Series,
    likeliest_steps,
    median_value,
    share_flagged,
)
from efficiency.analysis.pooled_bets import pool_bets
from efficiency.forecasting.forecaster import WAITS, sum_up
from efficiency.forecasting.lag import clock_offset
from efficiency.forecasting.market_sum import Basis
from efficiency.forecasting.spread import Spread
from efficiency.settings import Period
from efficiency.verdicts.result import Verdict
from tests.forecasting.groups import group, restamped


def most_marked_change(found):
    return next((step for step in likeliest_steps(found) if step.beyond_luck), None)


def bets_in_step(random, stocks, windows, days=20):
    """Hits of 50% in the long run. All stocks have the same good and bad days."""
    chance = 0.5 + 0.04 * random.standard_normal((windows, days, 1))
    for stock in range(stocks):
        hits = random.binomial(400, chance * np.ones(len(WAITS)))
        scores = np.stack([hits * 0 + 400, hits, 2 * hits - 400, hits * 0 + 400], axis=2)
        made = (
            WindowForecast(f"{month:03}", ("", ""), None, Spread(1.0, 1.0), sum_up(each))
            for month, each in enumerate(scores)
        )
        yield StockForecast(str(stock), True, tuple(made))


@pytest.mark.parametrize("windows", [1, 10])
def test_intervals_cover_the_truth_when_stocks_and_bets_are_dependent(windows):
    random = np.random.default_rng(0)
    runs = [pool_bets(bets_in_step(random, 4, windows))[0] for _ in range(50)]
    assert np.mean([run.hit.low < 0.5 < run.hit.high for run in runs]) >= 0.9
    assert np.mean([run.gain.low < 0 < run.gain.high for run in runs]) >= 0.9
    # Nor are they needlessly wide.
    reach = np.mean([run.hit.high - run.hit.value for run in runs])
    assert reach < 1.5 * 1.96 * np.std([run.hit.value for run in runs])


def leads_of(stocks, *months):
    moves = {each.ticker: Basis(1, False, True).moves(each) for each in stocks}
    pairs = tuple(weigh_pairs(moves, Period.MONTH))
    return find_leads(pairs, months or (None, None))


def test_the_laggard_follows_each_companion_and_leads_none():
    leads = leads_of(group(lag=0.4, months=3))
    assert len(leads) == 12
    assert all(lead.result.rejected == (lead.follower == "SIM") for lead in leads)


def test_a_pair_with_clocks_a_bar_apart_gets_a_warning_both_ways_round():
    first, *others = group()
    for lead in leads_of([restamped(first, 1), *others]):
        assert (offset := clock_offset(lead.result)) == (lead.follower == "SIM") - (
            lead.leader == "SIM"
        )
        assert (lead.result.verdict is Verdict.UNTESTED) == bool(offset)


def test_months_without_prices_give_no_verdict_and_no_bet():
    assert {lead.result.rejected for lead in leads_of(group(months=1), "2030-01", None)} == {None}
    assert all(each.bets == 0 and np.isnan(each.hit.value) for each in pool_bets([]))


def test_series_leave_out_what_was_not_judged():
    flags = [("b", True), ("a", False), ("b", False), ("b", None), ("c", None)]
    assert share_flagged("lag", flags) == Series("lag", ("a", "b"), (0, 0.5), (1, 2))
    assert median_value("rate", [("a", 1), ("a", 2), ("a", 9), ("a", np.nan)]).values == (2,)


def series(name, values):
    return Series(name, tuple(range(len(values))), tuple(values), (10,) * len(values))


def test_a_lasting_step_is_named_at_its_place():
    random = np.random.default_rng(0)
    stepped = series("lag", random.binomial(10, [0.05] * 20 + [0.7] * 16) / 10)
    change = most_marked_change([series("rate", random.random(36)), stepped])
    assert (change.name, change.label) == ("lag", 20)
    assert (change.before, change.after) == pytest.approx((0.05, 0.7), abs=0.1)
    assert (
        most_marked_change([series("short", [0] * 5 + [1] * 6), series("flat", [0] * 30)]) is None
    )


@pytest.mark.slow
def test_spells_are_no_change():
    random, named = np.random.default_rng(0), 0
    for _ in range(400):
        moods = random.standard_normal((24, 11))
        for month in range(1, 24):
            moods[month] = 0.6 * moods[month - 1] + 0.8 * moods[month]
        stocks = moods[:, :1] + moods[:, 1:]
        named += bool(most_marked_change([series("lag", np.mean(stocks > 1, axis=1))]))
    assert named <= 0.05 * 400


def test_the_likelihood_ratio_is_that_of_statsmodels():
    from statsmodels.regression.linear_model import GLS

    values, months = np.random.default_rng(0).random(15).cumsum(), np.arange(15)

    def best(*regressors):
        return max(
            GLS(values, np.column_stack(regressors), memory ** abs(months - months[:, None]))
            .fit()
            .llf
            for memory in over_time._MEMORIES_FITTED
        )

    level = np.ones(15)
    gains = [best(level, months >= place) - best(level) for place in range(6, 10)]
    found = over_time._likelihood_ratios(values[:, None])[:, 0]
    assert 15 / 2 * np.log(found) == pytest.approx(gains)
