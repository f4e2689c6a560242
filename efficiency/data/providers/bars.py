"""One ticker's bars, on their way from a provider to the store."""

from dataclasses import dataclass

import numpy as np

from efficiency.runtime.arrays import Bools, Floats, Ints, Times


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

    @property
    def can_be_stored(self) -> bool:
        rising = (self.begin[1:] > self.begin[:-1]).all()
        return bool(len(self) and rising and (np.isfinite(self.close) & (self.close > 0)).all())

    def only(self, chosen: Bools | Ints | slice) -> "Bars":
        return Bars(self.begin[chosen], self.close[chosen], self.volume[chosen])

    def by_date(self) -> "Bars":
        """Each at the midnight that starts its date."""
        dates = self.begin.astype("datetime64[D]").astype("datetime64[m]")
        return Bars(dates, self.close, self.volume)

    def tidy(self, traded_only: bool = True) -> "Bars":
        """In order of time, with only the minutes that had a trade, and each of them once.

        Of several bars for one minute (one per trading board), the largest volume is kept.
        """
        priced = np.isfinite(self.close) & (self.close > 0)
        traded = np.flatnonzero(priced & (self.volume > 0) if traded_only else priced)
        order = traded[np.lexsort((-self.volume[traded], self.begin[traded]))]
        return self.only(order[np.unique(self.begin[order], return_index=True)[1]])

    def filled_from(self, other: "Bars") -> "Bars":
        """With the other's bars for the minutes that these lack. Both must be tidy."""
        return join_bars([self, other.only(~np.isin(other.begin, self.begin))]).tidy()


NO_BARS = Bars(np.empty(0, "datetime64[m]"), np.empty(0), np.empty(0))


def join_bars(parts: list[Bars]) -> Bars:
    parts = [NO_BARS, *parts]
    return Bars(
        np.concatenate([part.begin for part in parts]),
        np.concatenate([part.close for part in parts]),
        np.concatenate([part.volume for part in parts]),
    )
