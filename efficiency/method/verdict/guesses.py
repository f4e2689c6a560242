"""Guesses of the next move from earlier ones, and how well each did in one window.

Bounce and ticks make a recorded price turn back, so a guess that follows a move can only lose by
them, and a product of an even number of signs cancels by mirror symmetry. The other guesses count
only where there is hardly any bounce.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from efficiency.core.arrays import Floats, Ints
from efficiency.core.compiled import kernel, kernel_input, kernel_with

FEWEST_MOVES = 60
_MOVES_TO_START = 10
# Those of a window with the fewest moves.
FEWEST_BLOCKS = 12
_SCALE_FADE, _CLIP = 0.94, 5.0
_TREND_FADES, _OTHERS_FADES = (0.6, 0.9, 0.98), (0.6, 0.9)
_LAGS = (1, 2, 3, 4, 5)
_EVEN = (*combinations(_LAGS, 2), *combinations(_LAGS, 4))
_ODD = (*combinations(_LAGS, 3),)
# A bounce with autocorrelation ρ lends an echo a t-statistic of about ρ²√n.
_MOST_BOUNCE = 0.25


class Family(NamedTuple):
    """Guesses of one kind, which share a ``weight`` of the test's level equally.

    A bounce lowers the last move's t-statistic. ``allowance`` is the most by which it can raise
    theirs, as a share of that.
    """

    name: str
    guesses: int
    weight: float
    two_sided: bool = False
    allowance: float = 0.0


# In the order in which ``Sample`` scores them. Trades that alternate between bid and ask echo
# at every second step. Volatility that rises after falls breaks the mirror symmetry a little: in
# simulations it lends an even product about 1.5% of the bounce, which adds up over years.
OWN_PAST = (
    Family("last move", 1, 8),
    Family("trend", len(_TREND_FADES), 3),
    Family("echo", len(_LAGS) - 1, 1, allowance=1),
    Family("even", len(_EVEN), 4, two_sided=True, allowance=0.02),
    Family("odd", len(_ODD), 1, two_sided=True, allowance=1),
)
OTHERS = (Family("others", len(_OTHERS_FADES), 3),)


@dataclass(frozen=True, eq=False)
class Scores:
    """Each guess times the move, added up by block: the sum over the blocks, and of their squares.

    That is all a t-test needs, and the scores of several windows add up to those of their span.
    ``values`` are the number of blocks, the sums, and the squares: of one window, or in a column
    for each of many.
    """

    values: NDArray[np.floating]

    @classmethod
    def of(cls, by_block: Sequence[Floats]) -> "Scores":
        """Add up each guess's blocks, in single precision, as a study stores them."""
        blocks = np.array(by_block)
        sums, squares = blocks.sum(axis=1), np.square(blocks).sum(axis=1)
        return cls(np.concatenate([[blocks.shape[1]], sums, squares], dtype=np.float32))

    @classmethod
    def joined(cls, parts: Sequence["Scores"]) -> "Scores":
        return cls(np.sum([part.values for part in parts], axis=0, dtype=float))

    @property
    def blocks(self) -> int:
        return int(self.values[0])

    @property
    def sums(self) -> NDArray[np.floating]:
        return self.values[1 : 1 + len(self.values) // 2]

    @property
    def squares(self) -> NDArray[np.floating]:
        return self.values[1 + len(self.values) // 2 :]

    @property
    def variances(self) -> Floats:
        """The variance of each of ``sums``, from the scatter between blocks."""
        sums, blocks = self.sums.astype(float), self.values[0].astype(float)
        scatter = (self.squares - sums * sums / blocks) * blocks / (blocks - 1)
        # The floor keeps a score of nothing but rounding error from looking like evidence.
        return np.maximum(scatter, 1e-6)

    @property
    def t_statistics(self) -> Floats:
        return self.sums / np.sqrt(self.variances)


class Sample:
    """One window's returns from trade to trade, each scaled by the moves before it.

    It needs ``FEWEST_MOVES`` returns that are not zero.
    """

    def __init__(self, returns: Floats) -> None:
        self._returns = returns
        self._scaled, usual = np.zeros((2, returns.size))
        _scale(kernel_input(returns), self._scaled, usual)
        self._start = int(np.flatnonzero(returns)[_MOVES_TO_START - 1]) + 1
        self.steps = returns.size - self._start
        self._block = round(self.steps ** (1 / 3))
        # A drift is a constant over the usual move. Where that never varies, it is just a constant.
        drift = usual[-1] / usual[self._start :]
        drift -= drift.mean()
        length = math.sqrt(np.sum(drift * drift))
        self._drift = kernel_input(drift / length if length > 1e-6 else 0 * drift)
        target = self._scaled[self._start :]
        target = target - target.mean() - self._drift * np.sum(self._drift * target)
        self._target = kernel_input(target)
        self.variance = float(np.var(self._scaled[self._start :] * usual[self._start :]))

    @property
    def block_ends(self) -> Ints:
        """The place of each block's last return."""
        whole = np.arange(1, self.steps // self._block) * self._block
        return np.r_[whole, self.steps] + self._start - 1

    def own_blocks(self) -> list[Floats]:
        """The sum in each block, for each of the guesses ``OWN_PAST``."""
        return [*map(self._by_block, self._own_guesses())]

    def others_blocks(self, others: Floats) -> list[Floats]:
        """The same for the guesses ``OTHERS``, from the other stocks' move over each return."""
        centred, returns = kernel_input(others - others.mean()), kernel_input(self._returns)
        guesses = (_known_at_last_change(centred, returns, fade) for fade in _OTHERS_FADES)
        return [self._by_block(guess[self._start :]) for guess in guesses]

    def moment_blocks(self) -> list[Floats]:
        """The sums of a move's square, of that times the move before it, and of both together.

        The last gives the covariance of the first two, which their ratio's error needs.
        """
        square, lagged = (self._by_block(self._earlier(self._scaled, lag)) for lag in (0, 1))
        return [square, lagged, square + lagged]

    def _own_guesses(self) -> Iterator[Floats]:
        signs = np.sign(self._returns)
        signs -= np.abs(signs) * (signs.sum() / np.count_nonzero(signs))
        bounce = np.sum(signs[1:] * signs[:-1]) / max(np.sum(signs * signs), 1)
        clean = bounce * bounce * math.sqrt(signs.size) < _MOST_BOUNCE
        nothing = np.zeros(self.steps)

        def product(lags: Iterable[int]) -> Floats:
            return reduce(np.multiply, (self._earlier(signs, lag) for lag in lags))

        yield self._earlier(self._scaled, 1)
        for fade in _TREND_FADES:
            yield self._earlier(_fading_sum(kernel_input(self._scaled), fade), 1)
        yield from (self._earlier(self._scaled, lag) if clean else nothing for lag in _LAGS[1:])
        yield from map(product, _EVEN)
        yield from (product(lags) if clean else nothing for lags in _ODD)

    def _earlier(self, values: Floats, lag: int) -> Floats:
        return values[self._start - lag : values.size - lag]

    def _by_block(self, guess: Floats) -> Floats:
        sums = np.zeros(self.steps // self._block)
        _add_products(kernel_input(guess), self._drift, self._target, self._block, sums)
        return sums


@kernel
def _scale(returns: Floats, scaled: Floats, usual: Floats) -> None:
    total, weight = 0.0, 0.0
    for t in range(returns.size):
        if weight:
            usual[t] = total / weight
            scaled[t] = min(max(returns[t] / usual[t], -_CLIP), _CLIP)
        if returns[t]:
            total, weight = abs(returns[t]) + _SCALE_FADE * total, 1 + _SCALE_FADE * weight


@kernel
def _fading_sum(values: Floats, fade: float) -> Floats:
    sums, total = np.empty(values.size), 0.0
    for t in range(values.size):
        total = values[t] + fade * total
        sums[t] = total
    return sums


@kernel
def _known_at_last_change(others: Floats, returns: Floats, fade: float) -> Floats:
    """What the others had done before the price was last struck: a stale price is no late one."""
    guesses, total, known = np.empty(others.size), 0.0, 0.0
    for t in range(others.size):
        guesses[t] = known
        known = total if returns[t] else fade * known
        total = others[t] + fade * total
    return guesses


# Sums in any order are five times as quick, and differ far below the precision that is kept.
@kernel_with(fastmath={"reassoc"})
def _add_products(guess: Floats, drift: Floats, target: Floats, block: int, sums: Floats) -> None:
    """The guess too is taken net of a constant and of ``drift``, which has length 1 and mean 0."""
    mean, slope = 0.0, 0.0
    for t in range(guess.size):
        mean += guess[t]
        slope += guess[t] * drift[t]
    mean /= guess.size
    for i in range(sums.size):
        steps = slice(i * block, guess.size if i == sums.size - 1 else (i + 1) * block)
        guesses, drifts, targets, total = guess[steps], drift[steps], target[steps], 0.0
        for t in range(guesses.size):
            total += (guesses[t] - mean - slope * drifts[t]) * targets[t]
        sums[i] = total
