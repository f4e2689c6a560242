"""Words about a spread say how it is known, and nothing pays against a floor."""

from dataclasses import replace

import pytest

from efficiency.forecasting.spread import Spread, SpreadBasis
from efficiency.present import answers
from efficiency.present.charts.forecast import gain_chart
from efficiency.present.charts.month import payoff_chart
from efficiency.present.payoff import outcome
from efficiency.verdicts.strategy import StrategyResult
from tests.present.test_answers import bets, trades

QUOTED, ESTIMATED, FLOOR = SpreadBasis


@pytest.mark.parametrize(
    ("basis", "gain", "answer", "cost", "on_stock_page"),
    [
        (QUOTED, 9, "Before fees, yes", "1.3", "would beat the quoted spread of 1.3 bp"),
        (ESTIMATED, 9, "Before fees, yes", "about 1.3", "beat the estimated spread of 1.3 bp"),
        (ESTIMATED, 1.3, "Too close to call", "about 1.3", "the estimated spread of 1.3 bp"),
        (FLOOR, 9, "Cannot tell", "at least 1.3", "may not cover a spread of at least 1.3 bp"),
        (FLOOR, 0, "No", "at least 1.3", "would not cover a spread of at least 1.3 bp"),
    ],
)
def test_all_places_agree(basis, gain, answer, cost, on_stock_page):
    own = bets(gains=[gain] * 4, spread=(1.3, 1.31, basis))
    first_screen, title = (
        answers.payoff(trades(gain, (1.3, 1.31, basis))),
        gain_chart(own, True).title,
    )
    assert first_screen.figure.startswith(answer) and "0.013%" in first_screen.sentence
    assert ("at least" in first_screen.sentence) == (basis is FLOOR)
    assert title.startswith(f"{answer}:") and title.endswith(f"costs {cost}")
    strategy = StrategyResult(trades=1000, successes=520, gain=gain, gain_error=0.1)
    assert payoff_chart(strategy, None, None, own[0].spread, 1, True).title.endswith(on_stock_page)


def test_no_late_bet_pays_beside_a_floor():
    own = bets(gains=[9] * 4, spread=(1, 2, ESTIMATED))
    own[0] = replace(own[0], spread=Spread(1, 2, FLOOR))
    assert outcome(own)[0] == "Cannot tell"
