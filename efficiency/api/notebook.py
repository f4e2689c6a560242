"""The public results, which show as tables in a notebook and plot the pages' own figures."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from efficiency.analysis import distances, forecasts, market, trees
from efficiency.analysis.panel import build_panel
from efficiency.analysis.pooled_bets import pool_bets
from efficiency.analysis.registry import PAPER
from efficiency.analysis.tables import degree_table, forecast_table, window_table
from efficiency.errors import NotEnoughDataError, Problem, SettingsError
from efficiency.present.notes import all_in_words, explain
from efficiency.serving.companies import NAMES

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from efficiency.present.charts.style import Chart

_Result = TypeVar("_Result")


def shown_as(kind: type[_Result], result: Any) -> _Result:
    """The same result as a public one, whose notes are sentences."""
    notes = {"notes": tuple(all_in_words(result.notes))} if hasattr(result, "notes") else {}
    return kind(**vars(result) | notes)


class Analysis(market.Analysis):
    def table(self) -> pd.DataFrame:
        """A row per ticker and window, as `efficiency analyze` prints it."""
        return window_table(self.stocks, explain)

    def degrees(self) -> pd.DataFrame:
        """A row per ticker: the share of inefficient windows and the lowest rates (Table 4)."""
        return degree_table(self.stocks)

    def all_notes(self) -> list[str]:
        """Everything that reading and filtering assumed or removed."""
        return all_in_words(self.notes, self.stocks)

    def plot(self, ticker: str | None = None) -> "go.Figure":
        """The Overview's map of verdicts, or the Stock page's timeline of one ticker."""
        from efficiency.present.charts.market import verdict_map
        from efficiency.present.charts.timeline import timeline

        panel, period = build_panel(self.stocks), self.settings.window
        if ticker is None:
            return _figure(verdict_map(panel, PAPER.name, period, names=NAMES), self.credit)
        if ticker not in panel.tickers:
            raise SettingsError(f"There is no {ticker!r} here, only {', '.join(panel.tickers)}.")
        return _figure(timeline(panel.of(ticker), PAPER.name, period), self.credit)

    def _repr_html_(self) -> str:
        simulated = any(stock.simulated for stock in self.stocks)
        return _html(self.table(), simulated, self.credit, self.problems)


class Forecast(forecasts.Forecast):
    def table(self) -> pd.DataFrame:
        """A row per ticker and window, as `efficiency forecast` prints it."""
        return forecast_table(self.stocks, explain)

    def plot(self) -> "go.Figure":
        """The Forecast page's gain against the spread."""
        from efficiency.present.charts.forecast import gain_chart

        if not (pooled := pool_bets(self.stocks))[0].bets:
            raise NotEnoughDataError("There are too few days or changes of price for a bet.")
        return _figure(gain_chart(pooled, self._simulated), self.credit)

    @property
    def _simulated(self) -> bool:
        return any(stock.simulated for stock in self.stocks)

    def _repr_html_(self) -> str:
        return _html(self.table(), self._simulated, self.credit, self.problems)


class Distances(distances.Distances):
    def plot(self) -> "go.Figure":
        """The Clusters page's tree, with the matrix beside it."""
        return build_tree(self).plot()

    def _repr_html_(self) -> str:
        return _html(self.table(), self.simulated, self.credit, self.problems)


class Tree(trees.Tree):
    def plot(self) -> "go.Figure":
        """The Clusters page's tree, cut where its groups are most clearly apart."""
        from efficiency.present.charts.clusters import tree_chart

        drawn = tree_chart(self, self.best_count(), {}, self.distances.simulated, NAMES)
        return _figure(drawn, self.distances.credit)

    def _repr_html_(self) -> str:
        joins = {"branch": [", ".join(branch) for branch in self.branches]}
        table = pd.DataFrame(joins).assign(distance=self.linkage[:, 2], support=self.support)
        found = self.distances
        return _html(table, found.simulated, found.credit, found.problems)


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
    return shown_as(Tree, trees.build_tree(distances))


def _figure(chart: "Chart", credit: str) -> "go.Figure":
    from efficiency.present.charts import style

    return style.credit(chart, credit).figure


def _html(table: pd.DataFrame, simulated: bool, credit: str, problems: Sequence[Problem]) -> str:
    lines = ["Simulated prices" if simulated else credit, *(f"Left out: {p}" for p in problems)]
    rows = table.to_html(max_rows=20, show_dimensions="truncate", border=0)
    said = "".join(f"<p>{escape(line)}</p>" for line in lines if line)
    # Without these classes, Jupyter reads text between dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{said}{rows}</div>'
