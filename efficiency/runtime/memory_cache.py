"""A cache in memory that is bounded in bytes and shared between threads."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

_Value = TypeVar("_Value")
MEGABYTE = 1 << 20
_ENTRY_OVERHEAD = 1024
_PLAIN = {float, int, str, bool, type(None)}


def size_of(value: Any) -> int:
    """Roughly the bytes that a result holds."""
    size, parts = sys.getsizeof(value), value
    if hasattr(type(value), "__dataclass_fields__"):
        size, parts = 200, vars(value).values()
    elif isinstance(value, np.ndarray):
        return value.nbytes
    elif isinstance(value, dict):
        parts = value.values()
    elif not isinstance(value, (tuple, list)):
        return size
    # Nearly all parts are plain, and a call for each would take longer than reading a study does.
    for part in parts:
        size += sys.getsizeof(part) if type(part) in _PLAIN else size_of(part)
    return size


class Cache:
    """The least recently used entries go first. Threads that want one entry compute it once."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._computing: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()
        self.size = 0

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def peek(self, key: Hashable) -> Any:
        """The entry or None, without waiting for one that is being computed."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def get(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    return self._entries[key][0]
                done = self._computing.get(key)
                if done is None:
                    done = self._computing[key] = threading.Event()
                    # An entry that is too large makes way before the next one is computed.
                    self._shrink(keeping=0)
                    break
            done.wait()
        try:
            value = compute()
            self._keep(key, value)
            return value
        finally:
            with self._lock:
                del self._computing[key]
            done.set()

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.size = 0

    def _keep(self, key: Hashable, value: Any) -> None:
        size = size_of(value) + _ENTRY_OVERHEAD
        with self._lock:
            self._entries[key] = (value, size)
            self.size += size
            # The newest entry always stays: its caller holds it anyway, and will ask again.
            self._shrink(keeping=1)

    def _shrink(self, keeping: int) -> None:
        while self.size > self._budget and len(self._entries) > keeping:
            self.size -= self._entries.popitem(last=False)[1][1]
