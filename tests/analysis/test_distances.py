import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.cluster.hierarchy import fcluster
from sklearn.metrics import adjusted_rand_score

import efficiency
from efficiency.analysis.distances import Distances, Measure, Residuals, distance_matrix
from efficiency.analysis.trees import stock_map
from efficiency.entropy.pairs import comovement, kl_distance
from efficiency.errors import NotEnoughDataError, SettingsError
from tests.entropy.test_entropy import literal_blocks, literal_entropy


def noise(ticker, length, seed, start=0, zone=None, bar_minutes=1):
    values = np.random.default_rng(seed).normal(size=length)
    return Residuals(ticker, start + np.arange(length), values, zone, bar_minutes)


@given(st.integers(0, 999))
def test_kl_equals_scipy(seed):
    first, second = np.random.default_rng(seed).poisson([[3], [9]], (2, 64))
    expected = sum(
        stats.entropy(p + 0.5, q + 0.5, base=4) / literal_entropy(p, 4)
        for p, q in ((first, second), (second, first))
    )
    assert kl_distance(first, second) == pytest.approx(expected)
    assert kl_distance(first, first) == 0


@given(st.integers(0, 999))
def test_comovement_equals_a_pandas_join(seed):
    random = np.random.default_rng(seed)
    series = [
        pd.Series(np.where(random.random(900) < 0.1, np.nan, random.normal(size=900)))
        .sample(frac=0.95, random_state=seed + i)
        .sort_index()
        for i in range(2)
    ]
    both = pd.concat(series, axis=1, sort=True)
    above = both > both.dropna().median()
    symbols = (2 * above[0] + above[1]).where(both.notna().all(axis=1), -1).tolist()
    entropy, k = comovement(
        *(part for each in series for part in (each.index.to_numpy(), each.to_numpy()))
    )
    assert entropy == pytest.approx(literal_entropy(literal_blocks(symbols, k).values(), 4) / k)


def test_a_stock_with_itself_or_its_mirror_gives_a_half_and_strangers_give_one():
    a, b = noise("A", 50_000, 0), noise("B", 50_000, 1)
    for other, expected in ((a.values, 0.5), (-a.values, 0.5), (b.values, 1)):
        assert comovement(a.times, a.values, a.times, other)[0] == pytest.approx(
            expected, abs=0.001
        )


def test_stocks_on_other_clocks_are_matched_in_universal_time():
    stocks = [
        noise("A", 5000, 0, 27_000_000, "UTC"),
        noise("B", 5000, 0, 27_000_180, "Europe/Moscow"),
    ]
    assert distance_matrix(stocks, Measure.COMOVEMENT).matrix[0, 1] == pytest.approx(0.5, abs=0.002)


def test_noise_lies_on_the_noise_floor_with_either_rule_for_k():
    stocks = [noise("A", 90_000, 0), noise("B", 80_000, 1), noise("C", 30_000, 2)]
    for per_pair, lengths in ((False, [6, 6, 6]), (True, [7, 6, 6])):
        found = distance_matrix(stocks, Measure.KL, per_pair)
        assert found.k[np.triu_indices(3, 1)].tolist() == lengths
        np.testing.assert_allclose(found.matrix, found.noise, rtol=0.06)
        np.testing.assert_array_equal(found.matrix, found.matrix.T)


def test_a_stock_that_cannot_be_compared_is_named_and_the_others_stay():
    good = [noise("A", 3000, 0), noise("B", 3000, 1)]
    for measure, odd in (
        (Measure.KL, noise("X", 20, 2)),
        (Measure.COMOVEMENT, noise("X", 3000, 2, 9999)),
    ):
        found = distance_matrix([odd, *good], measure)
        assert (found.tickers, [problem.subject for problem in found.problems]) == (
            ("A", "B"),
            ["X"],
        )
        with pytest.raises(NotEnoughDataError, match="at least two"):
            distance_matrix([odd, good[0]], measure)
    with pytest.raises(SettingsError, match="different lengths"):
        distance_matrix([*good, noise("X", 3000, 2, bar_minutes=5)], Measure.KL)


def test_upgma_averages_and_cuts_as_scipy_does():
    matrix = np.array([[0, 1, 4, 9], [1, 0, 6, 8], [4, 6, 0, 10], [9, 8, 10, 0.0]])
    tree = efficiency.build_tree(Distances(Measure.KL, tuple("ABCD"), matrix, matrix, matrix))
    assert tree.linkage[:, 2].tolist() == [1, 5, 9]
    for count in range(1, 5):
        expected = fcluster(tree.linkage, tree.cut_height(count), "distance")
        assert len(set(expected)) == count
        assert adjusted_rand_score(expected, [tree.groups(count)[name] for name in "ABCD"]) == 1


def test_the_simulated_sectors_come_out_as_clusters():
    market = efficiency.simulated_market(months=3)
    sectors = {ticker: company.sector for ticker, company in market.companies.items()}
    found = efficiency.distances(market.prices, "comovement")
    tree = efficiency.build_tree(found)
    assert tree.agreement(4, sectors) == 1
    points = stock_map(found)
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    same = np.equal.outer(*[[sectors[ticker] for ticker in found.tickers]] * 2)
    assert apart[same].mean() < apart[~same].mean() / 3
