"""The distances between all chosen stocks, as a matrix."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from enum import StrEnum
from functools import cache
from itertools import combinations
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from efficiency.data.hours import MINUTES_PER_DAY
from efficiency.entropy.blocks import SHORTEST_BLOCK, block_length, count_blocks
from efficiency.entropy.pairs import ALPHABET, comovement, kl_distance, kl_noise
from efficiency.entropy.symbols import symbolize
from efficiency.errors import NotEnoughDataError, Problem, SettingsError
from efficiency.filters.pipeline import Filtered
from efficiency.runtime.arrays import Floats, Ints, Times, frozen
from efficiency.runtime.threads import Progress, map_in_order

if TYPE_CHECKING:
    import pandas as pd


class Measure(StrEnum):
    KL = "kl"
    COMOVEMENT = "comovement"


@dataclass(frozen=True, eq=False)
class Residuals:
    """All that the distances need of one stock. ``times`` are minutes on its wall clock."""

    ticker: str
    times: Ints
    values: Floats
    zone: str | None
    bar_minutes: int

    @classmethod
    def of(
        cls, filtered: Filtered, first: str | None = None, last: str | None = None
    ) -> "Residuals":
        ticker, grid = filtered.prepared.ticker, filtered.grid
        steps = grid.between(first, last)
        times = grid.times[steps].view(np.int64)
        return cls(ticker, times, filtered.residuals[steps], grid.hours.zone, grid.bar_minutes)


@dataclass(frozen=True, eq=False)
class Distances:
    """Square arrays in the order of ``tickers``, with 0 on the diagonal.

    ``k`` is each pair's block length, and ``noise`` what two unrelated series of noise of the
    same sizes would give. ``problems`` name the stocks that are left out.
    """

    measure: Measure
    tickers: tuple[str, ...]
    matrix: Floats = field(repr=False)
    k: Ints = field(repr=False)
    noise: Floats = field(repr=False)
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = field(default=(), repr=False)

    def table(self) -> "pd.DataFrame":
        """The matrix, with tickers as the index and the columns."""
        import pandas as pd

        tickers = list(self.tickers)
        return pd.DataFrame(self.matrix, index=pd.Index(tickers, name="ticker"), columns=tickers)


def distance_matrix(
    stocks: Sequence[Residuals],
    measure: Measure,
    per_pair_k: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    shared_pool: ThreadPoolExecutor | None = None,
) -> Distances:
    """``per_pair_k`` is the paper's rule for KL, which mostly measures sample size."""
    if len({stock.bar_minutes for stock in stocks}) > 1:
        raise SettingsError("These stocks have bars of different lengths. Choose one bar length.")
    pair = _kl_pairs(stocks, per_pair_k) if measure is Measure.KL else _comovement_pairs(stocks)
    pairs = list(combinations(range(len(stocks)), 2))
    found = np.zeros((3, len(stocks), len(stocks)))
    for done, values in enumerate(map_in_order(lambda both: pair(*both), pairs, jobs, shared_pool)):
        i, j = pairs[done]
        found[:, i, j] = found[:, j, i] = values
        if progress:
            progress(done + 1, len(pairs))

    kept, problems = list(range(len(stocks))), []
    while (unknown := np.isnan(found[0][np.ix_(kept, kept)]).sum(axis=1)).any():
        ticker = stocks[kept.pop(int(np.argmax(unknown)))].ticker
        problems.append(
            Problem(ticker, "It has too few usable minutes to compare with the others.")
        )
    if len(kept) < 2:
        raise NotEnoughDataError(
            "Distances need at least two stocks with enough prices"
            + (
                " in the same minutes. Do their months overlap?"
                if measure is Measure.COMOVEMENT
                else "."
            )
        )
    matrix, k, noise = (frozen(each[np.ix_(kept, kept)]) for each in found)
    tickers = tuple(stocks[index].ticker for index in kept)
    return Distances(measure, tickers, matrix, k.astype(np.int64), noise, tuple(problems))


_PairFunction = Callable[[int, int], tuple[float, int, float]]


def _kl_pairs(stocks: Sequence[Residuals], per_pair_k: bool) -> _PairFunction:
    symbols = [symbolize(stock.values, ALPHABET) for stock in stocks]
    longest = [block_length(each, ALPHABET) for each in symbols]
    common = min((k for k in longest if k >= SHORTEST_BLOCK), default=0)

    @cache
    def blocks(index: int, k: int) -> tuple[Ints, float]:
        counts = count_blocks(symbols[index], ALPHABET, k)
        return counts, kl_noise(int(counts.sum()), k)

    def pair(i: int, j: int) -> tuple[float, int, float]:
        k = min(longest[i], longest[j])
        if k < SHORTEST_BLOCK:
            return np.nan, 0, np.nan
        k = k if per_pair_k else common
        (first, first_noise), (second, second_noise) = blocks(i, k), blocks(j, k)
        return kl_distance(first, second), k, first_noise + second_noise

    return pair


def _comovement_pairs(stocks: Sequence[Residuals]) -> _PairFunction:
    @cache
    def universal(index: int) -> Ints:
        return _to_utc(stocks[index].times, stocks[index].zone or "UTC")

    def pair(i: int, j: int) -> tuple[float, int, float]:
        a, b = stocks[i], stocks[j]
        on_other_clocks = a.zone and b.zone and a.zone != b.zone
        times = (universal(i), universal(j)) if on_other_clocks else (a.times, b.times)
        return *comovement(times[0], a.values, times[1], b.values), 1.0

    return pair


def _to_utc(minutes: Ints, zone: str) -> Ints:
    """Clocks change at night, so noon's offset holds for a day's trading."""
    days, day_of_step = np.unique(minutes // MINUTES_PER_DAY, return_inverse=True)
    dates: Times = days.astype("datetime64[D]")
    noons = (datetime.combine(date, time(12), ZoneInfo(zone)) for date in dates.tolist())
    offsets = [(noon.utcoffset() or timedelta()) // timedelta(minutes=1) for noon in noons]
    return minutes - np.array(offsets, dtype=np.int64)[day_of_step]
