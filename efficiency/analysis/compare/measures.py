"""The sizes by which groups of stocks and windows are compared."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.pooled_trades import gains
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.forecast.spread import SpreadBasis, pool_spreads
from efficiency.analysis.intervals import Estimate, Ratio
from efficiency.analysis.results import Results
from efficiency.core.messages import Note
from efficiency.core.settings import Bar

GAINS = ("gross_gain", "net_gain")


@dataclass(frozen=True)
class Group:
    """A market, or a period of one. ``followed_alike`` gives it its ``responses``."""

    name: str
    results: Results
    bar: Bar
    responses: Mapping[Signal, Responses] = field(default_factory=dict, repr=False)


def followed_alike(groups: Sequence[Group]) -> list[Group]:
    """Follow the moves of all for as long as any needs, so that their shares compare."""
    each: list[dict[Signal, Responses]] = [{} for _ in groups]
    for signal in Signal:
        found = [g.responses.get(signal) or Responses.of(g.results.windows, signal) for g in groups]
        if len({own.bar for own in found if not own.why_not}) > 1:
            found = [replace(own, lacking=Note("other_bars")) for own in found]
        needed = max(own.bars[-1] for own in found)
        unlike = not all(own.one_bar_late for own in found)
        for responses, own in zip(each, found, strict=True):
            responses[signal] = replace(own, fewest_bars=needed, leaves_next_bar=unlike)
    return [replace(group, responses=own) for group, own in zip(groups, each, strict=True)]


@dataclass(frozen=True)
class Measure:
    """``ratio`` takes a group and a fee, and gives the sums or why there are none.

    is_share: it is a share of windows.
    efficient_at_0: its p-value against 0 means something.
    """

    name: str
    ratio: Callable[[Group, float], Ratio | Note]
    is_share: bool = False
    efficient_at_0: bool = False
    bounds: tuple[float, float] = (-math.inf, math.inf)

    def estimate(self, found: Ratio | Note) -> Estimate:
        if isinstance(found, Note):
            return Estimate(reason=found)
        size = replace(found.estimate(), bounds=self.bounds)
        if not self.is_share:
            return size
        # Windows that all agree have no scatter. Agresti and Coull's error is the least there is.
        count = float(found.denominator.sum()) + 4
        share = (float(found.numerator.sum()) + 2) / count
        least = replace(size, error=math.sqrt(share * (1 - share) / count), df=count - 1)
        return least if least.margin_of_error > size.margin_of_error else size


def _mean(labels: pd.Series, values: pd.Series, lacking: str) -> Ratio | Note:
    known = values.notna()
    return Ratio.of(labels[known], values[known], known[known]) if known.any() else Note(lacking)


def _flagged(windows: pd.DataFrame, lacking: str) -> Ratio | Note:
    judged = windows[["month", "rate"]].dropna()
    return _mean(judged["month"], judged["rate"] < 1, lacking)


def _deficit(windows: pd.DataFrame, lacking: str) -> Ratio | Note:
    judged = windows.loc[windows["rate"].notna(), ["month", "deficit"]]
    return _mean(judged["month"], judged["deficit"], lacking if judged.empty else "no_deficit")


def _response(signal: Signal) -> Callable[[Group, float], Ratio | Note]:
    return lambda group, fee: group.responses[signal].ratio()


def _half_life(group: Group, fee: float) -> Ratio | Note:
    if not group.bar.cadence.intraday:
        return Note("closes_only")
    return group.responses[Signal.MARKET].half_life


def _spread(group: Group, fee: float) -> Ratio | Note:
    windows = group.results.windows
    if isinstance(found := _mean(windows["month"], windows["spread"], "no_spread"), Note):
        return found
    spread = pool_spreads(windows)
    wider = 0.0 if spread.basis is SpreadBasis.QUOTED else spread.ceiling - spread.value
    return replace(found, slack=(0.0, wider))


_share = partial(Measure, is_share=True, bounds=(0, 1))
MEASURES = {
    measure.name: measure
    for measure in (
        _share("flagged", lambda g, _: _flagged(g.results.windows, "too_few_blocks")),
        _share("twins_flagged", lambda g, _: _flagged(g.results.judged_twins(), "no_twins")),
        Measure("deficit", lambda g, _: _deficit(g.results.windows, "too_few_blocks")),
        Measure("twins_deficit", lambda g, _: _deficit(g.results.judged_twins(), "no_twins")),
        *(Measure(each.value, _response(each), efficient_at_0=True) for each in Signal),
        Measure("half_life", _half_life, bounds=(0, math.inf)),
        Measure("gross_gain", lambda g, _: gains(g.results.windows), efficient_at_0=True),
        Measure("net_gain", lambda g, fee: gains(g.results.windows, fee), efficient_at_0=True),
        Measure("spread", _spread, bounds=(0, math.inf)),
    )
}
