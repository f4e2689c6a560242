"""The saved studies on this server: those that ship, and the operator's."""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from weakref import WeakValueDictionary

from efficiency.core.errors import StudyError
from efficiency.core.memory_cache import MEGABYTE, Cache
from efficiency.sources.study.finding import (
    SHIPPED,
    load_manifest,
    load_study,
    studies_at,
    version_of,
)
from efficiency.sources.study.manifest import Manifest
from efficiency.sources.study.study import Study
from efficiency.ui.host.server import CLEAR_BEFORE_A_TURN, ENGINE, HOSTING

_OPEN = Cache(HOSTING.study_megabytes * MEGABYTE)
CLEAR_BEFORE_A_TURN.append(_OPEN.clear)
# A visitor's view keeps its study after the cache has let go. The next one must get the same copy.
_IN_USE: WeakValueDictionary[Hashable, Study] = WeakValueDictionary()


def of_host() -> dict[str, Path]:
    return studies_at(HOSTING.data) if HOSTING.data else {}


def on_server() -> dict[str, Path]:
    """The operator's come first, and win a name that ships too."""
    own = of_host()
    return own | {name: path for name, path in SHIPPED.items() if name not in own}


def title(path: Path) -> str | None:
    """None if even that cannot be read. Opening it says what is wrong."""
    manifest = _manifest(path, version_of(path))
    return manifest.about.title if manifest else None


def by_ticker(first: str | None = None) -> dict[str, str]:
    """For each ticker, the first of the server's studies that has it."""
    paths = on_server()
    names = sorted(paths, key=lambda name: name != first)
    return {ticker: name for name in reversed(names) for ticker in _tickers(paths[name])}


def moscow_tickers() -> set[str]:
    paths = (path for name, path in SHIPPED.items() if name.startswith("moscow"))
    return {ticker for path in paths for ticker in _tickers(path)}


def _tickers(path: Path) -> list[str]:
    manifest = _manifest(path, version_of(path))
    return [t for t in manifest.digests if t not in manifest.scope.aside] if manifest else []


def opens(path: Path) -> bool:
    try:
        opened(path)
    except StudyError:
        return False
    return True


def opened(path: Path) -> Study:
    key = path, version_of(path)

    def load() -> Study:
        study = _IN_USE.get(key) or remembering(load_study(path, HOSTING.study_megabytes))
        _IN_USE[key] = study
        return study

    return _OPEN.get(key, load)


def remembering(study: Study) -> Study:
    return replace(study, remember=ENGINE.remember)


@lru_cache(maxsize=1024)
def _manifest(path: Path, version: Hashable) -> Manifest | None:
    try:
        return load_manifest(path)
    except StudyError:
        return None


def prepare_first_view() -> None:
    """Open the first study while the browser is starting."""
    if HOSTING.data is None:
        study = opened(next(iter(SHIPPED.values())))
        study.at(study.scope.settings).analyze([*study.catalog.stocks])
