"""How charts, tables, messages and progress appear on every page."""

import re
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from html import escape
from itertools import starmap
from typing import Any, Literal

import pandas as pd
import streamlit as st
from pandas.api.types import is_float_dtype
from streamlit.delta_generator import DeltaGenerator

from efficiency.core.errors import EfficiencyError
from efficiency.core.threads import Progress
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart
from efficiency.present.export import csv_text, file_stem
from efficiency.present.labels import heading_of, meaning_of, readable
from efficiency.present.reading_labels import merged_notes, without_flags

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit makes links, emoji, icons and arrows of these even when they are escaped.
_ACTIVE = re.compile(r"(?i)(?<=:)(?=[\w/+-]+[:/\[]|//)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[-=>])")
_BREAKING_SPACES = re.compile(r"[^\S\xa0]+")
_WORD_JOINER = "\u2060"
_RUN = "drawn_in_this_run"
_MESSAGES_SHOWN = 3
_SHORT_TEXT = 40
_CELLS_ON_A_PHONE = 1000
_SECONDS_BETWEEN_UPDATES = 0.15
FIRST_START = "The very first time, compiling the calculations can take half a minute."


@dataclass
class _Run:
    """What all of a page shares. ``subject`` starts the names of its files."""

    credit: str = ""
    subject: Sequence[str] = ()
    said: set[Hashable] = field(default_factory=set)
    caveats: dict[Hashable, str] = field(default_factory=dict)
    caveats_place: DeltaGenerator | None = None
    warnings: list[Callable[[], None]] = field(default_factory=list)
    postponed: list[tuple[DeltaGenerator, Callable[[], object]]] = field(default_factory=list)


def begin() -> None:
    st.session_state[_RUN] = _Run()


def _run() -> _Run:
    run: _Run = st.session_state.setdefault(_RUN, _Run())
    return run


def plain(text: object) -> str:
    """Text for an element that reads Markdown, such that it stays text."""
    inert = _ACTIVE.sub(_WORD_JOINER, _BREAKING_SPACES.sub(" ", str(text)).strip())
    return _PUNCTUATION.sub(lambda mark: "\\" + mark[0], inert)


def heading(title: str, subtitle: str) -> None:
    with st.container(gap=None):
        _titles(title, subtitle)


def _titles(title: str, subtitle: str) -> None:
    st.subheader(plain(title), anchor=False)
    st.caption(plain(subtitle))


def bullets(lines: Iterable[object]) -> str:
    """A list in Markdown, whose items stay text."""
    return "\n".join(f"- {plain(line)}" for line in lines)


def info(text: object) -> None:
    st.info(plain(text), icon=":material/info:")


def credit_charts(line: str) -> None:
    """Name whose prices they are on every chart of this run."""
    _run().credit = line


def name_files(subject: Sequence[str]) -> None:
    """Say what this run's files are of, where a chart or table does not say otherwise."""
    _run().subject = subject


def file_name(name: str, of: Sequence[str] = ()) -> str:
    return file_stem(*(of or _run().subject), name)


@contextmanager
def or_why_not() -> Iterator[None]:
    """What the source cannot give makes way for one line that says so."""
    try:
        yield
    except EfficiencyError as error:
        st.caption(plain(error))


def later(draw: Callable[[], object], width: Literal["stretch", "content"] = "stretch") -> None:
    """Reserve a place for a slow part, which is drawn when the page and its link are done.

    ``draw`` must not change the link.
    """
    _run().postponed.append((st.container(width=width), draw))


def draw_postponed() -> None:
    while _run().postponed:
        place, draw = _run().postponed.pop(0)
        with place, or_why_not():
            draw()


def chart(
    drawn: Chart,
    key: str,
    on_click: Callable[[str, str], None] | None = None,
    of: Sequence[str] = (),
) -> None:
    """``on_click`` gets the ticker and the window of a clicked point. ``of`` names its files."""
    figure = style.credit(drawn, _run().credit).figure
    # An SVG holds its points, so prices that may not be passed on are saved as pixels.
    kind: dict[str, Any] = {"format": "svg"} if drawn.rows else {"format": "png", "scale": 2}
    image = {"toImageButtonOptions": {"filename": file_name(key, of), **kind}}

    def clicked() -> None:
        for point in st.session_state[key].selection.points[:1]:
            if on_click and (target := point.get("customdata")):
                on_click(*(target.values() if isinstance(target, dict) else target))

    selection: dict[str, Any] = (
        {"on_select": clicked, "selection_mode": "points"} if on_click else {}
    )
    with st.container(gap=None):
        _titles(drawn.title, drawn.subtitle)
        st.plotly_chart(figure, key=key, config=style.CONFIG | image, alt=drawn.title, **selection)
        if drawn.rows:
            download(drawn.rows, key, of=of)


def charts(row: Mapping[str, Chart | None], of: Sequence[str] = ()) -> None:
    """Those that there are, side by side, by their keys."""
    present = {key: drawn for key, drawn in row.items() if drawn}
    for column, key in zip(st.columns(len(present) or 1, gap="large"), present, strict=False):
        with column:
            chart(present[key], key, of=of)


def table(
    rows: pd.DataFrame,
    name: str,
    formats: Mapping[str, str] | None = None,
    of: Sequence[str] = (),
    **options: Any,
) -> None:
    """The page has words and short numbers, and the CSV the codes and every digit."""
    shown = readable(rows)
    labels = {column: heading_of(column) for column in rows}
    columns = {
        column: st.column_config.NumberColumn(
            label, help=meaning_of(column), format=formats[column]
        )
        if formats and column in formats
        else st.column_config.Column(
            label,
            help=meaning_of(column),
            width=_width(shown[column], label),
            alignment="right" if is_float_dtype(rows[column]) else None,
        )
        for column, label in labels.items()
    }
    st.dataframe(shown, hide_index=True, placeholder="–", column_config=columns, **options)
    for_phones(shown[options.get("column_order") or shown.columns], formats or {}, labels)
    download(lambda: rows, name, of=of)


