"""Files that are written whole or not at all."""

import contextlib
import errno
import os
import stat
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from efficiency.errors import EfficiencyError, SettingsError

_ANY_WRITE_BIT = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


class WriteError(EfficiencyError, OSError):
    """A file could not be written."""

    def __str__(self) -> str:
        return f"{self.filename} cannot be written: {self.strerror}."


def require_writable(path: Path) -> None:
    """Raise a ``SettingsError`` now if ``write_whole`` would refuse the path after the work."""
    try:
        with _naming(path):
            old = _existing(path)
            # Opening a pipe just to try it would tell its reader that the content has ended.
            if not (old and _is_stream(old)):
                with _draft(path.resolve()):
                    pass
    except WriteError as error:
        raise SettingsError(str(error)) from error


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file only once its new content is complete, or raise a ``WriteError``.

    The file keeps its permissions, and a link to it stays a link. A pipe, a device or this
    process's own output cannot be replaced, and is written to as it is.
    """
    with _naming(path):
        old = _existing(path)
        if old and _is_stream(old):
            descriptor = _own_output(old)
            with open(descriptor or path, "wb", closefd=not descriptor) as stream:
                stream.write(content)
            return
        target = path.resolve()
        with _draft(target) as (draft, file):
            if old:
                _copy_access(old, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            file.close()
            draft.replace(target)


def _existing(path: Path) -> os.stat_result | None:
    """The status of what is at the path, which must be something that may be overwritten."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(status.st_mode):
        raise OSError(errno.EISDIR, "it is a folder")
    if not _is_stream(status):
        # A rename ignores the file's permissions, and so does any attempt by the superuser.
        if not status.st_mode & _ANY_WRITE_BIT:
            raise OSError(errno.EACCES, "it is read-only")
        os.close(os.open(path, os.O_WRONLY))
    return status


def _is_stream(status: os.stat_result) -> bool:
    return not stat.S_ISREG(status.st_mode) or _own_output(status) is not None


def _own_output(status: os.stat_result) -> int | None:
    """The descriptor of standard output or error, if it leads to that file."""
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            if status.st_ino and os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None


@contextlib.contextmanager
def _draft(target: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new hidden file beside the target, removed at the end unless it has been renamed."""
    if not target.parent.exists():
        raise OSError(errno.ENOENT, f"the folder {target.parent} does not exist")
    draft = target.with_name(f".{target.stem[:32]}.{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            yield draft, file
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _copy_access(old: os.stat_result, draft: Path) -> None:
    """As far as this user may, and the disk has owners and permissions."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, group)
    with contextlib.suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WriteError(error.errno, error.strerror or str(error), str(path)) from error
