"""What each filter did to one stock, for people who want to look inside."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from efficiency.analysis import columns
from efficiency.analysis.columns import Columns, Row
from efficiency.analysis.engine.stages import Pipeline
from efficiency.core.arrays import Floats, Times
from efficiency.core.errors import NotEnoughDataError
from efficiency.core.settings import (
    FilterSettings,
    GridSettings,
    Settings,
    VolatilitySettings,
)
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.filters.pipeline import Filtered, fit_alpha
from efficiency.method.filters.returns import log_returns
from efficiency.method.filters.volatility import ReturnStatus, filter_volatility
from efficiency.method.verdict.entropy_test import efficiency_rate

LAGS = 15
_STEPS_OF_A_STRETCH = 520


def rows_lost(filtered: Filtered) -> dict[str, int]:
    """Every bar of the whole history is either lost at one of these steps or has a residual."""
    prepared, grid = filtered.prepared, filtered.grid
    counts = np.bincount(filtered.volatility.status, minlength=len(ReturnStatus)).tolist()
    outliers = prepared.outlier_steps.size
    on_grid = _present(prepared.grid.price) + outliers
    kept = counts[ReturnStatus.KEPT] + counts[ReturnStatus.ROUNDING_ZERO]
    return {
        "loaded": 0,
        "outside_hours": prepared.rows - grid.rows_in_hours - grid.weekend_rows,
        "weekends": grid.weekend_rows,
        "merged": prepared.grid.rows_in_hours - on_grid,
        "outlier": outliers,
        "before_first_move": 1 + counts[ReturnStatus.LEADING_ZERO],
        "overnight_jump" if grid.cadence.intraday else "split": prepared.split_steps.size,
        "jump": prepared.jump_steps.size,
        "stale_zero": counts[ReturnStatus.STALE_ZERO],
        "after_gap": counts[ReturnStatus.AFTER_GAP],
        "no_arma": kept - _present(filtered.residuals),
    }


def entropy_by_step(filtered: Filtered, steps: slice) -> dict[str, tuple[float, ...]]:
    """Both alphabets' efficiency rates of one window after each filter; NaN with too few blocks."""
    prepared = filtered.prepared
    returns, standardized = prepared.returns[steps], filtered.standardized(steps)
    stages = {
        "raw": log_returns(prepared.recorded.price)[steps],
        "cleaned": returns,
        "deseasonalized": returns / prepared.seasonality.factor[filtered.grid.slot[steps]],
        "standardized": standardized,
        "residuals": filtered.residuals[steps],
    }
    if not filtered.grid.cadence.intraday:
        stages = {
            "raw": stages["raw"],
            "split": returns,
            "standardized": standardized,
            "residuals" if filtered.has_arma else "untied": filtered.residuals[steps],
        }
    return {
        name: tuple(efficiency_rate(values, n) for n in ALPHABETS)
        for name, values in stages.items()
    }


def autocorrelation(values: Floats) -> tuple[Floats, float]:
    """The autocorrelations at lags 1 to 15, and the band that chance stays in 19 times in 20.

    Each is over the pairs that are really that many steps apart.
    """
    present = ~np.isnan(values)
    count = max(_present(values), 1)
    centred = np.where(present, values - np.nansum(values) / count, 0)
    variance = np.sum(centred**2) / count
    lags = range(1, LAGS + 1)
    pairs = np.array([np.count_nonzero(present[lag:] & present[:-lag]) for lag in lags])
    sums = np.array([np.sum(centred[lag:] * centred[:-lag]) for lag in lags])
    with np.errstate(invalid="ignore", divide="ignore"):
        return sums / pairs / variance, 1.96 / np.sqrt(max(int(pairs[0]), 1))


def _filters(pipeline: Pipeline, settings: FilterSettings) -> list[Row]:
    """The bars lost at each step, and the autocorrelations on either side of the ARMA step."""
    filtered = pipeline.filtered(settings)
    lost = rows_lost(filtered)
    row: Row = {"stale": filtered.volatility.stale, "steps": [*lost], "lost": [*lost.values()]}
    row["left"] = filtered.prepared.rows - np.cumsum(row["lost"])
    for when, values in (("before", filtered.standardized()), ("after", filtered.residuals)):
        row[f"autocorrelation_{when}"], row[f"band_{when}"] = autocorrelation(values)
    return [row]


