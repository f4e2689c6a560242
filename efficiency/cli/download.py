"""``efficiency download``: fill the local store from a provider."""

import argparse
import os
import shlex
import subprocess
from contextlib import suppress
from functools import cache

import pandas as pd

from efficiency.analysis.paper.stocks import FIRST_MONTH, LAST_MONTH, PAPER_STOCKS
from efficiency.cli.output import add_format_option, note, write_table
from efficiency.cli.terminal import progress_bar
from efficiency.core.errors import (
    NetworkError,
    NoDataInRangeError,
    SettingsError,
    StoreError,
    UnknownTickerError,
)
from efficiency.core.settings import ONE_SECOND, Bar
from efficiency.downloads.client import RateLimitError
from efficiency.downloads.feed import BARS
from efficiency.downloads.job import Outcome, by_ticker, download
from efficiency.downloads.plan import Plan, plan_download
from efficiency.downloads.registry import feeds_of, providers
from efficiency.downloads.store import Store

_STATUSES = {
    type(None): "ok",
    UnknownTickerError: "unknown_ticker",
    NoDataInRangeError: "no_data",
    NetworkError: "no_network",
    RateLimitError: "rate_limited",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("provider", choices=list(providers()))
    examples = ", or ".join(each.example_tickers[0] for each in providers().values())
    add("tickers", nargs="*", metavar="TICKER", help=f"such as {examples}")
    recent = "; ".join(f"{bars}: {feed.reach}" for bars, feed in feeds_of("yahoo").items())
    lengths = f"default: 1d, or 1m with --from. From binance also 1s. From yahoo, {recent}"
    add("--bars", type=_bars_named, choices=list(BARS), help=lengths)
    add("--from", dest="first", metavar="YYYY-MM", help="the first month of minutes or seconds")
    add("--to", dest="last", metavar="YYYY-MM", help="the last month (default: the last finished)")
    add(
        "--paper",
        action="store_true",
        help=f"add the paper's 18 stocks; the months default to {FIRST_MONTH} to {LAST_MONTH}",
    )
    add("--refresh", action="store_true", help="fetch stored prices again, as after a split")
    add("--dry-run", action="store_true", help="give the estimate, and fetch nothing")
    add_format_option(parser)


def _bars_named(text: str) -> str:
    """Take any spelling that the other commands take."""
    with suppress(SettingsError):
        return {bar: name for name, bar in BARS.items()}.get(Bar.parse(text), text)
    return text


def run(options: argparse.Namespace) -> int:
    plan = _plan(options)
    store, unit = plan.store, plan.unit
    for line in (store.feed.provider.terms, *plan.notes, plan):
        note(line)
    if options.dry_run:
        return 0
    note_once = cache(lambda done, total: note(f"{done:,} of {total:,} {unit}"))
    try:
        with progress_bar("Downloading", note_once) as bar:
            outcomes = download(plan, bar)
    except KeyboardInterrupt:
        note(f"The finished {unit} are stored. Run the same command again to go on.")
        raise
    rows, notes = zip(*(_report(store, each) for each in outcomes), strict=True)
    write_table(pd.DataFrame(rows), options.format, "The prices that were downloaded.")
    said = zip(plan.parts, notes, strict=True)
    for line in by_ticker((ticker, line) for ticker, lines in said for line in lines):
        note(line)
    if any(isinstance(each.error, StoreError) for each in outcomes):
        note(f"The store is {store.root}")
    elif ready := [ticker for ticker in plan.parts if store.parts(ticker)]:
        note(f"To analyse the stored prices: {_analyze_line(store, ready)}")
    return 1 if any(each.error for each in outcomes) else 0


def _plan(options: argparse.Namespace) -> Plan:
    name, first, last = options.provider, options.first or "", options.last or ""
    feeds = feeds_of(name, with_seconds=True)
    tickers = " ".join(options.tickers).replace(",", " ").split()
    monthly = [bars for bars, feed in feeds.items() if feed.by_month]
    wants_months = monthly and (first or last or options.paper)
    if (bars := options.bars or (monthly[0] if wants_months else "1d")) not in feeds:
        raise SettingsError(f"From {name}, --bars is {' or '.join(sorted(feeds))}, not {bars}.")
    if options.paper:
        if not feeds[bars].provider.hours.in_moscow:
            raise SettingsError("The paper's stocks come from moex.")
        tickers += PAPER_STOCKS
        if feeds[bars].by_month:
            first, last = first or FIRST_MONTH, last or LAST_MONTH
    return plan_download(Store(feeds[bars]), tickers, first, last, options.refresh)


def _report(store: Store, outcome: Outcome) -> tuple[dict[str, object], list[object]]:
    """A ticker's row, and what else there is to say of it."""
    status = _STATUSES.get(type(outcome.error), "failed")
    row: dict[str, object] = {"ticker": outcome.ticker, "status": status}
    lines: list[object] = [*outcome.notes, outcome.error]
    if store.feed.by_month:
        groups = ("fetched", "already_stored", "without_data", "failed")
        return row | {group: len(getattr(outcome, group)) for group in groups}, lines
    with suppress(StoreError):  # The outcome says what is wrong.
        if history := store.read(outcome.ticker):
            first, last = history.span
            row |= {"bars": len(history.bars), "first": first, "last": last}
            return row, [*history.notes, *lines]
    return row | {"bars": 0, "first": None, "last": None}, lines


def _analyze_line(store: Store, tickers: list[str]) -> str:
    is_all = len(tickers) > 1 and sorted(tickers) == store.tickers()
    paths = [store.folder] if is_all else map(store.path, tickers)
    words = ["efficiency", "analyze", *map(str, paths)]
    if store.feed.by_month:
        words += ["--hours", store.feed.provider.hours.name]
    if BARS[store.feed.bars] == ONE_SECOND:
        words += ["--bars", ONE_SECOND.code]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
