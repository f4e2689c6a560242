"""What the public results share: how they print, and what they say of their prices."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.clusters.distances import Distances
from efficiency.analysis.hypotheses import LAG
from efficiency.analysis.paper.stocks import PAPER_STOCKS
from efficiency.analysis.results import Results
from efficiency.analysis.robustness.run import Tried
from efficiency.core.errors import Problem
from efficiency.core.settings import Settings
from efficiency.present.brief_notes import brief_notes, wrapped
from efficiency.present.caveats import is_caveat
from efficiency.present.charts import style
from efficiency.present.export import latex_text
from efficiency.present.forecast.lag import clock_warnings
from efficiency.present.methods import methods
from efficiency.present.notes import all_in_words, listed
from efficiency.present.rolling import overlap, too_short
from efficiency.present.summary import Summary
from efficiency.present.tables import Shown
from efficiency.sources.companies import company_names


class Printed:
    """What ``print`` and a notebook show: the finding, and then all that qualifies it."""

    table: Callable[..., pd.DataFrame]

    @property
    def finding(self) -> str:
        raise NotImplementedError

    def _opening(self) -> Summary | str:
        return self.finding

    def _qualifications(self) -> list[str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return wrapped("\n".join([str(self._opening()), "", *self._qualifications()])).strip()

    def _repr_html_(self) -> str:
        opening = self._opening()
        top = f"<p>{escape(opening)}</p>" if isinstance(opening, str) else opening._repr_html_()
        said = "".join(f"<p>{escape(line)}</p>" for line in self._qualifications())
        rows = self.table().to_html(max_rows=40, show_dimensions="truncate", border=0)
        # Without these classes, Jupyter reads text between dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{top}{said}{rows}</div>'


class Result(Printed):
    """What the command line prints too, and a paper can take."""

    def shown(self) -> Shown:
        """The main columns as text."""
        raise NotImplementedError

    def latex(self) -> str:
        """The main columns as a LaTeX table, with N and a caption."""
        return latex_text(*self.shown().for_paper())


@dataclass(frozen=True, repr=False)
class OfResults(Result):
    """``name`` is the source's, if that has one."""

    results: Results
    name: str = ""
    fee: float = 0.0

    @property
    def settings(self) -> Settings:
        return self.results.settings

    @property
    def tickers(self) -> list[str]:
        return self.results.tickers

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

    def methods(self) -> str:
        """A paragraph to paste, with the settings, version, data's digest and references."""
        return methods(self.results, self.fee)

    def _qualifications(self) -> list[str]:
        said = beside([self.results], self.problems, self.warnings, self.tickers)
        return [*said, overlap(rolled)] if (rolled := self.results.rolled) else said

    def _named(self, figure: Figure, ticker: str | None = None) -> Figure:
        """Write on a figure whose prices it shows."""
        results = self.results
        few = listed(results.tickers) if len(results.tickers) <= 3 and not ticker else ""
        source = "Simulated prices" if results.simulated else style.short_credit(results.credit)
        said = dict.fromkeys(filter(None, [self.name or few, ticker, source]))
        figure.layout.title.text = style.text(" · ".join(said)) or figure.layout.title.text
        return figure


def names_of(tickers: Iterable[str]) -> dict[str, str]:
    """Results do not keep their market, but several of the paper's stocks point to Moscow."""
    return company_names(in_moscow=len(PAPER_STOCKS.keys() & tickers) > 1)


def beside(
    sources: Iterable[Results | Distances | Tried],
    problems: Sequence[Problem],
    warnings: Sequence[str],
    tickers: Sequence[str],
) -> list[str]:
    """Whose the prices are, what was left out, and what can mislead."""
    credits = dict.fromkeys("Simulated prices" if s.simulated else s.credit for s in sources)
    brief = brief_notes(warnings, (), tickers, "its warnings")
    return [*filter(None, credits), *(f"Left out: {each}" for each in problems), *brief]
