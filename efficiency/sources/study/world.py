"""The world's study, with the spans that are kept beside it, which decades cannot give."""

from dataclasses import replace
from functools import cache

import pandas as pd

from efficiency.analysis.results import Results
from efficiency.analysis.world import FEWEST_DAYS, World
from efficiency.sources.study.finding import SHIPPED, WORLD, load_study


@cache
def shipped_world() -> tuple[World, Results]:
    """The results are of the indices' and the funds' decades that have enough days."""
    study = load_study(SHIPPED[WORLD])
    tickers = [*study.manifest.digests]
    results = study.at(study.scope.settings).analyze(tickers, twins=study.scope.twins)
    results = replace(results, windows=results.windows.query(f"direction_n >= {FEWEST_DAYS}"))
    spans = pd.read_csv(SHIPPED[WORLD].with_suffix(".csv"), keep_default_na=False)
    return World.of(results.windows, spans), results
