"""The one way in which loops are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):
    """Numba's disk cache, where a damaged entry or a full disk only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            # Unpickling damaged bytes can raise anything. Empty the index so that it heals.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def kernel_with(**options: Any) -> Callable[[_Function], _Function]:
    """Like ``kernel``, with further options for ``numba.njit``."""

    def compile_on_first_call(function: _Function) -> _Function:
        dispatcher: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
        # Numba raises RuntimeError when it finds no writable folder at all.
        with contextlib.suppress(RuntimeError, OSError):
            dispatcher._cache = _ForgivingCache(function)
        return cast(_Function, dispatcher)

    return compile_on_first_call


def kernel(function: _Function) -> _Function:
    """Compile on first call, keep the machine code on disk, and run without the GIL.

    Numba compiles again for each new argument type, and a read-only array is a type of its own:
    pass arrays through ``kernel_input``.
    """
    return kernel_with()(function)


def kernel_input(values: Any, dtype: Any = "float64") -> Any:
    """A contiguous, read-only view, so that a kernel is compiled for one signature only."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view
