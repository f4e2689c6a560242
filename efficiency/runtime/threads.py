"""Independent jobs on several cores. Kernels release the GIL, so threads are enough."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from efficiency.errors import SettingsError

# Called with how many jobs are done, and how many there are.
Progress = Callable[[int, int], None]
_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
# Each worker holds a stock's whole history, so a large machine's cores are not all used unasked.
_MOST_WORKERS_BY_DEFAULT = 8


def worker_count(jobs: int | None) -> int:
    """``jobs`` itself, or for None the cores that this process (or its container) may use."""
    if jobs is None:
        from joblib import cpu_count

        return min(cpu_count(), _MOST_WORKERS_BY_DEFAULT)
    if jobs < 1:
        raise SettingsError(f"The number of jobs must be 1 or more, not {jobs}.")
    return jobs


def map_in_order(
    function: Callable[[_Job], _Result],
    items: Iterable[_Job],
    jobs: int | None = None,
    shared_pool: ThreadPoolExecutor | None = None,
) -> Iterator[_Result]:
    """Results in the order of ``items``. A caller that stops early leaves little work behind."""
    workers = worker_count(jobs)
    pool = shared_pool or ThreadPoolExecutor(workers)
    waiting: deque[Future[_Result]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > 2 * workers:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()
        if pool is not shared_pool:
            pool.shutdown(wait=False)
