"""Raw prices put in order, and rid of wrong dates, filler and interpolated gaps."""

from datetime import datetime, timedelta, timezone
from functools import partial

import numpy as np

from efficiency.core.arrays import Bools, Floats, Ints
from efficiency.core.errors import PriceDataError
from efficiency.core.plurals import counted
from efficiency.reader.dates import regular_bar
from efficiency.reader.options import ZeroVolume
from efficiency.reader.raw_prices import RawPrices
from efficiency.reader.reports import WARNINGS, Dropped, assumed
from efficiency.reader.stamps import DAY, HOUR

_STRAY_GAP = 366 * DAY
_LEAP, _LONG_WEEKEND = 20, 5  # days
_FEW, _MANY = 4, 20
_SMOOTHER = 0.83
_SWAPPED = "Day and month are swapped on days 1 to 12, as by a spreadsheet of another locale"
_RUNS, _RUN_ROWS = 8, 2500  # the sample of a long series
_NOISE = 2.4e-7  # of single precision, relative to the price
_FEWEST = 20
_MOST_LOST = 0.1


def put_in_order(raw: RawPrices) -> None:
    """Rows with the same stamp keep their order in time, also in a file that is newest first."""
    steps = np.diff(raw.moments)
    if (steps < 0).sum() > (steps > 0).sum():
        raw.select(slice(None, None, -1))
    elif not (steps < 0).any():
        return
    _mend_daily_step(raw)
    if back := int((np.diff(raw.moments) < 0).sum()):
        raw.notes.append(f"The clock steps back in {counted(back, 'place')}; rows were sorted.")
        raw.select(np.argsort(raw.moments, kind="stable"))


def _mend_daily_step(raw: RawPrices) -> None:
    """A clock that steps back within most dates is wrong, if the prices bear that out."""
    day, clock = np.divmod(raw.wall, DAY)
    new_day = np.r_[True, np.diff(day) != 0]
    steps_back = ~new_day & (np.diff(clock, prepend=0) < -6 * HOUR)
    if 2 * steps_back.sum() < new_day.sum():
        return
    row = np.arange(day.size)
    after = np.maximum.accumulate(row * steps_back) > np.maximum.accumulate(row * new_day)
    if clock.min() >= HOUR and clock.max() < 13 * HOUR and clock[after].max() < 12 * HOUR:
        shift, told = 12 * HOUR * (clock < clock[new_day].min()), "Afternoons were put 12 hours on"
    elif clock[after].max() < 8 * HOUR:
        shift, told = DAY * (clock <= clock[after].max()), "Rows after midnight were dated a day on"
    else:
        shift, told = -DAY * (clock > clock[after].max()), "Evening rows were dated a day back"
    sorted_path = raw.close[np.argsort(raw.wall, kind="stable")]
    as_written, as_sorted = (np.abs(np.diff(np.log(p))).sum() for p in (raw.close, sorted_path))
    if as_written < as_sorted and (np.diff(raw.wall + shift) >= 0).all():
        raw.wall = raw.wall + shift
        raw.notes.append(f"The clock steps back once a day. {told}, which keeps the rows' order.")


