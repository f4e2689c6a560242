"""The one length of bar on which several stocks can be compared."""

import math
from collections.abc import Mapping

from efficiency.data.prices import LONGEST_BAR_MINUTES
from efficiency.errors import SettingsError
from efficiency.messages import Note

_TICKERS_NAMED = 5


def common_bar(minutes: Mapping[str, int]) -> tuple[int, tuple[Note, ...]]:
    """From each ticker's bar length, the shortest that all can make, and a note if they differ."""
    lengths = sorted(set(minutes.values()))
    common = math.lcm(*lengths)
    if len(lengths) < 2:
        return common, ()
    if common > LONGEST_BAR_MINUTES:
        raise SettingsError(
            f"These stocks have bars of {', '.join(map(str, lengths))} minutes, from which no "
            f"common bar of up to {LONGEST_BAR_MINUTES} minutes can be made."
        )
    longest = [ticker for ticker, length in minutes.items() if length == lengths[-1]]
    named = longest[:_TICKERS_NAMED] + ["…"] * (len(longest) > _TICKERS_NAMED)
    return common, (Note("common_bar", {"minutes": common, "tickers": named, "own": lengths[-1]}),)
