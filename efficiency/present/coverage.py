"""What a source holds: its stocks, a study's scope, and how much of each month files cover."""

from collections.abc import Iterable, Mapping

import pandas as pd
import plotly.graph_objects as go

from efficiency.analysis.engine.stages import Stock
from efficiency.core.plurals import counted
from efficiency.core.settings import in_words
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart
from efficiency.sources.catalog import StudyScope
from efficiency.sources.inspection import Inspection


def coverage_chart(inspection: Inspection) -> Chart:
    if inspection.of_closes:
        return _days_chart(inspection)
    months = inspection.coverage
    hover = [f"{one.month}: {counted(one.days, 'day')}, {one.share:.0%} traded" for one in months]
    covered = sum(each.bars > 0 for each in months)
    return Chart(
        f"{inspection.report.ticker} has prices in {covered} of {counted(len(months), 'month')}",
        "Bars with a trade within the trading hours of working days.",
        _bars({each.month: each.bars for each in months}, hover),
        inspection.coverage_table,
    )


def _days_chart(inspection: Inspection) -> Chart:
    days, report = inspection.days_by_year(), inspection.report
    unit = inspection.bar.cadence.unit
    return Chart(
        f"{report.ticker} has prices for {counted(report.bars, unit)}",
        f"{unit.capitalize()}s with a price in each year.",
        _bars(days, [f"{year}: {counted(count, unit)}" for year, count in days.items()]),
        style.columns(year=list(days), **{f"{unit}s": list(days.values())}),
    )


def _bars(counts: dict[str, int], hover: list[str]) -> go.Figure:
    bars = traces.window_bars([*counts], [*counts.values()], 0.85, style.DATA, **style.hover(hover))
    return style.figure([bars], style.source_line(False), 260, xaxis=style.time_axis(list(counts)))


def span_table(
    stocks: Iterable[Stock], names: Mapping[str, str], sectors: Mapping[str, str]
) -> pd.DataFrame:
    rows = [(s.ticker, names.get(s.ticker), sectors.get(s.ticker), *s.months) for s in stocks]
    return pd.DataFrame(rows, columns=["ticker", "name", "sector", "from", "to"])


def study_scope(scope: StudyScope) -> str:
    # Only an exchange's weekends are ever left out, and then a note counts them.
    unsaid = {"alpha"} | ({"weekends"} if not scope.settings.weekends else set())
    fixed = (in_words(scope.settings, name) for name in vars(scope.settings) if name not in unsaid)
    return (
        f"A saved study holds results and no prices. This one has {len(scope.alphas)} values of α "
        f"and {counted(scope.twins, 'twin')} of each ticker, with {', '.join(fixed)}."
    )
