"""A study that has been opened: a source like any prices, which answers by looking up."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from efficiency.analysis import columns
from efficiency.analysis.clusters.distances import Distances, Measure
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.entropy.rates import ALPHAS
from efficiency.analysis.filters.story import Story, simulated_stretch
from efficiency.analysis.months import Span
from efficiency.analysis.results import KEYS, Parts, Results, rows_of
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.analysis.robustness.run import Tried
from efficiency.analysis.rolling import rolled_study
from efficiency.analysis.run import completed
from efficiency.core.errors import NotEnoughDataError, NotInStudyError, Problem
from efficiency.core.messages import Note
from efficiency.core.plurals import counted
from efficiency.core.settings import Bar, Period, Settings
from efficiency.core.threads import Progress
from efficiency.prices.common_bar import fit_to_bars
from efficiency.prices.hours import MOEX
from efficiency.sources.catalog import Catalog, SourceName, StudyScope
from efficiency.sources.study.archive import MOST_MEGABYTES, refusing_damage, unpack
from efficiency.sources.study.consistency import check_rows, require
from efficiency.sources.study.format import TABLES, to_frame
from efficiency.sources.study.manifest import Manifest, alpha_key
from efficiency.sources.study.trees import among, read_distances

Remember = Callable[[Hashable, Callable[[], Any]], Any]
_NO_PRICES = "A saved study holds no prices, so"


@dataclass(frozen=True, eq=False)
class Study:
    """``remember`` may keep what has been looked up, as ``Engine.remember`` does."""

    content: bytes = field(repr=False)
    digest: str
    manifest: Manifest
    tables: Mapping[str, pa.Table] = field(repr=False)
    catalog: Catalog = field(repr=False)
    remember: Remember = field(repr=False, default=lambda key, compute: compute())

    @property
    def scope(self) -> StudyScope:
        return self.manifest.scope

    def fit(self, settings: Settings) -> tuple[Settings, tuple[Note, ...]]:
        return fit_to_bars(settings, self.catalog.bar_lengths())

    def at(self, settings: Settings, progress: Progress | None = None) -> "Stored":
        """Nothing takes long, so ``progress`` is never called."""
        settings = self.fit(settings)[0]
        # Asking for the bars that were loaded is the same as asking for none.
        if {settings.bars} == set(self.catalog.bar_lengths().values()):
            settings = replace(settings, bars=self.scope.settings.bars)
        if missing := self.scope.lacks(settings):
            raise NotInStudyError(" ".join(missing.values()))
        return Stored(self, settings)


def open_study(content: bytes, megabytes: int = MOST_MEGABYTES) -> Study:
    manifest, tables = unpack(content, megabytes)
    digest = hashlib.sha256(content).hexdigest()
    with refusing_damage("its tables"):
        check_rows(manifest, tables)
        return Study(content, digest, manifest, tables, _catalog(manifest, tables, digest))


def _look_up(tables: Mapping[str, pa.Table], name: str, **where: Any) -> pd.DataFrame:
    """The rows with these values, without those columns."""
    table = tables[name]
    for column, value in where.items():
        table = table.filter(pc.equal(table[column], value)).drop_columns(column)
    with refusing_damage("its tables"):
        return to_frame(table, TABLES[name])


def _notes(tables: Mapping[str, pa.Table], scope: StudyScope, of_market: bool) -> tuple[Note, ...]:
    every = _look_up(tables, "notes", of_market=of_market)["note"]
    return tuple(note for note in every if note.values.get("ticker") not in scope.aside)


def _catalog(manifest: Manifest, tables: Mapping[str, pa.Table], digest: str) -> Catalog:
    rows, (first, last) = tables["catalog"].to_pylist(), manifest.scope.spans[0]
    stocks, rows = {}, [row for row in rows if row["ticker"] not in manifest.scope.aside]
    for row in rows:
        span = max(row["first_month"], first), min(row["last_month"], last)
        require(span[0] <= span[1], "a stock has no months")
        # It keeps no hours. With no bars, it counts against none of a server's limits on prices.
        layout = Bar(row["bar_seconds"]), MOEX
        stocks[row["ticker"]] = Stock(row["ticker"], digest, span, 0, _no_prices, layout)
    problems = _look_up(tables, "problems", in_market=False).itertuples(index=False)
    return Catalog(
        SourceName.STUDY,
        stocks=stocks,
        names={row["ticker"]: row["name"] for row in rows if row["name"]},
        sectors={row["ticker"]: row["sector"] for row in rows if row["sector"]},
        problems=tuple(Problem(*each) for each in problems),
        remarks=_notes(tables, manifest.scope, of_market=False),
        lacks=Note("older_study", {"version": manifest.version}) if manifest.version < 3 else None,
        simulated=any(row["simulated"] for row in rows),
        about=manifest.about,
        scope=manifest.scope,
    )


def _no_prices() -> NoReturn:
    raise NotInStudyError("A saved study holds no prices.")


@dataclass(frozen=True)
class Stored:
    """A study's answers at one α."""

    study: Study
    settings: Settings

    def analyze(self, tickers: Sequence[str], parts: Parts = Parts.ALL, twins: int = 0) -> Results:
        kept = self.study.scope.twins if Parts.PAPER in parts else 1
        if twins > kept:
            what = "" if Parts.PAPER in parts else "the lags of "
            raise NotInStudyError(
                f"This study has {what}{counted(kept, 'twin')} of each stock, not {twins}."
            )
        key = self.study.digest, self.settings.alpha, parts, twins, tuple(tickers)
        return self.study.remember(key, lambda: self._results(tickers, parts, twins))

    def _results(self, tickers: Sequence[str], parts: Parts, twins: int) -> Results:
        windows, stocks = self._table("windows"), self._table("stocks")
        problems, notes = tuple[Problem, ...](), tuple[Note, ...]()
        if parts != Parts.PAPER:
            notes = _notes(self.study.tables, self.study.scope, of_market=True)
            windows = windows.merge(self._table("verdicts"), on=KEYS)
        if Parts.PAPER not in parts:
            failed = self._table("problems", in_market=True).itertuples(index=False)
            problems = tuple(Problem(*each) for each in failed)
            retired = self._table("verdicts").filter(like=columns.RETIRED)
            windows = windows.loc[
                windows["in_market"], [*columns.WINDOW, *columns.MARKET_COLUMNS, *retired]
            ]
            if windows.empty:
                raise NotEnoughDataError("\n".join(each.message for each in problems))
            stocks = stocks[stocks["ticker"].isin(windows["ticker"])]
        of_twins = self._table("twins" if Parts.PAPER in parts else "twin_lags")
        of_twins = of_twins[of_twins["twin"] < twins].sort_values("twin", kind="stable")
        credit = self.study.catalog.credit
        found = Results(self.settings, stocks, windows, of_twins, problems, notes, credit)
        return completed(found.of(tickers), parts)

    def rolled(
        self, ticker: str, window: Period, step: Period, parts: Parts, twins: int
    ) -> Results:
        return rolled_study(self.analyze([ticker], parts), window, step)

    def detail(self, name: str, tickers: Sequence[str]) -> pd.DataFrame:
        return rows_of(self._table(name), tickers)

    def rates_by_alpha(self, tickers: Sequence[str]) -> pd.DataFrame:
        read = [*KEYS, "at", "entropy3", "bound3", "entropy4", "bound4"]
        found = rows_of(
            to_frame(self.study.tables["windows"].select(read), TABLES["windows"]), tickers
        )
        alphas = found["at"].map({alpha_key(alpha): alpha for alpha in ALPHAS})
        rates = np.minimum(found["entropy3"] / found["bound3"], found["entropy4"] / found["bound4"])
        return found[KEYS].assign(alpha=alphas, rate=rates).dropna(subset="alpha")

    def robustness(self, tickers: Sequence[str], lengths: Lengths) -> Tried:
        scope, catalog = self.study.scope, self.study.catalog
        if (rows := rows_of(self._table("grid"), tickers)).empty:
            raise NotInStudyError(
                "This study was saved without its results for other bars and windows. Publish it "
                "again from its prices, or open those."
            )
        if lengths != Lengths() or self.settings.alpha != scope.settings.alpha:
            raise NotInStudyError(
                "A saved study has the usual bars and windows only: over all its months, with one "
                f"twin, and at α = {scope.settings.alpha}. Others need the prices."
            )
        spans = [catalog.stocks[ticker].months for ticker in tickers]
        span = min(each[0] for each in spans), max(each[1] for each in spans)
        notes = _notes(self.study.tables, self.study.scope, of_market=True)
        lacking = sorted({*tickers} - {*rows["ticker"]})
        failed = tuple(Problem(each, "It could not be read at every length.") for each in lacking)
        return Tried(rows, span, self.settings, catalog.simulated, catalog.credit, failed, notes)

    def covering(self, months: Span) -> Span:
        whole, *years = self.study.scope.spans
        first, last = max(months[0], whole[0]), min(months[1], whole[1])
        return next((year for year in years if year[0] <= first <= last <= year[1]), whole)

    def leads(self, span: Span) -> pd.DataFrame:
        return self._table("leads", **self._kept_span(span))

    def distances(
        self, tickers: Sequence[str], span: Span, measure: Measure, per_pair_k: bool
    ) -> Distances:
        tree = {"measure": measure.value, "per_pair_k": per_pair_k and measure is Measure.KL}
        row = self._table("distances", **tree, **self._kept_span(span)).iloc[0]
        if row["error"]:
            raise NotEnoughDataError(row["error"])
        with refusing_damage("its tables"):
            whole = read_distances(row, measure)
        return among(whole, tickers)

    def story(self, ticker: str, label: str, k: int) -> Story:
        return simulated_stretch(self.settings.cadence)

    def closes(self, ticker: str, span: Span) -> NoReturn:
        raise NotInStudyError(f"{_NO_PRICES} this chart has the rates alone.")

    def sigma_stretch(self, ticker: str, label: str) -> NoReturn:
        raise NotInStudyError(f"{_NO_PRICES} it cannot show volatility following single moves.")

    def ticks(self, ticker: str) -> NoReturn:
        raise NotInStudyError(f"{_NO_PRICES} it has ticks in basis points only, on the Stock page.")

    def _table(self, name: str, **where: Any) -> pd.DataFrame:
        """The table's rows with these values, and at this α if it depends on that."""
        if "at" in TABLES[name]:
            where["at"] = alpha_key(self.settings.alpha)
        key = self.study.digest, name, *where.items()
        return self.study.remember(key, lambda: _look_up(self.study.tables, name, **where))

    def _kept_span(self, span: Span) -> dict[str, str]:
        spans = self.study.scope.spans
        if (within := (max(span[0], spans[0][0]), min(span[1], spans[0][1]))) in spans:
            return dict(zip(columns.SPAN, within, strict=True))
        listed = "; ".join(f"{first} to {last}" for first, last in spans)
        raise NotInStudyError(f"This study compares stocks over these spans only: {listed}.")
