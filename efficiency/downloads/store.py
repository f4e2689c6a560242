"""Downloaded prices on disk, as Parquet files that other programs can read too.

A month is ``ROOT/<feed>/<TICKER>/<YYYY-MM>.parquet``, and a whole history is
``ROOT/<feed>/<bars>_<TICKER>.parquet``. A file appears whole or not at all. Everything else is
hidden (dot-named), so that the folders can also be read as ordinary price files:

.YYYY-MM.empty: the exchange has later bars but none in this month, so it is not asked again.
.YYYY-MM.whole: the month was not cut short.
.*.replaced: a file that was damaged, lost bars or was overruled.
.*.tmp: a write under way, or left by a killed one.
ROOT/.locks/: keeps two processes from fetching the same part.
"""

import contextlib
import errno
import json
import os
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import platformdirs

from efficiency.core.atomic_files import write_whole
from efficiency.core.errors import StoreError
from efficiency.core.memory_cache import MEGABYTE
from efficiency.downloads.feed import BARS, WHOLE, Feed, History, bar_frame
from efficiency.downloads.months import MONTH, check_month, month_range
from efficiency.prices.table import Prices, money_traded

FORMAT_VERSION = 1
VERSION_KEY, _ABOUT_KEY = b"efficiency.format_version", b"efficiency.history"
_FRESH_SECONDS = 3600
_SECONDS_BETWEEN_LOCK_TRIES = 0.1


class DamagedFileError(StoreError):
    """A file is not what the store wrote."""


