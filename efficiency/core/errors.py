"""Every error that a user can cause. Each message names the cause and can be shown as it is."""

from collections.abc import Iterable
from dataclasses import dataclass


class EfficiencyError(Exception):
    """The base of all errors below."""


class SettingsError(EfficiencyError, ValueError):
    """A setting has a value that cannot be used."""


class NotEnoughDataError(EfficiencyError):
    """The prices are too few or too flat for the result asked for."""


class PriceDataError(EfficiencyError, ValueError):
    """A file or table cannot be read as prices."""


class AmbiguousDataError(PriceDataError):
    """The data can be read in two ways, and only the user can say which is right."""


class LimitError(EfficiencyError):
    """The input or the job is past a stated limit."""


class DownloadError(EfficiencyError):
    """A provider did not deliver."""


class UnknownTickerError(DownloadError):
    """The provider has no such ticker."""


class NoDataInRangeError(DownloadError):
    """The provider knows the ticker, but has no minutes in those months."""


class NetworkError(DownloadError):
    """The provider cannot be reached."""


class StoreError(EfficiencyError):
    """The local store cannot be read or written."""


class StudyError(EfficiencyError):
    """A saved study cannot be read or written."""


class NotInStudyError(SettingsError):
    """A saved study lacks what was asked of it."""


class ClusterError(EfficiencyError):
    """The Dask cluster cannot do the work."""


@dataclass(frozen=True)
class Problem:
    """One file or stock that failed while the others went on."""

    subject: str
    message: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}"


def nothing_usable(problems: Iterable[Problem | PriceDataError]) -> PriceDataError:
    return PriceDataError("\n".join(map(str, problems)) or "No prices were given.")
