"""How much of each month a stock's files cover."""

from efficiency.analysis.reading_summary import Inspection
from efficiency.present.charts import style
from efficiency.present.charts.style import Chart
from efficiency.runtime.plurals import counted


def coverage_chart(inspection: Inspection) -> Chart:
    months = inspection.coverage
    labels = [each.month for each in months]
    bars = {
        "type": "bar",
        "x": [style.window_middle(label) for label in labels],
        "width": [round(0.85 * style.window_width(label)) for label in labels],
        "y": [each.bars for each in months],
        "marker": {"color": style.DATA},
        **style.hover(
            [
                f"{each.month}: {counted(each.days, 'day')}, {each.share:.0%} traded"
                for each in months
            ]
        ),
    }
    covered = sum(each.bars > 0 for each in months)
    return Chart(
        f"{inspection.report.ticker} has prices in {covered} of {counted(len(months), 'month')}",
        "Bars with a trade within the trading hours of working days.",
        style.figure([bars], style.source_line(False), 260, xaxis=style.time_axis(labels)),
        inspection.coverage_table,
    )
