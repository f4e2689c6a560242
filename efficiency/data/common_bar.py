"""The one length of bar on which several stocks can be compared."""

import math
from collections.abc import Mapping

from efficiency.data.prices import LONGEST_BAR_MINUTES
from efficiency.errors import SettingsError
from efficiency.runtime.plurals import counted

_TICKERS_NAMED = 5


def common_bar(minutes: Mapping[str, int]) -> tuple[int, tuple[str, ...]]:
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
    named = ", ".join(longest[:_TICKERS_NAMED]) + ", …" * (len(longest) > _TICKERS_NAMED)
    return common, (
        f"The stocks are compared on bars of {counted(common, 'minute')}, because those of "
        f"{named} last {lengths[-1]}.",
    )
