"""A ranking of the tickers of any results, with how well it lasted and what goes with it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.columns import LIQUIDITY_COLUMNS
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.hypotheses import OVERALL
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.ranking.order import clearly_above, rank_intervals, tiers
from efficiency.analysis.ranking.sizes import (
    AUTOCORRELATION,
    SIZES,
    Sums,
    side_by_side,
    whole_spans,
)
from efficiency.analysis.results import NO_PRICES, Results
from efficiency.analysis.tables import Explain
from efficiency.core.arrays import Floats
from efficiency.core.errors import SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import Cadence

HALVES = "first_half"
TRAITS = ("tick", "spread", *LIQUIDITY_COLUMNS)
FEWEST_TO_CORRELATE = 6
# Takes a size's name and an estimate, and gives a blank for one whose interval says nothing.
Told = Callable[[str, Estimate], Estimate]


class Relation(NamedTuple):
    """``points`` has ``x`` and ``y`` by ticker, and ``correlation`` is that of their ranks."""

    points: pd.DataFrame
    correlation: Estimate


@dataclass(frozen=True, eq=False, repr=False)
class Ranking:
    """``sizes`` has every ticker, the least efficient first, and ``places`` those with a rank.

    relations: the second half's sizes to the first's, and the sizes to each of ``TRAITS``.
    stand_in: why ``by`` is not the usual size, where none was asked for.
    """

    results: Results
    by: str
    sizes: dict[str, Estimate]
    places: pd.DataFrame
    relations: dict[str, Relation]
    stand_in: Note | None = None


def sizes_offered(cadence: Cadence) -> list[str]:
    """The usual one comes first. Daily closes, struck at any hour, have no late share."""
    return [name for name in SIZES if cadence.intraday or name != Signal.MARKET]


def check_size(by: str | None) -> str | None:
    if by not in (None, *SIZES):
        raise SettingsError(f"Tickers are ranked by one of {', '.join(SIZES)}, not by {by!r}.")
    return by


def rank_tickers(results: Results, by: str | None, told: Told) -> Ranking:
    offered, stand_in = sizes_offered(results.settings.cadence), None
    if by not in (None, *offered):
        raise SettingsError(
            "Daily closes do not say at what hour they were struck, so no ticker is held against "
            f"another's moves. Rank them by one of {', '.join(offered)}."
        )
    ranked, blanks = _measure(results, name := by or offered[0], told)
    if not (ranked or by) and (other := _measure(results, AUTOCORRELATION, told))[0]:
        stand_in = next(iter(blanks.values())).reason
        name, (ranked, blanks) = AUTOCORRELATION, other

    cells, tickers = side_by_side([*ranked.values()]), pd.Index([*ranked], dtype="str")
    above = clearly_above(cells)
    low, high = rank_intervals(above)
    ranks = {"rank": range(1, len(ranked) + 1), "rank_low": low, "rank_high": high}
    places = pd.DataFrame(ranks | {"tier": tiers(above)}, tickers, dtype="Int64")

    sizes = {ticker: own.size for ticker, own in ranked.items()}
    values = pd.Series([size.value for size in sizes.values()], tickers, float)
    usual = results.windows.groupby("ticker")[[*TRAITS]].median()
    halves = (pd.Series(_value(half), tickers) for half in np.array_split(cells, 2, axis=2))
    relations = {HALVES: _relation(*halves)} | {t: _relation(usual[t], values) for t in TRAITS}
    return Ranking(results, name, sizes | blanks, places, relations, stand_in)


def _measure(results: Results, by: str, told: Told) -> tuple[dict[str, Sums], dict[str, Estimate]]:
    """The tickers that can be ranked, the highest first, and why each of the others cannot."""
    found, ranked, blanks = dict(SIZES[by](results)), {}, {}
    for ticker in results.tickers:
        own = found.get(ticker, NO_PRICES)
        if isinstance(own, Note):
            blanks[ticker] = Estimate(reason=own)
        elif (size := told(by, own.size)).known:
            ranked[ticker] = own._replace(size=size)
        else:
            blanks[ticker] = size
    return dict(sorted(ranked.items(), key=lambda each: -each[1].size.value)), blanks


def _value(cells: Floats) -> Floats:
    numerator, denominator = cells[:2].sum(axis=2)
    return numerator / np.where(denominator > 0, denominator, np.nan)


def _relation(x: pd.Series, y: pd.Series) -> Relation:
    """Spearman's correlation, with Bonett and Wright's (2000) interval."""
    points = pd.DataFrame({"x": x, "y": y}, y.index).dropna()
    if (count := len(points)) < FEWEST_TO_CORRELATE:
        why = Note("too_few_to_correlate", {"needed": FEWEST_TO_CORRELATE, "tickers": count})
        return Relation(points, Estimate(reason=why))
    if points.nunique().min() < 2:
        return Relation(points, Estimate(reason=Note("alike_in_all")))
    value = float(points.corr("spearman").iloc[0, 1])
    # A perfect order would get no interval, so it counts as one with two neighbours swapped.
    most = 1 - 12 / (count**3 - count)
    middle = math.atanh(min(max(value, -most), most))
    reach = 1.96 * math.sqrt((1 + value**2 / 2) / (count - 3))
    slack = max(value - math.tanh(middle - reach), 0), max(math.tanh(middle + reach) - value, 0)
    return Relation(points, Estimate(value, 0.0, math.inf, slack=slack))


def rank_table(found: Ranking, explain: Explain) -> pd.DataFrame:
    """A row per ticker. ``verdict`` is on its whole span, and ``reason`` is for a missing rank."""
    table = _figures("ticker", found.sizes, explain).join(found.places, on="ticker")
    table = table.join(whole_spans(found.results)[OVERALL.column], on="ticker")
    return table[[*table.columns.drop("reason"), "reason"]]


def relation_table(found: Ranking, explain: Explain) -> pd.DataFrame:
    """A row for each rank correlation, with the number of tickers behind it."""
    table = _figures("with", {n: each.correlation for n, each in found.relations.items()}, explain)
    return table.assign(tickers=[len(each.points) for each in found.relations.values()])


def _figures(key: str, sizes: dict[str, Estimate], explain: Explain) -> pd.DataFrame:
    figures = {end: [getattr(s, end) for s in sizes.values()] for end in ("value", "low", "high")}
    reasons = [size.reason and explain(size.reason) for size in sizes.values()]
    return pd.DataFrame({key: [*sizes], **figures, "reason": pd.array(reasons, "str")})
