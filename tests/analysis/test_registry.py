"""A test that is put on the one list is in the tables, on the map and in studies."""

import math

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency.analysis.history import market_history
from efficiency.analysis.panel import build_panel
from efficiency.analysis.registry import TESTS, HypothesisTest
from efficiency.filters.window import Window
from efficiency.forecasting.lag import MarketWindow
from efficiency.present.charts.market import verdict_map
from efficiency.serving.study.finding import load_study
from efficiency.verdicts.result import TestResult, verdict_of
from tests.ui.app import follow_link, prose, titles


def judge_rises(moves):
    z = float(np.nansum(np.sign(moves)) / math.sqrt(np.count_nonzero(np.nan_to_num(moves))))
    p_value = math.erfc(z / math.sqrt(2)) / 2
    return TestResult(verdict_of(p_value < 0.5), z, p_value, moves.size)


def register(monkeypatch, takes):
    test = HypothesisTest(
        name="rises",
        label="Rise test",
        null="rises are no commoner than falls",
        alternative="the price rose more often than it fell",
        finds="more rises",
        level=0.5,
        takes=takes,
        run=lambda window: judge_rises(window.returns if takes is Window else window.own),
    )
    monkeypatch.setitem(TESTS, test.name, test)
    return test


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("takes", "call"), [(Window, efficiency.analyze), (MarketWindow, efficiency.forecast)]
)
def test_it_is_in_the_table_on_the_map_and_in_a_study(takes, call, tmp_path, monkeypatch):
    prices = efficiency.simulated_market(stocks=3, months=2).prices
    before = call(prices).table()
    test = register(monkeypatch, takes)
    table = call(prices).table()
    assert list(table) == [*before, "rises_statistic", "rises_p", "rises", "rises_reason"]
    pd.testing.assert_frame_equal(table[list(before)], before)
    flagged = (table["rises"] == "rejected").tolist()
    assert flagged == (table["rises_statistic"] > 0).tolist() and 0 < sum(flagged) < 6

    study = efficiency.publish(prices, tmp_path / "toy.study", twins=1).path
    pd.testing.assert_frame_equal(call(study).table(), table, check_exact=True)
    stocks, forecasts = efficiency.analyze(study).stocks, efficiency.forecast(study).stocks
    panel = build_panel(stocks, forecasts=forecasts)
    drawn = verdict_map(panel, test.name, "month")
    assert drawn.title == f"The rise test finds more rises in {sum(flagged)} of 6 tiles"
    assert [len(each.x) for each in drawn.figure.data if each.name == "Rejected"] == [sum(flagged)]
    assert test.name in [series.name for series in market_history(panel).shares]
    # No p-value of a fair coin's survives the correction.
    assert build_panel(stocks, True, forecasts).tally(test).rejected == 0

    # A release without that test still opens the study.
    monkeypatch.delitem(TESTS, test.name)
    pd.testing.assert_frame_equal(call(study).table(), before, check_exact=True)


@pytest.mark.slow
def test_the_pages_offer_it(monkeypatch):
    register(monkeypatch, Window)
    # No other test has this market, so the server has no results of it from before.
    link = {"source": "simulated", "sim_seed": "424242", "sim_stocks": "2", "sim_months": "1"}
    assert "The rise test finds more rises in" in titles(
        follow_link("overview", **link, verdict="rises")
    )
    assert "The rise test" in prose(follow_link("stock", **link))


def test_an_older_study_says_that_it_lacks_it(study_file, monkeypatch):
    assert load_study(study_file).catalog.lacks is None
    test = register(monkeypatch, Window)
    assert load_study(study_file).catalog.lacks.values == {
        "tests": ["rises"],
        "spreads": False,
        "sizes": False,
    }
    found = efficiency.analyze(study_file)
    assert "rises" not in found.table()
    assert found.notes[0] == "This study is from an earlier release, and lacks the rise test."
    assert verdict_map(build_panel(found.stocks), test.name, "month").title.startswith(
        "There are no"
    )
