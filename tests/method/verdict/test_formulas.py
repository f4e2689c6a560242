"""Slow, literal programs of the manual's formulas, which must agree with the product."""

import math
from collections import Counter
from itertools import combinations
from statistics import NormalDist, fmean

import numpy as np
import pytest
from scipy import stats
from scipy.special import digamma

from efficiency.method.verdict.classic import classic_statistics, classic_tests
from efficiency.method.verdict.entropy_test import measure_entropies
from efficiency.method.verdict.guesses import Sample, Scores
from efficiency.method.verdict.predictability import joined, judge, own_past
from tests.method.verdict.markets import returns_of

normal_cdf = NormalDist().cdf


def literal_blocks(r, m):
    """Each family's guesses times the move by block, by "The verdict" in docs/method.md."""
    n, moves = len(r), np.flatnonzero(r)
    u, y = np.full(n, np.nan), np.zeros(n)
    for t in range(moves[0] + 1, n):
        sizes = np.abs(r[moves[moves < t]])
        u[t] = np.average(sizes, weights=0.94 ** np.arange(len(sizes))[::-1])
        y[t] = np.clip(r[t] / u[t], -5, 5)
    s = np.where(r == 0, 0, np.sign(r) - np.sign(r[moves]).mean())
    clean = (s[1:] @ s[:-1] / (s @ s)) ** 2 * math.sqrt(n) < 0.25

    def fading(x, phi, t):
        return x[: t + 1] @ phi ** np.arange(t + 1)[::-1]

    def products(size, on=True):
        lags = combinations(range(1, 6), size)
        return [lambda t, own=own: on * math.prod(s[t - lag] for lag in own) for own in lags]

    def others(t, phi):
        c = moves[moves < t][-1]
        return fading(m - m.mean(), phi, c - 1) * phi ** (t - 1 - c)

    families = {
        "last move": [lambda t: y[t - 1]],
        "trend": [lambda t, phi=phi: fading(y, phi, t - 1) for phi in (0.6, 0.9, 0.98)],
        "echo": [lambda t, lag=lag: clean * y[t - lag] for lag in (2, 3, 4, 5)],
        "even": products(2) + products(4),
        "odd": products(3, clean),
        "others": [lambda t, phi=phi: others(t, phi) for phi in (0.6, 0.9)],
        "itself": [lambda t: y[t]],
    }
    steps = range(moves[9] + 1, n)
    regressors, length = np.c_[np.ones(len(steps)), 1 / u[steps]], round(len(steps) ** (1 / 3))

    def residuals(values):
        return values - regressors @ np.linalg.lstsq(regressors, values)[0]

    def blocks(guess):
        scores = residuals(np.array([*map(guess, steps)], float)) * residuals(y[steps])
        return np.add.reduceat(scores, length * np.arange(len(steps) // length))

    return {name: [*map(blocks, guesses)] for name, guesses in families.items()}


def literal_verdict(blocks):
    def t_of(x):
        return stats.ttest_1samp(x, 0).statistic if x.any() else 0.0

    bounce, tries = max(-t_of(blocks["last move"][0]), 0), []
    for name, sides, weight, allowance in (
        ("last move", [1], 8, 0),
        ("trend", [1], 3, 0),
        ("echo", [1], 1, 1),
        ("even", [1, -1], 4, 0.02),
        ("odd", [1, -1], 1, 1),
        ("others", [1], 3, 0),
    ):
        share = weight / 20 / len(sides) / len(blocks[name])
        tries += [
            (stats.t.sf(side * t_of(x) - allowance * bounce, len(x) - 1) / share, name)
            for x in blocks[name]
            for side in sides
        ]
    return min(tries)


WINDOWS = {
    "last move": {"planted": 0.4, "rule": "momentum", "drift": 0.3},
    "trend": {"planted": 0.5, "rule": "majority of three", "tick": 0.5},
    "even": {"planted": 0.5, "spread": 10},
    "odd": {"planted": 0.3, "rule": "product of three"},
    "others": {"tick": 1, "stale": 0.2},
}


def window_and_others(seed, family):
    returns = returns_of(seed, 700, **WINDOWS[family])[1:]
    noise = np.random.default_rng(seed).standard_normal(returns.size)
    return returns, 0.3 + noise + (family == "others") * np.roll(returns, -2)


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("family", WINDOWS)
def test_the_verdict_is_the_manuals_in_a_window_and_over_a_span(family):
    windows = [window_and_others(seed, family) for seed in (0, 1)]
    pasts = [own_past(Sample(r)) for r, _ in windows]
    others = [Scores.of(Sample(r).others_blocks(m)) for r, m in windows]
    first, second = (literal_blocks(*each) for each in windows)
    both = {n: [*map(np.hstack, zip(first[n], second[n], strict=True))] for n in first}
    for count, blocks in ((1, first), (2, both)):
        past = joined(pasts[:count])
        result, (p_value, winner) = judge(past, joined(others[:count])), literal_verdict(blocks)
        assert result.p_value == pytest.approx(min(p_value, 1), rel=1e-4)
        assert result.reason.values["guess"] == winner
        lagged, square = blocks["last move"][0], blocks["itself"][0]
        value = lagged.sum() / square.sum()
        error = math.sqrt(len(square)) * np.std(lagged - value * square, ddof=1) / square.sum()
        assert past.autocorrelation[:2] == pytest.approx((value, error), rel=1e-4)
    assert (result.rejected, winner) == (True, family)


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
    found = measure_entropies(values)
    assert (found[f"k{alphabet}"], found[f"blocks{alphabet}"]) == (k, count)
    assert found[f"entropy{alphabet}"] == pytest.approx(entropy, rel=1e-12)


@pytest.mark.parametrize("market", [{}, {"planted": 0.5, "rule": "lag 8"}], ids=str)
def test_the_classic_tests_are_the_manuals(market):
    returns = returns_of(0, 500, tick=0.001, **market)[1:]
    e, n, found = returns - returns.mean(), len(returns), classic_statistics(returns)
    found |= classic_tests(found)
    c = {j: (e[j:] * e[:-j]).sum() for j in range(1, 20)} | {0: (e**2).sum()}
    d = {j: ((e[j:] * e[:-j]) ** 2).sum() for j in range(1, 20)}

    z_scores = []
    for q in (2, 5, 10, 20):
        ratio = found[f"vr{q}"]
        long = fmean(e[t : t + q].sum() ** 2 for t in range(n - q + 1))
        assert ratio == pytest.approx(long * (n - 1) / (q * (1 - q / n) * c[0]))
        error = math.sqrt(sum((2 - 2 * j / q) ** 2 * d[j] for j in range(1, q)))
        z_scores.append((ratio - 1) * c[0] / error)
    assert [found[f"vr{q}_z"] for q in (2, 5, 10, 20)] == pytest.approx(z_scores)
    inside = 2 * normal_cdf(max(map(abs, z_scores))) - 1
    assert found["vr_joint_p"] == pytest.approx(1 - inside**4)

    terms = [n * c[j] ** 2 / ((n - j) * d[j]) for j in range(1, 11)]
    penalty = 2 if max(terms) > 2.4 * math.log(n) else math.log(n)
    lags = max(range(1, 11), key=lambda m: sum(terms[:m]) - penalty * m)
    assert found["portmanteau_lags"] == lags
    assert found["portmanteau"] == pytest.approx(sum(terms[:lags]))
