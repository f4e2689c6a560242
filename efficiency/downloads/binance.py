"""Binance's spot prices: minutes and seconds from its monthly archives, and days from its API."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from efficiency.core.arrays import Times
from efficiency.core.errors import DownloadError, UnknownTickerError
from efficiency.downloads.client import PROMPT, BadReply, Client
from efficiency.downloads.feed import Feed, History, bar_frame
from efficiency.downloads.months import shift_month
from efficiency.downloads.provider import Provider
from efficiency.prices.hours import ROUND_THE_CLOCK

# By interval. A real month of minutes is about 2 MB packed and 8 MB unpacked, and one of seconds
# has sixty times the rows.
ARCHIVE_BYTES_AT_MOST = {"1m": 16_000_000, "1s": 250_000_000}
UNPACKED_BYTES_AT_MOST = {"1m": 32_000_000, "1s": 700_000_000}
# No row of candles is shorter, which bounds what the rows of an archive take in memory.
_BYTES_A_ROW = 100
_BYTES_AT_ONCE = 4_000_000
_CHECKSUM_BYTES_AT_MOST = 4096
# Stamps went from milliseconds to microseconds in 2025. This lies far between the two.
_SMALLEST_MICROSECONDS = 10**14
_DAYS_A_PAGE, _PAGES_AT_MOST, _PAGE_BYTES_AT_MOST = 1000, 40, 1_000_000
_MINUTE = np.timedelta64(1, "m")
# The exchange pauses for hours now and then, but seldom as a month begins or ends.
_LONGEST_PAUSE, _LONGEST_PAUSE_AT_AN_END = 1439 * _MINUTE, 60 * _MINUTE


def _month(bars: str, client: Client, ticker: str, month: str) -> History | None:
    def verified(archive: bytes | None) -> bytes | None:
        if archive is None:
            return None
        if hashlib.sha256(archive).hexdigest() != _checksum(client, path):
            raise BadReply("sent an archive whose checksum is wrong or missing")
        return archive

    path = _path(bars, ticker, month)
    if (archive := client.get(path, verified, ARCHIVE_BYTES_AT_MOST[bars])) is None:
        return None
    if (candles := parse_archive(archive, bars)).empty:
        return None
    if (candles.index.to_numpy("datetime64[M]") != np.datetime64(month)).any():
        raise DownloadError("Binance's archive holds other dates than its name says.")
    notes, lacking = [], []
    # A bar without a trade shows as well as any that its time was published.
    for gap, side in find_gaps(month, candles.index.to_numpy()):
        if side and _is_last_towards(client, bars, ticker, month, side):
            notes.append(f"Its archives {'begin' if side < 0 else 'end'} here, without {gap}.")
        else:
            lacking.append(gap)
    if lacking:
        notes.append(
            f"The archive lacks {', '.join(lacking)}. Binance sometimes publishes a month cut "
            "short, so the next download asks again."
        )
    return History(candles, "UTC", notes=tuple(notes), is_short=bool(lacking))


def find_gaps(month: str, begin: Times) -> list[tuple[str, int]]:
    """Each long pause in words, with -1 if it is at the month's start, 1 at its end, or else 0."""
    start, after = np.datetime64(month, "m"), np.datetime64(shift_month(month, 1), "m")
    edges = np.unique(np.r_[start - _MINUTE, begin.astype("datetime64[m]"), after])
    sides = np.r_[-1, np.zeros(edges.size - 3, int), 1]
    allowed = np.where(sides, _LONGEST_PAUSE_AT_AN_END, _LONGEST_PAUSE)
    gaps = []
    for at in np.flatnonzero(np.diff(edges) - _MINUTE > allowed):
        first = str(edges[at] + _MINUTE).removesuffix("T00:00")
        last = str(edges[at + 1] - _MINUTE).removesuffix("T23:59")
        gaps.append((" to ".join(dict.fromkeys([first, last])).replace("T", " "), int(sides[at])))
    return gaps


def _is_last_towards(client: Client, bars: str, ticker: str, month: str, side: int) -> bool:
    """Whether the symbol has no archive for the month before (-1) or after (1)."""
    neighbour = shift_month(month, side)
    # The latest month may be absent only because it is not out yet: it comes on a first Monday.
    if neighbour < PROVIDER.last_finished_month():
        with suppress(DownloadError):  # Without an answer, the next download asks again.
            return _checksum(client, _path(bars, ticker, neighbour)) is None
    return False


def _explain(client: Client, ticker: str, absent: tuple[str, ...], has_none: bool) -> list[str]:
    hints = []
    if has_none:  # The archives have no index, so only the API can tell an unknown symbol.
        with closing(Client(DAILY.provider, PROMPT)) as api:
            try:
                days = _days_since(api, ticker, 0).index
                hints += [f"It first traded on {day:%Y-%m-%d}." for day in days[:1]]
            except UnknownTickerError:
                raise
            except DownloadError:
                hints.append("A symbol names both currencies, such as BTCUSDT.")
    if (latest := PROVIDER.last_finished_month()) in absent:
        hints.append(f"{latest} may not be published yet: a month comes out early in the next one.")
    return hints


