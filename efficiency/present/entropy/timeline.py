"""Efficiency rates over time."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from efficiency.analysis.entropy.rates import median_rates, stretch_rates
from efficiency.analysis.hypotheses import OVERALL, PAPER
from efficiency.analysis.months import window_span, with_dates
from efficiency.analysis.results import KEYS, Results
from efficiency.core.arrays import Floats, Times
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.verdict.entropy_test import margin
from efficiency.present.charts import style, traces
from efficiency.present.charts.events import marked
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.notes import rate_text
from efficiency.present.sentences import before_luck, share_of, unit, window_name
from efficiency.present.verdict.map import describe, verdict_table
from efficiency.present.verdict.sentences import tally
from efficiency.sources.catalog import Event

# Over decades a price grows so much that only a logarithmic axis shows its early years.
_WIDE = 20


def history_chart(results: Results, events: Sequence[Event] = ()) -> Chart:
    """The median efficiency rate of each window, beside the twins' if there are any."""
    own, twins = median_rates(results.windows), median_rates(results.judged_twins())
    labels = sorted(results.windows["month"].unique())
    lines = [_medians(own, labels, "These prices", style.DATA, "solid")]
    title = f"The paper's test flags {_flagged(results.windows, unit(results))}"
    if len(twins):
        lines.append(_medians(twins, labels, "Simulated twins", style.CHANCE, "dot"))
        false = _flagged(results.judged_twins(), unit(results))
        false = false.removesuffix(f" of {unit(results)}s")
        title += f", and {false} for twins that nobody could predict"
    layout = {
        "xaxis": style.time_axis(labels),
        "yaxis": style.rate_axis([*own, *twins], 5),
        "shapes": [style.level_line("y", 0)],
    }
    rows = pd.DataFrame({"median_rate": own, "twins_median_rate": twins})
    rate = "median efficiency rate" if len(results.tickers) > 1 else "efficiency rate"
    case = f" A case is one ticker in one {results.settings.window}."
    return Chart(
        title + before_luck(results),
        f"Its {rate}, stretched near 1. Below 1 is a flag, but no evidence that moves can be "
        f"foretold.{case if unit(results) == 'case' else ''}",
        style.figure(lines, style.source_line(results.simulated), 340, **marked(layout, events)),
        lambda: with_dates(rows.reset_index(names="month")),
    )


def _flagged(windows: pd.DataFrame, noun: str) -> str:
    rates = windows["rate"].dropna()
    return share_of(int((rates < 1).sum()), len(rates), noun)


def _medians(rates: pd.Series, labels: list[str], name: str, color: str, dash: str) -> Spec:
    words = {w: f"{name}, {window_name(w)}: {rate_text(rate)}" for w, rate in rates.items()}
    heights = stretch_rates(rates.reindex(labels)).tolist()
    marker = {"size": 6 if len(labels) <= 40 else 3}
    hover = style.hover([words.get(label, "") for label in labels])
    return traces.window_line(labels, heights, name, color, dash, marker=marker, **hover)


def timeline(
    results: Results,
    *,
    closes: Mapping[str, tuple[Times, Floats]] | None = None,
    chosen: str | None = None,
    events: Sequence[Event] = (),
) -> Chart:
    """The first stock's rates, alarms and twins, with the rates of any others laid over them."""
    windows, own = results.windows, results.of(results.tickers[:1])
    by_ticker = windows.groupby("ticker", sort=False)
    drawn = [_twins(own.twins)] if len(own.twins) else []
    for index, (_, rows) in enumerate(by_ticker):
        drawn += [_rates(rows, n, index if len(by_ticker) > 1 else None) for n in ALPHABETS]
    drawn += _flags(own.windows)

    rates = np.r_[windows[["rate3", "rate4"]], own.twins[["rate3", "rate4"]]]
    layout: Spec = {
        "xaxis": style.time_axis(windows["month"].tolist()),
        "yaxis": style.rate_axis(rates, title={"text": "Efficiency rate (stretched near 1)"}),
        "yaxis3": {"domain": [0.95, 1], "range": [0, 1], "visible": False},
        "shapes": [style.level_line("y", 0, style.LEAST_BY_CHANCE)],
    }
    layout["yaxis"]["domain"] = [0.28 if closes else 0, 0.94]
    if closes:
        drawn += _prices(closes)
        title = "Price" if len(closes) == 1 else "Start = 100"
        layout["yaxis2"] = {"domain": [0, 0.22], "title": {"text": title}, "nticks": 4}
        if any(each.size and each.max() > _WIDE * each.min() for _, each in closes.values()):
            layout["yaxis2"] |= {"type": "log", "exponentformat": "SI"}
        layout["xaxis"]["anchor"] = "y2"
    if chosen:
        first, after = window_span(chosen)
        layout["shapes"].append(traces.shade(str(first), str(after), "paper"))
    subtitle = (
        "Moves are sorted into 3 or 4 sizes (symbols). Below 1, a line is less random than chance "
        "allows, as ticks and stale prices can make it too. Hollow markers are borderline."
    )
    if len(by_ticker) > 1:
        subtitle += " Solid lines use 4 symbols, dotted ones 3."
    if len(own.twins):
        subtitle += " Grey lines are the lower of each twin's two rates."
    source, height = style.source_line(results.simulated), 480 if closes else 380
    return Chart(
        tally(own, PAPER.name, own.tickers[0]),
        subtitle,
        style.figure(drawn, source, height, **marked(layout, events)),
        lambda: _rows(results, own.twins),
    )


