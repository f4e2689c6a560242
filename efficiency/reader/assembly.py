"""From all the raw prices of one ticker to its bars and their report."""

from collections import Counter
from dataclasses import replace
from operator import itemgetter

import numpy as np
import pandas as pd

from efficiency.core.arrays import Bools, Ints
from efficiency.core.errors import PriceDataError, Problem
from efficiency.core.grouping import grouped
from efficiency.core.plurals import counted
from efficiency.core.settings import ONE_DAY, Bar
from efficiency.prices import calendars
from efficiency.prices.hours import MINUTES_PER_DAY, NAMED_HOURS, TradingHours, exchange_hours
from efficiency.prices.slots import one_bar_a_slot
from efficiency.prices.table import Prices
from efficiency.reader import activity, cleaning, daily
from efficiency.reader.bar_length import with_shortest_bars
from efficiency.reader.cells import without_noise
from efficiency.reader.markets import notes_on_hours, put_on_market_clock, written_alike
from efficiency.reader.quotes import without_quotes
from efficiency.reader.raw_prices import RawPrices, summed_up_to
from efficiency.reader.reports import Dropped, FileReport, TickerReport, listed, problem, quoted
from efficiency.reader.seconds import find_seconds
from efficiency.reader.stamps import DAY, MINUTE, SECOND

_ANOTHER_STOCK = 0.005  # two records of one minute never differ by this much, time after time
_ENOUGH_CLASHES = 10
_SAME_PRICE = 1e-6
_NEARLY_ALL = 0.75  # two vendors' records of one stock have the same close far more often


class _UnusableError(Exception):
    """A stock's files cannot be made one series. The argument is the Problem."""


def build_stock(
    raws: list[RawPrices], problems: list[Problem]
) -> tuple[Prices, TickerReport] | None:
    """Files that cannot be used are added to ``problems``. None means that none was left."""
    ends = {raw: _ends(raw) for raw in raws}  # before filler and repeats go
    raws = with_shortest_bars(raws, problems)
    closes = next((Bar(raw.interval_seconds or 0) for raw in raws if raw.of_closes), None)
    if closes:
        hours = daily.home_hours(raws)
        for raw in raws:
            daily.put_on_dates(raw)
            ends[raw] = _ends(raw)
    traded = (bool((np.abs(one.volume) > 0).any()) for one in raws if one.volume is not None)
    has_volume = max(traded, default=None)
    for kind in written_alike(raws):
        _drop_false_rows(kind, closes)
    if not (filled := [raw for raw in raws if raw.wall.size]):
        message = "Every row has zero volume. Keep them with --zero-volume keep."
        problems += [problem(raw.file, raw.member, message) for raw in raws]
        return None
    notes: list[str] = []
    if not closes:
        hours = put_on_market_clock(filled, notes)
    filled = without_quotes(filled, problems)
    used = [raw for raw in raws if raw in filled or not raw.of_quotes]
    dropped = Counter[Dropped]()
    try:
        bars, seconds = _bars(filled, hours, dropped, notes)
    except _UnusableError as error:
        problems += error.args
        return None
    if closes:
        bar = closes
        notes += daily.notes_on_gaps(_minutes(bars), bar)
    else:
        bars, bar, hours = _in_slots(bars, filled, hours, dropped, notes)
    dropped = sum((raw.dropped for raw in raws), dropped)
    ticker = min(raw.ticker for raw in raws)
    _, first, first_close = min((ends[raw][0] for raw in used), key=itemgetter(0))
    _, last, last_close = max((ends[raw][1] for raw in used), key=itemgetter(0))
    reasons = tuple((reason, dropped[reason]) for reason in Dropped if dropped[reason])
    for reason, count in reasons:
        if reason is Dropped.SAME_MINUTE:  # which bars of seconds do not lose
            left = f"{counted(len(bars), 'bar')} of {bar}"
            left += "" if seconds is None else f", or {len(seconds):,} by the second"
            notes.append(f"Each bar takes its last price, which leaves {left}.")
        else:
            notes.append(f"Dropped {counted(count, 'row')}: {reason}.")
    report = TickerReport(
        ticker=ticker,
        files=tuple(map(_file_report, grouped(raws, lambda raw: raw.file).values())),
        rows=sum(raw.rows for raw in raws),
        bars=len(bars),
        dropped=reasons,
        interval_seconds=max(filter(None, (raw.interval_seconds for raw in used)), default=None),
        hours=hours,
        first=first,
        last=last,
        first_close=first_close,
        last_close=last_close,
        notes=(*_notes_of_files(raws), *dict.fromkeys(notes)),
    )
    has_plain = closes and len(raws) == 1 and "plain" in bars and (bars["plain"] > 0).all()
    adjusted = all(raw.adjusted for raw in used)

    def prices(bars: pd.DataFrame, bar: Bar, by_second: Prices | None = None) -> Prices:
        return Prices(
            ticker,
            bars["start"].to_numpy().view("datetime64[s]"),
            bars["close"].to_numpy(),
            bar,
            hours,
            quoted_spread=bars.get("spread"),
            has_volume=has_volume,
            plain_close=bars["plain"].to_numpy() if has_plain else None,
            adjusted=adjusted,
            turnover=None if has_volume is False else bars.get("turnover"),
            by_second=by_second,
        )

    finest = (
        None
        if seconds is None
        else prices(seconds, Bar(max(report.interval_seconds or 1, _seconds_asked(filled))))
    )
    return prices(bars, bar, finest), report


