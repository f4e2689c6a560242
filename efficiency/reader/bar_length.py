"""How long a file's bars are, in seconds."""

import numpy as np

from efficiency.core.arrays import Ints
from efficiency.core.errors import Problem
from efficiency.core.settings import LONGEST_BAR_MINUTES, ONE_DAY, Bar
from efficiency.reader.dates import regular_bar
from efficiency.reader.options import Stamp
from efficiency.reader.raw_prices import RawPrices
from efficiency.reader.reports import NEEDS_BARS, problem
from efficiency.reader.stamps import DAY, MINUTE, SECOND

_OVERNIGHT = 12 * 3600
_LONGEST_BAR = 60 * LONGEST_BAR_MINUTES
_ENOUGH_STEPS, _ENOUGH_DAYS = 20, 4
_WEEKLY, _LONGEST_MONTH = 5, 35  # days: a holiday shortens a week's step


def with_shortest_bars(raws: list[RawPrices], problems: list[Problem]) -> list[RawPrices]:
    """Set the interval of one stock's tables. Bars of different lengths cannot be one series."""
    spacings = dict(zip(raws, _spacings(raws), strict=True))
    guesses = {raw: _guess(raw) for raw in raws if not spacings[raw]}
    certain = [seconds for seconds, sure in guesses.values() if sure and seconds <= _LONGEST_BAR]
    closes = [each.seconds for each in spacings.values() if isinstance(each, Bar)]
    shortest = min(certain or [each for each, _ in guesses.values()] or closes, default=0)
    kept = []
    for raw, spacing in spacings.items():
        seconds, sure = guesses.get(raw, (0, True))
        seconds = spacing.seconds if isinstance(spacing, Bar) else seconds if sure else shortest
        if isinstance(spacing, int):
            message = _irregular(raw.ticker, spacing)
        elif not spacing and seconds > _LONGEST_BAR:
            message = _too_far_apart(raw.ticker, seconds)
        elif spacing and _shares_dates(raw):
            message = (
                "Many rows share a date, and differ in price. Keep one row for each date, or "
                "name the column of their times of day with --time-column, or that of their "
                "stocks with --ticker-column."
            )
        elif (finest := shortest if shortest <= _LONGEST_BAR else min(closes)) < seconds:
            message = (
                f"It has {Bar(seconds).plural}, while other files of {raw.ticker} have "
                f"{Bar(finest).plural}. Only the shortest were used."
            )
        else:
            if spacing or raw.interval_seconds == 60:
                raw.interval_seconds = seconds
            kept.append(raw)
            continue
        problems.append(problem(raw.file, raw.member, message))
    return kept


def _spacings(raws: list[RawPrices]) -> list[Bar | int | None]:
    """Of each table with a row a day or fewer: its bar, or else the usual days between its rows."""
    # A file for each day shows its spacing only beside the others.
    if all(raw.wall.size <= _ENOUGH_DAYS for raw in raws) and not raws[0].options.interval:
        wall = np.unique(np.concatenate([raw.wall for raw in raws]))
        if together := _spacing(wall, dates_only=False):
            return [together] * len(raws)
    found = [
        asked
        if (asked := raw.options.interval) and not asked.cadence.intraday
        else _spacing(raw.wall, raw.dates_only)
        for raw in raws
    ]
    # A table of a row or two shows none, and goes with the stock's other closes.
    shown = {each for raw, each in zip(raws, found, strict=True) if raw.wall.size > 2}
    if len(shown) == 1 and isinstance(usual := shown.pop(), Bar):
        return [each and usual for each in found]
    return found


