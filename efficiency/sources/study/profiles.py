"""The profiles of the studies that ship, kept beside them: opening them all would take long."""

import json
from functools import lru_cache
from typing import Any

from efficiency.analysis.compare.profiles import Delay, Profile
from efficiency.analysis.entropy.rates import ALPHAS
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.intervals import Estimate
from efficiency.core.settings import Bar, Settings
from efficiency.sources.study.finding import MOSCOW, SHIPPED
from efficiency.sources.study.manifest import alpha_key

PATH = SHIPPED[MOSCOW].with_name("profiles.json")


def nearest_alpha(alpha: float | str) -> float:
    """Of those that every study has."""
    wanted = float(Settings().alpha if isinstance(alpha, str) else alpha)
    return min(ALPHAS, key=lambda each: max(each / wanted, wanted / each))


@lru_cache(maxsize=len(ALPHAS))
def shipped_profiles(alpha: float) -> tuple[Profile, ...]:
    def read(key: str, fields: dict[str, Any]) -> Profile:
        bar, (blocks, paper) = Bar.parse(fields["bar"]), fields["by_alpha"][alpha_key(alpha)]
        delays = tuple(
            Delay(name, (first, last), bar, Signal(signal), _size(late), _size(half), _sizes(curve))
            for name, (first, last), signal, late, half, curve in fields["delays"]
        )
        paper = {name: _size(each) for name, each in paper.items()}
        return Profile(key, fields["name"], fields["credit"], False, bar, delays, paper, blocks)

    return tuple(read(*each) for each in json.loads(PATH.read_text("utf-8")).items())


def _size(numbers: list[float]) -> Estimate:
    return Estimate.between(*numbers) if numbers else Estimate()


def _sizes(curve: dict[str, list[float]]) -> dict[int, Estimate]:
    return {int(seconds): _size(each) for seconds, each in curve.items()}
