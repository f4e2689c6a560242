"""The first screen's answers claim no more than their numbers."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import efficiency
from efficiency.analysis.columns import MARKET_COLUMNS, WINDOW, frame
from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.pooled_trades import PooledTrades, pool_trades
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.forecast.spread import Spread, SpreadBasis
from efficiency.analysis.intervals import Estimate, Ratio
from efficiency.core.messages import Note
from efficiency.core.settings import ONE_DAY, ONE_MINUTE, Bar
from efficiency.present.forecast.catching_up import response_finding, speed
from efficiency.present.forecast.response import response_over_time
from efficiency.present.forecast.trader import payoff
from efficiency.sources.study.finding import SHIPPED


def trades(gain, spread=(2, 3, "estimated"), fee=0):
    """With an interval of ±0.2."""
    least, most, basis = spread
    gross, cost = Estimate(gain, 0.102, 1000), Spread(least, most, SpreadBasis(basis))
    net = Estimate(gain - least - fee, 0.102, 1000, slack=(most - least, 0))
    return PooledTrades(1000, 250, gross, net, cost, fee, 0.3)


@pytest.mark.parametrize(
    ("found", "figure"),
    [
        (trades(1.7), "No"),
        (trades(1.9), "Too close to call"),
        (trades(2.5), "It depends on the costs"),  # The spread may be 3.
        (trades(3.3), "Before fees, yes"),
        (trades(4.3, fee=1), "Yes"),
        (trades(3.3, fee=2), "No"),
        (pool_trades(frame([], WINDOW | MARKET_COLUMNS)), "Cannot tell"),
    ],
)
def test_would_it_pay(found, figure):
    assert payoff(found).figure == figure
    assert len(payoff(found).sentence.split()) <= 25


def exactly(value, reach=0.01):
    return Estimate(value, reach / 1.96, 10_000)


def followed(signal, bar, size, half_life=None, next_bar=Estimate()):  # noqa: B008
    """For ten bars."""
    time = Note("no_clear_delay")
    if half_life:
        time = Ratio(("a", "b", "c"), half_life * np.c_[[0.95, 1, 1.05]], np.ones((3, 1)))
    return SimpleNamespace(
        **{"signal": signal, "bar": bar, "bars": (0, 10), "half_life": time},
        **{"late_share": lambda: size, "in_next_bar": lambda: next_bar},
        one_bar_late=next_bar.known,
        friction=0.06 * bar.cadence.has_spread,
    )


MARKET, OWN = Signal


@pytest.mark.parametrize(
    ("found", "figure", "words"),
    [
        ((MARKET, Bar(1), exactly(0.4), 3), "40% comes 3 seconds late", "40% (39% to 41%) of a"),
        ((MARKET, ONE_MINUTE, exactly(0.14), 720), "14% comes 12 minutes late", "it within 12"),
        ((MARKET, ONE_MINUTE, exactly(0.14), 20), "14% comes 1 minute late", "1 minute (0.3"),
        ((MARKET, ONE_MINUTE, exactly(0.14)), "Some of it comes late", "14% (13% to 15%)"),
        ((MARKET, Bar(600), exactly(0.02, 0.05)), "No clear delay", "is 2% (−3% to 7%) of it"),
        (
            (MARKET, ONE_MINUTE, exactly(-0.04)),
            "No clear delay",
            "4% (3% to 5%) of a",
        ),
        ((MARKET, ONE_MINUTE, exactly(0), None, exactly(0.3)), "Perhaps 1 minute late", "to 30%"),
        ((OWN, ONE_MINUTE, exactly(0.03)), "No clear delay", "trading alone can do"),
        ((OWN, ONE_DAY, exactly(0.03)), "Some of it comes late", "3% (2% to 4%) of a price's own"),
        ((MARKET, ONE_DAY, exactly(0.4, 3.03)), "Cannot tell", "data are too few"),
        ((MARKET, ONE_DAY, exactly(0.5, 0.46), 1e5), "Cannot tell", "data are too few"),
        ((MARKET, ONE_DAY, exactly(0.9, 0.3)), "Some of it comes late", "(60% to 100%)"),
        ((MARKET, ONE_DAY, exactly(1.3, 0.1)), "Cannot tell", "cannot be"),
        ((OWN, ONE_DAY, Estimate(0.09)), "Cannot tell", "too short"),
        ((OWN, ONE_MINUTE, Estimate(reason=Note("no_own_move"))), "Cannot tell", "too seldom"),
    ],
)
def test_how_fast(found, figure, words):
    answer = speed(followed(*found))
    assert answer.figure == figure and words in answer.sentence
    assert max(len(each.split()) for each in answer.sentence.split(". ")) <= 25


def test_an_index_may_only_seem_late():
    found = followed(OWN, ONE_DAY, exactly(0.2))
    assert "old prices" in speed(found, index=True).sentence
    assert "old prices" not in speed(found).sentence


def test_daily_prices_pay_only_below_a_fee_and_an_index_only_in_theory():
    def daily(gain):
        return PooledTrades(900, 900, exactly(gain, 2), Estimate(), Spread(math.nan, 0), 0, 0.1)

    assert payoff(daily(5)).figure == "It depends on the fee"
    assert "0.05% (0.03% to 0.07%) a trade" in payoff(daily(5)).sentence
    assert payoff(daily(1)).figure == "No clear gain"
    assert "fee" not in " ".join(payoff(daily(-1)))
    assert payoff(daily(-5)).figure == "No"
    assert payoff(daily(5), index=True).figure == "Perhaps only in theory"


def test_no_years_cost_lies_off_the_traders_chart():
    figure = efficiency.forecast(SHIPPED["crypto-2013-2019"]).plot("trader")
    costs = [cost for cost in figure.data[1].y if cost is not None]
    assert len(costs) == 5 * len(figure.data[0].y) and max(costs) < figure.layout.yaxis.range[1]


@pytest.mark.parametrize("signal", Signal)
def test_a_move_that_comes_back_has_the_interval_of_its_amount(signal):
    said = response_finding(followed(signal, ONE_DAY, Estimate(-0.2, 0.051, 1000)))
    assert said.startswith("20% (95% interval 10% to 30%) of") and "is undone" in said


@pytest.mark.parametrize(
    ("step", "ending"),
    [(2, "no stretch alone differs clearly from 0"), (20, "at 17% (15% to 18%)")],
)
def test_a_stretch_that_is_clear_only_by_luck_is_no_headline(step, ending):
    labels, sums = [f"2020-{month:02}" for month in range(1, 13)], np.zeros((12, 4, 7))
    sums[..., 0], sums[..., -1] = 100, [1, -1, 1, -1]
    sums[4, :, -1] += step
    months, nothing = [(each, each) for each in labels], np.zeros((12, 7))
    next_bar = np.zeros((12, 4, 2))
    found = Responses(OWN, ONE_MINUTE, labels, months, sums, next_bar, nothing, [20] * 12, 0.06)
    chart = response_over_time([found], True)
    assert chart.rows()["late_share_low"][4] > 0 and chart.title.endswith(ending)
