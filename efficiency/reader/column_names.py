"""What columns are called. Within a role, the names are in order of preference."""

import re
import unicodedata
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache

import numpy as np

from efficiency.core.arrays import Floats

# Sizes, opens and deeper levels of the book have other words round the side.
_AROUND = r"(?:best|px|price|prc|close|closing|last|c|l?0?1|0?0|цена|лучш(?:ии|ая|ее)|kurs){0,3}"
_SIDES = [
    re.compile(f"({_AROUND})(?:{words})({_AROUND})")
    for words in ("bid|спрос|geld", "ask|offer|ofr|предложение|brief")
]


class Role(Enum):
    START = """begin start opentime starttime timestart timeopen begintime windowstart barstart
        periodstart timeperiodstart начало времяначала времяоткрытия"""
    DATE = """datetime timestamp date tradedate dateandtime dtyyyymmdd yyyymmdd day dt ts
        unix unixtime unixtimestamp epoch tsevent датаивремя датавремя дата датасделки
        дататоргов datum refdate datadate dlycaldt navdate data fecha zeitstempel 日期 日付 일자
        날짜"""
    TIME = """time tradetime gmttime utctime localtime timeutc hhmmss minute время времясделки
        zeit uhrzeit heure hora czas 时间 時間 時刻 시간 체결시간"""
    END = "end closetime endtime timeend timeclose barend конец окончание времязакрытия"
    PRICE = """close closeprice closingprice priceclose closing closelast pxlast last
        lastprice closepx lastpx ltp lasttrade lasttradeprice lasttradedprice tradeclose
        trdprc1 最新价 종가 закрытие ценазакрытия закр ценазакр ценапоследнейсделки ценапосл
        последняя schluss schlusskurs clôture dernier cierre último fechamento chiusura
        zamknięcie 收盘 收盘价 終値 현재가 price tradeprice tradepx цена ценасделки kurs preis prix
        cours precio preço zuletzt prc dlyprc dlyclose priceorbidaskaverage prccd
        priceclosedaily netassetvalue nav navpershare fundnetassetval navperunit unitprice
        unitvalue 单位净值 基準価額 стоимостьпая settle settleprice settlement settlementprice
        adjusted bid bidclose closebid bidprice mid midclose closemid midprice ask askclose
        closeask askprice"""
    OPEN_HIGH_LOW = """open high low openprice highprice lowprice priceopen pricehigh pricelow
        openpx highpx lowpx openprc high1 low1 开盘价 最高价 最低价 시가 고가 저가
        max min открытие максимум минимум откр макс мин ценаоткрытия eröffnung hoch tief ouverture
        haut bas apertura abertura máximo mínimo otwarcie najwyższy najniższy 开盘 最高 最低 始値
        máxima mínima prchd prcld prcod 高値 安値"""
    VOLUME = """tickvol tickvolume volume vol totalvolume basevolume volumefrom realvolume qty
        quantity size shares noofshares cshtrd dlyvol объём количество колво
        volumen wolumen 成交量 出来高 거래량"""
    TICKER = """ticker symbol secid sym seccode tickersymbol тикер кодинструмента кодбумаги
        символ код instrument инструмент бумага security stock pair asset ric code tscode figi isin
        uid instrumentid instrumentuid permno name 代码 symroot tradingsymbol stockcode stockid
        securityid tic gvkey cusip 股票代码 证券代码 銘柄コード 종목코드"""
    PERIOD = "per period interval период интервал"
    OTHER = """value vwap amount turnover оборот count trades transactions spread openint oi id
        index ignore dividends stocksplits change return returns prevclose previousclose
        preclose side"""

    SPLIT_FACTOR = "cfacpr dlycumfacpr ajexdi"


TIME_ROLES = (Role.START, Role.DATE, Role.TIME, Role.END)

_MONEY = """quotevolume quoteassetvolume quoteqty volumeto dollarvolume tradedvalue valuetraded
    оборот 成交额 売買代金 거래대금"""
_MAYBE_MONEY = "turnover value amount"  # or a rate, a price, a number of coins
# Single letters are tickers too, so they count only in a header that has all of o, h, l and c.
_LETTERS = {"t": "timestamp", "o": "open", "h": "high", "l": "low", "c": "close", "v": "volume"}
_UNIT_OR_NUMBERING = re.compile(
    r"(?<=\w)\W*[(\[].*[)\]]\W*$|^\d+[a-z]?\.\s|,\s*\w{1,4}\.?$"
    r"|(?<=close)\s*(adjusted )?close price adjusted.*"  # a hint that is copied with a web page
)
_CLOSE = "(?:close|closing|price|prc|px|last|nav|value){1,2}"
_ADJUSTED = re.compile(f"(?:split|div)?adj(?:usted)?{_CLOSE}|{_CLOSE}adj(?:usted)?")
# MA and EMA alone are tickers, and the Dow and the Nikkei are called averages.
_AVERAGE = re.compile(
    r"^(?!.*(?:dow|industrial|nikkei|stock av))(?:.*[^a-z])?(?:avg|average|mean|median|typical|"
    r"[vt]?wap|moving|rolling|(?:[sewh]?ma|ewma?|hlc?|ohlc)[ _(-]*\d|\d+[ _-]*d?(?:ay )?[se]?ma\b|"
    r"средн|durchschnitt|均价)"
)
_NO_PRICE = re.compile(
    "ma?r?ke?tcap|^mcap|shrout|outstanding|^csho|^permco|^volatility\\d*$|^rsi\\d|^macd|cumulative"
)
_RATIO = re.compile("(?:p[ebs]|pbv|[ed]ps|mv|rsi|dy|ro[ae]|(?:div.*)?yield)(?:ratio|ttm)?")
_FIELD = (
    r"adj(?:usted)?[ _.]*(?:close|price)|(?:close|price)[ _.]*adj(?:usted)?|adjusted"
    r"|close|last|price|open|high|low|volume|vol"
)
_QUALIFIERS = r"\b(prev|previous|prior|best|trade|traded|price)\b"
_FIELD_AND_TICKER = [
    re.compile(rf"\W*(?P<field>{_FIELD})(?:[^\w^]|_)+(?P<ticker>[\w^].*?)['\")\]]*", re.IGNORECASE),
    re.compile(rf"[('\"]*(?P<ticker>.*?\w)[\W_]+(?P<field>{_FIELD})\W*", re.IGNORECASE),
]


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """Lower-case letters and digits, without accents, numbering or a unit."""
    text = unicodedata.normalize("NFKD", name[:200]).casefold().strip()
    return "".join(filter(str.isalnum, _UNIT_OR_NUMBERING.sub("", text)))


