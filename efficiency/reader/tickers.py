"""Tickers from cells and from the names of files."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Container
from functools import lru_cache
from pathlib import PurePath

from efficiency.reader import limits

_EXTENSIONS = re.compile(
    r"(\.(csv|tsv|txt|dat|prn|asc|xls[xm]?|parquet|parq|pqt?|feather|ftr|arrow|ipc|last"
    r"|snappy|gz|gzip|bz2|xz|zstd?|zip|tar|tgz))+$|(?<=\d{4}-\d\d-\d\d)\.(?-i:[a-z]+)$",
    re.IGNORECASE,
)
_PARTITION = re.compile(r"^(ticker|symbol|secid|date|year)=", re.IGNORECASE)
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_DATE = r"""(?:
    \d\d\.\d\d\.\d{4} | \d{6}[_-]\d{6}
    | (?:19|20)\d\d (?:[-_.]?(?:0[1-9]|1[0-2]) (?:[-_.]?[0-3]\d (?:\d{4}|\d{6})?)? | [-_]?q[1-4])?
)"""
# What tells one stock's files apart. A bare number stays: stock_1 and stock_2 are two stocks.
_DETAIL = rf"""(?:
    {_DATE} | \d+_?(?:m|min|mins|minute|minutes|h|hour|s|sec|secs|d|day|w|wk|mo)
    | (?:part|page)_?\d+ | \(\d+\) | copy | intraday | minutes? | seconds | ticks | candles | klines
    | [mh](?:1|5|10|15|30) | trades | aggtrades | quotes
    | candlestick | sample | daily | weekly | monthly | d1 | historical[-_ ]data | sheet\d
)"""
_TRAILING_DETAIL = re.compile(rf"[-_ ,.]+{_DETAIL}(?=$|[-_ ,.])", re.IGNORECASE | re.VERBOSE)
_LEADING_DETAIL = re.compile(
    rf"""^(?: (?: {_DATE} | part-\d+ | intraday | \d+min | (?:1|5|10|15|30|60)m
    | (?-i:daily)(?:_adjusted)?(?=_) | dat_(?:ascii|mt|nt|xlsx) ) (?:$|[-_ ,]+) )+""",
    re.IGNORECASE | re.VERBOSE,
)
_VAGUE_WORD = re.compile(
    rf"""{_DETAIL} | data | prices? | bars | ohlcv? | history | historical | trades? | quotes
    | raw | old | new | export | stocks? | csv | котировки | \d?\d?""",
    re.IGNORECASE | re.VERBOSE,
)
_CODE_OR_YEAR = re.compile(
    r"(?:\D*[-_ ](?!.*\d{4}\D.*\d{4}))?"  # at the start, or the only such number after a name
    r"((?:19|20)\d\d)(?:\d\d)?(?![^-_ ]|.\d\d(?![^-_ ])|-\d{4}|.\d{6}$)"  # with no month or end
)
# TradingView's "BTCUSDT, 1", Kraken's "XBTUSD_1", and MetaTrader's "EURUSD1" and "EURUSDM15".
# Stooq's "aapl_us_d".
_BARE_INTERVAL = re.compile(
    r"_[dwm]$|, \d+[SDWM]?(_\w{5})?$|"
    r"(?:(?<=USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|XBT|ETH)|(?<=USDT|USDC))"
    r"[_M]?(1|5|15|30|60|240|720|1440)$"
)
_MONTH_OR_DAY = re.compile(r"(month=|day=)?[0-3]?\d", re.IGNORECASE)
_SIDE_OF_QUOTES = re.compile(r"(best_)?(bid|ask|mid|midpoint|bid_ask)", re.IGNORECASE)
_LIKE_A_TICKER = re.compile(r"[A-Z0-9^][A-Z0-9.=&_-]{0,11}( [A-Z][\w ]*)?")
_UNNAMED_SHEET = re.compile(r"(sheet|лист|tabelle|feuil|hoja)?[\d\W]*", re.IGNORECASE)


def clean_ticker(text: str) -> str:
    """One printable line."""
    spaced = " ".join(unicodedata.normalize("NFKC", text[:1000]).split())
    return "".join(filter(str.isprintable, spaced)).strip()


def ticker_key(ticker: str) -> str:
    """sber, Sber and SBER. are one stock, but TpC is a preferred share and TPC is not."""
    ticker = ticker.rstrip(".") or ticker
    return ticker.upper() if ticker.islower() or ticker == ticker.capitalize() else ticker


def is_opaque(ticker: str) -> bool:
    """A broker's internal key, which says less than a file's name."""
    return _UUID.fullmatch(ticker) is not None


def ticker_from_path(path: PurePath, year: float | None = None, shared: Container[str] = ()) -> str:
    """A file that is named by a date alone, or by a ``shared`` name, takes its folder's name.

    ``year`` is that of the file's first rows. Outside it, or beside codes, 2002 is a code.
    """
    name, folder = _name_and_folder(path, year, shared)
    if str(path.parent) in shared and not _name(path.name, year):
        name = _name(path.name, -math.inf) or name
    is_packed = any(parent.suffix.lower() in (".zip", ".tar", ".gz") for parent in path.parents)
    is_in_stocks_folder = _LIKE_A_TICKER.fullmatch(folder) and name != _name(path.name, year)
    if is_in_stocks_folder and _SIDE_OF_QUOTES.fullmatch(name):
        name = f"{folder} {name}"
    elif folder and (
        name in shared
        or (_is_vague(name) and (is_in_stocks_folder or (is_packed and name != name.upper())))
    ):
        name = folder
    name = name or clean_ticker(_EXTENSIONS.sub("", path.name)) or "prices"
    half = limits.MAX_TICKER_LENGTH // 2  # long names differ at one end or the other
    return name[:half] + name[half:][-half:]


def shared_names(paths: Collection[PurePath]) -> frozenset[str]:
    """Names such as minutes.csv in several stocks' folders, and the paths of folders of codes."""
    places = {(*_name_and_folder(path, None), path.parent) for path in paths}
    of_codes = {str(one.parent) for one in paths if re.fullmatch(r"\d{4}", _name(one.name, None))}
    pairs = {(name, folder) for name, folder, _ in places}
    sizes = Counter(folder for _, folder in pairs)
    # MOEX/sber.csv lies beside other stocks, while AAA/kurse.csv is alone in its folder.
    alone = [name for name, folder in pairs if sizes[folder] == 1]
    uses = Counter(
        name for name in alone if name[4:] and name != name.upper() and not _is_vague(name)
    )
    uses += Counter(name for name, _, _ in places if _is_vague(name))
    return frozenset(name for name in uses if uses[name] > 1) | of_codes | _below_tickers(paths)


