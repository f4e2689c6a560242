"""The Compare page's charts and sentences."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from efficiency.analysis.compare.comparison import Comparison
from efficiency.analysis.compare.profiles import delay_of, profile_of
from efficiency.core.errors import EfficiencyError, StudyError
from efficiency.core.threads import Progress
from efficiency.present.caveats import caveats
from efficiency.present.charts.style import Chart
from efficiency.present.compare import charts as comparison
from efficiency.present.compare import profiles
from efficiency.present.compare import sentences as said
from efficiency.sources.comparing import Choice, compare_markets, compare_periods
from efficiency.sources.study.finding import PLACES
from efficiency.sources.study.profiles import nearest_alpha, shipped_profiles
from efficiency.ui.caching import cached_for_studies
from efficiency.ui.content.rivals import Asked, group_name, own_choice
from efficiency.ui.drawing import show
from efficiency.ui.markets import sources
from efficiency.ui.view import View


def compare(view: View, chosen: Asked, progress: Progress | None = None) -> Comparison:
    """Compare as asked. It needs no session, so that the report can call it later."""
    view.of_all_stocks()
    groups = [own := own_choice(view)]
    if chosen.at:
        return compare_periods(own, chosen.at, view.usual_twins, view.fee, progress)
    if study := chosen.other:
        if not (scope := study.catalog.scope):
            raise StudyError(study.catalog.problems[0].message)
        # Without the view's α it is compared at its own, and the comparison says so.
        alpha = view.settings.alpha if view.settings.alpha in scope.alphas else scope.settings.alpha
        name, settings = view.markets[str(chosen.against)], replace(scope.settings, alpha=alpha)
        groups.append(Choice(name, study, settings, tuple(study.catalog.stocks)))
    elif chosen.groups:
        groups = [replace(own, name=group_name(view, each), tickers=each) for each in chosen.groups]
    return compare_markets(groups, view.usual_twins, chosen.same_months, view.fee, progress)


def _measured(view: View, chosen: Asked) -> Comparison:
    with view.progress("Measuring") as progress:
        found = compare(view, chosen, progress)
    view.name_left_out(found.problems)
    return found


class Markets(NamedTuple):
    late: Chart
    pattern: Chart
    credit: str
    notes: list[str]


class SideBySide(NamedTuple):
    """``responses`` are by name, and ``subject`` is what its files are of."""

    chart: Chart
    legend: str
    other_findings: str
    responses: dict[str, Chart]
    what_else: list[str]
    credit: str
    subject: list[str]


@cached_for_studies
def all_markets(view: View) -> Markets:
    alpha = nearest_alpha(view.settings.alpha)
    markets, notes = shipped_profiles(alpha), []
    if not view.shipped:
        try:
            (own,) = _measured(view, Asked(None)).groups
            show.caveats(caveats(own.results), tuple(view.catalog.stocks))
            markets += (profile_of(own, (delay_of(own.name, own.results),)),)
            # A study that lacks the sizes says so already.
            if not view.catalog.lacks:
                show.warn_once({text: text for text in profiles.why_absent(markets[-1])})
        except EfficiencyError as error:
            notes.append(str(error))
    return Markets(
        profiles.markets_chart(markets),
        profiles.deficits_chart(markets, alpha),
        said.credits(each.credit for each in markets),
        notes,
    )


@cached_for_studies
def side_by_side(view: View, chosen: Asked) -> SideBySide:
    found = _measured(view, chosen)
    show.warn_once({text: text for text in said.warnings(found)})
    return SideBySide(
        comparison.comparison_chart(found),
        comparison.legend_of(found),
        said.other_findings(found),
        comparison.response_charts(found),
        said.what_else_differs(found),
        said.credits(group.results.credit for group in found.groups),
        [view.title, f"at {found.at}"] if found.at else [group.name for group in found.groups],
    )


class Wider(NamedTuple):
    """A larger sample of the same exchange, and whether it shows the same at the same date."""

    market: str
    finding: str
    agrees: bool


@cached_for_studies
def wider_samples(view: View, at: date) -> list[Wider]:
    """For a shipped study of Moscow, the others that have more tickers and span that date."""
    keys = {study: sources.of_study(study) for study in PLACES["Moscow"]}
    if not (view.shipped and view.market in keys.values()):
        return []
    own, found = _direction(compare(view, Asked(None, at))), []
    for profile in shipped_profiles(nearest_alpha(view.settings.alpha)):
        key = keys.get(profile.key)
        if not (key and sources.is_shipped(key)):
            continue
        if not profile.delays[0].months[0] < f"{at:%Y-%m}" < profile.delays[-1].months[1]:
            continue
        study = sources.source_of(key, profile.name)
        scope, tickers = study.catalog.scope, tuple(study.catalog.stocks)
        if scope and len(tickers) > len(view.catalog.stocks):
            choice = Choice(profile.name, study, scope.settings, tickers)
            theirs = compare_periods(choice, at, lambda *_: 0)
            found.append(Wider(key, said.finding(theirs), _direction(theirs) == own))
    return found


def _direction(found: Comparison) -> int:
    """1 for a clear rise of the late share, −1 for a clear fall, and else 0."""
    late = found.measures["late_share"]
    if not late.differs:
        return 0
    return 1 if late.sizes[1].value > late.sizes[0].value else -1
