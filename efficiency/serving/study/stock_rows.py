"""One stock's results as rows, and back. Reading raises ValueError when rows contradict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from datetime import date

import numpy as np

from efficiency.analysis.filter_effects import Autocorrelation, FilterTotals, Loss, Rhythm, Zeros
from efficiency.analysis.months import Span
from efficiency.analysis.opinions import Opinion
from efficiency.analysis.results import StockResult, TwinWindow, WindowResult
from efficiency.entropy.bound import Chance
from efficiency.entropy.symbols import ALPHABETS
from efficiency.filters.arma.model import ArmaFit
from efficiency.filters.volatility import AlphaFit
from efficiency.filters.yearly import OrderSource, YearModel
from efficiency.serving.study.format import STRATEGIES
from efficiency.serving.study.table import Row
from efficiency.verdicts.direction import Direction, DirectionResult
from efficiency.verdicts.entropy_test import EntropyTest
from efficiency.verdicts.strategy import StrategyResult

_TEST = ("k", "blocks", "entropy", "bound", "chance_mean", "chance_spread", "chance_skew")
_TEST_COLUMNS = (*_TEST, "top_blocks", "top_counts")
_STRATEGY = ("trades", "successes", "gain", "gain_error")
_DIRECTION = ("direction", *(f"direction_{n}" for n in ("p", "reason", "moves", "reversal")))
_FIT = ("ar", "ma", "variance", "log_likelihood", "bic", "observations")
_ALPHA_FIT = ("best_alpha", "best_error", "tried_alphas", "tried_errors")
_OPINION = tuple(f"opinion_{n}" for n in ("tests", "returns", "statistics", "p_values", "claims"))


def named(names: Sequence[str], values: Sequence[object]) -> Row:
    return dict(zip(names, values, strict=True))


def require(true: object, what: str) -> None:
    if not true:
        raise ValueError(what)


def span_row(span: Span) -> Row:
    return {"first_month": span[0], "last_month": span[1]}


def place_row(label: str, months: Span) -> Row:
    return {"window": label, **span_row(months)}


def read_place(row: Row) -> tuple[str, Span]:
    label = row["window"]
    if "W" in label:
        date.fromisocalendar(int(label[:4]), int(label[6:]), 1)  # Not every year has a 53rd.
    return label, (row["first_month"], row["last_month"])


def window_row(window: WindowResult) -> Row:
    assert window.direction
    row = place_row(window.label, window.months) | {"tick": window.tick}
    row |= named(_DIRECTION, astuple(window.direction))
    for alphabet, test in zip(ALPHABETS, (window.three, window.four), strict=True):
        values: tuple[object, ...] = (0, 0, *[math.nan] * 5, (), ())
        if test:
            blocks, counts = zip(*test.top_blocks, strict=True)
            values = (test.k, test.blocks, test.entropy, *astuple(test.chance), blocks, counts)
        row |= named([f"{name}{alphabet}" for name in _TEST_COLUMNS], values)
    for on, bets in zip(STRATEGIES, (window.filtered, window.raw), strict=True):
        values = astuple(bets) if bets else (0, 0, math.nan, math.nan)
        row |= named([f"{name}_{on}" for name in _STRATEGY], values)
    return row


def read_window(row: Row) -> WindowResult:
    three, four = (_read_test(row, alphabet) for alphabet in ALPHABETS)
    filtered, raw = (_read_strategy(row, on) for on in STRATEGIES)
    verdict, *rest = (row[name] for name in _DIRECTION)
    direction = DirectionResult(Direction(verdict), *rest)
    return WindowResult(*read_place(row), three, four, filtered, raw, direction, row["tick"])


def _read_test(row: Row, alphabet: int) -> EntropyTest | None:
    k, blocks, entropy, *chance, tops, counts = (row[f"{n}{alphabet}"] for n in _TEST_COLUMNS)
    if not k:
        return None
    whole = tops and alphabet**k < blocks and not math.isnan(entropy + sum(chance))
    require(whole, f"the test of {row['window']} is incomplete")
    top_blocks = tuple(zip(tops, counts, strict=True))
    return EntropyTest(alphabet, k, blocks, entropy, Chance(*chance), top_blocks)


def _read_strategy(row: Row, on: str) -> StrategyResult | None:
    bets = StrategyResult(*(row[f"{name}_{on}"] for name in _STRATEGY))
    require(bets.successes <= bets.trades, "a strategy wins more bets than it makes")
    return bets if bets.trades else None


def twin_row(window: TwinWindow) -> Row:
    rates = window.rates or (math.nan, math.nan)
    return place_row(window.label, window.months) | {"rate3": rates[0], "rate4": rates[1]}


def read_twin_window(row: Row) -> TwinWindow:
    rates = row["rate3"], row["rate4"]
    return TwinWindow(*read_place(row), () if math.isnan(sum(rates)) else rates)


def model_row(model: YearModel) -> Row:
    unfitted = ((), (), math.nan, math.nan, math.nan, 0)
    fit = [getattr(model.fit, name) for name in _FIT] if model.fit else unfitted
    order = named(("p", "q"), model.order)
    return {"year": model.year, "chosen_by": model.source.value, **order, **named(_FIT, fit)}


def read_model(row: Row) -> YearModel:
    order = row["p"], row["q"]
    fit = ArmaFit(order, *(row[name] for name in _FIT)) if row["observations"] else None
    return YearModel(row["year"], order, OrderSource(row["chosen_by"]), fit)


def stock_row(result: StockResult, rhythm: Rhythm, fit: AlphaFit | None) -> Row:
    """What does not depend on α."""
    return {
        **{n: getattr(result, n) for n in ("ticker", "simulated", "moves", "bars", "outliers")},
        **span_row((result.windows[0].months[0], result.windows[-1].months[1])),
        "rhythm_minutes": rhythm.minutes,
        "rhythm": rhythm.factor,
        **named(_ALPHA_FIT, astuple(fit) if fit else (math.nan, math.nan, (), ())),
    }


def read_alpha_fit(stock: Row) -> AlphaFit | None:
    fit = AlphaFit(*(stock[name] for name in _ALPHA_FIT))
    require(len(fit.grid) == len(fit.errors), "the errors by α are incomplete")
    return fit if fit.alpha > 0 else None


def filters_row(result: StockResult, totals: FilterTotals) -> Row:
    return {
        "alpha_used": result.alpha,
        "notes": result.notes,
        "stale": totals.stale,
        **named(("steps", "lost", "left"), [*zip(*map(astuple, totals.losses), strict=True)]),
        "autocorrelation_before": totals.before.values.astype(np.float32),
        "autocorrelation_after": totals.after.values.astype(np.float32),
        "band_before": totals.before.band,
        "band_after": totals.after.band,
    }


def read_result(
    stock: Row, digest: str, filters: Row, models: Sequence[Row], windows: Sequence[Row]
) -> StockResult:
    years = {row["year"] for row in models}
    require(windows, "a stock has no windows")
    require(all(int(row["first_month"][:4]) in years for row in windows), "a model is missing")
    return StockResult(
        digest=digest,
        alpha=filters["alpha_used"],
        notes=filters["notes"],
        models=tuple(map(read_model, models)),
        windows=tuple(map(read_window, windows)),
        **{name: stock[name] for name in ("ticker", "simulated", "moves", "bars", "outliers")},
    )


def read_totals(stock: Row, filters: Row, details: Sequence[Row]) -> FilterTotals:
    require(len(stock["rhythm"]) == len(stock["rhythm_minutes"]), "the rhythm is incomplete")
    before, after = (
        Autocorrelation(np.array(filters[f"autocorrelation_{when}"]), filters[f"band_{when}"])
        for when in ("before", "after")
    )
    losses = zip(filters["steps"], filters["lost"], filters["left"], strict=True)
    zeros = (Zeros(d["window"], d["zeros_kept"], d["zeros_removed"], d["returns"]) for d in details)
    return FilterTotals(
        tuple(Loss(*loss) for loss in losses),
        Rhythm(np.array(stock["rhythm_minutes"]), np.array(stock["rhythm"])),
        {each.label: each for each in zeros},
        filters["stale"],
        before,
        after,
    )


def details_row(
    zeros: Zeros, steps: Mapping[str, tuple[float, ...]], opinions: Sequence[Opinion]
) -> Row:
    return {
        **named(("window", "zeros_kept", "zeros_removed", "returns"), astuple(zeros)),
        "steps": [*steps],
        **named(("step_rates3", "step_rates4"), [*zip(*steps.values(), strict=True)]),
        **named(_OPINION, [*zip(*map(astuple, opinions), strict=True)]),
    }


def read_steps(details: Row) -> dict[str, tuple[float, ...]]:
    rates = zip(details["step_rates3"], details["step_rates4"], strict=True)
    return dict(zip(details["steps"], rates, strict=True))


def read_opinions(details: Row) -> tuple[Opinion, ...]:
    return tuple(Opinion(*each) for each in zip(*(details[n] for n in _OPINION), strict=True))
