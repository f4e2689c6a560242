import numpy as np
import pytest

from efficiency.analysis.paper.hidden_pattern import (
    EXACT_GAIN,
    MONTH_OF_MINUTES,
    SYMBOLS,
    exact_entropy,
    hidden_pattern,
    simulate_states,
)
from efficiency.core.errors import NotEnoughDataError
from efficiency.method.verdict.entropy_test import measure_symbols


def test_the_papers_two_entropies():
    assert round(exact_entropy(4, 1), 3) == 0.946
    assert round(exact_entropy(4, 2), 3) == 0.944


def test_h2_from_the_papers_block_probabilities():
    chances = np.repeat([7 / 162, 5 / 162, 1 / 162, 1 / 9, 2 / 27, 1 / 27], [1, 2, 1, 4, 4, 4])
    assert exact_entropy(4, 2) == pytest.approx(-(chances @ np.log2(chances)) / 4, abs=1e-12)


@pytest.mark.parametrize("k", [1, 2, 7])
def test_three_symbols_have_full_entropy(k):
    assert exact_entropy(3, k) == pytest.approx(1)


def test_the_series_has_the_papers_block_probabilities():
    symbols = np.array(SYMBOLS[4])[simulate_states(600_000, np.random.default_rng(0))]
    pairs = np.bincount(4 * symbols[:-1] + symbols[1:]).reshape(4, 4) / len(symbols)
    assert pairs[1:3, 1:3] == pytest.approx(np.array([[7, 5], [5, 1]]) / 162, abs=1e-3)
    assert pairs[0] == pytest.approx([1 / 9, 2 / 27, 1 / 27, 1 / 9], abs=2e-3)


@pytest.fixture(scope="module")
def results():
    return [hidden_pattern(seed=seed) for seed in range(50)]


def test_three_symbols_miss_it_and_four_catch_it(results):
    assert results[0].rates["3 symbols"] >= 1
    assert sum(result.rates["3 symbols"] < 1 for result in results) <= 3
    assert all(result.rates["4 symbols"] < 1 for result in results)


def test_uneven_symbols_explain_most_of_the_low_entropy(results):
    # The bound depends only on the number of symbols.
    chance = measure_symbols(np.zeros(MONTH_OF_MINUTES, np.int8), 4)
    rates = [(result.rates["4 symbols"], result.rates["4, shuffled"]) for result in results]
    expected = [exact_entropy(4, chance["k"]), exact_entropy(4, 1)]
    assert np.mean(rates, axis=0) * chance["bound"] == pytest.approx(expected, abs=1e-3)


def test_the_papers_rule_gains(results):
    gains = []
    for result in results:
        small = result.returns[abs(result.returns) < 0.4]
        gains.append(np.where(small[:-1] < 0, small[1:], -small[1:]).sum() / result.returns.size)
    assert np.mean(gains) == pytest.approx(EXACT_GAIN, abs=0.001)


def test_the_seed_decides_the_series():
    assert np.array_equal(hidden_pattern(seed=1).returns, hidden_pattern(seed=1).returns)
    assert not np.array_equal(hidden_pattern(seed=1).returns, hidden_pattern(seed=2).returns)


def test_too_short():
    with pytest.raises(NotEnoughDataError):
        hidden_pattern(10)
