"""What the operator of a server decides, through environment variables. Visitors cannot."""

import os
from dataclasses import dataclass
from pathlib import Path

from efficiency.errors import SettingsError

# A person on their own computer needs less protecting than a small shared server.
LOCAL_LIMITS = {
    "EFFICIENCY_MAX_BARS": "200000000",
    "EFFICIENCY_UPLOAD_MB": "2000",
    "EFFICIENCY_DOWNLOAD_MONTHS": "10000",
}


@dataclass(frozen=True)
class Hosting:
    data: Path | None
    uploads: bool
    downloads: bool
    max_bars: int
    upload_megabytes: int
    download_months: int
    cache_megabytes: int

    @classmethod
    def from_environment(cls) -> "Hosting":
        folder = os.environ.get("EFFICIENCY_DATA")
        return cls(
            data=Path(folder).expanduser().absolute() if folder else None,
            uploads=_switch("EFFICIENCY_UPLOADS"),
            downloads=_switch("EFFICIENCY_DOWNLOADS"),
            max_bars=_number("EFFICIENCY_MAX_BARS", 25_000_000),
            upload_megabytes=_number("EFFICIENCY_UPLOAD_MB", 200),
            download_months=_number("EFFICIENCY_DOWNLOAD_MONTHS", 36),
            cache_megabytes=_number("EFFICIENCY_CACHE_MB", 220),
        )


def _switch(name: str) -> bool:
    value = os.environ.get(name, "on").strip().lower()
    if value not in ("on", "1", "true", "yes", "off", "0", "false", "no"):
        raise SettingsError(f"{name} must be on or off, not {value!r}.")
    return value in ("on", "1", "true", "yes")


def _number(name: str, default: int) -> int:
    value = os.environ.get(name, str(default)).strip()
    if not value.isdecimal() or int(value) < 1:
        raise SettingsError(f"{name} must be a whole number from 1 up, not {value!r}.")
    return int(value)
