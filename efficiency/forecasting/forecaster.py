"""A forecaster that sees only the past: a ridge regression, solved each morning.

It bets at each change of price. After a wait of d, the bet is on the move from the d-th later
change to the next.
"""

import math
from dataclasses import dataclass

import numpy as np

from efficiency.filters.returns import BASIS_POINTS
from efficiency.forecasting.moves import CLIP, UNIT, Moves
from efficiency.runtime.arrays import Bools, Floats, Ints
from efficiency.runtime.compiled import kernel, kernel_input

WAITS = (0, 1, 2, 5)
_DAILY_FADE = 0.98
_PENALTY = 2000.0
_SPANS = (5, 15, 60)
_INPUTS = 18
# Learning from moves clipped this hard keeps the few largest from deciding the direction.
_TARGET_CLIP = 2.0
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Bets:
    """One stock's bets in one window, after one wait. Gains are in basis points.

    ``days`` had a bet. The variances are of ``hits`` and ``total_gain``, and allow for any
    dependence within a day.
    """

    wait: int
    bets: int
    hits: int
    total_gain: float
    days: int
    hits_variance: float
    gain_variance: float

    @property
    def hit(self) -> float:
        return self.hits / self.bets if self.bets else math.nan

    @property
    def gain(self) -> float:
        return self.total_gain / self.bets if self.bets else math.nan


NO_BETS = tuple(Bets(wait, 0, 0, 0.0, 0, 0.0, 0.0) for wait in WAITS)


@kernel
def _describe(
    own: Floats, others: Floats, returns: Floats, opens_run: Bools
) -> tuple[Floats, Floats, Floats]:
    """At each change of one day: the inputs, and after each wait the scaled move and the return."""
    changes = returns[returns != 0]
    count = changes.size
    inputs = np.zeros((count, _INPUTS))
    targets, outcomes = np.zeros((count, len(WAITS))), np.zeros((count, len(WAITS)))
    own_sum, others_sum = np.zeros(own.size + 1), np.zeros(own.size + 1)
    row, first_row, start = 0, 0, 0
    for t in range(own.size):
        if opens_run[t]:
            first_row, start = row, t
        own_sum[t + 1], others_sum[t + 1] = own_sum[t] + own[t], others_sum[t] + others[t]
        if not returns[t]:
            continue
        for column, wait in enumerate(WAITS):
            if row - 1 - wait >= first_row:
                targets[row - 1 - wait, column] = min(max(own[t], -_TARGET_CLIP), _TARGET_CLIP)
                outcomes[row - 1 - wait, column] = returns[t]
        x = inputs[row]
        for back in range(min(3, t - start + 1)):
            x[back], x[3 + back] = own[t - back], others[t - back]
        for place, span in enumerate(_SPANS):
            since = max(t + 1 - span, start)
            x[6 + place] = (own_sum[t + 1] - own_sum[since]) / math.sqrt(span)
            x[9 + place] = (others_sum[t + 1] - others_sum[since]) / math.sqrt(span)
        x[12] = math.copysign(1.0, returns[t])
        x[13] = x[12] * inputs[row - 1, 12] if row > first_row else 0.0
        x[14] = own[t] if abs(own[t]) > CLIP / 2 else 0.0
        x[15] = min(max(own[t], -1.0), 1.0)
        # Whether the price is above or below where it stood two and three changes ago.
        net = returns[t]
        for back in range(1, min(3, row - first_row + 1)):
            net += changes[row - back]
            x[15 + back] = math.copysign(1.0, net) if abs(net) > _ROUNDING else 0.0
        row += 1
    return inputs, targets, outcomes


@kernel
def _score(forecasts: Floats, outcomes: Floats, scores: Floats) -> None:
    for row in range(len(forecasts)):
        for wait in range(len(WAITS)):
            gain = np.sign(forecasts[row, wait]) * outcomes[row, wait] * BASIS_POINTS
            scores[0, wait] += gain != 0
            scores[1, wait] += gain > 0
            scores[2, wait] += gain
            scores[3, wait] += gain * gain


def daily_scores(stock: Moves, others: Floats, trading: Ints) -> Floats:
    """For each day and wait: bets, hits, and the sum of gains and of their squares."""
    edges = stock.grid.day_edges.tolist()
    own, others = (
        kernel_input(stock.scaled / UNIT),
        kernel_input(others / np.sqrt(np.maximum(trading, 1))),
    )
    products, moments = np.zeros((_INPUTS, _INPUTS)), np.zeros((_INPUTS, len(WAITS)))
    penalty = _PENALTY * np.eye(_INPUTS)
    scores = np.zeros((len(edges) - 1, 4, len(WAITS)))
    for day, steps in enumerate(map(slice, edges, edges[1:])):
        inputs, targets, outcomes = _describe(
            own[steps], others[steps], stock.returns[steps], stock.opens_run[steps]
        )
        _score(inputs @ np.linalg.solve(products + penalty, moments), outcomes, scores[day])
        products = _DAILY_FADE * products + inputs.T @ inputs
        moments = _DAILY_FADE * moments + inputs.T @ targets
    return scores


def sum_up(scores: Floats) -> tuple[Bets, ...]:
    """From the ``daily_scores`` of one window's days."""
    found = []
    for wait, (bets, hits, gains, squares) in zip(WAITS, scores.T, strict=True):
        found.append(
            Bets(
                wait=wait,
                bets=int(bets.sum()),
                hits=int(hits.sum()),
                total_gain=float(gains.sum()),
                days=int(np.count_nonzero(bets)),
                hits_variance=_variance(bets, hits, bets.sum() / 4),
                gain_variance=_variance(bets, gains, squares.sum()),
            )
        )
    return tuple(found)


def _variance(bets: Floats, totals: Floats, if_independent: float) -> float:
    """Clustered by day. A few days can agree by luck, so never less than for independent bets."""
    days = np.count_nonzero(bets)
    if days < 2:
        return float(if_independent)
    surprises = totals - bets * totals.sum() / bets.sum()
    return float(max(np.sum(surprises**2) * days / (days - 1), if_independent))
