"""What many callers wait for in turn. Whoever has a turn never waits for a second one."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any


class Workers(ThreadPoolExecutor):
    """A pool that calls ``before`` ahead of each job. A job's own jobs run within it, at once."""

    def __init__(self, count: int, before: Callable[[], None]) -> None:
        super().__init__(count, thread_name_prefix="workbench")
        self._before, self._thread = before, threading.local()

    def submit(self, function: Callable[..., Any], /, *args: Any, **named: Any) -> Future[Any]:
        def job() -> Any:
            self._thread.is_worker = True
            self._before()
            return function(*args, **named)

        if not hasattr(self._thread, "is_worker"):
            return super().submit(job)
        future: Future[Any] = Future()
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)
        return future


class Turns:
    """A semaphore for ``with``, which a thread that holds it may enter again."""

    def __init__(self, count: int) -> None:
        self._free, self._thread = threading.Semaphore(count), threading.local()

    def __enter__(self) -> None:
        depth = getattr(self._thread, "depth", 0)
        if not depth:
            self._free.acquire()
        self._thread.depth = depth + 1

    def __exit__(self, *_: object) -> None:
        self._thread.depth -= 1
        if not self._thread.depth:
            self._free.release()
