"""The verdict: could the next move be foretold from past prices, beyond a drift and the bounce?

Each guess gets a t-test on blocks of steps, which scale themselves, so volatility of any kind does
no harm. The tests are joined by a weighted Bonferroni rule. Nothing is fitted or drawn at random.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from efficiency.core.arrays import Floats
from efficiency.core.messages import Note
from efficiency.method.filters.returns import BASIS_POINTS
from efficiency.method.verdict.guesses import (
    FEWEST_BLOCKS,
    FEWEST_MOVES,
    OTHERS,
    OWN_PAST,
    Family,
    Sample,
    Scores,
)

LEVEL = 0.01
# How many values each kind of a window's ``Scores`` has.
WIDTHS = {
    "own_scores": 1 + 2 * sum(family.guesses for family in OWN_PAST),
    "own_moments": 1 + 2 * 3,
    "others_scores": 1 + 2 * sum(family.guesses for family in OTHERS),
}


@dataclass(frozen=True)
class TestResult:
    """One test of one sample. With too few data ``rejected`` is None, and the numbers are NaN."""

    rejected: bool | None
    reason: Note
    statistic: float = math.nan
    p_value: float = math.nan
    observations: int = 0


class Autocorrelation(NamedTuple):
    """The first autocorrelation of the scaled returns, and its standard error."""

    value: float = math.nan
    error: float = math.nan
    blocks: int = 0

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval."""
        from scipy.special import stdtrit

        margin = float(stdtrit(self.blocks - 1, 0.975)) * self.error
        return self.value - margin, self.value + margin


@dataclass(frozen=True, eq=False)
class OwnPast:
    """What a stock's own returns show in a window or a span. ``variance`` is one return's."""

    scores: Scores
    moments: Scores
    steps: int
    variance: float

    @classmethod
    def joined(cls, parts: Sequence["OwnPast"]) -> "OwnPast":
        steps = sum(part.steps for part in parts)
        return cls(
            Scores.joined([part.scores for part in parts]),
            Scores.joined([part.moments for part in parts]),
            steps,
            sum(part.variance * part.steps for part in parts) / steps,
        )

    @property
    def autocorrelation(self) -> Autocorrelation:
        value, error = map(float, _autocorrelations(self.moments))
        return Autocorrelation(value, error, 0 if math.isnan(value) else self.moments.blocks)


def _autocorrelations(moments: Scores) -> tuple[Floats, Floats]:
    """The values and their standard errors, which are NaN where all moves are equal."""
    square, lagged, _ = moments.sums.astype(float)
    square = np.where(square < 1e-6, np.nan, square)
    value, (of_square, of_lagged, of_both) = lagged / square, moments.variances
    variance = of_lagged - value * (of_both - of_square - of_lagged) + value**2 * of_square
    return value, np.sqrt(np.maximum(variance, 0)) / square


_Part = TypeVar("_Part", OwnPast, Scores)


def own_past(sample: Sample | Note) -> OwnPast | Note:
    """Score the guesses from a window's own returns."""
    if isinstance(sample, Note):
        return sample
    variance = float(np.float32(sample.variance))
    scores, moments = Scores.of(sample.own_blocks()), Scores.of(sample.moment_blocks())
    return OwnPast(scores, moments, sample.steps, variance)


def sample_of(returns: Floats) -> Sample | Note:
    """Scale one window's log returns from trade to trade, with zeros kept and no gaps."""
    if (moves := int(np.count_nonzero(returns))) < FEWEST_MOVES:
        return Note("too_few_moves", {"needed": FEWEST_MOVES, "moves": moves})
    return Sample(returns)


def joined(windows: Sequence[_Part | Note]) -> _Part | Note:
    """Add up the windows that have scores, or else say why the last has none."""
    known = [each for each in windows if not isinstance(each, Note)]
    return known[0].joined(known) if known else windows[-1]


