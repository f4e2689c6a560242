"""One piece put in order: stray dates, filler, and the length of its bars."""

from datetime import datetime, timedelta, timezone

import numpy as np

from efficiency.arrays import Ints
from efficiency.data.files.options import Stamp, ZeroVolume
from efficiency.data.files.reports import Dropped
from efficiency.data.files.rows import Piece
from efficiency.data.files.stamps import DAY, MINUTE, NEEDS_INTRADAY, SECOND
from efficiency.data.prices import LONGEST_BAR_MINUTES
from efficiency.errors import NotIntradayError

_STRAY_GAP = 366 * DAY
_OVERNIGHT_MINUTES = 12 * 60
_ENOUGH_STEPS = 20


def put_in_order(piece: Piece) -> None:
    """Rows with the same stamp keep their order in time, also in a file that is newest first."""
    steps = np.diff(piece.moments)
    if (steps < 0).any():
        if (steps < 0).sum() > (steps > 0).sum():
            piece.select(slice(None, None, -1))
        piece.select(np.argsort(piece.moments, kind="stable"))


def drop_stray_dates(piece: Piece) -> None:
    """A handful of rows more than a year away from all others has a wrong date."""
    starts = np.flatnonzero(np.diff(piece.wall) > _STRAY_GAP) + 1
    sizes = np.diff(starts, prepend=0, append=piece.wall.size)
    stray = (sizes <= max(3, min(piece.wall.size // 1000, 100))) & (sizes * 4 <= sizes.max())
    if stray.any():
        rows = np.repeat(stray, sizes)
        piece.notes.append(f"{iso(piece, int(np.argmax(rows)))} is years from the other dates.")
        piece.drop(rows, Dropped.STRAY_DATE)


def iso(piece: Piece, row: int) -> str:
    """A row's stamp as the file has it."""
    moment = datetime(1970, 1, 1) + timedelta(microseconds=int(piece.wall[row]))
    if piece.offsets is not None:
        moment = moment.replace(tzinfo=timezone(timedelta(seconds=int(piece.offsets[row]))))
    return moment.isoformat()


def drop_filler(piece: Piece, has_trades: bool) -> None:
    """``has_trades`` says whether any of the stock's files of this kind has a volume."""
    if piece.volume is None or not (idle := piece.volume == 0).any():
        return
    choice = piece.options.zero_volume
    if choice is None:
        # Filler repeats the price of a neighbour; an index or a currency moves without volume.
        moves = np.diff(piece.close, prepend=np.nan, append=np.nan) != 0
        alive = idle.mean() > 0.5 and (moves[1:] & moves[:-1])[idle].mean() > 0.3
        choice = ZeroVolume.DROP if has_trades and not alive else ZeroVolume.KEEP
        if choice is ZeroVolume.KEEP:
            piece.notes.append(
                "Rows of zero volume were kept, because the file reports next to no volume "
                "(--zero-volume changes this)."
            )
    if choice is ZeroVolume.DROP:
        piece.drop(idle, Dropped.ZERO_VOLUME)


def snap_to_minutes(piece: Piece) -> bool:
    """Whether the rows are bars of whole minutes, which 10:00:59.999 may stand for too."""
    within = piece.wall % MINUTE
    if not within.any():
        return True
    last_second = within >= MINUTE - SECOND
    if np.mean(last_second | (within < SECOND)) < 0.95:
        return False
    if last_second.mean() > 0.95:
        piece.stamp = piece.options.stamp or Stamp.END
    piece.wall = piece.wall - within + MINUTE * last_second
    return True


def seconds_between_rows(piece: Piece) -> int | None:
    """The length of bars shorter than a minute, or None for single trades."""
    steps = np.diff(piece.moments)
    if steps.size < _ENOUGH_STEPS or not steps.all():
        return None
    step = int(np.median(steps))
    regular = step % SECOND == 0 and step <= MINUTE and np.mean(steps == step) > 0.8
    return step // SECOND if regular and step < MINUTE else None


def minutes_between_rows(piece: Piece) -> tuple[int, bool]:
    """The length of the bars, and whether there are enough rows to be sure of it."""
    steps = np.diff(piece.moments) // MINUTE
    steps = steps[steps > 0]
    near = steps[steps < _OVERNIGHT_MINUTES]
    sure = near.size >= _ENOUGH_STEPS
    if not sure and piece.period_minutes:
        return piece.period_minutes, True
    if near.size <= 0.1 * steps.size and steps.size:
        return int(np.median(steps)), steps.size >= _ENOUGH_STEPS
    return (_common_step(near), sure) if near.size else (1, False)


def _common_step(steps: Ints) -> int:
    """A session's last long bar is often a short one, so long bars get more leeway."""
    counts = np.bincount(steps)
    usual = int(counts.argmax())
    return next(
        length
        for length in range(usual, 0, -1)
        if usual % length == 0
        and counts[::length].sum() >= (0.8 if length >= 30 else 0.98) * steps.size
    )


def check_intraday(minutes: int) -> None:
    if minutes > LONGEST_BAR_MINUTES:
        apart = f"{minutes} minutes"
        if minutes >= _OVERNIGHT_MINUTES:
            apart = "a day or more"
        raise NotIntradayError(f"The rows are {apart} apart. {NEEDS_INTRADAY}")
