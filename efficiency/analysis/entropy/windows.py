"""The paper's test and strategy on each window of one stock, and the rates of its twins."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from efficiency.analysis.columns import Row
from efficiency.analysis.engine.stages import Pipeline
from efficiency.analysis.entropy.notes import filter_notes
from efficiency.analysis.hypotheses import PAPER
from efficiency.analysis.months import window_row
from efficiency.core.settings import Settings
from efficiency.core.threads import stop_if_abandoned
from efficiency.method.entropy.blocks import entropy_deficit
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.filters.pipeline import Filtered, Prepared, filter_prepared, prepare
from efficiency.method.filters.returns import BASIS_POINTS
from efficiency.method.twins import MOST_TWINS_SHOWN
from efficiency.method.verdict.classic import classic_statistics
from efficiency.method.verdict.entropy_test import judge_entropies, measure_entropies
from efficiency.method.verdict.strategy import run_strategy

_WINDOWS_FOR_A_SHARE = 240


def stock_row(filtered: Filtered, settings: Settings) -> Row:
    prepared = filtered.prepared
    return {
        "ticker": prepared.ticker,
        "simulated": prepared.simulated,
        "digest": prepared.digest,
        "alpha": filtered.volatility.alpha,
        "moves": filtered.volatility.started,
        "bars": filtered.grid.rows_in_hours,
        "outliers": prepared.outlier_steps.size,
        "notes": filter_notes(filtered, settings.window),
    }


def paper_rows(filtered: Filtered, settings: Settings) -> list[Row]:
    """Measure each window's entropies, and play the strategy on its residuals and its returns."""
    prepared, rows = filtered.prepared, []
    for label, months, steps in filtered.grid.windows(settings.window):
        stop_if_abandoned()
        residuals, returns = filtered.residuals[steps], prepared.returns[steps]
        # Weeks and months have one model a decade.
        model = [each for each in filtered.models if each.year <= int(months[0][:4])][-1]
        row: Row = {
            **window_row(prepared.ticker, label, months),
            "alpha": filtered.volatility.alpha,
            "arma": "({},{})".format(*model.order),
            "tick": float(prepared.quoted_tick(steps).mean()) * BASIS_POINTS,
            "deficit": entropy_deficit(residuals),
            **measure_entropies(residuals, settings.draws, settings.seed),
        }
        for on, signal in (("filtered", residuals), ("raw", returns)):
            row |= {f"{name}_{on}": value for name, value in run_strategy(signal, returns).items()}
        rows.append(row)
    return rows


def with_paper_verdict(windows: pd.DataFrame) -> pd.DataFrame:
    """Add the rates, ``paper_p``, ``borderline`` and the verdict, all from the entropies."""
    found = judge_entropies(windows)
    found[PAPER.column] = PAPER.below(found["rate"], 1)
    return pd.concat([windows, pd.DataFrame(found, windows.index)], axis=1)


def rate_rows(
    prepared: Prepared,
    settings: Settings,
    alphas: Sequence[float | Literal["best"]],
    classics: bool = False,
) -> list[Row]:
    """Each window's efficiency rates and deficit at each α, which the row has as ``at``."""
    windows, rows = prepared.grid.windows(settings.window), []
    fixed: list[Row] = [window_row(prepared.ticker, label, months) for label, months, _ in windows]
    if classics:
        of_each = (classic_statistics(prepared.returns[steps]) for *_, steps in windows)
        fixed = [row | more for row, more in zip(fixed, of_each, strict=True)]
    for alpha in alphas:
        residuals = filter_prepared(prepared, replace(settings, alpha=alpha)).residuals
        for row, (*_, steps) in zip(fixed, windows, strict=True):
            stop_if_abandoned()
            found = measure_entropies(residuals[steps], settings.draws, settings.seed)
            rates = {
                f"rate{n}": found[f"entropy{n}"] / found[f"bound{n}"] for n in ALPHABETS if found
            }
            rows.append(row | rates | {"at": alpha, "deficit": entropy_deficit(residuals[steps])})
    return rows


def twin_rows(
    pipeline: Pipeline, settings: Settings, index: int, alphas: Sequence[float | Literal["best"]]
) -> list[Row]:
    twin = prepare(pipeline.twin(settings, index), settings)
    whose = {"ticker": pipeline.stock.ticker, "twin": index}
    return [row | whose for row in rate_rows(twin, settings, alphas, classics=True)]


def with_lower_rate(twins: pd.DataFrame) -> pd.DataFrame:
    return twins.assign(rate=np.minimum(twins["rate3"], twins["rate4"]))


def enough_twins(windows: pd.DataFrame) -> int:
    """How many twins of each stock give the share of flagged windows to about ±6 points."""
    return min(math.ceil(_WINDOWS_FOR_A_SHARE / max(windows["rate"].count(), 1)), MOST_TWINS_SHOWN)
