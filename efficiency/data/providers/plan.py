"""What a download will fetch and how long it may take, worked out without the network."""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from efficiency.data.providers.client import Manners
from efficiency.data.providers.gaps import stored_gaps
from efficiency.data.providers.names import (
    Provider,
    check_month,
    check_provider,
    check_ticker,
    month_range,
    shift_month,
)
from efficiency.data.providers.store import Store
from efficiency.errors import LimitError, NoDataInRangeError, SettingsError, StoreError

TICKERS_AT_MOST = 500
# The free feed lags, and the user's clock may be off.
_SETTLING_TIME = timedelta(hours=6)
# Assumed, not measured: a liquid share fills 22 to 34 pages a month.
_REQUESTS_PER_MONTH = {Provider.MOEX: 26, Provider.BINANCE: 2}
_SECONDS_PER_REQUEST = {Provider.MOEX: 0.3, Provider.BINANCE: 1.0}


@dataclass(frozen=True)
class DownloadPlan:
    """``months`` are those asked for that can exist, and ``notes`` say which were left out.

    ``months_to_fetch`` counts, over all tickers, those that the store lacks or has cut short.
    ``requests`` and ``seconds`` are rough estimates for them.
    """

    provider: Provider
    tickers: tuple[str, ...]
    months: tuple[str, ...]
    store: Store
    refresh: bool
    months_to_fetch: int
    requests: int
    seconds: float
    notes: tuple[str, ...]

    def __str__(self) -> str:
        total = len(self.tickers) * len(self.months)
        if not self.months_to_fetch:
            return "Every month asked for is in the store already."
        return (
            f"To fetch from {self.provider.label}: {self.months_to_fetch:,} of {total:,} "
            f"ticker-months, in about {self.requests:,} requests and "
            f"{describe_seconds(self.seconds)}."
        )


def plan_download(
    provider: str,
    tickers: Iterable[str],
    first: str,
    last: str,
    store: Store | None = None,
    refresh: bool = False,
) -> DownloadPlan:
    """Check the request and compare it with the store. It opens few files, so it is quick.

    ``first`` and ``last`` are YYYY-MM. With ``refresh``, stored months are fetched again.
    """
    provider, store = check_provider(provider), store or Store()
    names = tuple(
        dict.fromkeys(map(check_ticker, [tickers] if isinstance(tickers, str) else tickers))
    )
    if not names:
        raise SettingsError("Name at least one ticker.")
    if len(names) > TICKERS_AT_MOST:
        raise LimitError(f"A download takes {TICKERS_AT_MOST} tickers at most, not {len(names)}.")
    months, notes = _possible_months(provider, check_month(first), check_month(last))
    to_fetch = len(names) * len(months)
    if not refresh:
        for name in names:
            to_fetch -= len(_settled_months(store, provider, name, months))
    # A month's requests come one after another, so a small job cannot use every thread.
    threads = min(max(to_fetch, 1), Manners().parallel)
    pace = max(_SECONDS_PER_REQUEST[provider] / threads, Manners().pause)
    requests = to_fetch * _REQUESTS_PER_MONTH[provider]
    return DownloadPlan(
        provider=provider,
        tickers=names,
        months=months,
        store=store,
        refresh=refresh,
        months_to_fetch=to_fetch,
        requests=requests,
        seconds=requests * pace,
        notes=notes,
    )


def last_finished_month(provider: Provider, now: datetime | None = None) -> str:
    settled = (now or datetime.now(UTC)) - _SETTLING_TIME
    return shift_month(f"{settled.astimezone(ZoneInfo(provider.hours.zone or 'UTC')):%Y-%m}", -1)


def describe_seconds(seconds: float) -> str:
    if seconds < 90:
        return f"{math.ceil(seconds)} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _settled_months(
    store: Store, provider: Provider, ticker: str, months: tuple[str, ...]
) -> set[str]:
    settled = set(months).intersection(store.empty_months(provider, ticker))
    for month in set(months).intersection(store.months(provider, ticker)):
        with contextlib.suppress(StoreError):  # the download itself says what is wrong with it
            if not stored_gaps(store, provider, ticker, month):
                settled.add(month)
    return settled


def _possible_months(
    provider: Provider, first: str, last: str
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    if first > last:
        raise SettingsError(f"The first month, {first}, comes after the last, {last}.")
    notes = []
    if first < provider.first_month:
        first = provider.first_month
        notes.append(f"{provider.label} has no minutes before {first}.")
    if last > (finished := last_finished_month(provider)):
        last = finished
        notes.append(
            f"{shift_month(finished, 1)} is unfinished, and only finished months are stored."
        )
    if first > last:
        raise NoDataInRangeError(" ".join(["There is nothing to fetch.", *notes]))
    return month_range(first, last), tuple(notes)
