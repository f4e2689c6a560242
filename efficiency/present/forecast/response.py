"""What follows a move: as a curve, as a table and over time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from efficiency.analysis.forecast.pooled_response import Responses, over_time
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.intervals import Estimate
from efficiency.analysis.months import Span, window_span
from efficiency.core.errors import NotEnoughDataError
from efficiency.core.settings import Bar
from efficiency.present.charts import style
from efficiency.present.charts.events import marked
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.estimates import (
    SHARE,
    curve,
    points,
    share,
    size_columns,
    why_not,
    with_interval,
)
from efficiency.present.forecast.catching_up import (
    beyond_the_bars,
    duration,
    horizon,
    response_finding,
    told_share,
)
from efficiency.present.sentences import short_span_name, span_name
from efficiency.sources.catalog import Event

NAMES = {Signal.MARKET: "Late share", Signal.OWN: "Late share of own moves"}
OWN = "These prices"
_HEIGHT, _BRIEF_HEIGHT = 340, 310
_EFFICIENT = "An efficient market"


def beside_the_curve(windows: pd.DataFrame, drawn: Responses) -> str:
    """Say what the curve cannot show, and the other signal's size, or both without a curve."""
    lines = [beyond_the_bars(drawn)] if told_share(drawn).known else []
    for signal in Signal:
        if not (size := told_share(found := Responses.of(windows, signal))).known:
            lines.append(f"Cannot tell the {NAMES[signal].lower()}. {why_not(size)}")
        elif signal is not drawn.signal:
            lines.append(f"{response_finding(found)}.")
    return " ".join(lines)


def horizon_table(found: Responses) -> pd.DataFrame:
    """The late share at each horizon. Its columns are a public interface."""
    rows = [
        (seconds, *np.clip([size.value, size.low, size.high], *SHARE.possible))
        for seconds, size in found.by_horizon().items()
    ]
    return pd.DataFrame(rows, columns=["seconds", "late_share", "low", "high"])


def short_time(seconds: int, bar: Bar) -> str:
    """For an axis."""
    if not bar.cadence.intraday:
        return f"{seconds // bar.seconds} {bar.code[1:]}"
    return f"{seconds} s" if seconds % 60 else f"{seconds // 60} min"


