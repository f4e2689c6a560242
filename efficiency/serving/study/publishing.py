"""From prices to a study: work out once all that a page may ask, and keep the answers."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import PureWindowsPath
from typing import Literal

import pyarrow as pa

from efficiency.analysis.alpha_curve import ALPHAS
from efficiency.analysis.distances import Distances, Measure, Residuals
from efficiency.analysis.filter_effects import entropy_by_step, filter_totals
from efficiency.analysis.months import Span, touching, years_within
from efficiency.analysis.one_stock import judge_stock, rates_alone
from efficiency.analysis.opinions import second_opinions
from efficiency.analysis.results import StockResult
from efficiency.errors import EfficiencyError, NotEnoughDataError, Problem, SettingsError
from efficiency.experiments.twins import MOST_TWINS_SHOWN, prepare_twin
from efficiency.filters.pipeline import filter_prepared, fit_alpha
from efficiency.runtime.memory_cache import MEGABYTE
from efficiency.runtime.plurals import counted
from efficiency.runtime.threads import Progress
from efficiency.serving.catalog import About, Kept
from efficiency.serving.forecasts import twin_model
from efficiency.serving.price_source import PriceSource
from efficiency.serving.study import market_rows, stock_rows
from efficiency.serving.study.archive import MOST_MEGABYTES, pack, too_large
from efficiency.serving.study.format import TABLES
from efficiency.serving.study.manifest import MOST_TWINS, Manifest, alpha_key, check_about
from efficiency.serving.study.stock_rows import span_row
from efficiency.serving.study.study import open_study
from efficiency.serving.study.table import Row, to_arrow, to_parquet
from efficiency.serving.workbench import Stock
from efficiency.settings import Settings

_TREES = ((Measure.COMOVEMENT, False), (Measure.KL, False), (Measure.KL, True))
# Less than one window at one α takes in memory, to refuse before the work what cannot fit after it.
_BYTES_PER_WINDOW = 1000


@dataclass(frozen=True)
class Request:
    """``megabytes`` is the most that the study may take in memory."""

    about: About
    settings: Settings
    months: Span
    twins: int = MOST_TWINS_SHOWN
    megabytes: int = MOST_MEGABYTES

    def __post_init__(self) -> None:
        check_about(self.about)
        if type(self.twins) is not int or not 1 <= self.twins <= MOST_TWINS:
            raise SettingsError(f"A study has 1 to {MOST_TWINS} twins a stock, not {self.twins!r}.")


def make_study(
    source: PriceSource, tickers: Sequence[str], request: Request, progress: Progress | None = None
) -> tuple[bytes, tuple[Problem, ...]]:
    """The file, which has been read back as a check, and the stocks that it leaves out."""
    analysis = source.at(request.settings).analyze(sorted(tickers))
    chosen = [stock.between(*request.months) for stock in analysis.stocks]
    if not (results := [stock for stock in chosen if stock.windows]):
        reasons = "\n".join(map(str, analysis.problems))
        raise NotEnoughDataError(reasons or "No stock has prices in the months chosen.")
    draft = _Draft(source, request, results)
    windows = sum(len(stock.windows) for stock in results) * len(draft.kept.alphas)
    if windows * _BYTES_PER_WINDOW > request.megabytes * MEGABYTE:
        raise too_large(request.megabytes)

    steps = [draft.add_forecasts, *draft.steps_by_alpha(), *draft.steps_by_twin()]
    for done, step in enumerate(steps):
        if progress:
            progress(done, len(steps))
        step()
    absent = "It has no prices in the months chosen."
    problems = (*analysis.problems, *(Problem(s.ticker, absent) for s in chosen if not s.windows))
    draft.add_messages(problems)
    # Each holds the whole study several times over, so it must not run beside others' heavy work.
    content = source.bench.run(draft.packed)
    source.bench.run(lambda: open_study(content, request.megabytes))
    return content, problems


class _Draft:
    """It goes round the shared cache where it can: ten α would push out all else."""

    def __init__(self, source: PriceSource, request: Request, results: list[StockResult]) -> None:
        self._catalog, self._bench, self._results = source.catalog, source.bench, results
        self._about, self._settings = request.about, request.settings
        self._answers = source.at(request.settings)
        self._stocks = [source.catalog.stocks[result.ticker] for result in results]
        self._parts: dict[str, list[pa.Table]] = defaultdict(list)
        first = max(request.months[0], min(each.windows[0].months[0] for each in results))
        last = min(request.months[1], max(each.windows[-1].months[1] for each in results))
        self._span = first, last
        spans = tuple(dict.fromkeys([self._span, *years_within(self._span)]))
        own = request.settings.alpha
        alphas: tuple[float | Literal["best"], ...] = (
            (*ALPHAS, own) if own == "best" else tuple(sorted({*ALPHAS, float(own)}))
        )
        self.kept = Kept(request.settings, alphas, request.twins, spans)

    def steps_by_alpha(self) -> list[Callable[[], None]]:
        return [
            partial(self._add_alpha, replace(self._settings, alpha=a)) for a in self.kept.alphas
        ]

    def steps_by_twin(self) -> list[Callable[[], None]]:
        return [partial(self._add_twins, index) for index in range(self.kept.twins)]

    def add_forecasts(self) -> None:
        tickers = [stock.ticker for stock in self._stocks]
        try:
            found = self._answers.forecast()
        except EfficiencyError as error:
            self._add("messages", [_message("forecast_error", "", str(error))])
            return
        own = [stock.between(*self._span) for stock in found.stocks if stock.ticker in tickers]
        twins = self._answers.twin_forecasts([stock.ticker for stock in own if stock.bets])
        for twin, stock in (*((False, each) for each in own), *((True, each) for each in twins)):
            rows = map(market_rows.forecast_row, touching(stock.windows, *self._span))
            self._add("forecasts", rows, ticker=stock.ticker, twin=twin)
        for span in self.kept.spans:
            leads = (lead for lead in self._answers.leads(span) if lead.follower in tickers)
            self._add("leads", map(market_rows.lead_row, leads), **span_row(span))
        failed = [each for each in found.problems if each.subject in tickers]
        self._add("messages", (_message("forecast_problem", p.subject, p.message) for p in failed))
        self._add("messages", (_message("forecast_note", "", note) for note in found.notes))

    def add_messages(self, problems: Iterable[Problem]) -> None:
        """The reader's own words stay out: they may quote prices, and name the author's folders."""
        rows = [_message("problem", each.subject, each.message) for each in problems]
        rows += [
            _message("problem", PureWindowsPath(each.subject).name[:200], "It could not be read.")
            for each in self._catalog.problems
        ]
        for stock in self._stocks:
            minutes, hours = stock.layout
            said = [f"Bars of {counted(minutes, 'minute')}, in the hours {hours.with_pauses()}."]
            if inspection := self._catalog.inspections.get(stock.ticker):
                dropped = inspection.report.dropped
                said += [f"Dropped {counted(n, 'row')}: {why}." for why, n in dropped]
            rows += [_message("note", "", f"{stock.ticker}: {text}") for text in said]
        self._add("messages", rows)

    def packed(self) -> bytes:
        digests = {result.ticker: result.digest for result in self._results}
        tables = {name: to_parquet(name, self._parts.pop(name, [])) for name in TABLES}
        return pack(Manifest(self._about, self.kept, digests), tables)

    def _add(self, table: str, rows: Iterable[Row], **keys: object) -> None:
        self._parts[table].append(to_arrow(table, [row | keys for row in rows]))

    def _add_alpha(self, settings: Settings) -> None:
        def work(stock: Stock) -> tuple[dict[str, list[Row]], list[Residuals]]:
            return self._of_stock(stock, settings)

        alpha = alpha_key(settings.alpha)
        with self._bench.whole_market:
            found = self._bench.map(work, self._stocks, None)
            for stock, (tables, _) in zip(self._stocks, found, strict=True):
                for name, rows in tables.items():
                    self._add(name, rows, ticker=stock.ticker, alpha=alpha)
            self._add("distances", self._trees(settings, [own for _, own in found]), alpha=alpha)

    def _of_stock(
        self, stock: Stock, settings: Settings
    ) -> tuple[dict[str, list[Row]], list[Residuals]]:
        filtered = filter_prepared(self._bench.prepared(stock, settings), settings)
        result = judge_stock(filtered, settings).between(*self._span)
        totals, steps = (
            filter_totals(filtered, settings.window),
            filtered.grid.spans(settings.window),
        )
        tables = {
            "filters": [stock_rows.filters_row(result, totals)],
            "models": [*map(stock_rows.model_row, result.models)],
            "windows": [*map(stock_rows.window_row, result.windows)],
            "details": [
                stock_rows.details_row(
                    totals.zeros[label],
                    entropy_by_step(filtered, steps[label]),
                    second_opinions(filtered.window(label, steps[label])),
                )
                for label in (window.label for window in result.windows)
            ],
        }
        if settings == self._settings:
            try:
                fit = fit_alpha(filtered.prepared, settings)
            except NotEnoughDataError:
                fit = None
            row = stock_rows.stock_row(result, totals.rhythm, fit)
            row["name"] = self._catalog.names.get(stock.ticker, "")
            row["sector"] = self._catalog.sectors.get(stock.ticker, "")
            tables["stocks"] = [row | {"bar_minutes": filtered.grid.bar_minutes}]
        whole = Residuals.of(filtered)
        return tables, [whole.part(filtered.grid.between(*span)) for span in self.kept.spans]

    def _trees(self, settings: Settings, series: Sequence[Sequence[Residuals]]) -> list[Row]:
        """``series`` has each stock's residuals in each span."""

        def tree(index: int, measure: Measure, per_pair_k: bool) -> Distances:
            stocks = [own[index] for own in series]
            if len({each.bar_minutes for each in stocks}) == 1:
                return self._bench.pairs_of(stocks, measure, per_pair_k)
            span = self.kept.spans[index]
            return self._bench.distances(self._stocks, settings, span, measure, per_pair_k)

        rows = []
        for (index, span), (measure, per_pair_k) in product(enumerate(self.kept.spans), _TREES):
            found: Distances | EfficiencyError
            try:
                found = tree(index, measure, per_pair_k)
            except EfficiencyError as error:
                found = error
            keys = span_row(span) | {"measure": measure.value, "per_pair_k": per_pair_k}
            rows.append(market_rows.distances_row(found) | keys)
        return rows

    def _add_twins(self, index: int) -> None:
        def work(stock: Stock) -> pa.Table:
            model = twin_model(self._bench, stock, self._settings)
            twin = prepare_twin(*model, index, self._settings)
            keys = {"ticker": stock.ticker, "twin": index}
            rows = [
                stock_rows.twin_row(window) | keys | {"alpha": alpha_key(alpha)}
                for alpha in self.kept.alphas
                for window in touching(
                    rates_alone(twin, replace(self._settings, alpha=alpha)), *self._span
                )
            ]
            return to_arrow("twins", rows)

        moving = [s for s, result in zip(self._stocks, self._results, strict=True) if result.moves]
        self._parts["twins"] += self._bench.map(work, moving, None)


def _message(kind: str, subject: str, text: str) -> Row:
    return {"kind": kind, "subject": subject, "text": text}
