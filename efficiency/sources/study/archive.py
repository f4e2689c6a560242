"""The zip that is a study's file."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import pyarrow as pa

from efficiency.analysis.columns import frame
from efficiency.core.atomic_files import require_writable
from efficiency.core.errors import SettingsError, StudyError
from efficiency.core.memory_cache import MEGABYTE
from efficiency.sources.study import format, upgrades
from efficiency.sources.study.manifest import Manifest, from_json, to_json

SUFFIX = ".study"
# In memory, where no host has set less. A study of the paper's size takes about 60.
MOST_MEGABYTES = 1000
_MANIFEST = "manifest.json"
_MOST_MANIFEST_BYTES = MEGABYTE
# What zipfile, zlib, json and Arrow raise on damaged bytes, and our checks on wrong values.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, pa.ArrowException),
    *(ValueError, LookupError, TypeError, ArithmeticError, AttributeError),
)


@contextmanager
def refusing_damage(part: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        # Another library's words may quote the file at any length.
        ours = type(error) in (ValueError, SettingsError)
        cause = str(error)[:200].rstrip(".") if ours else "it cannot be read"
        raise StudyError(
            f"The study is damaged in {part}: {cause}. Get a new copy, or publish it again."
        ) from None


def pack(manifest: Manifest, tables: Mapping[str, bytes]) -> bytes:
    """It carries no date, so the same results give the same file."""
    members = {_MANIFEST: to_json(manifest)} | {f"{name}.parquet": tables[name] for name in tables}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, 9)
    return file.getvalue()


def read_manifest(file: IO[bytes]) -> Manifest:
    with _opened(file) as archive:
        return _manifest(archive, _folder(archive))


def unpack(content: bytes, megabytes: int) -> tuple[Manifest, dict[str, pa.Table]]:
    """The tables come in today's format, whichever the file has."""
    limit = megabytes * MEGABYTE
    room, tables = limit - len(content), {}
    with _opened(io.BytesIO(content)) as archive:
        manifest = _manifest(archive, folder := _folder(archive))
        for name in upgrades.TABLES.get(manifest.version, format.TABLES):
            member = f"{name}.parquet"
            if name in format.OPTIONAL and folder + member not in archive.namelist():
                continue
            with refusing_damage(member):
                parquet = _member(archive, folder + member, room)
                if (
                    parquet is None
                    or (size := max(len(parquet), format.bytes_to_hold(parquet))) > room
                ):
                    raise too_large(megabytes)
                tables[name], text_bytes = format.read_parquet(parquet)
                if text_bytes > limit:
                    raise too_large(megabytes)
                room -= size
    if manifest.version < format.VERSION:
        with refusing_damage("its tables"):
            tables = upgrades.upgrade(tables, manifest)
    for name, columns in format.TABLES.items():
        if name not in tables:
            tables[name] = format.to_arrow(frame([], columns), columns)
        # Until the shipped studies are made again.
        for lacking in sorted(columns.keys() - set(tables[name].column_names)):
            one = {lacking: columns[lacking]}
            blank = format.to_arrow(frame([{}] * len(tables[name]), one), one)
            tables[name] = tables[name].append_column(lacking, blank[lacking])
        with refusing_damage(f"{name}.parquet"):
            format.check_columns(tables[name], columns)
        if manifest.version == format.VERSION:
            tables[name] = tables[name].select([*columns])
    return manifest, tables


def too_large(megabytes: int) -> StudyError:
    return StudyError(
        f"The study is too large: unpacked, it may take {megabytes:,} MB here. Publish fewer "
        "stocks or months, or longer windows."
    )


def _opened(file: IO[bytes]) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file)
    except _DAMAGE:
        raise StudyError(
            "It is not a saved study, or only a part of one. Was it copied whole?"
        ) from None


def _folder(archive: zipfile.ZipFile) -> str:
    """Someone who unpacks a study and zips it again puts all of it into a folder."""
    found = [name for name in archive.namelist() if name.rpartition("/")[2] == _MANIFEST]
    if not found:
        raise StudyError(f"It is not a saved study: it has no {_MANIFEST}.")
    if len(found) > 1:
        raise StudyError(
            f"It has {len(found)} files called {_MANIFEST}. Zip each study on its own."
        )
    return found[0].removesuffix(_MANIFEST)


def _manifest(archive: zipfile.ZipFile, folder: str) -> Manifest:
    with refusing_damage(_MANIFEST):
        if (content := _member(archive, folder + _MANIFEST, _MOST_MANIFEST_BYTES)) is None:
            raise ValueError("it is too large")
        return from_json(content)


def _member(archive: zipfile.ZipFile, name: str, room: int) -> bytes | None:
    """None when it does not fit."""
    if name not in archive.namelist():
        raise ValueError("it is missing")
    entry = archive.getinfo(name)
    # Other methods unpack a whole block at once, whatever size the zip has stated.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is not packed with deflate")
    if entry.file_size > room:
        return None
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)


def check_destination(path: Path) -> None:
    # A slip of the hand must not put a study in the place of a price file.
    if path.suffix.lower() != SUFFIX:
        raise SettingsError(f"A study's name must end in {SUFFIX}, which {path} does not.")
    require_writable(path)
