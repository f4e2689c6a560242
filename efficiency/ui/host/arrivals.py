"""Uploads on their way in, which Streamlit holds until the last file of a batch has come.

Its file manager is internal and may change in any way, which must cost only memory.
"""

import contextlib
import logging
import threading
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

if TYPE_CHECKING:
    from streamlit.runtime.uploaded_file_manager import UploadedFile

_TURNED_AWAY = "application/x-turned-away"
_ONE_AT_A_TIME = threading.Lock()


def visitor() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""


def is_connected(session: str) -> bool:
    return runtime.exists() and runtime.get_instance().is_active_session(session)


def limit_to(size: int) -> None:
    """Streamlit limits each file but not their number. Past ``size`` bytes, files arrive empty."""
    with _file_manager("Streamlit takes any number of uploads at once.") as manager:
        manager.add_file = partial(_add_within, manager, type(manager).add_file, size)


def turned_away(file: "UploadedFile") -> bool:
    return file.type == _TURNED_AWAY


def release(received: Sequence["UploadedFile"]) -> None:
    """Streamlit would keep its own copy until the session ends, whatever the limit."""
    with _file_manager("Streamlit keeps its copy of an upload.") as manager:
        for file in received:
            manager.remove_file(visitor(), file.file_id)


def _add_within(manager: Any, add: Any, size: int, session_id: str, file: Any) -> None:
    with _ONE_AT_A_TIME:
        with _costing_only_memory("Streamlit takes any number of uploads at once."):
            for session in list(manager.file_storage):
                if session != session_id and not is_connected(session):
                    manager.remove_session_files(session)
            waiting = list(manager.file_storage.get(session_id, {}).values())
            if sum(len(each.data) for each in (*waiting, file)) > size:
                file = file._replace(data=b"", type=_TURNED_AWAY)
        add(manager, session_id, file)


@contextlib.contextmanager
def _file_manager(otherwise: str) -> Iterator[Any]:
    with _costing_only_memory(otherwise):
        yield getattr(get_script_run_ctx(), "uploaded_file_mgr", None)


@contextlib.contextmanager
def _costing_only_memory(warning: str) -> Iterator[None]:
    try:
        yield
    except Exception:
        logging.getLogger(__name__).warning(warning, exc_info=True)
