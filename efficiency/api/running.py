"""The one way from a source of any kind to its results."""

from dataclasses import replace

from efficiency.analysis import run
from efficiency.analysis.engine.inputs import Inputs, plan_units
from efficiency.analysis.engine.tasks import Engine
from efficiency.analysis.months import Months
from efficiency.analysis.results import Parts, Results
from efficiency.analysis.rolling import rolled_study
from efficiency.api.sources import cluster_at, name_of, opened, price_source
from efficiency.core.errors import NotEnoughDataError, PriceDataError, nothing_usable
from efficiency.core.period import check_step
from efficiency.core.settings import Period, Settings, SurrogateSettings, WindowSettings
from efficiency.core.threads import Progress
from efficiency.method.twins import check_twins
from efficiency.reader import ReadOptions
from efficiency.sources.study.study import Study


def results_of(
    source: Inputs,
    settings: Settings | None,
    parts: Parts,
    options: ReadOptions | None,
    months: Months,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress | None,
    twins: int = 0,
    step: Period | None = None,
) -> tuple[Results, str]:
    """The results of those months, with what reading had to say first, and the source's name."""
    check_twins(twins)
    items, study = opened(source, options, months)
    if study:
        found = _stored(study, settings, parts, twins, step)
        problems, notes = study.catalog.problems, study.catalog.notes()
    elif parts is Parts.RESPONSE:
        # Its bars are the finest that all tickers have, which is known once all are read.
        prices, asked = price_source(items, options, jobs, scheduler), settings or Settings()
        catalog = prices.catalog
        asked = Settings(**vars(asked.only(WindowSettings)))
        answers = prices.at(replace(asked, bars=asked.bars or catalog.seconds_bar()), progress)
        found = answers.analyze([*catalog.stocks], parts)
        problems, notes = catalog.problems, catalog.notes()
    else:
        units, known = plan_units(items, options, jobs)
        problems, notes = tuple(known.problems), tuple(known.notes)
        if problems and not units:
            raise nothing_usable(problems)
        engine, asked = (
            Engine(jobs, cluster_at(scheduler), progress=progress),
            settings or Settings(),
        )
        try:
            found = run.analyze(engine, units, asked, parts, twins, step=step)
        except PriceDataError as error:
            raise nothing_usable([*problems, error]) from None
    found = found.between(*months)
    if found.windows.empty:
        raise NotEnoughDataError("No stock has prices in the months chosen.")
    every_problem = tuple(dict.fromkeys([*problems, *found.problems]))
    name = study.catalog.about.title if study else name_of(items)
    return replace(found, problems=every_problem, notes=(*notes, *found.notes)), name


def _stored(
    study: Study, settings: Settings | None, parts: Parts, twins: int, step: Period | None
) -> Results:
    own = study.scope.settings
    if settings and Parts.PAPER not in parts:
        settings = replace(
            own, **vars(settings.only(SurrogateSettings if twins else WindowSettings))
        )
    asked, notes = study.fit(settings or own)
    stored = study.at(replace(asked, window=own.window) if step else asked)
    found = stored.analyze([*study.catalog.stocks], parts, twins)
    if step:
        check_step(step, asked.window)
        found = rolled_study(found, asked.window, step)
    return replace(found, notes=(*notes, *found.notes))
