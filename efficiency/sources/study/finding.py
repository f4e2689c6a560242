"""Where studies lie: those that ship, and those at a path."""

import os
import zipfile
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import IO

from efficiency.core.errors import StudyError
from efficiency.core.memory_cache import MEGABYTE
from efficiency.reader import plan_reading
from efficiency.reader.files import is_study_file, list_files, walk
from efficiency.sources.study.archive import MOST_MEGABYTES, SUFFIX, read_manifest, too_large
from efficiency.sources.study.manifest import Manifest
from efficiency.sources.study.study import Study, open_study

MOSCOW, NEW_YORK = "moscow-2018-2023", "new-york-2019-2020"
WORLD = "world-1980-2023"
# Each place's studies, with the few words that tell them apart. Links name them, so a name is never
# changed. The first is where the dashboard opens.
PLACES = {
    "Moscow": {
        MOSCOW: "Around 2022",
        "moscow-2015": "2015",
        "moscow-2014-2025": "2014–2025",
        "moscow-smaller-2020-2023": "Smaller stocks",
    },
    "United States": {
        NEW_YORK: "New York",
        "new-york-2013": "By the second",
        "us-stocks-1990-2022": "By day",
        "us-market-1926-2024": "Since 1926",
    },
    "Mumbai": {"mumbai-2021": "By the second"},
    "Crypto": {"crypto-2013-2019": "Seven coins"},
    "Euro": {"eurusd-2008-2024": "In dollars"},
    "World": {WORLD: "Indices"},
}
SHIPPED = {
    name: Path(__file__).parents[2] / "studies" / f"{name}{SUFFIX}"
    for own in PLACES.values()
    for name in own
}


def is_study(name: str, file: IO[bytes]) -> bool:
    """By its content, at any depth of a zip. One that is only named so is a damaged study."""
    if is_study_file(name):
        return True
    try:
        members = {PurePosixPath(each).name for each in zipfile.ZipFile(file).namelist()}
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False
    return {"manifest.json", "stocks.parquet", "windows.parquet"} <= members


def version_of(path: Path) -> Hashable:
    """Changes when the file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


@lru_cache(maxsize=2**15)
def _is_study_at(path: Path, version: Hashable) -> bool:
    try:
        with path.open("rb") as file:
            return is_study(path.name, file)
    except OSError:
        return False


def studies_at(path: Path) -> dict[str, Path]:
    """The file itself or all in a folder, each named by its place there without the suffix.

    Those with another suffix, such as backups, keep it and come last.
    """
    if os.path.isdir(path):  # noqa: PTH112 (these two never raise)
        files = dict(walk(path, []))
    else:
        # A pipe can be read only once.
        files = {path.name: path} if is_study_file(path.name) or os.path.isfile(path) else {}  # noqa: PTH113
    found = {name[: -len(SUFFIX)]: file for name, file in files.items() if is_study_file(name)}
    for name, file in files.items():
        if not is_study_file(name) and _is_study_at(file, version_of(file)):
            found.setdefault(name, file)
    return found


def has_only_studies(path: Path) -> bool:
    """Whether it is a study, or a folder with some and with no file that might hold prices."""
    studies = set(map(os.path.abspath, studies_at(path).values()))
    if not (studies and path.is_dir()):
        return bool(studies)
    return all(str(file) in studies for _, file in list_files(path)[0])


def holds_prices(folder: Path) -> bool:
    """It reads the files only up to the first stock."""
    return any(batch.load().prices for batch in plan_reading(folder).batches)


@contextmanager
def naming(name: str) -> Iterator[None]:
    try:
        yield
    except StudyError as error:
        raise StudyError(f"{name}: {error}") from None
    except OSError as error:
        raise StudyError(f"{name}: {error.strerror or error}.") from None


def load_study(path: Path, megabytes: int = MOST_MEGABYTES) -> Study:
    with naming(path.name):
        if path.stat().st_size > megabytes * MEGABYTE:
            raise too_large(megabytes)
        return open_study(path.read_bytes(), megabytes)


def load_manifest(path: Path) -> Manifest:
    with naming(path.name), path.open("rb") as file:
        return read_manifest(file)
