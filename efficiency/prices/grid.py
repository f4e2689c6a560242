"""Trading days by bars of the trading hours, as one series with its gaps in place."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from efficiency.core.arrays import Bools, Floats, Ints, Times, frozen
from efficiency.core.errors import NotEnoughDataError, SettingsError
from efficiency.core.period import check_step
from efficiency.core.settings import ONE_DAY, SECONDS_PER_DAY, Bar, Cadence, Period
from efficiency.prices.hours import TradingHours
from efficiency.prices.periods import (
    bar_starts,
    period_labels,
    period_starts,
    period_stops,
    require_room,
    rolled_starts,
)
from efficiency.prices.slots import place_bars
from efficiency.prices.table import Prices

MOST_ROLLED = 5000
_CLOSURE_SECONDS = 2 * 3600
_LONGEST_HOLIDAY = 10
_WORKDAYS = np.arange(7) < 5
# The paper's bounds are in a table up to a leap year of minutes, and take minutes to draw beyond.
_MOST_BARS_BEYOND_A_YEAR = 366 * 24 * 60


@dataclass(frozen=True, eq=False)
class Grid:
    """A stock's prices at one step per bar, with NaN for a bar without a trade.

    The night is no step, and neither is lunch or a pause of over two hours. Day ``i`` has the steps
    ``day_edges[i]:day_edges[i + 1]``. ``slot`` counts bars from the opening, and ``slot_starts``
    has the second after midnight at which each starts.
    ``weekend_rows`` lay within the hours of a day off, and were left out. Weeks and months keep
    the daily closes that they were made from as ``by_day``.
    """

    price: Floats
    slot: NDArray[np.signedinteger]
    slot_starts: Ints
    days: Times
    day_edges: Ints
    hours: TradingHours
    bar: Bar
    rows_in_hours: int
    weekend_rows: int
    adjusted: bool = False
    by_day: "Grid | None" = None

    @property
    def cadence(self) -> Cadence:
        return self.bar.cadence

    @property
    def slots_per_day(self) -> int:
        return self.slot_starts.size

    @property
    def times(self) -> Times:
        """The start of each step's bar on the market's wall clock."""
        seconds = np.repeat(self.days.view(np.int64) * SECONDS_PER_DAY, np.diff(self.day_edges))
        seconds += self.slot_starts[self.slot]
        return seconds.view("datetime64[s]")

    @property
    def instants(self) -> Ints | None:
        """The start of each step's bar in seconds of UTC; None when the clock is unknown.

        A day, a week or a month is the same one in every zone.
        """
        if not self.cadence.intraday:
            return bar_starts(self.days, self.bar).view(np.int64) * SECONDS_PER_DAY
        seconds = self.times.view(np.int64)
        ends = seconds[np.r_[self.day_edges[:-1], self.day_edges[1:] - 1]] // 60
        if (in_utc := self.hours.in_utc(ends)) is None:
            return None
        opening, closing = np.split(60 * (in_utc - ends), 2)
        if (opening != closing).any():  # The clocks changed during a day's trading.
            return 60 * np.asarray(self.hours.in_utc(seconds // 60)) + seconds % 60
        return seconds + np.repeat(opening, np.diff(self.day_edges))

    def spans(self, period: Period) -> dict[str, slice]:
        """Map the label of each period that has a trading day to its steps.

        Days are cut no finer than into years, and weeks into decades, for ticks and twins too.
        """
        period = self.cadence.window(period)
        require_room(period, self.bar, self._bars_a_day(period))
        starts = period_starts(self.days, period)
        first_days = np.flatnonzero(np.r_[True, starts[1:] != starts[:-1]])
        edges = [*self.day_edges[first_days].tolist(), len(self.price)]
        if period.mean_months > 12 and (most := max(np.diff(edges))) > _MOST_BARS_BEYOND_A_YEAR:
            raise SettingsError(
                f"A window of {period.duration} holds {most:,} bars of {self.bar}, and one of over "
                f"a year may hold {_MOST_BARS_BEYOND_A_YEAR:,}. Give longer bars or a shorter one."
            )
        labels = period_labels(starts[first_days], period)
        return dict(zip(labels, map(slice, edges, edges[1:]), strict=True))

    @property
    def _weekdays(self) -> list[bool]:
        """Which days of the week, from Monday, the market is open on."""
        return (
            (np.bincount((self.days.view(np.int64) + 3) % 7, minlength=7) > 0) | _WORKDAYS
        ).tolist()

    def _bars_a_day(self, period: Period) -> float:
        """The most that a calendar day of such a period has, on average."""
        if self.bar.seconds > SECONDS_PER_DAY:
            return SECONDS_PER_DAY / self.bar.seconds
        return self.slots_per_day * (1 if period.mean_days < 7 else sum(self._weekdays) / 7)

    def rolled(self, window: Period, step: Period) -> Times:
        """Find the first day of each full window that starts with a step, and has new prices."""
        check_step(step, window)
        # Holidays at either end leave a window full, and so does the time within one close.
        spare = min(int(window.mean_days) // 20, _LONGEST_HOLIDAY)
        spare += max(self.bar.seconds // SECONDS_PER_DAY - 1, 0)
        ends = self.days[[0, -1]]
        before, after = np.busday_offset(ends, [-1, 1], weekmask=self._weekdays)
        first, stop = before + np.timedelta64(1 - spare, "D"), after + np.timedelta64(spare, "D")
        starts = rolled_starts(first, stop, window, step)
        days = np.searchsorted(self.days, [starts, period_stops(starts, window)])
        starts = starts[(days[0] < days[1]) & np.diff(days, append=-1).any(axis=0)]
        if starts.size > MOST_ROLLED:
            raise SettingsError(
                f"A step of {step.duration} gives {starts.size:,} windows, and a ticker may have "
                f"{MOST_ROLLED:,}. Give a longer step."
            )
        return starts

    def windows(self, period: Period) -> list[tuple[str, tuple[str, str], slice]]:
        """List each window's label, its first and last month, and its steps."""
        found = []
        for label, steps in self.spans(period).items():
            days = np.searchsorted(self.day_edges, [steps.start, steps.stop - 1], "right") - 1
            first, last = self.days[days].astype("datetime64[M]").astype(str).tolist()
            found.append((label, (first, last), steps))
        return found

    def between(self, first_month: str | None, last_month: str | None) -> slice:
        """Find the steps of a range of months (YYYY-MM), ends included. None leaves one open."""
        months = self.days.astype("datetime64[M]")
        start = np.searchsorted(months, np.datetime64(first_month)) if first_month else 0
        stop = np.searchsorted(months, np.datetime64(last_month), "right") if last_month else -1
        return slice(int(self.day_edges[start]), int(self.day_edges[stop]))


