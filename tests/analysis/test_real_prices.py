import statistics
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency import Settings
from efficiency.filters.pipeline import prepare
from efficiency.settings import Period

MA1 = Settings(arma=(0, 1))


@pytest.fixture(scope="module")
def moscow(real_data):
    return efficiency.read_prices(real_data / "moex-2015")


def test_entropies_equal_a_separate_implementations(real_data, moscow):
    analysis = efficiency.analyze(moscow, MA1)
    table = analysis.table()
    both = table.merge(pd.read_csv(real_data / "cross-check-2015.csv"), on=["ticker", "month"])
    assert (len(table), len(both)) == (80, 30)
    for alphabet in "34":
        assert (both[f"entropy{alphabet}_x"] - both[f"entropy{alphabet}_y"]).abs().median() <= 0.001
        assert (both[f"k{alphabet}_x"] == both[f"k{alphabet}_y"]).all()
    assert 0.6 <= analysis.degree() <= 0.8


def test_aeroflot_joins_last_by_comovement(moscow):
    found = efficiency.distances(moscow, "comovement", MA1)
    tree = efficiency.build_tree(found)
    assert found.tickers[int(tree.linkage[-1, :2].min())] == "AFLT"
    assert tree.linkage[[0, -1], 2] == pytest.approx([0.966, 0.997], abs=0.0005)


def test_kl_by_the_papers_rule_equals_a_separate_implementations(moscow):
    table = efficiency.distances(moscow, "kl", MA1, per_pair_k=True).table()
    assert table.loc["GAZP", ["SBER", "GMKN"]].tolist() == pytest.approx([0.038, 0.013], abs=0.0005)


def test_the_arma_order_changes_by_year(real_data):
    (stock,) = efficiency.analyze(real_data / "moex-long").stocks
    assert len(stock.windows) == 42
    assert [model.year for model in stock.models] == [2018, 2019, 2020, 2021]
    assert stock.models[0].order == (0, 1)
    assert len({model.order for model in stock.models}) > 1


def test_ticks_are_those_of_the_exchanges(real_data, moscow):
    stocks = {
        prices.ticker: prices
        for prices in (*moscow.prices, *efficiency.read_prices(real_data / "other").prices)
    }
    for ticker, tick in {"SBER": 0.01, "VTBR": 0.00001, "FILUSDT": 0.001}.items():
        assert np.median(list(prepare(stocks[ticker]).ticks.values())) == pytest.approx(tick), (
            ticker
        )


def test_trades_between_the_quotes_halve_the_tick(real_data):
    """SPY is quoted in cents and also trades at midpoints. The rule counts what trades."""
    (prices,) = efficiency.read_prices(real_data / "other" / "SPY.csv.gz").prices
    prepared = prepare(prices)
    march = prepared.grid.price[prepared.grid.spans(Period.MONTH)["2024-03"]]
    distinct = sorted({Decimal(str(price)) for price in march.tolist() if price > 0})
    commonest = statistics.mode(high - low for low, high in pairwise(distinct))
    assert prepared.ticks["2024-03"] == float(commonest) == 0.005
