"""One visitor's view: read from the link once, changed by widgets, and written back to the link.

Streamlit's own binding of widgets to the URL drops bad values without a word, and loses those of
other pages, so the values live here and the widgets only mirror them.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from efficiency.ui.link.params import Param, T, fallback_note, read_query, write_query


@dataclass
class _Visit:
    values: dict[str, Any] = field(default_factory=dict)
    unchecked: set[str] = field(default_factory=set)  # from a link, so worth a note when bad
    pinned: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    query: dict[str, str] = field(default_factory=dict)
    touched: bool = False


def _visit() -> _Visit:
    return st.session_state.setdefault("visit", _Visit())


def begin() -> None:
    """Take up a link that is new: the first, or one that the browser's Back button leads to."""
    visit, query = _visit(), st.query_params.to_dict()
    if query and query != visit.query and not visit.touched:
        visit.values, visit.notes = read_query(query)
        visit.unchecked, visit.query = set(visit.values), query
    visit.pinned = {}


def finish() -> tuple[dict[str, str], list[str]]:
    """Put the view in the address bar. Gives its parameters, and the notes about the link."""
    visit = _visit()
    visit.query = write_query(visit.values, visit.pinned)
    if st.query_params.to_dict() != visit.query:
        st.query_params.from_dict(visit.query)
    notes, visit.notes, visit.touched = visit.notes, [], False
    return visit.query, notes


def get(param: Param[T]) -> T:
    return _visit().values.get(param.name, param.default)


def put(param: Param[T], value: T) -> None:
    visit = _visit()
    visit.values[param.name], visit.touched = value, True
    visit.unchecked.discard(param.name)


def reset(*params: Param[Any]) -> None:
    for param in params:
        put(param, param.default)


def pin(param: Param[Any], value: T) -> T:
    """Spell out a default in the link, so that it still shows this view when the data has grown."""
    _visit().pinned[param.name] = value
    return value


def reject(param: Param[Any], text: str) -> None:
    """Drop a value that the data does not have."""
    overrule(param, fallback_note(param, text))


def given(param: Param[Any]) -> bool:
    """Whether the visitor or their link has chosen a value."""
    return param.name in _visit().values


def overrule(param: Param[Any], why: str) -> None:
    """Drop a value that cannot be had here: with ``why`` as a note if a link asked for it."""
    visit = _visit()
    if param.name in visit.unchecked:
        visit.notes.append(why)
    visit.unchecked.discard(param.name)
    visit.values.pop(param.name, None)


def one_of(param: Param[Any], options: Collection[T], fallback: T) -> T:
    value = get(param)
    if value is not None and value not in options:
        reject(param, param.write(value))
    _visit().unchecked.discard(param.name)
    return pin(param, value if value in options else fallback)


def some_of(param: Param[Any], options: Collection[str]) -> tuple[str, ...] | None:
    """The chosen items that exist. None when nothing was chosen, or nothing of it exists."""
    visit, value = _visit(), get(param)
    if not value:
        return value
    known = tuple(item for item in value if item in options)
    if not known:
        reject(param, param.write(value))
        return None
    if len(known) < len(value) and param.name in visit.unchecked:
        missing = ", ".join(item for item in value if item not in options)
        visit.notes.append(f"The link names stocks that are not here: {missing[:200]}.")
    visit.values[param.name] = known
    visit.unchecked.discard(param.name)
    return known


def mirror(name: str, shown: Any, changed: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments that make a widget show a value and report a change."""
    key = f"widget_{name}"
    # A browser learns the value only from a run that sets it. If another run follows before it has
    # drawn the widget, it takes the widget's default, and reports that as the visitor's choice.
    # So only a visitor at work is left alone.
    if not _visit().touched or key not in st.session_state or st.session_state[key] != shown:
        st.session_state[key] = shown
    return {"key": key, "on_change": lambda: changed(st.session_state[key])}


def bind(param: Param[Any], *resets: Param[Any], shown: Any = None) -> dict[str, Any]:
    """Arguments that tie a widget to a parameter. A change also resets those that depend on it."""

    def changed(value: Any) -> None:
        value = tuple(value) if isinstance(value, list) else value
        # A browser can send anything, so a widget's value passes the same check as a link's.
        checked = {} if value is None else read_query({param.name: param.write(value)})[0]
        put(param, checked.get(param.name, param.default))
        reset(*resets)

    return mirror(param.name, get(param) if shown is None else shown, changed)