def _steps(pipeline: Pipeline, settings: Settings) -> list[Row]:
    """Each window's zero returns after the first move, and its efficiency rates by filter."""
    filtered, rows = pipeline.filtered(settings), []
    for label, steps in filtered.grid.spans(settings.window).items():
        counts = np.bincount(
            filtered.volatility.status[steps], minlength=len(ReturnStatus)
        ).tolist()
        rates = entropy_by_step(filtered, steps)
        rows.append(
            {
                "month": label,
                "zeros_kept": counts[ReturnStatus.ROUNDING_ZERO],
                "zeros_removed": counts[ReturnStatus.STALE_ZERO],
                "returns": sum(counts) - counts[ReturnStatus.NO_RETURN],
                "steps": [*rates],
                "step_rates3": [three for three, _ in rates.values()],
                "step_rates4": [four for _, four in rates.values()],
            }
        )
    return rows


def _models(pipeline: Pipeline, settings: FilterSettings) -> list[Row]:
    """Each year's ARMA order. A year with too few returns has no fit, and 0 observations."""
    return [
        {"year": model.year, "p": model.order[0], "q": model.order[1], "chosen_by": model.source}
        | (vars(model.fit) if model.fit else {})
        for model in pipeline.filtered(settings).models
    ]


def _seasonality(pipeline: Pipeline, settings: GridSettings) -> list[Row]:
    """The factor ξ from each of these seconds of the day on. A minute's bars share one."""
    prepared = pipeline.prepared(settings)
    starts = prepared.grid.slot_starts
    firsts = np.unique(starts // 60, return_index=True)[1]
    return [{"seconds": starts[firsts], "factor": prepared.seasonality.factor[firsts]}]


def _best_alphas(pipeline: Pipeline, settings: VolatilitySettings) -> list[Row]:
    """The best α and the error at others, unless the price never moves twice in a row."""
    try:
        fit = fit_alpha(pipeline.prepared(settings), settings)
    except NotEnoughDataError:
        return []
    best = {"best_alpha": fit.alpha, "best_error": fit.error}
    return [best | {"tried_alphas": fit.grid, "tried_errors": fit.errors}]


class Detail(NamedTuple):
    """A table of what the filters did, which prices compute stock by stock, and studies store."""

    rows: Callable[..., list[Row]]
    columns: Columns
    depends_on_alpha: bool = True


DETAILS = {
    "filters": Detail(_filters, columns.FILTER_COLUMNS),
    "steps": Detail(_steps, columns.STEP_COLUMNS),
    "models": Detail(_models, columns.MODEL_COLUMNS),
    "seasonality": Detail(_seasonality, columns.SEASONALITY_COLUMNS, depends_on_alpha=False),
    "best_alphas": Detail(_best_alphas, columns.BEST_ALPHA_COLUMNS, depends_on_alpha=False),
}


def detail_rows(pipeline: Pipeline, settings: Settings, name: str) -> list[Row]:
    """One stock's rows of the table of that name in ``DETAILS``."""
    whose = {"ticker": pipeline.stock.ticker}
    return [row | whose for row in pipeline.kept(DETAILS[name].rows, settings)]


@dataclass(frozen=True, eq=False)
class SigmaStretch:
    """Some hundred returns over ξ, with σ̄ for several α."""

    times: Times
    returns: Floats
    sigmas: dict[float, Floats]


def sigma_stretch(filtered: Filtered, steps: slice, settings: VolatilitySettings) -> SigmaStretch:
    """The start of a window, at the α in use and at a fifth and five times as much."""
    returns, ticks = filtered.prepared.deseasonalized()
    shown = slice(steps.start, min(steps.start + _STEPS_OF_A_STRETCH, steps.stop))
    alpha = filtered.volatility.alpha
    sigmas = {alpha: filtered.volatility.sigma[shown].copy()}
    for other in (alpha / 5, min(alpha * 5, (1 + alpha) / 2)):
        found = filter_volatility(returns, ticks, other, settings.estimator, settings.staleness)
        sigmas[other] = found.sigma[shown].copy()
    return SigmaStretch(filtered.grid.times[shown].copy(), returns[shown].copy(), sigmas)


def _present(values: Floats) -> int:
    return int(np.count_nonzero(~np.isnan(values)))