def judge(own: OwnPast | Note, others: Scores | Note | None = None) -> TestResult:
    """Test the guesses from the stock's own past, and from the others' if they have scores."""
    if isinstance(own, Note):
        return TestResult(None, own)
    parts: list[tuple[Scores, Sequence[Family]]] = [(own.scores, OWN_PAST)]
    if isinstance(others, Scores):
        parts.append((others, OTHERS))
    family, statistic, p_value = _best_guess(parts)
    reason = Note(
        "foretold" if p_value < LEVEL else "not_foretold", {"guess": family, **_size(own)}
    )
    return TestResult(p_value < LEVEL, reason, statistic, p_value, own.steps)


def judge_others(others: Scores | Note) -> TestResult:
    """Test the guesses from other stocks' moves alone."""
    if isinstance(others, Note):
        return TestResult(None, others)
    _, statistic, p_value = _best_guess([(others, OTHERS)])
    reason = Note("follows_market" if p_value < LEVEL else "not_following")
    return TestResult(p_value < LEVEL, reason, statistic, p_value, others.blocks)


def judge_many(*kinds: Scores) -> dict[str, Floats]:
    """Do as ``judge`` does, to each kind of ``WIDTHS`` with a column for each window."""
    from scipy.special import stdtrit

    own, moments, others = (
        Scores(np.where(each.values[0] >= FEWEST_BLOCKS, each.values, np.nan)) for each in kinds
    )
    of_own, of_others = (
        _tries(*part)[2].min(axis=0) for part in ((own, OWN_PAST), (others, OTHERS))
    )
    alone = of_own * _weight(OWN_PAST)
    both = np.minimum(of_own, of_others) * _weight(OWN_PAST + OTHERS)
    p_values, own_p_values = np.minimum([np.where(np.isnan(both), alone, both), alone], 1)
    values, errors = _autocorrelations(moments)
    margins = stdtrit(moments.values[0] - 1, 0.975) * errors
    sizes = {"": values, "_se": errors, "_low": values - margins, "_high": values + margins}
    found = {f"autocorrelation{end}": each for end, each in sizes.items()}
    return {"p_value": p_values, "direction_p": own_p_values} | found


def _weight(families: Sequence[Family]) -> float:
    return sum(family.weight for family in families)


def _tries(scores: Scores, families: Sequence[Family]) -> tuple[list[str], Floats, Floats]:
    """Each family's name, its best t-statistic, and that one's tail over its weight."""
    from scipy.special import stdtr

    statistics, bests, tails = scores.t_statistics, [], []
    bounce = np.maximum(-statistics[0], 0.0)
    for family in families:
        own, statistics = statistics[: family.guesses], statistics[family.guesses :]
        best = (np.abs(own) if family.two_sided else own).max(axis=0) - family.allowance * bounce
        weight = family.weight / family.guesses / (2 if family.two_sided else 1)
        bests.append(best)
        tails.append(stdtr(scores.values[0].astype(float) - 1, -best) / weight)
    return [family.name for family in families], np.array(bests), np.array(tails)


def _best_guess(parts: Sequence[tuple[Scores, Sequence[Family]]]) -> tuple[str, float, float]:
    """Its family, its t-statistic, and the p-value that allows for all the tries."""
    tail, name, statistic = min(
        (tail, name, best)
        for part in parts
        for name, best, tail in zip(*_tries(*part), strict=True)
    )
    total = sum(_weight(families) for _, families in parts)
    return name, float(statistic), min(float(tail) * total, 1.0)


def _size(own: OwnPast) -> dict[str, float]:
    """The largest autocorrelation that the data allow, or Roll's spread if that is below 0."""
    found = own.autocorrelation
    if math.isnan(highest := found.interval[1]):
        return {}
    if highest >= 0:
        return {"most": math.ceil(1000 * highest) / 1000}
    spread = 2 * BASIS_POINTS * math.sqrt(-found.value * own.variance)
    return {"reversal": float(f"{found.value:.2g}"), "spread": float(f"{spread:.2g}")}