_MEANINGS = {
    plain(name): (role, rank) for role in Role for rank, name in enumerate(role.value.split())
}


@lru_cache(maxsize=4096)
def _meaning(name: str) -> tuple[Role | None, int]:
    word = plain(name)
    if is_average(name) or _NO_PRICE.search(word):
        return Role.OTHER, 0
    if is_multiplier(name):
        return Role.SPLIT_FACTOR, 0
    if _ADJUSTED.fullmatch(word):
        return _MEANINGS["adjusted"]
    return _MEANINGS.get(word, (None, 0))


def role_of(name: str) -> Role | None:
    return _meaning(name)[0]


def named(names: list[str], role: Role) -> list[int]:
    """The columns of a role, best first."""
    found = [column for column, name in enumerate(names) if role_of(name) is role]
    return sorted(found, key=lambda column: _meaning(names[column])[1])


def money_column(names: list[str], has_volume: bool) -> int | None:
    """The column of money traded. A doubtful name needs a volume to be checked against."""
    words = [*map(plain, names)]
    known = f"{_MONEY} {_MAYBE_MONEY}" if has_volume else _MONEY
    return next((words.index(word) for word in map(plain, known.split()) if word in words), None)


def is_quote(name: str) -> bool:
    return re.search("bid|ask|mid|offer|ofr|micro", plain(name)) is not None


def is_adjusted(name: str) -> bool:
    return _meaning(name) == _MEANINGS["adjusted"]


def is_signed(name: str) -> bool:
    """CRSP marks the middle of the quotes, on a day without trades, with a minus sign."""
    return plain(name) in ("prc", "dlyprc", "priceorbidaskaverage")


def is_multiplier(name: str) -> bool:
    """Tushare's factor multiplies the price. J-Quants' AdjFactor holds for one day, and is none."""
    return name.lower() in ("adj_factor", "复权因子")


def is_ratio(name: str) -> bool:
    """Whether the name is that of a figure about a stock, such as its P/E or its yield."""
    return _RATIO.fullmatch(plain(name)) is not None


def is_average(name: str) -> bool:
    return not is_signed(name) and _AVERAGE.search(name[:200].lower()) is not None


def spelled_out(names: list[str]) -> list[str]:
    if {"o", "h", "l", "c"} <= set(map(plain, names)):
        return [
            "ticker" if name == "T" and "t" in names else _LETTERS.get(plain(name), name)
            for name in names
        ]
    return names


def field_and_ticker(name: str) -> tuple[str, str] | None:
    """The parts of a name such as ``Close_AAPL``, ``AAPL.Close`` or ``('Close', 'AAPL')``."""
    for pattern in _FIELD_AND_TICKER:
        if role_of(name) is None and (match := pattern.fullmatch(name[:200])):
            is_qualifier = re.search(_QUALIFIERS, match["ticker"].lower().replace("_", " "))
            return None if is_qualifier else (match["field"], match["ticker"])
    return None


def bid_and_ask(names: list[str], columns: Iterable[int]) -> tuple[int, ...]:
    """Two columns that are named alike but for the side, or none. A bar's close comes first."""
    bids: dict[tuple[str, ...], int] = {}
    asks: dict[tuple[str, ...], int] = {}
    for column in columns:
        for side, found in zip(_SIDES, (bids, asks), strict=True):
            if match := side.fullmatch(plain(names[column])):
                found.setdefault(match.groups(), column)
    pairs = sorted((key for key in bids if key in asks), key=lambda key: "clos" not in "".join(key))
    return (bids[pairs[0]], asks[pairs[0]]) if pairs else ()


def relative_spread(bid: Floats, ask: Floats) -> Floats | None:
    """NaN where a side is missing or the two cross, and None if they are no quotes.

    Volumes at the bid and the ask cross half the time, and some vendors copy one price to both.
    """
    known = (bid > 0) & (ask > 0) & np.isfinite(bid) & np.isfinite(ask)
    if np.count_nonzero(known & (ask > bid)) <= 3 * np.count_nonzero(known & (ask < bid)):
        return None
    with np.errstate(all="ignore"):
        return np.where(known & (ask >= bid), (ask - bid) / (ask / 2 + bid / 2), np.nan)
