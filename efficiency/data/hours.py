"""A market's trading hours, on its own wall clock."""

import re
from dataclasses import dataclass

import numpy as np

from efficiency.errors import SettingsError
from efficiency.runtime.arrays import Bools, Times

MINUTES_PER_DAY = 1440


@dataclass(frozen=True)
class TradingHours:
    """Bars that start in ``length`` minutes from ``opens`` (minutes after midnight) count.

    The hours may run past midnight. ``zone`` is an IANA name, or None when it is unknown.
    """

    name: str
    opens: int
    length: int
    zone: str | None = None

    def __post_init__(self) -> None:
        if not (0 <= self.opens < MINUTES_PER_DAY and 0 < self.length <= MINUTES_PER_DAY):
            raise SettingsError("Trading hours must open within a day and last a day at most.")

    @property
    def in_moscow(self) -> bool:
        """Whether the market is the paper's, whichever of its hours are chosen."""
        return self.zone == MOEX.zone

    def weekend_days(self, days: Times) -> Bools:
        """Which of these trading days are not the market's working days."""
        return ~np.is_busday(days) & self.in_moscow

    def __str__(self) -> str:
        closes = (self.opens + self.length - 1) % MINUTES_PER_DAY + 1
        return f"{self.opens // 60:02}:{self.opens % 60:02}-{closes // 60:02}:{closes % 60:02}"


MOEX = TradingHours("moex", 600, 520, "Europe/Moscow")
US = TradingHours("us", 570, 390, "America/New_York")
ROUND_THE_CLOCK = TradingHours("24h", 0, MINUTES_PER_DAY, "UTC")
NAMED_HOURS = {hours.name: hours for hours in (MOEX, US, ROUND_THE_CLOCK)}


def parse_hours(text: str) -> TradingHours | None:
    """Read ``moex``, ``us``, ``24h`` or ``HH:MM-HH:MM``. ``auto`` gives None."""
    text = text.strip().lower()
    if text == "auto":
        return None
    if text in NAMED_HOURS:
        return NAMED_HOURS[text]
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)-(?:([01]?\d|2[0-3]):([0-5]\d)|24:00)", text)
    if match is None:
        raise SettingsError(f"Trading hours are moex, us, 24h, auto or HH:MM-HH:MM, not {text!r}.")
    opens = int(match[1]) * 60 + int(match[2])
    closes = int(match[3] or 24) * 60 + int(match[4] or 0)
    return TradingHours("custom", opens, (closes - opens - 1) % MINUTES_PER_DAY + 1)
