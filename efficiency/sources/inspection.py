"""How each stock's files were understood, with its tick and its coverage by month."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from efficiency.core.arrays import Ints, Times
from efficiency.core.grouping import grouped
from efficiency.core.plurals import counted
from efficiency.core.settings import ONE_DAY, SECONDS_PER_DAY, Bar
from efficiency.method.filters.tick import tick_size
from efficiency.prices.calendars import early_closes
from efficiency.prices.grid import on_days_off
from efficiency.prices.hours import CUSTOM, MINUTES_PER_DAY, TradingHours
from efficiency.prices.slots import place_bars
from efficiency.prices.table import Prices
from efficiency.reader import FileReport, Loaded, TickerReport

_FILES_SHOWN = 5
_SEPARATOR_NAMES = {"\t": "tabs", " ": "spaces", ",": "commas", ";": "semicolons"}


@dataclass(frozen=True)
class MonthCoverage:
    """``share`` is ``bars`` over all the bars that ``days`` would have, each up to its close.

    Of daily prices, it is over the month's weekdays, or all its days where weekends trade too.
    Weekly and monthly closes count as ``days``, over the month's whole weeks or over 1.
    """

    month: str
    days: int
    bars: int
    share: float


@dataclass(frozen=True)
class Inspection:
    """``tick`` and ``coverage`` are of the bars within the trading hours of working days.

    The tick is NaN when the price never moves. Months without a bar are listed, with zeros.
    ``finest`` is the length of the seconds that lie beside the bars, if any, and else ``bar``.
    """

    report: TickerReport
    bar: Bar
    bars_outside_hours: int
    bars_on_days_off: int
    tick: float
    coverage: tuple[MonthCoverage, ...]
    finest: Bar
    finest_bars: int

    @property
    def of_closes(self) -> bool:
        """Whether the bars are days, weeks or months."""
        return not self.bar.cadence.intraday

    def record(self) -> dict[str, Any]:
        """Plain values for JSON."""
        report = self.report
        return {
            "ticker": report.ticker,
            "rows": report.rows,
            "interval_seconds": report.interval_seconds,
            "first": report.first,
            "last": report.last,
            "first_close": report.first_close,
            "last_close": report.last_close,
            "bars": report.bars,
            "bar": self.bar.code,
            "finest_bar": self.finest.code,
            "bar_minutes": self.bar.minutes,
            "bars_outside_hours": self.bars_outside_hours,
            "dropped": {reason.name.lower(): count for reason, count in report.dropped},
            "market": report.hours.name,
            "hours": str(report.hours),
            "market_zone": report.hours.zone,
            "zone": _shared(file.zone for file in report.files),
            "stamp": _shared(file.stamp for file in report.files),
            "tick": None if math.isnan(self.tick) else self.tick,
            "files": [_file_record(file) for file in report.files],
            "coverage": [asdict(month) for month in self.coverage],
            "notes": list(report.notes),
        }

    def facts(self) -> dict[str, list[str]]:
        """In words, by topic."""
        report, hours = self.report, self.report.hours
        clock = hours.zone or "on the clock of the stamps"
        files = [_file_line(file) for file in report.files[:_FILES_SHOWN]]
        if len(report.files) > _FILES_SHOWN:
            files.append(f"and {len(report.files) - _FILES_SHOWN:,} more")
        facts = {
            "files": files,
            "first": [f"{report.first} at {report.first_close:.10g}"],
            "last": [f"{report.last} at {report.last_close:.10g}"],
            "rows": [f"{report.rows:,} read, {report.rows - report.bars:,} dropped"],
        }
        if self.of_closes:
            return facts | {"bars": [counted(report.bars, self.bar.cadence.unit)]}
        finer = f"{self.finest_bars:,} of {self.finest}, for shorter bars"
        if self.finest != self.bar:
            facts["rows"][0] += " from the minutes"
        return facts | {
            "bars": [
                f"{report.bars:,} of {self.bar.minutes} min, "
                f"{self.bars_outside_hours:,} of them outside the hours"
                + (f" and {self.bars_on_days_off:,} on days off" if self.bars_on_days_off else ""),
                *([finer] if self.finest != self.bar else []),
            ],
            "hours": [f"{hours.with_pauses()} {clock} ({hours.name})"],
            "tick": ["none: no move" if math.isnan(self.tick) else f"{self.tick:g}"],
        }

    def days_by_year(self) -> dict[str, int]:
        years = grouped(self.coverage, lambda month: month.month[:4])
        return {year: sum(month.days for month in months) for year, months in years.items()}

    def files_table(self) -> pd.DataFrame:
        """A row per file, with its layout."""
        return pd.DataFrame(map(_file_record, self.report.files))

    def coverage_table(self) -> pd.DataFrame:
        return pd.DataFrame(map(asdict, self.coverage), columns=["month", "days", "bars", "share"])


def inspect_loaded(loaded: Loaded) -> tuple[Inspection, ...]:
    prices = {each.ticker: each for each in loaded.prices}
    return tuple(inspect_stock(prices[report.ticker], report) for report in loaded.reports)


def inspect_stock(prices: Prices, report: TickerReport) -> Inspection:
    bar, finest = prices.bar, prices.by_second or prices
    if not bar.cadence.intraday:
        tick, closes = tick_size(prices.close, daily=True), _days_by_month(prices.times, bar)
        return Inspection(report, bar, 0, 0, tick, closes, bar, report.bars)
    places = place_bars(prices)
    inside = places.slot >= 0
    kept = inside.copy()
    kept[inside] = ~on_days_off(places.day[inside], prices.hours)
    days, bars = np.unique(places.day[kept], return_counts=True)
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    slots = np.maximum(
        _slots(days.astype("datetime64[D]"), places.starts // 60, prices.hours), bars
    )
    coverage = []
    step = np.timedelta64(1, "M")
    for month in np.arange(months[0], months[-1] + step, step) if months.size else ():
        daily = bars[months == month]
        share = float(daily.mean() / slots[months == month].mean()) if daily.size else 0.0
        coverage.append(MonthCoverage(str(month), daily.size, int(daily.sum()), share))
    return Inspection(
        report,
        bar,
        int((~inside).sum()),
        int((inside & ~kept).sum()),
        tick_size(prices.close[kept]),
        tuple(coverage),
        finest.bar,
        finest.close.size,
    )


def _days_by_month(times: Times, bar: Bar) -> tuple[MonthCoverage, ...]:
    dates = times.astype("datetime64[D]")
    first, last = dates[[0, -1]].astype("datetime64[M]")
    months = np.arange(first, last + np.timedelta64(2, "M"), np.timedelta64(1, "M"))
    edges = months.astype("datetime64[D]")
    week = "1111111" if np.is_busday(dates).mean() < 0.75 else "1111100"
    days = np.diff(np.searchsorted(dates, edges))
    most = np.busday_count(edges[:-1], edges[1:], week if bar == ONE_DAY else "1111111")
    shares = np.minimum(days / np.maximum(most * SECONDS_PER_DAY // bar.seconds, 1), 1)
    counts = days.tolist()
    return tuple(map(MonthCoverage, months.astype(str).tolist(), counts, counts, shares.tolist()))


def _slots(days: Times, starts: Ints, hours: TradingHours) -> Ints:
    """Each day's number of slots. A half day's close ends only the exchange's own hours."""
    closes = {}
    if days.size and hours.exchange and not hours.in_moscow and hours.name != CUSTOM:
        closes = early_closes(hours.exchange, days) if hours.length < MINUTES_PER_DAY else {}
    return np.searchsorted(starts, [closes.get(day, math.inf) for day in days])


