"""The Data page's forms for correcting how files are read, and for giving tickers a sector."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from efficiency.core.errors import EfficiencyError
from efficiency.present.reading_labels import DATE_ORDERS, OPTIONS
from efficiency.reader import ReadOptions, Stamp, ZeroVolume
from efficiency.ui.drawing import show
from efficiency.ui.link import params, state, widgets
from efficiency.ui.view import View

_ALL_FILES = "All files"
_BY_ITSELF = "Found from the file"
_LONGEST_SECTOR = 40
# Each field of ReadOptions: its meaning, and its choices if it has a fixed few.
_FIELDS: dict[str, tuple[str, dict[str, str] | None]] = {
    "date_order": ("Whether 01/02/03 starts with the day, the month or the year.", DATE_ORDERS),
    "stamp": (
        "Whether 10:01 names the minute that starts then, or the one that ends then.",
        {Stamp.START: "Start", Stamp.END: "End"},
    ),
    "hours": ("moex, us, 24h, an exchange's code such as XSHG, or times like 09:00-17:30.", None),
    "zone": ("Such as UTC or Europe/Moscow.", None),
    "market_zone": ("For hours of your own, such as Europe/Berlin.", None),
    "interval": ("Of the file's own bars, such as 5s, 10min, 1d, 1w or 1mo.", None),
    "ticker": ("The name for a file of one ticker.", None),
    "zero_volume": (
        "Some programs fill minutes without a trade with a made-up price.",
        {ZeroVolume.DROP: "Drop as filler", ZeroVolume.KEEP: "Keep"},
    ),
    "decimal": ("What stands before the cents.", {".": "Point", ",": "Comma"}),
    "separator": (
        "What stands between columns.",
        {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Space", "|": "Bar"},
    ),
    "encoding": ("Such as utf-8 or cp1251.", None),
    "sheet": ("The sheet of a workbook.", None),
    **{name: ("Its name, or its number from 1.", None) for name in OPTIONS if "_column" in name},
}


def reading_form(files: Sequence[str]) -> None:
    """The first of ``files`` is offered first, and the one that is picked stays."""
    corrections = state.get(params.CORRECTIONS)
    names = list(dict.fromkeys([*files, *corrections]))
    files_by_name: dict[str | None, str] = {name: name for name in names}
    if len(names) > 1:
        files_by_name[None] = _ALL_FILES
    picked = widgets.pick("File", "file", files_by_name, help="The file to read differently.")
    targets = names if picked is None else [picked]
    earlier = {t: params.options_as_texts(corrections.get(t, ReadOptions())) for t in targets}
    # For several files the form shows what they share, and leaves the rest as it is.
    current = dict(set.intersection(*(set(texts.items()) for texts in earlier.values())))
    with st.form(f"corrections_{targets}_{sorted(current.items())}", border=False):
        row, texts = st.container(horizontal=True), {}
        for name, (meaning, choices) in _FIELDS.items():
            label = OPTIONS[name]
            shared: dict[str, Any] = {"help": meaning, "placeholder": _BY_ITSELF, "width": 210}
            if choices is None:
                texts[name] = row.text_input(label, current.get(name, ""), 100, **shared).strip()
                continue
            index = list(choices).index(current[name]) if current.get(name) in choices else None
            texts[name] = (
                row.selectbox(label, list(choices), index, choices.__getitem__, **shared) or ""
            )
        submitted = st.form_submit_button("Read again", type="primary")
    if submitted:
        edits = {name: text for name, text in texts.items() if text != current.get(name, "")}
        try:
            edited = {t: params.options_from_texts(own | edits) for t, own in earlier.items()}
        except EfficiencyError as error:
            show.warnings([error])
            return
        changed = corrections | edited
        state.put(params.CORRECTIONS, {n: o for n, o in changed.items() if o != ReadOptions()})
        state.reset(*params.DEPEND_ON_PRICES)
        st.rerun()


def sectors_form(view: View) -> None:
    tickers = list(view.catalog.stocks)
    table = pd.DataFrame({"ticker": tickers, "sector": [view.sectors.get(t, "") for t in tickers]})
    with st.form("sectors", border=False):
        edited = st.data_editor(
            table,
            hide_index=True,
            disabled=["ticker"],
            column_config={"sector": st.column_config.TextColumn(max_chars=_LONGEST_SECTOR)},
        )
        submitted = st.form_submit_button("Save the sectors", type="primary")
    if submitted:
        given = dict(zip(tickers, edited["sector"].fillna("").str.strip(), strict=True))
        own = {
            t: sector for t, sector in given.items() if sector != view.catalog.sectors.get(t, "")
        }
        others = {t: sector for t, sector in state.get(params.SECTORS).items() if t not in given}
        state.put(params.SECTORS, others | own)
        st.rerun()
