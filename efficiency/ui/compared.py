"""What the link asks to compare the view with, and the work of comparing."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

import numpy as np

from efficiency.analysis.comparison import Comparison
from efficiency.analysis.months import window_span
from efficiency.data.grid import period_starts
from efficiency.errors import StudyError
from efficiency.runtime.threads import Progress
from efficiency.serving.comparing import Choice, compare_markets, compare_periods
from efficiency.serving.source import Source
from efficiency.ui.link import params, state
from efficiency.ui.markets import sources
from efficiency.ui.view import View

# In place of another market: the stocks of this one that are not chosen.
REST = "rest"


class Asked(NamedTuple):
    """Against that market, or else of the periods before ``at`` and from it on, or of nothing."""

    against: str | None
    at: date | None
    same_months: bool
    fee: float


def asked(view: View) -> Asked:
    """What the link asks for. Whatever does not fit this view gives way to the default."""
    against, fee = state.one_of(params.AGAINST, others(view), None), state.get(params.FEE)
    if against:
        state.drop(params.AT)
        return Asked(against, None, state.get(params.SAME_MONTHS), fee)
    first, last = days(view)
    if (at := state.get(params.AT)) and not first <= at <= last:
        state.drop(params.AT, params.fallback_note(params.AT, str(at)))
    return Asked(None, state.pin(params.AT, state.get(params.AT) or _usual_date(view)), False, fee)


def others(view: View) -> dict[str, str]:
    studies = {key: view.markets[key] for key in sources.saved(view.markets) if key != view.market}
    rest = len(view.catalog.stocks) > len(view.tickers)
    return ({REST: "The stocks that are not chosen"} if rest else {}) | studies


def days(view: View) -> tuple[date, date]:
    """Those that leave a day on either side."""
    first, after = window_span(view.months[0])[0], window_span(view.months[1])[1]
    return first + timedelta(days=1), after - timedelta(days=1)


def _usual_date(view: View) -> date | None:
    """This market's first event that leaves room, or else the start of its middle window."""
    first, last = days(view)
    for day, _ in view.catalog.about.events:
        if first + timedelta(days=31) < day < last - timedelta(days=31):
            return day
    middle = first + (last - first) / 2 + timedelta(days=2)
    start: date = period_starts(np.array([middle], "datetime64[D]"), view.period)[0].item()
    return start if start >= first else None


def comparer(view: View) -> Callable[..., Comparison]:
    """It needs no session, so that the report can call it later. It takes a ``Progress``."""
    chosen, study = asked(view), None
    if chosen.against and chosen.against != REST:
        study = sources.source_of(chosen.against, view.markets[chosen.against])
    return partial(_compare, view, chosen, study)


def _compare(
    view: View, chosen: Asked, study: Source | None, progress: Progress | None = None
) -> Comparison:
    view.of_all_stocks()
    own = Choice(view.title, view.source, view.settings, view.tickers, view.months)
    if chosen.at:
        return compare_periods(own, chosen.at, view.usual_twins, chosen.fee, progress)
    groups = [own]
    if study:
        groups.append(_whole(study, view.markets[str(chosen.against)], view))
    elif chosen.against:
        rest = tuple(ticker for ticker in view.catalog.stocks if ticker not in view.tickers)
        groups = [
            replace(own, name="the chosen stocks"),
            replace(own, name="the rest", tickers=rest),
        ]
    same_months = chosen.same_months and study is not None
    return compare_markets(groups, view.usual_twins, same_months, chosen.fee, progress)


def _whole(study: Source, name: str, view: View) -> Choice:
    if not (scope := study.catalog.scope):
        raise StudyError(study.catalog.problems[0].message)
    # Without the view's α it is compared at its own, and the comparison says so.
    alpha = view.settings.alpha if view.settings.alpha in scope.alphas else scope.settings.alpha
    return Choice(name, study, replace(scope.settings, alpha=alpha), tuple(study.catalog.stocks))
