"""The public results, which open with their finding, and give tables, figures and methods."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.clusters import distances, trees
from efficiency.analysis.compare import comparison
from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.hypotheses import LAG, OVERALL, PAPER
from efficiency.analysis.months import Months
from efficiency.analysis.paper.stocks import PAPER_STOCKS
from efficiency.analysis.results import Results
from efficiency.analysis.robustness.run import Tried
from efficiency.analysis.tables import (
    degree_table,
    history_table,
    rolled_table,
    span_table,
    window_table,
)
from efficiency.core.errors import NotEnoughDataError, Problem, SettingsError
from efficiency.core.plurals import counted
from efficiency.core.settings import Settings
from efficiency.present.brief_notes import brief_notes, wrapped
from efficiency.present.caveats import is_caveat
from efficiency.present.charts import style
from efficiency.present.clusters import MEASURE_NAMES, branch_table, noise_floor, tree_chart
from efficiency.present.compare import sentences as said
from efficiency.present.compare.charts import comparison_chart
from efficiency.present.entropy.timeline import timeline
from efficiency.present.export import latex_text
from efficiency.present.forecast import catching_up, response, trader
from efficiency.present.forecast.lag import clock_warnings
from efficiency.present.methods import comparison_methods, distance_methods, methods
from efficiency.present.notes import UNEQUAL, all_in_words, in_words, listed
from efficiency.present.over_time import size_figure, sizes_in
from efficiency.present.rolling import ROLLED_SIZES, overlap, rolling_chart, too_short
from efficiency.present.summary import Summary, summarize
from efficiency.present.tables import shown_comparison, shown_distances, shown_windows
from efficiency.present.verdict.map import verdict_map
from efficiency.sources.companies import company_names

_USUAL_SIZES = ("late_share", "autocorrelation", "spread", "net_gain", "deficit", "rate")


class _Printed:
    """What ``print`` and a notebook show: the finding, and then all that qualifies it."""

    def _opening(self) -> Summary | str:
        raise NotImplementedError

    def _qualifications(self) -> list[str]:
        raise NotImplementedError

    def _rows(self) -> pd.DataFrame:
        raise NotImplementedError

    def __repr__(self) -> str:
        return wrapped("\n".join([str(self._opening()), "", *self._qualifications()])).strip()

    def _repr_html_(self) -> str:
        opening = self._opening()
        top = f"<p>{escape(opening)}</p>" if isinstance(opening, str) else opening._repr_html_()
        said = "".join(f"<p>{escape(line)}</p>" for line in self._qualifications())
        rows = self._rows().to_html(max_rows=40, show_dimensions="truncate", border=0)
        # Without these classes, Jupyter reads text between dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{top}{said}{rows}</div>'


@dataclass(frozen=True, repr=False)
class OfResults(_Printed):
    """``name`` is the source's, if that has one."""

    results: Results
    name: str = ""

    @property
    def settings(self) -> Settings:
        return self.results.settings

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The files and stocks that failed."""
        return self.results.problems

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading assumed, and what holds between the stocks."""
        return tuple(all_in_words(self.results.notes))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes on what can make these results mislead."""
        results = self.results
        own = [(ticker, note) for ticker, note in results.stock_notes if is_caveat(note)]
        clocks = clock_warnings(results) if LAG.column in results.windows else ()
        said = [*all_in_words(filter(is_caveat, results.notes), own), *clocks]
        if results.rolled:
            said += filter(None, [too_short(results, results.rolled)])
        return tuple(dict.fromkeys(said))

    def _qualifications(self) -> list[str]:
        said = _beside([self.results], self.problems, self.warnings, self.results.tickers)
        return [*said, overlap(rolled)] if (rolled := self.results.rolled) else said

    def _named(self, figure: Figure, ticker: str | None = None) -> Figure:
        """Write on a figure whose prices it shows."""
        results = self.results
        few = listed(results.tickers) if len(results.tickers) <= 3 and not ticker else ""
        source = "Simulated prices" if results.simulated else style.short_credit(results.credit)
        said = dict.fromkeys(filter(None, [self.name or few, ticker, source]))
        figure.layout.title.text = style.text(" · ".join(said)) or figure.layout.title.text
        return figure


@dataclass(frozen=True, repr=False)
class _Windows(OfResults):
    """A result with a row per ticker and window."""

    fee: float = 0.0

    def summary(self) -> Summary:
        """Whether the market looks efficient, in plain words. Its ``table()`` has the figures."""
        return summarize(self.results, self.fee)

    def table(self) -> pd.DataFrame:
        """A row per ticker and window, with every column."""
        if rolled := self.results.rolled:
            return rolled_table(rolled)
        return window_table(self.results, in_words, self.fee)

    def latex(self) -> str:
        """The main columns as a LaTeX table, with N and a caption."""
        return latex_text(*shown_windows(self.results, self.summary().subject).for_paper())

    def methods(self) -> str:
        """A paragraph to paste, with the settings, version, data's digest and references."""
        return methods(self.results, self.fee)

    def plot(
        self, what: str | None = None, ticker: str | None = None, *, plain: bool = False
    ) -> Figure:
        """Draw a size over time, or one of the dashboard's figures.

        Parameters
        ----------
        what
            A numeric column of ``table()``, such as "late_share", or the efficiency "rate". Or else
            the "response" curve, the "trader", or a ticker for its timeline. By default it is the
            map of verdicts, and for a forecast the response.
        ticker
            Draw this one alone.
        plain
            True puts efficiency rates on a plain axis, in place of one that is stretched near 1.
        """
        results = self.results
        if ticker is None and what in results.tickers:
            what, ticker = None, what
        if ticker is not None:
            if ticker not in results.tickers:
                raise SettingsError(f"There is no {ticker!r} here, only {listed(results.tickers)}.")
            results = results.of([ticker])
        if what is None and PAPER.column not in results.windows:
            what = "response"
        if what is None and ticker is None:
            shown = OVERALL if OVERALL.column in results.windows else PAPER
            figure = verdict_map(results, shown.name, names=_names(results.tickers)).figure
        elif what is None and not plain:
            figure = timeline(results).figure
        else:
            figure = _figure_of(results, what or "rate", self.fee, plain)
        return self._named(figure, ticker)

    _opening, _rows = summary, table


