"""Whether a series is an index, which nobody can trade."""

import math
import re

import numpy as np

from efficiency.data.prices import Prices

# As Yahoo, Refinitiv, Bloomberg and the Moscow Exchange write them.
_NAME = re.compile(r"[\^.$].+|.+ Index|IMOEX\d?|RTSI", re.IGNORECASE)
_CLEAR_ERRORS = 5
_LEAST_CORRELATION = 0.03


def seems_index(prices: Prices) -> bool:
    """Whether it has no volume or an index's name, and its moves run on as stale members make them.

    Neither is enough alone. Currencies come without volume, but bounce between bid and ask as all
    traded prices do, and a stock may have real momentum.
    """
    suspect = prices.has_volume is False or _NAME.fullmatch(prices.ticker)
    if not suspect or prices.quoted_spread is not None:
        return False
    signs = np.sign(np.diff(prices.close))
    products = signs[1:] * signs[:-1]
    pairs = np.count_nonzero(products)
    return bool(products.sum() > max(_CLEAR_ERRORS * math.sqrt(pairs), _LEAST_CORRELATION * pairs))
