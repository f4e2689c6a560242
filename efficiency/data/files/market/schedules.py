"""What the days of the known markets look like, in minutes after midnight."""

from dataclasses import dataclass
from datetime import date, timedelta

from efficiency.data.hours import MOEX, US, TradingHours

Span = tuple[int, int]


def _spans(text: str) -> tuple[Span, ...]:
    def minutes(clock: str) -> int:
        return int(clock[:2]) * 60 + int(clock[3:])

    return tuple((minutes(span[:5]), minutes(span[6:])) for span in text.split())


@dataclass(frozen=True)
class Schedule:
    """opens, closes: the spans within which a day's trading has begun and ended in some year.

    side_sessions: auctions and extended hours, each of which a file may have or lack.
    recent_sessions: those that exist only since RECENT. Allowing for them earlier would make a
        closing auction stamped 18:50 look like the start of a bar.
    foreign_zones: clocks on which vendors write this market's stamps without saying so.
    """

    hours: TradingHours
    title: str
    opens: tuple[Span, ...]
    closes: tuple[Span, ...]
    side_sessions: tuple[Span, ...]
    foreign_zones: tuple[str, ...]
    recent_sessions: tuple[Span, ...] = ()


SCHEDULES = (
    Schedule(
        MOEX,
        "Moscow",
        opens=_spans("09:50-10:00 06:50-07:00"),
        closes=_spans("18:40-19:00 23:50-23:51"),
        side_sessions=_spans(
            "09:59-10:00 18:45-18:50 18:40-18:45 19:05-23:50 19:00-19:05 07:00-09:50 "
            "06:59-07:00 09:50-09:59"
        ),
        foreign_zones=("UTC",),
        recent_sessions=_spans("18:50-19:00"),
    ),
    Schedule(
        US,
        "US",
        opens=_spans("09:30-09:30 04:00-04:00"),
        closes=_spans("16:00-16:01 20:00-20:01"),
        side_sessions=_spans("16:00-16:01 04:00-09:30 16:01-20:00"),
        foreign_zones=(
            *("UTC", "Europe/Warsaw", "Europe/Moscow", "Europe/Athens", "America/Chicago"),
            "Etc/GMT+5",  # New York's winter time all year
        ),
    ),
)

RECENT = date(2025, 1, 1)
US_EARLY_CLOSE = 13 * 60
_FRIDAY = 4


def schedule_of(hours: TradingHours) -> Schedule | None:
    return next((schedule for schedule in SCHEDULES if schedule.hours == hours), None)


def us_half_days(year: int) -> list[date]:
    """The days on which New York closes at 13:00, by the rule that has held since 2004."""
    first = date(year, 11, 1)
    thanksgiving = first + timedelta((3 - first.weekday()) % 7 + 21)
    # When the holiday is a Saturday, the Friday before is closed altogether.
    eves = [day for day in (date(year, 7, 3), date(year, 12, 24)) if day.weekday() < _FRIDAY]
    return sorted([*eves, thanksgiving + timedelta(1)])
