import dataclasses

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import acf

import efficiency
from efficiency import Settings
from efficiency.analysis.filters.effects import autocorrelation, entropy_by_step
from efficiency.analysis.hypotheses import DIRECTION, PAPER
from efficiency.analysis.months import in_spells
from efficiency.method.filters.pipeline import filter_stock
from efficiency.prices.grid import daily_closes
from efficiency.prices.simulated import MarketModel, simulate_prices
from efficiency.prices.table import Prices


@pytest.fixture(scope="module")
def market():
    return efficiency.simulated_market(stocks=4, months=14)


@pytest.fixture(scope="module")
def analysis(market):
    return efficiency.analyze(market.prices, jobs=1)


@pytest.mark.slow
def test_results_do_not_depend_on_workers_order_or_months(market, analysis):
    again = efficiency.analyze(
        market.prices[::-1], jobs=3, first_month="2020-05", last_month="2020-06"
    )
    whole = analysis.table()
    expected = whole[whole.month.between("2020-05", "2020-06")].reset_index(drop=True)
    assert len(expected) == 8
    pd.testing.assert_frame_equal(again.table(), expected, check_exact=True)


def test_the_table_follows_the_papers_definitions(analysis):
    table = analysis.table()
    assert table.simulated.all()
    np.testing.assert_allclose(table.rate4, table.entropy4 / table.bound4)
    flagged = (table.rate3 < 1) | (table.rate4 < 1)
    assert flagged.tolist() == (table.paper_verdict == "inefficient").tolist()
    assert analysis.degree() == flagged.mean()
    assert analysis.degree(3) == (table.rate3 < 1).mean()
    degrees = analysis.degrees().set_index("ticker")
    assert degrees.degree.to_dict() == flagged.groupby(table.ticker).mean().to_dict()
    assert degrees.lowest_rate4.to_dict() == table.groupby("ticker").rate4.min().to_dict()


def test_both_tests_find_the_planted_spells(market, analysis):
    windows = analysis.results.windows
    planted = windows[in_spells(windows, market.spells)]
    assert PAPER.tally(planted).rejected == DIRECTION.tally(planted).rejected == len(planted) > 0


def test_results_and_settings_are_frozen(analysis):
    for target, name in ((analysis.settings, "alpha"), (analysis.results, "windows")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(target, name, 0.1)


def test_thin_and_flat_stocks_get_no_verdict_and_count_in_no_share():
    sticky = simulate_prices(MarketModel(planted=0.5), months=2).prices
    cut = np.searchsorted(sticky.times, np.datetime64("2020-02-03T10:30"))
    stocks = [
        Prices("FLAT", sticky.times, np.full(sticky.close.size, 7.0)),
        Prices("ONE", sticky.times[:1], sticky.close[:1]),
        Prices("SHORT", sticky.times[:cut], sticky.close[:cut]),
    ]
    analysis = efficiency.analyze(stocks, Settings(alpha="best"))
    assert analysis.problems == ()
    assert analysis.table().verdict.tolist() == [
        *["not_enough_data"] * 3,
        "inefficient",
        "not_enough_data",
    ]
    assert analysis.degree() == 1
    assert (
        "FLAT: The price never changes between bars, so there is nothing to test."
        in analysis.all_notes()
    )


def test_a_stock_that_fails_is_named_and_the_rest_finish(market):
    night = Prices("NIGHT", np.array(["2021-01-04T03:00"], "datetime64[m]"), [1.0])
    analysis = efficiency.analyze([night, market.prices[0]])
    assert [str(each) for each in analysis.problems] == [
        "NIGHT: No price lies within the trading hours 10:00-18:40."
    ]
    assert analysis.results.tickers == [market.prices[0].ticker]


def test_diagnostics_agree_with_the_result_and_with_other_libraries(market, analysis):
    prices = market.prices[2]
    filtered = filter_stock(prices, Settings())
    window = analysis.results.of([prices.ticker]).windows.iloc[3]
    steps = filtered.grid.between(window.first_month, window.last_month)
    assert entropy_by_step(filtered, steps)["residuals"] == (window.rate3, window.rate4)
    series = pd.Series(filtered.grid.price, filtered.grid.times)[steps]
    assert (
        daily_closes(filtered.grid, steps)[1].tolist()
        == series.resample("D").last().dropna().tolist()
    )
    values = np.random.default_rng(0).normal(size=500)
    np.testing.assert_allclose(autocorrelation(values)[0], acf(values, adjusted=True, nlags=15)[1:])


def test_with_the_papers_test_alone_the_verdict_is_the_papers():
    prices = simulate_prices(MarketModel(tick=2), 2).prices
    both, alone = (efficiency.analyze(prices, direction=each).table() for each in (True, False))
    assert (set(both.verdict), set(both.paper_verdict)) == ({"no_evidence"}, {"inefficient"})
    assert alone.verdict.equals(both.paper_verdict) and "p_value" not in alone
