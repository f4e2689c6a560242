"""What a user can correct about the way a file is read."""

from collections.abc import Callable
from dataclasses import InitVar, dataclass, fields, replace
from enum import StrEnum
from zoneinfo import ZoneInfo

from efficiency.core.errors import SettingsError
from efficiency.core.settings import LONGEST_BAR_MINUTES, SECONDS, Bar
from efficiency.prices.hours import TradingHours, parse_hours


class Stamp(StrEnum):
    """The moment of a bar that its stamp names."""

    START = "start"
    END = "end"


class DateOrder(StrEnum):
    """The order of year, month and day in a date."""

    YMD = "ymd"
    DMY = "dmy"
    MDY = "mdy"


class ZeroVolume(StrEnum):
    """What becomes of rows whose volume is zero."""

    DROP = "drop"
    KEEP = "keep"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Corrections to how files are read. A field left at None is worked out from the file.

    hours: the market's trading hours: "moex", "us", "24h", an exchange's code such as "XSHG", or
        such as "09:00-17:30".
    zone: the IANA zone of stamps that carry no offset.
    market_zone: the IANA zone of the market's clock, for hours that have none of their own.
    stamp: "start" or "end" of the bar.
    date_order: "ymd", "dmy" or "mdy".
    decimal: "." or ",".
    encoding, separator: of a text file. A space stands for any run of spaces.
    sheet: of a workbook.
    date_column, time_column, price_column, volume_column, ticker_column: a column's name, or its
        number from 1. A column with both date and time is the time column.
    interval: the length of the file's bars, such as "5s", "10min" or "1w", or a number of minutes.
        Finer rows give the last price of each such bar.
    bar_minutes: another name for ``interval``.
    ticker: the name for a file of one stock.
    zero_volume: "drop" such rows as filler, or "keep" them.
    """

    hours: TradingHours | None = None
    zone: str | None = None
    market_zone: str | None = None
    stamp: Stamp | None = None
    date_order: DateOrder | None = None
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    date_column: str | None = None
    time_column: str | None = None
    price_column: str | None = None
    volume_column: str | None = None
    ticker_column: str | None = None
    interval: Bar | None = None
    ticker: str | None = None
    zero_volume: ZeroVolume | None = None
    bar_minutes: InitVar[int | None] = None

    def __post_init__(self, bar_minutes: int | None) -> None:
        if (length := self.interval if bar_minutes is None else bar_minutes) is not None:
            object.__setattr__(self, "interval", _interval(length))
        if isinstance(self.hours, str):
            object.__setattr__(self, "hours", parse_hours(self.hours))
        if not isinstance(self.hours, TradingHours | None):
            raise SettingsError(f"hours must be text such as 'moex', not {self.hours!r}.")
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                if value not in tuple(choices):
                    raise SettingsError(f"{name} is one of {', '.join(choices)}, not {value!r}.")
                object.__setattr__(self, name, choices(value))
        for name in _TEXTS:
            value = getattr(self, name)
            if value is not None and not (isinstance(value, str) and value.strip()):
                raise SettingsError(f"{name} must be text that is not empty, not {value!r}.")
        for zone in (self.zone, self.market_zone):
            _check_known(zone, ZoneInfo, "time zone", "UTC, Europe/Moscow or America/New_York")
        _check_known(self.encoding, "".encode, "text encoding", "utf-8 or cp1251")
        if self.decimal not in (None, ".", ","):
            raise SettingsError(f"The decimal mark is '.' or ',', not {self.decimal!r}.")
        if self.separator is not None and self.separator not in tuple(",;\t |~^"):
            raise SettingsError(
                f"The separator is a tab, a space or one of , ; | ~ ^, not {self.separator!r}."
            )

    def overridden_by(self, other: "ReadOptions | None") -> "ReadOptions":
        """These options, with every field that ``other`` sets."""
        given = vars(other) if other else {}
        return replace(self, **{name: value for name, value in given.items() if value is not None})


_CHOICES: dict[str, type[StrEnum]] = {
    "stamp": Stamp,
    "date_order": DateOrder,
    "zero_volume": ZeroVolume,
}
_TEXTS = [
    field.name
    for field in fields(ReadOptions)
    if field.name.endswith(("column", "zone")) or field.name in ("ticker", "sheet", "encoding")
]


def _interval(given: object) -> Bar:
    if isinstance(given, Bar):
        bar = given
    else:
        text = str(given).strip()
        bar = Bar.parse(f"{text}min" if text.isdecimal() else text)
    fits = 60 % bar.seconds == 0 if bar.cadence is SECONDS else bar.minutes <= LONGEST_BAR_MINUTES
    if bar.cadence.intraday and not fits:
        raise SettingsError(
            f"A file's bars last an even part of a minute, 1 to {LONGEST_BAR_MINUTES} whole "
            f"minutes, or 1d, 1w or 1mo, not {bar}."
        )
    return bar


def _check_known(name: str | None, look_up: Callable[[str], object], kind: str, some: str) -> None:
    try:
        if name is not None:
            look_up(name)
    except (LookupError, ValueError, OSError):
        raise SettingsError(f"{name!r} is no {kind}. Give a name such as {some}.") from None
