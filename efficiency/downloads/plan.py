"""What a download will fetch and how long it may take, worked out without the network."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from efficiency.core.errors import LimitError, NoDataInRangeError, SettingsError
from efficiency.core.plurals import counted
from efficiency.downloads.client import PAUSE
from efficiency.downloads.feed import WHOLE, Feed
from efficiency.downloads.months import check_month, month_range, shift_month
from efficiency.downloads.store import Store

TICKERS_AT_MOST = 500


@dataclass(frozen=True)
class Plan:
    """Each ticker's ``parts`` that can exist, and ``notes`` on those that were left out.

    With ``refresh``, stored parts are fetched again.
    """

    store: Store
    parts: dict[str, tuple[str, ...]]
    refresh: bool = False
    notes: tuple[str, ...] = ()

    @property
    def total(self) -> int:
        return sum(map(len, self.parts.values()))

    @property
    def unit(self) -> str:
        return "ticker-months" if self.store.feed.by_month else "tickers"

    @cached_property
    def to_fetch(self) -> int:
        if self.refresh:
            return self.total
        return sum(len(self.store.unsettled(*each)) for each in self.parts.items())

    def __str__(self) -> str:
        feed = self.store.feed
        label = feed.provider.label
        if not feed.by_month:
            return f"From {label}, for {counted(self.total, 'ticker')}: {feed.description}"
        if not self.to_fetch:
            return "Every month asked for is in the store already."
        # Only the months of one ticker are fetched at once.
        threads = min(math.ceil(self.to_fetch / len(self.parts)), feed.parallel)
        requests = self.to_fetch * feed.requests_per_part
        seconds = requests * max(feed.seconds_per_request / threads, PAUSE)
        return (
            f"To fetch from {label}: {self.to_fetch:,} of {self.total:,} {self.unit}, "
            f"in about {requests:,} requests and {_describe_seconds(seconds)}."
        )


def plan_download(
    store: Store, tickers: Iterable[str], first: str = "", last: str = "", refresh: bool = False
) -> Plan:
    """Check a request. ``first`` and ``last`` are YYYY-MM, for a feed that comes by month."""
    names = dict.fromkeys(map(store.feed.provider.check_ticker, tickers))
    if not names:
        raise SettingsError("Name at least one ticker.")
    if len(names) > TICKERS_AT_MOST:
        raise LimitError(f"A download takes {TICKERS_AT_MOST} tickers at most, not {len(names)}.")
    parts, notes = _possible_parts(store.feed, first, last)
    return Plan(store, dict.fromkeys(names, parts), refresh, notes)


def _possible_parts(feed: Feed, first: str, last: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    if not feed.by_month:
        if first or last:
            raise SettingsError(
                "A history is fetched whole. Give --from and --to to efficiency analyze instead."
            )
        return (WHOLE,), ()
    if not first:
        raise SettingsError("Name the first month (--from YYYY-MM), or use --paper.")
    finished, notes = feed.provider.last_finished_month(), []
    if check_month(first) > (last := check_month(last or max(first, finished))):
        raise SettingsError(f"The first month, {first}, comes after the last, {last}.")
    if first < feed.first_month:
        first = feed.first_month
        notes.append(f"{feed.provider.label} has no {feed.kind} before {first}.")
    if last > finished:
        last = finished
        notes.append(f"{shift_month(last, 1)} is unfinished, and only finished months are stored.")
    if first > last:
        raise NoDataInRangeError(" ".join(["There is nothing to fetch.", *notes]))
    return month_range(first, last), tuple(notes)


def _describe_seconds(seconds: float) -> str:
    if seconds < 90:
        return f"{math.ceil(seconds)} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
