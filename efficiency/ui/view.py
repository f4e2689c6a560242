"""What the sidebar has chosen, and the results for that choice. Pages start from here."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace

import pandas as pd

from efficiency.analysis.clusters.distances import Distances, Measure
from efficiency.analysis.clusters.trees import Tree, build_tree
from efficiency.analysis.columns import Row
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.entropy.rates import alpha_curve
from efficiency.analysis.entropy.windows import enough_twins
from efficiency.analysis.hypotheses import tests_in
from efficiency.analysis.months import Span
from efficiency.analysis.results import Parts, Results
from efficiency.core.errors import NotEnoughDataError, Problem, StudyError
from efficiency.core.messages import Note
from efficiency.core.settings import Period, Settings
from efficiency.core.threads import Progress, map_in_order
from efficiency.method.entropy.bound import NullDraws, draws_to_show, scaled_null
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.present.caveats import caveats
from efficiency.present.sentences import span_code, subject_name
from efficiency.sources.catalog import Catalog, SourceName
from efficiency.sources.source import Answers, Source
from efficiency.ui.drawing import show
from efficiency.ui.host import limits
from efficiency.ui.host.server import ENGINE
from efficiency.ui.link import navigation, params, state
from efficiency.ui.markets import sources

# Work that costs several analyses is done unasked only on prices of up to so many bars.
BARS_UNASKED = 4_000_000


@dataclass(frozen=True)
class View:
    """``market`` is the key of ``source`` among ``markets``, which names all that are on offer.

    ``months`` are those chosen, widened to whole windows.
    """

    source: Source
    market: str
    markets: dict[str, str]
    tickers: tuple[str, ...]
    months: tuple[str, str]
    settings: Settings
    sectors: dict[str, str]
    fee: float = field(default_factory=lambda: state.get(params.FEE))

    def only_looks_up(self, page: str) -> bool:
        """Whether that page is quick to run again, as those of a study's results are."""
        return self.catalog.scope is not None and navigation.analyses_market(page)

    def progress(self, task: str, hint: str = "") -> AbstractContextManager[Progress | None]:
        """A study only looks up, and even an unused place for a bar costs the server."""
        if self.catalog.scope:
            return nullcontext()
        return show.progress(task, hint)

    @property
    def catalog(self) -> Catalog:
        return self.source.catalog

    @property
    def answers(self) -> Answers:
        """Over all of the source's months."""
        return self.reporting(None)

    def reporting(self, progress: Progress | None) -> Answers:
        return self.source.at(self.settings, progress)

    @property
    def title(self) -> str:
        title = self.catalog.about.title or self.markets[self.market]
        return f"{title} (simulated)" if self.simulated and not self.truth_known else title

    @property
    def truth_known(self) -> bool:
        return self.catalog.source is SourceName.SIMULATED

    @property
    def shipped(self) -> bool:
        """Whether it is one of the product's own studies, and no host's of the same name."""
        return sources.is_shipped(self.market)

    @property
    def one_series(self) -> bool:
        """Whether the source has only one, so that there is none to choose, overlay or follow."""
        return len(self.catalog.stocks) == 1

    @property
    def correctable(self) -> bool:
        """Whether its prices come from files, which may have been misread."""
        return self.catalog.source in (SourceName.UPLOAD, SourceName.FOLDER)

    @property
    def period(self) -> Period:
        return self.settings.window

    @property
    def longer_window(self) -> str:
        """Advice to end a message with, if the visitor can follow it."""
        if self.catalog.scope or self.period.months >= self.settings.cadence.windows[-1].months:
            return ""
        return " A longer window, under Advanced settings, may help."

    @property
    def simulated(self) -> bool:
        return self.catalog.simulated

    @property
    def bars(self) -> int:
        return sum(stock.source_of(self.settings.bars)[1] for stock in self.stocks())

    @property
    def computed(self) -> dict[str, Span]:
        """The part of the chosen months that each chosen ticker has prices in, if any."""
        own = {ticker: self.catalog.stocks[ticker].months for ticker in self.tickers}
        parts = {t: (max(s[0], self.months[0]), min(s[1], self.months[1])) for t, s in own.items()}
        return {ticker: part for ticker, part in parts.items() if part[0] <= part[1]}

    @property
    def span(self) -> Span:
        """The months that titles and files name: those for which there are results."""
        ends = [month for part in self.computed.values() for month in part] or self.months
        return min(ends), max(ends)

    @property
    def chosen_in_words(self) -> str:
        return subject_name([*self.computed] or self.tickers, self.span, self.settings)

    def subject(self, *about: str) -> tuple[str, ...]:
        """What a file is of, for its name: the market, and ``about`` or else the months chosen."""
        return self.title, *(about or [span_code(self.span)])

    def name_left_out(self, problems: Iterable[Problem]) -> None:
        """Each stock once a page, however many results lack it."""
        show.warn_once({problem.subject: problem for problem in problems})

    def require_stocks(self) -> None:
        if self.catalog.source is SourceName.UPLOAD and not (
            self.catalog.stocks or self.catalog.problems
        ):
            raise NotEnoughDataError(
                "There are no prices here yet. A link cannot carry uploaded files, and a reload "
                "forgets them. Add some on the Data page."
            )
        if self.catalog.source is SourceName.STUDY and not self.catalog.stocks:
            raise StudyError(self.catalog.problems[0].message)
        if self.catalog.problems and not self.catalog.stocks:
            raise NotEnoughDataError("None of these prices could be read. The Data page says why.")
        if not self.catalog.stocks:
            raise NotEnoughDataError("There are no prices here yet. Add some on the Data page.")
        if not self.tickers:
            raise NotEnoughDataError("Choose at least one ticker in the sidebar.")

    def stocks(self) -> list[Stock]:
        self.require_stocks()
        return [self.catalog.stocks[ticker] for ticker in self.tickers]

    def analysis(self, tickers: Sequence[str] = (), fdr: bool = False) -> Results:
        """Judge the chosen months of these stocks, by default the chosen, and warn on the page.

        The FDR correction is over all that are chosen, as on the Overview.
        """
        tickers = tickers or self.tickers
        with self.progress("Analysing prices", show.FIRST_START) as progress:
            found = self.analyze(self.tickers if fdr else tickers, progress=progress)
        found = found.with_fdr(fdr).of(tickers)
        self.name_left_out(problem for problem in found.problems if problem.subject in tickers)
        show.warn_once(_unjudged(found, self.longer_window))
        show.caveats(caveats(found, self.catalog.notes(tickers)), tuple(self.catalog.stocks))
        return found

    def analyze(
        self, tickers: Sequence[str], twins: int = 0, progress: Progress | None = None
    ) -> Results:
        """Judge the chosen months, each stock against all of the source where a host allows it."""
        self.require_stocks()
        parts = self._parts
        found = self.reporting(progress).analyze(tickers, parts, twins).between(*self.months)
        if Parts.MARKET not in parts and self.settings.cadence.intraday:
            return replace(found, notes=(*found.notes, Note("judged_alone")))
        return found

    @property
    def _parts(self) -> Parts:
        alone = limits.too_large_to_read_whole(self.catalog, self.settings)
        return ~Parts.MARKET if alone else Parts.ALL

    @property
    def rolled_window(self) -> Period:
        """The length that a step rolls, which on a study is several of its own windows."""
        chosen = self.catalog.scope and state.given(params.WINDOW)
        return state.get(params.WINDOW) if chosen else self.period

    def rolled(self, ticker: str, step: Period, twins: int) -> Results:
        """One stock's results in the chosen months, with its rolled windows."""
        window, twins = self.rolled_window, min(twins, self.catalog.usual_twins)
        limits.require_rolling(self.catalog.stocks[ticker], window, step, twins)
        return self.answers.rolled(ticker, window, step, self._parts, twins).between(*self.months)

    def of_all_stocks(self, progress: Progress | None = None) -> Answers:
        """For questions that read every stock of the source, whichever are chosen."""
        self.require_stocks()
        limits.require_whole_source(self.catalog, self.settings, "Lags, responses and trades")
        return self.reporting(progress)

    @property
    def pair_span(self) -> Span:
        """The months that trees and leads cover, which can be more than were chosen."""
        return self.answers.covering(self.months)

    def leads(self) -> pd.DataFrame:
        """The chosen stocks as followers. Their leaders may be any of the source."""
        with self.progress("Comparing pairs of tickers") as progress:
            found = self.of_all_stocks(progress).leads(self.pair_span)
        return found[found["follower"].isin(self.tickers)]

    def usual_twins(self, catalog: Catalog, results: Results) -> int:
        """As many as the command line takes, unless the visitor would wait long for them."""
        quick = catalog.scope or not (self.truth_known or self.bars > BARS_UNASKED)
        return catalog.usual_twins if quick else enough_twins(results.windows)

    def with_twins(self, results: Results, count: int = 0) -> Results:
        """The same results with so many twins of each stock at most, or else the usual number."""
        count = min(count, self.catalog.usual_twins) or self.usual_twins(self.catalog, results)
        with self.progress("Simulating efficient twins") as progress:
            return replace(results, twins=self.analyze(results.tickers, count, progress).twins)

    def alpha_curve(self, windows: pd.DataFrame) -> pd.DataFrame:
        """How many of these windows the paper's test flags at each α."""
        with self.progress("Trying other values of α") as progress:
            rates = self.reporting(progress).rates_by_alpha(windows["ticker"].unique().tolist())
        return alpha_curve(rates, windows)

    def best_alphas(self, tickers: Sequence[str] = ()) -> pd.DataFrame:
        """A row for each of these stocks that has a best α."""
        with self.progress("Fitting α") as progress:
            return self.reporting(progress).detail("best_alphas", tickers or self.tickers)

    def distances(
        self, measure: Measure, per_pair_k: bool, progress: Progress | None = None
    ) -> Distances:
        by_pair = per_pair_k and measure is Measure.KL
        return self.reporting(progress).distances(self.tickers, self.pair_span, measure, by_pair)

    def tree(self, measure: Measure, per_pair_k: bool) -> Tree:
        with self.progress("Comparing pairs of tickers") as progress:
            return build_tree(self.distances(measure, per_pair_k, progress))