def _figure_of(results: Results, what: str, fee: float, plain: bool) -> Figure:
    measured = LAG.column in results.windows
    if what == "response" and measured:
        if not catching_up.told_share(found := market_or_own_response(results.windows)).known:
            raise NotEnoughDataError(f"{catching_up.response_finding(found)}.")
        return response.response_chart({response.OWN: found}, results.simulated).figure
    if what == "trader" and measured:
        if isinstance(chart := trader.trader_chart(results, fee), str):
            raise NotEnoughDataError(chart)
        return chart.figure
    if results.rolled and what in ROLLED_SIZES and (measured or what != "autocorrelation"):
        return rolling_chart(results, what, plain).figure
    if what not in (sizes := sizes_in(results)):
        usual = [*sizes.filter(_USUAL_SIZES), *(("response", "trader") if measured else ())]
        raise SettingsError(
            f"There is no {what!r} here, only {', '.join(results.tickers)}, and sizes and figures "
            f"such as {', '.join(usual)}."
        )
    return size_figure(results, what, fee, plain)


class Analysis(_Windows):
    def verdicts(self) -> pd.DataFrame:
        """A row per ticker for its whole span, and one for the latest part of that.

        The p-values are adjusted for the false discovery rate over the tickers.
        """
        return span_table(self.results, in_words)

    def degree(self, alphabet: int | None = None) -> float:
        """The share of judged windows that the paper's test flags with 3 symbols, 4, or either."""
        return self.results.degree(alphabet)

    def twins_degree(self, alphabet: int | None = None) -> float:
        """The same share among the stocks' efficient twins. It is NaN without twins."""
        return self.results.twins_degree(alphabet)

    def degrees(self) -> pd.DataFrame:
        """A row per ticker: the paper's degree of inefficiency and lowest rates (its Table 4)."""
        return degree_table(self.results)

    def over_time(self) -> pd.DataFrame:
        """A row per window: the share of stocks that each test flags, and the median rate."""
        return history_table(self.results.windows)

    def all_notes(self) -> list[str]:
        """Everything that reading and filtering assumed or removed."""
        return all_in_words(self.results.notes, self.results.stock_notes)


class Forecast(_Windows):
    """Lags, spreads, responses and trades."""


