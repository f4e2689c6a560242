"""The results that have a row per ticker and window."""

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.hypotheses import LAG, OVERALL, PAPER
from efficiency.analysis.results import Results
from efficiency.analysis.tables import (
    degree_table,
    history_table,
    rolled_table,
    span_table,
    window_table,
)
from efficiency.api.result import OfResults, names_of
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.present.entropy.timeline import timeline
from efficiency.present.forecast import response, trader
from efficiency.present.notes import all_in_words, in_words, listed
from efficiency.present.over_time import size_figure, sizes_in
from efficiency.present.rolling import ROLLED_SIZES, rolling_chart
from efficiency.present.summary import Summary, summarize
from efficiency.present.tables import Shown, shown_windows
from efficiency.present.verdict.map import verdict_map

_USUAL_SIZES = ("late_share", "autocorrelation", "spread", "net_gain", "deficit", "rate")


class Windows(OfResults):
    """All of a forecast, and the most of an analysis."""

    def summary(self) -> Summary:
        """Whether the market looks efficient, in plain words. Its ``table()`` has the figures."""
        return summarize(self.results, self.fee)

    def table(self) -> pd.DataFrame:
        """A row per ticker and window, with every column."""
        if rolled := self.results.rolled:
            return rolled_table(rolled)
        return window_table(self.results, in_words, self.fee)

    def shown(self) -> Shown:
        return shown_windows(self.results)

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
            figure = verdict_map(results, shown.name, names=names_of(results.tickers)).figure
        elif what is None and not plain:
            figure = timeline(results).figure
        else:
            figure = _figure_of(results, what or "rate", self.fee, plain)
        return self._named(figure, ticker)

    _opening = summary

    @property
    def finding(self) -> str:
        """The summary's headline."""
        return self.summary().headline


def _figure_of(results: Results, what: str, fee: float, plain: bool) -> Figure:
    measured = LAG.column in results.windows
    if what == "response" and measured:
        found = market_or_own_response(results.windows)
        return response.own_response_chart(found, results.simulated).figure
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


class Analysis(Windows):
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
