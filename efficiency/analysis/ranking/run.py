"""A ranking of the tickers of any results, with how well it lasted and what goes with it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.columns import LIQUIDITY_COLUMNS
from efficiency.analysis.hypotheses import OVERALL
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.ranking.order import clearly_above, rank_intervals, tiers
from efficiency.analysis.ranking.sizes import (
    AUTOCORRELATION,
    LATE_SHARE,
    SIZES,
    Sums,
    side_by_side,
    whole_spans,
)
from efficiency.analysis.results import NO_PRICES, Results
from efficiency.analysis.tables import Explain
from efficiency.core.errors import SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import Cadence

HALVES = "first_half"
TRAITS = ("tick", "spread", *LIQUIDITY_COLUMNS)
FEWEST_TO_CORRELATE = 5
_TOO_FEW = Note("too_few_to_correlate", {"needed": FEWEST_TO_CORRELATE})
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
    return [name for name in SIZES if cadence.intraday or name != LATE_SHARE]


def check_size(by: str | None) -> str | None:
    if by not in (None, *SIZES):
        raise SettingsError(f"Tickers are ranked by one of {', '.join(SIZES)}, not by {by!r:.40}.")
    return by


def rank_tickers(results: Results, by: str | None, told: Told) -> Ranking:
    offered, stand_in = sizes_offered(results.settings.cadence), None
    if by not in (None, *offered):
        raise SettingsError(
            "Daily closes do not say at what hour they were struck, so no ticker is held against "
            f"another's moves. Rank them by {' or '.join(offered)}."
        )
    ranked, blanks = _measure(results, name := by or offered[0], told)
    if not by and len(ranked) < 2 and blanks and name != AUTOCORRELATION:
        stand_in, name = next(iter(blanks.values())).reason, AUTOCORRELATION
        ranked, blanks = _measure(results, name, told)

    cells, tickers = side_by_side([*ranked.values()]), pd.Index([*ranked], dtype="str")
    sizes = {ticker: own.size for ticker, own in ranked.items()}
    above = clearly_above(cells, [*sizes.values()])
    low, high = rank_intervals(above)
    ranks = {"rank": range(1, len(ranked) + 1), "rank_low": low, "rank_high": high}
    places = pd.DataFrame(ranks | {"tier": tiers(above)}, tickers, dtype="Int64")

    values = pd.Series([size.value for size in sizes.values()], tickers, float)
    usual = results.windows.reindex(columns=TRAITS).groupby(results.windows["ticker"]).median()
    sums = (half.sum(axis=(2, 3)) for half in np.array_split(cells[:2], 2, axis=2))
    first, second = (pd.Series(part / np.where(of > 0, of, np.nan), tickers) for part, of in sums)
    relations = {HALVES: relation(first, second, "no_halves")}
    relations |= {trait: relation(usual[trait], values) for trait in TRAITS}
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


def relation(x: pd.Series, y: pd.Series, lacking: str = "not_in_source") -> Relation:
    """Spearman's correlation, with Bonett and Wright's (2000) interval."""
    points = pd.DataFrame({"x": x, "y": y}, y.index).dropna()
    if (count := len(points)) < FEWEST_TO_CORRELATE or points.nunique().min() < 2:
        return Relation(points, Estimate(reason=_TOO_FEW if count else Note(lacking)))
    value = float(points.corr("spearman").iloc[0, 1])
    # A perfect order would get no interval, so it counts as one with two neighbours swapped.
    most = 1 - 12 / (count**3 - count)
    middle = math.atanh(min(max(value, -most), most))
    reach = 1.96 * math.sqrt((1 + value**2 / 2) / (count - 3))
    low, high = min(math.tanh(middle - reach), value), max(math.tanh(middle + reach), value)
    return Relation(points, Estimate.between(low, value, high))


def rank_table(found: Ranking, explain: Explain) -> pd.DataFrame:
    """A row per ticker. ``verdict`` is on its whole span, and ``reason`` is for a missing rank."""
    table = figures("ticker", found.sizes, explain).join(found.places, on="ticker")
    table = table.join(whole_spans(found.results)[OVERALL.column], on="ticker")
    return table[[*table.columns.drop("reason"), "reason"]]


def figures(key: str, sizes: Mapping[str, Estimate], explain: Explain) -> pd.DataFrame:
    ends = {end: [getattr(s, end) for s in sizes.values()] for end in ("value", "low", "high")}
    reasons = [size.reason and explain(size.reason) for size in sizes.values()]
    return pd.DataFrame({key: [*sizes], **ends, "reason": pd.array(reasons, "str")})
