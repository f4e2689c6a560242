"""The Overview's grid of bars and windows."""

from dataclasses import replace

import pandas as pd

from efficiency.analysis.robustness.cells import cell_table
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.analysis.robustness.run import Tried
from efficiency.present.charts.style import Chart
from efficiency.present.robustness import grid_chart, shown_cells, sizes_meaning
from efficiency.ui.caching import cached_for_studies
from efficiency.ui.host import limits
from efficiency.ui.view import View


@cached_for_studies
def grid(view: View) -> tuple[Chart, pd.DataFrame, str]:
    """The figure, the columns of the table that it lacks, and what those mean."""
    tried = _tried(view)
    rows = shown_cells(tried).rows.loc[:, :"Autocorrelation"]
    return grid_chart(tried), rows[rows["Tickers"] != ""], sizes_meaning(cell_table(tried.rows))


def _tried(view: View) -> Tried:
    """A study has it for all its months and its own α only, which the chart names."""
    if scope := view.catalog.scope:
        return view.source.at(scope.settings).robustness(view.tickers, Lengths())
    lengths = Lengths(months=view.months).fitted(view.stocks(), view.settings.bars)
    finest = replace(view.settings, bars=lengths.bars[0], window=lengths.windows[0])
    limits.require_whole_source(view.catalog, finest, "Other bars and windows")
    with view.progress("Trying other bars") as progress:
        found = view.reporting(progress).robustness(view.tickers, lengths)
    view.name_left_out(found.problems)
    return found
