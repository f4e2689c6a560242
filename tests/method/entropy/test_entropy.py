import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import digamma

from efficiency.core.settings import MINUTES, Period
from efficiency.method.entropy.blocks import (
    block_entropy,
    block_length,
    count_blocks,
    most_frequent,
)
from efficiency.method.entropy.bound import draw_null, draws_to_show, null_distribution, scaled_null
from efficiency.method.entropy.symbols import pair_symbols, symbolize
from efficiency.method.verdict.entropy_test import efficiency_rate, judge_entropies, measure_symbols

with_ties_and_gaps = st.lists(st.integers(-5, 5).map(float) | st.just(math.nan), max_size=300)


def measured(values, alphabet):
    return measure_symbols(symbolize(values, alphabet), alphabet)


def p_value_at_the_bound(null):
    """Of one alphabet: the window's is doubled, since either of two can reject."""
    cells = {"entropy": null.bound, "bound": null.bound}
    cells |= {"chance_mean": null.mean, "chance_sd": null.sd, "chance_skew": null.skew}
    window = {f"{name}{n}": value for name, value in cells.items() for n in (3, 4)}
    return judge_entropies(window)["paper_p"] / 2


def literal_blocks(symbols, k):
    blocks = (tuple(symbols[i : i + k]) for i in range(len(symbols) - k + 1))
    return Counter(block for block in blocks if -1 not in block)


def literal_entropy(counts, alphabet):
    counts = np.array([count for count in counts if count])
    correction = digamma(counts // 2 + 0.5) + math.log(2)
    return (math.log(counts.sum()) - (counts * correction).sum() / counts.sum()) / math.log(
        alphabet
    )


@given(with_ties_and_gaps, st.sampled_from([(1, 0, 2), (0, 1, 2, 3)]))
def test_symbols_follow_the_papers_cases(values, names):
    values = np.array([*values, 0.5])
    # Rounding must not lift a quantile that lands on a value above it, nor drop it below.
    cuts = np.nanquantile(values, np.arange(1, len(names)) / len(names)).round(9)
    expected = [-1 if math.isnan(value) else names[sum(value > cuts)] for value in values]
    assert symbolize(values, len(names)).tolist() == expected


def test_pair_symbols_follow_equation_4():
    first, second = np.array([-1, -2, 1, 2, 9, np.nan]), np.array([-1, 1, -2, 2, np.nan, 9])
    assert pair_symbols(first, second).tolist() == [0, 1, 2, 3, -1, -1]


@given(st.integers(0, 999), st.sampled_from([3, 4]), st.floats(0, 0.6), st.integers(0, 2000))
def test_blocks_equal_the_literal_count(seed, alphabet, gaps, length):
    random = np.random.default_rng(seed)
    symbols = np.where(random.random(length) < gaps, -1, random.integers(0, alphabet, length))
    suitable = [k for k in range(1, 9) if literal_blocks(symbols, k).total() >= alphabet ** (k + 1)]
    assert block_length(symbols, alphabet) == max(suitable, default=0)
    found = most_frequent(count_blocks(symbols, alphabet, 3), alphabet, 3, 64)
    expected = {"".join(map(str, block)): n for block, n in literal_blocks(symbols, 3).items()}
    assert list(found) == sorted(expected.items(), key=lambda item: (-item[1], item[0]))


@given(st.lists(st.integers(0, 20_000), min_size=1, max_size=50).filter(any))
def test_the_recursion_equals_the_digamma_form(counts):
    assert block_entropy(np.array(counts), 3) == pytest.approx(
        literal_entropy(counts, 3), abs=1e-11
    )


def test_the_estimator_recovers_a_known_entropy():
    chances = [0.4, 0.3, 0.2, 0.1]
    symbols = np.random.default_rng(0).choice(4, 400_000, p=chances)
    found = block_entropy(count_blocks(symbols, 4, 6), 4) / 6
    assert found == pytest.approx(stats.entropy(chances, base=4), abs=0.002)


def test_the_shuffle_equals_its_literal_version():
    alphabet, k, blocks, draws = 3, 3, 200, 5
    length = blocks + k - 1
    symbols = [i % alphabet for i in range(length)]
    random = iter(
        np.random.PCG64([9, alphabet, k, blocks]).random_raw(draws * length).view(np.uint32)
    )
    found = draw_null(alphabet, k, blocks, draws, seed=9)
    for draw in range(draws):
        for t in range(length):
            other = t + int(next(random)) * (length - t) // 2**32
            symbols[t], symbols[other] = symbols[other], symbols[t]
        counts = literal_blocks(symbols, k).values()
        assert found.entropy[draw] == pytest.approx(literal_entropy(counts, alphabet) / k)
        assert found.top_count[draw] == max(counts)


# From 100,000 shuffles each by a separate implementation, to five decimals.
@pytest.mark.parametrize(
    ("alphabet", "k", "blocks", "bound", "sd"),
    [
        (3, 7, 10_900, 0.99854, 0.00065),
        (3, 5, 1_400, 0.99513, 0.00225),
        (4, 5, 10_900, 0.99905, 0.00044),
        (4, 4, 2_500, 0.99760, 0.00117),
    ],
)
def test_the_table_equals_independent_figures(alphabet, k, blocks, bound, sd):
    found = null_distribution(alphabet, k, blocks)
    # Their 1% quantile has a standard error of about 0.014 sd; allow three, and their rounding.
    assert found.bound == pytest.approx(bound, abs=0.042 * sd + 5e-6)
    assert found.sd == pytest.approx(sd, abs=0.007 * sd + 5e-6)
    assert p_value_at_the_bound(found) == pytest.approx(0.01, rel=0.1)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("alphabet", "k", "blocks"),
    [
        *[(3, 4, 251), (3, 6, 5003), (4, 3, 777), (4, 6, 17_001)],
        *[(3, 2, 61), (3, 3, 100), (4, 2, 150)],
        # Past the end of their curves.
        *[(3, 2, 2000), (4, 3, 9000)],
    ],
)
def test_one_fresh_draw_in_a_hundred_falls_below_the_table(alphabet, k, blocks):
    draws = draw_null(alphabet, k, blocks, 20_000, seed=1).entropy
    below = int((draws < null_distribution(alphabet, k, blocks).bound).sum())
    assert stats.binomtest(below, draws.size, 0.01).pvalue > 0.001


