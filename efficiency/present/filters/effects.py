"""What each filter does to one stock, in charts and tables.

The rows and tables that they take are those of ``analysis.filters.effects.DETAILS``.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from efficiency.analysis.columns import Row
from efficiency.analysis.filters.effects import SigmaStretch
from efficiency.analysis.months import with_dates
from efficiency.core.arrays import Floats, Times
from efficiency.core.settings import MINUTES, SECONDS, Cadence
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.method.filters.returns import BASIS_POINTS
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.notes import name_of, rate_text
from efficiency.present.sentences import window_name

_HEIGHT = 320


def loss_table(filters: Row) -> pd.DataFrame:
    steps = [*map(name_of, filters["steps"])]
    return pd.DataFrame({"step": steps, "lost": filters["lost"], "left": filters["left"]})


def tick_table(ticks: Mapping[str, float]) -> pd.DataFrame:
    return pd.DataFrame(ticks.items(), columns=["month", "tick"])


def model_table(models: pd.DataFrame) -> pd.DataFrame:
    def listed(weights: Floats) -> str | None:
        return f"({', '.join(f'{each:.3f}' for each in weights)})" if len(weights) else None

    cells = models[["year", "p", "q", "ar", "ma", "chosen_by"]].itertuples(index=False)
    rows = [(str(y), p, q, listed(ar), listed(ma), name_of(by)) for y, p, q, ar, ma, by in cells]
    return pd.DataFrame(rows, columns=["year", "P", "Q", "AR", "MA", "order"])


def losses_chart(filters: Row, simulated: bool, cadence: Cadence = MINUTES) -> Chart:
    table = loss_table(filters)
    always = map(name_of, ("loaded", "outlier" if cadence.intraday else "split"))
    shown = table[(table["lost"] != 0) | table["step"].isin([*always])]
    steps, lost, left = (cells.tolist() for _, cells in shown.items())
    remaining = traces.row_bars(left, style.DATA, hovertemplate="%{x:,} left<extra></extra>")
    texts = ["", *(f"−{count:,}" if count else "0" for count in lost[1:])]
    removed = traces.row_bars(lost, style.CHANCE, text=texts, textposition="outside")
    drawn = style.figure(
        [remaining | {"name": "Left"}, removed | {"name": "Lost at this step"}],
        style.source_line(simulated),
        _HEIGHT,
        barmode="stack",
        xaxis={"range": [0, 1.4 * left[0]], "nticks": 4},
        yaxis=style.rows_axis([*map(style.text, steps)]),
    )
    return Chart(
        f"{left[-1]:,} of {left[0]:,} prices reach the test",
        "Prices lost at each step, over the whole history. A move after a gap goes because it "
        f"spans several {cadence.bar}s. Nothing is ever filled in.",
        drawn,
        table.copy,
    )


def entropy_steps_chart(window: Row, simulated: bool) -> Chart:
    """One window's efficiency rates after each filter, from its row of "steps"."""
    steps = [*map(name_of, window["steps"])]
    rates = {n: window[f"step_rates{n}"] for n in ALPHABETS}
    hover = {n: [f"{n} symbols: {rate_text(rate)}" for rate in rates[n]] for n in ALPHABETS}
    drawn = style.figure(
        [traces.rates_in_rows(n, rates[n], "lines+markers", hover[n]) for n in ALPHABETS],
        style.source_line(simulated),
        _HEIGHT,
        xaxis=style.rate_axis([*rates.values()], most_ticks=4, showgrid=True),
        yaxis=style.rows_axis([*map(style.text, steps)]),
        shapes=[style.level_line("x", 0, style.LEAST_BY_CHANCE)],
    )
    first, *_, last = np.minimum(*rates.values())
    title = f"Cleaning takes the efficiency rate from {rate_text(first)} to {rate_text(last)}"
    return Chart(
        "Too few moves to measure the entropy at every step" if np.isnan(first + last) else title,
        f"The efficiency rate in {window_name(window['month'])}, after each step in turn. "
        "The lower rate counts, and below 1 is flagged. The scale is stretched near 1.",
        drawn,
        style.columns(step=steps, **{f"rate{n}": rates[n] for n in ALPHABETS}),
    )


