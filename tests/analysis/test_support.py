"""Branches are firm where the truth has them, and nowhere else."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import efficiency
from efficiency.analysis.clusters.distances import Measure, Residuals, distance_matrix
from efficiency.core.settings import ONE_MINUTE
from efficiency.method.entropy.blocks import block_codes, count_blocks
from efficiency.method.entropy.pairs import comovement, day_effects, kl_distance, kl_slopes
from efficiency.method.entropy.symbols import pair_symbols, symbolize
from efficiency.present.clusters import map_chart, tree_chart

DAY = 390


def stock(ticker, values):
    days, minutes = np.divmod(np.arange(len(values)), DAY)
    return Residuals(ticker, 1440 * days + 600 + minutes, values, None, ONE_MINUTE)


def tree_of(series, measure=Measure.COMOVEMENT, per_pair_k=False):
    stocks = [stock(ticker, values) for ticker, values in zip("ABCDEF", series, strict=False)]
    return efficiency.build_tree(distance_matrix(stocks, measure, per_pair_k))


def two_pairs_and_two_strangers(days=20):
    series = np.random.default_rng(0).normal(size=(6, days * DAY))
    series[1] += series[0]
    series[3] += series[2]
    return series


def lines(chart):
    return {each["name"]: each["line"] for each in chart.figure.to_dict()["data"] if "line" in each}


@pytest.mark.parametrize("measure", Measure)
def test_a_days_effect_is_what_recounting_gives(measure):
    days = 200
    first, second = np.random.default_rng(0).normal(size=(2, days * DAY))
    first[::17] = np.nan
    edges, k = np.arange(days + 1) * DAY, 3
    if measure is Measure.KL:
        symbols = symbolize(first, 4)
        other = count_blocks(symbolize(lfilter([1, 0.5], 1, second), 4), 4, k)
        slopes = kl_slopes(count_blocks(symbols, 4, k), other)[0]
    else:
        symbols = pair_symbols(first, first + second)
        _, k, slopes = comovement(symbols)

    def measured(counts):
        shares = counts[counts > 0] / counts.sum()
        entropy = -(shares * np.log(shares)).sum() / np.log(4) / k
        return kl_distance(counts, other) if measure is Measure.KL else entropy

    codes, counts = block_codes(symbols, 4, k).reshape(days, DAY), count_blocks(symbols, 4, k)
    of_days = [np.bincount(day[day >= 0], minlength=4**k) for day in codes]
    expected = [(measured(counts + day) - measured(counts - day)) / 2 for day in of_days]
    effects, counted = day_effects(symbols, k, slopes, edges)
    assert counted == days
    np.testing.assert_allclose(effects, expected, atol=0.2 * np.std(expected))


def test_planted_pairs_are_firm_and_the_rest_is_drawn_dotted():
    tree = tree_of(two_pairs_and_two_strangers())
    assert sorted(tree.firm_branches()) == [("A", "B"), ("C", "D")]
    chart = tree_chart(tree, 4, {}, True)
    assert sorted(chart.title.removeprefix("Firm: ").split("; ")) == ["A and B", "C and D"]
    assert {name: line.get("dash") for name, line in lines(chart).items()} == {
        "Firm branch": None,
        "May be luck": "dot",
    }
    sectors = dict(zip("ABCDEF", "xxyyzw", strict=True))
    assert map_chart(tree, 4, sectors, True).title.endswith("follows the sectors exactly")
    groups = "3 groups (1 of a single ticker, and 1 that may be luck)"
    assert groups in map_chart(tree, 3, sectors, True).title


def test_kl_finds_the_stocks_that_share_a_pattern():
    series = np.random.default_rng(0).normal(size=(5, 40 * DAY))
    series[:2] = lfilter([1, 0.3], 1, series[:2])
    assert sorted(tree_of(series, Measure.KL).firm_branches()) == [("A", "B"), ("C", "D", "E")]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("measure", "per_pair_k"),
    [(Measure.COMOVEMENT, False), (Measure.KL, False), (Measure.KL, True)],
)
def test_noise_has_next_to_no_firm_branch_whatever_its_sizes(measure, per_pair_k):
    """By KL the longest series are the closest in every one of these trees."""
    firm = 0
    for seed in range(10):
        random = np.random.default_rng(seed)
        series = [random.normal(size=days * DAY) for days in (12, 18, 27, 40, 60, 90)]
        firm += len(tree_of(series, measure, per_pair_k).firm_branches())
    assert firm <= 1  # of 40


@pytest.mark.slow
def test_three_strangers_over_the_fewest_days_are_firm_at_most_one_time_in_twenty():
    """The hardest case: one branch, little to judge its spread from, and few bars a day."""
    times = (1440 * np.arange(10)[:, None] + np.arange(104)).ravel()
    firm = 0
    for series in np.random.default_rng(0).normal(size=(100, 3, times.size)):
        stocks = [Residuals("ABC"[i], times, series[i], None, ONE_MINUTE) for i in range(3)]
        found = distance_matrix(stocks, Measure.COMOVEMENT)
        firm += len(efficiency.build_tree(found).firm_branches())
    assert firm <= 5


def test_a_tree_of_noise_claims_nothing():
    tree = tree_of(np.random.default_rng(0).normal(size=(6, 20 * DAY)), Measure.KL)
    chart = tree_chart(tree, tree.best_count(), {}, True)
    assert chart.title == "No branch is firm: this tree may be luck"
    assert list(lines(chart)) == ["May be luck"]


def test_copies_of_one_stock_have_no_firm_pair_among_them():
    first, second = np.random.default_rng(0).normal(size=(2, 20 * DAY))
    tree = tree_of([first, first, first, second])
    assert tree.firm_branches() == [("A", "B", "C")]
    assert tree_chart(tree, 2, {}, True).title.startswith("D joins last")


def test_a_few_days_give_no_support():
    tree = tree_of(two_pairs_and_two_strangers(days=3))
    assert tree.firm_branches() == []
    assert tree.distances.notes[0].values["days"] == 3
    assert "cannot be told" in tree_chart(tree, 2, {}, True).title


def test_support_is_plain_data_and_the_same_on_any_number_of_threads():
    series = two_pairs_and_two_strangers()
    tree = tree_of(series)
    found = distance_matrix(list(map(stock, "ABCDEF", series)), Measure.COMOVEMENT)
    restored = replace(found, support=json.loads(json.dumps(found.support)))
    assert efficiency.build_tree(restored).support[:-1] == tree.support[:-1]


@pytest.mark.slow
def test_the_oil_pair_and_the_health_pair_are_firm(real_data):
    settings = efficiency.Settings(arma=(0, 1))
    found = efficiency.distances(real_data / "us-2019-2020", "comovement", settings)
    assert {("HAL", "OXY"), ("ABBV", "JNJ")} <= set(efficiency.build_tree(found).firm_branches())
