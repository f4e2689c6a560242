"""Daily rows take the adjusted close, since a dividend or a split is no move.

Minutes keep the prices that were traded, whose tick the filters need.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from efficiency.data.files.cells.numbers import parse_numbers
from efficiency.data.files.columns.series import Series
from efficiency.data.files.table.base import Body, Table
from efficiency.data.files.time.stamps import DAY
from efficiency.data.files.wording import assumed, quoted
from efficiency.runtime.arrays import Ints

_STAMPS_A_DATE = 3  # markets of several zones may share a table
_NEARLY_ALL = 0.98


def with_adjusted(
    table: Table, series: Sequence[Series], body: Body, wall: Ints, decimal: str
) -> Iterator[tuple[Series, list[str]]]:
    """Each series with the price to read, and a note where there was a choice."""
    stamps = np.unique(wall) if any(one.adjusted is not None for one in series) else wall[:0]
    is_daily = stamps.size <= _STAMPS_A_DATE * np.unique(stamps // DAY).size
    for one in series:
        if one.adjusted is None or not is_daily:
            yield one, []
            continue
        traded, adjusted = (
            np.count_nonzero(parse_numbers(body.columns[column], decimal) > 0)
            for column in (one.price, one.adjusted)
        )
        name = "" if len(series) > 1 else f", {quoted(table.label(one.adjusted))},"
        if adjusted >= _NEARLY_ALL * traded:
            said = f"The adjusted close{name} was taken for the price"
            one = replace(one, price=one.adjusted)
        else:
            said = f"The adjusted close{name} lacks many prices, so the plain close was taken"
        yield one, [assumed(said, "price_column")]
