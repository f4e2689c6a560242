from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.cluster.hierarchy import fcluster
from sklearn.metrics import adjusted_rand_score

import efficiency
from efficiency.analysis.clusters import run
from efficiency.analysis.clusters.distances import Distances, Measure, Residuals, distance_matrix
from efficiency.analysis.clusters.trees import stock_map
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.engine.tasks import Engine
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import Bar
from efficiency.method.entropy.pairs import comovement, joint_moves, kl_distance
from efficiency.present.notes import all_in_words
from efficiency.prices.hours import TradingHours
from efficiency.prices.table import Prices
from tests.method.entropy.test_entropy import literal_blocks, literal_entropy

MA1 = efficiency.Settings(arma=(0, 1))


def noise(ticker, length, seed, start=0, offset=None, bar_minutes=1):
    values = np.random.default_rng(seed).normal(size=length)
    offsets = None if offset is None else np.full(length, offset, np.int16)
    return Residuals(
        ticker, start + np.arange(length), values, offsets, Bar.of_minutes(bar_minutes)
    )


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
    parts = (part for each in series for part in (each.index.to_numpy(), each.to_numpy()))
    entropy, k, _ = comovement(joint_moves(*parts)[1])
    assert entropy == pytest.approx(literal_entropy(literal_blocks(symbols, k).values(), 4) / k)


def test_a_stock_with_itself_or_its_mirror_gives_a_half_and_strangers_give_one():
    a, b = noise("A", 50_000, 0), noise("B", 50_000, 1)
    for other, expected in ((a.values, 0.5), (-a.values, 0.5), (b.values, 1)):
        symbols = joint_moves(a.times, a.values, a.times, other)[1]
        assert comovement(symbols)[0] == pytest.approx(expected, abs=0.001)


def walk(ticker, zone, opens, seed=0, bar_minutes=1):
    """Six hours a day from ``opens`` in UTC, while Berlin and New York change their clocks."""
    days = pd.bdate_range("2024-03-04", "2024-04-05").to_numpy()
    instants = (days[:, None] + (opens + np.arange(360)).astype("timedelta64[m]")).ravel()
    wall = pd.DatetimeIndex(instants, tz="UTC").tz_convert(zone or "UTC").tz_localize(None)
    close = 100 * np.exp(np.random.default_rng(seed).normal(0, 1e-3, len(wall)).cumsum())
    hours, every = TradingHours("custom", 0, 1440, zone), slice(None, None, bar_minutes)
    return Prices(ticker, wall.to_numpy()[every], close[every], Bar.of_minutes(bar_minutes), hours)


def test_stocks_on_other_clocks_are_matched_in_universal_time():
    stocks = [walk("A", "Europe/Berlin", 840), walk("B", "America/New_York", 840)]
    found = efficiency.distances(stocks, "comovement", MA1)
    assert found.matrix[0, 1] == pytest.approx(0.5, abs=0.03)
    assert found.notes == ()


def test_an_unknown_clock_is_matched_by_the_wall_and_named():
    stocks = [noise("A", 5000, 0, 0, offset=180), noise("B", 5000, 0, 0, offset=-300)]
    stocks.append(noise("X", 5000, 0, 180))
    found = distance_matrix(stocks, Measure.COMOVEMENT)
    assert found.matrix[np.triu_indices(3, 1)] == pytest.approx([0.5, 0.5, 1], abs=0.002)
    assert found.notes[0] == Note("unknown_zones", {"tickers": ["X"]})
    for alike in ([stocks[2], noise("Y", 5000, 1)], stocks[:2]):
        assert distance_matrix(alike, Measure.COMOVEMENT).notes == ()
    assert distance_matrix(stocks[1:], Measure.KL).notes == ()


def test_markets_that_are_never_open_together_are_told_so():
    stocks = [walk("TOKYO", "Asia/Tokyo", 0), walk("USA", "America/New_York", 840)]
    with pytest.raises(NotEnoughDataError, match="TOKYO and USA share no minute"):
        efficiency.distances(stocks, "comovement", MA1)


@pytest.mark.parametrize("measure", Measure)
def test_mixed_bars_are_compared_on_the_longest(measure):
    stocks = [walk("FIVE", "UTC", 600, 0, 5), walk("ONEA", "UTC", 600, 1), walk("ONEB", "UTC", 600)]
    expected = efficiency.distances(stocks, measure, replace(MA1, bar_minutes=5))
    offered = [*map(Stock.of, stocks)]
    span = "2024-03", "2024-04"
    public = efficiency.distances(iter(stocks), measure, MA1)
    served = run.distances(Engine.with_caches(50, 1), offered, MA1, span, measure, False)
    for found, notes in ((public, public.notes), (served, all_in_words(served.notes))):
        np.testing.assert_array_equal(found.matrix, expected.matrix)
        assert tuple(notes) == (
            "The prices are compared on bars of 5 minutes, because those of FIVE last 5 minutes.",
        )


def test_a_list_may_mix_paths_loaded_files_and_prices(tmp_path):
    stocks = [walk(ticker, "UTC", 600, seed) for seed, ticker in enumerate("ABCD")]
    for each in stocks[:3]:
        table = pd.DataFrame({"time": each.times, "close": each.close})
        table.to_csv(tmp_path / f"{each.ticker}.csv", index=False)
    (tmp_path / "letter.csv").write_text("Dear reader")
    first = efficiency.read_prices([tmp_path / "A.csv", tmp_path / "letter.csv"])
    mixed = [first, efficiency.read_prices(tmp_path / "B.csv"), tmp_path / "C.csv", stocks[3]]
    found, analysis = efficiency.distances(mixed, "kl", MA1), efficiency.analyze(mixed, MA1)
    assert found.tickers == tuple(analysis.results.tickers) == tuple("ABCD")
    assert found.problems == analysis.problems == first.problems != ()
    with pytest.raises(SettingsError, match="A is given twice"):
        efficiency.distances([first, stocks[0]])
    with pytest.raises(SettingsError, match="Give paths, prices"):
        efficiency.distances([first, 5])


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


def test_stocks_that_hardly_overlap_are_left_out_before_their_pairs_are_worked_out():
    def daily(number):  # the first four overlap wholly, and each later one by a month
        stock = noise(f"S{number}", 250, number, 220 * max(number - 3, 0), bar_minutes=1440)
        return replace(stock, times=1440 * stock.times)

    stocks, totals = [*map(daily, range(60))], set()
    found = distance_matrix(stocks, Measure.COMOVEMENT, progress=lambda _, n: totals.add(n))
    assert (found.tickers, len(found.problems), totals) == (("S0", "S1", "S2", "S3"), 56, {6})
    assert found.matrix.tolist() == distance_matrix(stocks[:4], Measure.COMOVEMENT).matrix.tolist()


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