def null_draws(window: Row, period: Period) -> list[NullDraws]:
    """Fresh Monte Carlo draws to show beside each alphabet's test of that window."""
    tests = [(n, int(window[f"k{n}"]), int(window[f"blocks{n}"])) for n in ALPHABETS]

    def draw(test: tuple[int, int, int]) -> NullDraws:
        sizes = *test, draws_to_show(test[-1], period)
        return ENGINE.remember((scaled_null, sizes), lambda: scaled_null(*sizes))

    return [*map_in_order(draw, tests, ENGINE.jobs)]


def _unjudged(results: Results, advice: str) -> dict[str, str]:
    """Why a stock has no verdict at all, unless a note says so already."""
    windows = results.windows
    judged = {t for test in tests_in(windows) for t in windows["ticker"][test.judges(windows)]}
    judged |= {ticker for ticker, note in results.stock_notes if note.code == "short_history"}
    present, reasons = set(windows["ticker"]), {}
    for ticker, moves in zip(results.tickers, results.stocks["moves"], strict=True):
        if ticker in judged:
            continue
        if ticker not in present:
            reasons[ticker] = f"{ticker} has no prices in the months chosen."
        elif not moves:
            reasons[ticker] = (
                f"The price of {ticker} never changes between bars, so nothing is tested."
            )
        else:
            reasons[ticker] = f"{ticker} has too few price moves in a row for a verdict.{advice}"
    return reasons
