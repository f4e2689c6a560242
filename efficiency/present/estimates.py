"""Estimates with their 95% intervals: in words, as points with whiskers, and as columns.

Every estimate in a sentence passes through a ``Quantity``, which holds the one rule: no figure
without its interval, and no finding from an interval that says nothing.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from efficiency.analysis.intervals import Estimate
from efficiency.core.messages import Note
from efficiency.present.charts import style
from efficiency.present.charts.style import Spec
from efficiency.present.charts.traces import band, scatter
from efficiency.present.notes import in_words
from efficiency.present.sentences import number

# An interval that is so much of a whole wide leaves about everything open.
_ABOUT_ALL = 0.9


@dataclass(frozen=True)
class Quantity:
    """A kind of figure: how it is written, and what it can be. A share has a ``whole``."""

    write: Callable[[float], str]
    whole: float = math.inf
    possible: tuple[float, float] = (-math.inf, math.inf)

    def told(self, size: Estimate) -> Estimate:
        """The estimate with its interval cut to what can be, or a blank if it says nothing."""
        if not size.error >= 0:
            return Estimate(reason=size.reason or Note("one_window"))
        if size.high - size.low >= _ABOUT_ALL * self.whole:
            return Estimate(reason=Note("too_uncertain"))
        least, most = max(self.possible[0], size.bounds[0]), min(self.possible[1], size.bounds[1])
        if not least <= size.value <= most:
            return Estimate(reason=Note("impossible"))
        return replace(size, bounds=(least, most))

    def text(self, size: Estimate, label: str = "") -> str:
        """The figure and its interval, which ``label`` may name."""
        if not (size := self.told(size)).known:
            return "unknown"
        return f"{self.write(size.value)} ({label}{interval(size, self.write)})"

    def amount(self, size: Estimate, label: str = "") -> str:
        """The same without its sign if that is clear, for words that say which way it goes."""
        if not (size := self.told(size)).high < 0:
            return self.text(size, label)
        value, low, high = (self.write(-each) for each in (size.value, size.high, size.low))
        return f"{value} ({label}{low} to {high})"


def share(value: float) -> str:
    return f"{value:z.0%}".replace("-", "−")


NAMED = "95% interval "
# A price can take in a move late, or overshoot it, by all of it at most.
SHARE = Quantity(share, 1, (-1, 1))
# What follows a price's own move can undo it, or add any multiple of it.
GROWTH = Quantity(share, 1, (-1, math.inf))
CORRELATION = Quantity(lambda value: number(value, 3), 1, (-1, 1))
NUMBER = Quantity(number)


def interval(size: Estimate, write: Callable[[float], str] = number) -> str:
    return f"{write(size.low)} to {write(size.high)}" if size.error >= 0 else "no interval"


def with_interval(size: Estimate, write: Callable[[float], str] = number) -> str:
    """For a point of a chart, whose whiskers show how little it may say."""
    return f"{write(size.value)} ({interval(size, write)})"


def why_not(size: Estimate) -> str:
    return in_words(size.reason) if size.reason else ""


def whiskers(sizes: Sequence[Estimate], color: str) -> Spec:
    return {
        "array": [size.high - size.value for size in sizes],
        "arrayminus": [size.value - size.low for size in sizes],
        "color": color,
        "width": 3,
        "thickness": 1.5,
    }


def points(
    sizes: Sequence[Estimate],
    places: Sequence[object],
    hover: list[str],
    color: str,
    along: str = "y",
    symbol: str | list[str] = "circle",
) -> Spec:
    """A marker with whiskers for each size on the axis ``along``, at ``places`` on the other."""
    return scatter("markers") | {
        along: [size.value for size in sizes],
        "x" if along == "y" else "y": list(places),
        f"error_{along}": whiskers(sizes, color),
        "line": {"color": color, "width": 1},
        "marker": {"color": color, "symbol": symbol, "size": 9},
        **style.hover(hover),
    }


def curve(
    sizes: Sequence[Estimate], places: Sequence[object], hover: list[str], color: str, **more: Any
) -> list[Spec]:
    """The band of the sizes' intervals, and their line."""
    lows, values, highs = zip(*((size.low, size.value, size.high) for size in sizes), strict=True)
    line = scatter(x=places, y=values, line={"color": color, "width": 2.5}, **style.hover(hover))
    return [band(np.array(places), lows, highs, color), line | more]


def size_columns(sizes: Sequence[Estimate], name: str = "") -> dict[str, list[float]]:
    """Without a name, they are ``value``, ``low`` and ``high``."""
    stem = name and f"{name}_"
    ends = {name or "value": "value", f"{stem}low": "low", f"{stem}high": "high"}
    return {column: [getattr(size, end) for size in sizes] for column, end in ends.items()}
