"""Groups side by side: each one's sizes, the difference of two, and what else differs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise

import pandas as pd

from efficiency.analysis.compare.measures import GAINS, MEASURES, Group, Measure, followed_alike
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.intervals import (
    Estimate,
    Ratio,
    allow_for_learning,
    allow_for_spells,
    difference,
    paired_difference,
)
from efficiency.core.errors import Problem
from efficiency.core.messages import Note
from efficiency.core.settings import in_words

BEFORE, AFTER, DIFFERENCE = "before", "after", "difference"
LEVEL = 0.05
# Ticks and numbers of moves are said to differ from this factor on.
_NOTABLE = 1.2
# In basis points, a tenth of a usual day's move. Up to it, a tick hardly touches any size.
_FINE_DAILY_TICK = 10
# A mean deficit this many times the median is that of a few thin windows.
_SKEWED = 1.5


@dataclass(frozen=True)
class Compared:
    """One measure. ``halves`` are the sizes in the later period's, which tell step from spike.

    ``tries`` counts the dates that were tested, of which this is one.
    """

    sizes: tuple[Estimate, ...]
    difference: Estimate | None = None
    halves: tuple[Estimate, ...] = ()
    tries: int = 1

    @property
    def p_value(self) -> float:
        """That of the difference, by Bonferroni's rule."""
        return min(self.tries * self.difference.p_value, 1) if self.difference else math.nan

    @property
    def differs(self) -> bool:
        return self.p_value < LEVEL


@dataclass(frozen=True)
class Comparison:
    """With ``at``, the groups are periods, of which the first two meet on that day.

    Where there are more than two, ``changes`` compares each with the next.
    """

    groups: tuple[Group, ...]
    measures: Mapping[str, Compared] = field(repr=False)
    at: date | None = None
    fee: float = 0.0
    problems: tuple[Problem, ...] = ()
    remarks: tuple[Note, ...] = field(default=(), repr=False)
    changes: tuple["Comparison", ...] = field(default=(), repr=False)

    @property
    def dates(self) -> list[date]:
        """The days on which its periods meet."""
        return [each.at for each in self.changes or [self] if each.at]

    @property
    def pairs(self) -> dict[str, "Comparison"]:
        """What has a difference, by its name: two groups, or each two neighbouring periods."""
        return {f"change at {each.at}": each for each in self.changes} or {DIFFERENCE: self}

    def differences(self, measure: str) -> list[tuple[str, Estimate, float]]:
        """Each one's name, size and p-value."""
        found = ((name, each.measures[measure]) for name, each in self.pairs.items())
        return [(name, own.difference, own.p_value) for name, own in found if own.difference]


def compare_groups(
    groups: Sequence[Group], fee: float = 0.0, at: date | None = None, one_trader: bool = False
) -> Comparison:
    """``one_trader`` says that the trader went on learning from the first period to the second."""
    groups = followed_alike(groups)
    measures = {name: _compared(each, groups, fee, at) for name, each in MEASURES.items()}
    for name in GAINS if one_trader else ():
        sizes = measures[name].sizes
        if all(size.known for size in sizes):
            measures[name] = Compared(sizes, Estimate(reason=Note("one_trader")))
    remarks = tuple(_unequal(groups, at))
    if len({any(each.older for each in group.responses.values()) for group in groups}) > 1:
        measures |= {each.value: Compared(measures[each].sizes) for each in Signal}
        remarks += (Note("followed_unlike"),)
    return Comparison(tuple(groups), measures, at, fee, remarks=remarks)


def compare_neighbours(
    periods: Sequence[Group], fee: float, dates: Sequence[date], one_trader: bool
) -> Comparison:
    """Compare each period with the next, at the date between them."""
    if len(dates) == 1:
        return compare_groups(periods, fee, dates[0], one_trader)
    periods = followed_alike(periods)
    pairs = zip(pairwise(periods), dates, strict=True)
    changes = [compare_groups(pair, fee, at, one_trader) for pair, at in pairs]

    def among_all(change: Comparison) -> Comparison:
        measures = {n: replace(each, tries=len(dates)) for n, each in change.measures.items()}
        return replace(change, measures=measures)

    return replace(compare_groups(periods, fee, dates[0]), changes=tuple(map(among_all, changes)))


def _compared(measure: Measure, groups: Sequence[Group], fee: float, at: date | None) -> Compared:
    found = [measure.ratio(group, fee) for group in groups]
    sizes = tuple(map(measure.estimate, found))
    if len(groups) != 2:
        return Compared(sizes)
    (first, second), apart = found, difference(*sizes)
    if isinstance(first, Ratio) and isinstance(second, Ratio):
        if at:
            apart = allow_for_learning(apart, first, second) if measure.name in GAINS else apart
            return Compared(sizes, allow_for_spells(apart, first, second), second.halves())
        if first.labels == second.labels and not measure.is_share:
            apart = paired_difference(first, second)
    return Compared(sizes, apart)


def _unequal(groups: Sequence[Group], at: date | None) -> Iterator[Note]:
    """What differs besides efficiency, and can move a size."""
    names = [group.name for group in groups]

    def each(code: str, values: Sequence[object]) -> Note:
        return Note(code, {"groups": names, "values": list(values)})

    results = [group.results for group in groups]
    if not at and len(set(spans := [own.months for own in results])) > 1:
        yield each("months_differ", spans)
    tickers = [set(own.tickers) for own in results]
    if at and (some := sorted(set.union(*tickers) - set.intersection(*tickers))):
        yield Note("stocks_differ", {"some": some})
    elif len(set(map(len, tickers))) > 1:
        yield each("stock_counts_differ", [*map(len, tickers)])
    for name in (name for name in vars(results[0].settings) if name != "bars"):
        if len({getattr(own.settings, name) for own in results}) > 1:
            yield each("settings_differ", [in_words(own.settings, name) for own in results])

    judged = [own.windows.dropna(subset="rate") for own in results]
    if all(map(len, judged)):
        ticks, moves = (
            [float(own[name].median()) for own in judged] for name in ("tick", "blocks4")
        )
        matter = results[0].settings.cadence.intraday or max(ticks) > _FINE_DAILY_TICK
        if matter and max(ticks) > _NOTABLE * min(ticks):
            yield each("ticks_differ", ticks)
        if max(moves) > _NOTABLE * min(moves):
            yield each("moves_differ", moves)
    for group, own in zip(groups, judged, strict=True):
        if own["deficit"].mean() > _SKEWED * (middle := float(own["deficit"].median())) > 0:
            yield Note("skewed_deficit", {"group": group.name, "median": middle})


def comparison_table(found: Comparison, in_words: Callable[[Note], str]) -> pd.DataFrame:
    """A row for each measure and group. Its columns are a public interface."""
    rows = []
    for name, compared in found.measures.items():
        tested = MEASURES[name].efficient_at_0
        cells = [
            (group.name, size, size.p_value if tested else math.nan)
            for group, size in zip(found.groups, compared.sizes, strict=True)
        ]
        cells += found.differences(name)
        rows += [
            (name, group, s.value, s.low, s.high, p, s.reason and in_words(s.reason))
            for group, s, p in cells
        ]
    columns = ["measure", "group", "value", "low", "high", "p", "reason"]
    return pd.DataFrame(rows, columns=columns).astype({"reason": "str"})
