"""Rows that are days, weeks or months: their dates, and dropping those that are no close."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from efficiency.core.arrays import Bools, Floats, Ints, Times
from efficiency.core.plurals import counted
from efficiency.core.settings import ONE_DAY, ONE_MONTH, ONE_WEEK, Bar
from efficiency.prices import calendars
from efficiency.prices.hours import MINUTES_PER_DAY, TradingHours, daily_hours
from efficiency.prices.periods import bar_starts
from efficiency.reader.cleaning import rounding_unit
from efficiency.reader.column_names import plain
from efficiency.reader.options import Stamp
from efficiency.reader.raw_prices import RawPrices
from efficiency.reader.reports import Dropped, assumed
from efficiency.reader.stamps import DAY, HOUR, MINUTE, on_clock

_LONG_GAP, _LONG_GAP_OF_MONTHS = 21, 42
_FRIDAY, _SUNDAY = 4, 6
_WEEKENDS = ((5, 6), (4, 5))  # with Monday as 0
_FROM_SUNDAY = {"Change %", "<TICKVOL>"}  # columns of Investing.com and of MetaTrader
_AVERAGES = (
    "The prices were taken for closes. If each is an average over its week or month, as FRED's "
    "often are, its moves carry on even in a random walk: export the end of each period."
)
_LUCK = 1e-4
_MOST_HOLIDAYS = 0.1
_DAYS_AROUND = 10
_LONGEST_PRINT = 3
_SMALLEST_PRINT = 0.1


def home_hours(raws: list[RawPrices]) -> TradingHours:
    """With the market's clock, if one is stated: closes half a day apart are not of one market.

    Stamps in UTC say nothing of it.
    """
    for raw in raws:
        if zone := raw.options.market_zone or (raw.zone != "UTC" and raw.zone):
            return daily_hours(zone)
        if raw.offsets is not None and raw.offsets.any():
            return replace(daily_hours(), offsets=((0, int(raw.offsets[-1]) // 60),))
    return daily_hours()


def put_on_dates(raw: RawPrices) -> None:
    """The date is the one written, unless the stamps show that it is another zone's."""
    source = raw.zone if raw.offsets is None else "UTC"
    bar = Bar(raw.interval_seconds or 0)
    if (raw.wall % DAY).any():
        if source and (zone := raw.options.market_zone):
            # An hour's change of the clock is no reason to lose a day.
            moved = on_clock(raw.moments, source, zone)
            raw.wall = np.where(np.abs(moved - raw.wall) <= DAY, moved, raw.wall)
            raw.notes.append(f"The dates are those in {zone}.")
        elif (eves := _on_the_eve(raw, bar)).any():
            raw.wall = raw.wall + DAY * eves
            raw.notes.append("The stamps fall on the eve of each trading day, and were moved on.")
        else:
            raw.notes.append(
                f"The rows are {bar.cadence.unit}s, so their times of day were ignored."
            )
    raw.wall = raw.wall // DAY * DAY
    if bar != ONE_DAY:
        _put_in_periods(raw, bar)
    if raw.options.interval or bar != ONE_DAY:
        raw.keep_last(bar_starts(_dates(raw), bar).view(np.int64), Dropped.SAME_BAR)
    raw.offsets = raw.zone = raw.stamp = None


