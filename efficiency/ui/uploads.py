"""A visitor's own files. They live in that visitor's session, and never reach the disk."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import streamlit as st

from efficiency.data.files import Loaded, ReadOptions, Upload, read_prices
from efficiency.data.files.limits import MAX_UPLOAD_BYTES
from efficiency.data.files.unpack.sources import is_sectors_file
from efficiency.errors import EfficiencyError, LimitError, Problem
from efficiency.runtime.memory_cache import MEGABYTE
from efficiency.serving.catalog import Catalog, SourceName, loaded_catalog
from efficiency.ui import params, show, state
from efficiency.ui.server import BENCH, HOSTING

if TYPE_CHECKING:
    from streamlit.runtime.uploaded_file_manager import UploadedFile

_UPLOADS_SO_FAR = "uploads_so_far"


@dataclass
class _Shelf:
    files: dict[str, Upload] = field(default_factory=dict)
    refusal: str = ""
    read_with: Mapping[str, ReadOptions] | None = None
    catalog: Catalog = field(default_factory=lambda: Catalog(SourceName.UPLOAD))


def _shelf() -> _Shelf:
    return st.session_state.setdefault("uploads", _Shelf())


def form(on_added: Callable[[], None]) -> None:
    """The Data page's uploader. It is emptied after each upload, since the shelf has the files."""
    shelf = _shelf()
    key = f"uploader_{st.session_state.setdefault(_UPLOADS_SO_FAR, 0)}"

    def receive() -> None:
        st.session_state[_UPLOADS_SO_FAR] += 1
        try:
            _add(st.session_state[key])
        except LimitError as error:
            shelf.refusal = str(error)
        else:
            on_added()

    st.file_uploader(
        "Price files",
        accept_multiple_files=True,
        key=key,
        on_change=receive,
        max_upload_size=min(HOSTING.upload_megabytes, MAX_UPLOAD_BYTES // MEGABYTE),
        help="One stock may come in several files, and one file may hold several stocks. A "
        "sectors.csv with the columns ticker and sector gives them their sectors.",
    )
    if shelf.refusal:
        show.warnings([shelf.refusal])
        shelf.refusal = ""
    if shelf.files:
        st.caption(show.plain(f"You have uploaded {', '.join(shelf.files)}"[:400]))
        st.button("Forget my uploads", on_click=_forget, help="Remove your files from this server.")


def _add(received: Sequence["UploadedFile"]) -> None:
    """All of the files, or none. A name that is taken by other content gets a number."""
    shelf = _shelf()
    try:
        files = dict(shelf.files)
        for file in received:
            name, content, copies = file.name, file.getvalue(), 1
            while name in files and files[name].content != content:
                copies += 1
                name = f"upload {copies}/{file.name}"
            files[name] = Upload(name, content)
        if sum(len(each.content) for each in files.values()) > HOSTING.upload_megabytes * MEGABYTE:
            raise LimitError(
                f"Your files together may take {HOSTING.upload_megabytes} MB on this server, so "
                "these were not added. Compress them with zip or gzip, or forget the earlier ones."
            )
        shelf.files, shelf.read_with = files, None
    finally:
        _release(received)


def _forget() -> None:
    st.session_state["uploads"] = _Shelf()
    if state.get(params.SOURCE) == SourceName.UPLOAD:
        state.reset(params.CORRECTIONS, *params.DEPEND_ON_PRICES)


def catalog() -> Catalog:
    shelf, corrections = _shelf(), state.get(params.CORRECTIONS)
    if shelf.files and shelf.read_with != corrections:
        with st.spinner("Reading your files…"):
            files = list(shelf.files.values())
            loaded = BENCH.run(lambda: _read(files, corrections))
            shelf.catalog = loaded_catalog(SourceName.UPLOAD, loaded, files)
            shelf.read_with = corrections
    return shelf.catalog


def _read(files: list[Upload], corrections: Mapping[str, ReadOptions]) -> Loaded:
    try:
        loaded = read_prices(
            [one for one in files if not is_sectors_file(one.name)], None, corrections
        )
        # A small archive can hold a great many bars, all of which the session would keep.
        if (bars := sum(prices.close.size for prices in loaded.prices)) > HOSTING.max_bars:
            raise LimitError(
                f"They hold {bars:,} bars, and this server takes {HOSTING.max_bars:,}."
            )
    except EfficiencyError as error:
        return Loaded(problems=(Problem("Your files", str(error)),))
    return loaded


def _release(received: Sequence["UploadedFile"]) -> None:
    """Streamlit would keep its own copy until the session ends, whatever the limit.

    Its file manager is internal and may change in any way, which must cost only memory.
    """
    try:
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        if context := get_script_run_ctx():
            for file in received:
                context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
    except Exception:
        logging.getLogger(__name__).warning("Streamlit keeps its copy of an upload.", exc_info=True)
