"""Which market a stock trades on, and the starts of its bars on that market's clock."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from efficiency.core.arrays import Bools, Floats, Ints
from efficiency.core.grouping import grouped
from efficiency.core.plurals import counted
from efficiency.prices import calendars, exchanges
from efficiency.prices.calendars import Span
from efficiency.prices.hours import (
    CUSTOM,
    MINUTES_PER_DAY,
    MOEX,
    ROUND_THE_CLOCK,
    TradingHours,
    exchange_hours,
    span_text,
)
from efficiency.reader import activity
from efficiency.reader.activity import SCHEDULES, Schedule, schedule_of
from efficiency.reader.options import Stamp
from efficiency.reader.raw_prices import RawPrices
from efficiency.reader.reports import Dropped, assumed
from efficiency.reader.stamps import DAY, MINUTE, NO_TIME, SECOND, on_clock

_SAMPLE_ROWS = 150_000
_LONGEST_TELLING_BAR = 15  # longer ones fit the hours of too many markets
# One zone for each way of changing the clocks.
_SUMMER_TIME_ZONES = ("Europe/Berlin", "America/New_York", "Australia/Sydney")
# In log-likelihood: what lets a file differ from the others, and what counts as a sign at all.
_CONVINCING = 4.0
_SUGGESTIVE = 0.5
_AUCTION_MINUTES = 20
_TELLING_BARS = 40
_RECENT_DAYS = 30


@dataclass(frozen=True)
class Market:
    """``hours.zone`` is the clock to move the stamps to; None leaves them as written.

    ``stamps_zone`` is the clock of stamps that name none. ``own_hours`` are the market's, where
    ``hours`` are the user's.
    """

    hours: TradingHours
    stamps_zone: str | None = None
    notes: tuple[str, ...] = ()
    own_hours: TradingHours | None = None


def written_alike(raws: list[RawPrices]) -> list[list[RawPrices]]:
    """Groups of tables that are judged together, the largest first."""
    kinds = grouped(raws, lambda r: (r.layout.columns, r.offsets is None, r.zone, r.options))
    return sorted(kinds.values(), key=lambda kind: -sum(raw.wall.size for raw in kind))


def put_on_market_clock(raws: list[RawPrices], notes: list[str]) -> TradingHours:
    """Find the market's hours, and make each ``wall`` the start of its bar on that clock."""
    hours = next((raw.options.hours for raw in raws if raw.options.hours), None)
    zone = next((raw.options.market_zone for raw in raws if raw.options.market_zone), None)
    first: TradingHours | None = None
    for kind in written_alike(raws):
        market = _find_market(kind, first or hours, zone)
        if first and first.offsets:
            market = replace(market, hours=first)
        elif market.hours.zone is None and all(raw.offsets is not None for raw in raws):
            market = replace(market, hours=replace(market.hours, offsets=_offset_changes(raws)))
        first = first or market.hours
        notes += market.notes
        for raw in kind:
            _move_to(raw, market)
        day = market.own_hours or market.hours
        _find_stamps(kind, day)
        for raw in kind:
            if raw.stamp is Stamp.END and not raw.is_fine:
                raw.wall = _starts_of_ends(raw, day)
    assert first is not None
    return first


def _move_to(raw: RawPrices, market: Market) -> None:
    target = market.hours.zone
    if raw.offsets is None:
        raw.zone = raw.zone or market.stamps_zone
        raw.wall = on_clock(raw.wall, raw.zone, target)
    elif target is not None:
        raw.wall = on_clock(raw.moments, "UTC", target)
    elif market.hours.offsets and not raw.offsets.any():
        since, ahead = np.array(market.hours.offsets).T * MINUTE
        raw.wall = raw.wall + ahead[np.searchsorted(since[1:], raw.wall, "right")]
    raw.drop(raw.wall == NO_TIME, Dropped.CLOCK_CHANGE)


