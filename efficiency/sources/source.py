"""All that a page may ask of a source. Prices answer by computing, and a study by looking up."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import pandas as pd

from efficiency.analysis.clusters.distances import Distances, Measure
from efficiency.analysis.filters.effects import SigmaStretch
from efficiency.analysis.filters.story import Story
from efficiency.analysis.months import Span
from efficiency.analysis.results import Parts, Results
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.analysis.robustness.run import Tried
from efficiency.core.arrays import Floats, Times
from efficiency.core.settings import Period, Settings
from efficiency.core.threads import Progress
from efficiency.sources.catalog import Catalog


class Answers(Protocol):
    """One source's answers at one choice of settings, over all its months unless a span is given.

    What a source cannot give raises an ``EfficiencyError`` whose message says why.
    """

    def analyze(self, tickers: Sequence[str], parts: Parts = Parts.ALL, twins: int = 0) -> Results:
        """These stocks' results. The market's part holds each against all stocks of the source."""

    def rolled(
        self, ticker: str, window: Period, step: Period, parts: Parts, twins: int
    ) -> Results:
        """One stock's results with ``rolled`` windows, which a study joins from its own."""

    def detail(self, name: str, tickers: Sequence[str]) -> pd.DataFrame:
        """These stocks' rows of a table that ``filters.effects.DETAILS`` names."""

    def rates_by_alpha(self, tickers: Sequence[str]) -> pd.DataFrame:
        """The ``rate`` for each ``ticker``, ``month`` and ``alpha`` of ``ALPHAS``."""

    def robustness(self, tickers: Sequence[str], lengths: Lengths) -> Tried:
        """These stocks' counts at each length of bar and of window."""

    def covering(self, months: Span) -> Span:
        """The shortest span that holds these months, of those that pairs are compared over."""

    def leads(self, span: Span) -> pd.DataFrame:
        """The lag test of each ``follower`` on each ``leader`` alone."""

    def distances(
        self, tickers: Sequence[str], span: Span, measure: Measure, per_pair_k: bool
    ) -> Distances: ...

    def story(self, ticker: str, label: str, k: int) -> Story:
        """A stretch of that window, or a simulated one for want of prices."""

    # These three need prices.

    def closes(self, ticker: str, span: Span) -> tuple[Times, Floats]: ...

    def sigma_stretch(self, ticker: str, label: str) -> SigmaStretch: ...

    def ticks(self, ticker: str) -> Mapping[str, float]: ...


class Source(Protocol):
    @property
    def catalog(self) -> Catalog: ...

    def at(self, settings: Settings, progress: Progress | None = None) -> Answers: ...
