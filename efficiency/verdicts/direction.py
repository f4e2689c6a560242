"""Can the direction of the next move be told from the moves before it?"""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from efficiency.verdicts.window import Window

LEVEL = 0.01
_STRETCH = 60
_FEWEST_MOVES = 500


class Direction(StrEnum):
    PREDICTABLE = "predictable"
    NO_EVIDENCE = "no_evidence"
    CANNOT_TELL = "cannot_tell"


@dataclass(frozen=True)
class DirectionResult:
    """``p_value`` is NaN when the verdict is "cannot tell". ``reason`` is for laypeople."""

    verdict: Direction
    p_value: float
    reason: str


def judge_direction(window: Window, seed: int) -> DirectionResult:
    """Test whether products of three signs in a row lean to one side."""
    signs = np.sign(window.returns[np.abs(window.returns) > 0])
    if len(signs) < _FEWEST_MOVES:
        return DirectionResult(Direction.CANNOT_TELL, math.nan, "The price moved too seldom.")
    products = signs[2:] * signs[1:-1] * signs[:-2]
    sums = np.add.reduceat(products, np.arange(0, len(products), _STRETCH))
    p_value = math.erfc(abs(sums.sum()) / math.sqrt(2 * max(sums @ sums, 1)))
    if p_value < LEVEL:
        return DirectionResult(Direction.PREDICTABLE, p_value, "Two moves foretold the next one.")
    return DirectionResult(Direction.NO_EVIDENCE, p_value, "Past moves did not foretell the next.")