def _offset_changes(raws: list[RawPrices]) -> tuple[tuple[int, int], ...]:
    """Each change is put halfway between the rows on either side of it."""
    local = [raw for raw in raws if np.any(raw.offsets)] or raws
    wall = np.concatenate([raw.wall for raw in local]) // MINUTE
    order = np.argsort(wall, kind="stable")
    ahead = np.concatenate([raw.wall - raw.moments for raw in local])[order] // MINUTE
    rows = np.flatnonzero(np.diff(ahead)) + 1
    since = (wall[order[rows - 1]] + wall[order[rows]]) // 2
    return (0, int(ahead[0])), *zip(since.tolist(), ahead[rows].tolist(), strict=True)


def _find_stamps(kind: list[RawPrices], hours: TradingHours) -> None:
    """A file decides for itself if it can, and otherwise goes with the others of its kind."""
    unsettled = [raw for raw in kind if raw.stamp is None and raw.interval_seconds]
    if not unsettled:
        return
    bar = unsettled[0].bar_minutes
    files = grouped(unsettled, lambda raw: raw.file).values()
    minutes = [np.concatenate([raw.wall for raw in file]) // MINUTE for file in files]
    overall = activity.evidence_for_ends(np.concatenate(minutes), hours, bar)
    for file, stamps in zip(files, minutes, strict=True):
        own = overall if len(files) == 1 else activity.evidence_for_ends(stamps, hours, bar)
        evidence = own if abs(own) > _CONVINCING else overall
        if hours.length == MINUTES_PER_DAY and stamps.size > 1:
            # Without a night, the only sign is a file that runs from 00:01 to 00:00.
            evidence = float((stamps[[0, -1]] % MINUTES_PER_DAY == (bar, 0)).all())
        stamp = Stamp.END if evidence > _SUGGESTIVE else Stamp.START
        # Hours that were found from long bars fit them either way.
        shown = abs(evidence) > _SUGGESTIVE and (hours.exchange or bar < 10)
        how = "are" if shown else "were assumed to be"
        for raw in file:
            raw.stamp = stamp
            raw.notes.append(assumed(f"The stamps {how} the {stamp}s of bars", "stamp"))


def _starts_of_ends(raw: RawPrices, hours: TradingHours) -> Ints:
    starts, ends = raw.wall - (raw.interval_seconds or 0) * SECOND, raw.wall // MINUTE
    for start, stop in activity.short_last_bars(activity.day_profile(ends), hours, raw.bar_minutes):
        is_last = (ends - hours.opens - stop) % MINUTES_PER_DAY == 0
        starts = np.where(is_last, (ends - (stop - start)) * MINUTE, starts)
    return starts


class _Sample:
    """Whole days from tables that are written alike."""

    def __init__(self, raws: list[RawPrices]) -> None:
        model = raws[0]
        self.bar, self.of_trades = model.bar_minutes, model.is_fine
        self.stamp = Stamp.START if model.is_fine and model.stamp else model.stamp
        self.has_offsets = model.offsets is not None
        self.named_zone = model.zone
        self.zone = "UTC" if self.has_offsets else model.zone
        self.every_wall = wall = np.concatenate([raw.wall for raw in raws])
        self.dates = (np.array([wall.min(), wall.max()]) // DAY).astype("datetime64[D]")
        stride = wall.size // _SAMPLE_ROWS + 1
        stride += stride % 7 == 0
        days = wall // DAY - wall[0] // DAY
        # NumPy divides by a constant several times quicker than it takes a remainder.
        rows = np.flatnonzero(days // stride * stride == days)
        self.wall = wall[rows]
        self.times = np.concatenate([raw.moments for raw in raws])[rows]
        self.in_utc = (model.zone or self.zone) == "UTC" and np.array_equal(self.wall, self.times)
        self.is_partial = bool(np.ptp(wall) < DAY * 3 // 4)
        self.volumes: Floats | None = None
        if all(raw.volume is not None for raw in raws):
            volumes = np.concatenate([np.asarray(raw.volume) for raw in raws])[rows]
            self.volumes = np.nan_to_num(volumes, posinf=0, neginf=0)

    def minutes(self, source: str | None, target: str | None) -> Ints:
        starts, rows = self._minute_runs
        times = on_clock(starts, source, target)
        return (np.where(times == NO_TIME, starts, times) // MINUTE).repeat(rows)

    @cached_property
    def _minute_runs(self) -> tuple[Ints, Ints]:
        """Many trades share a minute, which is moved to another clock once for them all."""
        firsts = np.flatnonzero(np.diff(self.times // MINUTE, prepend=NO_TIME // MINUTE))
        return self.times[firsts], np.diff(firsts, append=self.times.size)

    def is_on(self, zone: str) -> bool:
        """Whether the stamps name that zone, or have its offsets."""
        return bool(self.zone) and np.array_equal(
            self.minutes(self.zone, zone), self.wall // MINUTE
        )

    def width(self, minutes: Ints) -> int:
        """How many minutes of the day some bar covers."""
        return int(np.count_nonzero(activity.day_profile(minutes))) * self.bar

    @cached_property
    def summer_clock(self) -> tuple[int, str]:
        """The width of the day, and the clock, on which stamps in UTC keep their hours all year."""
        best = min((self.width(self.minutes("UTC", zone)), zone) for zone in _SUMMER_TIME_ZONES)
        width = self.width(self.times // MINUTE)
        return best if best[0] + 30 <= width else (width, "UTC")

    def fit(self, schedule: Schedule, source: str | None, trusted: bool) -> float:
        """How well bars and regular hours overlap if the file shows the market, else 0.

        ``source`` is the clock to read the stamps on. ``trusted``: the user named the market.
        The less the stamps say of their clock, the more of the market's holidays must be kept.
        """
        hours, bar = schedule.hours, self.bar
        minutes, written = self.minutes(source, hours.zone), self.wall // MINUTE
        stated = self.named_zone == hours.zone
        usual = activity.on_usual_days(minutes, schedule, bar)
        may_have_nights = schedule.has_nights and not usual.all()
        if may_have_nights and activity.has_night_session(
            minutes, self.volumes, schedule, bar, stated
        ):
            usual = ~activity.at_night(minutes, schedule, bar)
        if usual.mean() < 0.6:
            return 0.0
        unmoved = np.array_equal(minutes, written)
        before = None if unmoved else activity.active_span(written[usual], bar)
        after = before and activity.active_span(minutes[usual], bar)
        if _is_tighter(before, after):
            return 0.0
        profiles = [activity.day_profile(minutes[usual])]
        if self.volumes is not None:
            profiles.append(activity.day_profile(minutes[usual], self.volumes[usual]))
        # Of a part of a day, only Moscow's opening auction tells the market.
        at_auction = schedule.opens[0][0] <= profiles[0].nonzero()[0][0] < hours.opens
        hinted = self.is_partial and unmoved and (at_auction or self.has_offsets)
        best, rush = 0.0, False
        for stamp in [self.stamp] if self.stamp else Stamp:
            covered = [activity.minutes_covered(profile, bar, stamp) for profile in profiles]
            if stated or hinted or activity.follows(covered, schedule, bar):
                regular = activity.between(covered[0], hours.opens, hours.opens + hours.length)
                best = max(best, regular.sum() / covered[0].sum() * np.mean(regular > 0), 1e-9)
                rush |= activity.has_three_sessions(covered, schedule, bar)
        # No other exchange has Moscow's hours, to within five minutes.
        if not best or trusted or stated or (hours == MOEX and unmoved and bar <= 5):
            return best
        if self.in_utc and self.summer_clock[0] + 30 <= self.width(minutes):
            return 0.0
        shift = int(np.median(minutes - written))
        days = exchanges.tally_holidays(hours, (self.every_wall + shift * MINUTE) // DAY)
        # A day with an evening session is longer than other markets', whatever its bars.
        telling = bar <= _LONGEST_TELLING_BAR or self.width(minutes) > (13 if unmoved else 15) * 60
        follows_clock = _is_tighter(after, before) and not any(map(self.is_on, schedule.followers))
        if (self.has_offsets and unmoved) or follows_clock or (telling and rush):
            return best * (days.agree or not days.others)
        # Stamps on a foreign clock that open in its morning are likelier that country's market.
        abroad = self.zone is not None and not 7 * 60 <= hours.opens - shift <= 11 * 60
        if telling and (unmoved or self.in_utc or abroad):
            return best * days.agree
        return best * (
            days.agree and days.kept >= max(1 if unmoved or self.in_utc else 2, days.others)
        )


def _is_tighter(span: Span | None, other: Span | None) -> bool:
    """On another clock than its market's, summer time smears the day over an extra hour."""
    return bool(span and other and (span[1] - span[0]) + 45 <= other[1] - other[0])


def _find_market(raws: list[RawPrices], given: TradingHours | None, zone: str | None) -> Market:
    """``given`` and ``zone`` are the market's hours and clock, if they are known."""
    sample = _Sample(raws)
    schedules = [one for one in SCHEDULES if zone in (None, one.hours.zone)]
    if sample.named_zone not in (None, "UTC", *(one.hours.zone for one in SCHEDULES)):
        # Toronto keeps New York's hours on a clock of its own name.
        schedules = [] if _own_hours(sample, zone).hours.exchange else schedules
    if given is None:
        return _known_market(sample, schedules, zone) or _own_hours(sample, zone)
    if given.exchange and given == exchange_hours(given.exchange):
        hours = replace(exchange_hours(given.exchange, sample.dates), zone=zone or given.zone)
        known = _known_market(sample, [*filter(None, [schedule_of(hours)])], hours.zone)
        return replace(known, notes=known.notes[1:]) if known else Market(hours, hours.zone)
    # Other hours are meant on the market's clock, or on that of stamps that name none.
    known = _known_market(sample, schedules, MOEX.zone if str(given) == str(MOEX) else zone)
    if known is None:
        known = _own_hours(sample, zone)
        known = known if known.hours.exchange else Market(replace(given, zone=sample.named_zone))
    found = known.hours.zone if sample.zone else known.stamps_zone
    # Stamps without a zone are not moved to UTC for the sake of round-the-clock hours.
    as_written = given == ROUND_THE_CLOCK and not sample.zone and found
    clock = zone or as_written or given.zone or found
    hours = replace(given, zone=clock, exchange=given.exchange or known.hours.exchange)
    own = known.hours if known.hours.zone == clock else None
    if zone or given.zone or (own and not sample.zone):
        return Market(hours, known.stamps_zone, (), own)
    note = f"The hours {given} were taken on the clock of {clock or 'the stamps'}"
    return Market(hours, known.stamps_zone, (assumed(note, "market_zone"),), own)


def _known_market(sample: _Sample, schedules: list[Schedule], zone: str | None) -> Market | None:
    """``zone`` is the market's, if the user has given it away."""
    as_stated = [(one, sample.zone) for one in schedules]
    foreign = [(one, z) for one in schedules for z in one.foreign_zones if sample.zone is None]
    for pairs in (as_stated, foreign):
        if any(fits := [sample.fit(one, source, zone == one.hours.zone) for one, source in pairs]):
            schedule, source = pairs[int(np.argmax(fits))]
            note = assumed(f"Trading hours: {schedule.title}, {schedule.hours}", "hours")
            if pairs is as_stated:
                return Market(schedule.hours, schedule.hours.zone, (note,))
            moved = assumed(f"The stamps fit these hours as {source} time", "zone")
            return Market(schedule.hours, source, (note, moved))
    return None


def _own_hours(sample: _Sample, zone: str | None) -> Market:
    clock = zone or (sample.summer_clock[1] if sample.in_utc else sample.named_zone)
    minutes = sample.minutes(sample.zone, clock) if clock else sample.wall // MINUTE
    # A few hours in UTC are likelier a coin's than a market's whole day.
    is_scrap = sample.is_partial and sample.in_utc
    span = None if is_scrap else activity.active_span(minutes, sample.bar)
    if span is None:
        hours = replace(ROUND_THE_CLOCK, zone=zone or (sample.zone and "UTC"))
        return Market(hours, None, (assumed("Trading hours: round the clock", "hours"),))
    span = activity.without_auctions(span, minutes, sample.of_trades)
    stamp = Stamp.START if sample.of_trades else sample.stamp
    hours = activity.hours_of_span(span, sample.bar, stamp, clock)
    if sample.stamp is not Stamp.START and sample.bar > _LONGEST_TELLING_BAR:
        profile = activity.day_profile(minutes)
        if ended := exchanges.with_bars_ending(profile, sample.bar, sample.dates):
            hours = replace(ended, name=CUSTOM, zone=clock, exchange=None)
    told = f"{hours}{f' {clock}' if clock else ''}, found from the data"
    if clock in {zone, sample.named_zone} - {None, "UTC"}:
        shifted = activity.hours_of_span(span, sample.bar, stamp or Stamp.END, clock)
        named = (exchanges.with_hours(one, sample.bar, sample.dates) for one in (hours, shifted))
        hours = next(filter(None, named), hours)
        told = f"{hours.name}, {hours.with_pauses()}" if hours.exchange else told
    return Market(hours, None, (assumed(f"Trading hours: {told}", "hours"),))


def notes_on_hours(starts: Ints, hours: TradingHours, bar: int) -> list[str]:
    """``starts`` are those of bars. The last weeks count apart, as calendars lag behind changes."""
    if hours.exchange is None or hours.name == CUSTOM or hours.length == MINUTES_PER_DAY:
        return []
    recent = starts[np.searchsorted(starts, starts[-1] - _RECENT_DAYS * MINUTES_PER_DAY) :]
    days = (recent[[0, -1]] // MINUTES_PER_DAY).astype("datetime64[D]")
    latest = exchange_hours(hours.exchange, days)
    found = _disagreement(starts, hours, bar, "") or _disagreement(recent, latest, bar, "of late ")
    return [*found, *_moscows_longer_day(starts, hours)]


def _disagreement(starts: Ints, hours: TradingHours, bar: int, when: str) -> list[str]:
    if starts[-1] - starts[0] < 2 * MINUTES_PER_DAY:
        return []
    covered = activity.minutes_covered(activity.day_profile(starts - hours.opens), bar, Stamp.START)
    inside = np.zeros(MINUTES_PER_DAY, dtype=bool)
    for start, stop in hours.sessions:
        inside[start:stop] = True
    usual = max(np.median(covered[inside]), np.median(covered[covered > 0]))

    def stretches(minutes: Bools) -> str:
        spans = np.flatnonzero(np.diff(np.r_[0, minutes, 0])).reshape(-1, 2).tolist()
        shortest = max(_AUCTION_MINUTES, bar, _TELLING_BARS / usual)
        long = [(hours.opens + a, hours.opens + b) for a, b in spans if b - a >= shortest]
        return ", ".join(span_text(*span) for span in long)

    idle = stretches(inside & (covered < 0.02 * usual))
    # The extended hours of Moscow and New York are known, and left out on purpose.
    busy = "" if schedule_of(hours) else stretches(~inside & (covered > 0.5 * usual))
    findings = [f"next to no bars in {idle}"] if idle else []
    if busy:
        findings.append(f"busy trading in {busy}, which is left out")
    said = f"The hours of {hours.name} are {hours.with_pauses()}, but {when}the prices show "
    return [f"{said}{' and '.join(findings)}. Check --hours and --zone."] if findings else []


def _moscows_longer_day(starts: Ints, hours: TradingHours) -> list[str]:
    since, closes = calendars.MOSCOW_LONGER_DAY
    clock = starts[np.searchsorted(starts, since.astype("datetime64[m]").astype(np.int64)) :]
    clock = clock % MINUTES_PER_DAY
    late = int(np.sum((clock >= MOEX.opens + MOEX.length) & (clock < closes)))
    if hours != MOEX or not late:
        return []
    finding = (
        f"Since {since} Moscow's main session has run on past the paper's hours, {MOEX}, which "
        f"leave out {counted(late, 'bar')} of it. Take them in with "
    )
    return [f"{finding}--hours {span_text(MOEX.opens, closes)}."]
