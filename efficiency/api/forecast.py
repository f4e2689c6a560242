"""``efficiency.forecast``: who lags the market, what can be guessed, and whether it would pay."""

from dataclasses import replace

from efficiency.api import notebook
from efficiency.api.sources import check_months, cluster_at, completed, study_in
from efficiency.data.files import ReadOptions
from efficiency.engine import forecasts
from efficiency.engine.inputs import Inputs, listed, plan_units
from efficiency.engine.tasks import Engine
from efficiency.runtime.threads import Progress
from efficiency.settings import Settings, WindowSettings


def forecast(
    source: Inputs,
    settings: Settings | None = None,
    *,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> notebook.Forecast:
    """Hold each stock against the others of its market: the lag test, the spread and the bets.

    Parameters
    ----------
    source, options, first_month, last_month, jobs, scheduler, progress
        As for ``analyze``. Files are read twice, so that memory does not grow with their number.
    settings
        Only ``bar_minutes``, ``weekends`` and ``window`` matter.

    Returns
    -------
    Forecast
        Its ``table()`` has a row for each ticker and window, with hits as shares of the bets, and
        the spread and the gain per bet in basis points. ``problems`` and ``notes`` say what was
        left out or assumed.
    """
    check_months(*(months := (first_month, last_month)))
    if study := study_in(source := listed(source), options):
        own, catalog = study.scope.settings, study.catalog
        asked = replace(own, **vars((settings or own).only(WindowSettings)))
        found = replace(study.at(asked).forecast(), settings=asked, credit=catalog.about.source)
        found = completed(found, catalog.problems, catalog.notes(), months)
    else:
        units, known = plan_units(source, options, jobs)
        engine = Engine(jobs, cluster=cluster_at(scheduler))
        found = forecasts.forecast(engine, units, settings or Settings(), progress)
        found = completed(found, known.problems, known.notes, months)
    return notebook.shown_as(notebook.Forecast, found)
