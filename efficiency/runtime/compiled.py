"""The one way in which loops are compiled. Numba is not imported before a kernel runs."""

import importlib
import threading
from collections.abc import Callable
from functools import update_wrapper
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Reentrant, because making a kernel makes those that it calls.
_MAKING = threading.RLock()


class _Deferred:
    """Stands in for an object of Numba's, which is made once, on first use."""

    __qualname__: str

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make
        self._made: Any = None

    def made(self) -> Any:
        if self._made is None:
            with _MAKING:
                if self._made is None:
                    self._made = self._make()
        return self._made

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.made()(*arguments, **named)

    def __reduce__(self) -> str:
        """Pickled by its name, as a function is."""
        return self.__qualname__


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _as_numba_sees_it(function: Any) -> Callable[..., Any]:
    """A copy of the function, among whose globals the stand-ins have given way."""
    scope, code = dict(function.__globals__), function.__code__
    for name in _names_in(code):
        if isinstance(scope.get(name), _Deferred):
            scope[name] = scope[name].made()
    return FunctionType(code, scope, None, function.__defaults__, function.__closure__)


def kernel_with(**options: Any) -> Callable[[_Function], _Function]:
    """Like ``kernel``, with further options for ``numba.njit``."""

    def compile_on_first_call(function: _Function) -> _Function:
        def make() -> Any:
            from efficiency.runtime.machine_code import dispatcher_of

            return dispatcher_of(_as_numba_sees_it(function), options)

        return cast(_Function, update_wrapper(_Deferred(make), function))

    return compile_on_first_call


def for_kernels(module: str, name: str) -> Any:
    """What kernels may call from a module that imports Numba, without importing it yet."""
    return _Deferred(lambda: getattr(importlib.import_module(module), name))


def kernel(function: _Function) -> _Function:
    """Compile on first call, keep the machine code on disk, and run without the GIL.

    Numba compiles again for each new argument type, and a read-only array is a type of its own:
    pass arrays through ``kernel_input``. A kernel calls another by its bare name.
    """
    return kernel_with()(function)


def kernel_input(values: Any, dtype: Any = "float64") -> Any:
    """A contiguous, read-only view, so that a kernel is compiled for one signature only."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view
