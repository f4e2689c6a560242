"""Which market a stock trades on, and its stamps on that market's clock."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from efficiency.data.files.columns.pieces import Piece
from efficiency.data.files.market import activity
from efficiency.data.files.market.schedules import SCHEDULES, Schedule, Span, schedule_of
from efficiency.data.files.options import Stamp
from efficiency.data.files.time.stamps import DAY, MINUTE, NO_TIME
from efficiency.data.hours import ROUND_THE_CLOCK, TradingHours
from efficiency.runtime.arrays import Floats, Ints

_SAMPLE_ROWS = 150_000
_FEW_ROWS = 100
_LONGEST_BAR_TO_MOVE = 30  # hourly bars fit too many clocks
# One zone for each way of changing the clocks.
_SUMMER_TIME_ZONES = ("Europe/Berlin", "America/New_York", "Australia/Sydney")


@dataclass(frozen=True)
class Market:
    """``hours.zone`` is the clock to move the stamps to; None leaves them as written.

    ``stamps_zone`` is the clock of stamps that name none.
    """

    hours: TradingHours
    stamps_zone: str | None = None
    notes: tuple[str, ...] = ()


def on_clock(times: Ints, source: str | None, target: str | None) -> Ints:
    """Move wall-clock times between zones. Those that a clock change spoils become NO_TIME."""
    if source is None or target is None or source == target:
        return times
    index = pd.DatetimeIndex(times.view("datetime64[us]"))
    aware = index.tz_localize(source, ambiguous="NaT", nonexistent="NaT")
    return np.asarray(aware.tz_convert(target).tz_localize(None).to_numpy()).view(np.int64)


def market_times(piece: Piece, market: Market) -> Ints:
    target = market.hours.zone
    if piece.offsets is not None and target is not None:
        return on_clock(piece.moments, "UTC", target)
    return on_clock(piece.wall, piece.zone or market.stamps_zone, target)


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


class _Sample:
    """Whole days from pieces of one kind."""

    def __init__(self, pieces: list[Piece]) -> None:
        model = pieces[0]
        self.bar, self.stamp = model.bar_minutes, model.stamp
        self.has_offsets = model.offsets is not None
        self.named_zone = model.zone
        self.zone = "UTC" if self.has_offsets else model.zone
        wall = _joined([piece.wall for piece in pieces])
        stride = wall.size // _SAMPLE_ROWS + 1
        stride += stride % 7 == 0
        days = wall // DAY - wall[0] // DAY
        # NumPy divides by a constant several times quicker than it takes a remainder.
        rows = np.flatnonzero(days // stride * stride == days)
        self.wall = wall[rows]
        self.times = _joined([piece.moments for piece in pieces])[rows]
        self.is_partial = bool(np.ptp(wall) < DAY * 3 // 4)
        self.volumes: Floats | None = None
        if all(piece.volume is not None for piece in pieces):
            volumes = _joined([np.asarray(piece.volume) for piece in pieces])[rows]
            self.volumes = np.nan_to_num(volumes, posinf=0, neginf=0)

    def minutes(self, source: str | None, target: str | None) -> Ints:
        times = on_clock(self.times, source, target)
        return np.where(times == NO_TIME, self.times, times) // MINUTE

    def fit(self, schedule: Schedule, source: str | None, lenient: bool = False) -> float:
        """How well bars and regular hours overlap if the days look like the market's, else 0."""
        minutes = self.minutes(source, schedule.hours.zone)
        counts = activity.day_profile(minutes)
        volumes = None if self.volumes is None else activity.day_profile(minutes, self.volumes)
        if self.has_offsets and self._is_tighter_as_written(counts):
            return 0.0
        hours, best = schedule.hours, 0.0
        for stamp in [self.stamp] if self.stamp else Stamp:
            covered = activity.spread(counts, self.bar, stamp)
            if not activity.lies_within(covered, schedule, self.bar):
                continue
            traded = None if volumes is None else activity.spread(volumes, self.bar, stamp)
            if (
                self.named_zone == hours.zone
                or activity.follows(covered, traded, schedule, self.bar)
                or (lenient and activity.hints_at(covered, schedule, self.bar))
            ):
                regular = activity.between(covered, hours.opens, hours.opens + hours.length)
                overlap = float(regular.sum() / covered.sum() * np.mean(regular > 0))
                best = max(best, overlap, 1e-9)
        return best

    def _is_tighter_as_written(self, counts: Floats) -> bool:
        """On another market's clock, summer time smears the day over an extra hour."""
        own = activity.active_span(activity.day_profile(self.wall // MINUTE), self.bar)
        return _is_tighter(own, activity.active_span(counts, self.bar))


def _is_tighter(span: Span | None, other: Span | None) -> bool:
    return bool(span and other and (span[1] - span[0]) + 45 <= other[1] - other[0])


def find_market(pieces: list[Piece], given: TradingHours | None, zone: str | None) -> Market:
    """``pieces`` are of one kind. ``given`` and ``zone`` are the hours and clock, if known."""
    sample = _Sample(pieces)
    if given is not None and zone is not None:
        given = replace(given, zone=zone)
    if given is None:
        schedules = [one for one in SCHEDULES if zone in (None, one.hours.zone)]
        return _known_market(sample, schedules) or _own_hours(sample, zone)
    if schedule := schedule_of(given):
        known = _known_market(sample, [schedule])
        return replace(known, notes=known.notes[1:]) if known else Market(given, given.zone)
    if given.zone is not None:
        return Market(given)
    # Custom hours are meant on the market's clock, wherever the stamps were written.
    known = _known_market(sample, list(SCHEDULES))
    given = replace(given, exchange=known.hours.exchange if known else None)
    if sample.zone is None:
        return Market(replace(given, zone=known.stamps_zone if known else None))
    clock = known.hours.zone if known else sample.named_zone
    note = f"The hours {given} were taken on the clock of {clock or 'the stamps'}"
    return Market(replace(given, zone=clock), None, (f"{note} (--market-zone changes this).",))


def _known_market(sample: _Sample, schedules: list[Schedule]) -> Market | None:
    def market(schedule: Schedule, source: str | None, *notes: str) -> Market:
        found = f"Trading hours: {schedule.title}, {schedule.hours} (--hours changes this)."
        return Market(schedule.hours, source, (found, *notes))

    fits = [sample.fit(schedule, sample.zone) for schedule in schedules]
    if any(fits):
        schedule = schedules[int(np.argmax(fits))]
        return market(schedule, schedule.hours.zone)
    if sample.zone is None and sample.bar <= _LONGEST_BAR_TO_MOVE:
        pairs = [(schedule, zone) for schedule in schedules for zone in schedule.foreign_zones]
        fits = [sample.fit(schedule, zone) for schedule, zone in pairs]
        if any(fits):
            schedule, zone = pairs[int(np.argmax(fits))]
            note = f"The stamps fit these hours as {zone} time (--zone changes this)."
            return market(schedule, zone, note)
    # A few hours of a coin would fit some market by chance, so stamps in UTC get no such leeway.
    if sample.is_partial or sample.wall.size < _FEW_ROWS:
        for schedule in schedules:
            moved = on_clock(sample.times, sample.zone, schedule.hours.zone)
            if np.array_equal(moved, sample.wall) and sample.fit(schedule, sample.zone, True):
                return market(schedule, schedule.hours.zone)
    return None


def _own_hours(sample: _Sample, zone: str | None) -> Market:
    in_utc = sample.has_offsets and np.array_equal(sample.wall, sample.times)
    clock = zone or sample.named_zone or ("UTC" if in_utc else None)
    minutes = sample.minutes(sample.zone, clock) if clock else sample.wall // MINUTE
    span = None
    if not sample.is_partial:
        span = activity.active_span(activity.day_profile(minutes), sample.bar)
    if span is None:
        hours = replace(ROUND_THE_CLOCK, zone=zone or (sample.zone and "UTC"))
        return Market(hours, None, ("Trading hours: round the clock (--hours changes this).",))
    if zone is None and clock == "UTC":
        # Summer time smears a session over an extra hour of UTC.
        for candidate in _SUMMER_TIME_ZONES:
            profile = activity.day_profile(sample.minutes("UTC", candidate))
            other = activity.active_span(profile, sample.bar)
            if other and _is_tighter(other, span):
                span, clock = other, candidate
    hours = activity.hours_of_span(span, sample.bar, sample.stamp, clock)
    note = f"Trading hours: {hours}{f' {clock}' if clock else ''}, found from the data"
    return Market(hours, None, (f"{note} (--hours changes this).",))
