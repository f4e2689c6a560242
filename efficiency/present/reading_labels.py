"""The reader's messages for the pages, which name controls in place of flags."""

import re
from collections.abc import Iterable

OPTIONS = {
    "date_order": "Date order",
    "stamp": "Bars are stamped at their",
    "hours": "Trading hours",
    "zone": "Time zone of the stamps",
    "market_zone": "Time zone of the market",
    "interval": "Length of the bars",
    "ticker": "Ticker",
    "zero_volume": "Rows of zero volume",
    "decimal": "Decimal mark",
    "separator": "Separator",
    "encoding": "Text encoding",
    "sheet": "Sheet",
    **{
        f"{role}_column": f"{role.capitalize()} column"
        for role in ("date", "time", "price", "volume", "ticker")
    },
}
DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_CONTROLS = {"--" + name.replace("_", "-"): label for name, label in OPTIONS.items()}
_CONTROLS |= {f"--date-order {order}": label for order, label in DATE_ORDERS.items()}
# Users' text is in quotation marks or before a colon, and is left alone.
_FLAG = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|(?P<aside> \(--[a-z-]+ changes this\))"""
    r"|(?<![^ (])(?P<flag>--date-order [dmy]{3}|--[a-z-]+)(?![\w:-]|\.\w)"
)


def merged_notes(notes: Iterable[str], tickers: Iterable[str]) -> list[str]:
    """Notes that begin with a ticker, said once for all the stocks that share them."""
    starts = [f"{ticker}: " for ticker in tickers]
    owners: dict[str, list[str]] = {}
    for note in map(without_flags, notes):
        start = next((each for each in starts if note.startswith(each)), "")
        owners.setdefault(note[len(start) :], []).append(start[:-2])
    return [f"{', '.join(who)}: {text}" if any(who) else text for text, who in owners.items()]


def without_flags(message: object) -> str:
    """A message of the reader's, naming the Data page's controls in place of flags."""

    def control(found: re.Match[str]) -> str:
        if found["flag"] in _CONTROLS:
            return f"“{_CONTROLS[found['flag']]}”"
        return "" if found["aside"] else found[0]

    return _FLAG.sub(control, str(message))


def can_be_corrected(message: object) -> bool:
    """Whether a message of the reader's names an option that would help."""
    return without_flags(message) != str(message)
