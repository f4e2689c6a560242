"""The world's daily indices by decade, beside their funds and a visitor's own prices.

Decades are judged whole. Joined years would each lose their own drift, which lowers an
autocorrelation by about 0.012: a third of what a usual country still has.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
import pandas as pd

from efficiency.analysis.hypotheses import OVERALL
from efficiency.analysis.intervals import Estimate, difference
from efficiency.analysis.months import Span, window_span
from efficiency.analysis.verdict import autocorrelations
from efficiency.core.messages import Note
from efficiency.core.period import Period
from efficiency.method.filters.pipeline import Prepared
from efficiency.method.verdict.predictability import judge, own_past, sample_of

FIRST_DAY, LAST_DAY = np.datetime64("1980-01-01"), np.datetime64("2023-04-19")
DECADES = ("1980s", "1990s", "2000s", "2010s", "2020s")
# The first decade that most countries have, and the last whole one.
THEN, NOW = "1990s", "2010s"
# Nearly three years. With fewer, an interval would span half of the map's colours.
FEWEST_DAYS = 700
ROLLED = Period("5y")


class Country(NamedTuple):
    """``ticker`` is its index, and ``fund`` may be empty. All of it is model-labelled."""

    code: str
    name: str
    ticker: str
    fund: str
    column: int
    row: int


_TABLE = pd.read_csv(Path(__file__).with_name("countries.csv"), keep_default_na=False)
COUNTRIES = {row["code"]: Country(**row) for row in _TABLE.to_dict("records")}


class Finding(NamedTuple):
    """The autocorrelation of one span, and whether the verdict flags it."""

    months: Span
    size: Estimate
    flagged: bool


# By the country's code.
Findings = dict[str, Finding]


@dataclass(frozen=True, eq=False)
class World:
    """The first three are by decade. ``matched`` has the indices over their funds' days alone."""

    indices: dict[str, Findings]
    funds: dict[str, Findings]
    matched: dict[str, Findings]
    rolled: dict[str, list[Finding]]

    @classmethod
    def of(cls, windows: pd.DataFrame, spans: pd.DataFrame) -> "World":
        """Gather a study's decades, and the spans beside it. A rolled one has no decade."""
        cells = windows.itertuples(), autocorrelations(windows), OVERALL.rejects(windows)
        stored = {
            (row.ticker, row.month): Finding((row.first_month, row.last_month), size, bool(flagged))
            for row, size, flagged in zip(*cells, strict=True)
        }
        by_decade: list[dict[str, Findings]] = [{d: {} for d in DECADES} for _ in range(3)]
        world = cls(by_decade[0], by_decade[1], by_decade[2], {})
        for code, decade, first, last, flagged, *size in spans.itertuples(index=False):
            found = Finding((first, last), Estimate(*size), flagged)
            if not decade:
                world.rolled.setdefault(code, []).append(found)
            elif fund := stored.get((COUNTRIES[code].fund, decade)):
                world.matched[decade][code], world.funds[decade][code] = found, fund
        codes = {country.ticker: code for code, country in COUNTRIES.items()}
        for (ticker, decade), found in stored.items():
            if ticker in codes:
                world.indices[decade][codes[ticker]] = found
        return world

    def changes(self) -> dict[str, Estimate]:
        """Each country's change from ``THEN`` to ``NOW``, if it has both."""
        then, now = self.indices[THEN], self.indices[NOW]
        return {code: difference(then[code].size, now[code].size) for code in then if code in now}


def average(sizes: Sequence[Estimate]) -> Estimate:
    """Countries share their shocks, so the error is the largest that any dependence could give."""
    value, error = fmean(each.value for each in sizes), fmean(each.error for each in sizes)
    return Estimate(value, error, min(each.df for each in sizes))


def judge_days(
    prepared: Prepared, first: np.datetime64, last: np.datetime64, fewest: int = 0
) -> Finding | None:
    """Judge the daily returns from one day to another, if they give the ``fewest`` steps."""
    days = prepared.grid.times.astype("datetime64[D]")
    inside = (first <= days) & (days <= last) & ~np.isnan(prepared.returns)
    own = own_past(sample_of(prepared.returns[inside]))
    if isinstance(own, Note) or own.steps < fewest or np.isnan(own.autocorrelation.value):
        return None
    value, error, blocks = own.autocorrelation
    months = str(days[inside][0])[:7], str(days[inside][-1])[:7]
    return Finding(months, Estimate(value, error, blocks - 1), bool(judge(own).rejected))


def days_of(decade: str) -> tuple[np.datetime64, np.datetime64]:
    """The first and the last day that the countries have of it."""
    first, after = map(np.datetime64, window_span(decade))
    return first, min(after - np.timedelta64(1, "D"), LAST_DAY)
