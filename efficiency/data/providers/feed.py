"""What a download needs from a provider, for one ticker."""

from collections.abc import Callable
from typing import Protocol

from efficiency.data.providers.bars import Bars
from efficiency.data.providers.gaps import Gap
from efficiency.errors import DownloadError


class Feed(Protocol):
    """Making one may ask the provider about the ticker. ``fetch`` runs on several threads."""

    def fetch(self, month: str, advance: Callable[[float], None]) -> Bars | None:
        """The whole month, with ``advance(share done)`` called on the way.

        No bars means that there was surely no trade. None means that the provider has nothing
        today, which may change.
        """

    def explain_absence(self, months: tuple[str, ...]) -> DownloadError:
        """The error for a ticker that has none of these months."""

    def notes(self, fetched: tuple[str, ...], absent: tuple[str, ...]) -> list[str]:
        """What the user should know about the result."""

    def lies_outside_trading(self, month: str, gap: Gap) -> bool:
        """Whether the ticker did not trade then, so that the month is whole in spite of the gap."""

    def price_ratio(self, month: str, stored: Bars) -> float:
        """Today's prices for that month over the stored ones: not 1 after a split's adjustment."""
