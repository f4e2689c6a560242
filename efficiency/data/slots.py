"""Where in its trading day each bar belongs."""

from dataclasses import dataclass

import numpy as np

from efficiency.data.hours import MINUTES_PER_DAY, TradingHours
from efficiency.runtime.arrays import Ints

_MOST_BARS = 0.6


@dataclass(frozen=True)
class Places:
    """Each bar's day of opening since 1970, and its slot, which is -1 outside the hours.

    ``starts`` are those of a day's slots, in minutes after the midnight before its opening.
    """

    day: Ints
    slot: Ints
    starts: Ints


def place_bars(minutes: Ints, hours: TradingHours, bar: int, joined: int = 1) -> Places:
    """``minutes`` are the starts of bars of ``bar`` minutes, ``joined`` of which make a slot.

    Slots count from the start of each session, unless most bars keep another beat, as hourly bars
    at 09:30, 10:00, 11:00 do.
    """
    day = (minutes - hours.opens) // MINUTES_PER_DAY
    minute = minutes - hours.opens - day * MINUTES_PER_DAY
    counts = np.bincount(minute, minlength=MINUTES_PER_DAY)
    slot_of_minute = np.full(MINUTES_PER_DAY, -1)
    starts: list[int] = []
    for first, stop in hours.sessions:
        beats = np.bincount(np.arange(stop - first) % bar, counts[first:stop])
        beat = first + int(beats.argmax()) * bool(beats.max() > _MOST_BARS * beats.sum())
        starts += [first] * bool(counts[first:beat].any()) + [*range(beat, stop, bar * joined)]
        slot_of_minute[first:stop] = np.searchsorted(starts, np.arange(first, stop), "right") - 1
    return Places(day, slot_of_minute[minute], hours.opens + np.array(starts))
