"""Whether a series is an index, which nobody can trade."""

import math
import re

import numpy as np

from efficiency.data.prices import Prices

# As Yahoo, Refinitiv, Polygon and Bloomberg mark them, and the best known by name.
_NAME = re.compile(
    r"([\^.$]|I:).+|.*(INDEX|IDX).*|IMOEX2?|RTSI|SPX|NDX|DJIA?|RUT|DAX|UKX|FTSE|HSI|N225|NIFTY\d*",
    re.IGNORECASE,
)
# Days are few, and for them it is only a note.
_CLEAR_ERRORS, _ERRORS_OF_DAYS = 5, 3
# Correlations of neighbouring signs. The second is beyond what traded prices show.
_RUNS_ON, _RUNS_ON_STRONGLY = 0.03, 0.15


def seems_index(prices: Prices) -> bool:
    """Whether it has no volume or an index's name, and its moves run on as stale members make them.

    Neither is enough alone. Currencies come without volume, but bounce between bid and ask as all
    traded prices do, and a stock may have real momentum. Days never count as one:
    funds and futures trade an index from day to day.
    """
    suspect = prices.has_volume is False or _NAME.fullmatch(prices.ticker)
    return bool(suspect) and prices.cadence.intraday and _runs_on(prices, _RUNS_ON)


def may_be_index(prices: Prices) -> bool:
    """Whether it moves like one, where nothing else tells: that is worth a note, and no more."""
    if not prices.cadence.intraday:
        suspect = not prices.has_volume or _NAME.fullmatch(prices.ticker)
        return (
            bool(suspect) and not prices.simulated and _runs_on(prices, _RUNS_ON, _ERRORS_OF_DAYS)
        )
    unknown = prices.has_volume is None and not prices.simulated
    return unknown and not seems_index(prices) and _runs_on(prices, _RUNS_ON_STRONGLY)


def _runs_on(prices: Prices, correlation: float, errors: float = _CLEAR_ERRORS) -> bool:
    if prices.quoted_spread is not None:
        return False
    moves = np.diff(prices.close)
    signs = (moves > 0).view(np.int8) - (moves < 0).view(np.int8)
    products = signs[1:] * signs[:-1]
    pairs = np.count_nonzero(products)
    return bool(products.sum() > max(errors * math.sqrt(pairs), correlation * pairs))
