"""One result kept between starts. Damage, or a full or read-only disk, costs only time."""

import contextlib
import hashlib
import os
import pickle
import platform
import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

from platformdirs import user_cache_path

_Value = TypeVar("_Value")
_DIGEST_BYTES = 32


def kept_on_disk(name: str, compute: Callable[[], _Value]) -> _Value:
    """``compute`` must depend on this package's code alone. A name has one file, ever."""
    folder = Path(os.environ.get("EFFICIENCY_CACHE_DIR") or user_cache_path("market-efficiency"))
    path, code = folder / f"{name}.cache", _code_digest()
    with contextlib.suppress(OSError):
        content = path.read_bytes()
        if content[:_DIGEST_BYTES] == hashlib.sha256(code + content[_DIGEST_BYTES:]).digest():
            return pickle.loads(content[_DIGEST_BYTES:])
    value = compute()
    content = pickle.dumps(value)
    with contextlib.suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            written = Path(scratch, name)
            written.write_bytes(hashlib.sha256(code + content).digest() + content)
            written.replace(path)
    return value


def _code_digest() -> bytes:
    """Changes with anything that could change a number."""
    libraries = [version(name) for name in ("numba", "numpy", "scipy")]
    digest = hashlib.sha256(repr((sys.version, platform.machine(), libraries)).encode())
    package = Path(__file__).parents[1]
    for path in sorted([*package.rglob("*.py"), *package.rglob("*.json")]):
        digest.update(path.read_bytes())
    return digest.digest()
