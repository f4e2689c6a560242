"""The first screen's answers claim no more than their numbers."""

import math

import pytest

from efficiency.analysis.intervals import Size
from efficiency.analysis.pooled_bets import Estimate, Pooled, pool_bets
from efficiency.analysis.pooled_trades import PooledTrades, pool_trades
from efficiency.forecasting.forecaster import WAITS
from efficiency.forecasting.spread import Spread, SpreadBasis
from efficiency.present import answers
from efficiency.present.charts.markets import Side, markets_chart
from efficiency.present.payoff import outcome


def bets(hit=0.5, gains=(0, 0, 0, 0), spread=(2, 3)):
    hits = Estimate(hit, hit - 0.005, hit + 0.005)
    return [
        Pooled(wait, 1000, hits, Estimate(gain, gain - 0.2, gain + 0.2), Spread(*spread))
        for wait, gain in zip(WAITS, gains, strict=True)
    ]


def trades(gain, spread=(2, 3, "estimated"), fee=0):
    """With an interval of ±0.2."""
    gross, (*bounds, basis) = Size(gain, 0.102, 1000), spread
    net, cost = gross.less(spread[0] + fee), Spread(*bounds, SpreadBasis(basis))
    return PooledTrades(True, 1000, 250, gross, net, cost, fee, 0.3)


@pytest.mark.parametrize(
    ("own", "figure"),
    [
        (bets(gains=(1, 1.5, 0, 0)), "No"),
        (bets(gains=(2.5, 0, 0, 0)), "Too close to call"),
        (bets(gains=(4, 0, 0, 0)), "Only with no wait"),
        (bets(gains=(4, 3.5, 0, 0)), "Before fees, yes"),
        (bets(gains=(9, 9, 9, 9), spread=(math.nan, math.nan)), "Cannot tell"),
    ],
)
def test_would_betting_on_every_move_pay(own, figure):
    assert outcome(own)[0] == figure


@pytest.mark.parametrize(
    ("found", "figure"),
    [
        (trades(1.7), "No"),
        (trades(1.9), "Too close to call"),
        (trades(2.5), "Too close to call"),  # The spread may be 3.
        (trades(3.3), "Before fees, yes"),
        (trades(4.3, fee=1), "Yes"),
        (trades(3.3, fee=2), "No"),
        (pool_trades([]), "Cannot tell"),
    ],
)
def test_would_it_pay(found, figure):
    assert answers.payoff(found).figure == figure


@pytest.mark.parametrize(
    ("own", "twins", "words"),
    [
        (bets(0.503), bets(), "does not clearly beat a coin"),
        (bets(0.51), bets(), "barely beats a coin, against 50.0% on twins"),
        (bets(0.57), bets(0.56), "past beats a coin, as it does on twins (56.0%)"),
        (bets(0.57), pool_bets([]), "past beats a coin; if"),
        (pool_bets([]), pool_bets([]), "too few days"),
    ],
)
def test_could_moves_be_foretold(own, twins, words):
    assert words in answers.foretold(own, twins).sentence


def test_two_markets_are_told_apart_only_by_a_wide_gap():
    def chart(*shares):
        rest = (5, ("2020-01", "2020-12"), "")
        return markets_chart([Side(n, *s, *rest) for n, s in zip("AB", shares, strict=True)])

    assert chart((0.9, 0.1), (0.8, 0.1)).title == "A beside B"
    assert chart((0.3, 0.1), (0.9, 0.1)).title == "B shows a pattern more often than A"
    assert "ticks" not in chart((0.3, 0.1), (0.9, 0.1)).subtitle
    assert "ticks" in chart((0.3, 0.1), (0.9, 0.6)).subtitle
