"""``efficiency.speed``: how long prices take to catch up with a move."""

from dataclasses import dataclass

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.engine.inputs import Inputs
from efficiency.analysis.forecast.pooled_response import Responses, market_or_own_response
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.results import Parts
from efficiency.api.result import OfResults
from efficiency.api.running import results_of
from efficiency.core.settings import Settings
from efficiency.core.threads import Progress
from efficiency.present.estimates import why_not
from efficiency.present.forecast import catching_up as said
from efficiency.present.forecast.response import horizon_table, own_response_chart
from efficiency.present.summary import subject_of
from efficiency.present.tables import Shown, shown_horizons
from efficiency.reader import ReadOptions


@dataclass(frozen=True, repr=False, kw_only=True)
class Speed(OfResults):
    """Estimates have a ``value``, and ``low`` and ``high`` for their 95% interval."""

    responses: Responses

    @property
    def late_share(self) -> Estimate:
        """The share of a move that arrives late, by the time that its curve has levelled off."""
        return said.told_share(self.responses)

    @property
    def half_life(self) -> Estimate | None:
        """The seconds in which half of that arrives, or None where no delay is clear."""
        found = said.told_half_life(self.responses)
        return found if found.known else None

    @property
    def reason(self) -> str:
        """Why there is no half-life. It is empty if there is one."""
        why = why_not(said.told_half_life(self.responses))
        return why and f"{why} {said.beyond_the_bars(self.responses)}"

    @property
    def next_bar(self) -> Estimate | None:
        """The further share that arrives, or seems to, one bar late. None unless it is clear."""
        found = said.told_next_bar(self.responses)
        return found if found.known else None

    @property
    def finding(self) -> str:
        """In plain words, with what these bars are too long to see."""
        answer = said.speed(self.responses)
        # With a half-life, the sentence has the figure too.
        figure = "" if self.half_life else f": {answer.figure.lower()}"
        opening = f"{subject_of(self.results)}{figure}."
        return " ".join(filter(None, [opening, answer.sentence, answer.detail]))

    def table(self) -> pd.DataFrame:
        """A row for each horizon: the late share of what has come by then, with its interval."""
        return horizon_table(self.responses)

    def shown(self) -> Shown:
        return shown_horizons(self.results, self.responses)

    def plot(self) -> Figure:
        """How much of a move has arrived over time, with its band."""
        return self._named(own_response_chart(self.responses, self.results.simulated).figure)


def speed(
    source: Inputs,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Speed:
    """Follow a market-wide move in clock time, or a single series' own moves.

    Parameters
    ----------
    source, options, first_month, last_month, jobs, scheduler, progress
        As for ``analyze``. All prices are held in memory.
    settings
        Only ``bars``, ``weekends`` and ``window`` matter. The bars are by default the finest that
        were loaded, which for trades and quotes are seconds.

    Returns
    -------
    Speed
        Its ``table()`` has ``seconds``, ``late_share``, ``low`` and ``high``, with shares as
        fractions. Its ``half_life`` is in seconds, or None with a ``reason``.
    """
    how = options, (first_month, last_month), jobs, scheduler, progress
    found, name = results_of(source, settings, Parts.RESPONSE, *how)
    return Speed(found, name, responses=market_or_own_response(found.windows))