@pytest.mark.parametrize(("alphabet", "k", "blocks"), [(3, 4, 251), (4, 3, 777)])
def test_the_papers_p_value_is_twice_the_share_of_fresh_draws_below(alphabet, k, blocks):
    draws, null = draw_null(alphabet, k, blocks, 50_000, 2), null_distribution(alphabet, k, blocks)
    for share in (0.3, 0.05, 0.01, 0.002):
        at = replace(null, bound=np.quantile(draws.entropy, share))
        # Three standard errors of the draws, and a tenth for the gamma law.
        allowed = 3 / math.sqrt(share * draws.entropy.size) + 0.1
        assert p_value_at_the_bound(at) == pytest.approx(share, rel=allowed)


@pytest.mark.parametrize(("alphabet", "k"), [(3, 10), (4, 8)])
def test_a_leap_year_of_minutes_has_the_mean_and_sd_of_fresh_draws(alphabet, k):
    draws = draw_null(alphabet, k, 527_000, 100, seed=1).entropy
    found = null_distribution(alphabet, k, 527_000)
    assert stats.kstest(draws, "norm", (found.mean, found.sd)).pvalue > 0.001
    assert p_value_at_the_bound(found) == pytest.approx(0.01, rel=0.15)


@pytest.mark.parametrize("alphabet", [3, 4])
def test_no_window_needs_fresh_draws(alphabet, monkeypatch):
    monkeypatch.delattr("efficiency.method.entropy.bound._drawn")
    longest = 366 * 1440
    for k in range(2, int(math.log(longest, alphabet))):
        for blocks in (alphabet ** (k + 1), longest):
            found = null_distribution(alphabet, k, blocks)
            assert 2 < (found.mean - found.bound) / found.sd < 3.5


def test_sizes_outside_the_table_and_explicit_draws_are_drawn_live():
    for size, draws in (((4, 2, 50), None), ((2, 3, 500), None), ((4, 4, 2500), 500)):
        expected = np.quantile(draw_null(*size, draws or 10_000, seed=4).entropy, 0.01)
        assert null_distribution(*size, draws, seed=4).bound == expected


@pytest.mark.parametrize("month", [2000, 10_900, 44_000])
def test_no_histogram_takes_twice_the_shuffling_of_a_months(month):
    work = {
        period: month * months * draws_to_show(month * months, period)
        for period, months in zip(MINUTES.windows, (0.25, 1, 3, 12), strict=True)
    }
    assert max(work.values()) <= 2 * work[Period.MONTH]


@pytest.mark.slow
@pytest.mark.parametrize("alphabet", [3, 4])
@pytest.mark.parametrize(("length", "gaps"), [(10_900, 0), (3000, 0.1)])
def test_gaussian_noise_is_rejected_about_once_in_a_hundred(alphabet, length, gaps):
    random, months = np.random.default_rng(alphabet), 4000
    rejected = sum(
        efficiency_rate(
            np.where(random.random(length) < gaps, np.nan, random.normal(size=length)), alphabet
        )
        < 1
        for _ in range(months)
    )
    assert 0.005 <= rejected / months <= 0.02


@given(st.integers(0, 999), st.sampled_from([3, 4]))
def test_only_ranks_matter(seed, alphabet):
    values = np.random.default_rng(seed).normal(size=600)
    assert measured(np.exp(values), alphabet) == measured(values, alphabet)


def test_too_few_blocks_give_no_test():
    values = np.random.default_rng(0).normal(size=65)
    assert measured(values, 4)["k"] == 2
    assert measured(values[:-1], 4) == {}
    assert measured(np.full(500, np.nan), 3) == {}


@pytest.mark.slow
def test_a_month_of_seconds_is_held_against_the_table(monkeypatch):
    monkeypatch.delattr("efficiency.method.entropy.bound._drawn")
    found = measure_symbols((np.arange(1_100_000) % 4).astype(np.int8), 4)
    assert found["k"] == 8
    drawn, scaled = (draw(4, 8, found["blocks"], 30) for draw in (draw_null, scaled_null))
    for each in (drawn, scaled):
        null = found["chance_mean"], found["chance_sd"]
        assert stats.kstest(each.entropy, "norm", null).pvalue > 0.01
    assert scaled.top_count.mean() == pytest.approx(drawn.top_count.mean(), rel=0.05)
