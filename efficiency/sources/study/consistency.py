"""Whether a study's rows fit together. Where they do not, ValueError is raised."""

from collections import Counter
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from efficiency.analysis.columns import GRID_TESTS, STRATEGIES
from efficiency.analysis.forecast.folds import FOLDS
from efficiency.analysis.forecast.response import FIRST_HORIZONS, Signal, folds_of, horizons_of
from efficiency.analysis.hypotheses import DIRECTION, LAG, OVERALL
from efficiency.analysis.months import window_span
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.core.settings import Bar
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.verdict.classic import HORIZONS
from efficiency.method.verdict.predictability import WIDTHS
from efficiency.sources.study.format import TREES, lengths
from efficiency.sources.study.manifest import Manifest, alpha_key

# The columns that tell a table's rows apart.
KEYS = {
    "stocks": ("ticker", "at"),
    "windows": ("ticker", "month", "at"),
    "verdicts": ("ticker", "month"),
    "twins": ("ticker", "month", "at", "twin"),
    "twin_lags": ("ticker", "month"),
    "leads": ("first_month", "last_month", "leader", "follower"),
    "grid": ("ticker", "bar", "window"),
    "filters": ("ticker", "at"),
    "steps": ("ticker", "month", "at"),
    "models": ("ticker", "year", "at"),
    "seasonality": ("ticker",),
    "best_alphas": ("ticker",),
    "distances": ("first_month", "last_month", "measure", "per_pair_k", "at"),
}
# Lists that are read side by side, and are never empty.
_PARALLEL = (
    ("filters", "steps", "lost", "left"),
    ("filters", "autocorrelation_before", "autocorrelation_after"),
    ("steps", "steps", "step_rates3", "step_rates4"),
    ("seasonality", "seconds", "factor"),
    ("best_alphas", "tried_alphas", "tried_errors"),
)


def require(true: Any, what: str) -> None:
    if not np.all(true):
        raise ValueError(what)


def check_rows(manifest: Manifest, tables: Mapping[str, pa.Table]) -> None:
    _check_keys(manifest, tables)
    for name, *parallel in _PARALLEL:
        first, *others = (lengths(tables[name][column]) for column in parallel)
        require(
            [first > 0, *(first == other for other in others)], f"a list of {name} is incomplete"
        )
    _check_windows(tables["windows"])
    _check_verdicts(tables["verdicts"])
    _check_grid(tables["grid"])


def _check_keys(manifest: Manifest, tables: Mapping[str, pa.Table]) -> None:
    """Each row that should be there is there, once."""
    keys = {}
    for name, columns in KEYS.items():
        keys[name] = set(zip(*(tables[name][each].to_numpy() for each in columns), strict=True))
        require(len(keys[name]) == len(tables[name]), f"a row of {name} is there twice")

    def expect(name: str, expected: set[Any]) -> None:
        require(keys[name] == expected, f"a row of {name} is missing, or does not belong there")

    scope, tickers = manifest.scope, sorted(manifest.digests)
    alphas = [alpha_key(alpha) for alpha in scope.alphas]
    require(tables["catalog"]["ticker"].to_pylist() == tickers, "the stocks are not the manifest's")
    windows = {key[:2] for key in keys["windows"]}
    require({ticker for ticker, _ in windows} == set(tickers) != set(), "a stock has no windows")
    for label in {label for _, label in windows}:
        window_span(label)  # Not every year has a 53rd week.
    for name in ("stocks", "filters"):
        expect(name, set(product(tickers, alphas)))
    for name in ("windows", "steps"):
        expect(name, {(*window, alpha) for window in windows for alpha in alphas})
    expect("verdicts", windows)
    expect("seasonality", set(product(tickers)))
    expect("models", {(*key[:2], alpha) for key in keys["models"] for alpha in alphas})
    expect("distances", {(*s, *tree, at) for s, tree, at in product(scope.spans, TREES, alphas)})
    # A twin lacks its stock's outliers, and so in rare cases a whole window.
    twins = product({key[:2] for key in keys["twins"]}, alphas, range(scope.twins))
    expect("twins", {(*window, alpha, twin) for window, alpha, twin in twins})
    moving = tables["stocks"]["ticker"].filter(tables["stocks"]["moves"]).to_pylist()
    require({key[0] for key in keys["twins"]} == set(moving), "a twin is missing")
    twinned = {ticker for ticker, _ in keys["twin_lags"]}
    expect("twin_lags", {window for window in windows if window[0] in twinned})
    pairs = Counter(key[2:] for key in keys["leads"])
    both_ways = all(pair[::-1] in pairs for pair in pairs if pair[0] in manifest.digests)
    require(both_ways and set(pairs.values()) <= {len(scope.spans)}, "a row of leads is missing")


