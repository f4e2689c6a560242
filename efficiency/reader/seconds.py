"""Rows finer than a minute: whether they are trades or bars, and which end their stamps name."""

import numpy as np

from efficiency.core.arrays import Ints
from efficiency.reader.options import Stamp
from efficiency.reader.raw_prices import RawPrices
from efficiency.reader.reports import assumed
from efficiency.reader.stamps import MINUTE, SECOND

_ENOUGH_STEPS, _JUDGED_ROWS = 20, 200_000
_PAUSE = 30 * MINUTE
_ROUND = 5 * MINUTE  # markets open and close at such times
_LAST_INSTANT = SECOND // 1000


def find_seconds(raws: list[RawPrices]) -> None:
    """Set the length and the stamp of one file's bars, if they last under a minute.

    Its stocks are judged together: read a second apart, one would seem to follow another.
    """
    steps = {raw: _step(raw.moments[:_JUDGED_ROWS]) for raw in raws}
    asked = raws[0].options.interval
    stated = asked.seconds * SECOND if asked else 0
    step = min(filter(None, steps.values()), default=stated)
    if not 0 < step < MINUTE:
        return
    ends = _are_ends([raw.wall for raw in raws if steps[raw]] or [raw.wall for raw in raws], step)
    for raw in raws:
        if not (steps[raw] or _is_on_beat(raw.moments, step)):
            continue
        raw.interval_seconds = (steps[raw] or step) // SECOND
        if (-raw.wall[:_ENOUGH_STEPS] % SECOND - 1).max() in range(_LAST_INSTANT):
            raw.stamp = raw.options.stamp or Stamp.END  # as in 10:00:00.999
        elif raw.stamp is None:
            raw.stamp = Stamp.END if ends else Stamp.START
            how = "are" if ends else "were taken for"
            raw.notes.append(assumed(f"The stamps {how} the {raw.stamp}s of bars", "stamp"))


def _step(moments: Ints) -> int:
    """The length of the bars in microseconds, or 0 unless they are seconds beyond doubt."""
    steps = np.diff(moments)
    if np.count_nonzero(steps) < _ENOUGH_STEPS:
        return 0
    usual = int(np.median(steps))
    if not (steps.all() and np.mean(steps == usual) > 0.8):
        # With gaps, bars still keep their beat, and trades as busy would share some stamps.
        usual = int(np.gcd.reduce(steps))
        is_bars = np.mean(steps == usual) > 0.2 and (usual > SECOND or steps.all())
        usual = usual if is_bars else 0
    return usual if usual % SECOND == 0 and usual < MINUTE else 0


def _is_on_beat(moments: Ints, step: int) -> bool:
    """A thin stock's bars look like trades, but for the company that they keep."""
    return bool(np.diff(moments).all() and not (moments % step).any() and (moments % MINUTE).any())


def _are_ends(walls: list[Ints], step: int) -> bool:
    """Whether sessions run like 09:30:01 to 16:00:00, and not 09:30:00 to 15:59:59."""
    firsts, lasts = [], []
    for wall in walls:
        pauses = np.flatnonzero(np.diff(wall) > _PAUSE)
        firsts.append(wall[np.r_[0, pauses + 1]] % _ROUND)
        lasts.append(wall[np.r_[pauses, -1]] % _ROUND)
    first, last = np.concatenate(firsts), np.concatenate(lasts)
    return bool(np.mean(first == 0) < 0.1 and min(np.mean(first == step), np.mean(last == 0)) > 0.3)
