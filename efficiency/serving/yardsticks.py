"""What a verdict is held against, with a memory: efficient twins, and the other values of α."""

from collections.abc import Mapping
from dataclasses import replace

from efficiency.analysis.alpha_curve import ALPHAS, AlphaCurve, Flags, alpha_curve, flags_at
from efficiency.analysis.results import StockResult
from efficiency.experiments.twins import Traits, estimate_traits, judge_twin
from efficiency.filters.pipeline import Prepared
from efficiency.runtime.threads import Progress
from efficiency.serving.workbench import Stock, Workbench
from efficiency.settings import Settings


def twin_model(bench: Workbench, stock: Stock, settings: Settings) -> tuple[Prepared, Traits]:
    finest = bench.prepared(stock, replace(settings, bar_minutes=None))
    key = ("traits", stock, settings.weekends)
    return finest, bench.remember(key, lambda: estimate_traits(finest))


def add_twins(
    bench: Workbench,
    results: Mapping[Stock, StockResult],
    settings: Settings,
    count: int,
    progress: Progress | None = None,
) -> list[StockResult]:
    """The results, each with the whole history of ``count`` twins."""

    def twin(job: tuple[Stock, int]) -> StockResult:
        return judge_twin(*twin_model(bench, job[0], settings), job[1], settings)

    jobs = [(stock, i) for stock, result in results.items() if result.moves for i in range(count)]
    twins = iter(bench.each(("twin", settings), twin, jobs, progress))
    return [
        replace(result, twins=tuple(next(twins) for _ in range(count * result.moves)))
        for result in results.values()
    ]


def sweep_alpha(
    bench: Workbench,
    labels: Mapping[Stock, list[str]],
    settings: Settings,
    progress: Progress | None = None,
) -> AlphaCurve:
    """Over each stock's windows of those labels. Moving α redoes nothing."""

    def flags(job: tuple[Stock, float]) -> Flags:
        return flags_at(bench.prepared(job[0], settings), settings, job[1])

    jobs = [(stock, alpha) for stock in labels for alpha in ALPHAS]
    found = iter(bench.each(("flags", replace(settings, alpha=ALPHAS[0])), flags, jobs, progress))
    return alpha_curve(([next(found) for _ in ALPHAS], own) for own in labels.values())
