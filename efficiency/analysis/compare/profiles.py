"""A market in a few figures, by which all markets stand on one chart."""

from dataclasses import dataclass
from statistics import median

from efficiency.analysis.compare.measures import MEASURES, Group
from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.intervals import Estimate, estimate_of
from efficiency.analysis.months import Span
from efficiency.analysis.results import Results
from efficiency.core.settings import Bar

OF_THE_PAPER = ("deficit", "twins_deficit", "flagged", "twins_flagged")


@dataclass(frozen=True)
class Delay:
    """How a market, or a period of one, catches up. ``arrived`` is by the seconds since."""

    name: str
    months: Span
    bar: Bar
    signal: Signal
    late_share: Estimate
    half_life: Estimate
    arrived: dict[int, Estimate]


@dataclass(frozen=True)
class Profile:
    """``key`` is the study's name, and empty for a visitor's own prices.

    paper: the sizes ``OF_THE_PAPER``, by name.
    blocks: how many a usual window has.
    """

    key: str
    name: str
    credit: str
    simulated: bool
    bar: Bar
    delays: tuple[Delay, ...]
    paper: dict[str, Estimate]
    blocks: float


def delay_of(name: str, results: Results) -> Delay:
    found = market_or_own_response(results.windows)
    curve = zip(found.bars, found.curve(), strict=False)
    arrived = {bars * found.bar.seconds: size for bars, size in curve if bars}
    sizes = found.late_share(), estimate_of(found.half_life)
    return Delay(name, results.months, found.bar, found.signal, *sizes, arrived)


def profile_of(group: Group, delays: tuple[Delay, ...]) -> Profile:
    results = group.results
    blocks = results.windows.dropna(subset="rate")["blocks4"].tolist()
    paper = {name: MEASURES[name].estimate(MEASURES[name].ratio(group, 0)) for name in OF_THE_PAPER}
    about = group.name, results.credit, results.simulated, group.bar
    return Profile("", *about, delays, paper, float(median(blocks or [0])))
