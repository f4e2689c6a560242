"""The benchmarks' timers. CPU time is the default; work on several threads needs the wall clock."""

import statistics
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
Clock = Callable[[], float]
REPEATS = 5


def timed(work: Callable[[], T], clock: Clock = time.process_time) -> tuple[float, T]:
    started = clock()
    value = work()
    return clock() - started, value


def median_seconds(work: Callable[[], object], clock: Clock = time.process_time) -> float:
    work()  # may compile
    return statistics.median(timed(work, clock)[0] for _ in range(REPEATS))
