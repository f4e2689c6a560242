"""Where studies lie: those that ship, and those at a path."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from efficiency.data.files.unpack.sources import is_study_file, list_files, walk
from efficiency.errors import StudyError
from efficiency.runtime.memory_cache import MEGABYTE
from efficiency.serving.study.archive import MOST_MEGABYTES, SUFFIX, read_manifest, too_large
from efficiency.serving.study.manifest import Manifest
from efficiency.serving.study.study import Study, open_study

MOSCOW, NEW_YORK = "moscow-2018-2023", "new-york-2019-2020"
# Links name them, so a name is never changed. The first is where the dashboard opens.
SHIPPED = {
    name: Path(__file__).parents[2] / "studies" / f"{name}{SUFFIX}"
    for name in (MOSCOW, "moscow-2015", "moscow-2014-2025", NEW_YORK)
}


def studies_at(path: Path) -> dict[str, Path]:
    """The file itself or all in a folder, each named by its place there without the suffix."""
    if os.path.isdir(path):  # noqa: PTH112 (this never raises)
        found = {each.name: Path(each.path) for each in walk(path, [])}
    else:
        found = {path.name: path}
    return {name[: -len(SUFFIX)]: file for name, file in found.items() if is_study_file(name)}


def has_only_studies(path: Path) -> bool:
    return bool(studies_at(path)) and not (path.is_dir() and list_files(path)[0])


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
