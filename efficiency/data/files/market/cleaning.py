"""One piece put in order: sorted, and rid of stray dates and filler."""

from datetime import datetime, timedelta, timezone

import numpy as np

from efficiency.data.files.columns.pieces import Piece
from efficiency.data.files.options import ZeroVolume
from efficiency.data.files.reports import Dropped
from efficiency.data.files.time.stamps import DAY

_STRAY_GAP = 366 * DAY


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