def response_chart(
    groups: Mapping[str, Responses], simulated: bool, height: int = _HEIGHT
) -> Chart:
    """A curve for each group, by its name. All have one signal, and a share that can be told."""
    first = next(iter(groups.values()))
    bar = first.bar
    curves = {name: found.curve() for name, found in groups.items()}
    traces = [
        trace
        for place, (name, found) in enumerate(groups.items())
        for trace in _curve(name, found, curves[name], place)
    ]
    bars = max((found.bars for found in groups.values()), key=len)
    # Every other horizon, or fewer, so that the labels fit a phone.
    ticks = [0, *bars[: 0 : -max((len(bars) + 1) // 4, 1)]]
    ends = [end for own in curves.values() for s in own for end in (s.low, s.value, s.high)]
    low, high = pd.Series(ends).min(), pd.Series(ends).max()
    start = "the move"
    what = "After a price moves: how far it has gone, as a share of how far it will go"
    if first.signal is Signal.MARKET:
        start = "the price first changed"
        what = (
            "After the other tickers move: how much a price has followed so far, as a share of all "
            f"that it follows within {horizon(first)}"
        )
    drawn = style.figure(
        traces,
        style.source_line(simulated),
        height,
        xaxis={
            "tickvals": [*map(math.log1p, ticks)],
            "ticktext": [short_time(each * bar.seconds, bar) if each else "0" for each in ticks],
            "tickangle": 0,
            "showgrid": False,
            "title": {"text": f"Time since {start} (logarithmic)"},
        },
        # A fixed span at least, so that a flat curve looks flat.
        yaxis={
            "tickformat": ".0%",
            "range": [min(low, 0.8) - 0.03, max(high, 1.05) + 0.03],
            "title": {"text": "Share of the move"},
        },
        shapes=[style.level_line("y", 1, _EFFICIENT)],
    )
    rows = [
        pd.DataFrame({"of": name, "seconds": [bar.seconds * each for each in found.bars]}).assign(
            **size_columns(curves[name], "arrived")
        )
        for name, found in groups.items()
    ]
    return Chart(
        response_finding(first) if len(groups) == 1 else "What follows a move",
        f"{what}. In an efficient market all of it comes at once. Shaded: the 95% interval.",
        drawn,
        lambda: pd.concat(rows, ignore_index=True),
    )


def own_response_chart(found: Responses, simulated: bool) -> Chart:
    """The curve of one market, or an error that says why it has none."""
    if not told_share(found).known:
        raise NotEnoughDataError(f"{response_finding(found)}.")
    return response_chart({OWN: found}, simulated)


def brief_response_chart(found: Responses, simulated: bool) -> Chart:
    """The curve for the first screen, where an answer above it has said what is measured."""
    subtitle = "Shaded: the 95% interval."
    halves = found.unlike_halves()
    if halves and all(SHARE.told(size).known for _, size in halves):
        (_, earlier), ((since, _), later) = halves
        when = since[:4] if since.endswith("-01") else span_name((since, since))
        then, now = SHARE.text(earlier), SHARE.text(later)
        subtitle = f"What came later was {then} before {when}, and {now} since. {subtitle}"
    drawn = response_chart({OWN: found}, simulated, _BRIEF_HEIGHT)
    drawn.figure.layout.xaxis.title.text = "Time"
    return replace(drawn, title="How much of a move has arrived", subtitle=subtitle)


def _curve(name: str, found: Responses, sizes: Sequence[Estimate], place: int) -> list[Spec]:
    (color, shape), times = style.series_look(place), [*map(math.log1p, found.bars)]
    after = [f"After {duration(each * found.bar.seconds, found.bar)}" for each in found.bars]
    hover, marker = [*map(_hover, after, sizes)], {"symbol": shape, "size": 7}
    return curve(sizes, times, hover, color, name=style.label(name, 40), marker=marker)


def response_over_time(
    periods: Sequence[Responses],
    simulated: bool,
    dates: Sequence[date] = (),
    events: Sequence[Event] = (),
) -> Chart:
    """The share through one history, or through periods that meet at those ``dates``."""
    signal, parts = periods[0].signal, over_time(periods)
    traces = [_stretches(own, place) for place, own in enumerate(parts)]
    spans, sizes = zip(*(each for own in parts for each in own), strict=True)
    name = "The dates" if len(dates) > 1 else "The date"
    marks = [
        style.level_line("x", str(at), name, style.PAPER_ALARM, showlegend=at == dates[0])
        for at in dates
    ]
    layout = {
        "xaxis": style.time_axis([month for span in spans for month in span]),
        "yaxis": {
            "tickformat": ".0%",
            "title": {"text": NAMES[signal]},
            "rangemode": "tozero",
        },
        "shapes": [style.level_line("y", 0, _EFFICIENT), *marks],
    }
    drawn = style.figure(traces, style.source_line(simulated), _HEIGHT, **marked(layout, events))
    known = [each for each in zip(spans, sizes, strict=True) if SHARE.told(each[1]).known]
    title = "Over time"
    if len(known) > 1:
        # The end nearer to 0, so that a thin stretch's luck is not taken for the peak.
        span, peak = max(known, key=lambda e: abs(e[1].value) - e[1].margin_of_error)
        # It was picked among many, of which 1 in 20 is clear by luck.
        title += (
            f": clearest in {short_span_name(span)}, at {SHARE.text(peak)}"
            if peak.p_value < 0.05 / len(sizes)
            else ": no stretch alone differs clearly from 0"
        )
    first, last = zip(*spans, strict=True)
    return Chart(
        title,
        "Periods are pooled until the whiskers, which are 95% intervals, are short enough to read.",
        drawn,
        style.columns(first_month=first, last_month=last, **size_columns(sizes, "late_share")),
    )


def _stretches(parts: Sequence[tuple[Span, Estimate]], place: int) -> Spec:
    (color, shape), sizes = style.series_look(place), [size for _, size in parts]
    edges = [(window_span(first)[0], window_span(last)[1]) for (first, last), _ in parts]
    middles = [str(start + (stop - start) / 2) for start, stop in edges]
    hover = [_hover(span_name(span), size) for span, size in parts]
    return points(sizes, middles, hover, color, symbol=shape) | {"mode": "lines+markers"}


def _hover(name: str, size: Estimate) -> str:
    return f"{name}: {with_interval(size, share)}" if size.known else name