def _dates(raw: RawPrices) -> Times:
    return (raw.wall // DAY).astype("datetime64[D]")


def _put_in_periods(raw: RawPrices, bar: Bar) -> None:
    """Weeks run from Monday to Sunday, so a Sunday that starts one moves on into it."""
    dates = _dates(raw)
    on_sundays = bar == ONE_WEEK and np.mean((raw.wall // DAY + 3) % 7 == _SUNDAY) > 0.5
    if on_sundays and not raw.stamp:
        raw.stamp = Stamp.START if _FROM_SUNDAY & {*raw.layout.columns} else Stamp.END
        raw.notes.append(assumed(f"Each Sunday was taken for the {raw.stamp} of its week", "stamp"))
    if on_sundays and raw.stamp is Stamp.START:
        raw.wall = raw.wall + DAY
    elif raw.stamp is Stamp.END and np.mean(bar_starts(dates, bar) == dates) > 0.9:
        raw.wall = raw.wall - DAY  # the midnight at which it ends
    name = str(raw.layout.price_column)
    if not raw.options.interval and raw.volume is None and "clos" not in plain(name):
        raw.notes.append(_AVERAGES)


def _on_the_eve(raw: RawPrices, bar: Bar) -> Bools:
    """In UTC, a day east of Greenwich starts on the date before: its week on a Sunday."""
    dates, clocks = np.divmod(raw.wall, DAY)
    in_utc = raw.zone == "UTC" or (raw.offsets is not None and not raw.offsets.any())
    late = (clocks >= (11 if in_utc else 20) * HOUR) & (clocks % (30 * MINUTE) == 0)
    weekdays = (dates[late] + 3) % 7
    from_sunday = np.sum(weekdays == _SUNDAY) > 10 * np.sum(weekdays == _FRIDAY) + 1
    in_summer_only = set(np.unique(clocks)) == {0, 23 * HOUR}
    if bar == ONE_MONTH:  # a true close falls on no weekend
        morrows = (dates + 1).astype("datetime64[D]")
        on_eves = (bar_starts(morrows, bar) == morrows)[late].all()
        return np.asarray(late & (in_utc and on_eves and (weekdays > _FRIDAY).any()))
    return np.asarray(late & (from_sunday or in_summer_only))


def notes_on_gaps(minutes: Ints, bar: Bar) -> list[str]:
    """A long history may begin with one price a month."""
    steps = np.diff(minutes) // MINUTES_PER_DAY
    longest, words = (_LONG_GAP_OF_MONTHS, "six") if bar == ONE_MONTH else (_LONG_GAP, "three")
    if not (count := int((steps > longest).sum())):
        return []
    last = minutes[int(steps.argmax())].astype("datetime64[m]").astype("datetime64[D]")
    return [
        f"The dates have {counted(count, 'gap')} of over {words} weeks. "
        f"The longest, of {steps.max():,} days, follows {last}."
    ]


def drop_odd_lots(raw: RawPrices) -> None:
    """Beside a date's own row, one of nearly its price and a fraction of its volume."""
    dates, starts, date = np.unique(raw.wall, return_index=True, return_inverse=True)
    if raw.volume is not None and dates.size < date.size <= 2 * dates.size:
        small = raw.volume < np.fmax.reduceat(raw.volume, starts)[date] / 5
        high, low = (each.reduceat(raw.close, starts) for each in (np.maximum, np.minimum))
        if small.any() and np.median((high / low)[date[small]]) < 1.05:
            raw.drop(small, Dropped.ODD_LOT)


def drop_filled_days(raw: RawPrices) -> None:
    """Weekends and holidays whose prices were carried or interpolated from the days around."""
    days = _dates(raw)
    weekday = (raw.wall // DAY + 3) % 7
    weekends = [np.isin(weekday, weekend) for weekend in _WEEKENDS]
    new_years = np.flatnonzero(np.diff(days.astype("datetime64[Y]"))) + 1
    filled = np.zeros(days.size, dtype=bool)
    for rows in (slice(None), *map(slice, [0, *new_years], [*new_years, None])):
        for off in weekends:
            if not filled[rows].any() and _are_fills(raw.close[rows], off[rows]):
                filled[rows] = off[rows]
    was_carried = filled.any() and np.mean(_repeats(raw.close)[filled]) > 0.9
    raw.drop(filled, Dropped.FILLED)
    if raw.close.size > 2:
        raw.drop(_holidays(days[~filled], raw.close, bool(was_carried)), Dropped.FILLED)


def _are_fills(close: Floats, off: Bools) -> bool:
    """Whether nearly all those rows repeat, lie between their neighbours, or follow a spline.

    The rows three further on show how often real prices do.
    """
    if not 0 < (count := int(off.sum())) < off.size / 2:
        return False
    later = np.roll(off, 3)
    kinks = np.abs(np.convolve(np.log(close), [1, -4, 6, -4, 1])[2:-2])  # a cubic has none
    smooth = kinks < np.interp(0.4 * (count - 1), np.arange(count), np.sort(kinks[later]))
    for fits in (_repeats(close).__getitem__, partial(_between, close), smooth.__getitem__):
        if (share := np.count_nonzero(fits(off)) / count) >= 0.95:
            from scipy.special import bdtrc

            # Neighbouring rows go together, so only each stretch of them counts as a try.
            tries = int(np.sum(off & ~np.roll(off, 1)))
            if bdtrc(int(share * tries) - 1, tries, (fits(later).sum() + 1) / (count + 2)) < _LUCK:
                return True
    return False


def _repeats(close: Floats) -> Bools:
    return np.concatenate([[False], close[1:] == close[:-1]])


def _between(close: Floats, off: Bools) -> Bools:
    others = close[~off]
    after = np.cumsum(~off)[off]
    ends = others.take(np.array([after - 1, after]), mode="clip")
    return np.asarray((ends.min(axis=0) <= close[off]) & (close[off] <= ends.max(axis=0)))


def _holidays(days: Times, close: Floats, was_carried: bool) -> Bools:
    """New York's if those were filled, or else all rows of a fill's shape if few are real."""
    years, repeats = days.astype("datetime64[Y]"), _repeats(close)
    new_year = (days == years) & np.is_busday(days)
    if new_year.any() or was_carried:
        off = calendars.days_off(calendars.NEW_YORK, days)[1]
        if _are_fills(close, off):
            return off
    if was_carried or (new_year.sum() > 1 and repeats[new_year].all()):
        first, last = (years if was_carried else years[new_year])[[0, -1]].view(np.int64)
        # New Year's Day may fall on a weekend twice running.
        near = (years.view(np.int64) >= first - 2) & (years.view(np.int64) <= last + 2)
        return repeats & near & (repeats[near].mean() < _MOST_HOLIDAYS)
    if np.busday_count(days[0], days[-1]) > 1.01 * np.is_busday(days).sum():
        return np.zeros_like(repeats)  # holidays are open, so equal moves are a price limit's
    dates, unit = days.view(np.int64), rounding_unit(close)
    shares = (0.5, np.diff(dates)[:-1] / np.maximum(dates[2:] - dates[:-2], 1))  # by row, by date
    found = [_on_line(close, unit, share) for share in shares]
    found += [_on_line(np.log(close), unit / close[1:-1], share) for share in shares]
    return np.r_[False, max(found, key=np.sum), False]


def _on_line(values: Floats, unit: Floats | float, share: Floats | float) -> Bools:
    """The inner rows on a line between their neighbours, if far more than its mirror image has."""
    move, onward = np.diff(values)[:-1], np.diff(values)[1:]
    on_line, mirrored = (
        (np.abs(share * (move + turn) - move) <= 0.51 * unit) & (move * onward != 0)
        for turn in (onward, -onward)
    )
    return np.asarray(on_line & (on_line.sum() > 3 * mirrored.sum() + 5))


def drop_bad_closes(raw: RawPrices) -> None:
    """A leap in calm times that is undone within days. A real crash stirs the days around it."""
    moves = np.diff(np.log(raw.close))
    leaps = np.flatnonzero(np.abs(moves) > _SMALLEST_PRINT)
    bad = np.zeros(raw.close.size, dtype=bool)
    for out, back in pairwise(leaps.tolist()):
        if back - out <= _LONGEST_PRINT and not bad[out] and _is_bad_print(moves, out, back):
            bad[out + 1 : back + 1] = True
    if bad.any():
        first = np.datetime64(int(raw.wall[bad][0] // DAY), "D")
        raw.notes.append(f"The close of {first} is the first that leaps and comes straight back.")
        raw.drop(bad, Dropped.BAD_CLOSE)


def _is_bad_print(moves: Floats, out: int, back: int) -> bool:
    before = np.abs(moves[max(out - _DAYS_AROUND, 0) : out])
    after = np.abs(moves[back + 1 : back + 1 + _DAYS_AROUND])
    around = np.sort(np.r_[before[before > 0], after[after > 0]])
    if around.size < _DAYS_AROUND / 2:
        return False
    size, usual = np.abs(moves[[out, back]]).min(), np.median(around)
    left = abs(moves[out : back + 1].sum()) / np.sqrt(back - out)
    # The two largest moves around may be those of another bad print.
    is_calm = size > max(12 * usual, 3 * np.r_[around[-3], before[-1:], after[:1]].max())
    return bool(is_calm and left < np.clip(6 * usual, size / 8, size / 4))
