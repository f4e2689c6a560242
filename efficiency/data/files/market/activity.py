"""What the count of bars at each minute of the day says about a market's hours."""

import math

import numpy as np

from efficiency.data.files.market.schedules import RECENT, Schedule, Span, schedule_of
from efficiency.data.files.options import Stamp
from efficiency.data.hours import MINUTES_PER_DAY, TradingHours
from efficiency.runtime.arrays import Floats, Ints

_TELLING_BARS = 12  # a stretch that should hold this many is not empty by chance
_STEP = 2.5
_SHORTEST_NIGHT = 30


def day_profile(minutes: Ints, weights: Floats | None = None) -> Floats:
    of_day = minutes - minutes // MINUTES_PER_DAY * MINUTES_PER_DAY  # quicker than a remainder
    return np.bincount(of_day, weights, MINUTES_PER_DAY).astype(np.float64)


def spread(profile: Floats, bar: int, stamp: Stamp) -> Floats:
    """Each bar's count shared among the minutes that it covers."""
    first = -bar if stamp is Stamp.END else 0
    return np.asarray(sum(np.roll(profile, first + minute) for minute in range(bar))) / bar


def between(profile: Floats, start: int, stop: int) -> Floats:
    return profile[np.arange(start, stop) % MINUTES_PER_DAY]


def lies_within(counts: Floats, schedule: Schedule, bar: int) -> bool:
    """Whether nearly all bars are inside the market's longest day."""
    start, stop = min(schedule.opens)[0] - bar + 1, max(schedule.closes)[1] + bar - 1
    return bool(between(counts, start, stop).sum() >= 0.99 * counts.sum())


def follows(counts: Floats, volumes: Floats | None, schedule: Schedule, bar: int) -> bool:
    """Whether trading steps up at one of the market's opens and down at one of its closes."""
    hours = schedule.hours
    regular = between(counts, hours.opens, hours.opens + hours.length)
    if not regular.any():
        return False
    width = int(np.clip(math.ceil(_TELLING_BARS / regular.mean()), 5, hours.length // 4))
    stretch = max(2 * width, 45)
    if np.convolve(regular, np.ones(stretch), "valid").min() < 0.02 * regular.mean() * stretch:
        return False  # a break for lunch, or a day that ends early

    def steps(profile: Floats, inner: int, outer: int, direction: int) -> bool:
        def level(start: int) -> float:
            return float(between(profile, *sorted((start, start + direction * width))).mean())

        typical = between(profile, hours.opens, hours.opens + hours.length).mean()
        inside = min(level(inner - direction * width), level(inner - 2 * direction * width))
        return inside > max(_STEP * level(outer), 0.02 * typical)

    profiles = [counts] if volumes is None else [counts, volumes]
    return any(
        steps(profile, latest, earliest - bar + 1, -1)
        for profile in profiles
        for earliest, latest in schedule.opens
    ) and any(
        steps(profile, earliest, latest + bar - 1, 1)
        for profile in profiles
        for earliest, latest in schedule.closes
    )


def hints_at(counts: Floats, schedule: Schedule, bar: int) -> bool:
    """For too few bars to show a whole day: they start at an open or keep to the main session."""
    active = np.flatnonzero(counts)
    first, last = active[0], active[-1] + 1
    if any(earliest - bar < first <= latest for earliest, latest in schedule.opens):
        return True
    return bool(schedule.opens[0][0] <= first and last <= schedule.closes[0][1])


def active_span(profile: Floats, bar: int) -> Span | None:
    """The first and last stamps of the trading day, or None when there is no night."""
    busy = np.flatnonzero(profile > 0.1 * np.quantile(profile[profile > 0], 0.75))
    gaps = np.diff(busy, append=busy[0] + MINUTES_PER_DAY)
    night = int(gaps.argmax())
    quiet = gaps[night] - bar
    if quiet < _SHORTEST_NIGHT or quiet * profile.mean() < _TELLING_BARS:
        return None
    first = int(busy[(night + 1) % busy.size])
    return first, first + MINUTES_PER_DAY - int(gaps[night])


def hours_of_span(span: Span, bar: int, stamp: Stamp | None, zone: str | None) -> TradingHours:
    """Markets open and close at round times, which tells 09:01-17:30 from 09:00-17:29."""

    def roundness(shift: int) -> int:
        edges = (span[0] - shift, span[1] + bar - shift)
        return sum(edge % step == 0 for edge in edges for step in (5, 30))

    ends = stamp is Stamp.END or (stamp is None and roundness(bar) > roundness(0))
    opens, length = span[0] - bar * ends, span[1] - span[0] + bar
    return TradingHours("custom", opens % MINUTES_PER_DAY, length, zone)


def has_short_last_bar(profile: Floats, hours: TradingHours, bar: int) -> bool:
    """Whether stamps run like 10:30, … 15:30, 16:00: ends of bars counted from the open."""
    at_open, first_end, at_close = profile[
        np.array([hours.opens, hours.opens + bar, hours.opens + hours.length]) % MINUTES_PER_DAY
    ]
    return bool(hours.length % bar and not at_open and at_close > first_end / 2 > 0)


def evidence_for_ends(minutes: Ints, hours: TradingHours, bar: int) -> float:
    """The log of how much likelier the stamps are as ends of bars than as starts.

    Each part of the day has its own Poisson rate, and none is busier than the main session.
    """
    profile = day_profile(minutes)
    if has_short_last_bar(profile, hours, bar):
        return math.inf
    parts = [(hours.opens, hours.opens + hours.length)]
    if schedule := schedule_of(hours):
        parts += schedule.side_sessions
        if minutes.max(initial=0) >= np.datetime64(RECENT, "m").astype(np.int64):
            parts += schedule.recent_sessions
    part_of_minute = np.full(MINUTES_PER_DAY, len(parts))
    for part, (start, stop) in reversed(list(enumerate(parts))):
        part_of_minute[np.arange(start, stop) % MINUTES_PER_DAY] = part
    part_of_bar = np.min([np.roll(part_of_minute, -minute) for minute in range(bar)], axis=0)
    stamps = np.arange(int(profile.argmax()) % bar, MINUTES_PER_DAY, bar)

    def log_likelihood(shift: int) -> float:
        part = part_of_bar[stamps - shift]
        slots, counts = np.bincount(part), np.bincount(part, profile[stamps])
        rates = counts / np.maximum(slots, 1)
        rates = np.minimum(rates, rates[0])
        return float(np.sum(counts * np.log(np.maximum(rates, 1e-9)) - rates * slots))

    return log_likelihood(bar) - log_likelihood(0)
