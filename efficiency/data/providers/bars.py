"""One month of one ticker's minutes, on its way from a provider to the store."""

from dataclasses import dataclass

import numpy as np

from efficiency.runtime.arrays import Floats, Times


@dataclass(frozen=True, eq=False)
class Bars:
    """``begin`` is the minute in which a bar starts, on the market's wall clock."""

    begin: Times
    close: Floats
    volume: Floats

    def __len__(self) -> int:
        return len(self.begin)

    def lie_in(self, month: str) -> bool:
        return bool((self.begin.astype("datetime64[M]") == np.datetime64(month)).all())

    def tidy(self) -> "Bars":
        """In order of time, with only the minutes that had a trade, and each of them once.

        Of several bars for one minute (one per trading board), the largest volume is kept.
        """
        traded = np.flatnonzero(np.isfinite(self.close) & (self.close > 0) & (self.volume > 0))
        order = traded[np.lexsort((-self.volume[traded], self.begin[traded]))]
        kept = order[np.unique(self.begin[order], return_index=True)[1]]
        return Bars(self.begin[kept], self.close[kept], self.volume[kept])

    def filled_from(self, other: "Bars") -> "Bars":
        """With the other's bars for the minutes that these lack. Both must be tidy."""
        lacking = ~np.isin(other.begin, self.begin)
        rest = Bars(other.begin[lacking], other.close[lacking], other.volume[lacking])
        return join_bars([self, rest]).tidy()


NO_BARS = Bars(np.empty(0, "datetime64[m]"), np.empty(0), np.empty(0))


def join_bars(parts: list[Bars]) -> Bars:
    parts = [NO_BARS, *parts]
    return Bars(
        np.concatenate([part.begin for part in parts]),
        np.concatenate([part.close for part in parts]),
        np.concatenate([part.volume for part in parts]),
    )
