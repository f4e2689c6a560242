"""Fetch whole histories into the store. A failure leaves the stored one as it was."""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from efficiency.data.providers.certificates import CertificateError
from efficiency.data.providers.client import Client, RateLimitError, RequestPolicy
from efficiency.data.providers.history import History
from efficiency.data.providers.history_store import DamagedHistoryError, HistoryStore
from efficiency.errors import DownloadError, EfficiencyError, NetworkError, NoDataInRangeError

# Somebody is waiting for the answer.
PROMPT = RequestPolicy(attempts=3, timeout=10, longest_pause=5)
_FRESH_SECONDS = 3600
# Providers do mend the odd day away.
_SHARE_OF_DAYS_THAT_MAY_GO = 0.02


@dataclass(frozen=True)
class HistoryOutcome:
    """``history`` is what the store has now, which after an ``error`` is what it had before."""

    ticker: str
    history: History | None
    fetched: bool = False
    error: EfficiencyError | None = None

    @property
    def failure(self) -> str:
        kept = (
            f" The stored prices, up to {self.history.span[1]}, are kept." if self.history else ""
        )
        return f"{self.error}{kept}" if self.error else ""


def download_histories(
    histories: HistoryStore,
    tickers: Iterable[str],
    refresh: bool = False,
    done: Callable[[HistoryOutcome], None] = lambda _: None,
) -> tuple[HistoryOutcome, ...]:
    """Of checked tickers, one after another. A ticker's failure is not raised.

    A history of the last hour is not fetched again, and one is not replaced by much less, unless
    ``refresh`` says so.
    """
    outcomes: list[HistoryOutcome] = []
    dead_end: DownloadError | None = None
    with contextlib.closing(Client(histories.source.vendor, PROMPT)) as client:
        for ticker in tickers:
            stored = None
            try:
                with contextlib.suppress(DamagedHistoryError):
                    stored = histories.read(ticker)
                protected = None if refresh else stored
                if protected and 0 <= histories.seconds_since_fetched(ticker) < _FRESH_SECONDS:
                    outcome = HistoryOutcome(ticker, stored)
                elif dead_end:
                    raise dead_end
                else:
                    history = _replace(histories, client, ticker, protected)
                    outcome = HistoryOutcome(ticker, history, fetched=True)
            except EfficiencyError as error:
                outcome = HistoryOutcome(ticker, stored, error=error)
                # The next ticker would fare no better, and asking on prolongs a rate limit.
                if isinstance(error, NetworkError | RateLimitError | CertificateError):
                    dead_end = error
            outcomes.append(outcome)
            done(outcome)
    return tuple(outcomes)


def _replace(
    histories: HistoryStore, client: Client, ticker: str, protected: History | None
) -> History:
    source = histories.source
    histories.store.require_room()
    history = source.fetch(client, ticker).finished()
    if not history.bars:
        raise NoDataInRangeError(
            f"{source.vendor.label} knows {ticker}, but has no {source.kind} of a finished day."
        )
    if protected:
        old = protected.bars.begin
        # Recent bars roll off at the far end, as they should.
        expected = old if source.daily else old[old >= history.bars.begin[0]]
        lacking = int(np.isin(expected, history.bars.begin, invert=True).sum())
        if lacking > _SHARE_OF_DAYS_THAT_MAY_GO * len(old):
            raise DownloadError(
                f"{source.vendor.label} now lacks {lacking:,} of the {len(old):,} stored bars. "
                "To take its version anyway: efficiency download "
                f'{source.vendor.name} "{ticker}" --bars {source.bars} --refresh.'
            )
    histories.write(ticker, history)
    return history