def _steps_to(cell: Ints, bar: Bar) -> Ints:
    """Count the steps to each trade from the one before. A closure takes a single step."""
    steps = np.diff(cell, prepend=cell[0] - 1)
    steps[steps > _CLOSURE_SECONDS // bar.seconds + 1] = 1
    return steps


def count_steps(prices: Prices) -> int:
    """Count the steps of the finest grid, with weekends. A thin stock has far fewer rows."""
    places = place_bars(prices)
    day, slot = places.day[places.slot >= 0], places.slot[places.slot >= 0]
    if not day.size:
        return 0
    cell = np.cumsum(np.r_[False, day[1:] != day[:-1]]) * places.starts.size + slot
    return int(_steps_to(cell, prices.bar).sum())


def can_make(longer: Bar, shorter: Bar) -> bool:
    """Whether every ``longer`` bar ends where a ``shorter`` one does. No month ends with a week."""
    if longer.cadence.intraday:
        return longer.seconds % shorter.seconds == 0
    return shorter == longer or shorter.seconds <= SECONDS_PER_DAY


def build_grid(prices: Prices, bar: Bar | None = None, weekends: bool = False) -> Grid:
    """Lay prices on the grid. A longer bar takes the last price of the shorter ones in it."""
    prices = prices.source_of(bar)
    bar, hours = bar or prices.bar, prices.hours
    if not can_make(bar, prices.bar):
        own = "daily prices" if prices.daily else f"bars of {prices.bar}"
        raise SettingsError(f"Bars of {bar} cannot be made from its {own}.")
    if bar != prices.bar and not bar.cadence.intraday:
        return _closes_only(build_grid(prices, None, weekends), bar)
    places = place_bars(prices, bar.seconds // prices.bar.seconds)
    if bar != prices.bar and places.starts.size < 2:
        raise SettingsError(
            f"The trading hours {hours} hold a single bar of {bar}, and so no move within a day. "
            "Choose shorter bars, or 1d."
        )
    inside = places.slot >= 0
    if not inside.any():
        raise NotEnoughDataError(f"No price lies within the trading hours {hours}.")
    day, slot, close = places.day[inside], places.slot[inside], prices.close[inside]
    rows, starts = day.size, places.starts
    # Each array goes when it has served, since this is where a stock takes the most memory.
    del places
    if not weekends and (off := on_days_off(day, hours)).any():
        if off.all():
            raise NotEnoughDataError("All prices are of weekends, which count only on request.")
        day, slot, close = day[~off], slot[~off], close[~off]

    slots = starts.size
    opens_day = np.r_[True, day[1:] != day[:-1]]
    cell = (np.cumsum(opens_day) - 1) * slots + slot
    days, rows_in_hours = day[opens_day].astype("datetime64[D]"), day.size
    del day, slot
    closes_bar = np.r_[cell[1:] != cell[:-1], True]
    cell, close = cell[closes_bar], close[closes_bar]

    steps = _steps_to(cell, bar)
    position = np.cumsum(steps) - 1
    price = np.full(position[-1] + 1, np.nan)
    price[position] = close
    # Each trade is preceded by its own run of missing bars, so their cells count back from it.
    cell -= position
    del position, close
    cells = np.repeat(cell, steps)
    del cell, steps
    cells += np.arange(price.size)
    return Grid(
        price=frozen(price),
        slot=frozen((cells % slots).astype(np.int16 if slots < 2**15 else np.int32)),
        slot_starts=frozen(starts),
        days=frozen(days),
        day_edges=frozen(np.searchsorted(cells, np.arange(days.size + 1) * slots)),
        hours=hours,
        bar=bar,
        rows_in_hours=rows_in_hours,
        weekend_rows=rows - rows_in_hours,
        adjusted=prices.adjusted or prices.plain_close is not None,
    )


def daily_closes(grid: Grid, steps: slice) -> tuple[Times, Floats]:
    """Take the last price of each trading day within those steps."""
    traded = steps.start + np.flatnonzero(~np.isnan(grid.price[steps]))
    day = np.searchsorted(grid.day_edges, traded, "right") - 1
    closing = np.diff(day, append=grid.days.size) > 0
    return grid.days[day[closing]], grid.price[traded[closing]]


def _closes_only(grid: Grid, bar: Bar) -> Grid:
    """Keep the last price of each day, week or month, at its own date."""
    days, closes = daily_closes(grid, slice(0, None))
    starts = bar_starts(days, bar)
    is_last = np.r_[starts[1:] != starts[:-1], True]
    days, closes = days[is_last], closes[is_last]
    return replace(
        grid,
        price=frozen(closes),
        slot=frozen(np.zeros(days.size, np.int16)),
        slot_starts=frozen(np.zeros(1, np.int64)),
        days=frozen(days),
        day_edges=frozen(np.arange(days.size + 1)),
        bar=bar,
        by_day=None if bar == ONE_DAY else _closes_only(grid, ONE_DAY),
    )


def on_days_off(day: Ints, hours: TradingHours) -> Bools:
    """Mark the bars of the market's days off, from each one's day since 1970."""
    firsts = np.flatnonzero(np.diff(day, prepend=day[:1] - 1))
    off = hours.weekend_days(day[firsts].astype("datetime64[D]"))
    return np.repeat(off, np.diff(firsts, append=day.size))
