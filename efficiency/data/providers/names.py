"""Providers, tickers and months: every name is checked here before it reaches a URL or a path."""

import re
from enum import StrEnum

import numpy as np

from efficiency.data.hours import MOEX, ROUND_THE_CLOCK, TradingHours
from efficiency.errors import SettingsError

TICKER = re.compile(r"[A-Z0-9][A-Z0-9_-]{0,29}")
MONTH = re.compile(r"[0-9]{4}-(?:0[1-9]|1[0-2])")
_WINDOWS_DEVICE = re.compile(r"CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9]")


class Provider(StrEnum):
    MOEX = "moex"
    BINANCE = "binance"

    @property
    def label(self) -> str:
        return "Moscow Exchange" if self is Provider.MOEX else "Binance"

    @property
    def hours(self) -> TradingHours:
        return MOEX if self is Provider.MOEX else ROUND_THE_CLOCK

    @property
    def first_month(self) -> str:
        """No ticker has minutes before it."""
        return "2011-12" if self is Provider.MOEX else "2017-07"

    @property
    def cuts_months_short(self) -> bool:
        """Whether it has been known to publish a part of a month as the whole."""
        return self is Provider.BINANCE

    @property
    def terms(self) -> str:
        if self is Provider.MOEX:
            return "Passing Moscow Exchange's prices on needs an agreement with the exchange."
        return (
            "Binance licenses its data, and charts made from them, under CC BY-NC-SA 4.0: name "
            "Binance, make no commercial use, and share alike. Its terms forbid hosting the data."
        )


def check_provider(name: str) -> Provider:
    try:
        return Provider(name)
    except ValueError:
        raise SettingsError(f"The provider is {' or '.join(Provider)}, not {name!r}.") from None


def check_ticker(text: str) -> str:
    """The ticker in capitals, so that it has one folder whether or not the disk minds the case."""
    ticker = text.strip().upper()
    if not (text.strip().isascii() and TICKER.fullmatch(ticker)):
        raise SettingsError(
            f"{text[:40]!r} is not a ticker. A ticker is up to 30 Latin letters, digits, "
            "hyphens and underscores, such as SBER or BTCUSDT."
        )
    if _WINDOWS_DEVICE.fullmatch(ticker):
        raise SettingsError(f"{ticker} cannot be stored: Windows allows no folder of that name.")
    return ticker


def check_month(text: str) -> str:
    if not MONTH.fullmatch(text):
        raise SettingsError(f"A month is written YYYY-MM, such as 2021-03, not {text[:40]!r}.")
    return text


def shift_month(month: str, by: int) -> str:
    return str(np.datetime64(month, "M") + np.timedelta64(by, "M"))


def month_range(first: str, last: str) -> tuple[str, ...]:
    """Both ends are included."""
    return tuple(map(str, np.arange(first, shift_month(last, 1), dtype="datetime64[M]")))


def describe_months(months: tuple[str, ...]) -> str:
    """Such as ``2020-01 to 2020-03, 2020-07``."""
    stretches: list[list[str]] = []
    for month in sorted(months):
        if stretches and shift_month(stretches[-1][-1], 1) == month:
            stretches[-1][1:] = [month]
        else:
            stretches.append([month])
    return ", ".join(" to ".join(stretch) for stretch in stretches)