def summary_table(inspections: Iterable[Inspection]) -> pd.DataFrame:
    """A row per ticker, without what is nested."""
    rows = []
    for inspection in inspections:
        row, report = inspection.record(), inspection.report
        del row["coverage"]
        rows.append(
            row
            | {
                "dropped": report.rows - report.bars,
                "files": len(report.files),
                "notes": " ".join(report.notes),
            }
        )
    table = pd.DataFrame(rows)
    return table.astype({"interval_seconds": "Int64"}) if rows else table


def _shared(values: Iterable[str | None]) -> str | None:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else "mixed"


def _file_record(file: FileReport) -> dict[str, Any]:
    record = asdict(file)
    layout = record.pop("layout")
    return record | layout


def _file_line(file: FileReport) -> str:
    layout = file.layout
    time = " + ".join(filter(None, [layout.date_column, layout.time_column]))
    parts = [
        layout.encoding or layout.form,
        layout.separator and _SEPARATOR_NAMES.get(layout.separator, layout.separator),
        layout.sheet and f"sheet {layout.sheet}",
        layout.decimal == "," and "decimal comma",
        f"time in {time}",
        layout.date_order and f"dates {layout.date_order}",
        f"price in {layout.price_column}",
        layout.volume_column and f"volume in {layout.volume_column}",
        layout.ticker_column and f"ticker in {layout.ticker_column}",
    ]
    if (file.interval_seconds or 0) < SECONDS_PER_DAY:
        parts.append(f"zone {file.zone or 'unknown'}")
        parts.append(file.stamp and f"bar {file.stamp}s")
    kind = "quotes" if file.of_quotes else "trades"
    if file.interval_seconds:
        kind = Bar(file.interval_seconds).plural + " of quotes" * file.of_quotes
    line = f"{file.name} has {kind}: {', '.join(part for part in parts if part)}"
    return "".join(filter(str.isprintable, line))