def drop_stray_dates(raw: RawPrices) -> None:
    """A handful of rows more than a year away from all others has a wrong date."""
    starts = np.flatnonzero(np.diff(raw.wall) > _STRAY_GAP) + 1
    sizes = np.diff(starts, prepend=0, append=raw.wall.size)
    stray = (sizes <= max(3, min(raw.wall.size // 1000, 100))) & (sizes * 4 <= sizes.max())
    if stray.any():
        rows = np.repeat(stray, sizes)
        raw.notes.append(f"{iso(raw, int(np.argmax(rows)))} is years from the other dates.")
        raw.drop(rows, Dropped.STRAY_DATE)


def iso(raw: RawPrices, row: int) -> str:
    """A row's stamp as the file has it."""
    moment = datetime(1970, 1, 1) + timedelta(microseconds=int(raw.wall[row]))
    if raw.of_closes:
        return moment.date().isoformat()
    if raw.offsets is not None:
        moment = moment.replace(tzinfo=timezone(timedelta(seconds=int(raw.offsets[row]))))
    return moment.isoformat()


def drop_filler(raw: RawPrices, has_trades: bool) -> None:
    """``has_trades`` says whether any of the stock's files of this kind has a volume."""
    if raw.volume is None or not (idle := raw.volume == 0).any():
        return
    choice = raw.options.zero_volume
    if choice is None:
        # Filler repeats the price of a neighbour; an index or a currency moves without volume.
        moves = np.diff(raw.close, prepend=np.nan, append=np.nan) != 0
        moved = moves[1:] & moves[:-1]
        alive = idle.mean() > 0.5 and moved[idle].mean() > 0.3
        # The odd filler repeats a price that the file lacks, such as an auction's.
        moved &= moved[idle].sum() > max(2, idle.sum() / 2)
        if raw.of_closes:  # a holiday or a suspension repeats the last close
            moved = moves[:-1]
        elif raw.moved is not None:
            moved |= raw.moved
        choice = ZeroVolume.DROP if has_trades and not alive else ZeroVolume.KEEP
        if choice is ZeroVolume.KEEP:
            kept = "Rows of zero volume were kept, because the file reports next to no volume"
            raw.notes.append(assumed(kept, "zero_volume"))
        elif (real := idle & moved).any():
            idle &= ~real
            kept = f"Kept {counted(int(real.sum()), 'row')} of zero volume whose price moved"
            raw.notes.append(assumed(kept, "zero_volume"))
    if choice is ZeroVolume.DROP:
        raw.drop(idle, Dropped.ZERO_VOLUME)


def mend_swapped_dates(raw: RawPrices) -> None:
    """They are swapped back only where that puts the rows in order. Other signs refuse the file."""
    day = raw.wall // DAY
    firsts = np.flatnonzero(np.diff(day, prepend=day[0] - 1))
    written, close = day[firsts], raw.close[firsts]
    if written.size > 12 and regular_bar(np.unique(written)):
        return
    swapped, is_sure = _swapped(written)
    if np.unique(np.sign(np.diff(swapped))).size == 1 and _steps_back(written) >= 2:
        raw.wall = raw.wall + DAY * np.repeat(swapped - written, np.diff([*firsts, day.size]))
        raw.notes.append(f"{_SWAPPED}. They were swapped back, which puts the rows in order.")
        return
    if _leaps_close(written, swapped, is_sure) or _fits_better(written, swapped, is_sure, close):
        row = np.argmax(written != swapped)
        one, other = (np.datetime64(int(days[row]), "D") for days in (written, swapped))
        raise PriceDataError(
            f"{_SWAPPED}: dates such as {one} fit better as {other}. Use the file as it was "
            "exported, before a spreadsheet opened it."
        )


def _swapped(days: Ints) -> tuple[Ints, Bools]:
    """The other reading of each date, and which dates are past the 12th and so have none."""
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    day, month = days - months.astype("datetime64[D]").view(np.int64), months.view(np.int64) % 12
    other = (months + (day - month).astype("timedelta64[M]")).astype("datetime64[D]")
    return np.where(day < 12, other.view(np.int64) + month, days), day >= 12


def _steps_back(days: Ints) -> int:
    """Against the direction of most rows."""
    return int(min(np.sum(np.diff(days) < 0), np.sum(np.diff(days) > 0)))


def _leaps_close(written: Ints, swapped: Ints, is_sure: Bools) -> bool:
    """Whether most leaps from row to row become steps of a day, as where only a part is swapped."""
    months = swapped.astype("datetime64[D]").astype("datetime64[M]")
    leaps = np.abs(np.diff(written)) > _LEAP
    closed = (np.abs(np.diff(swapped)) < _LONG_WEEKEND) & np.isin(months, months[is_sure])[1:]
    return bool(np.sum(leaps & closed) >= max(_FEW, 0.6 * leaps.sum()))


def _fits_better(written: Ints, swapped: Ints, is_sure: Bools, close: Floats) -> bool:
    """Whether some year's other reading has far fewer gaps and days off, or far smoother prices."""
    year = written.astype("datetime64[D]").astype("datetime64[Y]").view(np.int64)
    year = year - year.min()
    by_year = partial(np.bincount, minlength=year.max() + 1)
    sure = by_year(year, is_sure)
    is_working = np.zeros((sure.size, 7), dtype=bool)
    is_working[year[is_sure], (written[is_sure] + 3) % 7] = True
    is_working[sure < _MANY] = np.arange(7) < 5

    def steps(rows: Ints, values: Floats | Bools) -> Floats:
        """Each year's sum of those values, which are of the steps between those rows."""
        return np.asarray(by_year(year[rows][1:], values * (np.diff(year[rows]) == 0)))

    def oddities(days: Ints) -> Floats:
        days, rows = np.unique(days, return_index=True)
        days_off = by_year(year[rows], ~is_working[year[rows], (days + 3) % 7])
        return steps(rows, np.diff(days) > _LONG_WEEKEND) + days_off

    def roughness(days: Ints) -> Floats:
        # Roots, so that no single bad price decides.
        rows = np.argsort(days, kind="stable")
        return steps(rows, np.sqrt(np.abs(np.diff(np.log(close[rows])))))

    order, now, then = np.argsort(year, kind="stable"), oddities(written), oddities(swapped)
    is_long = steps(order, np.diff(close[order]) != 0) >= 2 * _MANY
    is_smoother = is_long & (roughness(swapped) < _SMOOTHER * roughness(written))
    # Without a sure date, one day of each month is as likely, unless it falls on no day off.
    fits = np.where(sure, is_smoother | (now >= 2 * then + _FEW), (then == 0) & (now > _FEW))
    return bool(fits.any())


def drop_interpolated(raws: list[RawPrices]) -> None:
    """Judge tables together. Single trades are left alone: an order walks the book in line."""
    raws = [raw for raw in raws if raw.interval_seconds and raw.close.size > 2]
    if not raws or (found := _find(_sample(raws))) is None:
        return
    tolerance, can_be_told = found
    for raw in raws:
        if not can_be_told:
            raw.notes.append(WARNINGS["interpolated_kept"])
            continue
        # Real prices fall on such lines too. To drop those alone would leave a false reversal.
        sizes = np.abs(np.diff(raw.close))
        even = (np.abs(np.diff(sizes)) <= tolerance) & (sizes[1:] > 0) & (sizes[:-1] > 0)
        raw.drop(np.r_[False, even, False], Dropped.INTERPOLATED)
        raw.notes.append(WARNINGS["interpolated_dropped"])


def _sample(raws: list[RawPrices]) -> Floats:
    close = raws[0].close if len(raws) == 1 else np.concatenate([p.close for p in raws])
    if close.size <= _RUNS * _RUN_ROWS:
        return close
    starts = np.linspace(0, close.size - _RUN_ROWS, _RUNS).astype(np.int64)
    return np.asarray(close[(starts[:, None] + np.arange(_RUN_ROWS)).ravel()])


def _find(close: Floats) -> tuple[float, bool] | None:
    """How far rounding puts a price off its line, and whether few real prices are on one.

    A real move is repeated exactly about as often as it is undone exactly. Momentum tilts that
    balance, but as much for moves that are only similar.
    """
    if close.size < 5 * _FEWEST or not 1e-30 < close.min() <= close.max() < 1e30:
        return None
    decimals = _decimals(close)
    unit = rounding_unit(close)
    tolerance = 1.5 * unit
    moves = np.diff(close)
    onward = moves[1:] * moves[:-1] > 0
    before, after = np.abs(moves[:-1]), np.abs(moves[1:])
    small, large = np.minimum(before, after), np.maximum(before, after)
    even = (large - small <= tolerance) & (small > 0)
    similar = ~even & (small > 0) & (large < 2.01 * small)

    def stand_out(rows: Bools, like: Bools, times: float) -> bool:
        if (turns := np.sum(like & ~onward)) < _FEWEST / 2:
            return False
        undone = max(np.sum(like & onward) / turns, 1) * (np.sum(rows & ~onward) + 1)
        chance = undone * (1 + 7 * np.sqrt(2 / undone + 1 / turns))
        return bool(np.sum(rows & onward) >= max(times * undone, chance, _FEWEST))

    if similar.sum() < _FEWEST:
        return None
    # Unless they were rounded, many filled prices have more decimals than any that was traded.
    traded = decimals[1:-1][~even & (small > 0)]
    finer = stand_out(even & (decimals[1:-1] > np.quantile(traded, 0.9)), similar, 5)
    clear = even & (small > 2.5 * unit)
    if not (finer or stand_out(clear, similar & (small > 2.5 * unit), 2)):
        return None
    lost = np.mean(even & ~onward)
    return tolerance, bool(lost < _MOST_LOST and (finer or clear.sum() > 0.95 * even.sum()))


def rounding_unit(close: Floats) -> float:
    """The last digit of nearly all prices."""
    decimals = int(np.quantile(_decimals(close), 0.995))
    return max(10.0**-decimals, 2 * _NOISE * float(np.median(close)))


def _decimals(close: Floats) -> Floats:
    """How many each price needs."""
    needed, noise = np.zeros(close.size), _NOISE * close
    for decimals in range(15):
        if not (is_finer := np.abs(close.round(decimals) - close) > noise).any():
            break
        needed += is_finer
    return needed
