"""Groups side by side: each one's sizes, the difference of two, and what else differs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from statistics import fmean, median

import pandas as pd

from efficiency.analysis.intervals import (
    FEWEST_DATES,
    Ratio,
    Size,
    difference,
    paired_difference,
    rank_among_dates,
)
from efficiency.analysis.measures import MEASURES, Group, Measure
from efficiency.errors import Problem
from efficiency.forecasting.spread import SpreadBasis
from efficiency.messages import Note, Remark
from efficiency.settings import in_words

BEFORE, AFTER, DIFFERENCE = "before", "after", "difference"
LEVEL = 0.05
_USUAL = 0.1
# Ticks and numbers of moves are said to differ from this factor on.
_NOTABLE = 1.2
# A mean deficit this many times the median is that of a few thin windows.
_SKEWED = 1.5


@dataclass(frozen=True)
class Compared:
    """One measure. Two periods of enough windows also have a ``rank`` among the history's dates.

    ``halves`` are the values in the later period's halves, which tell a step from a spike.
    """

    sizes: tuple[Size, ...]
    difference: Size | None = None
    rank: tuple[int, int] | None = None
    halves: tuple[float, ...] = ()

    @property
    def differs(self) -> bool:
        return self.difference is not None and self.difference.p_value < LEVEL

    @property
    def is_usual(self) -> bool:
        """Whether other dates of the history often show as large a change."""
        return self.rank is not None and self.rank[0] - 1 > _USUAL * self.rank[1]


@dataclass(frozen=True)
class Comparison:
    """With ``at``, the groups are the periods before that day and from it on."""

    groups: tuple[Group, ...]
    measures: Mapping[str, Compared] = field(repr=False)
    at: date | None = None
    fee: float = 0.0
    problems: tuple[Problem, ...] = ()
    remarks: tuple[Remark, ...] = field(default=(), repr=False)


def compare_groups(groups: Sequence[Group], fee: float = 0.0, at: date | None = None) -> Comparison:
    measures = {name: _compared(each, groups, fee, at) for name, each in MEASURES.items()}
    return Comparison(tuple(groups), measures, at, fee, remarks=tuple(_unequal(groups, at)))


def _compared(measure: Measure, groups: Sequence[Group], fee: float, at: date | None) -> Compared:
    found = [measure.ratio(group, fee) for group in groups]
    sizes = tuple(map(measure.size, found))
    if len(groups) != 2:
        return Compared(sizes)
    (first, second), apart = found, difference(*sizes)
    if isinstance(first, Ratio) and isinstance(second, Ratio):
        if at and (ranked := rank_among_dates(first, second))[1] >= FEWEST_DATES:
            return Compared(sizes, apart, ranked, second.halves())
        if not at and first.labels == second.labels and not measure.is_share:
            apart = paired_difference(first, second)
    return Compared(sizes, apart)


def _unequal(groups: Sequence[Group], at: date | None) -> Iterator[Note]:
    """What differs besides efficiency, and can move a size."""
    names = [group.name for group in groups]

    def each(code: str, values: Sequence[object]) -> Note:
        return Note(code, {"groups": names, "values": list(values)})

    if not at and len(spans := [g.months for g in groups]) > spans.count(spans[0]):
        yield each("months_differ", spans)
    tickers = [{stock.ticker for stock in group.stocks} for group in groups]
    if at and (some := sorted(tickers[0] ^ tickers[1])):
        yield Note("stocks_differ", {"some": some})
    elif len(set(map(len, tickers))) > 1:
        yield each("stock_counts_differ", [*map(len, tickers)])
    for name in (name for name in vars(groups[0].settings) if name != "bar_minutes"):
        if len({getattr(group.settings, name) for group in groups}) > 1:
            yield each("settings_differ", [in_words(group.settings, name) for group in groups])
    judged = [[window for window in group.windows if window.tests] for group in groups]
    if all(judged):
        ticks = [median(window.tick for window in own) for own in judged]
        moves = [median(window.tests[-1].blocks for window in own) for own in judged]
        for code, values in (("ticks_differ", ticks), ("moves_differ", moves)):
            if max(values) > _NOTABLE * min(values):
                yield each(code, values)
    for group, own in zip(groups, judged, strict=True):
        yield from _cautions(group, [w.deficit for w in own if not math.isnan(w.deficit)])


def _cautions(group: Group, deficits: Sequence[float]) -> Iterator[Note]:
    if deficits and fmean(deficits) > _SKEWED * (middle := median(deficits)) > 0:
        yield Note("skewed_deficit", {"group": group.name, "median": middle})
    windows = [window for stock in group.forecasts for window in stock.windows]
    bases = [window.spread.basis for window in windows if window.spread.basis]
    # Without trades, as in the first studies, the bars that were loaded are not known.
    minutes = max((w.trades.spread_minutes for w in windows if w.trades), default=group.bar_minutes)
    if bases and 2 * bases.count(SpreadBasis.FLOOR) >= len(bases):
        yield Note("spread_is_floor", {"group": group.name})
    elif SpreadBasis.ESTIMATED in bases and minutes > 1:
        yield Note("spread_of_long_bars")


def comparison_table(found: Comparison, in_words: Callable[[Note], str]) -> pd.DataFrame:
    """A row for each measure and group. Its columns are a public interface."""
    rows = []
    for name, compared in found.measures.items():
        tested = MEASURES[name].efficient_at_0
        cells = [
            (group.name, size, size.p_value if tested else math.nan, math.nan)
            for group, size in zip(found.groups, compared.sizes, strict=True)
        ]
        if apart := compared.difference:
            rank = compared.rank[0] / compared.rank[1] if compared.rank else math.nan
            cells.append((DIFFERENCE, apart, apart.p_value, rank))
        rows += [
            (name, group, s.value, s.low, s.high, p, rank, s.reason and in_words(s.reason))
            for group, s, p, rank in cells
        ]
    columns = ["measure", "group", "value", "low", "high", "p", "p_other_dates", "reason"]
    return pd.DataFrame(rows, columns=columns).astype({"reason": "str"})