class Store:
    """One feed's files, below ``EFFICIENCY_STORE`` or else in the user's data folder.

    ``megabytes`` is the size of all feeds' files at which downloads stop adding to them.
    """

    def __init__(self, feed: Feed, megabytes: float | None = None) -> None:
        default = platformdirs.user_data_path("market-efficiency", appauthor=False) / "store"
        self.root = Path(os.environ.get("EFFICIENCY_STORE") or default).expanduser().absolute()
        self.feed, self.folder, self._megabytes = feed, self.root / feed.name, megabytes

    def path(self, ticker: str, part: str = WHOLE) -> Path:
        """A part's file. The whole of a ticker's months is their folder."""
        ticker = self.feed.provider.check_ticker(ticker)
        if not self.feed.by_month:
            # With the prefix, Continental's CON.DE is no device to Windows.
            return self.folder / f"{self.feed.bars}_{ticker}.parquet"
        return self.folder / ticker / (part and f"{check_month(part)}.parquet")

    def tickers(self) -> list[str]:
        """Those that have a stored part."""
        with _naming_failures("read"):
            names = [path.name for path in self.folder.glob("*")]
        if not self.feed.by_month:
            names = [name.partition("_")[2].removesuffix(".parquet") for name in names]
        is_ticker = self.feed.provider.ticker_pattern.fullmatch
        return sorted({name for name in names if is_ticker(name) and self.parts(name)})

    def parts(self, ticker: str) -> dict[str, tuple[str, int, int, int]]:
        """Each stored part, with a version that changes when its file does. It opens no file."""
        paths, versions = {WHOLE: self.path(ticker)}, {}
        with _naming_failures("read"):
            if self.feed.by_month:
                files = sorted(self.path(ticker).glob("*.parquet"))
                paths = {path.stem: path for path in files if MONTH.fullmatch(path.stem)}
            for part, path in paths.items():
                with contextlib.suppress(FileNotFoundError):
                    status = path.stat()
                    versions[part] = (str(path), status.st_size, status.st_mtime_ns, status.st_ino)
        return versions

    def marked(self, ticker: str, kind: str) -> set[str]:
        """The months that are known to be ``empty``, or to be ``whole``."""
        with _naming_failures("read"):
            return {path.stem[1:] for path in self.path(ticker).glob(f".*.{kind}")}

    def mark(self, ticker: str, month: str, kind: str) -> None:
        with _naming_failures("written"):
            self.path(ticker).mkdir(parents=True, exist_ok=True)
            (self.path(ticker) / f".{month}.{kind}").touch()

    def unsettled(self, ticker: str, parts: Iterable[str]) -> tuple[str, ...]:
        """Those of the parts that are missing, perhaps cut short, or a history over an hour old."""
        stored = self.parts(ticker)
        if not self.feed.by_month:
            is_fresh = stored and 0 <= time.time() - stored[WHOLE][2] / 1e9 < _FRESH_SECONDS
            return () if is_fresh else (WHOLE,)
        settled = set(stored)
        if self.feed.cuts_months_short:
            settled &= self.marked(ticker, "whole")
        return tuple(sorted(set(parts) - settled - self.marked(ticker, "empty")))

    def missing(self, ticker: str) -> tuple[str, ...]:
        """The months between the stored ones, except those known to have had no trade."""
        if not (self.feed.by_month and (stored := self.parts(ticker))):
            return ()
        known = {*stored, *self.marked(ticker, "empty")}
        return tuple(month for month in month_range(min(stored), max(stored)) if month not in known)

    def load(self, ticker: str) -> Prices:
        """All stored months of one ticker."""
        months = [self.read(ticker, month) for month in self.parts(ticker)]
        if not any(months):
            raise StoreError(f"No month of {ticker} from {self.feed.provider.label} is stored.")
        bars = pd.concat(month.bars for month in months if month)
        times, close = bars.index.to_numpy(), bars["close"].to_numpy()
        money = money_traded(close, bars["volume"].to_numpy())
        bar, hours = BARS[self.feed.bars], self.feed.provider.hours
        return Prices(ticker, times, close, bar, hours, turnover=money if money.any() else None)

    def content(self, ticker: str, part: str = WHOLE) -> bytes | None:
        with _naming_failures("read"), contextlib.suppress(FileNotFoundError):
            return self.path(ticker, part).read_bytes()
        return None

    def read(self, ticker: str, part: str = WHOLE) -> History | None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        if (content := self.content(ticker, part)) is None:
            return None
        name = self.path(ticker, part).relative_to(self.root)
        try:
            file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
            metadata = file.metadata.metadata
            if (version := int(metadata[VERSION_KEY])) > FORMAT_VERSION:
                raise StoreError(
                    f"{name} has format version {version}, and this release reads version "
                    f"{FORMAT_VERSION}. Upgrade market-efficiency; the file was left as it is."
                )
            table = file.read(use_threads=False)
            zone = self.feed.provider.hours.zone or str(table["begin"].type.tz)
            begin = table["begin"].to_pandas().dt.tz_convert(zone).dt.tz_localize(None)
            bars = bar_frame(begin, table["close"].to_numpy(), table["volume"].to_numpy())
            if "unadjusted" in table.column_names:
                bars["unadjusted"] = table["unadjusted"].to_numpy()
            bars = self.feed.stamped(bars)  # where the clocks skipped midnight
            if not _is_tidy(bars, part) or table["ticker"].unique().to_pylist() != [ticker]:
                raise ValueError("not this ticker's tidy bars")
            about = json.loads(metadata.get(_ABOUT_KEY, '{"company": "", "notes": []}'))
            return History(bars, zone, str(about["company"]), tuple(map(str, about["notes"])))
        except (pa.ArrowException, OSError, ValueError, TypeError, KeyError, AttributeError) as bad:
            raise DamagedFileError(
                f"{name} is damaged. To fetch it again: {self.command(ticker, part, part)}"
            ) from bad

    def write(self, ticker: str, part: str, history: History, keep_old: bool = False) -> None:
        """Store a part whole or not at all. ``keep_old`` leaves a hidden copy of the stored one."""
        if not _is_tidy(history.bars, part):
            raise StoreError(f"Only tidy bars of {part or ticker} can be stored.")
        path, content = self.path(ticker, part), _encode(ticker, part, history)
        with _naming_failures("written"):
            path.parent.mkdir(parents=True, exist_ok=True)
            if keep_old and (old := self.content(ticker, part)) is not None:
                write_whole(path.with_name(f".{path.stem}.{zlib.crc32(old):08x}.replaced"), old)
            for kind in ("whole", "empty"):
                path.with_name(f".{path.stem}.{kind}").unlink(missing_ok=True)
            write_whole(path, content)

    def command(self, ticker: str, first: str, last: str) -> str:
        """The command that fetches those parts."""
        which = f"--from {first} --to {last}" if first else f"--bars {self.feed.bars}"
        if first and self.feed.bars != "1m":
            which += f" --bars {self.feed.bars}"
        return f'efficiency download {self.feed.provider.name} "{ticker}" {which}'

    def require_room(self) -> None:
        if self._megabytes is None:
            return
        size = 0
        with _naming_failures("read"):
            for path in (*self.root.glob("*/*/*"), *self.root.glob("*/*.parquet")):
                with contextlib.suppress(FileNotFoundError):  # a write that has just ended
                    size += path.stat().st_size
        if size >= self._megabytes * MEGABYTE:
            raise StoreError(
                f"This server's store has reached its limit of {self._megabytes:,} MB. Its "
                "operator can delete some, or raise EFFICIENCY_STORE_MB."
            )

    @contextlib.contextmanager
    def lock(self, ticker: str, part: str, wait: Callable[[float], None]) -> Iterator[None]:
        """Hold a part against other threads and processes. The lock ends with its process.

        While someone else has it, ``wait(seconds)`` is called, and may raise to give up.
        """
        from filelock import FileLock, Timeout

        lock = FileLock(self.root / ".locks" / f".{self.feed.name}-{ticker}-{part}.lock")
        with contextlib.ExitStack() as held:
            with _naming_failures("written"):
                (self.root / ".locks").mkdir(parents=True, exist_ok=True)
                while not lock.is_locked:
                    try:
                        held.enter_context(lock.acquire(blocking=False))
                    except Timeout:
                        wait(_SECONDS_BETWEEN_LOCK_TRIES)
            yield


