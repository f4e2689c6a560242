"""Polite, patient and bounded HTTP requests to one provider, from several threads."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar
from urllib.parse import urlsplit

from efficiency import __version__
from efficiency.core.errors import DownloadError, NetworkError
from efficiency.downloads.certificates import refusal, trusting_context
from efficiency.downloads.provider import Provider

if TYPE_CHECKING:
    import requests

_Result = TypeVar("_Result")
PARALLEL = 4
# A large reply may take as long as it keeps up this pace.
_SLOWEST_BYTES_A_SECOND = 50_000
# In seconds, between the starts of any two requests. Moscow Exchange resets much faster clients.
PAUSE = 0.2
FIRST_WAIT = 0.5  # before the second attempt; it doubles with each further one


@dataclass(frozen=True)
class Patience:
    """How often a request is made, and the seconds of silence and of Retry-After that are borne."""

    attempts: int = 6
    timeout: float = 30
    longest_pause: float = 120


# For as long as somebody waits for an answer, or no connection has ever been made.
PROMPT = Patience(attempts=3, timeout=10, longest_pause=5)


class RateLimitError(DownloadError):
    """The provider has had too many requests from this address."""

    @classmethod
    def at(cls, name: str) -> "RateLimitError":
        return cls(
            f"{name} has had too many requests (HTTP 429). Wait a few minutes, and try again."
        )


class OutOfOrderError(DownloadError):
    """Every attempt got a bad reply."""


class BadReply(Exception):
    """Another attempt may do better. The text completes "The provider …"."""

    def __init__(self, text: str, last_error: DownloadError | None = None) -> None:
        super().__init__(text)
        self.last_error = last_error


class Stopped(Exception):
    """The download was cancelled."""


class Client:
    def __init__(self, provider: Provider, patience: Patience) -> None:
        self.patience, self.has_connected = patience, False
        self._provider, self._base = provider, provider.base_url()
        self._name = f"{provider.label} ({urlsplit(self._base).hostname})"
        self._session = _new_session(provider)
        self._stop, self._guard, self._next_start = threading.Event(), threading.Lock(), 0.0

    def close(self) -> None:
        """Every thread gets ``Stopped`` from its next wait or request."""
        self._stop.set()
        self._session.close()

    def wait(self, seconds: float) -> None:
        if self._stop.wait(seconds):
            raise Stopped

    def get(
        self,
        path: str,
        parse: Callable[[bytes | None], _Result],
        limit: int,
        query: Mapping[str, Any] | None = None,
        absent: int = 404,
        retry: bool = True,
    ) -> _Result:
        """Parse a body of at most ``limit`` bytes, or None for the HTTP status ``absent``.

        It is asked for again, after growing waits, also when ``parse`` raises ``BadReply``.
        ``urllib3.Retry`` ends at the headers, and so passes bodies that are cut off or wrong.
        """
        tries = 0
        while True:
            tries += 1
            try:
                return parse(self._request(path, query, limit, absent))
            except BadReply as fault:
                attempts = (self.patience if self.has_connected else PROMPT).attempts
                if tries >= attempts or not retry:
                    text = f"{self._name} {fault}, after {tries} attempts."
                    raise fault.last_error or OutOfOrderError(text) from fault
                self.wait(FIRST_WAIT * 2 ** (tries - 1))

    def _request(self, path: str, query: Any, limit: int, absent: int) -> bytes | None:
        import requests
        from urllib3.exceptions import MaxRetryError

        self.wait(self._take_turn(PAUSE))
        timeout, body = self.patience.timeout, bytearray()
        deadline = time.monotonic() + 10 * timeout
        try:
            with self._session.get(
                self._base + path, params=query, timeout=(timeout / 3, timeout), stream=True
            ) as reply:
                self.has_connected = True
                if reply.status_code == absent:
                    return None
                if reply.status_code != 200:
                    raise self._fault_of(reply)
                for chunk in reply.iter_content(16_384):
                    body += chunk
                    self.wait(0)
                    if len(body) > limit:
                        raise BadReply(f"sent more than the {limit:,} bytes that it may")
                    if time.monotonic() > deadline + len(body) / _SLOWEST_BYTES_A_SECOND:
                        raise requests.Timeout
                return bytes(body)
        except requests.RequestException as error:
            if not (error.args and isinstance(error.args[0], MaxRetryError)):
                self.has_connected = True  # and then the connection broke
            text = f"{self._name} cannot be reached. Check the network and try again."
            refused = refusal(self._provider, error)
            raise refused or BadReply("did not answer", NetworkError(text)) from error

    def _take_turn(self, pause: float) -> float:
        """The seconds until this thread's turn. The next turn comes ``pause`` after it."""
        with self._guard:
            now = time.monotonic()
            start = max(now, self._next_start)
            self._next_start = start + pause
        return start - now

    def _fault_of(self, reply: "requests.Response") -> Exception:
        status, asked = reply.status_code, reply.headers.get("Retry-After", "")
        if 300 <= status < 400:
            return DownloadError(f"{self._name} sent a redirect, and those are not followed.")
        if status < 500 and status not in (408, 429):
            return DownloadError(f"{self._name} refused the request (HTTP {status}).")
        if asked.isdecimal():
            if float(asked) > self.patience.longest_pause:
                kind = RateLimitError if status == 429 else OutOfOrderError
                return kind(f"{self._name} asks for a pause of {asked[:9]} seconds.")
            self._take_turn(float(asked))
        limited = RateLimitError.at(self._name) if status == 429 else None
        return BadReply(f"is busy or out of order (HTTP {status})", limited)


def _new_session(provider: Provider) -> "requests.Session":
    import requests

    context = trusting_context(provider)

    class Session(requests.Session):
        # Stronger than allow_redirects=False, which still reads a redirect's body without limit.
        def get_redirect_target(self, resp: requests.Response) -> None:
            return None

    class Adapter(requests.adapters.HTTPAdapter):
        # Unlike a pool's own arguments, these also hold through a proxy.
        def build_connection_pool_key_attributes(self, *given: Any, **named: Any) -> Any:
            host, pool = super().build_connection_pool_key_attributes(*given, **named)
            return host, {**pool, "ssl_context": context}

    session = Session()
    session.mount("https://", Adapter())
    session.headers["User-Agent"] = f"market-efficiency/{__version__}"
    return session
