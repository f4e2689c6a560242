"""A spread is one figure with quotes and one range without, wherever it stands."""

import math

import pytest

import efficiency
from efficiency.analysis.forecast.spread import Spread, SpreadBasis
from efficiency.present.entropy.strategy import payoff_chart
from efficiency.present.forecast.trader import payoff
from efficiency.sources.study.finding import MOSCOW, SHIPPED
from tests.present.test_answers import trades

QUOTED, ESTIMATED, FLOOR = SpreadBasis


def stock_page_title(gain, spread, tick=1, own_cost=None):
    bets = {"trades": 1000, "successes": 520, "gain": gain, "gain_error": 0.1}
    window = {f"{name}_filtered": value for name, value in bets.items()}
    window |= {"trades_raw": 0, "tick": tick, **spread.cells()}
    return payoff_chart(window, own_cost, True).title


@pytest.mark.parametrize("basis", SpreadBasis)
@pytest.mark.parametrize(
    ("gain", "answer", "on_stock_page"),
    [
        (12, "Before fees, yes", "would beat"),
        (6, "It depends on the costs", "may or may not cover"),
        (3, "No", "would not cover"),
    ],
)
def test_all_places_agree(basis, gain, answer, on_stock_page):
    found = trades(gain, (4, 9, basis))
    cost, of_stake = "a spread of 4.0 to 9.0", "0.04% to 0.09%"
    if basis is QUOTED:
        cost, of_stake = "the quoted spread of 4.0", "0.04%"
        answer = answer.replace("It depends on the costs", "Too close to call")
    first_screen = payoff(found)
    assert first_screen.figure == answer and first_screen.sentence.endswith(f"of {of_stake}.")
    assert f"pays {cost}." in first_screen.detail
    assert stock_page_title(gain, found.spread).endswith(f"{on_stock_page} {cost} bp")


@pytest.mark.parametrize(
    ("own_cost", "spread", "tick", "ending"),
    [
        (None, Spread(7.55, 9), 3, "not cover a spread of 7.5 to 9.0 bp"),
        (None, Spread(0.0481, 2.13), 0.0481, "may not cover a spread of 0.048 to 2.1 bp"),
        (None, Spread(math.nan, math.nan), 123, "not cover a tick of 120 bp"),
        (1.05, Spread(2, 3), 1, "may not cover your cost of 1.05 bp"),
    ],
)
def test_the_stock_page_is_no_surer_of_a_cost_than_the_estimate(own_cost, spread, tick, ending):
    assert stock_page_title(1, spread, tick, own_cost).endswith(ending)


def test_compare_shows_the_range_of_the_windows():
    least, most = efficiency.forecast(SHIPPED[MOSCOW]).table()[["spread", "spread_ceiling"]].mean()
    found = efficiency.compare(SHIPPED[MOSCOW], twins=0)
    assert found.plot().layout.xaxis6.ticktext == (f"<b>{least:.1f} to<br>{most:.1f}</b>",)
    size = found.table().set_index("measure").loc["spread"]
    assert size.low < least and most < size.high
