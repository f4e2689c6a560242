"""From one stock's residuals to a verdict on each of its windows."""

from collections.abc import Iterator
from dataclasses import replace

from efficiency.analysis.daily_notes import daily_notes
from efficiency.analysis.registry import run_tests
from efficiency.analysis.results import StockResult, Twin, TwinWindow, WindowResult
from efficiency.data.prices import Prices
from efficiency.entropy.deficit import entropy_deficit
from efficiency.filters.pipeline import Filtered, Prepared, filter_prepared, filter_stock
from efficiency.filters.returns import BASIS_POINTS, JUMP_THRESHOLD
from efficiency.filters.window import Window
from efficiency.messages import Note
from efficiency.runtime.threads import stop_if_abandoned
from efficiency.settings import Period, Settings
from efficiency.verdicts.classic import Classics
from efficiency.verdicts.entropy_test import Entropies
from efficiency.verdicts.result import Verdict
from efficiency.verdicts.strategy import run_strategy

_JUMPS_NAMED = 5


def analyze_stock(prices: Prices, settings: Settings, paper_only: bool = False) -> StockResult:
    """The whole method for one stock. ``paper_only`` leaves out the other tests."""
    return judge_stock(filter_stock(prices, settings), settings, paper_only)


def judge_stock(filtered: Filtered, settings: Settings, paper_only: bool = False) -> StockResult:
    prepared, grid = filtered.prepared, filtered.grid
    windows = []
    for label, months, steps in grid.windows(settings.window):
        stop_if_abandoned()
        windows.append(_judge(filtered.window(label, steps), months, settings, paper_only))
    if prepared.is_index:
        windows = [_withheld_from_index(window) for window in windows]
    return StockResult(
        ticker=prepared.ticker,
        simulated=prepared.simulated,
        digest=prepared.digest,
        alpha=filtered.volatility.alpha,
        moves=filtered.volatility.started,
        bars=grid.rows_in_hours,
        outliers=prepared.outlier_steps.size,
        models=filtered.models,
        notes=_notes(filtered, settings.window),
        windows=tuple(windows),
    )


def rates_alone(prepared: Prepared, settings: Settings) -> Twin:
    """Each window's efficiency rates and deficit, which is all that a yardstick needs."""
    residuals, windows = filter_prepared(prepared, settings).residuals, []
    for label, months, steps in prepared.grid.windows(settings.window):
        stop_if_abandoned()
        rates = Entropies.of(residuals[steps], settings.draws, settings.seed).rates
        windows.append(TwinWindow(label, months, rates, entropy_deficit(residuals[steps])))
    return tuple(windows)


def _judge(
    window: Window, months: tuple[str, str], settings: Settings, paper_only: bool
) -> WindowResult:
    entropies = Entropies.of(window.residuals, settings.draws, settings.seed)
    return WindowResult(
        label=window.label,
        months=months,
        entropies=entropies,
        results=run_tests(entropies) | ({} if paper_only else run_tests(window)),
        filtered=run_strategy(window.residuals, window.returns),
        raw=run_strategy(window.returns, window.returns),
        tick=float(window.tick.mean()) * BASIS_POINTS,
        deficit=entropy_deficit(window.residuals),
        classics=None if paper_only else Classics.of(window.returns),
    )


def _withheld_from_index(window: WindowResult) -> WindowResult:
    """Only the paper's test comes after the ARMA step, which takes out what stale members add."""
    reason, results = Note("index"), dict(window.results)
    for name in results.keys() - run_tests(window.entropies).keys():
        results[name] = replace(
            results[name], verdict=Verdict.UNTESTED, reason=reason, borderline=False
        )
    return replace(window, results=results)


def _notes(filtered: Filtered, period: Period) -> tuple[Note, ...]:
    prepared, grid = filtered.prepared, filtered.grid
    notes = [Note("index")] * prepared.is_index + [Note("may_be_index")] * prepared.may_be_index
    if outside := prepared.rows - grid.rows_in_hours - grid.weekend_rows:
        notes.append(Note("outside_hours", {"hours": grid.hours.with_pauses(), "bars": outside}))
    if grid.weekend_rows:
        notes.append(Note("weekends", {"bars": grid.weekend_rows}))
    notes += _removed(prepared) if grid.cadence.intraday else daily_notes(prepared, period)
    if not filtered.volatility.started:
        return (*notes, Note("never_changes"))
    if borrowed := prepared.pattern.borrowed:
        notes.append(Note("thin_slots", {"thin": borrowed, "slots": grid.slots_per_day}))
    unfitted = (each for each in filtered.models if each.fit is None and any(each.order))
    return (*notes, *(Note("no_arma", {"year": each.year}) for each in unfitted))


def _removed(prepared: Prepared) -> Iterator[Note]:
    if outliers := prepared.outlier_steps.size:
        yield Note("outliers", {"count": outliers})
    for code, steps in (("overnight_jumps", prepared.split_steps), ("jumps", prepared.jump_steps)):
        if steps.size:
            times = prepared.grid.times[steps[:_JUMPS_NAMED]].astype(str).tolist()
            yield Note(code, {"beyond": JUMP_THRESHOLD, "count": steps.size, "times": times})
