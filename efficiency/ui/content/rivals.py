"""What a view can be compared with, and which of that the link asks for."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from efficiency.analysis.months import window_span
from efficiency.core.grouping import grouped
from efficiency.core.settings import Bar, Settings
from efficiency.present.compare.sentences import day_name
from efficiency.present.notes import listed
from efficiency.prices.grid import can_make, period_starts
from efficiency.sources.comparing import Choice
from efficiency.sources.source import Source
from efficiency.sources.study.finding import NEW_YORK
from efficiency.sources.study.profiles import nearest_alpha, shipped_profiles
from efficiency.ui.link import params, state
from efficiency.ui.markets import sources
from efficiency.ui.view import View

# In place of another market: this one before a date, its remaining tickers, or one of its sectors.
BEFORE, REST, SECTOR = "before", "rest", "sector:"
_MOST_IN_A_NAME = 3
Tickers = tuple[str, ...]


class Asked(NamedTuple):
    """``against`` is a market's key, a sector's, ``BEFORE`` or ``REST``, and None for all markets.

    at: the date, which a view of a single window may lack.
    other: the source of the market that it is held against.
    groups: the tickers of two parts of this market.
    """

    against: str | None
    at: date | None = None
    same_months: bool = False
    other: Source | None = None
    groups: tuple[Tickers, ...] = ()


def asked(view: View) -> Asked:
    """What the link asks for. What does not fit this view gives way to its like, with a note."""
    against = state.get(params.AGAINST)
    if against is None and state.get(params.AT):
        against = state.keep(params.AGAINST, BEFORE)
    of_groups = is_group(against)
    if against != BEFORE:
        state.drop(params.AT)
    if not of_groups:
        state.drop(params.GROUP)
    if against is None or not view.tickers:
        return Asked(against)
    if against == BEFORE:
        return Asked(BEFORE, _date(view))
    return _two_groups(view, against) if of_groups else _two_markets(view, against)


def is_group(against: str | None) -> bool:
    return against == REST or str(against).startswith(SECTOR)


def _instead(against: str | None, why: str) -> None:
    state.drop(params.AGAINST)
    state.keep(params.AGAINST, against)
    state.note(why)


def own_choice(view: View) -> Choice:
    return Choice(view.title, view.source, view.settings, view.tickers, view.months)


def other_studies(view: View) -> list[str]:
    return [key for key in sources.saved(view.markets) if key != view.market]


def comparable(view: View) -> dict[str, str]:
    """The studies whose bars this view has or can make, by name, with the most like it first."""
    own, fitting = set(own_choice(view).bars.values()), {}
    for key in other_studies(view):
        if len(bars := _bars_of(key, view.markets[key])) == 1:
            (bar,) = bars
            if own == bars if view.catalog.scope else all(can_make(bar, each) for each in own):
                fitting[key] = bar
    # Of the one-minute studies, New York is the yardstick.
    order = sorted(fitting, key=lambda key: (fitting[key], not key.endswith(NEW_YORK)))
    return {key: view.markets[key] for key in order}


def _bars_of(key: str, name: str) -> set[Bar]:
    """Those of a shipped study are known without opening it. A damaged study has none."""
    for each in shipped_profiles(nearest_alpha(Settings().alpha)):
        if key == sources.of_study(each.key) and sources.is_shipped(key):
            return {each.bar}
    source = sources.source_of(key, name)
    if not (scope := source.catalog.scope):
        return set()
    return set(Choice(name, source, scope.settings, tuple(source.catalog.stocks)).bars.values())


def shares_months(view: View, other: Source) -> bool:
    spans = (stock.months for stock in other.catalog.stocks.values())
    return any(first <= view.months[1] and view.months[0] <= last for first, last in spans)


def _two_markets(view: View, against: str) -> Asked:
    if against not in (offered := comparable(view)):
        if against == view.market:
            why = "A market is not compared with itself"
        elif against in view.markets:
            why = f"“{view.markets[against]}” has its prices at another interval"
        elif sources.is_uploaded(against):
            why = "The uploaded study is not here: a link cannot carry it, and a reload forgets it"
        else:
            why = f"There is no study “{against[:40]}” here"
        if not offered:
            _instead(None, f"{why}, and no other study fits. So all markets are shown.")
            return Asked(None)
        against = next(iter(offered))
        _instead(against, f"{why}. So the comparison is with “{offered[against]}”.")
    other = sources.source_of(against, view.markets[against])
    return Asked(against, None, state.get(params.SAME_MONTHS) and shares_months(view, other), other)


def _sectors(view: View) -> dict[str, Tickers]:
    """Each sector's tickers of the whole source, the largest sector first."""
    members = grouped(sorted(view.sectors), view.sectors.__getitem__)
    order = sorted(members, key=lambda name: (-len(members[name]), name))
    return {SECTOR + name: tuple(members[name]) for name in order}


