"""A real HTTP server on loopback that answers like MOEX ISS, Binance and Yahoo Finance.

Its tickers and prices are made up.

    with serve() as provider:
        subprocess.run([...], env=os.environ | provider.environment)
"""

import contextlib
import functools
import hashlib
import io
import json
import re
import socket
import ssl
import struct
import threading
import zipfile
import zlib
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from efficiency.downloads.registry import providers
from tests.downloads import histories

PAGE_ROWS = 500
CANDLE_COLUMNS = ["open", "close", "high", "low", "value", "volume", "begin", "end"]
SHARES = r"/iss/engines/stock/markets/shares/securities/([^/]+)"
CANDLES = r"/iss/engines/stock/markets/(shares|index)/securities/([^/]+)/candles\.json"
ARCHIVE = r"/data/spot/monthly/klines/([^/]+)/(1[ms])/\1-\2-(\d{4}-\d\d)\.zip(\.CHECKSUM)?"


@dataclass(frozen=True)
class Listing:
    """A made-up security. It trades on the first ``days`` days of each of its months."""

    months: tuple[str, ...]
    days: int = 31
    scale: float = 1.0
    boards: int = 1


def months(first, last):
    span = np.arange(np.datetime64(first), np.datetime64(last) + np.timedelta64(1, "M"))
    return tuple(map(str, span))


def default_shares():
    return {
        "FAKEA": Listing(months("2020-01", "2021-12")),
        "FAKEB": Listing(months("2020-01", "2021-12")),
        "FAKETINY": Listing(months("2020-01", "2020-12"), days=5),
        "FAKEGONE": Listing(()),
    }


def default_coins():
    return {
        "FAKEUSDT": Listing(months("2024-01", "2025-06")),
        "TINYUSDT": Listing(months("2024-11", "2025-02"), days=1),
    }


def _walk(ticker, month, stamps):
    random = np.random.default_rng(zlib.crc32(f"{ticker} {month}".encode()))
    close = np.round(100 * np.exp(5e-4 * random.standard_normal(len(stamps)).cumsum()), 2)
    volume = random.integers(1, 1000, len(stamps)) * (random.random(len(stamps)) > 0.03)
    return stamps, close, volume


def _days(month, count):
    start = np.datetime64(month)
    return np.arange(start, start + np.timedelta64(1, "M"), dtype="datetime64[D]")[:count]


@functools.lru_cache(256)
def share_minutes(ticker, month, days=31):
    """Stamps, closes and volumes of the minutes with a trade, auctions included."""
    clock = np.r_[599:1120, 1125:1130].astype("timedelta64[m]")
    working = _days(month, days)[np.is_busday(_days(month, days))]
    stamps, close, volume = _walk(ticker, month, (working[:, None] + clock).ravel())
    return stamps[volume > 0], close[volume > 0], volume[volume > 0]


def coin_minutes(ticker, month, days=31):
    """Every minute, with volume 0 where there was no trade."""
    clock = np.arange(1440).astype("timedelta64[m]")
    return _walk(ticker, month, (_days(month, days)[:, None] + clock).ravel())


def coin_seconds(ticker, month, days=31):
    clock = np.arange(86_400).astype("timedelta64[s]")
    return _walk(ticker, month, (_days(month, days)[:, None] + clock).ravel())


def zipped(name, text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, 1)
    return content.getvalue()


@functools.lru_cache(16)
def coin_archive(ticker, month, days=31, bars="1m"):
    stamps, close, volume = (coin_minutes if bars == "1m" else coin_seconds)(ticker, month, days)
    unit, second = ("us", 10**6) if month >= "2025" else ("ms", 1000)
    length = second * (60 if bars == "1m" else 1)
    opens = stamps.astype(f"datetime64[{unit}]").astype(np.int64).tolist()
    lines = (
        f"{start},{price + 0.01:.8f},{price + 0.02:.8f},{price - 0.02:.8f},{price:.8f},{size:.8f},"
        f"{start + length - 1},{price * size:.8f},7,0.00000000,0.00000000,0\n"
        for start, price, size in zip(opens, close.tolist(), volume.tolist(), strict=True)
    )
    return zipped(f"{ticker}-{bars}-{month}.csv", "".join(lines))


