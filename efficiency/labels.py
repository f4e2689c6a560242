"""Words for the pages and the report, in place of the command line's columns and flags."""

import re
from collections.abc import Iterable
from typing import Any

_HEADINGS = {
    "degree": ("Inefficient", "The share of windows that the paper's test flags."),
    "months": ("Judged", "The number of windows with enough data."),
    "k": ("Block length", "How many moves make a block."),
    "blocks": ("Blocks", "How many complete blocks were counted."),
    "entropy": ("Entropy", "1 when all blocks are equally common."),
    "bound": ("Bound", "The entropy that 99% of random series exceed."),
    "rate": ("Efficiency rate", "Entropy over its bound: below 1 is inefficient."),
    "lowest_rate": ("Lowest rate", "The lowest efficiency rate of any window."),
    "top_block": ("Commonest block", "3 symbols: 1 fall, 0 flat, 2 rise. 4: from 0 up to 3."),
    "success_filtered": ("Right, filtered", "The strategy's share of wins on filtered returns."),
    "success_raw": ("Right, original", "The strategy's share of wins on original returns."),
    "direction_p": ("Direction p-value", "Below 0.01 the direction test says predictable."),
    "p_value": ("p-value", "How often luck alone would give a result as extreme."),
    "size": ("Minutes", "Minutes with a price."),
    "bar_minutes": ("Minutes per bar", None),
    "stamp": ("Stamped at", "Whether a row's time is the start or the end of its bar."),
    "order": ("Chosen by", "A first year has no year before it, and takes MA(1)."),
    "AR": ("AR", "The weights of the last P moves."),
    "MA": ("MA", "The weights of the last Q surprises."),
    "alpha": ("α", None),
    "arma": ("ARMA order", None),
}
_COLUMN = re.compile(r"(.*?)([34])?(?:_(quoted|yours))?")
OPTIONS = {
    "date_order": "Date order",
    "stamp": "Bars are stamped at their",
    "hours": "Trading hours",
    "zone": "Time zone of the stamps",
    "market_zone": "Time zone of the market",
    "bar_minutes": "Minutes per bar",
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
_FLAG = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)?)(?: (dmy|mdy|ymd)\b)?")


def column_headings(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The label and help of each column: ``degree3_quoted`` is "Inefficient (3), quoted"."""
    headings = {}
    for name in names:
        parts = _COLUMN.fullmatch(name)
        assert parts is not None
        stem, alphabet, side = parts.groups()
        label, meaning = _HEADINGS.get(stem, (stem[:1].upper() + stem[1:].replace("_", " "), None))
        label += f" ({alphabet})" * bool(alphabet) + f", {side}" * bool(side)
        headings[name] = {
            "label": label,
            "help": f"With {alphabet} symbols. {meaning}" if alphabet and meaning else meaning,
        }
    return headings


def merged_notes(notes: Iterable[str], tickers: Iterable[str]) -> list[str]:
    """Notes that begin with a ticker, said once for all the stocks that share them."""
    starts = [f"{ticker}: " for ticker in tickers]
    owners: dict[str, list[str]] = {}
    for note in notes:
        start = next((each for each in starts if note.startswith(each)), "")
        owners.setdefault(without_flags(note[len(start) :]), []).append(start[:-2])
    return [f"{', '.join(who)}: {text}" if any(who) else text for text, who in owners.items()]


def without_flags(message: object) -> str:
    """A message of the reader's, naming the Data page's controls in place of flags."""

    def control(flag: re.Match[str]) -> str:
        label = OPTIONS.get(flag[1].replace("-", "_"))
        return f"“{DATE_ORDERS.get(flag[2], label)}”" if label else flag[0]

    return _FLAG.sub(control, re.sub(r" \(--[a-z-]+ changes this\)", "", str(message)))


def can_be_corrected(message: object) -> bool:
    """Whether a message of the reader's names an option that would help."""
    return _FLAG.search(str(message)) is not None
