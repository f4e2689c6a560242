"""A market in a few figures, by which all markets stand on one chart."""

from dataclasses import dataclass
from statistics import median

from efficiency.analysis.compare.measures import MEASURES, Group
from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.months import Span
from efficiency.core.settings import Bar

OF_THE_PAPER = ("deficit", "twins_deficit", "flagged", "twins_flagged")


@dataclass(frozen=True)
class Profile:
    """``course`` has the late share by year, or the carry-on where that cannot be told.

    key: the study's name, and empty for a visitor's own prices.
    paper: the sizes ``OF_THE_PAPER``, by name.
    blocks: how many a usual window has.
    """

    key: str
    name: str
    credit: str
    simulated: bool
    bar_minutes: int
    signal: Signal
    course: tuple[tuple[Span, Estimate], ...]
    paper: dict[str, Estimate]
    blocks: float


def months_a_point(bar_minutes: int) -> int:
    """A year of days has an error of 30 points or more."""
    return 12 if Bar.of_minutes(bar_minutes).cadence.intraday else 120


def profile_of(group: Group, key: str = "") -> Profile:
    results, months = group.results, months_a_point(group.bar.minutes)
    response = market_or_own_response(results.windows)
    parts = [((p.months[0][0], p.months[-1][1]), p.share()) for p in response.pooled(months)]
    blocks = results.windows.dropna(subset="rate")["blocks4"].tolist()
    return Profile(
        key,
        group.name,
        results.credit,
        results.simulated,
        group.bar.minutes,
        response.signal,
        tuple((span, size) for span, size in parts if size.error >= 0),
        {name: MEASURES[name].estimate(MEASURES[name].ratio(results, 0)) for name in OF_THE_PAPER},
        float(median(blocks or [0])),
    )
