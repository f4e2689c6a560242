"""A feed's stored prices as a market, and the feed that a typed ticker belongs to."""

import re
from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from functools import partial

from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.engine.tasks import Engine
from efficiency.core.errors import EfficiencyError, PriceDataError, Problem
from efficiency.core.messages import sentence
from efficiency.downloads import binance, moex, yahoo
from efficiency.downloads.feed import BARS, Feed
from efficiency.downloads.months import describe_months
from efficiency.downloads.registry import feeds_of
from efficiency.downloads.store import Store
from efficiency.prices.hours import MINUTES_PER_DAY, daily_hours
from efficiency.prices.table import Prices
from efficiency.reader import Loaded, Upload, read_prices
from efficiency.sources.catalog import About, Catalog
from efficiency.sources.companies import company_names
from efficiency.sources.inspection import Inspection, inspect_loaded
from efficiency.sources.sectors import find_sectors

_MOSCOW_SUFFIX = ".ME"
_MOSCOW_INDICES = ("IMOEX", "IMOEX2", "RTSI", "MCFTR", "MOEXBC", "RGBI")
_COIN_PAIR = re.compile(r"[A-Z0-9]{2,}(USDT|USDC|FDUSD)")
_NAMES_IN_A_TITLE = 3


def meanings(typed: str, of_moscow: Collection[str]) -> tuple[list[Feed], str]:
    """The daily feeds that may be meant, and the checked ticker.

    ``moex:``, ``binance:`` or ``yahoo:`` decides. A bare ticker of Moscow's may be another
    company's elsewhere.
    """
    prefix, _, rest = typed.partition(":")
    if rest and (named := feeds_of(prefix.lower()).get("1d")):
        return [named], named.provider.check_ticker(rest)
    ticker = yahoo.PROVIDER.check_ticker(typed)
    if ticker.endswith(_MOSCOW_SUFFIX):
        return [moex.DAILY], moex.PROVIDER.check_ticker(ticker.removesuffix(_MOSCOW_SUFFIX))
    if ticker in of_moscow or ticker in _MOSCOW_INDICES:
        return [moex.DAILY, yahoo.DAILY], ticker
    return [binance.DAILY if _COIN_PAIR.fullmatch(ticker) else yahoo.DAILY], ticker


def market_name(feed: Feed) -> str:
    label = feed.provider.label
    return f"Downloads: {label}" if feed.by_month else f"{label}, {feed.kind}"


def store_catalog(store: Store, tickers: Collection[str], engine: Engine) -> Catalog:
    """The catalog of those tickers that are stored. No other is in it, whoever has fetched one."""
    feed, provider = store.feed, store.feed.provider
    stocks, inspections, companies, problems, notes = {}, {}, {}, [], [provider.terms]
    for ticker in sorted(set(tickers).intersection(store.tickers())):
        version = tuple(store.parts(ticker).items())
        if feed.by_month:
            stocks[ticker] = _unread_months(store, ticker, version)
            if missing := store.missing(ticker):
                notes.append(f"{ticker} lacks {describe_months(missing)}.")
            continue
        read = partial(engine.caches.files.get, version, partial(_read_history, store, ticker))
        try:
            listed = engine.remember(version, partial(_list_history, read))
            stocks[ticker], inspections[ticker], companies[ticker] = listed
        except EfficiencyError as error:
            problems.append(Problem(ticker, str(error)))
    known = company_names(provider.hours.in_moscow)
    names = {t: name for t in stocks if (name := companies.get(t) or known.get(t))}
    about = About(credit=provider.credit)
    if not feed.by_month:
        shown = [f"{names[t]} ({t})" if t in names else t for t in stocks]
        title = ", ".join(shown) if len(shown) <= _NAMES_IN_A_TITLE else ""
        about, notes = About(title, feed.description, provider.credit), [feed.description, *notes]
    return Catalog(
        feed.name,
        stocks=stocks,
        names=names,
        sectors=find_sectors((), stocks)[0] if provider.hours.in_moscow else {},
        inspections=inspections,
        problems=tuple(problems),
        remarks=tuple(map(sentence, notes)),
        about=about,
    )


def _unread_months(store: Store, ticker: str, version: tuple[tuple[str, Hashable], ...]) -> Stock:
    """A stock for which no file is opened yet, so its count of bars is an estimate."""
    bar, hours = BARS[store.feed.bars], store.feed.provider.hours
    days = len(version) * (30 if hours.length == MINUTES_PER_DAY else 21)
    span, count = (version[0][0], version[-1][0]), days * hours.length * 60 // bar.seconds
    return Stock(ticker, version, span, count, partial(store.load, ticker), (bar, hours))


def _list_history(read: Callable[[], tuple[Loaded, str]]) -> tuple[Stock, Inspection, str]:
    """A stock that does not hold on to its prices, with its inspection and its company."""

    def load() -> Prices:
        (prices,) = read()[0].prices
        if prices.digest != digest:
            raise PriceDataError("It has just been fetched anew. Load the page again.")
        return prices

    loaded, company = read()
    digest = loaded.prices[0].digest
    stock = Stock.of(loaded.prices[0], (digest, loaded.prices[0].has_volume))
    return replace(stock, load=load), inspect_loaded(loaded)[0], company


def _read_history(store: Store, ticker: str) -> tuple[Loaded, str]:
    """Read it as a price file, so that a page and ``efficiency analyze`` agree."""
    history, content = store.read(ticker), store.content(ticker)
    if history is None or content is None:
        raise PriceDataError("It is no longer stored.")
    loaded = read_prices(Upload(store.path(ticker).name, content))
    if not loaded.prices:
        raise PriceDataError(loaded.problems[0].message)
    (prices,), (report,) = loaded.prices, loaded.reports
    if prices.daily:
        history = store.feed.on_working_days(history)  # An older file has days off too.
        bars = history.bars[history.bars.index.isin(prices.times)]
        times = bars.index.to_numpy()
        rows = prices.times.searchsorted(times)
        prices = replace(
            prices,
            times=times,
            close=prices.close[rows],
            turnover=None if prices.turnover is None else prices.turnover[rows],
            hours=daily_hours(history.zone),
            plain_close=bars["unadjusted"].to_numpy() if "unadjusted" in bars else None,
            adjusted=True,  # for splits, by every provider: a fall by a third is a crash
        )
    report = replace(report, ticker=ticker, notes=(*history.notes, *report.notes))
    return Loaded((replace(prices, ticker=ticker),), (report,)), history.company
