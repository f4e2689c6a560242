"""``efficiency.rank``: which ticker is least efficient, and how sure that is."""

from dataclasses import dataclass

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.engine.inputs import Inputs
from efficiency.analysis.ranking import run
from efficiency.analysis.results import Parts
from efficiency.api.result import OfResults, names_of
from efficiency.api.running import results_of
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.core.settings import Settings
from efficiency.core.threads import Progress
from efficiency.present import ranking as said
from efficiency.present.methods import methods
from efficiency.present.notes import in_words
from efficiency.present.tables import Shown
from efficiency.reader import ReadOptions


@dataclass(frozen=True, repr=False, kw_only=True)
class Rank(OfResults):
    ranking: run.Ranking

    @property
    def by(self) -> str:
        """The size that the tickers are ranked by."""
        return self.ranking.by

    @property
    def finding(self) -> str:
        """The tiers, the first place, how well the ranking lasted, and what goes with it."""
        return "\n".join([f"{said.headline(self.ranking)}.", *said.findings(self.ranking)])

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes on what can mislead, and on the tickers without a rank."""
        return *said.ranking_notes(self.ranking), *super().warnings

    def table(self) -> pd.DataFrame:
        """A row per ticker, the least efficient first."""
        return run.rank_table(self.ranking, in_words)

    def correlations(self) -> pd.DataFrame:
        """The rank correlation between the span's halves, and of the size with each trait."""
        sizes = {name: each.correlation for name, each in self.ranking.relations.items()}
        return run.figures("with", sizes, in_words)

    def shown(self) -> Shown:
        return said.shown_ranking(self.ranking)

    def methods(self) -> str:
        """A paragraph to paste, with the settings, version, data's digest and references."""
        return methods(self.results, more=[said.ranking_method(self.ranking)])

    def plot(self, what: str | None = None) -> Figure:
        """Draw the ranking, or the points behind one row of ``correlations()``, such as "tick"."""
        found, names = self.ranking, names_of(self.results.tickers)
        if what not in (None, *found.relations):
            raise SettingsError(f"There is no {what!r} here, only {', '.join(found.relations)}.")
        if found.places.empty:
            raise NotEnoughDataError(" ".join(said.ranking_notes(found)))
        if what and (why := found.relations[what].correlation.reason):
            raise NotEnoughDataError(in_words(why))
        if what:
            return self._named(said.relation_chart(found, what, names).figure)
        return self._named(said.ranking_chart(found, names).figure)


def rank(
    source: Inputs,
    settings: Settings | None = None,
    *,
    by: str | None = None,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Rank:
    """Order the tickers by one size of inefficiency, and say which of them can be told apart.

    Parameters
    ----------
    source, settings, options, first_month, last_month, jobs, scheduler, progress
        As for ``analyze``.
    by
        "late_share", "autocorrelation" or "deficit". By default it is the late share,
        and the autocorrelation for days or where fewer than two tickers have a late share.

    Returns
    -------
    Rank
        Its ``table()`` has each ticker's ``value`` from ``low`` to ``high``, its ``rank`` from
        ``rank_low`` to ``rank_high``, its ``tier`` and its ``verdict``. Rank 1 is the least
        efficient, and a ticker that cannot be measured has a ``reason`` in place of a rank.
    """
    run.check_size(by)
    how = options, (first_month, last_month), jobs, scheduler, progress
    results, name = results_of(source, settings, Parts.ALL, *how)
    return Rank(results, name, ranking=said.ranking_of(results, by))
