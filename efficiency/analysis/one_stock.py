"""From one stock's residuals to a verdict on each of its windows."""

from efficiency.analysis.results import StockResult, Twin, TwinWindow, WindowResult
from efficiency.data.grid import Grid
from efficiency.data.prices import Prices
from efficiency.entropy.symbols import ALPHABETS
from efficiency.filters.pipeline import Filtered, Prepared, filter_prepared, filter_stock
from efficiency.filters.returns import BASIS_POINTS, JUMP_THRESHOLD
from efficiency.filters.window import Window
from efficiency.runtime.arrays import Ints
from efficiency.runtime.threads import stop_if_abandoned
from efficiency.settings import Settings
from efficiency.verdicts.direction import judge_direction
from efficiency.verdicts.entropy_test import judge_values
from efficiency.verdicts.strategy import run_strategy

_JUMPS_NAMED = 5


def analyze_stock(prices: Prices, settings: Settings, direction: bool = True) -> StockResult:
    """The whole method for one stock. ``direction`` adds the direction test."""
    return judge_stock(filter_stock(prices, settings), settings, direction)


def judge_stock(filtered: Filtered, settings: Settings, direction: bool = True) -> StockResult:
    prepared, grid = filtered.prepared, filtered.grid
    windows = []
    for label, months, steps in grid.windows(settings.window):
        stop_if_abandoned()
        windows.append(_judge(filtered.window(label, steps), months, settings, direction))
    return StockResult(
        ticker=prepared.ticker,
        simulated=prepared.simulated,
        digest=prepared.digest,
        alpha=filtered.volatility.alpha,
        moves=filtered.volatility.started,
        bars=grid.rows_in_hours,
        outliers=prepared.outlier_steps.size,
        models=filtered.models,
        notes=_notes(filtered),
        windows=tuple(windows),
    )


def rates_alone(prepared: Prepared, settings: Settings) -> Twin:
    """Each window's efficiency rates and nothing else, which is all that a yardstick needs."""
    residuals, windows = filter_prepared(prepared, settings).residuals, []
    for label, months, steps in prepared.grid.windows(settings.window):
        stop_if_abandoned()
        three, four = (
            judge_values(residuals[steps], size, settings.draws, settings.seed)
            for size in ALPHABETS
        )
        windows.append(TwinWindow(label, months, (three.rate, four.rate) if three and four else ()))
    return tuple(windows)


def _judge(
    window: Window, months: tuple[str, str], settings: Settings, direction: bool
) -> WindowResult:
    return WindowResult(
        label=window.label,
        months=months,
        three=judge_values(window.residuals, 3, settings.draws, settings.seed),
        four=judge_values(window.residuals, 4, settings.draws, settings.seed),
        filtered=run_strategy(window.residuals, window.returns),
        raw=run_strategy(window.returns, window.returns),
        direction=judge_direction(window) if direction else None,
        tick=float(window.tick.mean()) * BASIS_POINTS,
    )


def _notes(filtered: Filtered) -> tuple[str, ...]:
    prepared, grid = filtered.prepared, filtered.grid
    notes = []
    if outside := prepared.rows - grid.rows_in_hours - grid.weekend_rows:
        notes.append(
            f"Bars outside the trading hours {grid.hours.with_pauses()}, left out: {outside:,}."
        )
    if grid.weekend_rows:
        notes.append(
            "Bars of weekends and holidays, left out (--weekends changes this): "
            f"{grid.weekend_rows:,}."
        )
    if outliers := prepared.outlier_steps.size:
        notes.append(f"Outliers removed: {outliers:,}.")
    if prepared.split_steps.size:
        notes.append(
            f"Overnight returns beyond ±{JUMP_THRESHOLD}, set missing: "
            f"{_count_and_times(grid, prepared.split_steps)}. Such a gap is a split or a real "
            "move, and prices alone do not say which."
        )
    if prepared.jump_steps.size:
        notes.append(
            f"Returns beyond ±{JUMP_THRESHOLD} within a day, set missing: "
            f"{_count_and_times(grid, prepared.jump_steps)}. Such a jump is a real move or a "
            "wrong price."
        )
    if not filtered.volatility.started:
        return (*notes, "The price never changes, so there is nothing to test.")
    if borrowed := prepared.pattern.borrowed:
        notes.append(
            f"Bars of the day with too few moves for an intraday pattern of their own: {borrowed} "
            f"of {grid.slots_per_day}."
        )
    notes += [
        f"{model.year} has too few returns to fit an ARMA model, so it is not judged."
        for model in filtered.models
        if model.fit is None
    ]
    return tuple(notes)


def _count_and_times(grid: Grid, steps: Ints) -> str:
    times = grid.times[steps[:_JUMPS_NAMED]].astype(str)
    named = ", ".join(time.replace("T", " ") for time in times)
    return f"{steps.size:,} ({named}{', …' if steps.size > _JUMPS_NAMED else ''})"