def first_groups(view: View) -> dict[str | None, Tickers]:
    """The chosen tickers, under None, and each sector: those that leave some to compare with."""
    every: dict[str | None, Tickers] = {None: view.tickers}
    every.update(_sectors(view).items())
    return {key: own for key, own in every.items() if 0 < len(own) < len(view.catalog.stocks)}


def second_groups(view: View, first: Tickers) -> dict[str, Tickers]:
    apart = {key: own for key, own in _sectors(view).items() if set(own).isdisjoint(first)}
    return apart | {REST: tuple(ticker for ticker in view.catalog.stocks if ticker not in first)}


def group_name(view: View, tickers: Tickers) -> str:
    """Name a group by its sector if it is all of one, and else by its tickers."""
    for key, members in _sectors(view).items():
        if set(members) == set(tickers):
            return key.removeprefix(SECTOR)
    if len(tickers) <= _MOST_IN_A_NAME:
        return listed(tickers)
    return f"{tickers[0]}, {tickers[1]} and {len(tickers) - 2} more"


def _two_groups(view: View, against: str) -> Asked:
    if not (firsts := first_groups(view)):
        why = "It takes two sectors, or some tickers left out in the sidebar, to make two groups."
        _instead(None, f"{why} So all markets are shown.")
        return Asked(None)
    if (group := state.get(params.GROUP)) is None or group not in firsts:
        lacking, group = group, next((key for key in firsts if key != against), next(iter(firsts)))
        state.keep(params.GROUP, group)
        if lacking:
            state.note(f"There is no sector “{lacking.removeprefix(SECTOR)[:40]}” here.")
    if against not in (seconds := second_groups(view, first := firsts[group])):
        why = f"There is no sector “{against.removeprefix(SECTOR)[:40]}” beside the first group."
        against = next(iter(seconds))
        _instead(against, f"{why} So the comparison is with {group_name(view, seconds[against])}.")
    return Asked(against, groups=(first, seconds[against]))


def days(view: View) -> tuple[date, date]:
    """The first and the last date that leave a day on either side."""
    first, after = window_span(view.months[0])[0], window_span(view.months[1])[1]
    return first + timedelta(days=1), after - timedelta(days=1)


def turning_point(view: View) -> date | None:
    """This market's first event that leaves a month on either side."""
    (first, last), room = days(view), timedelta(days=31)
    return next((d for d, _ in view.catalog.about.events if first + room < d < last - room), None)


def _date(view: View) -> date | None:
    """The one asked for, or else the turning point, or else the start of the middle window."""
    first, last = days(view)
    if (at := state.get(params.AT)) and not first <= at <= last:
        state.drop(params.AT)
        state.note(f"{day_name(at)} lies outside the months chosen, so the usual date is shown.")
    middle = first + (last - first) / 2 + timedelta(days=2)
    start: date = period_starts(np.array([middle], "datetime64[D]"), view.period)[0].item()
    usual = turning_point(view) or (start if start >= first else None)
    return state.pin(params.AT, state.get(params.AT) or usual)
