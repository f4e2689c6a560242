"""The direction test's false alarms and detections, on a simulator of the tests' own."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import efficiency
from efficiency.data.simulated import MarketModel
from efficiency.experiments.planted_rules import Rule, plant
from efficiency.experiments.validation import EFFICIENT, MARKETS, measure_market, validate
from efficiency.verdicts.direction import judge_direction
from efficiency.verdicts.direction_patterns import DEPTH, PATTERNS, facts_of, stretch_scores
from tests.verdicts.markets import RULES, returns_of, window_of

REVERSALS = ("reversal", "against the trend of ten")
FRICTIONS = [
    {"tick": 0.001},
    {"tick": 2},
    {"tick": 0.5, "stale": 0.5},
    {"tick": 0.5, "stale": 0.3, "stale_run": 5, "untraded": 0.2},
    {"tick": 0.2, "spread": 5},
    {"tick": 1, "spread": 1, "floor_and_ceiling": True},
    {"tick": 0.3, "spread": 3, "same_side": 0.6},
    {"tick": 0.3, "spread": 3, "buys": 0.7, "stale": 0.2},
    {"tails": 3},
    {"skewed": True},
    {"garch": (0.02, 0.12, 0.9)},
    {"drift": 0.02},
]


def verdicts(months, **market):
    return [
        judge_direction(window_of(returns_of(seed, **market))).rejected for seed in range(months)
    ]


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("market", FRICTIONS, ids=str)
def test_at_most_three_in_a_hundred_efficient_months_are_flagged(market):
    assert verdicts(200, **market).count(True) <= 6


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule not in REVERSALS])
def test_planted_rules_are_found_in_nine_months_of_ten(rule):
    # That rule acts only after the one move in seven that is large.
    planted = 0.5 if rule == "up after a large move" else 0.2
    assert verdicts(30, planted=planted, rule=rule).count(True) >= 27


@pytest.mark.parametrize("rule", REVERSALS)
def test_turning_back_is_never_counted_since_frictions_do_that_too(rule):
    assert verdicts(100, planted=0.2, rule=rule).count(True) <= 3


def test_the_whole_pipeline_meets_both_rates_and_the_papers_test_does_not():
    sticky = measure_market(EFFICIENT["tick 0.7σ, 20% stale"], stocks=9)
    assert sticky["months"] == 216
    assert sticky["direction_predictable"] <= 0.03
    assert sticky["paper_inefficient"] >= 0.65
    assert measure_market(MarketModel(planted=0.2), stocks=2)["direction_predictable"] >= 0.9


@pytest.mark.slow
def test_validation_has_a_row_for_each_market():
    table = validate(months=1)
    assert table["market"].tolist() == [name for name, *_ in MARKETS]
    assert set(table["rule"][table["planted"] > 0]) == set(Rule)
    assert set(table["months"]) == {24}


@pytest.mark.slow
def test_liquid_real_stocks_get_a_verdict_and_a_thin_one_mostly_does_not(real_data):
    table = efficiency.analyze(real_data / "moex-2015").table()
    judged = (table["direction"] != "cannot_tell").groupby(table["ticker"]).sum()
    assert len(table) == 80
    assert judged[["GAZP", "GMKN", "LKOH", "SBER"]].min() >= 9
    assert judged["AFLT"] <= 2


@pytest.mark.parametrize(
    "market",
    [
        {"tick": 0.3, "spread": 3, "stale": 0.2, "untraded": 0.2},
        {"tick": 1, "spread": 1, "floor_and_ceiling": True},
        {"tick": 0.3, "spread": 3, "same_side": -0.5},
        {"tick": 0.2, "spread": 4, "tails": 3},
        {"tick": 0.2, "spread": 4, "count": 2600},
        {"tick": 0.1, "stale": 0.6},
    ],
    ids=str,
)
def test_where_a_rule_is_mostly_missed_the_test_cannot_tell(market):
    with_rule = verdicts(40, planted=0.2, **market)
    assert with_rule.count(True) < 20
    assert with_rule.count(False) <= 2
    assert verdicts(40, **market).count(False) <= 2


@pytest.mark.parametrize(
    "market", [{"count": 2600}, {"tick": 0.3, "spread": 3, "same_side": 0.6}], ids=str
)
def test_where_a_rule_is_found_the_test_gives_a_verdict(market):
    assert verdicts(40, planted=0.2, **market).count(True) >= 36
    assert verdicts(40, **market).count(None) <= 2


@pytest.mark.slow
def test_no_guess_is_favoured():
    """Two products with the same allowance, planted alike, stand out alike."""
    medians = [
        np.median(
            [
                judge_direction(window_of(returns_of(seed, planted=0.04, rule=rule))).p_value
                for seed in range(300)
            ]
        )
        for rule in ("product of two", "product of lags 1 and 3")
    ]
    assert 1 / 3 < medians[0] / medians[1] < 3


LITERAL_RULES = {
    Rule.PRODUCT_OF_TWO: lambda past: past[-1] * past[-2],
    Rule.PRODUCT_OF_THREE: lambda past: past[-3:].prod(),
    Rule.FIFTH: lambda past: past[-5],
    Rule.MAJORITY: lambda past: np.sign(past[-5:]).sum(),
    Rule.GROWING: lambda past: abs(past[-1]) - abs(past[-2]),
    Rule.FIFTEENTH: lambda past: past[-15],
    Rule.FAR_PRODUCT: lambda past: past[-1] * past[-5],
}


@pytest.mark.parametrize("rule", list(Rule))
def test_a_planted_minute_follows_its_rule_and_keeps_its_size(rule):
    random = np.random.default_rng(0)
    shocks, planted = random.normal(size=300), random.random(300) < 0.5
    expected = shocks.copy()
    planted[:15] = False
    for t in np.flatnonzero(planted):
        expected[t] = math.copysign(shocks[t], LITERAL_RULES[rule](expected[:t]))
    np.testing.assert_array_equal(plant(shocks, planted, rule), expected)


@pytest.mark.parametrize(
    ("market", "cause"),
    [
        ({"count": 80}, "too_few_moves"),
        ({"tick": 2, "stale": 0.8}, "too_few_runs"),
        ({"tick": 2, "spread": 5}, "blurred_by_bounce"),
    ],
)
def test_cannot_tell_gives_its_reason(market, cause):
    result = judge_direction(window_of(returns_of(0, **market)))
    assert result.rejected is None
    assert result.reason.code == cause


def test_scores_equal_the_literal_version():
    facts = facts_of(returns_of(3, 700, stale=0.2)[1:])
    literal = [
        sum(
            facts[1, t] * math.prod(facts[fact, t - back] for fact, back in pattern.factors)
            for t in range(DEPTH, facts.shape[1])
        )
        for pattern in PATTERNS
    ]
    np.testing.assert_allclose(stretch_scores(facts).sum(axis=1), literal, atol=1e-9)


@given(st.integers(0, 999), st.sampled_from([-1, 2.0**-20, -(2.0**20)]))
def test_units_and_a_mirror_do_not_matter(seed, factor):
    returns = returns_of(seed, 3000, untraded=0.1, planted=0.05)
    plain, scaled = (judge_direction(window_of(returns * each)) for each in (1, factor))
    assert scaled.p_value == pytest.approx(plain.p_value)
