"""What the operator of a server decides, through environment variables. Visitors cannot."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from efficiency.errors import SettingsError

# A person on their own computer needs less protecting than a small shared server.
LOCAL_LIMITS = {
    "EFFICIENCY_MAX_BARS": "200000000",
    "EFFICIENCY_UPLOAD_MB": "2000",
    "EFFICIENCY_DOWNLOAD_MONTHS": "10000",
    "EFFICIENCY_STORE_MB": "1000000",
}
# What was given to ``efficiency app`` itself, which nothing overrides.
FROM_THE_COMMAND_LINE: dict[str, str] = {}


@dataclass(frozen=True)
class Hosting:
    data: Path | None
    uploads: bool
    downloads: bool
    max_bars: int
    upload_megabytes: int
    download_months: int
    store_megabytes: int
    cache_megabytes: int

    @classmethod
    def from_environment(cls, secrets: Mapping[str, object] | None = None) -> "Hosting":
        """``secrets`` are Streamlit's, which come before the environment."""
        sources = {**os.environ, **(secrets or {}), **FROM_THE_COMMAND_LINE}
        given = {name: str(value) for name, value in sources.items()}
        folder = given.get("EFFICIENCY_DATA")
        return cls(
            data=Path(folder).expanduser().absolute() if folder else None,
            uploads=_switch(given, "EFFICIENCY_UPLOADS"),
            downloads=_switch(given, "EFFICIENCY_DOWNLOADS"),
            max_bars=_number(given, "EFFICIENCY_MAX_BARS", 25_000_000),
            upload_megabytes=_number(given, "EFFICIENCY_UPLOAD_MB", 200),
            download_months=_number(given, "EFFICIENCY_DOWNLOAD_MONTHS", 36),
            store_megabytes=_number(given, "EFFICIENCY_STORE_MB", 500),
            cache_megabytes=_number(given, "EFFICIENCY_CACHE_MB", 220),
        )


def _switch(given: Mapping[str, str], name: str) -> bool:
    value = given.get(name, "on").strip().lower()
    if value not in ("on", "1", "true", "yes", "off", "0", "false", "no"):
        raise SettingsError(f"{name} must be on or off, not {value!r}.")
    return value in ("on", "1", "true", "yes")


def _number(given: Mapping[str, str], name: str, default: int) -> int:
    value = given.get(name, str(default)).strip()
    if not value.isdecimal() or int(value) < 1:
        raise SettingsError(f"{name} must be a whole number from 1 up, not {value!r}.")
    return int(value)
