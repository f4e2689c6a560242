"""From prices to a study: work out once all that a page may ask, and keep the answers."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import pandas as pd
import pyarrow as pa

from efficiency.analysis import columns
from efficiency.analysis.clusters.distances import Measure, Residuals
from efficiency.analysis.clusters.run import compare_pairs, residual_series
from efficiency.analysis.columns import NAME, Row, frame
from efficiency.analysis.engine.stages import Caches, Pipeline, Stock
from efficiency.analysis.engine.tasks import Engine, Outcome
from efficiency.analysis.entropy.rates import ALPHAS
from efficiency.analysis.entropy.windows import twin_rows
from efficiency.analysis.filters.effects import DETAILS, detail_rows
from efficiency.analysis.forecast.leads import leads
from efficiency.analysis.months import Span, overlap, touches, years_within
from efficiency.analysis.results import Parts, Results
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.analysis.run import paper_part
from efficiency.core.errors import (
    EfficiencyError,
    NotEnoughDataError,
    PriceDataError,
    Problem,
    SettingsError,
)
from efficiency.core.memory_cache import MEGABYTE
from efficiency.core.messages import Note
from efficiency.core.plurals import counted
from efficiency.core.settings import ONE_DAY, Settings
from efficiency.core.threads import Progress
from efficiency.method.twins import MOST_TWINS, MOST_TWINS_SHOWN
from efficiency.prices.common_bar import common_bar
from efficiency.reader.reports import Dropped
from efficiency.sources.catalog import About, Catalog, StudyScope
from efficiency.sources.price_source import PriceSource
from efficiency.sources.study.archive import MOST_MEGABYTES, pack, too_large
from efficiency.sources.study.format import (
    BYTES_PER_VALUE,
    MOST_STOCKS,
    TABLES,
    TREES,
    VERSION,
    to_arrow,
    to_parquet,
)
from efficiency.sources.study.manifest import Manifest, alpha_key, check_about
from efficiency.sources.study.study import open_study
from efficiency.sources.study.trees import distances_row

# Some rows of a table, after its name.
_Part = tuple[str, pd.DataFrame]
# The values that a row usually has beyond one a column, because of its lists.
_LISTED = {"windows": 20, "steps": 12, "verdicts": 200}


@dataclass(frozen=True)
class Request:
    """``megabytes`` is the most that the study may take in memory.

    ``by_year`` adds each year's trees and leads to those of all months. With many stocks they are
    most of a study. By default only intraday prices get them: a year of days is too few for a tree.
    """

    about: About
    settings: Settings
    months: Span
    twins: int = MOST_TWINS_SHOWN
    megabytes: int = MOST_MEGABYTES
    by_year: bool | None = None
    aside: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_about(self.about)
        if type(self.twins) is not int or not 1 <= self.twins <= MOST_TWINS:
            raise SettingsError(f"A study has 1 to {MOST_TWINS} twins a stock, not {self.twins!r}.")


def make_study(
    source: PriceSource, tickers: Sequence[str], request: Request, progress: Progress | None = None
) -> tuple[bytes, tuple[Problem, ...]]:
    """The file, which has been read back as a check, and the stocks that it leaves out."""
    catalog, engine = source.catalog, source.engine
    _require_short_names(catalog, tickers)
    found = source.at(request.settings).analyze(sorted(tickers)).between(*request.months)
    if found.windows.empty:
        raise NotEnoughDataError("No stock has prices in the months chosen.")
    present = found.windows["ticker"].unique().tolist()
    absent = [ticker for ticker in found.tickers if ticker not in present]
    problems = (
        *found.problems,
        *(Problem(t, "It has no prices in the months chosen.") for t in absent),
    )
    found, scope = found.of(present), _scope(found, request)
    if estimated_bytes(found, len(catalog.stocks), scope) > request.megabytes * MEGABYTE:
        raise too_large(request.megabytes)

    stocks = [catalog.stocks[ticker] for ticker in present]
    steps = [
        _description(catalog, found, problems),
        _without_alpha(source, found, scope),
        _grid(source, present, scope),
        *(_at_alpha(source, stocks, scope, alpha) for alpha in scope.alphas),
        *(_twins(engine, stocks, found, scope, index) for index in range(scope.twins)),
    ]
    parts = {name: [to_arrow(frame([], own), own)] for name, own in TABLES.items()}
    for done, step in enumerate(steps):
        if progress:
            progress(done, len(steps))
        for name, table in step:
            parts[name].append(to_arrow(table, TABLES[name]))
    digests = dict(zip(present, found.stocks["digest"], strict=True))
    files = {name: to_parquet(pa.concat_tables(parts.pop(name))) for name in TABLES}
    content = pack(Manifest(request.about, scope, digests, VERSION), files)
    open_study(content, request.megabytes)
    return content, problems


def _require_short_names(catalog: Catalog, tickers: Sequence[str]) -> None:
    if len(tickers) > MOST_STOCKS:
        raise SettingsError(f"A study has up to {MOST_STOCKS:,} stocks, not {len(tickers):,}.")
    for ticker in tickers:
        texts = {"ticker": ticker, "sector": catalog.sectors.get(ticker, "")}
        for what, text in texts.items():
            if len(text) > NAME.high:
                raise SettingsError(
                    f"The {what} of {ticker[:40]} has {len(text):,} characters, and a study keeps "
                    f"up to {NAME.high}. Shorten it."
                )


def _scope(found: Results, request: Request) -> StudyScope:
    span = max(request.months[0], found.months[0]), min(request.months[1], found.months[1])
    by_year = found.settings.cadence.intraday if request.by_year is None else request.by_year
    spans = dict.fromkeys([span, *(years_within(span) if by_year else ())])
    own = found.settings.alpha
    alphas = (*ALPHAS, own) if own == "best" else tuple(sorted({*ALPHAS, float(own)}))
    return StudyScope(found.settings, alphas, request.twins, tuple(spans), request.aside)


def estimated_bytes(found: Results, leaders: int, scope: StudyScope) -> int:
    """About what the study will take in memory. ``leaders`` counts all stocks of its source."""
    windows, alphas = found.windows, len(scope.alphas)
    rows = dict.fromkeys(("verdicts", "twin_lags"), len(windows))
    rows |= dict.fromkeys(("windows", "steps"), len(windows) * alphas)
    rows["twins"] = len(windows) * alphas * scope.twins
    rows["models"] = len(set(windows["ticker"] + windows["first_month"].str[:4])) * alphas
    rows["leads"] = len(found.stocks) * (leaders - 1) * len(scope.spans)
    values = sum(count * (len(TABLES[name]) + _LISTED.get(name, 0)) for name, count in rows.items())
    for span in scope.spans:
        stocks = windows.loc[touches(windows, *span), "ticker"].nunique()
        # Three numbers for each pair, and the members of an even tree's branches.
        tree = 3 * math.comb(stocks, 2) + stocks * (3 + int(math.log2(stocks or 1)))
        values += tree * len(TREES) * alphas
    return values * BYTES_PER_VALUE


def _description(catalog: Catalog, found: Results, problems: Sequence[Problem]) -> Iterator[_Part]:
    """The reader's words may quote prices, and files' names may be private. Both stay out."""
    bars = catalog.bar_lengths(found.tickers)
    notes, rows = [*(common_bar(bars)[1] if ONE_DAY in bars.values() else ())], []
    for ticker, windows in found.windows.groupby("ticker", sort=False):
        (bar, hours), whose = catalog.stocks[ticker].layout, {"ticker": ticker}
        rows.append(
            {
                **whose,
                "name": catalog.names.get(ticker, ""),
                "sector": catalog.sectors.get(ticker, ""),
                "simulated": found.of([ticker]).simulated,
                "bar_seconds": (found.settings.bars or bar).seconds,
                "first_month": windows["first_month"].min(),
                "last_month": windows["last_month"].max(),
            }
        )
        # Trades are read as minutes, but a study of seconds uses what those leave out.
        finest = min(bar, found.settings.bars or bar)
        notes.append(
            Note("bars", {**whose, "minutes": finest.seconds / 60, "hours": hours.with_pauses()})
        )
        if inspection := catalog.inspections.get(ticker):
            notes += [
                Note("dropped", {**whose, "rows": count, "why": why.name.lower()})
                for why, count in inspection.report.dropped
                if finest == bar or why is not Dropped.SAME_MINUTE
            ]
            if any(note.code == "interpolated_kept" for note in inspection.report.remarks):
                notes.append(Note("interpolated", whose))
    yield "catalog", frame(rows, TABLES["catalog"])
    yield "notes", pd.DataFrame({"of_market": False, "note": notes})
    if unread := len(catalog.problems):
        left_out = Problem(counted(unread, "file"), "Left out of the study as unreadable.")
        problems = [*problems, left_out]
    yield "problems", frame(map(vars, problems), TABLES["problems"])


def _without_alpha(source: PriceSource, found: Results, scope: StudyScope) -> Iterator[_Part]:
    answers, tickers = source.at(scope.settings), found.tickers
    yield "verdicts", found.windows
    for name in (name for name, each in DETAILS.items() if not each.depends_on_alpha):
        yield name, answers.detail(name, tickers)
    lags = answers.analyze(tickers, Parts.MARKET, twins=1).between(*scope.spans[0])
    yield "twin_lags", lags.twins
    notes = ({"of_market": True, "note": note} for note in lags.notes)
    yield "notes", frame(notes, TABLES["notes"])
    pairs = leads(source.engine, [*source.catalog.stocks.values()], scope.settings, scope.spans)
    yield "leads", pairs[pairs["follower"].isin(tickers)]


def _grid(source: PriceSource, tickers: Sequence[str], scope: StudyScope) -> Iterator[_Part]:
    # Tickers whose bars make no common one have no grid.
    with suppress(SettingsError, PriceDataError):
        lengths = Lengths(months=scope.spans[0])
        yield "grid", source.at(scope.settings).robustness(tickers, lengths).rows


def _at_alpha(
    source: PriceSource, stocks: Sequence[Stock], scope: StudyScope, alpha: float | Literal["best"]
) -> Iterator[_Part]:
    engine, settings, at = source.engine, replace(scope.settings, alpha=alpha), alpha_key(alpha)
    tables, series = zip(*engine.values(_stock_tables, stocks, settings, scope.spans), strict=True)
    for name in tables[0]:
        yield name, frame((row | {"at": at} for own in tables for row in own[name]), TABLES[name])
    rows = []
    for span, residuals in zip(scope.spans, zip(*series, strict=True), strict=True):
        own = Outcome({each.ticker: each for each in residuals})
        if len({each.bar for each in residuals}) > 1:
            own = residual_series(engine, stocks, settings, span)
        for measure, per_pair_k in TREES:
            row: Row = {"measure": measure, "per_pair_k": per_pair_k, "at": at}
            try:
                if source.no_trees:
                    raise NotEnoughDataError(source.no_trees)
                row |= distances_row(compare_pairs(engine, own, Measure(measure), per_pair_k))
            except EfficiencyError as error:
                row["error"] = str(error)
            rows.append(row | dict(zip(columns.SPAN, span, strict=True)))
    yield "distances", frame(rows, TABLES["distances"])


def _stock_tables(
    pipeline: Pipeline, settings: Settings, spans: Sequence[Span]
) -> tuple[dict[str, list[Row]], list[Residuals]]:
    """One stock's rows at one α by table, and its residuals in each span."""
    # It goes round the shared caches, from which ten α would push out all else.
    own = Pipeline(pipeline.stock, Caches(prepared=pipeline.caches.prepared))
    stock, windows = paper_part(own, settings)
    tables = {"stocks": [stock], "windows": windows}
    tables |= {n: detail_rows(own, settings, n) for n in DETAILS if DETAILS[n].depends_on_alpha}
    kept = [overlap((row["first_month"], row["last_month"]), spans[0]) for row in windows]
    tables |= {name: [*compress(tables[name], kept)] for name in ("windows", "steps")}
    filtered = own.filtered(settings)
    whole = Residuals.of(filtered)
    return tables, [whole.part(filtered.grid.between(*span)) for span in spans]


def _twins(
    engine: Engine, stocks: Sequence[Stock], found: Results, scope: StudyScope, index: int
) -> Iterator[_Part]:
    moving = [*compress(stocks, found.stocks["moves"])]
    for rows in engine.values(twin_rows, moving, scope.settings, index, scope.alphas):
        table = frame((row | {"at": alpha_key(row["at"])} for row in rows), TABLES["twins"])
        yield "twins", table[touches(table, *scope.spans[0])]