def _rows(results: Results, twins: pd.DataFrame) -> pd.DataFrame:
    """What the timeline draws, without the closes, which are the provider's."""
    rates = twins.pivot(index=KEYS, columns="twin", values="rate")
    return verdict_table(results).join(rates.rename(columns=lambda n: f"twin_{n + 1}_rate"), KEYS)


def _rates(windows: pd.DataFrame, alphabet: int, place: int | None) -> Spec:
    """One stock's line. Among several stocks, its ``place`` gives it its look."""
    (color, shape, dash), name = style.ALPHABET_STYLE[alphabet], f"{alphabet} symbols"
    labels, rates = windows["month"].tolist(), windows[f"rate{alphabet}"]
    hover = [
        "" if np.isnan(rate) else f"{window}<br>{name}: {rate_text(rate)}"
        for window, rate in zip(describe(windows), rates, strict=True)
    ]
    more = traces.clickable(windows["ticker"], labels, hover)
    if place is not None:
        (color, shape), name = style.series_look(place), style.label(windows["ticker"].iloc[0])
        more["showlegend"] = alphabet == 4
    shapes = [f"{shape}-open" if abs(each) < 1 else shape for each in margin(windows, alphabet)]
    more["marker"] = {"color": color, "size": 8 if len(labels) <= 40 else 5, "symbol": shapes}
    return traces.window_line(labels, stretch_rates(rates).tolist(), name, color, dash, **more)


def _flags(windows: pd.DataFrame) -> list[Spec]:
    """A ribbon above the plot, with a band for the verdict and one for the paper's test."""
    return [
        traces.window_bars(
            flagged["month"],
            [0.45] * len(flagged),
            0.9,
            style.alarm_color(test.name),
            yaxis="y3",
            name=name,
            offsetgroup="flags",
            base=base,
            **traces.clickable(flagged["ticker"], flagged["month"], describe(flagged)),
        )
        for test, name, base in ((OVERALL, "Could be foretold", 0.5), (PAPER, "Paper's test", 0))
        if test.column in windows and len(flagged := windows[test.rejects(windows)])
    ]


def _twins(twins: pd.DataFrame) -> Spec:
    """One line for all twins, broken between them."""
    times: list[str | None] = []
    rates: list[float] = []
    for _, twin in twins.groupby("twin"):
        times += [*map(style.window_middle, twin["month"]), None]
        rates += [*twin["rate"], np.nan]
    return traces.scatter(
        name="Simulated twins",
        x=times,
        y=stretch_rates(rates).tolist(),
        line={"color": style.FAINT, "width": 2},
        marker={"color": style.FAINT, "size": 4},
    )


def _prices(closes: Mapping[str, tuple[Times, Floats]]) -> list[Spec]:
    alone = len(closes) == 1
    return [
        traces.scatter(
            "lines" if len(prices) > 1 else "markers",
            yaxis="y2",
            x=days.astype(str).tolist(),
            y=(prices if alone else 100 * prices / prices[:1]).tolist(),
            line={"color": style.CHANCE if alone else style.series_look(index)[0]},
            hovertemplate="%{x|%d %b %Y}: %{y:.6~g}<extra></extra>",
        )
        for index, (days, prices) in enumerate(closes.values())
    ]
