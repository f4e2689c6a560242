"""Tickers from cells and from the names of files."""

import re
import unicodedata
from pathlib import PurePath

from efficiency.data.files import limits

_EXTENSIONS = re.compile(
    r"(\.(csv|tsv|txt|dat|prn|asc|xls[xm]?|parquet|pq|gz|bz2|xz|zip|tar|tgz|last))+$", re.IGNORECASE
)
_PARTITION = re.compile(r"^(ticker|symbol|secid|date|year)=", re.IGNORECASE)
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_DATE = r"""(?:
    \d\d\.\d\d\.\d{4} | \d{6}[_-]\d{6}
    | (?:19|20)\d\d (?:[-_.]?(?:0[1-9]|1[0-2]) (?:[-_.]?[0-3]\d (?:\d{4}|\d{6})?)? | [-_]?q[1-4])?
)"""
# What tells one stock's files apart. A bare number stays: stock_1 and stock_2 are two stocks.
_DETAIL = rf"""(?:
    {_DATE} | \d+_?(?:m|min|mins|minute|minutes|h|hour|s|sec|d|day) | [mh](?:1|5|10|15|30)
    | (?:part|page)_?\d+ | \(\d+\) | copy | intraday | minutes? | ticks | candles | klines
    | candlestick | sample
)"""
_TRAILING_DETAIL = re.compile(rf"[-_ ,.]+{_DETAIL}(?=$|[-_ ,.])", re.IGNORECASE | re.VERBOSE)
_LEADING_DETAIL = re.compile(
    rf"^(?:(?:{_DATE}|part-\d+|intraday|\d+min|dat_(?:ascii|mt|nt|xlsx))(?:$|[-_ ,]+))+",
    re.IGNORECASE | re.VERBOSE,
)
# TradingView's "BTCUSDT, 1", Kraken's "XBTUSD_1", and MetaTrader's "EURUSD1" and "EURUSDM15".
_BARE_INTERVAL = re.compile(
    r", \d+[SDWM]?(_\w{5})?$|(?:(?<=USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|XBT|ETH)|(?<=USDT|USDC))"
    r"[_M]?(1|5|15|30|60|240|720|1440)$"
)
_UNNAMED_SHEET = re.compile(r"(sheet|лист|tabelle|feuil|hoja)?[\d\W]*", re.IGNORECASE)


def clean_ticker(text: str) -> str:
    """One printable line of bounded length."""
    spaced = " ".join(unicodedata.normalize("NFKC", text[:1000]).split())
    return "".join(filter(str.isprintable, spaced))[: limits.MAX_TICKER_LENGTH].strip()


def ticker_key(ticker: str) -> str:
    """sber, Sber and SBER are one stock, but TpC is a preferred share and TPC is not."""
    return ticker.upper() if ticker.islower() or ticker == ticker.capitalize() else ticker


def is_opaque(ticker: str) -> bool:
    """A broker's internal key, which says less than a file's name."""
    return _UUID.fullmatch(ticker) is not None


def ticker_from_path(path: PurePath) -> str:
    """A file that is named by a date alone takes the name of its folder or archive."""
    for part in reversed(path.parts[1:] if path.anchor else path.parts):
        stem = _PARTITION.sub("", _EXTENSIONS.sub("", part))
        if opaque := _UUID.match(stem):
            return opaque[0]
        name = _LEADING_DETAIL.sub("", _TRAILING_DETAIL.sub("", _LEADING_DETAIL.sub("", stem)))
        if ticker := clean_ticker(_BARE_INTERVAL.sub("", name)):
            return ticker
    return clean_ticker(_EXTENSIONS.sub("", path.name)) or "prices"


def ticker_from_sheet(sheet: str) -> str | None:
    return None if _UNNAMED_SHEET.fullmatch(sheet) else ticker_from_path(PurePath(sheet))
