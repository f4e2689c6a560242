import statistics
from collections import Counter
from decimal import Decimal
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency import Settings
from efficiency.core.settings import Period
from efficiency.method.filters.pipeline import fit_alpha, prepare

MA1 = Settings(arma=(0, 1))


@pytest.fixture(scope="module")
def moscow(real_data):
    return efficiency.read_prices(real_data / "moex-2015")


def test_entropies_equal_a_separate_implementations(real_data, moscow):
    analysis = efficiency.analyze(moscow, MA1, direction=False)
    table = analysis.table()
    theirs = pd.read_csv(real_data / "cross-check-2015-literal.csv")
    both = table.merge(theirs, on=["ticker", "month"])
    assert (len(table), len(both)) == (80, 30)
    for alphabet in "34":
        assert (both[f"entropy{alphabet}_x"] - both[f"entropy{alphabet}_y"]).abs().median() <= 1e-5
        assert (both[f"k{alphabet}_x"] == both[f"k{alphabet}_y"]).all()
    assert 0.6 <= analysis.degree() <= 0.8


def test_outliers_equal_a_separate_implementations(moscow):
    found = {prices.ticker: prepare(prices).outlier_steps.size for prices in moscow.prices}
    assert list(found) == ["AFLT", "GAZP", "GMKN", "LKOH", "ROSN", "SBER", "TATN", "VTBR"]
    assert list(found.values()) == [4, 2, 16, 16, 5, 1, 10, 0]


@pytest.mark.slow
def test_the_crash_of_february_2022_is_no_split(real_data):
    found = efficiency.analyze(real_data / "moex-2018-2023" / "SBER.parquet", MA1, direction=False)
    (note,) = (note for _, note in found.results.stock_notes if "2022-02-24" in str(note.values))
    assert note.code == "jumps"


@pytest.mark.slow
def test_the_best_alpha_does_not_hang_on_the_first_days(moscow):
    for prices in moscow.prices:
        starts = np.searchsorted(prices.times, prepare(prices).grid.days[:4])
        later = (prices.where(partial(np.less_equal, prices.times[i])) for i in starts)
        fits = [fit_alpha(prepare(each), MA1) for each in later]
        alphas = [fit.alpha for fit in fits]
        assert max(alphas) <= 1.3 * min(alphas), prices.ticker
        rises = np.diff(fits[0].errors) > 0
        assert rises.tolist() == sorted(rises), "the error falls, and then rises"


def test_hourly_bars_have_the_ticks_of_the_minutes(moscow):
    for prices in moscow.prices:
        assert prepare(prices, Settings(bar_minutes=60)).ticks == prepare(prices).ticks


def test_the_tick_is_right_on_both_sides_of_a_reverse_split(real_data):
    """IRAO was quoted in steps of 0.000001 near 0.007, and then of 0.0001 near 0.8."""
    (prices,) = efficiency.read_prices(real_data / "moex-10min" / "IRAO.parquet").prices
    prepared = prepare(prices)
    tick = prepared.tick[prepared.grid.between("2014-12", "2015-01")]
    assert 1e-4 < tick.min() < tick.max() < 2e-4


@pytest.fixture
def their_outliers(monkeypatch):
    """The separate implementation's distances come from prices that were cleaned by another rule:
    against the 20 nearest other records of the same day."""

    def within_days(price, day_edges, allowance):
        flagged = np.zeros(price.size, dtype=bool)
        for start, stop in pairwise(day_edges):
            steps = start + np.flatnonzero(~np.isnan(price[start:stop]))
            own = np.arange(steps.size)[:, None]
            near = np.clip(own - 10, 0, steps.size - 21) + np.arange(20)
            trimmed = np.sort(price[steps[near + (near >= own)]])[:, 1:-1]
            distance = np.abs(price[steps] - trimmed.mean(axis=1))
            flagged[steps] = distance >= 5 * trimmed.std(axis=1, ddof=1) + 0.05
        return flagged

    monkeypatch.setattr("efficiency.method.filters.outliers.find_outliers", within_days)


@pytest.mark.slow
def test_aeroflot_joins_last_by_comovement(moscow, their_outliers):
    found = efficiency.distances(moscow, "comovement", MA1)
    tree = efficiency.build_tree(found)
    assert found.tickers[int(tree.linkage[-1, :2].min())] == "AFLT"
    assert tree.linkage[[0, -1], 2] == pytest.approx([0.966, 0.997], abs=0.0005)


@pytest.mark.slow
def test_kl_by_the_papers_rule_equals_a_separate_implementations(moscow, their_outliers):
    table = efficiency.distances(moscow, "kl", MA1, per_pair_k=True).table()
    assert table.loc["GAZP", ["SBER", "GMKN"]].tolist() == pytest.approx([0.038, 0.013], abs=0.0005)


@pytest.mark.slow
def test_the_arma_order_changes_by_year(real_data):
    table = efficiency.analyze(real_data / "moex-long", direction=False).table()
    orders = table.groupby(table["start"].dt.year)["arma"].first()
    assert len(table) == 42
    assert orders.index.tolist() == [2018, 2019, 2020, 2021]
    assert orders[2018] == "(0,1)" and orders.nunique() > 1


def test_ticks_are_those_of_the_exchanges(real_data, moscow):
    stocks = {
        prices.ticker: prices
        for prices in (*moscow.prices, *efficiency.read_prices(real_data / "other").prices)
    }
    for ticker, tick in {"SBER": 0.01, "VTBR": 0.00001, "FILUSDT": 0.001}.items():
        assert np.median(list(prepare(stocks[ticker]).ticks.values())) == pytest.approx(tick), (
            ticker
        )


def test_trades_between_the_quotes_leave_the_tick_and_make_zeros_rarer(real_data):
    """SPY is quoted in cents and also trades at midpoints."""
    (prices,) = efficiency.read_prices(real_data / "other" / "SPY.csv.gz").prices
    prepared = prepare(prices)
    march = prepared.grid.price[prepared.grid.spans(Period.MONTH)["2024-03"]]
    distinct = sorted({Decimal(str(price)) for price in march.tolist() if price > 0})
    commonest = statistics.mode(high - low for low, high in pairwise(distinct))
    assert (float(commonest), prepared.ticks["2024-03"]) == (0.005, 0.01)
    past_a_cent = Counter(
        Decimal(str(price)) % Decimal("0.01") for price in march[march > 0].tolist()
    )
    alike = sum((count / past_a_cent.total()) ** 2 for count in past_a_cent.values())
    first_day = np.searchsorted(prepared.grid.days, np.datetime64("2024-03-01"))
    assert prepared.day_ticks[first_day] == pytest.approx(0.01 * alike, abs=1e-4)