def intraday_chart(seasonality: Row, simulated: bool) -> Chart:
    seconds, factor = seasonality["seconds"], seasonality["factor"]
    times, relative = np.datetime64("2000-01-01", "s") + seconds, factor / np.median(factor)
    form = "%H:%M:%S" if (seconds % 60).any() else "%H:%M"
    clock = [f"{time:{form}}" for time in times.tolist()]
    line = {"type": "scatter", "x": times.astype(str).tolist(), "y": relative.tolist()}
    hover = f"%{{x|{form}}}: %{{y:.2f}}×<extra></extra>"
    ticks = [0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 20]
    drawn = style.figure(
        [line | {"line": {"color": style.DATA}, "hovertemplate": hover}],
        style.source_line(simulated),
        _HEIGHT,
        xaxis={"type": "date", "tickformat": "%H:%M"},
        yaxis={"type": "log", "ticksuffix": "×", "tickvals": ticks},
    )
    peak = int(np.argmax(relative))
    title = f"Moves are largest at {clock[peak]}: {relative[peak]:.1f} times the usual size"
    return Chart(
        title if np.ptp(factor) else "There are too few days to see a daily rhythm",
        "The daily rhythm ξ over the whole history, against its median, by the prices' own clock. "
        "Each return is divided by it. The first includes any move since the day before.",
        drawn,
        style.columns(time=clock, relative_size=relative),
    )


