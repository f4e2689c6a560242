"""The response to a move, pooled over stocks and windows: as a share, a curve, and over time."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from statistics import median

import numpy as np
import pandas as pd

from efficiency.analysis.forecast.half_life import Curve
from efficiency.analysis.forecast.response import (
    CLEAR_ERRORS,
    FEWEST_DAYS,
    FIRST_HORIZONS,
    Signal,
    folds_of,
    horizons_of,
)
from efficiency.analysis.hypotheses import LAG
from efficiency.analysis.intervals import Estimate, Ratio, difference, estimate_of, sums_by_label
from efficiency.analysis.months import Span
from efficiency.analysis.results import NO_PRICES
from efficiency.core.arrays import Floats
from efficiency.core.messages import Note
from efficiency.core.settings import ONE_MINUTE, Bar

# Runs of trades on one side give an efficient price a carry-on of up to this. Coarse ticks add up
# to half of the share of trades that repeat the price.
_FRICTION = 0.06
# Below this, a delay behind the market is not worth a time, however many bars make it clear.
_LEAST_DELAY = 0.01
# From this share on, what arrives one bar late is the answer, and no footnote.
_MUCH_IN_NEXT_BAR = 0.1
# Windows are pooled until the usual half of an interval is no wider than this.
_READABLE = 0.10
_FEWEST_STRETCHES, _MOST_STRETCHES = 4, 36
_FEWEST_IN_A_HALF = 6
_MONTHS_POOLED = (1, 3, 6, 12, 24, 60, 120)


@dataclass(frozen=True, eq=False)
class Responses:
    """``sums`` and ``next_bar`` have a row for each of the rising ``labels``, and in it one a fold.

    seen: for each label and horizon, the column of that name times what came at once.
    friction: the carry-on that an efficient price with these ticks can have.
    whole: what these are a part of. Its horizon and half-life hold for them, so that parts compare.
    fewest_bars, leaves_next_bar: the move is followed at least so long, and what comes one bar late
        never counts. They let groups compare.
    older: an earlier release measured it, for ten bars, and knew nothing of the wait for a change.
    """

    signal: Signal
    bar: Bar
    labels: tuple[str, ...]
    months: tuple[Span, ...]
    sums: Floats
    next_bar: Floats
    seen: Floats
    days: tuple[int, ...]
    friction: float
    lacking: Note | None = None
    whole: "Responses | None" = None
    fewest_bars: int = 0
    leaves_next_bar: bool = False
    older: bool = False

    @classmethod
    def of(
        cls, windows: pd.DataFrame, signal: Signal, whole: "Responses | None" = None
    ) -> "Responses":
        """Add up the stocks of each window."""
        own = windows[windows[f"{signal}_days"] > 0]
        lacking, bars = None, own["response_seconds"].unique().tolist()
        if not windows["response_seconds"].any():
            lacking = why_unmeasured(windows)
        elif signal is Signal.MARKET and own.empty:
            lacking = Note("no_other_stock")
        elif len(bars) > 1:
            lacking, own = Note("several_bar_lengths"), own[:0]
        bar = max(map(Bar, bars), default=ONE_MINUTE)
        folds, rows = folds_of(bar), np.array([*own[f"{signal}_sums"]])
        older = not all(map(len, own["seen"]))
        width = rows.shape[1] // folds if len(own) else 1 + len(FIRST_HORIZONS)
        next_bar, seen = np.zeros((len(own), 2 * folds)), np.ones((len(own), width - 1))
        if signal is Signal.MARKET and len(own) and not older:
            next_bar, seen = (np.array([*own[name]]) for name in ("next_bar_sums", "seen"))
        rows = rows.reshape(len(own), folds * width)
        weights = rows[:, ::width].sum(axis=1, keepdims=True).clip(0)
        labels, sums = sums_by_label(own["month"], np.c_[rows, next_bar, weights, weights * seen])
        sums = sums.reshape(len(labels), folds * (width + 2) + width)
        sums, next_bar, seen = np.split(sums, [folds * width, folds * (width + 2)], axis=1)
        spans = zip(windows["first_month"].tolist(), windows["last_month"].tolist(), strict=True)
        months = dict(zip(windows["month"].tolist(), spans, strict=True))
        repeats = float(np.nan_to_num(own["repeats"].mean()))
        return cls(
            signal,
            bar,
            labels,
            tuple(months[label] for label in labels),
            sums.reshape(len(labels), folds, width),
            next_bar.reshape(len(labels), folds, 2),
            seen,
            tuple(own.groupby("month")[f"{signal}_days"].max().tolist()),
            _FRICTION + repeats / 2 if bar.cadence.has_spread else 0.0,
            lacking,
            whole,
            older=older,
        )

    @property
    def span(self) -> Span:
        return self.months[0][0], self.months[-1][1]

    @cached_property
    def _curve(self) -> Curve:
        later = np.moveaxis(self.sums, -1, 0).copy()
        at_once, later[0] = later[0].copy(), 0
        return Curve(self.labels, (0, *horizons_of(self.bar))[: len(later)], at_once, later)

    @cached_property
    def why_not(self) -> Note | None:
        """Why nothing can be told, or None."""
        if self.lacking:
            return self.lacking
        if not self.labels:
            return Note("no_own_move")
        if sum(self.days) < FEWEST_DAYS and self.bar >= ONE_MINUTE:
            return Note("too_few_days", {"needed": FEWEST_DAYS, "days": sum(self.days)})
        whole = self.signal.whole(self.sums[..., 0], self.sums[..., len(FIRST_HORIZONS)])
        if whole.sum() <= CLEAR_ERRORS * math.sqrt(whole.size * whole.var(ddof=1)):
            return Note("no_common_move" if self.signal is Signal.MARKET else "no_own_move")
        return None

    @cached_property
    def _levelled_off(self) -> int | None:
        floor = max(_LEAST_DELAY, self.friction if self.signal is Signal.OWN else 0)
        return None if self.why_not or self.older else self._curve.levelled_off(floor)

    @property
    def bars(self) -> tuple[int, ...]:
        """The horizons from 0 to where a clear delay has levelled off, or else to ten bars."""
        if self.whole:
            return self.whole.bars
        every = self._curve.bars
        last = max(every[self._levelled_off or len(FIRST_HORIZONS)], self.fewest_bars)
        return tuple(each for each in every if each <= last)

    @cached_property
    def half_life(self) -> Ratio | Note:
        """The seconds in which half of the late part arrives, or why that cannot be told."""
        if self._levelled_off is None:
            return self.why_not or Note("not_in_study" if self.older else "no_clear_delay")
        return self._curve.half_life(self._levelled_off, self.bar.seconds)

    @cached_property
    def _unseen(self) -> float:
        """What the wait for a change of price took of a delay, as a multiple of what it left.

        It is the least that the half-life's interval allows, and nothing without a clear delay.
        """
        half_life, (weight, *seen) = (self.whole or self).half_life, self.seen.sum(axis=0)
        if isinstance(half_life, Note) or not weight:
            return 0.0
        bars = half_life.estimate().high / self.bar.seconds
        return float(weight / np.interp(math.log(bars), np.log(self._curve.bars[1:]), seen) - 1)

    @cached_property
    def one_bar_late(self) -> bool:
        """Whether much arrives in the next bar, and nothing clearly later. Then that counts."""
        if self.whole:
            return self.whole.one_bar_late
        if self.leaves_next_bar or not self.bar.cadence.intraday or self._levelled_off:
            return False
        later = Ratio(self.labels, self._curve.later[len(self.bars) - 1], self._curve.at_once)
        return self.in_next_bar().low > _MUCH_IN_NEXT_BAR and not later.estimate().low > 0

    def _hidden(self, place: int) -> Floats:
        """What passed for coming at once, and had followed by that horizon."""
        curve, (at_once, after) = self._curve, np.moveaxis(self.next_bar, -1, 0)
        if self.one_bar_late and place and at_once.sum() > 0:
            return after * curve.at_once.sum() / at_once.sum()
        return self._unseen * curve.later[min(place, len(self.bars) - 1)]

    def _split(self, place: int, put_back: bool) -> tuple[Floats, Floats]:
        """What came at once, and what had followed by that horizon."""
        at_once, later = self._curve.at_once, self._curve.later[place]
        if not put_back:
            return at_once, later
        return at_once - self._hidden(len(self.bars) - 1), later + self._hidden(place)

    def _with_hidden(self, sums: Callable[[bool], tuple[Floats, Floats]]) -> Ratio:
        """The hidden part is not sure, so the interval reaches to the ratio without it."""
        found, seen = (Ratio(self.labels, *sums(put_back)) for put_back in (True, False))
        more = found.value - seen.value
        return replace(found, slack=(max(more, 0), max(-more, 0)))

    def _later(self, place: int, whole: Callable[[Floats, Floats], Floats]) -> Ratio:
        def sums(put_back: bool) -> tuple[Floats, Floats]:
            at_once, later = self._split(place, put_back)
            return later, whole(at_once, later)

        return self._with_hidden(sums)

    def ratio(self) -> Ratio | Note:
        """Of the late share or the carry-on, or why there is none."""
        return self.why_not or self._later(len(self.bars) - 1, self.signal.whole)

    def share(self) -> Estimate:
        return estimate_of(self.ratio())

    def late_share(self, place: int | None = None) -> Estimate:
        """Of all that has come by a horizon, the part that was late, for either signal."""
        if self.why_not:
            return Estimate(reason=self.why_not)
        return self._later(len(self.bars) - 1 if place is None else place, np.add).estimate()

    def by_horizon(self) -> dict[int, Estimate]:
        """The late share after each horizon's seconds, beyond the last of ``bars`` too."""
        later = enumerate(self._curve.bars[1:], 1)
        return {bars * self.bar.seconds: self.late_share(place) for place, bars in later}

    def curve(self) -> list[Estimate]:
        """After each of ``bars``, how much of the move has arrived, if that can be told."""

        def sums(place: int, put_back: bool) -> tuple[Floats, Floats]:
            now, last = (np.add(*self._split(each, put_back)) for each in (place, places[-1]))
            return now, last

        places = range(0 if self.why_not else len(self.bars))
        return [self._with_hidden(partial(sums, place)).estimate() for place in places]

    def in_next_bar(self) -> Estimate:
        """The share of a market move that arrives one bar late.

        A bar whose last trade came early looks the same, so at most this much of it is a delay.
        """
        at_once, after = np.moveaxis(self.next_bar, -1, 0)
        if self.why_not or not at_once.sum() > 0:
            return Estimate(reason=self.why_not)
        curve, end = self._curve, len(self.bars) - 1
        whole = curve.at_once.sum() + curve.later[end].sum()
        share = Ratio(self.labels, after * curve.at_once.sum() / whole, at_once).estimate()
        return replace(share, value=share.value - self._unseen * curve.later[end].sum() / whole)

    def pooled(self, months: int) -> list["Responses"]:
        """In stretches of the calendar of so many months."""
        places = defaultdict(list)
        for place, (first, _) in enumerate(self.months):
            places[(12 * int(first[:4]) + int(first[5:]) - 1) // months].append(place)
        return [self._part(slice(own[0], own[-1] + 1)) for own in places.values()]

    def unlike_halves(self) -> list[tuple[Span, Estimate]]:
        """The earlier and the later windows' shares, if one figure for both would mislead."""
        middle = len(self.labels) // 2
        if middle < _FEWEST_IN_A_HALF:
            return []
        parts = self._part(slice(middle)), self._part(slice(middle, None))
        halves = [(part.span, part.late_share()) for part in parts]
        apart = difference(*(size for _, size in halves))
        return halves if apart.p_value < 0.01 and abs(apart.value) >= _READABLE else []

    def _part(self, rows: slice) -> "Responses":
        names = "labels", "months", "sums", "next_bar", "seen", "days"
        parts = {name: getattr(self, name)[rows] for name in names}
        return replace(self, whole=self.whole or self, **parts)


def why_unmeasured(windows: pd.DataFrame) -> Note:
    """Why none of these windows has a response or a trade."""
    if windows.empty:
        return NO_PRICES
    if all(note and note.code == "index" for note in windows[LAG.note_column]):
        return Note("of_an_index")
    return Note("not_in_study" if windows["in_market"].any() else "not_in_market")


def over_time(periods: Sequence[Responses]) -> list[list[tuple[Span, Estimate]]]:
    """Each period's share in stretches of one length, the shortest whose intervals can be read."""
    found: list[list[tuple[Span, Estimate]]] = []
    for length in _MONTHS_POOLED:
        parts = [period.pooled(length) for period in periods]
        if found and sum(map(len, parts)) < _FEWEST_STRETCHES:
            break
        found = [[(part.span, part.late_share()) for part in own] for own in parts]
        reaches = [
            np.nan_to_num(size.margin_of_error, nan=math.inf) for own in found for _, size in own
        ]
        if median(reaches) <= _READABLE and len(reaches) <= _MOST_STRETCHES:
            break
    return found


def market_or_own_response(windows: pd.DataFrame) -> Responses:
    """The response to the market's move where that can be told, and else to the stocks' own."""
    market = Responses.of(windows, Signal.MARKET)
    return Responses.of(windows, Signal.OWN) if market.why_not else market