def in_order(raws: list[RawPrices], problems: list[Problem]) -> list[RawPrices]:
    """The tables of any stocks, made ready for ``build_stock``."""
    kept = []
    for raw in raws:
        try:
            cleaning.mend_swapped_dates(raw)
        except PriceDataError as error:
            problems.append(problem(raw.file, raw.member, error))
            continue
        cleaning.put_in_order(raw)
        cleaning.drop_stray_dates(raw)
        if not (raw.wall % DAY).any():
            daily.drop_odd_lots(raw)
        kept.append(raw)
    for file in grouped(kept, lambda raw: raw.file).values():
        find_seconds(file)
    return kept


def _drop_false_rows(kind: list[RawPrices], closes: Bar | None) -> None:
    has_trades = any(one.volume is not None and (one.volume > 0).any() for one in kind)
    for raw in kind:
        if closes == ONE_DAY:
            daily.drop_filled_days(raw)
        cleaning.drop_filler(raw, has_trades)
        if closes:
            daily.drop_bad_closes(raw)
    if not closes:
        cleaning.drop_interpolated(kind)


def _bars(
    raws: list[RawPrices], hours: TradingHours, dropped: Counter[Dropped], notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """All tables as one by the minute, and as one by the second if they are all that fine.

    Each has ``start`` in seconds, ``close``, and any ``spread``, ``turnover`` and ``plain``.
    """
    nothing = _UnusableError(problem(raws[0].file, "", "No row is left within a trading day."))
    if not (raws := [raw for raw in raws if raw.wall.size]):
        raise nothing
    fine = [raw for raw in raws if raw.is_fine]
    step = _seconds_asked(raws)
    for raw in fine:
        raw.keep_last(raw.wall // (step * SECOND), Dropped.SAME_MINUTE)
    for raw in raws:
        raw.close, noisy = without_noise(raw.close)
        if noisy:
            raw.notes.append("Single-precision noise was rounded off the prices.")
    seconds = None
    if len(fine) == len(raws):
        seconds = _last_rows(_stacked(raws, step)[0])
    elif fine:
        notes.append("Some files have only whole minutes, so the others' seconds were not kept.")
    for raw in fine:
        raw.keep_last(raw.wall // MINUTE, Dropped.SAME_MINUTE)
    bars = _merged(raws, dropped, notes)
    if seconds is not None:
        ends = np.searchsorted(seconds["start"], bars["start"] + 60)
        if "turnover" in seconds:  # a file may end within a minute
            bars["turnover"] = summed_up_to(ends - 1, seconds["turnover"].to_numpy())
    if (late := _after_early_close(_minutes(bars), hours)).any():
        dropped[Dropped.HALF_DAY] += int(late.sum())
        bars = bars[~late]
        if seconds is not None:
            seconds = seconds[~late.repeat(np.diff(ends, prepend=0))]
    if bars.empty:
        raise nothing
    top = bars["close"].to_numpy()[:10_000]
    if top.size > 20 and np.mean(np.abs(np.diff(np.log(top))) > 0.2) > 0.25:
        notes.append(
            "Prices often jump by a fifth or more between bars. "
            "Check --price-column and --ticker-column."
        )
    return bars, seconds


def _seconds_asked(raws: list[RawPrices]) -> int:
    asked = (raw.options.interval.seconds for raw in raws if raw.options.interval)
    return max((seconds for seconds in asked if seconds < 60), default=1)


def _minutes(bars: pd.DataFrame) -> Ints:
    return np.asarray(bars["start"]) // 60


def _ends(raw: RawPrices) -> list[tuple[int, str, float]]:
    return [(raw.moments[i], cleaning.iso(raw, i), float(raw.close[i])) for i in (0, -1)]


def _in_slots(
    bars: pd.DataFrame,
    raws: list[RawPrices],
    hours: TradingHours,
    dropped: Counter[Dropped],
    notes: list[str],
) -> tuple[pd.DataFrame, Bar, TradingHours]:
    """The bars within a day, their length, and the hours with their breaks."""
    asked = {raw: raw.options.interval.seconds // 60 for raw in raws if raw.options.interval}
    bar = max(asked.get(raw) or raw.bar_minutes for raw in raws)
    minutes = _minutes(bars)
    if not hours.pauses and hours.name not in NAMED_HOURS:
        hours = replace(hours, pauses=activity.pauses(minutes, hours, raws[0].bar_minutes))
        if hours.pauses:
            notes.append(f"The hours have daily breaks: {hours.with_pauses()}.")
    if bar > 1:
        rows, minutes = one_bar_a_slot(minutes, hours, bar, restamp=any(asked.values()))
        dropped[Dropped.SAME_BAR] += len(bars) - rows.size
        sums = {name: summed_up_to(rows, bars[name].to_numpy()) for name in {"turnover"} & {*bars}}
        bars = bars.iloc[rows].assign(start=60 * minutes, **sums)
    notes += notes_on_hours(minutes, hours, bar)
    return bars, Bar.of_minutes(bar), hours


def _file_report(raws: list[RawPrices]) -> FileReport:
    model = max(raws, key=lambda raw: raw.wall.size > 0)
    zone = model.zone
    if zone is None and model.offsets is not None:
        zone = "offsets in the file" if model.offsets.any() else "UTC"
    return FileReport(
        name=model.file,
        layout=model.layout,
        rows=sum(raw.rows for raw in raws),
        zone=zone,
        stamp=model.stamp,
        interval_seconds=model.interval_seconds,
        of_quotes=model.of_quotes,
    )


def _notes_of_files(raws: list[RawPrices]) -> list[str]:
    """Each note once, with the names of its files unless it holds for all of them."""
    files: dict[str, dict[str, None]] = {}
    for raw in raws:
        for note in raw.notes:
            files.setdefault(note, {})[raw.file] = None
    count = len({raw.file for raw in raws})
    return [
        note if len(names) == count else f"{listed(list(names), 3)}: " + note
        for note, names in files.items()
    ]


def _stacked(raws: list[RawPrices], seconds: int) -> tuple[pd.DataFrame, list[RawPrices]]:
    """All rows by the ``start`` of their stretch of so many ``seconds``, and the tables' order.

    Between files, the one that runs later comes last, because a file's last bar may be unfinished.
    """
    raws = sorted(raws, key=lambda raw: raw.wall[-1] // (seconds * SECOND))
    columns = {"start": np.concatenate([raw.wall for raw in raws]) // (seconds * SECOND) * seconds}
    for name in ("close", "spread", "turnover", "plain"):
        own = {raw: getattr(raw, name) for raw in raws}
        if any(each is not None and not np.isnan(each).all() for each in own.values()):
            filled = [raw.close * np.nan if each is None else each for raw, each in own.items()]
            columns[name] = np.concatenate(filled)
    bars = pd.DataFrame(columns, copy=False)
    if (np.diff(bars["start"]) > 0).all():
        return bars, raws
    bars["table"] = np.arange(len(raws), dtype=np.int32).repeat([raw.close.size for raw in raws])
    return bars.sort_values("start", kind="stable", ignore_index=True), raws


def _last_rows(bars: pd.DataFrame) -> pd.DataFrame:
    return bars[np.r_[np.diff(bars["start"]) != 0, True]] if "table" in bars else bars


def _merged(raws: list[RawPrices], dropped: Counter[Dropped], notes: list[str]) -> pd.DataFrame:
    """The last row of each minute, unless the rows that share one are of different stocks."""
    bars, raws = _stacked(raws, 60)
    if "table" not in bars:
        return bars
    start, close, table = (bars[name].to_numpy() for name in ("start", "close", "table"))
    earlier = np.flatnonzero(np.diff(start) == 0)
    is_trades = np.array([raw.is_fine for raw in raws])
    repeats = earlier[~is_trades[table[earlier]]]
    dropped[Dropped.SAME_MINUTE] += earlier.size - repeats.size
    dropped[Dropped.REPEATED] += repeats.size
    gaps = np.abs(np.log(close[repeats + 1] / close[repeats]))
    clashes = repeats[gaps > _ANOTHER_STOCK]
    # Within one file a few odd rows may repeat. Two files that disagree are on different scales.
    between_files = np.count_nonzero(table[clashes] != table[clashes + 1]) >= _ENOUGH_CLASHES
    many = between_files or clashes.size >= max(_ENOUGH_CLASHES, 0.02 * start.size)
    if many and clashes.size >= 0.3 * repeats.size:
        raise _clash(bars.iloc[[clashes[0], clashes[0] + 1]], raws)
    if len(raws) > 1:
        _check_overlaps(bars[np.r_[(np.diff(start) != 0) | (np.diff(table) != 0), True]], raws)
    if differing := int((gaps > _SAME_PRICE).sum()):
        notes.append(f"{counted(differing, 'repeated stamp')} differed in price; the later won.")
    return _last_rows(bars)


def _check_overlaps(bars: pd.DataFrame, raws: list[RawPrices]) -> None:
    """Spot and futures are never far apart, and hardly ever at one price."""
    close, table = bars["close"].to_numpy(), bars["table"].to_numpy(np.int64)
    rows = np.flatnonzero(np.diff(bars["start"]) == 0)
    differs = np.abs(np.log(close[rows + 1] / close[rows])) > _SAME_PRICE
    pairs = table[rows] * len(raws) + table[rows + 1]
    _, pair, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    # A file's last bar may be unfinished, so an overlap of a bar or two says nothing.
    at_odds = (counts > 2) & (np.bincount(pair, differs) >= _NEARLY_ALL * counts)
    if (clashes := rows[differs & at_odds[pair]]).size >= 2 * _ENOUGH_CLASHES:
        raise _clash(bars.iloc[[clashes[0], clashes[0] + 1]], raws)


def _clash(two: pd.DataFrame, raws: list[RawPrices]) -> _UnusableError:
    one, other = (raws[table] for table in two["table"])
    start = np.datetime64(int(two["start"].iloc[0]), "s")
    when = np.datetime_as_string(start, "D" if one.of_closes else "m")
    seen = " and ".join(f"{close:.10g}" for close in two["close"]) + f" at {when}"
    if one is other:
        message = (
            f"Many stamps repeat with other prices, such as {seen}. Keep one row for each, "
            "or if the table holds several stocks, name the column that tells them apart "
            "with --ticker-column."
        )
    else:
        message = (
            f"This file and {quoted(one.member or one.file)} both give {quoted(one.ticker)}, but "
            f"their prices disagree, such as {seen}. Neither was used. Remove one, or rename its "
            "stock."
        )
        if one.of_closes:
            message += " Each dividend changes all earlier adjusted prices."
    return _UnusableError(problem(other.file, other.member, message))


def _after_early_close(minutes: Ints, hours: TradingHours) -> Bools:
    """Bars of a half day's afternoon, which are after-hours trades inside the usual hours."""
    late = np.zeros(minutes.size, dtype=bool)
    if hours.exchange is None or hours.in_moscow or not minutes.size:  # Moscow has no half days
        return late
    first, last = (minutes[[0, -1]] // MINUTES_PER_DAY).astype("datetime64[D]")
    days = np.arange(first, last + np.timedelta64(1, "D"))
    own = exchange_hours(hours.exchange, days)
    if hours.zone != own.zone or not 0 <= hours.opens - own.opens <= own.length - hours.length:
        return late  # extended hours were asked for
    profile = activity.day_profile(minutes - own.opens)
    has_extended_hours = profile[own.length + 30 : -30].any()
    for day, closes in calendars.early_closes(hours.exchange, days).items():
        edges = np.array([0, np.clip(closes - own.opens, 0, own.length), own.length])
        opens = day.astype("datetime64[m]").astype(np.int64) + own.opens
        rows = np.searchsorted(minutes, opens + edges)
        usual = np.diff(np.r_[0, profile.cumsum()][edges])
        morning, afternoon = np.diff(rows) / np.maximum(usual, 1)
        # Without extended hours, an afternoon as busy as its morning is no half day in this data.
        if has_extended_hours or afternoon < 0.95 * morning:
            late[rows[1] : rows[2]] = True
    return late