@dataclass(frozen=True)
class Request:
    path: str
    query: dict
    text: str


@dataclass
class Fault:
    kind: object
    times: float
    where: str
    after: int
    struck: int = 0


@dataclass
class Provider:
    """Change ``shares``, ``coins``, ``archives`` or ``delay`` at any time."""

    url: str = ""
    shares: dict = field(default_factory=default_shares)
    coins: dict = field(default_factory=default_coins)
    archives: dict = field(default_factory=dict)  # (ticker, month): bytes, with a true checksum
    renamings: list = field(default_factory=list)  # of [date, old code, new code]
    quoted: dict = field(default_factory=histories.default_quotes)  # ticker: a whole history
    connections: int = 0
    delay: float = 0.0
    requests: list = field(default_factory=list)
    faults: list = field(default_factory=list)
    most_at_once: int = 0
    _at_once: int = 0
    _guard: threading.Lock = field(default_factory=threading.Lock)
    _released: threading.Event = field(default_factory=threading.Event)

    @property
    def environment(self):
        return environment_for(self.url)

    def fail(self, kind, times=float("inf"), where="", after=0):
        """Spoil ``times`` replies whose address matches ``where``, once ``after`` have gone well.

        ``kind`` is "reset", "cut", "hang", "html", "empty", "wrong_dates", "first_page",
        "corrupt", an HTTP status, or a whole reply (status, headers, body).
        """
        self.faults.append(Fault(kind, times, where, after))
        return self.faults[-1]

    def release(self):
        """End every delay and hang, now and from now on."""
        self._released.set()

    def _fault_for(self, request):
        for fault in self.faults:
            if re.search(fault.where, request.text):
                fault.after -= 1
                if fault.after < 0 and fault.struck < fault.times:
                    fault.struck += 1
                    return fault.kind
        return None

    def _answer(self, request, fault):
        """A body, a whole reply, or None for 404."""
        if request.path.split("/")[1] in histories.YAHOO_HOSTS:
            return histories.yahoo_reply(self.quoted, request, fault)
        if request.path == "/api/v3/klines":
            coins = {name: histories.Quoted("UTC", every_day=True) for name in self.coins}
            return histories.binance_reply(coins | self.quoted, request.query)
        if (match := re.fullmatch(CANDLES, request.path)) and "interval=24" in request.text:
            rows = histories.moex_rows(self.quoted, *match.groups(), int(request.query["start"]))
            return _table("candles", ["begin", "close", "volume"], rows * (fault != "empty"))
        if match := re.fullmatch(SHARES + r"/candles\.json", request.path):
            return self._candles(match[1], request.query, fault)
        if match := re.fullmatch(SHARES + r"/candleborders\.json", request.path):
            return self._borders(match[1], fault)
        if match := re.fullmatch(r"/iss/securities/([^/]+)\.json", request.path):
            rows = [["SECID", "Код ценной бумаги", match[1]]] if match[1] in self.shares else []
            return _table("description", ["name", "title", "value"], rows)
        if request.path == "/iss/history/engines/stock/markets/shares/securities/changeover.json":
            return _table("changeover", ["action_date", "old_secid", "new_secid"], self.renamings)
        if match := re.fullmatch(ARCHIVE, request.path):
            return self._archive(match[1], match[2], match[3], bool(match[4]))
        return None

    def _candles(self, ticker, query, fault):
        listing = self.shares.get(ticker, Listing(()))
        first, last = query["from"], query["till"]
        start = 0 if fault in ("first_page", "wrong_dates") else int(query.get("start", 0))
        chosen = [month for month in listing.months if first[:7] <= month <= last[:7]]
        if fault == "wrong_dates":
            chosen, first = ["2011-12"], "2011-12-01"
        rows = []
        for month in [] if fault == "empty" else chosen:
            stamps, close, volume = share_minutes(ticker, month, listing.days)
            day = stamps.astype("datetime64[D]")
            inside = np.flatnonzero((day >= np.datetime64(first)) & (day <= np.datetime64(last)))
            for row in range(start, len(inside) * listing.boards)[: PAGE_ROWS - len(rows)]:
                at, is_main = inside[row // listing.boards], (row + 1) % listing.boards == 0
                price = round(float(close[at]) * listing.scale + (0 if is_main else 1), 8)
                rows.append(_candle(stamps[at], price, int(volume[at]) if is_main else 0.5))
            start = max(start - len(inside) * listing.boards, 0)
        columns = query.get("candles.columns", ",".join(CANDLE_COLUMNS)).split(",")
        return _table("candles", columns, [[row[name] for name in columns] for row in rows])

    def _borders(self, ticker, fault):
        listing, rows = self.shares.get(ticker, Listing(())), []
        if listing.months and fault != "empty":
            first = share_minutes(ticker, listing.months[0], listing.days)[0][0]
            last = share_minutes(ticker, listing.months[-1], listing.days)[0][-1]
            rows = [
                [_clock(first), _clock(last, "59"), 1],
                ["2005-01-03 00:00:00", _clock(last), 24],
            ]
        return _table("borders", ["begin", "end", "interval"], rows)

    def _archive(self, ticker, bars, month, checksum):
        archive = self.archives.get((ticker, month))
        if archive is None and month in self.coins.get(ticker, Listing(())).months:
            archive = coin_archive(ticker, month, self.coins[ticker].days, bars)
        if archive is not None and checksum:
            return f"{hashlib.sha256(archive).hexdigest()}  {ticker}-{bars}-{month}.zip\n".encode()
        return archive


def _clock(stamp, seconds="00"):
    return f"{stamp}:{seconds}".replace("T", " ")


def _candle(stamp, price, volume):
    close = int(price) if price.is_integer() else price
    prices = [price + 0.01, close, price + 0.02, price - 0.02]
    cells = [*prices, price * volume, volume, _clock(stamp), _clock(stamp, "59")]
    return dict(zip(CANDLE_COLUMNS, cells, strict=True))


def _table(name, columns, rows):
    return json.dumps({name: {"columns": columns, "data": rows}}, ensure_ascii=False).encode()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def handle(self):
        self.server.provider.connections += 1
        with contextlib.suppress(ConnectionError, ssl.SSLError):  # clients hang up, and get killed
            super().handle()

    def do_GET(self):
        provider, address = self.server.provider, urlsplit(self.path)
        request = Request(address.path, dict(parse_qsl(address.query)), self.path)
        with provider._guard:
            provider.requests.append(request)
            fault = provider._fault_for(request)
            provider._at_once += 1
            provider.most_at_once = max(provider.most_at_once, provider._at_once)
        provider._released.wait(None if fault == "hang" else provider.delay)
        with provider._guard:
            provider._at_once -= 1
        if fault in ("reset", "hang"):
            self._reset()
        elif isinstance(fault, tuple):
            self._send(*fault)
        elif isinstance(fault, int):
            self._send(fault, {}, b"Sorry")
        elif fault == "html":
            self._send(200, {"Content-Type": "text/html"}, b"<html><body>Denied</body></html>")
        elif (body := provider._answer(request, fault)) is None:
            self._send(404, {}, b"<Error><Code>NoSuchKey</Code></Error>")
        elif isinstance(body, tuple):
            self._send(*body)
        elif fault == "cut":
            self._send(200, {"Content-Length": len(body), "Connection": "close"}, body[:20])
        else:
            self._send(200, {}, body[:40] + b"?" + body[41:] if fault == "corrupt" else body)

    def _send(self, status, headers, body):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def _reset(self):
        with contextlib.suppress(OSError):
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.connection.close()
        self.close_connection = True


def environment_for(url):
    return {each.setting("URL"): url for each in providers().values()} | {"no_proxy": "127.0.0.1"}


@contextlib.contextmanager
def serve(certificate=None):
    """Gives a ``Provider``. Its ``url`` is the base address of every service.

    With a certificate of trustme's it speaks TLS.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            certificate.configure_cert(context)
            server.socket = context.wrap_socket(
                server.socket, server_side=True, do_handshake_on_connect=False
            )
        scheme = "https" if certificate else "http"
        server.provider = Provider(url=f"{scheme}://127.0.0.1:{server.server_port}")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True)
        thread.start()
        try:
            yield server.provider
        finally:
            server.provider.release()
            server.shutdown()
            thread.join()


@contextlib.contextmanager
def no_network():
    """Gives the environment for a loopback port that is held, and on which nobody listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield environment_for(f"http://127.0.0.1:{held.getsockname()[1]}")
