"""Can the direction of the next move be told from the moves before it, frictions apart?

Ticks, stale prices and bid-ask bounce all make a recorded price turn back on its last move. The
test scores a fixed list of guesses, takes from each score what that reversal could have lent it,
and asks whether the best is better than luck. It reads only the raw returns, so no setting of
the filters changes it, and it draws no random numbers.
"""

import numpy as np

from efficiency.filters.window import Window
from efficiency.messages import Note
from efficiency.runtime.arrays import Floats
from efficiency.verdicts.direction_patterns import PATTERNS, facts_of, stretch_scores
from efficiency.verdicts.direction_power import PowerTerms
from efficiency.verdicts.result import TestResult, Verdict

LEVEL = 0.01
FEWEST_MOVES = 100
# A p-value within this factor of the level could fall either side with other rounding.
_BORDERLINE_FACTOR = 3
# Above a half, since the estimate of the test's power is itself uncertain.
_LEAST_POWER = 2 / 3
_AMPLE_POWER = 0.9
# From this reversal up, the allowances hide some patterns that would otherwise show.
_NOTABLE_REVERSAL = 0.05

# Rows are patterns. The columns are for following the guess, and for going against it.
_SIDES = np.array([1.0, -1.0])
_ALLOWANCES = np.array([pattern.allowance for pattern in PATTERNS], dtype=float)
_TRIED = ~np.isnan(_ALLOWANCES)
_TRIES = int(_TRIED.sum())


def judge_direction(window: Window) -> TestResult:
    """Judge one window at the 1% level. The statistic is the best pattern's z."""
    returns = window.returns[~np.isnan(window.returns)]
    moves = int(np.count_nonzero(returns))
    if moves < FEWEST_MOVES:
        reason = Note("too_few_moves", {"needed": FEWEST_MOVES, "moves": moves})
        return TestResult(Verdict.UNTESTED, observations=moves, reason=reason)
    scores = stretch_scores(facts_of(returns))
    z, p_values = _z_and_p_values(scores)
    pattern, side = np.unravel_index(p_values.argmin(), p_values.shape)
    p_value = float(p_values[pattern, side])
    if p_value < LEVEL:
        verdict, reason = Verdict.REJECTED, PATTERNS[pattern].note
    else:
        verdict, reason = _without_evidence(PowerTerms.of(window.returns, reversal(scores, moves)))
    statistic = float(z[_TRIED].max())
    return TestResult(verdict, statistic, p_value, moves, reason, is_borderline(p_value))


def is_borderline(p_value: float) -> bool:
    return 1 / _BORDERLINE_FACTOR < p_value / LEVEL < _BORDERLINE_FACTOR


def reversal(scores: Floats, moves: int) -> float:
    """Minus the correlation of neighbouring signs, which the test puts down to frictions."""
    return -float(scores[0].sum()) / moves


def _z_and_p_values(scores: Floats) -> tuple[Floats, Floats]:
    """For each pattern and side. The p-values are raised for the number of tries (Šidák)."""
    from scipy.special import log_ndtr

    # Sums over their own root mean square have tails no heavier than the normal's, whatever
    # the clustering of volatility. The first pattern's score is minus the reversal.
    totals = scores.sum(axis=1, keepdims=True) * _SIDES
    squares = np.einsum("ps,ps->p", scores, scores)[:, None]
    crossed = np.einsum("ps,s->p", scores, scores[0])[:, None] * _SIDES
    allowances = np.nan_to_num(_ALLOWANCES)
    net_totals = totals + allowances * totals[0, 0]
    net_squares = squares + 2 * allowances * crossed + allowances**2 * squares[0]
    # A score must stand out both as it is and net of its allowance.
    z = np.minimum(_standardize(totals, squares), _standardize(net_totals, net_squares))
    return z, np.where(_TRIED, -np.expm1(log_ndtr(z) * _TRIES), 1.0)


def _standardize(totals: Floats, squares: Floats) -> Floats:
    # The floor keeps a score of nothing but rounding error from looking like evidence.
    return totals / np.sqrt(np.maximum(squares, 1e-6))


def _without_evidence(terms: PowerTerms) -> tuple[Verdict, Note]:
    """Tell a window that showed no pattern from one that might well have hidden one."""
    if terms.power >= _LEAST_POWER:
        turns_back, weak = terms.reversal >= _NOTABLE_REVERSAL, terms.power < _AMPLE_POWER
        return Verdict.NOT_REJECTED, Note("no_direction", {"turns_back": turns_back, "weak": weak})
    if terms._replace(reversal=0, coarseness=0).power < _LEAST_POWER:
        return Verdict.UNDERPOWERED, Note("too_few_runs", {"runs": terms.runs})
    return Verdict.UNDERPOWERED, Note("blurred_by_bounce")
