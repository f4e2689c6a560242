"""One stock's autocorrelation over time, and its classic statistics."""

import numpy as np
import pandas as pd

from efficiency.analysis.hypotheses import HypothesisTest
from efficiency.analysis.months import with_dates
from efficiency.analysis.results import KEYS, Results
from efficiency.analysis.tables import twins_classics
from efficiency.analysis.verdict import autocorrelations
from efficiency.core.plurals import counted
from efficiency.method.verdict.classic import FIGURES, HORIZONS
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart
from efficiency.present.sentences import window_name
from efficiency.present.verdict.map import describe, verdict_map, verdict_table
from efficiency.present.verdict.sentences import tally

_STEPS = 5


def autocorrelation_chart(stock: Results, test: HypothesisTest) -> Chart:
    """One stock's verdicts on their sizes. Where no size is known, it is the map of verdicts."""
    windows = stock.windows
    if windows["autocorrelation"].isna().all():
        return verdict_map(stock, test.name)
    sizes, flagged = autocorrelations(windows), test.rejects(windows)
    values, margins = np.array([(size.value, size.margin_of_error) for size in sizes]).T
    kinds = (
        ("No evidence", ~flagged, style.DATA, "circle", 6),
        (test.verdicts[0].capitalize(), flagged, style.ALARM, "diamond", 11),
    )
    points = [
        traces.scatter(
            "markers",
            name=name,
            x=[*map(style.window_middle, own["month"])],
            y=values[among].tolist(),
            error_y={"array": margins[among].tolist(), "color": style.FAINT, "width": 0},
            marker={"color": color, "symbol": shape, "size": size},
            **traces.clickable(own["ticker"], own["month"], describe(own)),
        )
        for name, among, color, shape, size in kinds
        if len(own := windows[among])
    ]
    drawn = style.figure(
        points,
        style.source_line(stock.simulated),
        300,
        xaxis=style.time_axis(windows["month"].tolist()),
        yaxis={"title": {"text": "Autocorrelation"}},
        shapes=[style.level_line("y", 0)],
    )
    drawn_sizes = {"autocorrelation": values, "low": values - margins, "high": values + margins}
    return Chart(
        tally(stock, test.name, stock.tickers[0]),
        "The share of a move that carries into the next, with its 95% interval. Below 0 a price "
        "turns back, as the bounce between buyers and sellers makes it do, which is not counted. "
        f"At a diamond, {test.alternative}, in this way or another.",
        drawn,
        lambda: verdict_table(stock).assign(**drawn_sizes),
    )


def variance_ratio_chart(stock: Results) -> Chart:
    """One stock's ratio in each window, beside the mean of its twins'."""
    labels, own = stock.windows["month"].tolist(), stock.windows[f"vr{_STEPS}"]
    twins = stock.windows[KEYS].join(twins_classics(stock.twins), on=KEYS)[f"vr{_STEPS}"]
    lines, beside = [("These prices", own, style.DATA, "solid")], ""
    if twins.notna().any():
        lines.append(("Simulated twins", twins, style.CHANCE, "dot"))
        beside = ", beside its twins'"
    steps = counted(_STEPS, stock.settings.cadence.bar)
    drawn = style.figure(
        [
            traces.window_line(labels, ratios.tolist(), name, *look, marker={"size": 5})
            | style.hover([*map("{}: {:.2f}".format, map(window_name, labels), ratios)])
            for name, ratios, *look in lines
        ],
        style.source_line(stock.simulated),
        300,
        xaxis=style.time_axis(labels),
        yaxis={"title": {"text": f"Ratio over {steps}"}},
        shapes=[style.level_line("y", 1)],
    )
    rows = pd.DataFrame({"month": labels, "variance_ratio": own, "twins_variance_ratio": twins})
    return Chart(
        f"The variance ratio of {stock.tickers[0]}{beside}",
        f"The variance of a move over {steps}, against {_STEPS} times that of one. A random walk "
        "gives 1, but ticks, stale prices and the bounce move it too, so it is no verdict.",
        drawn,
        lambda: with_dates(rows),
    )


def classic_table(stock: Results, label: str) -> pd.DataFrame:
    """The classic statistics of one stock's window, beside the mean of its twins'."""
    names = [f"Variance ratio, {counted(n, stock.settings.cadence.bar)}" for n in HORIZONS]
    own, twins = (t.loc[t["month"] == label, [*FIGURES]] for t in (stock.windows, stock.twins))
    figures = {"value": own.mean().tolist(), "twins": twins.mean().tolist()}
    return pd.DataFrame({"statistic": [*names, "Portmanteau", "Runs, z"], **figures})
