"""``efficiency download``: fill the local store from a provider."""

import argparse
import os
import shlex
import subprocess
import sys
import time
from functools import partial

import pandas as pd

from efficiency.cli.output import add_format_option, note, write_table
from efficiency.cli.terminal import progress_bar
from efficiency.data.providers.download import Progress, download
from efficiency.data.providers.job import Outcome
from efficiency.data.providers.plan import DownloadPlan, plan_download
from efficiency.data.providers.registry import PROVIDERS
from efficiency.errors import (
    NetworkError,
    NoDataInRangeError,
    SettingsError,
    UnknownTickerError,
)
from efficiency.paper.stocks import FIRST_MONTH, LAST_MONTH, PAPER_STOCKS
from efficiency.runtime import threads

_SECONDS_BETWEEN_NOTES = 3
_STATUSES = {
    type(None): "ok",
    UnknownTickerError: "unknown_ticker",
    NoDataInRangeError: "no_data",
    NetworkError: "no_network",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("provider", choices=list(PROVIDERS))
    examples = ", or ".join(each.example_tickers[0] for each in PROVIDERS.values())
    add("tickers", nargs="*", metavar="TICKER", help=f"such as {examples}")
    add("--from", dest="first", metavar="YYYY-MM", help="the first month")
    add("--to", dest="last", metavar="YYYY-MM", help="the last month (default: the last finished)")
    add(
        "--paper",
        action="store_true",
        help=f"add the paper's 18 stocks; the months default to {FIRST_MONTH} to {LAST_MONTH}",
    )
    add("--refresh", action="store_true", help="fetch stored months again, as after a split")
    add("--dry-run", action="store_true", help="give the estimate, and fetch nothing")
    add_format_option(parser)


def run(options: argparse.Namespace) -> int:
    plan = _plan(options)
    for line in (plan.provider.terms, *plan.notes, plan):
        note(line)
    if options.dry_run:
        return 0
    try:
        with progress_bar("Downloading") as bar:
            outcomes = download(
                plan, partial(_fill, bar) if sys.stderr.isatty() else _ProgressNotes()
            )
    except KeyboardInterrupt:
        note("The finished months are stored. Run the same command again to go on.")
        raise
    write_table(pd.DataFrame(map(_row, outcomes)), options.format)
    tickers_by_line: dict[str, list[str]] = {}  # so that one dead network is one line
    for outcome in outcomes:
        for line in (*outcome.notes, *([str(outcome.error)] if outcome.error else [])):
            tickers_by_line.setdefault(line, []).append(outcome.ticker)
    for line, tickers in tickers_by_line.items():
        note(f"{', '.join(tickers)}: {line}")
    if ready := [item.ticker for item in outcomes if item.fetched or item.already_stored]:
        note(f"To analyse the stored months: {_analyze_line(plan, ready)}")
    return 1 if any(outcome.error for outcome in outcomes) else 0


def _plan(options: argparse.Namespace) -> DownloadPlan:
    provider = PROVIDERS[options.provider]
    tickers, first, last = options.tickers, options.first, options.last
    if options.paper:
        if not provider.hours.in_moscow:
            raise SettingsError("The paper's stocks come from moex.")
        tickers, first, last = [*tickers, *PAPER_STOCKS], first or FIRST_MONTH, last or LAST_MONTH
    if not (tickers and first):
        raise SettingsError(
            "Name the tickers and the first month (--from YYYY-MM), or use --paper."
        )
    last = last or max(first, provider.last_finished_month())
    return plan_download(provider.name, tickers, first, last, refresh=options.refresh)


def _row(outcome: Outcome) -> dict[str, object]:
    return {
        "ticker": outcome.ticker,
        "status": _STATUSES.get(type(outcome.error), "failed"),
        "fetched": len(outcome.fetched),
        "already_stored": len(outcome.already_stored),
        "without_data": len(outcome.without_data),
        "failed": len(outcome.failed),
    }


def _analyze_line(plan: DownloadPlan, tickers: list[str]) -> str:
    folders = [plan.store.folder(plan.provider.name, ticker) for ticker in tickers]
    stored = {item.ticker for item in plan.store.listing() if item.provider == plan.provider.name}
    if len(tickers) > 1 and stored == set(tickers):
        folders = [folders[0].parent]
    words = ["efficiency", "analyze", *map(str, folders), "--hours", plan.provider.hours.name]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _fill(bar: threads.Progress, progress: Progress) -> None:
    """In thousandths, so that the bar moves within a month too."""
    bar(round(1000 * progress.fraction), 1000)


class _ProgressNotes:
    def __init__(self) -> None:
        self._noted = time.monotonic()

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() - self._noted >= _SECONDS_BETWEEN_NOTES:
            self._noted = time.monotonic()
            note(progress)