def for_phones(rows: pd.DataFrame, formats: Mapping[str, str], labels: Mapping[str, str]) -> None:
    """On a narrow screen these cards take the place of the grid before them, which would scroll."""

    def cell(column: str, value: Any) -> str:
        if formats.get(column) == "localized":
            value = f"{value:,.0f}"
        elif column in formats:
            value = formats[column] % value
        elif isinstance(value, float):
            value = f"{value:.5g}"
        label, text = escape(labels.get(column, column)), escape(str(value))
        kind = ' class="long"' if len(text) > _SHORT_TEXT else ""
        return f"<div{kind}><dt>{label}</dt><dd>{text}</dd></div>"

    first = rows.head(_CELLS_ON_A_PHONE // max(rows.columns.size, 1)).astype(object)
    cards = (starmap(cell, row.dropna().items()) for _, row in first.iterrows())
    listed = "".join(f"<dl>{''.join(card)}</dl>" for card in cards)
    more = f"<p>The first {len(first)} rows of {len(rows):,}. The CSV has all.</p>"
    st.html(
        f'<div class="cards" tabindex="0">{more if len(first) < len(rows) else ""}{listed}</div>'
    )


def _width(cells: pd.Series, heading: str) -> int | None:
    """In pixels, for short texts. Left alone, the grid cuts one that is longer than the others."""
    lengths = [len(cell) for cell in cells if isinstance(cell, str)]
    if not lengths or not len(heading) < max(lengths) <= _SHORT_TEXT or len(set(lengths)) == 1:
        return None
    return 24 + 6 * max(lengths)


def download(
    rows: Callable[[], pd.DataFrame],
    name: str,
    label: str = "Download CSV",
    of: Sequence[str] = (),
) -> None:
    st.download_button(
        label,
        # The byte-order mark makes Excel read the text as UTF-8.
        lambda: csv_text(rows()).encode("utf-8-sig"),
        file_name=f"{file_name(name, of)}.csv",
        mime="text/csv",
        key=f"csv_{name}",
        icon=":material/download:",
        type="tertiary",
        on_click="ignore",
        help="Save these numbers for a spreadsheet.",
    )


@contextmanager
def brought_into_view(key: str, shown: Hashable) -> Iterator[None]:
    """A part that a click may change out of sight. The page scrolls to it when ``shown`` does."""
    with st.container(key=key):
        yield
        script = f"<script class='scrolls'>bringIntoView('{key}', '{hash(shown)}')</script>"
        st.html(script, unsafe_allow_javascript=True)


def folded(label: str, key: str) -> Any:
    """An expander whose ``open`` is true only when it is: what is hidden need not be computed."""
    return st.expander(label, key=f"folded_{key}", on_change="rerun")


def fold(label: str, key: str, draw: Callable[[], object]) -> None:
    if (place := folded(label, key)).open:
        with place:
            draw()


def warnings(messages: Iterable[object]) -> None:
    _boxes(messages, partial(st.warning, icon=":material/warning:"))


def refusals(messages: Iterable[object]) -> None:
    """Say which files were not taken, each with its cause."""
    texts = (f"Refused: {without_flags(message)}" for message in messages)
    _boxes(texts, partial(st.error, icon=":material/block:"))


def _boxes(messages: Iterable[object], box: Callable[[str], object]) -> None:
    texts = [*dict.fromkeys(messages)]
    for text in texts[:_MESSAGES_SHOWN]:
        box(plain(text))
    if rest := texts[_MESSAGES_SHOWN:]:
        st.expander(f"{len(rest)} more").markdown(bullets(rest))


def unsaid(messages: Mapping[Any, Any]) -> list[Any]:
    """Pick the messages whose keys are new on this page."""
    said = _run().said
    new = [message for key, message in messages.items() if key not in said]
    said.update(messages)
    return new


def warn_once(messages: Mapping[Any, object]) -> None:
    _run().warnings.append(partial(warn_once, messages))
    warnings(unsaid(messages))


def caveats(found: Mapping[Hashable, str], tickers: Iterable[str]) -> None:
    """One box a page, where it is first asked for. What is found later joins it there."""
    run = _run()
    run.warnings.append(partial(caveats, found, tickers))
    if run.caveats_place is None:
        run.caveats_place = st.empty()
    if new := {cause: text for cause, text in found.items() if cause not in run.caveats}:
        run.caveats |= new
        texts = map(plain, merged_notes(run.caveats.values(), tickers))
        run.caveats_place.warning("\n\n".join(texts), icon=":material/warning:")


def warnings_so_far() -> list[Callable[[], None]]:
    """This page's calls of ``warn_once`` and ``caveats``, for another page to repeat."""
    return _run().warnings


def reading_problems(problems: Iterable[object]) -> None:
    warnings(map(without_flags, unsaid({problem: problem for problem in problems})))


def notes(texts: Iterable[str]) -> None:
    if listed := bullets(map(without_flags, texts)):
        st.caption(listed)


@contextmanager
def progress(task: str, hint: str = "") -> Iterator[Progress]:
    """A bar that appears only when there is something to wait for."""
    place = st.empty()
    last_update = 0.0

    def update(done: int, total: int) -> None:
        nonlocal last_update
        if time.monotonic() - last_update > _SECONDS_BETWEEN_UPDATES:
            place.progress(done / total, f"{task}: {done} of {total}. {hint}")
            last_update = time.monotonic()

    try:
        yield update
    finally:
        place.empty()
