"""Slow, literal programs of the manual's formulas, which must agree with the product."""

import math
from collections import Counter
from itertools import combinations
from statistics import NormalDist, fmean

import numpy as np
import pytest
from scipy.special import digamma

from efficiency.verdicts.classic import Classics
from efficiency.verdicts.direction import _TRIED, _z_and_p_values, judge_direction
from efficiency.verdicts.direction_patterns import facts_of, stretch_scores
from efficiency.verdicts.entropy_test import judge_values
from tests.verdicts.markets import returns_of, window_of

normal_cdf = NormalDist().cdf


def literal_tries(returns):
    """The z of each try, by "The direction test" in docs/method.md."""
    r = dict(enumerate((float(each) for each in returns if not math.isnan(each)), start=1))
    n = len(r)
    signs = {t: math.copysign(1, r[t]) for t in r if r[t]}
    mean_sign = fmean(signs.values())
    # A Counter gives 0 for zero returns, and before the first.
    s = Counter({t: sign - mean_sign for t, sign in signs.items()})
    b = {t: abs(r[t]) > 2 * sum(abs(r.get(t - j, 0)) for j in range(30)) / 30 for t in r}
    mean_b = fmean(b.values())

    def product(*backs):
        return lambda t: math.prod(s[t - back] for back in backs)

    def products(size):
        return [product(*backs) for backs in combinations((1, 2, 3, 4), size)]

    table = [
        ([product(1), lambda t: b[t - 1] * s[t - 1]], 0, None),
        ([product(back) for back in range(2, 11)], 0.5, 1),
        (products(2) + products(4), 0.02, 0.02),
        (products(3), 0.6, 0.6),
        ([lambda t: b[t - 1] - mean_b], 0.5, 0.5),
        ([lambda t: sum(s[t - j] for j in range(2, 12)) / 10], 0.05, 0.5),
        ([lambda t: sum(s[t - j] for j in range(2, 62)) / 60], 0.01, 0.15),
    ]
    length = min(max((n - 10) // 80, 4), 32)
    stretches = [range(first, min(first + length, n + 1)) for first in range(11, n + 1, length)]

    def scores(guess):
        return np.array([sum(guess(t) * s[t] for t in stretch) for stretch in stretches])

    def standardized(x):
        return x.sum() / math.sqrt((x**2).sum())

    y = scores(product(1))
    return [
        min(standardized(side * x), standardized(side * x + a * y))
        for guesses, followed, opposed in table
        for x in map(scores, guesses)
        for side, a in ((1, followed), (-1, opposed))
        if a is not None
    ]


MONTHS = [
    {"count": 200, "drift": 0.3},
    {"count": 1500, "tick": 0.2, "spread": 5},
    {"count": 1500, "spread": 10, "planted": 0.4},
    {"count": 1500, "planted": 0.4, "rule": "reversal at lag 2"},
    {"tick": 0.5, "stale": 0.3, "untraded": 0.2},
    {"spread": 10, "planted": 0.1, "rule": "majority of three"},
]


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(("seed", "market"), list(enumerate(MONTHS)), ids=str)
def test_the_direction_test_is_the_manuals(seed, market):
    # Whole numbers of ticks can be exactly twice their mean, where the last bit would decide.
    returns = np.log1p(returns_of(seed, **market) / 1000)
    tries, result = literal_tries(returns), judge_direction(window_of(returns))
    p_value = 1 - normal_cdf(max(tries)) ** 48
    assert len(tries) == 48
    assert result.statistic == pytest.approx(max(tries), rel=1e-9)
    assert result.p_value == pytest.approx(p_value, abs=1e-12)
    assert bool(result.rejected) == (p_value < 0.01)
    # The largest z shows only one try's allowance.
    z, _ = _z_and_p_values(stretch_scores(facts_of(returns[~np.isnan(returns)])))
    assert sorted(tries) == pytest.approx(sorted(z[_TRIED]), abs=1e-9)


@pytest.mark.parametrize("alphabet", [3, 4])
def test_the_entropy_is_the_manuals(alphabet):
    values = returns_of(0, 3000, tick=0.5, untraded=0.1)
    cuts = np.nanquantile(values, np.arange(1, alphabet) / alphabet, method="lower")
    text = "".join(" " if math.isnan(each) else str(sum(each > cuts)) for each in values)

    def blocks(k):
        return Counter(run[t : t + k] for run in text.split() for t in range(len(run) - k + 1))

    k = max(k for k in range(1, 9) if blocks(k).total() >= alphabet ** (k + 1))
    count = blocks(k).total()
    weighted = sum(f * (digamma(f // 2 + 1 / 2) + math.log(2)) for f in blocks(k).values())
    entropy = (math.log(count) - weighted / count) / (k * math.log(alphabet))
    test = judge_values(values, alphabet)
    assert (test.k, test.blocks, test.entropy) == (k, count, pytest.approx(entropy, rel=1e-12))


@pytest.mark.parametrize("market", [{}, {"planted": 0.5, "rule": "lag 8"}], ids=str)
def test_the_classic_tests_are_the_manuals(market):
    returns = returns_of(0, 500, tick=0.001, **market)[1:]
    e, n, found = returns - returns.mean(), len(returns), Classics.of(returns)
    c = {j: (e[j:] * e[:-j]).sum() for j in range(1, 20)} | {0: (e**2).sum()}
    d = {j: ((e[j:] * e[:-j]) ** 2).sum() for j in range(1, 20)}

    z_scores = []
    for q, ratio in zip((2, 5, 10, 20), found.ratios, strict=True):
        long = fmean(e[t : t + q].sum() ** 2 for t in range(n - q + 1))
        assert ratio == pytest.approx(long * (n - 1) / (q * (1 - q / n) * c[0]))
        error = math.sqrt(sum((2 - 2 * j / q) ** 2 * d[j] for j in range(1, q)))
        z_scores.append((ratio - 1) * c[0] / error)
    assert found.z_scores == pytest.approx(z_scores)
    assert found.joint_p == pytest.approx(1 - (2 * normal_cdf(max(map(abs, z_scores))) - 1) ** 4)

    terms = [n * c[j] ** 2 / ((n - j) * d[j]) for j in range(1, 11)]
    penalty = 2 if max(terms) > 2.4 * math.log(n) else math.log(n)
    lags = max(range(1, 11), key=lambda m: sum(terms[:m]) - penalty * m)
    assert (found.lags, found.portmanteau) == (lags, pytest.approx(sum(terms[:lags])))
