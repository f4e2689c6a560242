"""What each source of prices has to offer, without holding the prices themselves."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from functools import lru_cache, partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from efficiency.analysis.engine.inputs import require_distinct
from efficiency.analysis.engine.stages import Stock, seconds_bar
from efficiency.analysis.months import Span
from efficiency.core.errors import PriceDataError, Problem
from efficiency.core.memory_cache import Cache
from efficiency.core.messages import Note, sentence
from efficiency.core.settings import Bar, Settings, in_words
from efficiency.core.threads import Progress, map_in_order
from efficiency.downloads.registry import FEEDS
from efficiency.method.twins import MOST_TWINS_SHOWN
from efficiency.prices.hours import MOEX
from efficiency.prices.simulated import (
    Spell,
    market_companies,
    market_lags,
    market_spells,
    market_stock,
)
from efficiency.prices.simulated.stock import FIRST_MONTH
from efficiency.prices.table import Prices
from efficiency.reader import Batch, Loaded, ReadOptions, Upload, plan_reading
from efficiency.sources.companies import company_names
from efficiency.sources.inspection import Inspection, inspect_loaded
from efficiency.sources.sectors import find_sectors

CREDIT_LABEL = "Prices: "


class SourceName(StrEnum):
    """Each feed's downloads are a source too, under the feed's name."""

    SIMULATED = "simulated"
    FOLDER = "folder"
    UPLOAD = "upload"
    STUDY = "study"


def source_named(name: str) -> str:
    """Raises ValueError unless it is one."""
    return name if name in FEEDS else SourceName(name)


def credited_names(lines: Iterable[str]) -> list[str]:
    """Whom those lines of credit name, each once."""
    return [*dict.fromkeys(line.removeprefix(CREDIT_LABEL) for line in lines if line)]


class Event(NamedTuple):
    day: date
    label: str


@dataclass(frozen=True)
class About:
    """What a market is called and whose its prices are. All of it may be users' text.

    ``events`` are marked on its timelines, and the first of them is the main one.
    """

    title: str = ""
    description: str = ""
    credit: str = ""
    events: tuple[Event, ...] = ()

    @property
    def source(self) -> str:
        return CREDIT_LABEL + (self.credit or "source not given")


@dataclass(frozen=True)
class StudyScope:
    """The only choices for which a saved study has results. ``settings`` has its first α.

    ``aside`` are tickers that it holds but its catalog does not list, so that no summary has them.
    """

    settings: Settings
    alphas: tuple[float | Literal["best"], ...]
    twins: int
    spans: tuple[Span, ...]
    aside: tuple[str, ...] = ()

    def lacks(self, asked: Settings) -> dict[str, str]:
        """For each of those settings that there are no results for, what there is instead."""
        missing = {
            name: f"This study has results for {in_words(self.settings, name)} only, not for "
            f"{in_words(asked, name)}."
            for name, value in vars(asked).items()
            if name != "alpha" and value != getattr(self.settings, name)
        }
        if asked.alpha not in self.alphas:
            listed = ", ".join(map(str, self.alphas))
            missing["alpha"] = f"This study has no results for α = {asked.alpha}. It has {listed}."
        return missing


@dataclass(frozen=True, eq=False)
class Catalog:
    """``scope`` is None for prices, which can be analysed at any settings.

    ``lacks`` says what a study of an earlier release does not have.
    """

    source: str
    stocks: Mapping[str, Stock] = field(default_factory=dict)
    names: Mapping[str, str] = field(default_factory=dict)
    sectors: dict[str, str] = field(default_factory=dict)
    spells: tuple[Spell, ...] = ()
    lags: tuple[Spell, ...] = ()
    inspections: Mapping[str, Inspection] = field(default_factory=dict)
    problems: tuple[Problem, ...] = ()
    remarks: tuple[Note, ...] = ()
    lacks: Note | None = None
    simulated: bool = False
    about: About = About()
    scope: StudyScope | None = None

    @property
    def credit(self) -> str:
        """The line that stands on its charts. It is empty for prices that name no source."""
        return self.about.source if self.scope or self.about.credit else ""

    @property
    def usual_twins(self) -> int:
        """Of each stock, unless a number is asked for. So the twins' share has one value."""
        return min(MOST_TWINS_SHOWN, self.scope.twins) if self.scope else MOST_TWINS_SHOWN

    def seconds_bar(self, unasked: bool = False) -> Bar | None:
        return seconds_bar((stock.by_second for stock in self.stocks.values()), unasked)

    def bar_lengths(self, tickers: Sequence[str] | None = None) -> dict[str, Bar]:
        chosen = self.stocks if tickers is None else tickers
        return {ticker: self.stocks[ticker].layout[0] for ticker in chosen}

    def title(self, ticker: str) -> str:
        return f"{ticker} · {self.names[ticker]}" if ticker in self.names else ticker

    def notes(self, tickers: Sequence[str] = ()) -> tuple[Note, ...]:
        """What reading assumed or dropped, in general and of these stocks."""
        reports = [self.inspections[each].report for each in tickers if each in self.inspections]
        of_stocks = (note for report in reports for note in report.remarks)
        return (*filter(None, [self.lacks]), *self.remarks, *of_stocks)


