"""Files of quotes beside files of trades, to which they give the spread and never a price."""

import numpy as np

from efficiency.core.errors import Problem
from efficiency.reader.raw_prices import RawPrices
from efficiency.reader.reports import Dropped, problem, quoted
from efficiency.reader.stamps import HOUR, SECOND

_STANDS_FOR = HOUR  # so that no quote outlasts a night
_FURTHEST = 0.01  # from a trade to the bid, beyond the spread


def without_quotes(raws: list[RawPrices], problems: list[Problem]) -> list[RawPrices]:
    """Of one stock's tables on one clock, those of trades, or all if there are only quotes."""
    trades = [raw for raw in raws if raw.wall.size and not raw.of_quotes]
    quotes = [raw for raw in raws if raw.wall.size and raw.of_quotes]
    if not (trades and quotes):
        return raws
    why = _give_spread(trades, [raw for raw in quotes if raw.spread is not None])
    for raw in quotes:
        raw.dropped[Dropped.QUOTE] += raw.wall.size
        raw.notes = [] if why else ["Its quotes give the spread, and other files the prices."]
        if why or raw.spread is None:
            message = (
                f"It has quotes of {quoted(raw.ticker)}, and other files have trades. Only the "
                f"trades were used, since {why or 'it lacks a bid or an ask'}. To judge the "
                "quotes, read them alone."
            )
            problems.append(problem(raw.file, raw.member, message))
    return trades


def _give_spread(trades: list[RawPrices], quotes: list[RawPrices]) -> str | None:
    """Give each row the last quote before its bar or its second ends, or else say why not."""
    if not quotes:
        return "it lacks a bid or an ask"
    known = np.concatenate(
        [raw.wall + ((raw.interval_seconds or 0) * SECOND or 1) for raw in quotes]
    )
    order = np.argsort(known, kind="stable")
    known = known[order]
    bids = np.concatenate([raw.close for raw in quotes])[order]
    spreads = np.concatenate([np.asarray(raw.spread) for raw in quotes])[order]
    found, far, near = {}, 0, 0
    for raw in trades:
        ends = (raw.wall // SECOND + (raw.interval_seconds or 1)) * SECOND
        last = np.searchsorted(known, ends, "right") - 1
        found[raw] = np.where(
            (last >= 0) & (ends - known[last] < _STANDS_FOR), spreads[last], np.nan
        )
        beyond = np.abs(np.log(raw.close / bids[last])) - found[raw]
        far, near = far + int(np.sum(beyond > _FURTHEST)), near + int(np.sum(beyond <= _FURTHEST))
    if near <= far:
        return "their prices disagree" if far else "they are of other times"
    for raw, spread in found.items():
        raw.spread = spread if raw.spread is None else np.where(raw.spread >= 0, raw.spread, spread)
    return None
