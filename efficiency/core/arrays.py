"""Array types shared by every stage."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# Money traded needs no more than single precision.
Amounts = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Times = NDArray[np.datetime64]
# Since 1970. A whole market's are held at once, and 32 bits reach the year 6053.
Minutes = NDArray[np.int32]
Symbols = NDArray[np.int8]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Make an array read-only: cached results are shared between threads and visitors."""
    array.flags.writeable = False
    return array
