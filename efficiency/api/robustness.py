"""``efficiency.robustness``: does the finding depend on the lengths of bars and windows?"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.engine.inputs import Inputs
from efficiency.analysis.robustness.cells import cell_table
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.analysis.robustness.run import Tried
from efficiency.api.result import Result, beside
from efficiency.api.sources import digest_of, opened, price_source
from efficiency.core.errors import SettingsError
from efficiency.core.settings import Settings
from efficiency.core.threads import Progress
from efficiency.method.twins import check_twins
from efficiency.present import robustness as said
from efficiency.present.caveats import is_caveat
from efficiency.present.charts import style
from efficiency.present.methods import robustness_methods
from efficiency.present.notes import all_in_words
from efficiency.present.tables import Shown
from efficiency.reader import ReadOptions


@dataclass(frozen=True, eq=False, repr=False)
class Robustness(Result, Tried):
    digest: str = ""

    @property
    def finding(self) -> str:
        """In a sentence: at which lengths a pattern is seen."""
        return said.finding(self.table())

    @property
    def tickers(self) -> list[str]:
        return [*self.rows["ticker"].unique()]

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading assumed, and what holds between the stocks."""
        return tuple(dict.fromkeys(all_in_words(self.remarks)))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes on what can make these results mislead."""
        return tuple(dict.fromkeys(all_in_words(filter(is_caveat, self.remarks))))

    def table(self) -> pd.DataFrame:
        """A row for each bar and window."""
        return cell_table(self.rows)

    def shown(self) -> Shown:
        return said.shown_cells(self)

    def methods(self) -> str:
        """A paragraph to paste, with the settings, version, data's digest and references."""
        return robustness_methods(self, self.digest)

    def plot(self) -> Figure:
        """The dashboard's figure, with a panel for each test."""
        return style.credit(said.grid_chart(self), self.credit).figure

    def _opening(self) -> str:
        return f"{self.finding} {said.limits(self.table())}"

    def _qualifications(self) -> list[str]:
        return beside([self], self.problems, self.warnings, self.tickers)


def robustness(
    source: Inputs,
    settings: Settings | None = None,
    *,
    bars: str | Iterable[str] = (),
    windows: str | Iterable[str] = (),
    twins: int = 1,
    options: ReadOptions | None = None,
    first_month: str | None = None,
    last_month: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Robustness:
    """Run the verdict, the paper's test and the variance ratio over a grid of bars and windows.

    Parameters
    ----------
    source, options, jobs, scheduler, progress
        As for ``analyze``. All prices are held in memory. A study has the usual grid only.
    settings
        Those of the filters. Their ``bars`` start the usual grid, and their ``window`` is not read.
    bars, windows
        Up to 8 lengths each, as a list or as "1min,5min". By default they follow from the finest
        bars and the span of the prices.
    twins
        How many efficient twins of each stock go through all three tests.
    first_month, last_month
        As YYYY-MM. The prices are cut to them, so that every window reads the same ones.

    Returns
    -------
    Robustness
        Its ``finding`` says at which lengths a pattern is seen, allowing for all that were tried.
        Its ``table()`` has a row for each bar and window, and ``plot()`` draws it.
    """
    check_twins(twins)
    lengths = Lengths.parse(_texts(bars), _texts(windows))
    lengths = replace(lengths, twins=twins, months=(first_month, last_month))
    items, study = opened(source, options, lengths.months)
    loaded = study or price_source(items, options, jobs, scheduler)
    catalog, settings = loaded.catalog, settings or (study.scope.settings if study else Settings())
    tickers = [*catalog.stocks] if study else sorted(catalog.stocks)
    found = loaded.at(settings, progress).robustness(tickers, lengths)
    problems = (*catalog.problems, *found.problems)
    remarks = (*catalog.notes([*catalog.stocks]), *found.remarks)
    found = replace(found, problems=problems, remarks=remarks)
    return Robustness(**vars(found), digest=digest_of(loaded))


def _texts(lengths: str | Iterable[str]) -> Iterable[str]:
    if not isinstance(lengths, Iterable):
        raise SettingsError(f"Give lengths as a list, such as ['1d', '1w'], not {lengths!r:.40}.")
    return lengths.split(",") if isinstance(lengths, str) else lengths
