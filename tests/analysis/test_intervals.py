"""Intervals against SciPy's where they must agree, and against simulated truths."""

import math

import numpy as np
import pytest
from scipy import stats

from efficiency.analysis.intervals import Ratio, difference, paired_difference, rank_among_dates
from efficiency.analysis.measures import MEASURES
from efficiency.experiments.interval_validation import check_intervals, check_spells


def mean_of(values):
    return Ratio.of((f"{place:03}", value, 1) for place, value in enumerate(values))


FIRST, SECOND = [1.0, 4.0, 2.0, 7.0], [9.0, 5.0, 8.0, 30.0]


def test_four_windows_get_students_interval_and_welchs_test():
    size, theirs = mean_of(FIRST).size(), stats.ttest_1samp(FIRST, 0)
    assert (size.low, size.high, size.p_value) == pytest.approx(
        (*theirs.confidence_interval(), theirs.pvalue)
    )
    apart = difference(size, mean_of(SECOND).size())
    theirs = stats.ttest_ind(SECOND, FIRST, equal_var=False)
    assert (apart.low, apart.high, apart.p_value) == pytest.approx(
        (*theirs.confidence_interval(), theirs.pvalue)
    )
    paired = paired_difference(mean_of(FIRST), mean_of(SECOND))
    assert paired.p_value == pytest.approx(stats.ttest_rel(SECOND, FIRST).pvalue)


def test_one_window_has_an_interval_only_by_its_folds():
    assert mean_of([3]).size().reason.code == "one_window" and math.isnan(mean_of([3]).size().low)
    size = Ratio.of([("2020-01", FIRST, [1] * 4)]).size()
    assert size.p_value == pytest.approx(stats.ttest_1samp(FIRST, 0).pvalue)


def test_stocks_that_move_as_one_narrow_nothing():
    alone = mean_of(FIRST).size()
    fifty = Ratio.of((str(place), value, 1) for place, value in enumerate(FIRST) for _ in range(50))
    assert fifty.size().reach == pytest.approx(alone.reach)


def test_windows_that_all_agree_still_leave_doubt():
    size = MEASURES["flagged"].size(mean_of([1] * 12))
    assert size.high == 1 and size.low == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize(("windows", "folds"), [(2, 4), (6, 4), (12, 1), (60, 1)])
def test_coverage_with_unequal_weights(windows, folds):
    random, held = np.random.default_rng(0), []
    for _ in range(1000):
        counts = np.exp(random.normal(size=(windows, 1))) * np.ones(folds)
        sums = 2 * counts + np.sqrt(counts) * random.normal(size=counts.shape)
        size = Ratio(("",) * windows, sums, counts).size()
        held.append(size.low < 2 < size.high)
    assert 0.92 < np.mean(held) < 0.98


def test_the_rank_among_dates_is_a_literal_one():
    values = np.random.default_rng(0).normal(size=30)
    gaps = [
        abs(each[22:].mean() - each[:22].mean()) for each in (np.roll(values, n) for n in range(30))
    ]
    expected = sum(gap >= gaps[0] for gap in gaps)
    assert 1 < expected < 30
    assert rank_among_dates(mean_of(values[:22]), mean_of(values[22:])) == (expected, 30)
    assert rank_among_dates(mean_of(values[:22]), mean_of(values[22:] + 9)) == (1, 30)


@pytest.mark.slow
def test_spells_fool_the_p_value_but_hardly_the_rank():
    rows = list(check_spells(0, 500))
    changes, ranks = (
        [r.value for r in rows if r.check == c] for c in ("false_change", "unusual_date")
    )
    assert changes[0] <= 0.08 < changes[-1] and max(ranks) < 0.1


@pytest.mark.slow
def test_coverage_on_simulated_prices():
    rows = [row for row in check_intervals(3, 16, 0, 1) if row.case.endswith(", 6 windows")]
    # This market's spread is on its floor, where the estimate has no scatter.
    rows = [row for row in rows if not row.case.startswith("spread")]
    assert len(rows) == 5 and all(row.high >= 0.95 or row.value >= 0.9 for row in rows)
    assert all(row.low <= 0.98 for row in rows)


@pytest.mark.slow
def test_coverage_of_a_spread_above_its_floor():
    rows = check_intervals(3, 8, 0, 1, ticks=3)
    (row,) = (r for r in rows if r.case.startswith("spread") and r.case.endswith(", 6 windows"))
    assert row.value >= 0.9
