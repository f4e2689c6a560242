"""The distances between all chosen stocks, as a matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from efficiency.analysis.clusters.support import (
    DRAWS,
    FEWEST_DAYS,
    Support,
    branch_support,
    draw_days,
)
from efficiency.core.arrays import Bools, Floats, Ints, Minutes, frozen
from efficiency.core.errors import NotEnoughDataError, Problem, SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import ONE_DAY, ONE_MINUTE, SECONDS, Bar, Cadence, Settings
from efficiency.core.threads import Progress, map_in_batches
from efficiency.method.entropy.blocks import SHORTEST_BLOCK, block_length, count_blocks
from efficiency.method.entropy.pairs import (
    ALPHABET,
    comovement,
    day_effects,
    joint_moves,
    kl_distance,
    kl_noise,
    kl_slopes,
)
from efficiency.method.entropy.symbols import symbolize
from efficiency.method.filters.pipeline import Filtered
from efficiency.method.others.clock_shift import clock_notes
from efficiency.method.others.market_sum import SparseSum
from efficiency.prices.hours import MINUTES_PER_DAY

# Blocks of days overlap, so single days cannot be drawn on their own.
_DAYS_DRAWN_TOGETHER = 20


class Measure(StrEnum):
    KL = "kl"
    COMOVEMENT = "comovement"


@dataclass(frozen=True, eq=False)
class Residuals:
    """All that the distances need of one stock.

    ``times`` are minutes of UTC, and ``offsets`` lead from them to the stock's wall clock. When its
    clock is unknown, there are no offsets and ``times`` are the wall clock's.
    """

    ticker: str
    times: Minutes
    values: Floats
    offsets: NDArray[np.int16] | None
    bar: Bar
    simulated: bool = False
    digest: str = ""

    @classmethod
    def of(
        cls, filtered: Filtered, first: str | None = None, last: str | None = None
    ) -> "Residuals":
        ticker, grid = filtered.prepared.ticker, filtered.grid
        steps, instants = grid.between(first, last), grid.instants
        times, offsets = grid.times[steps].view(np.int64) // 60, None
        if instants is not None:
            in_utc = instants[steps] // 60
            times, offsets = in_utc, (times - in_utc).astype(np.int16)
        values, simulated = filtered.residuals[steps], filtered.prepared.simulated
        digest = filtered.prepared.digest
        return cls(ticker, times.astype(np.int32), values, offsets, grid.bar, simulated, digest)

    def part(self, steps: slice) -> "Residuals":
        """It shares this one's arrays."""
        offsets = None if self.offsets is None else self.offsets[steps]
        return replace(self, times=self.times[steps], values=self.values[steps], offsets=offsets)

    def times_beside(self, other: "Residuals") -> Minutes:
        """Instants when both clocks are known, and otherwise the wall clock."""
        if self.offsets is not None and other.offsets is None:
            return self.times + self.offsets
        return self.times


@dataclass(frozen=True, eq=False)
class Distances:
    """Square arrays in the order of ``tickers``, with 0 on the diagonal.

    ``k`` is each pair's block length, and ``noise`` what two unrelated series of noise of the
    same sizes would give. ``problems`` name the stocks that are left out. ``support`` has the
    branches of the stocks' tree, and is empty when there are too few days to tell.
    """

    measure: Measure
    tickers: tuple[str, ...]
    matrix: Floats = field(repr=False)
    k: Ints = field(repr=False)
    noise: Floats = field(repr=False)
    problems: tuple[Problem, ...] = ()
    notes: tuple[Note, ...] = field(default=(), repr=False)
    support: Support = field(default=(), repr=False)
    simulated: bool = field(default=False, repr=False)
    credit: str = field(default="", repr=False)
    settings: Settings = field(default_factory=Settings, repr=False)
    digests: tuple[str, ...] = field(default=(), repr=False)

    def table(self) -> pd.DataFrame:
        """The matrix, with tickers as the index and the columns."""
        tickers = list(self.tickers)
        return pd.DataFrame(self.matrix, index=pd.Index(tickers, name="ticker"), columns=tickers)


def require_minutes(cadence: Cadence) -> None:
    if cadence is SECONDS:
        raise SettingsError(
            "Distances need bars of whole minutes, or longer ones: two tickers seldom trade in the "
            "same second, so seconds would show how often they trade, and not how alike they move."
        )


