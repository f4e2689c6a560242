"""The one length of bar on which several stocks can be compared."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from efficiency.core.errors import SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import (
    LONGEST_BAR_MINUTES,
    ONE_DAY,
    ONE_MINUTE,
    SECONDS_PER_DAY,
    Bar,
    WindowSettings,
)
from efficiency.prices.grid import can_make
from efficiency.prices.periods import require_room

_TICKERS_NAMED = 5
_Settings = TypeVar("_Settings", bound=WindowSettings)


def fit_to_bars(settings: _Settings, bars: Mapping[str, Bar]) -> tuple[_Settings, tuple[Note, ...]]:
    """Fit the settings to stocks with these bars, and note each change.

    The longest closes set the pace of the market, which ``cadence`` of the new settings then tells.
    """
    notes: tuple[Note, ...] = ()
    if settings.bars is None and not all(bar.cadence.intraday for bar in bars.values()):
        bar, notes = common_bar(bars)
        settings = replace(settings, bars=bar)
    cadence, shortest = settings.cadence, settings.bars or min(bars.values(), default=ONE_MINUTE)
    require_room(settings.window, shortest, SECONDS_PER_DAY / shortest.seconds)
    if (window := cadence.window(settings.window)) != settings.window:
        values = {"unit": cadence.unit, "asked": str(settings.window), "used": str(window)}
        notes += (Note("other_window", values),)
    return replace(settings, window=window), notes


def common_bar(bars: Mapping[str, Bar]) -> tuple[Bar, tuple[Note, ...]]:
    """Find the shortest bar that all tickers' bars can make, with a note if they differ."""
    lengths = sorted(set(bars.values()))
    if len(lengths) < 2:
        return next(iter(lengths), ONE_MINUTE), ()
    common = longest = lengths[-1]
    if longest == ONE_DAY:
        shorter = [ticker for ticker, bar in bars.items() if bar < ONE_DAY]
        return ONE_DAY, (Note("made_into_days", {"named": _some(shorter)}),)
    if (multiple := math.lcm(*(bar.seconds for bar in lengths))) <= 60 * LONGEST_BAR_MINUTES:
        common = Bar(multiple)
    if not all(can_make(common, bar) for bar in lengths):
        limit = f" of up to {LONGEST_BAR_MINUTES} minutes" if longest.cadence.intraday else ""
        raise SettingsError(
            f"These stocks have bars of {', '.join(map(str, lengths))}, from which no common "
            f"bar{limit} can be made."
        )
    named = _some([ticker for ticker, bar in bars.items() if bar == longest])
    values = {"minutes": common.seconds / 60, "tickers": named, "own": longest.seconds / 60}
    return common, (Note("common_bar", values),)


def _some(tickers: list[str]) -> list[str]:
    return tickers[:_TICKERS_NAMED] + ["…"] * (len(tickers) > _TICKERS_NAMED)