def _checksum(client: Client, path: str) -> str | None:
    def parse(body: bytes | None) -> str | None:
        if body is None:
            return None
        if not (digits := re.match(rb"\s*([0-9a-fA-F]{64})\b", body)):
            raise BadReply("sent something other than a checksum, such as an error page")
        return digits[1].decode().lower()

    return client.get(f"{path}.CHECKSUM", parse, _CHECKSUM_BYTES_AT_MOST)


def _path(bars: str, ticker: str, month: str) -> str:
    return f"/data/spot/monthly/klines/{ticker}/{bars}/{ticker}-{bars}-{month}.zip"


def parse_archive(archive: bytes, bars: str = "1m") -> pd.DataFrame:
    """Read it as it unpacks. Nothing goes to disk, so the names inside do not matter."""
    most, parts = UNPACKED_BYTES_AT_MOST[bars], list[pd.DataFrame]()
    too_large = DownloadError("Binance's archive unpacks to more than a month can hold.")
    try:
        with zipfile.ZipFile(io.BytesIO(archive)) as packed:
            (member,) = (entry for entry in packed.infolist() if entry.filename.endswith(".csv"))
            # Only deflate is unpacked piece by piece, and no further than the size that it states.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("an unusual compression")
            if member.file_size > most:
                raise too_large
            with packed.open(member) as file:
                while text := file.read(_BYTES_AT_ONCE) + file.readline(_BYTES_AT_ONCE):
                    parts.append(_candles(text, has_header=not (parts or text[:1].isdigit())))
                    if sum(map(len, parts)) > most // _BYTES_A_ROW:
                        raise too_large
        return pd.concat(parts)
    except (zipfile.BadZipFile, zlib.error, ValueError, OverflowError, RuntimeError) as error:
        raise DownloadError("Binance's archive is not one table of candles.") from error


def _candles(text: bytes, has_header: bool) -> pd.DataFrame:
    types = {0: np.int64, 4: np.float64, 5: np.float64}
    table = pd.read_csv(
        io.BytesIO(text), header=None, skiprows=int(has_header), usecols=[*types], dtype=types
    )
    stamps = table[0].to_numpy()
    seconds = stamps // np.where(stamps >= _SMALLEST_MICROSECONDS, 10**6, 10**3)
    return bar_frame(seconds, table[4].to_numpy(), table[5].to_numpy())


def _days(client: Client, ticker: str, _: str) -> History:
    pages = [_days_since(client, ticker, 0)]
    while len(pages[-1]) >= _DAYS_A_PAGE:
        if len(pages) == _PAGES_AT_MOST:
            raise DownloadError("Binance sent more candles than it has had days.")
        pages.append(_days_since(client, ticker, 1000 * int(pages[-1].index[-1].timestamp()) + 1))
    return History(pd.concat(pages), "UTC")


def _days_since(client: Client, ticker: str, milliseconds: int) -> pd.DataFrame:
    def parse(body: bytes | None) -> pd.DataFrame:
        if body is None:
            raise UnknownTickerError(
                f"Binance has no symbol {ticker}. A symbol names both currencies, such as BTCUSDT."
            )
        try:
            rows = np.array([(row[0], row[4], row[5]) for row in json.loads(body)], np.float64)
            opens, close, volume = rows.reshape(-1, 3).T
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
            raise BadReply("sent something other than its data, such as an error page") from error
        if not ((milliseconds <= opens) & (opens < _SMALLEST_MICROSECONDS)).all():
            raise BadReply("sent candles for other dates than those asked for")
        return bar_frame(opens.astype(np.int64) // 1000, close, volume)

    query = {"symbol": ticker, "interval": "1d", "startTime": milliseconds, "limit": _DAYS_A_PAGE}
    return client.get("/api/v3/klines", parse, _PAGE_BYTES_AT_MOST, query, absent=400)


PROVIDER = Provider(
    name="binance",
    label="Binance",
    default_url="https://data.binance.vision",
    hours=ROUND_THE_CLOCK,
    terms="Binance licenses its data, and charts made from them, under CC BY-NC-SA 4.0: name "
    "Binance, make no commercial use, and share alike. Its terms forbid hosting the data.",
    credit="Binance (CC BY-NC-SA 4.0)",
    example_tickers=("BTCUSDT", "ETHUSDT"),
)
MINUTES = Feed(
    name="binance",
    provider=PROVIDER,
    fetch=partial(_month, "1m"),
    bars="1m",
    kind="minutes",
    reach="by month",
    first_month="2017-07",
    requests_per_part=2,
    cuts_months_short=True,
    explain=_explain,
)
SECONDS = replace(
    MINUTES,
    name="binance-seconds",
    fetch=partial(_month, "1s"),
    bars="1s",
    kind="seconds",
    seconds_per_request=20,
    parallel=1,  # A month takes some 500 MB of memory.
)
# The archives would take two requests for each month. The operator's address stands for both hosts.
DAILY = Feed(
    name="binance-daily",
    provider=replace(PROVIDER, default_url="https://data-api.binance.vision"),
    fetch=_days,
)
FEEDS = (MINUTES, DAILY)
