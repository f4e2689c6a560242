"""One visitor's view: read from the link once, changed by controls, and written back to the link.

Streamlit's own ``bind="query-params"`` cannot read our lists, switches and codes, drops bad values
without a word, and loses those of other pages, so the values live here.
"""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from efficiency.ui.link.params import OF_A_MARKET, Param, T, fallback_note, read_query, write_query

_LINKS_REMEMBERED = 200
_Values = dict[str, Any]


@dataclass
class _Visit:
    values: _Values = field(default_factory=dict)
    pinned: _Values = field(default_factory=dict)  # defaults that this run's link spells out
    unchecked: set[str] = field(default_factory=set)  # from a new link, so worth a note when bad
    notes: list[str] = field(default_factory=list)
    query: dict[str, str] = field(default_factory=dict)
    page: str | None = None
    earlier: deque[dict[str, str]] = field(default_factory=lambda: deque(maxlen=3))  # on this page
    touched: bool = False
    market: str | None = None
    by_market: dict[str, _Values] = field(default_factory=dict)
    # A link does not tell choices from pinned defaults, so Back finds the choices here.
    by_link: dict[frozenset[tuple[str, str]], _Values] = field(default_factory=dict)

    def home_of(self, param: Param[Any]) -> _Values:
        belongs = self.market is not None and param in OF_A_MARKET
        return self.by_market[str(self.market)] if belongs else self.values


def _visit() -> _Visit:
    return st.session_state.setdefault("visit", _Visit())


def begin(page: str) -> None:
    """Take up a link that is new: the first, or one that the browser's Back button leads to."""
    visit, query = _visit(), st.query_params.to_dict()
    # A quick second click comes with the link of before the first. Back never does: it always
    # leads to another page.
    outdated = page == visit.page and query in visit.earlier
    if page != visit.page:
        visit.page = page
        visit.earlier.clear()
    if query and query != visit.query and not (visit.touched or outdated):
        if (chosen := visit.by_link.get(frozenset(query.items()))) is None:
            visit.values, visit.notes = read_query(query)
            visit.unchecked = set(visit.values)
        else:
            visit.values = dict(chosen)
        visit.query, visit.market = query, None
    visit.pinned = {}


def page() -> str | None:
    """The name of the page on show, which is empty for the first."""
    return _visit().page


def enter(market: str) -> None:
    """From here on, what belongs to a market is this one's. A link gives it only the first time."""
    visit = _visit()
    linked = {p.name: visit.values.pop(p.name) for p in OF_A_MARKET if p.name in visit.values}
    visit.by_market.setdefault(market, linked)
    visit.market = market


def of_market(market: str) -> _Values:
    """Give a market's own values by name, which can be changed while another is shown."""
    return _visit().by_market.setdefault(market, {})


def finish() -> tuple[dict[str, str], list[str]]:
    """Put the view in the address bar. Gives its parameters, and the notes about the link."""
    visit = _visit()
    query = write_query(visit.values | visit.by_market.get(str(visit.market), {}), visit.pinned)
    if st.query_params.to_dict() != query:
        st.query_params.from_dict(query)
    visit.by_link.pop(link := frozenset(query.items()), None)
    visit.by_link[link] = dict(visit.values)
    if len(visit.by_link) > _LINKS_REMEMBERED:
        del visit.by_link[next(iter(visit.by_link))]
    if visit.query != query:
        visit.earlier.append(visit.query)
    notes = visit.notes
    visit.query, visit.notes, visit.unchecked, visit.touched = query, [], set(), False
    return query, notes


def get(param: Param[T]) -> T:
    return _visit().home_of(param).get(param.name, param.default)


def given(param: Param[Any]) -> bool:
    """Whether the visitor or their link has chosen a value."""
    return param.name in _visit().home_of(param)


def from_link(param: Param[Any]) -> bool:
    """Whether the value comes from a link that has only just been opened."""
    return param.name in _visit().unchecked


def put(param: Param[T], value: T) -> None:
    visit = _visit()
    visit.home_of(param)[param.name], visit.touched = value, True
    visit.unchecked.discard(param.name)


def reset(*params: Param[Any]) -> None:
    for param in params:
        drop(param)
    _visit().touched = True


def drop(param: Param[Any], why: str = "") -> None:
    """Go back to the default: with ``why`` as a note, if it was a link that asked for the value."""
    visit = _visit()
    if why and param.name in visit.unchecked:
        visit.notes.append(why)
    visit.unchecked.discard(param.name)
    visit.home_of(param).pop(param.name, None)


def note(text: str) -> None:
    _visit().notes.append(text)


def pin(param: Param[Any], value: T) -> T:
    """Spell out a default in the link, so that it still shows this view when the data has grown."""
    _visit().pinned[param.name] = value
    return value


def keep(param: Param[Any], value: T) -> T:
    """Make a value that the app has picked stay, as if the visitor had chosen it."""
    _visit().values[param.name] = value
    return pin(param, value)


def one_of(param: Param[Any], options: Collection[T], fallback: T) -> T:
    """The fallback follows the data from run to run, unless the caller goes on to ``keep`` it."""
    value = get(param)
    if value is not None and value not in options:
        drop(param, fallback_note(param, param.write(value)))
    return pin(param, value if value in options else fallback)


def starting_at(param: Param[Any], options: Collection[T], first: T) -> T:
    """One of the options: ``first`` to begin with, and then the same for as long as it is one."""
    return keep(param, one_of(param, options, first))


def some_of(param: Param[Any], options: Collection[str]) -> tuple[str, ...] | None:
    """The chosen items that exist. None when nothing was chosen, or nothing of it exists."""
    value = get(param)
    if not value:
        return value
    known = tuple(item for item in value if item in options)
    if not known:
        drop(param, fallback_note(param, param.write(value)))
        return None
    if len(known) < len(value) and from_link(param):
        missing = ", ".join(item for item in value if item not in options)
        note(f"The link names tickers that are not here: {missing[:200]}.")
    _visit().values[param.name] = known
    return known
