"""A visitor's own files. They live in that visitor's session, and never reach the disk."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import streamlit as st

from efficiency.data.files import Loaded, ReadOptions, Upload, read_prices
from efficiency.data.files.limits import MAX_UPLOAD_BYTES
from efficiency.data.files.unpack.sources import is_sectors_file, is_study_file
from efficiency.data.grid import count_steps
from efficiency.errors import EfficiencyError, LimitError, Problem, StudyError
from efficiency.runtime.allowance import Allowance, allowing
from efficiency.runtime.memory_cache import MEGABYTE, size_of
from efficiency.serving.catalog import Catalog, SourceName, loaded_catalog
from efficiency.serving.shelves import Shelf, Shelves
from efficiency.serving.study.archive import SUFFIX
from efficiency.serving.study.finding import naming
from efficiency.serving.study.study import Study, open_study
from efficiency.ui.drawing import show
from efficiency.ui.host import arrivals
from efficiency.ui.host.server import BENCH, HOSTING
from efficiency.ui.link import params, state
from efficiency.ui.markets import studies

if TYPE_CHECKING:
    from streamlit.runtime.uploaded_file_manager import UploadedFile

_UPLOADS_SO_FAR = "uploads_so_far"
_SHELVES = Shelves(HOSTING.all_uploads_megabytes, arrivals.is_connected)


def _shelf() -> Shelf:
    if "uploads" not in st.session_state:
        st.session_state["uploads"] = Shelf(arrivals.visitor(), studies.uploaded())
    return st.session_state["uploads"]


def form(on_added: Callable[[str | None], None]) -> None:
    """The Data page's uploader. It is emptied after each upload, since the shelf has the files.

    ``on_added`` gets the name of the last study among them, if there is one.
    """
    shelf = _shelf()
    arrivals.limit_to(HOSTING.upload_megabytes * MEGABYTE)
    key = f"uploader_{st.session_state.setdefault(_UPLOADS_SO_FAR, 0)}"

    def receive() -> None:
        st.session_state[_UPLOADS_SO_FAR] += 1
        try:
            on_added(_add(st.session_state[key]))
        except (LimitError, StudyError) as error:
            shelf.refusal = str(error)

    st.file_uploader(
        "Price files or saved studies",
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
    if names := [*shelf.files, *(name + SUFFIX for name in shelf.studies)]:
        st.caption(show.plain(f"You have uploaded {', '.join(names)}"[:400]))
        st.button("Forget my uploads", on_click=_forget, help="Remove your files from this server.")


def _add(received: Sequence["UploadedFile"]) -> str | None:
    """All of the files, or none. Returns the name of the last study among them."""
    shelf = _shelf()
    try:
        contents = {name: file.content for name, file in shelf.files.items()}
        contents |= {name + SUFFIX: study.content for name, study in shelf.studies.items()}
        names = [_put(contents, file.name, file.getvalue()) for file in received]
    finally:
        arrivals.release(received)
    size = sum(map(len, contents.values()))
    if size > HOSTING.upload_megabytes * MEGABYTE or any(map(arrivals.turned_away, received)):
        raise LimitError(
            f"Your files together may take {HOSTING.upload_megabytes} MB on this server, so "
            "these were not added. Compress them with zip or gzip, or forget the earlier ones."
        )
    files = {n: Upload(n, content) for n, content in contents.items() if not is_study_file(n)}
    saved = {n.removesuffix(SUFFIX): contents[n] for n in names if is_study_file(n)}
    BENCH.run(lambda: _SHELVES.add(shelf, files, _with_studies(shelf.studies, saved)))
    return next(reversed(saved), None)


def _put(contents: dict[str, bytes], given: str, content: bytes) -> str:
    """A name that is taken by other content gets a number."""
    given = given[: -len(SUFFIX)] + SUFFIX if is_study_file(given) else given
    name, copies = given, 1
    while contents.setdefault(name, content) != content:
        copies += 1
        name = f"upload {copies}/{given}"
    return name


def _with_studies(earlier: Mapping[str, Study], saved: Mapping[str, bytes]) -> dict[str, Study]:
    found = dict(earlier)
    for name in [each for each in saved if each not in earlier]:
        with naming(name + SUFFIX):
            found[name] = studies.remembering(open_study(saved[name], HOSTING.study_megabytes))
        if size_of(found) > HOSTING.study_megabytes * MEGABYTE:
            raise LimitError(
                f"Unpacked, your studies together may take {HOSTING.study_megabytes:,} MB on this "
                "server, so these were not added. Forget the earlier ones first."
            )
    return found


def _forget() -> None:
    _shelf().empty()
    if state.get(params.SOURCE) == SourceName.UPLOAD:
        state.reset(params.STUDY, params.CORRECTIONS, *params.DEPEND_ON_PRICES)


def catalog() -> Catalog:
    shelf, corrections = _shelf(), state.get(params.CORRECTIONS)
    if shelf.files and shelf.read_with != corrections:
        with st.spinner("Reading your files…"):
            BENCH.run(lambda: _read(shelf, corrections))
    return shelf.catalog


def _read(shelf: Shelf, corrections: Mapping[str, ReadOptions]) -> None:
    files = list(shelf.files.values())
    shelf.drop_prices()
    unpacked = HOSTING.unpacked_megabytes * MEGABYTE
    with allowing(Allowance(unpacked, HOSTING.file_rows, HOSTING.reading_rows)):
        try:
            loaded = read_prices(
                [one for one in files if not is_sectors_file(one.name)], None, corrections
            )
            bars = _count_bars(loaded)
            _SHELVES.reserve(shelf, shelf.size + size_of(loaded.prices))
        except EfficiencyError as error:
            loaded, bars = Loaded(problems=(Problem("Your files", str(error)),)), {}
        shelf.hold(loaded_catalog(SourceName.UPLOAD, loaded, files), bars)
    shelf.read_with = corrections


def _count_bars(loaded: Loaded) -> dict[str, int]:
    """A small archive can hold a great many bars, and a few trades can span as many."""
    if (rows := sum(prices.close.size for prices in loaded.prices)) > HOSTING.upload_bars:
        raise LimitError(f"They hold {rows:,} bars, and this server takes {HOSTING.upload_bars:,}.")
    bars = {prices.ticker: max(prices.close.size, count_steps(prices)) for prices in loaded.prices}
    for ticker, count in bars.items():
        if count > HOSTING.stock_bars:
            raise LimitError(
                f"{ticker} spans {count:,} bars, and this server takes {HOSTING.stock_bars:,} of "
                "one stock. Upload fewer years of it, or longer bars."
            )
    return bars
