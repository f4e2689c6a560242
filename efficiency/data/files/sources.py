"""The files that a user names."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes = field(repr=False)


def list_files(sources):  # type: ignore[no-untyped-def]
    for s in [sources] if isinstance(sources, str | Path | Upload) else sources:
        yield from sorted(Path(s).rglob("*.csv*")) if Path(s).is_dir() else [Path(s)]