@lru_cache(maxsize=16)
def simulated_catalog(seed: int, stocks: int, months: int, lag: bool = False) -> Catalog:
    companies = market_companies(stocks)
    span = (str(FIRST_MONTH), str(FIRST_MONTH + np.timedelta64(months - 1, "M")))
    bars = (
        int(np.busday_count(FIRST_MONTH, FIRST_MONTH + np.timedelta64(months, "M"))) * MOEX.length
    )
    lags = market_lags(stocks, months) if lag else ()

    def stock(number: int, ticker: str) -> Stock:
        late = any(spell.ticker == ticker for spell in lags)
        load = partial(market_stock, number, seed, months, lag=late)
        return Stock(ticker, (seed, months, late), span, bars, load)

    return Catalog(
        SourceName.SIMULATED,
        stocks={ticker: stock(number, ticker) for number, ticker in enumerate(companies)},
        names={ticker: company.name for ticker, company in companies.items()},
        sectors={ticker: company.sector for ticker, company in companies.items()},
        spells=market_spells(seed, stocks, months),
        lags=lags,
        simulated=True,
        about=About(
            "A simulated market",
            "These stocks are invented, so the truth about them is known: a few have spells with "
            "a planted pattern, for the tests to find.",
        ),
    )


def loaded_catalog(source: str, loaded: Loaded, files: Sequence[Path | Upload] = ()) -> Catalog:
    """Of prices that are in memory already. ``files`` may give their sectors."""
    require_distinct(prices.ticker for prices in loaded.prices)
    return _real_catalog(source, [_listed(loaded)], *files)


def folder_fingerprint(folder: Path) -> Hashable:
    """Changes when a file does. The folder may be a single file."""
    found = []
    for path in [folder] if folder.is_file() else sorted(folder.rglob("[!.]*")):
        try:
            status = path.stat()
        except OSError:
            continue  # It went away just now, which the next look will show.
        found.append((path.relative_to(folder).as_posix(), status.st_mtime_ns, status.st_size))
    return hash(tuple(found))


def folder_catalog(
    folder: Path,
    corrections: Mapping[str, ReadOptions],
    files: Cache,
    progress: Progress | None = None,
) -> Catalog:
    """Read every file once, and again whenever ``files`` has had to let go of it."""
    plan = plan_reading([folder], per_file=corrections)
    fingerprint = folder_fingerprint(folder)

    def listing(batch: Batch) -> _Listing:
        load = partial(files.get, (batch, fingerprint), batch.load)
        return _listed(load(), load)

    # Visitors need not learn where the folder lies on the server.
    problems = tuple(
        Problem(each.subject.replace(str(folder), "The data folder"), each.message)
        for each in plan.problems
    )
    listings = [_Listing((), (), problems, plan.notes)]
    for done, each in enumerate(map_in_order(listing, plan.batches), 1):
        listings.append(each)
        if progress:
            progress(done, len(plan.batches))
    return _real_catalog(SourceName.FOLDER, listings, folder)


@dataclass(frozen=True)
class _Listing:
    stocks: tuple[Stock, ...]
    inspections: tuple[Inspection, ...]
    problems: tuple[Problem, ...]
    notes: tuple[str, ...]


def _listed(loaded: Loaded, load: Callable[[], Loaded] | None = None) -> _Listing:
    """With ``load``, the stocks do not hold on to their prices."""
    stocks = []
    for prices in loaded.prices:
        money = None if prices.turnover is None else hash(prices.turnover.tobytes())
        stock = Stock.of(prices, (prices.digest, prices.hours, prices.has_volume, money))
        picked = load and replace(stock, load=partial(_pick, load, prices.ticker, prices.digest))
        stocks.append(picked or stock)
    return _Listing(tuple(stocks), inspect_loaded(loaded), loaded.problems, loaded.notes)


def _pick(load: Callable[[], Loaded], ticker: str, digest: str) -> Prices:
    for prices in load().prices:
        if (prices.ticker, prices.digest) == (ticker, digest):
            return prices
    raise PriceDataError("Its files changed while they were being read. Load the page again.")


def _real_catalog(source: str, listings: Sequence[_Listing], *places: Path | Upload) -> Catalog:
    stocks = {stock.ticker: stock for each in listings for stock in each.stocks}
    sectors, problems = find_sectors(places, stocks)
    problems += [problem for each in listings for problem in each.problems]
    known = {t: company_names(stock.layout[1].zone == MOEX.zone) for t, stock in stocks.items()}
    return Catalog(
        source,
        stocks=stocks,
        names={ticker: names[ticker] for ticker, names in known.items() if ticker in names},
        sectors=sectors,
        inspections={one.report.ticker: one for each in listings for one in each.inspections},
        problems=tuple(dict.fromkeys(problems)),
        remarks=tuple(sentence(note) for each in listings for note in each.notes),
    )
