"""Independent jobs on several cores. Kernels release the GIL, so threads are enough."""

import math
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from contextvars import ContextVar
from typing import TypeVar

from efficiency.core.errors import SettingsError

# Called with how many jobs are done, and how many there are.
Progress = Callable[[int, int], None]
_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
# Each worker holds a stock's whole history, so a large machine's cores are not all used unasked.
_most_workers_by_default = 8
_POLL_SECONDS = 0.2
_BATCHES_PER_WORKER = 8
# Several batches' results are held at once.
_LARGEST_BATCH = 500
# One event for each ``map_in_order`` that the running job serves, set when its caller has left.
_callers_gone: ContextVar[tuple[threading.Event, ...]] = ContextVar("callers_gone", default=())


class Abandoned(BaseException):
    """Ends a job whose result nobody waits for. No ``except Exception`` takes it for a failure."""


def stop_if_abandoned() -> None:
    """A thread cannot be stopped from outside, so long loops call this between their steps."""
    if any(gone.is_set() for gone in _callers_gone.get()):
        raise Abandoned


def use_at_most(workers: int) -> None:
    """For the whole process, wherever no number of jobs is given."""
    global _most_workers_by_default
    _most_workers_by_default = workers


def worker_count(jobs: int | None) -> int:
    """``jobs`` itself, or for None the cores that this process (or its container) may use."""
    if jobs is None:
        from joblib import cpu_count

        return min(cpu_count(), _most_workers_by_default)
    if jobs < 1:
        raise SettingsError(f"The number of jobs must be 1 or more, not {jobs}.")
    return jobs


def map_in_order(
    function: Callable[[_Job], _Result],
    items: Iterable[_Job],
    jobs: int | None = None,
) -> Generator[_Result, None, None]:
    """Results in the order of ``items``.

    When the caller stops early, waiting jobs never start, and running ones end at their next
    ``stop_if_abandoned``.
    """
    workers = worker_count(jobs)
    pool = ThreadPoolExecutor(workers)
    waiting: deque[Future[_Result]] = deque()
    gone = threading.Event()
    callers = (*_callers_gone.get(), gone)

    def job(item: _Job) -> _Result:
        token = _callers_gone.set(callers)
        try:
            stop_if_abandoned()
            return function(item)
        finally:
            _callers_gone.reset(token)

    try:
        for item in items:
            waiting.append(pool.submit(job, item))
            if len(waiting) > 2 * workers:
                yield _result(waiting.popleft())
        while waiting:
            yield _result(waiting.popleft())
    finally:
        gone.set()
        for future in waiting:
            future.cancel()
        pool.shutdown(wait=False)


def map_in_batches(
    function: Callable[[_Job], _Result],
    items: Sequence[_Job],
    jobs: int | None = None,
) -> Iterator[_Result]:
    """Map many short jobs, each of which would cost less than handing it to a thread."""

    def run(batch: Sequence[_Job]) -> list[_Result]:
        results = []
        for item in batch:
            stop_if_abandoned()
            results.append(function(item))
        return results

    size = math.ceil(len(items) / (_BATCHES_PER_WORKER * worker_count(jobs)))
    size = min(max(size, 1), _LARGEST_BATCH)
    batches = (items[start : start + size] for start in range(0, len(items), size))
    with closing(map_in_order(run, batches, jobs)) as found:
        for results in found:
            yield from results


def _result(future: Future[_Result]) -> _Result:
    # On Windows, Ctrl-C does not get through a wait that has no end.
    while not future.done():
        wait([future], _POLL_SECONDS)
    return future.result()