def _is_tidy(bars: pd.DataFrame, part: str) -> bool:
    begin, close = bars.index.to_numpy(), bars["close"].to_numpy()
    if part and (begin.astype("datetime64[M]") != np.datetime64(part)).any():
        return False
    is_rising = (begin[1:] > begin[:-1]).all()
    return bool(begin.size and is_rising and (np.isfinite(close) & (close > 0)).all())


def _encode(ticker: str, part: str, history: History) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    bars, metadata = history.bars, {VERSION_KEY: str(FORMAT_VERSION)}
    if part == WHOLE:
        metadata[_ABOUT_KEY] = json.dumps({"company": history.company, "notes": history.notes})
    # Exchanges are closed when clocks repeat an hour, so either reading will do.
    begin = pd.DatetimeIndex(bars.index.to_numpy("datetime64[ms]")).tz_localize(
        history.zone, ambiguous=np.ones(len(bars), dtype=bool), nonexistent="shift_forward"
    )
    columns = {"ticker": pa.repeat(ticker, len(bars)), "begin": pa.array(begin)}
    columns |= {name: bars[name].to_numpy() for name in bars}
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.table(columns, metadata=metadata),
        sink,
        compression="zstd",
        use_dictionary=["ticker", "close"],
        column_encoding={"begin": "DELTA_BINARY_PACKED"},
        write_page_checksum=True,
    )
    return bytes(sink.getvalue())


@contextlib.contextmanager
def _naming_failures(verb: str) -> Iterator[None]:
    """No message of the store says where it lies, since a server's visitors read them."""
    try:
        yield
    except OSError as error:
        raise StoreError(
            f"The store cannot be {verb}: {os.strerror(error.errno or errno.EIO)}. "
            "EFFICIENCY_STORE can name another folder."
        ) from error