def _check_windows(windows: pa.Table) -> None:
    def numbers(name: str) -> Any:
        return windows[name].to_numpy()

    tested = numbers("k3") > 0
    for n in ALPHABETS:
        figures = ("entropy", "bound", "chance_mean", "chance_sd", "chance_skew")
        known = [~np.isnan(numbers(f"{name}{n}")) for name in figures]
        blocks, counts = (lengths(windows[f"{name}{n}"]) for name in ("top_blocks", "top_counts"))
        known += [numbers(f"k{n}") > 0, n ** numbers(f"k{n}") < numbers(f"blocks{n}"), blocks > 0]
        require(
            [*(each == tested for each in known), blocks == counts], "a window's test is incomplete"
        )
    for on in STRATEGIES:
        require(
            numbers(f"successes_{on}") <= numbers(f"trades_{on}"), "more bets are won than made"
        )


def _check_verdicts(verdicts: pa.Table) -> None:
    def numbers(name: str) -> Any:
        return verdicts[name].to_numpy()

    def sums(name: str, expected: Any) -> None:
        items = pc.list_flatten(verdicts[name]).to_numpy()
        whole = (lengths(verdicts[name]) == expected).all() and np.isfinite(items).all()
        require(whole, f"the sums of {name} are wrong")

    for test in (OVERALL, DIRECTION, LAG):
        rejects = numbers(test.column) == test.verdicts[0]
        require(~np.isnan(numbers(test.p_column)[rejects]), "a p-value is missing")
    own = numbers("variance") >= 0
    require(numbers("direction_n")[own] > 0, "the verdict's sums are wrong")
    for name, width in WIDTHS.items():
        present = lengths(verdicts[name]) > 0 if name == "others_scores" else own
        sums(name, np.where(present, width, 0))
        require([cell[0] >= 2 for cell in numbers(name)[present]], f"the sums of {name} are wrong")
    # An earlier release followed a move for ten bars, and kept nothing of the wait for a change.
    seconds, is_newer = numbers("response_seconds"), lengths(verdicts["seen"]) > 0
    folds, horizons = np.zeros((2, len(verdicts)), int)
    for bar in map(Bar, np.unique(seconds[seconds > 0]).tolist()):
        folds[seconds == bar.seconds] = folds_of(bar)
        horizons[seconds == bar.seconds] = len(horizons_of(bar))
    require(len(set(is_newer[seconds > 0])) < 2, "a response is wrong")
    sums("seen", horizons * is_newer)
    sums("next_bar_sums", 2 * folds * is_newer)
    for signal in Signal:
        sums(f"{signal}_sums", folds * (1 + np.where(is_newer, horizons, len(FIRST_HORIZONS))))
        require(numbers(f"{signal}_days")[seconds == 0] == 0, "a response is wrong")
    for name in ("trades_by_fold", "gross_by_fold", "cost_by_fold"):
        sums(name, np.where(numbers("spread_seconds") > 0, FOLDS, 0))
    require([numbers(f"vr{n}_se") != 0 for n in HORIZONS], "the classic statistics are wrong")


def _check_grid(grid: pa.Table) -> None:
    tickers, bars, windows = (set(grid[name].to_pylist()) for name in KEYS["grid"])
    lengths = Lengths.parse(bars, windows)
    codes = {each.code for each in lengths.bars}, {each.code for each in lengths.windows}
    whole = len(grid) == len(tickers) * len(bars) * len(windows)
    require(whole and codes == (bars, windows), "a row of grid is missing or wrong")
    for test in GRID_TESTS:
        flagged, judged = (grid[f"{test}_{count}"].to_numpy() for count in ("flagged", "judged"))
        require(flagged <= judged, "more windows are flagged than judged")