def distance_matrix(
    stocks: Sequence[Residuals],
    measure: Measure,
    per_pair_k: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Distances:
    """``per_pair_k`` is the paper's rule for KL, which mostly measures sample size."""
    if len({stock.bar for stock in stocks}) > 1:
        raise SettingsError("These stocks have bars of different lengths. Choose one bar length.")
    cadence = (stocks[0].bar if stocks else ONE_MINUTE).cadence
    require_minutes(cadence)
    together = 1 if cadence.intraday else _DAYS_DRAWN_TOGETHER
    midnights = _midnights(stocks, together)
    weights = draw_days(len(midnights) - 1)
    by_kl = measure is Measure.KL
    pair = _kl_pairs(stocks, midnights, per_pair_k) if by_kl else _joint_pairs(stocks, midnights)
    # Stocks that plainly cannot stay are left out before any of their pairs is worked out.
    hopeless = np.zeros((len(stocks),) * 2, bool) if by_kl else _hardly_overlap(stocks)
    stay, early = _comparable(stocks, hopeless, measure, cadence.unit)
    pairs = list(combinations(stay, 2))
    found = np.zeros((4, len(stocks), len(stocks)))
    # A pair keeps its days' effects, or what each draw makes of them if that takes less room.
    by_day = weights.shape[1] <= DRAWS
    effects = np.zeros((len(pairs), min(weights.shape[1], DRAWS)))
    for done, each in enumerate(map_in_batches(lambda both: pair(*both), pairs, jobs)):
        i, j = pairs[done]
        found[:, i, j] = found[:, j, i] = each.distance, each.k, each.noise, each.days
        if each.effects is not None:
            effects[done] = each.effects if by_day else np.einsum("bd,d", weights, each.effects)
        if progress:
            progress(done + 1, len(pairs))

    unknown = np.isnan(found[0][np.ix_(stay, stay)])
    places, late = _comparable([stocks[index] for index in stay], unknown, measure, cadence.unit)
    kept, problems = [stay[place] for place in places], early + late
    matrix, k, noise, days = (frozen(each[np.ix_(kept, kept)]) for each in found)
    # A floor is an approximation, whose further digits would only fill a study.
    noise = frozen(noise.astype(np.float32).astype(np.float64))
    tickers = tuple(stocks[index].ticker for index in kept)
    by_clock = cadence.intraday and not by_kl
    notes = _clock_notes([stocks[index] for index in kept]) if by_clock else []
    support: Support = ()
    if len(kept) > 2:
        upper = np.triu_indices(len(kept), 1)
        if (fewest := int(days[upper].min())) >= FEWEST_DAYS:
            rows = np.isin(pairs, kept).all(axis=1)
            shifts = (np.einsum("pd,d", effects, draw) for draw in weights) if by_day else effects.T
            moved = (shift[rows] for shift in shifts)
            support = branch_support(tickers, matrix[upper], noise[upper], moved, fewest)
        else:
            thinnest = [tickers[side[days[upper].argmin()]] for side in upper]
            counts = {"needed": FEWEST_DAYS * together, "pair": thinnest, "days": fewest * together}
            notes.append(Note("too_few_days_for_support", counts))
    lengths, simulated = k.astype(np.int64), any(stock.simulated for stock in stocks)
    return Distances(
        measure, tickers, matrix, lengths, noise, problems, tuple(notes), support, simulated
    )


@dataclass(frozen=True)
class _Pair:
    """``effects`` are those of each day on the distance, and ``days`` counts those with data."""

    distance: float = np.nan
    k: int = 0
    noise: float = np.nan
    effects: Floats | None = None
    days: int = 0


_PairFunction = Callable[[int, int], _Pair]


def _midnights(stocks: Sequence[Residuals], together: int) -> Minutes:
    """Edges between groups of days on which any stock trades. The outer two lie far out."""
    days = np.empty(0, dtype=np.int64)
    for stock in stocks:
        own = stock.times // MINUTES_PER_DAY
        days = np.union1d(days, np.r_[own[:1], own[1:][own[1:] != own[:-1]]])
    # Of the times' own type, or each search among them would copy them all.
    ends = np.iinfo(np.int32)
    return np.r_[ends.min, days[together::together] * MINUTES_PER_DAY, ends.max].astype(np.int32)


def _kl_pairs(stocks: Sequence[Residuals], midnights: Minutes, per_pair_k: bool) -> _PairFunction:
    symbols = [symbolize(stock.values, ALPHABET) for stock in stocks]
    edges = [np.searchsorted(stock.times, midnights) for stock in stocks]
    longest = [block_length(each, ALPHABET) for each in symbols]
    common = min((k for k in longest if k >= SHORTEST_BLOCK), default=0)

    @cache
    def blocks(index: int, k: int) -> tuple[Ints, float]:
        counts = count_blocks(symbols[index], ALPHABET, k)
        return counts, kl_noise(int(counts.sum()), k)

    def pair(i: int, j: int) -> _Pair:
        k = min(longest[i], longest[j])
        if k < SHORTEST_BLOCK:
            return _Pair()
        k = k if per_pair_k else common
        (first, first_noise), (second, second_noise) = blocks(i, k), blocks(j, k)
        (of_first, first_days), (of_second, second_days) = (
            day_effects(symbols[index], k, slopes, edges[index])
            for index, slopes in zip((i, j), kl_slopes(first, second), strict=True)
        )
        noise, days = first_noise + second_noise, min(first_days, second_days)
        return _Pair(kl_distance(first, second), k, noise, of_first + of_second, days)

    return pair


def _joint_pairs(stocks: Sequence[Residuals], midnights: Minutes) -> _PairFunction:
    def pair(i: int, j: int) -> _Pair:
        a, b = stocks[i], stocks[j]
        times, symbols = joint_moves(a.times_beside(b), a.values, b.times_beside(a), b.values)
        entropy, k, slopes = comovement(symbols)
        if not k:
            return _Pair()
        edges = np.searchsorted(times, midnights)
        return _Pair(entropy, k, 1.0, *day_effects(symbols, k, slopes, edges))

    return pair


def _hardly_overlap(stocks: Sequence[Residuals]) -> Bools:
    """The pairs that share too few days for a single block length, counted generously."""
    own_days = []
    for stock in stocks:
        # Beside an unknown clock a stock's wall clock counts, and otherwise its instants.
        clocks = [stock.times] + ([] if stock.offsets is None else [stock.times + stock.offsets])
        own_days.append(np.unique(np.concatenate(clocks) // MINUTES_PER_DAY))
    days = np.unique(np.concatenate([[], *own_days]))
    present = np.zeros((len(stocks), days.size), np.float32)
    for row, own in zip(present, own_days, strict=True):
        row[np.searchsorted(days, own)] = 1
    a_day = ONE_DAY.seconds / min((stock.bar.seconds for stock in stocks), default=1)
    too_few = a_day * (present @ present.T) < ALPHABET ** (SHORTEST_BLOCK + 1)
    return np.asarray(too_few & ~np.eye(len(stocks), dtype=bool))


def _comparable(
    stocks: Sequence[Residuals], unknown: Bools, measure: Measure, unit: str
) -> tuple[list[int], tuple[Problem, ...]]:
    """Leave out the stock with the most unknown distances, until all are known."""
    kept, problems, never_together = list(range(len(stocks))), [], []
    counts = unknown.sum(axis=1)
    while counts[kept].any():
        index = kept.pop(int(np.argmax(counts[kept])))
        counts -= unknown[index]
        stock, other = stocks[index], stocks[kept[int(unknown[index, kept].argmax())]]
        reason = f"It has too few usable {unit}s to compare with the others."
        if measure is Measure.COMOVEMENT and _never_together(stock, other):
            one_unit = stock.bar == ONE_MINUTE or not stock.bar.cadence.intraday
            shared = unit if one_unit else "bar that starts in the same minute"
            reason = f"{stock.ticker} and {other.ticker} share no {shared}."
            never_together.append(reason)
        problems.append(Problem(stock.ticker, reason))
    if len(kept) < 2:
        need = "Distances need at least two stocks with enough prices"
        if measure is Measure.KL:
            raise NotEnoughDataError(f"{need}.")
        advice = "Do their months and their trading hours overlap?"
        raise NotEnoughDataError(
            " ".join([f"{need} in the same {unit}s.", *never_together[-1:], advice])
        )
    return kept, tuple(problems)


def _never_together(a: Residuals, b: Residuals) -> bool:
    both_trade = a.times.size > 0 and b.times.size > 0
    return both_trade and not np.isin(a.times_beside(b), b.times_beside(a)).any()


def _clock_notes(stocks: Sequence[Residuals]) -> list[Note]:
    unknown = [stock for stock in stocks if stock.offsets is None]

    def signs(stock: Residuals) -> tuple[Ints, NDArray[np.int8]]:
        times = stock.times_beside(unknown[0]) if unknown else stock.times
        return 60 * times.astype(np.int64), np.sign(np.nan_to_num(stock.values)).astype(np.int8)

    market = SparseSum()
    for stock in stocks:
        market = market.plus(*signs(stock))
    # Beside an unknown clock, the wall clocks of the known ones may rightly differ.
    notes = [
        note
        for stock in unknown or stocks
        for note in clock_notes(stock.ticker, *signs(stock), market)
    ]
    if 0 < len(unknown) < len(stocks):
        notes.append(Note("unknown_zones", {"tickers": [stock.ticker for stock in unknown]}))
    return notes