@dataclass(frozen=True, repr=False)
class Comparison(_Printed, comparison.Comparison):
    """``digests`` has one for each source."""

    digests: tuple[str, ...] = ()

    @property
    def finding(self) -> str:
        """In a sentence, with its size, its interval and its limits."""
        return said.finding(self)

    @property
    def tickers(self) -> list[str]:
        return [*dict.fromkeys(each for group in self.groups for each in group.results.tickers)]

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading assumed, what still differs between the groups, and what cannot be told."""
        lines = (*all_in_words(self.remarks), *said.warnings(self), *said.unknowns(self))
        return tuple(dict.fromkeys(lines))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes on what can mislead, and on what differs besides efficiency."""
        unequal = all_in_words(note for note in self.remarks if note.code in UNEQUAL)
        return tuple(dict.fromkeys([*said.warnings(self), *unequal]))

    def table(self) -> pd.DataFrame:
        """A row per measure and group."""
        return comparison.comparison_table(self, in_words)

    def latex(self) -> str:
        """The measures that are known as a LaTeX table, with N and a caption."""
        return latex_text(*shown_comparison(self).for_paper())

    def methods(self) -> str:
        """A paragraph to paste, with the settings, version, data's digests and references."""
        return comparison_methods(self, self.digests)

    def plot(self) -> Figure:
        """The Compare page's picture, with a panel for each size."""
        return comparison_chart(self).figure

    def _opening(self) -> str:
        return self.finding

    _rows = table

    def _qualifications(self) -> list[str]:
        return _beside([g.results for g in self.groups], self.problems, self.warnings, self.tickers)


@dataclass(frozen=True, eq=False, repr=False)
class Distances(_Printed, distances.Distances):
    """``warnings`` are those of its ``notes`` that can mislead."""

    warnings: tuple[str, ...] = ()
    months: Months = (None, None)

    @property
    def finding(self) -> str:
        """Which tickers behave alike, and what a distance has to be compared with."""
        what = f"{MEASURE_NAMES[self.measure]} of {counted(len(self.tickers), 'ticker')}"
        return f"{what}. {build_tree(self)._opening()} {noise_floor(self)}"

    def latex(self) -> str:
        """The matrix as a LaTeX table, with a caption."""
        return latex_text(*shown_distances(self).for_paper())

    def methods(self) -> str:
        """A paragraph to paste, with the settings, version, data's digest and references."""
        return distance_methods(self, self.months)

    def plot(self) -> Figure:
        """The Clusters page's tree, with the matrix beside it."""
        return build_tree(self).plot()

    def _opening(self) -> str:
        return self.finding

    def _rows(self) -> pd.DataFrame:
        return self.table()

    def _qualifications(self) -> list[str]:
        return _beside([self], self.problems, self.warnings, self.tickers)


class Tree(_Printed, trees.Tree):
    def plot(self) -> Figure:
        """The Clusters page's tree, cut where its groups are most clearly apart."""
        return style.credit(self._chart(), self.distances.credit).figure

    def _chart(self) -> style.Chart:
        names = _names(self.distances.tickers)
        return tree_chart(self, self.best_count(), {}, self.distances.simulated, names)

    def _opening(self) -> str:
        return f"{self._chart().title}."

    def _rows(self) -> pd.DataFrame:
        return branch_table(self)

    def _qualifications(self) -> list[str]:
        return _beside([self.distances], self.distances.problems, (), ())


def build_tree(distances: distances.Distances) -> Tree:
    """Join the closest stocks first, by their average distance (UPGMA).

    Parameters
    ----------
    distances
        What ``efficiency.distances`` gave.

    Returns
    -------
    Tree
        ``linkage`` is in SciPy's form, with heights in the units of the distances. ``support`` has,
        for each of ``branches``, the share of trees from resampled days that have it too.
    """
    return Tree(**vars(trees.build_tree(distances)))


def _names(tickers: Iterable[str]) -> dict[str, str]:
    """Results do not keep their market, but several of the paper's stocks point to Moscow."""
    return company_names(in_moscow=len(PAPER_STOCKS.keys() & tickers) > 1)


def _beside(
    sources: Iterable[Results | distances.Distances | Tried],
    problems: Sequence[Problem],
    warnings: Sequence[str],
    tickers: Sequence[str],
) -> list[str]:
    """Whose the prices are, what was left out, and what can mislead."""
    credits = dict.fromkeys("Simulated prices" if s.simulated else s.credit for s in sources)
    brief = brief_notes(warnings, (), tickers, "its warnings")
    return [*filter(None, credits), *(f"Left out: {each}" for each in problems), *brief]
