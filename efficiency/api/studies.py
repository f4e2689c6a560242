"""The public functions' answers when their source is a saved study."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from efficiency.analysis.distances import Distances, Measure
from efficiency.analysis.forecasts import Forecast
from efficiency.analysis.market import Analysis
from efficiency.data.files import ReadOptions
from efficiency.errors import SettingsError
from efficiency.serving.study.finding import has_only_studies, load_study, studies_at
from efficiency.serving.study.study import Study
from efficiency.settings import Settings


def study_path(source: Sequence[object]) -> Path | None:
    """Of the study that is named, or that lies in a folder without prices."""
    paths = [Path(item).expanduser() for item in source if isinstance(item, str | Path)]
    found = [file for path in paths if has_only_studies(path) for file in studies_at(path).values()]
    if found and max(len(found), len(source)) > 1:
        names = ", ".join(file.name for file in found)
        raise SettingsError(f"A saved study stands alone. Give only one of these: {names}.")
    return found[0] if found else None


def study_in(source: Sequence[object], options: ReadOptions | None) -> Study | None:
    if (path := study_path(source)) is None:
        return None
    if options not in (None, ReadOptions()):
        raise SettingsError(
            f"{path.name} is a saved study. Its prices have been read already, so it takes no "
            "options for reading."
        )
    return load_study(path)


def stored_analysis(
    study: Study, settings: Settings | None, direction: bool, twins: int
) -> Analysis:
    answers, catalog = study.at(settings or study.kept.settings), study.catalog
    found = answers.analyze([*catalog.stocks])
    stocks = answers.with_twins(found.stocks, twins)
    if not direction:
        stocks = [
            replace(stock, windows=tuple(replace(w, direction=None) for w in stock.windows))
            for stock in stocks
        ]
    return Analysis(
        found.settings, tuple(stocks), catalog.problems, catalog.remarks, catalog.about.source
    )


def stored_forecast(study: Study, settings: Settings | None) -> Forecast:
    own, catalog = study.kept.settings, study.catalog
    if settings:
        # No other setting matters to a forecast.
        own = replace(
            own,
            bar_minutes=settings.bar_minutes,
            weekends=settings.weekends,
            window=settings.window,
        )
    found = study.at(own).forecast()
    return replace(
        found,
        problems=tuple(dict.fromkeys([*catalog.problems, *found.problems])),
        notes=(*catalog.remarks, *found.notes),
        credit=catalog.about.source,
    )


def stored_distances(
    study: Study,
    settings: Settings | None,
    first_month: str | None,
    last_month: str | None,
    per_pair_k: bool,
    measure: Measure,
) -> Distances:
    catalog, (first, last) = study.catalog, study.kept.spans[0]
    span = first_month or first, last_month or last
    answers = study.at(settings or study.kept.settings)
    found = answers.distances([*catalog.stocks], span, measure, per_pair_k)
    return replace(found, simulated=catalog.simulated, credit=catalog.about.source)
