"""``efficiency.speed``: how long prices take to catch up with a move."""

from dataclasses import dataclass, replace

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.engine.inputs import Inputs, listed
from efficiency.analysis.forecast.pooled_response import Responses, market_or_own_response
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.results import Parts
from efficiency.api.notebook import OfResults
from efficiency.api.sources import check_months, name_of, price_source, study_in
from efficiency.core.errors import NotEnoughDataError
from efficiency.core.messages import Note
from efficiency.core.settings import Settings, WindowSettings
from efficiency.core.threads import Progress
from efficiency.present.estimates import why_not
from efficiency.present.export import latex_text
from efficiency.present.forecast import catching_up as said
from efficiency.present.forecast.response import horizon_table, response_chart
from efficiency.present.methods import methods
from efficiency.present.summary import subject_of
from efficiency.present.tables import shown_horizons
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

    def latex(self) -> str:
        """The table for a paper, with a caption."""
        return latex_text(*shown_horizons(self.results, self.responses).for_paper())

    def methods(self) -> str:
        """A paragraph to paste, with the settings, version, data's digest and references."""
        return methods(self.results)

    def plot(self) -> Figure:
        """How much of a move has arrived over time, with its band."""
        if not self.late_share.known:
            raise NotEnoughDataError(f"{said.response_finding(self.responses)}.")
        groups = {self.name or "These prices": self.responses}
        return self._named(response_chart(groups, self.results.simulated).figure)

    def _opening(self) -> str:
        return self.finding

    _rows = table


def speed(
    source: Inputs,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Speed:
    """Follow a market-wide move in clock time, or a single series' own moves.

    Parameters
    ----------
    source, options, first_month, last_month, jobs, progress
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
    check_months(first_month, last_month)
    study = study_in(items := listed(source, options), options)
    loaded = study or price_source(items, options, jobs, None)
    catalog, own = loaded.catalog, study.scope.settings if study else Settings()
    asked = replace(own, **vars((settings or own).only(WindowSettings)))
    notes: tuple[Note, ...] = ()
    if study:
        asked, notes = study.fit(asked)
    elif not asked.bars:
        asked = replace(asked, bars=catalog.seconds_bar())
    found = loaded.at(asked).analyze([*catalog.stocks], Parts.RESPONSE, progress=progress)
    found = found.between(first_month, last_month)
    if found.windows.empty:
        raise NotEnoughDataError("No stock has prices in the months chosen.")
    problems = tuple(dict.fromkeys([*catalog.problems, *found.problems]))
    found = replace(found, problems=problems, notes=(*catalog.notes(), *notes, *found.notes))
    name = catalog.about.title if study else name_of(items)
    return Speed(found, name, responses=market_or_own_response(found.windows))