def steps_axis(times: Times, cadence: Cadence = MINUTES) -> Spec:
    """An axis of steps that are labelled with their time, so that nights take no room."""
    marks = np.unique(np.linspace(0.06, 0.94, 4) * (len(times) - 1) // 1).astype(int).tolist()
    clock = "%H:%M:%S" if cadence is SECONDS else "%H:%M"
    form = f"{clock}<br>%d %b" if cadence.intraday else "%d %b<br>%Y"
    names = [f"{times[mark].item():{form}}" for mark in marks]
    return {"tickvals": marks, "ticktext": names, "tickangle": 0}


def sigma_line(name: str, sigma: Floats, color: str, dash: str, width: float) -> Spec:
    heights, line = (BASIS_POINTS * sigma).round(3), {"color": color, "dash": dash, "width": width}
    return traces.scatter("lines", name=name, y=heights.tolist(), line=line, hoverinfo="y+name")


def sigma_chart(stretch: SigmaStretch, simulated: bool, cadence: Cadence = MINUTES) -> Chart:
    alpha, start = next(iter(stretch.sigmas)), stretch.times[0].item()
    looks = [(style.DATA, "solid", 2.5), (style.SECOND, "dash", 1.5), (style.CHANCE, "solid", 1)]
    lines = [
        sigma_line(f"α = {each:.3g}" + (" (in use)" if each == alpha else ""), sigma, *look)
        for (each, sigma), look in zip(stretch.sigmas.items(), looks, strict=True)
    ]
    sizes, dots = np.abs(stretch.returns), {"color": style.FAINT, "size": 4}
    moves = traces.scatter("markers", name="Size of each move", marker=dots)
    moves["y"] = (BASIS_POINTS * sizes).round(3).tolist()
    drawn = style.figure(
        [moves, *reversed(lines)],
        style.source_line(simulated),
        _HEIGHT + 30,
        xaxis=steps_axis(stretch.times, cadence),
        yaxis={"title": {"text": "Size of a move (bp)"}, "rangemode": "tozero"},
    )
    rhythm = ", without the daily rhythm" if cadence.intraday else ""
    sigmas = {f"sigma_at_{each:.3g}": sigma for each, sigma in stretch.sigmas.items()}
    return Chart(
        f"At α = {alpha:.3g}, volatility remembers about {1 / alpha:,.0f} moves",
        f"The usual size of a move (σ̄) from {start.day} {start:%B %Y} on{rhythm}. A large α "
        "follows each move; a small one is smooth but late.",
        drawn,
        style.columns(time=stretch.times, **sigmas, move_size=sizes) if simulated else None,
    )


def error_chart(fit: Row, alpha: float, simulated: bool) -> Chart:
    """The error of the volatility's forecast by α, from a stock's row of "best_alphas"."""
    best, least = fit["best_alpha"], fit["best_error"]
    tried = zip(fit["tried_alphas"], fit["tried_errors"], strict=True)
    alphas, errors = np.array(sorted([*tried, (best, least)])).T
    excess = 100 * (errors / (least or 1) - 1)
    curve = traces.scatter(
        x=alphas.tolist(),
        y=excess.tolist(),
        line={"color": style.DATA},
        hovertemplate="α = %{x:.3g}: +%{y:.2f}%<extra></extra>",
    )
    star = traces.scatter("markers", name=f"Best: {best:.2g}", x=[best], y=[0], hoverinfo="name")
    star["marker"] = {"color": style.SECOND, "size": 14, "symbol": "star"}
    # The error soars towards α = 1, which would flatten the part that matters.
    top = 1.3 * max(float(np.quantile(excess, 0.75)), 0.01)
    drawn = style.figure(
        [curve, star],
        style.source_line(simulated),
        _HEIGHT + 30,
        xaxis={"type": "log", "title": {"text": "α"}, "tickvals": [0.001, 0.01, 0.1, 0.5]},
        yaxis={
            "ticksuffix": "%",
            "title": {"text": "Error above the best"},
            "range": [-top / 12, top],
        },
        shapes=[style.level_line("x", alpha, f"In use: {alpha:.3g}")],
    )
    return Chart(
        f"An α of about {best:.2g} forecasts volatility best",
        "How far the estimate misses the size of the next move (the mean squared error of σ̄²). "
        "Every α is scored on the same moves: those that follow a move, over the whole history.",
        drawn,
        style.columns(alpha=alphas, percent_above_best=excess),
    )


def zeros_chart(steps: pd.DataFrame, stale: bool, simulated: bool) -> Chart:
    """The zero returns of each window in that table of "steps"."""
    zeros = steps.rename(columns=lambda name: name.removeprefix("zeros_"))
    labels, returns = zeros["month"].tolist(), zeros["returns"].clip(lower=1)
    hatching = {"fillmode": "overlay", "fgcolor": "white"}
    bars = [
        traces.window_bars(labels, (counts / returns).tolist(), 0.85, color, name=name)
        | {"marker": {"color": color, "pattern": hatching | {"shape": hatch}}}
        | style.hover([*map("{}: {:,}".format, labels, counts)])
        for name, counts, color, hatch in (
            ("Kept: due to rounding", zeros["kept"], style.DATA, ""),
            ("Removed: stale", zeros["removed"], style.CHANCE, "/"),
        )
    ]
    drawn = style.figure(
        bars,
        style.source_line(simulated),
        _HEIGHT,
        barmode="stack",
        xaxis=style.time_axis(labels),
        yaxis={"tickformat": ".1~%", "rangemode": "nonnegative"},
    )
    kept, removed = zeros["kept"].sum(), zeros["removed"].sum()
    title = f"{removed:,} of {kept + removed:,} zero returns are removed as stale"
    return Chart(
        title if stale else f"No zero return is taken for stale, so {kept:,} are kept",
        "Returns of exactly zero, as a share of all, in the months chosen. As many are kept as "
        "rounding explains.",
        drawn,
        lambda: with_dates(zeros[["month", "kept", "removed", "returns"]]),
    )


def autocorrelation_chart(
    filters: Row, has_arma: bool, simulated: bool, cadence: Cadence = MINUTES
) -> Chart:
    """The autocorrelations on either side of the ARMA step, or just once without one."""
    last = "after" if has_arma else "before"
    before, after = filters["autocorrelation_before"], filters[f"autocorrelation_{last}"]
    lags, band = list(range(1, before.size + 1)), filters[f"band_{last}"]
    both = [("Before ARMA (left)", before, style.CHANCE), ("After (right)", after, style.DATA)]
    drawn = style.figure(
        [
            traces.bars(color, name=name, x=lags, y=[*values], hovertemplate="Lag %{x}: %{y:.3f}")
            for name, values, color in (both if has_arma else [("Link", before, style.DATA)])
        ],
        style.source_line(simulated),
        _HEIGHT,
        xaxis={"title": {"text": f"{cadence.bar.capitalize()}s apart"}},
        shapes=[style.level_line("y", band, "Range of chance"), style.level_line("y", -band)],
    )
    first, second = before[0], after[0]
    title = f"ARMA takes the link between neighbouring moves from {first:+z.3f} to {second:+z.3f}"
    if not has_arma:
        title = f"The link between one {cadence.bar}'s move and the next is {first:+z.3f}"
    cause = (
        "trades bounce between the bid and the ask" if cadence.has_spread else "ticks are coarse"
    )
    return Chart(
        "Too few neighbouring moves to measure their link" if np.isnan(first + second) else title,
        "Autocorrelation over the whole history. Above zero a move tends to go on, and below zero "
        f"to be undone, as when {cause}.",
        drawn,
        style.columns(bars_apart=lags, before=before, after=after, range_of_chance=band),
    )
