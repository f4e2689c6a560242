"""Intervals against SciPy's where they must agree, and against simulated truths."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.api import GLS

from efficiency.analysis.compare.measures import MEASURES
from efficiency.analysis.intervals import (
    Estimate,
    Ratio,
    allow_for_learning,
    allow_for_spells,
    difference,
    paired_difference,
)


def mean_of(values):
    return Ratio.of([f"{place:03}" for place in range(len(values))], values, [1] * len(values))


FIRST, SECOND = [1.0, 4.0, 2.0, 7.0], [9.0, 5.0, 8.0, 30.0]


def test_four_windows_get_students_interval_and_welchs_test():
    size, theirs = mean_of(FIRST).estimate(), stats.ttest_1samp(FIRST, 0)
    assert (size.low, size.high, size.p_value) == pytest.approx(
        (*theirs.confidence_interval(), theirs.pvalue)
    )
    apart = difference(size, mean_of(SECOND).estimate())
    theirs = stats.ttest_ind(SECOND, FIRST, equal_var=False)
    assert (apart.low, apart.high, apart.p_value) == pytest.approx(
        (*theirs.confidence_interval(), theirs.pvalue)
    )
    paired = paired_difference(mean_of(FIRST), mean_of(SECOND))
    assert paired.p_value == pytest.approx(stats.ttest_rel(SECOND, FIRST).pvalue)


def test_one_window_has_an_interval_only_by_its_folds():
    assert mean_of([3]).estimate().reason.code == "one_window" and math.isnan(
        mean_of([3]).estimate().low
    )
    size = Ratio.of(["2020-01"], [FIRST], [[1] * 4]).estimate()
    assert size.p_value == pytest.approx(stats.ttest_1samp(FIRST, 0).pvalue)


def test_stocks_that_move_as_one_narrow_nothing():
    alone = mean_of(FIRST).estimate()
    fifty = Ratio.of([*"abcd"] * 50, FIRST * 50, [1] * 200)
    assert fifty.estimate().margin_of_error == pytest.approx(alone.margin_of_error)


def test_windows_that_all_agree_still_leave_doubt():
    size = MEASURES["flagged"].estimate(mean_of([1] * 12))
    assert size.high == 1 and size.low == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize(("windows", "folds"), [(2, 4), (6, 4), (12, 1), (60, 1)])
def test_coverage_with_unequal_weights(windows, folds):
    random, held = np.random.default_rng(0), []
    for _ in range(1000):
        counts = np.exp(random.normal(size=(windows, 1))) * np.ones(folds)
        sums = 2 * counts + np.sqrt(counts) * random.normal(size=counts.shape)
        size = Ratio(("",) * windows, sums, counts).estimate()
        held.append(size.low < 2 < size.high)
    assert 0.92 < np.mean(held) < 0.98


def change(values, at):
    before, after = mean_of(values[:at]), mean_of(values[at:])
    return allow_for_spells(difference(before.estimate(), after.estimate()), before, after)


def test_a_change_covers_the_plausible_intervals_of_statsmodels():
    values = np.convolve(np.random.default_rng(0).normal(size=33), np.ones(4), "valid")
    later, fits = np.arange(30) >= 20, []
    design = np.c_[np.ones(30), later]
    for memory, share in product((0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95), (0.5, 0.75, 1)):
        alike = share * toeplitz(memory ** np.arange(30)) + (1 - share) * np.eye(30)
        fit = GLS(values, design, alike).fit()
        determinant = np.linalg.det(alike) / np.linalg.det(fit.normalized_cov_params)
        likelihood = -(28 * np.log(fit.scale) + np.log(determinant)) / 2
        fits.append((likelihood, *fit.conf_int()[1]))
    plain, found = (
        difference(mean_of(values[:20]).estimate(), mean_of(values[20:]).estimate()),
        change(values, 20),
    )
    ends = [
        plain.low,
        plain.high,
        *(end for f in fits if f[0] >= max(fits)[0] - 1 for end in f[1:]),
    ]
    assert (found.low, found.high) == pytest.approx(
        (min(ends), max(ends))
    ) and found.low < plain.low


def test_p_is_below_5_percent_just_when_the_interval_excludes_0():
    random = np.random.default_rng(0)
    sizes = [change(random.normal(size=30) + (np.arange(30) > 19) * 1.5, 20) for _ in range(40)]
    sizes += [Estimate(value, 0.3, 9, slack=(1, 2)) for value in np.arange(-4, 4, 0.1)]
    clear = [size.p_value < 0.05 for size in sizes]
    assert clear == [size.low > 0 or size.high < 0 for size in sizes] and 5 < sum(clear[:40]) < 35


def test_one_window_on_each_side_cannot_tell_a_change_from_a_spell():
    before, after = (Ratio.of(["2020"], [each], [[1] * 4]) for each in (FIRST, SECOND))
    found = allow_for_spells(difference(before.estimate(), after.estimate()), before, after)
    assert found.value == 9.5 and math.isnan(found.p_value) and found.reason.code == "one_window"


@pytest.mark.slow
def test_spells_are_seldom_taken_for_a_change_and_a_step_is_found():
    pushes, noise = np.random.default_rng(0).normal(size=(2, 300, 110))
    spells = lfilter([0.6], [1, -0.8], pushes)[:, 50:] + noise[:, 50:] / 2
    assert np.mean([change(each, 48).p_value < 0.05 for each in spells]) <= 0.06
    steps = noise[:50, 50:] + 2 * (np.arange(60) >= 48)
    assert np.mean([change(each, 48).p_value < 0.05 for each in steps]) > 0.85


def test_a_trader_who_had_longer_to_learn_is_no_change():
    learning = 1 - 0.7 ** np.arange(48) + np.random.default_rng(0).normal(0, 0.01, 48)
    for step in (0, 2):
        before, after = mean_of(learning), mean_of(learning[:6] + step)
        found = allow_for_learning(difference(before.estimate(), after.estimate()), before, after)
        assert found.value < step - 0.3 and found.low < step < found.high
        assert (found.p_value < 0.05) == bool(step)


@pytest.mark.filterwarnings("error")
def test_a_half_without_any_trade_has_no_gain_and_warns_of_nothing():
    first, second = Ratio.of([*"abcdef"], [1, 2, 3, 0, 0, 0], [1, 1, 1, 0, 0, 0]).halves()
    assert first.value == 2 and not second.known