def _spacing(wall: Ints, dates_only: bool) -> Bar | int | None:
    if not dates_only and wall.size > 4 * (np.ptp(wall) // DAY + 1):
        return None  # spares minutes the work below
    dates, clocks = np.divmod(np.unique(wall), DAY)
    steps = np.diff(dates)
    usual = int(np.median(steps)) if steps.size > 1 else 0
    if not dates_only:
        if not steps.size or np.mean(steps == 0) > 0.1:
            return None
        # The rare trades of a thin stock keep neither to one time of day nor to one a day.
        is_steady = np.mean(np.diff(clocks // MINUTE) == 0) >= 0.7
        if not (is_steady or (usual == 1 and steps.size >= _ENOUGH_DAYS)):
            return None
    return ONE_DAY if usual < _WEEKLY else regular_bar(np.unique(dates)) or usual


def _shares_dates(raw: RawPrices) -> bool:
    """Whether the rows are rather minutes that lost their times, or several stocks."""
    clashes = (np.diff(raw.wall) == 0) & (np.diff(raw.close) != 0)
    return bool(clashes.sum() > max(2, 0.2 * clashes.size))


def _irregular(ticker: str, days: int) -> str:
    if days > _LONGEST_MONTH:
        apart = "a quarter" if round(days / 30) == 3 else f"{days} days"
        return f"The rows of {ticker} are {apart} apart. {NEEDS_BARS} Export it again by day."
    return (
        f"The rows of {ticker} are about {days} days apart, but not one in each week or month. "
        f"{NEEDS_BARS} To take each month's last price for its close, give --interval 1mo."
    )


def _too_far_apart(ticker: str, seconds: int) -> str:
    apart = "a day or more" if seconds > _OVERNIGHT else f"{seconds // 60} minutes"
    return (
        f"The rows of {ticker} are {apart} apart. {NEEDS_BARS} To take each date's last "
        "price for its close, give --interval 1d."
    )


def _guess(raw: RawPrices) -> tuple[int, bool]:
    """The length of the bars to be made, and whether that is certain."""
    asked = 60 * (raw.options.interval.seconds // 60 if raw.options.interval else 0)
    if raw.interval_seconds or not (_snap_to_minutes(raw) or _snap_polls(raw)):
        raw.stamp = raw.stamp if raw.interval_seconds else None
        if raw.interval_seconds and raw.stamp is Stamp.END:
            raw.wall = ((raw.wall + SECOND // 2) // SECOND - raw.interval_seconds) * SECOND
        return asked or 60, True
    if raw.options.interval and not asked:
        raw.notes.append("The stamps are whole minutes, so --interval gave no seconds.")
    raw.interval_seconds = 60
    seconds, sure = _step_of_whole_minutes(raw)
    return (asked, True) if asked and not (sure and seconds >= _OVERNIGHT) else (seconds, sure)


def _snap_to_minutes(raw: RawPrices) -> bool:
    """Whether the rows are bars of whole minutes, which 10:00:59.999 may stand for too."""
    if np.array_equal(raw.wall // MINUTE * MINUTE, raw.wall):
        return True
    within = raw.wall % MINUTE
    last_second = within >= MINUTE - SECOND
    if np.mean(last_second | (within < SECOND)) < 0.95:
        return False
    if last_second.mean() > 0.95:
        raw.stamp = raw.options.stamp or Stamp.END
    raw.wall = raw.wall - within + MINUTE * last_second
    return True


def _snap_polls(raw: RawPrices) -> bool:
    """Whether the rows were polled every few minutes, each some seconds off a steady beat."""
    steps = np.diff(raw.moments)
    beat = round(np.median(steps) / MINUTE) if steps.size >= _ENOUGH_STEPS else 0
    if beat < 2:
        return False
    # The usual lateness comes off first, so that no jitter straddles half a minute.
    late = np.angle(np.exp(2j * np.pi * (raw.wall % MINUTE) / MINUTE).mean()) / (2 * np.pi)
    late += late < -0.1
    minutes = np.round(raw.wall / MINUTE - late).astype(np.int64)
    if np.mean(np.diff(minutes) == beat) < 0.8:
        return False
    raw.wall = minutes * MINUTE
    raw.notes.append("The stamps are some seconds off whole minutes, and were put on them.")
    return True


def _step_of_whole_minutes(raw: RawPrices) -> tuple[int, bool]:
    """The length of the bars, and whether there are enough rows to be sure of it."""
    steps = np.diff(raw.moments) // MINUTE * 60
    steps = steps[steps > 0]
    near = steps[steps < _OVERNIGHT]
    sure = near.size >= _ENOUGH_STEPS
    if not sure and raw.stated_seconds:
        return raw.stated_seconds, True
    if near.size <= 0.1 * steps.size and steps.size:
        return int(np.median(steps)), steps.size >= _ENOUGH_STEPS
    return (60 * _common_step(near // 60), sure) if near.size else (60, False)


def _common_step(steps: Ints) -> int:
    """A session's last long bar is often a short one, and lunch is no multiple of one."""
    counts = np.bincount(steps)
    usual = int(counts.argmax())
    if usual >= 30 and counts[usual] >= 0.5 * steps.size and np.mean(steps < usual) <= 0.25:
        return usual
    return next(
        length
        for length in range(usual, 0, -1)
        if usual % length == 0
        and counts[::length].sum()
        >= (0.8 if length >= 30 else 0.95 if length >= 5 else 0.98) * steps.size
    )
