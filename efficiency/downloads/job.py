"""Fill the store, one ticker after another. A failure leaves what is stored as it was."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from multiprocessing.pool import ThreadPool

from efficiency.core.errors import (
    DownloadError,
    EfficiencyError,
    NetworkError,
    NoDataInRangeError,
    StoreError,
    UnknownTickerError,
)
from efficiency.core.threads import Progress
from efficiency.downloads.certificates import CertificateError
from efficiency.downloads.client import (
    PROMPT,
    Client,
    OutOfOrderError,
    Patience,
    RateLimitError,
)
from efficiency.downloads.feed import WHOLE, History
from efficiency.downloads.joining import Objection, joined, objection
from efficiency.downloads.months import describe_months
from efficiency.downloads.plan import Plan
from efficiency.downloads.store import DamagedFileError

_SECONDS_BETWEEN_REPORTS = 0.25
# Of a ticker's parts, and of tickers in a row.
_FAILURES_BEFORE_GIVING_UP = 3
_FETCHED, _STORED, _ABSENT, _FAILED = _STATES = range(4)


@dataclass(frozen=True)
class Outcome:
    """Each part of a ticker's plan is in exactly one of the four groups.

    ``error`` is None when nothing failed and at least one of the parts is in the store.
    """

    ticker: str
    notes: tuple[str, ...]
    error: EfficiencyError | None
    fetched: tuple[str, ...]
    already_stored: tuple[str, ...]
    without_data: tuple[str, ...]
    failed: tuple[str, ...]


def download(plan: Plan, progress: Progress = lambda done, total: None) -> list[Outcome]:
    """Carry out the plan, and give each ticker's outcome. A ticker's failure is not raised.

    ``progress`` is called on the caller's thread, about four times a second even while the
    provider is silent. To cancel, raise from it: the finished parts stay stored.
    """
    feed = plan.store.feed
    client = Client(feed.provider, Patience() if feed.by_month else PROMPT)
    jobs = [_Job(plan, ticker, client) for ticker in plan.parts]
    # Its threads are daemons, unlike an executor's: a silent provider must not hold up an exit.
    pool = ThreadPool(1 + feed.parallel)

    def run() -> list[Outcome]:
        outcomes: list[Outcome] = []
        dead_end = None
        for job in jobs:
            outcomes.append(job.run(pool, dead_end))
            if not dead_end and _is_dead_end(outcomes, client):
                dead_end = job.errors[0]
        return outcomes

    try:
        result = pool.apply_async(run)
        while not result.ready():
            result.wait(_SECONDS_BETWEEN_REPORTS)
            progress(sum(len(job.states) for job in jobs), plan.total)
        return result.get()
    finally:
        client.close()
        pool.close()


def by_ticker(lines: Iterable[tuple[str, object]]) -> list[str]:
    """Each line once, after the tickers that it is said of: one dead network is one line."""
    tickers_by_line: dict[str, list[str]] = {}
    for ticker, line in lines:
        if line:
            tickers_by_line.setdefault(str(line), []).append(ticker)
    return [f"{', '.join(tickers)}: {line}" for line, tickers in tickers_by_line.items()]


def _is_dead_end(outcomes: Sequence[Outcome], client: Client) -> bool:
    """Whether the next ticker would fare no better. Asking on also prolongs a rate limit."""
    error = outcomes[-1].error
    if isinstance(error, NetworkError) and not client.has_connected:
        return True
    unanswered = sum(
        isinstance(each.error, NetworkError | OutOfOrderError) and not each.fetched
        for each in outcomes[-_FAILURES_BEFORE_GIVING_UP:]
    )
    is_refused = isinstance(error, RateLimitError | CertificateError)
    return is_refused or unanswered == _FAILURES_BEFORE_GIVING_UP


class _Job:
    """One ticker's download. Its parts are fetched on several threads."""

    def __init__(self, plan: Plan, ticker: str, client: Client) -> None:
        self.states: dict[str, int] = {}
        self.errors: list[EfficiencyError] = []
        self._ticker, self._parts, self._refresh = ticker, plan.parts[ticker], plan.refresh
        self._store, self._feed, self._client = plan.store, plan.store.feed, client
        self._label = self._feed.provider.label
        self._last_stored: dict[str, str] = {}  # the last date of each part that could be read
        self._damaged: set[str] = set()
        self._left_out: list[int] = []
        self._notes: list[str] = []
        self._month_notes: list[tuple[str, str]] = []

    def run(self, pool: ThreadPool, dead_end: EfficiencyError | None) -> Outcome:
        try:
            if wanted := self._unsettled(self._parts):
                if dead_end:
                    raise dead_end
                self._check_for_split(wanted)
                pool.map(self._fetch, wanted, chunksize=1)
            self._explain_absence()
        except EfficiencyError as error:
            self.errors.append(error)
        return self._outcome()

    def _in_state(self, state: int) -> tuple[str, ...]:
        return tuple(part for part in self._parts if self.states.get(part) == state)

    def _read(self, part: str) -> History | None:
        try:
            if stored := self._store.read(self._ticker, part):
                self._last_stored[part] = stored.span[1]
        except DamagedFileError:
            self._damaged.add(part)
            return None
        return stored

    def _unsettled(self, parts: Sequence[str]) -> list[str]:
        """Those that must be fetched. The others are counted as stored or absent."""
        wanted = parts if self._refresh else self._store.unsettled(self._ticker, parts)
        for part in parts:
            stored = self._read(part)
            if part not in wanted and (stored or part not in self._damaged):
                self.states[part] = _STORED if stored else _ABSENT
        return [part for part in parts if part not in self.states]

    def _fetch(self, part: str) -> None:
        hopeless = (NetworkError, RateLimitError, CertificateError, UnknownTickerError, StoreError)
        errors = [*self.errors]
        if len(errors) >= _FAILURES_BEFORE_GIVING_UP or any(
            isinstance(e, hopeless) for e in errors
        ):
            return
        try:
            self._client.wait(0)
            with self._store.lock(self._ticker, part, self._client.wait):
                # Another process may have fetched it in the meantime.
                if self._unsettled([part]):
                    self.states[part] = self._update(part)
        except EfficiencyError as error:
            self.errors.append(error)

    def _update(self, part: str) -> int:
        self._store.require_room()
        sent = self._feed.fetch(self._client, self._ticker, part)
        self._client.wait(0)  # A cancelled download writes nothing more.
        new, stored = sent and self._feed.clean(sent), self._read(part)
        if sent and new and part:
            self._left_out.append(len(sent.bars) - len(new.bars))
            self._month_notes += [(note, part) for note in sent.notes]
        if new and len(new.bars):
            return self._join_and_write(part, stored, new)
        if part == WHOLE:
            raise NoDataInRangeError(
                f"{self._label} knows {self._ticker}, but has no {self._feed.kind} of a "
                "finished day."
            )
        if part in self._damaged:
            raise DownloadError(f"{self._label} no longer has {part}.")
        if stored:
            self._month_notes.append(("No longer served, so the stored copy was kept.", part))
            return _STORED
        if sent and sent.bars.empty:
            self._store.mark(self._ticker, part, "empty")
        return _ABSENT

    def _join_and_write(self, part: str, stored: History | None, new: History) -> int:
        feed, keep_old, is_news = self._feed, True, True
        if stored:
            old = feed.on_working_days(stored).bars
            doubt = objection(old, new.bars, feed.daily)
            if not feed.daily and stored.zone != new.zone:
                doubt = Objection("now gives its bars on another clock", is_sure=True)
            if doubt and (doubt.is_sure or not self._refresh):
                how = f"{self._store.command(self._ticker, part, part)} --refresh"
                if doubt.is_sure:
                    name = self._store.path(self._ticker, part).relative_to(self._store.root)
                    how = f"move {name} out of the store"
                raise DownloadError(
                    f"{self._label} {doubt.text}. To take its version anyway: {how}."
                )
            # Older bars within the day cannot be fetched again, so they stay even then.
            if not (self._refresh and feed.daily):
                new = replace(new, bars=joined(old, new.bars))
            keep_old = bool(doubt) or not stored.bars.index.isin(new.bars.index).all()
            is_news = self._refresh or part == WHOLE or len(new.bars) > len(old)
        if is_news:
            self._store.write(self._ticker, part, new, keep_old)
        if feed.cuts_months_short and not new.is_short:
            self._store.mark(self._ticker, part, "whole")
        return _FETCHED if is_news else _STORED

    def _check_for_split(self, wanted: Sequence[str]) -> None:
        """Old months that were stored before a split would not fit those fetched after it."""
        staying = [part for part in self._store.parts(self._ticker) if part not in wanted]
        if not (staying and (oldest := self._read(staying[0]))):
            return
        ratio = self._feed.price_ratio(self._client, self._ticker, oldest.bars)
        if not math.isclose(ratio, 1, rel_tol=1e-3):
            self._notes.append(
                f"The prices of {staying[0]} are now {ratio:.4g} times the stored ones, probably "
                "adjusted for a split, so old and new months do not fit together. To renew the old "
                f"ones: {self._store.command(self._ticker, staying[0], staying[-1])} --refresh"
            )

    def _explain_absence(self) -> None:
        if not (absent := self._in_state(_ABSENT)):
            return
        has_none = not (self.errors or self._store.parts(self._ticker))
        hints = self._feed.explain(self._client, self._ticker, absent, has_none)
        lacking = f"{self._feed.kind} of {self._ticker} in {describe_months(absent)}"
        said = " ".join([f"{self._label} has no {lacking}.", *hints])
        if absent == self._parts:
            raise NoDataInRangeError(said)
        self._notes.append(said)

    def _outcome(self) -> Outcome:
        # A month that may be cut short can still be used when asking for its rest has failed.
        usable = self._last_stored if self._feed.by_month and not self._refresh else {}
        kept = tuple(part for part in self._parts if part in usable and part not in self.states)
        for part in self._parts:
            self.states.setdefault(part, _STORED if part in kept else _FAILED)
        notes, failed, error = self._notes, self._in_state(_FAILED), next(iter(self.errors), None)
        if kept:
            months, why = describe_months(kept), "" if failed else f" {error}"
            notes.append(f"{months} may be cut short, and stayed as stored.{why}")
            error = error if failed else None
        for part in sorted(self._damaged):
            result = "has been" if self.states.get(part) in (_FETCHED, _STORED) else "was not"
            name = part or self._ticker
            notes.append(f"The stored file of {name} was damaged, and {result} fetched again.")
        if left_out := sum(self._left_out):
            notes.append(f"Bars left out for having no trade or repeating a time: {left_out:,}.")
        for note in dict(sorted(self._month_notes)):
            parts = tuple(part for said, part in self._month_notes if said == note)
            notes.append(f"{describe_months(parts)}: {note}")
        if error and (last := self._last_stored.get(WHOLE)):
            error = type(error)(f"{error} The stored prices, up to {last}, are kept.")
        elif error and failed and len(failed) < len(self._parts):
            error = type(error)(f"{error} Still missing: {describe_months(failed)}.")
        return Outcome(self._ticker, tuple(notes), error, *map(self._in_state, _STATES))