def _below_tickers(paths: Collection[PurePath]) -> set[str]:
    """The names that lead, alike and alone, from several stocks' folders to files of the same days.

    Folders of one stock from two vendors look the same, but their files have different days.
    """
    ways: dict[tuple[str, ...], set[tuple[str, ...]]] = defaultdict(set)
    twins: dict[tuple[str, ...], set[tuple[str, ...]]] = defaultdict(set)
    for path in paths if len(paths) > 1 else ():
        parts = path.parts[bool(path.anchor) :]
        names = ["" if _is_vague(name) else name for name in _names(path, None)]
        for level, name in enumerate(names[:-2]):
            if _LIKE_A_TICKER.fullmatch(name) and not _LIKE_A_TICKER.fullmatch(names[-1]):
                ways[parts[: level + 1]].add(tuple(filter(None, names[level + 1 :])))
                twins[*parts[:level], "", *parts[level + 1 :]].add(parts[: level + 1])
    folders = {folder for group in twins.values() if len(group) > 1 for folder in group}
    return {name for one in folders if len(ways[one]) == 1 for way in ways[one] for name in way}


def _name_and_folder(
    path: PurePath, year: float | None, shared: Container[str] = ()
) -> tuple[str, str]:
    names = filter(None, reversed(_names(path, year)))
    name = next(names, "")
    folders = [other for other in names if other != name and not _is_vague(other)]
    return name, next((other for other in folders if other not in shared), "".join(folders[:1]))


def _names(path: PurePath, year: float | None) -> list[str]:
    """One for each part of the path. It is empty for a date, as in 2024/04/01.csv."""
    names: list[str] = []
    in_date = False
    for part in path.parts[bool(path.anchor) :]:
        name = _name(part, year)
        is_month_or_day = in_date and bool(_MONTH_OR_DAY.fullmatch(name))
        in_date = is_month_or_day or (not name and bool(re.search(r"(19|20)\d\d", part)))
        names.append("" if is_month_or_day else name)
    return names


@lru_cache(maxsize=4096)
def _is_vague(name: str) -> bool:
    is_code = len(name) > 2 and name.isdigit()
    return not is_code and all(map(_VAGUE_WORD.fullmatch, re.split(r"[-_ .]", name)))


@lru_cache(maxsize=4096)
def _name(part: str, year: float | None) -> str:
    stem = _PARTITION.sub("", _EXTENSIONS.sub("", part))
    if opaque := _UUID.match(stem):
        return opaque[0]
    if year and (code := _CODE_OR_YEAR.match(stem)):
        start, later = code.start(1), int(code[1]) - year
        # After a name, a later year may date the download.
        if later < -2 if start else not -1.1 < later < 0.1:
            stem = f"{stem[:start]}\0{stem[start:]}"  # hidden from the patterns, then cleaned off
    name = _LEADING_DETAIL.sub("", _TRAILING_DETAIL.sub("", _LEADING_DETAIL.sub("", stem)))
    return clean_ticker(_BARE_INTERVAL.sub("", name))


def ticker_from_sheet(sheet: str, year: float | None) -> str | None:
    is_code = re.fullmatch(r"\d{4}|0\d{5}|[36]0\d{4}", sheet) and _name(sheet, year)
    is_unnamed = _UNNAMED_SHEET.fullmatch(sheet) and not is_code
    return None if is_unnamed else ticker_from_path(PurePath(sheet), year)
