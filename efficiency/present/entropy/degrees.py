"""How much the paper's test flags: stock by stock, and as α changes."""

import math

import pandas as pd

from efficiency.analysis.entropy.rates import ALPHAS, SENSIBLE
from efficiency.analysis.hypotheses import OVERALL, PAPER
from efficiency.analysis.results import Results
from efficiency.analysis.tables import degree_table
from efficiency.core.errors import NotEnoughDataError
from efficiency.core.plurals import counted
from efficiency.method.entropy.symbols import ALPHABETS
from efficiency.present.charts import companies, style, traces
from efficiency.present.charts.companies import NO_NAMES, Names, in_full
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.notes import rate_text
from efficiency.present.sentences import before_luck, percent, window_name


def degree_chart(results: Results, names: Names = NO_NAMES) -> Chart:
    """The paper's Table 4, with the verdict beside it."""
    period, by_ticker = results.settings.window, results.windows.groupby("ticker", sort=False)
    counts = {test: {t: test.tally(own) for t, own in by_ticker} for test in (PAPER, OVERALL)}
    shares = {ticker: count.share for ticker, count in counts[PAPER].items() if count.judged}
    order = sorted(shares, key=lambda ticker: -shares[ticker])
    bars, columns = [], {}
    for test, of_stock in counts.items():
        own = [of_stock[ticker] for ticker in order]
        totals = [counted(count.judged, period) for count in own]
        hover = style.hover(
            [*map("{}: {.rejected} of {}".format, _named(order, names), own, totals)]
        )
        bar = traces.row_bars([count.share for count in own], style.alarm_color(test.name), **hover)
        bars.append(bar | {"name": test.label, "width": 0.8 if test is PAPER else 0.3})
        for name in ("rejected", "judged", "share"):
            columns[f"{test.name}_{name}"] = [getattr(count, name) for count in own]
    axis = {"range": [0, 1.04], "tickformat": ".0%", "dtick": 0.25, "showgrid": True}
    layout: Spec = _ranking(order, names) | {"barmode": "overlay", "xaxis": axis}
    top = shares[order[0]]
    tied = [*shares.values()].count(top)
    who = in_full(order[0], names) if tied == 1 else f"{tied} tickers"
    flagged = f"{who} most often: in {percent(top)} of {period}s" if top else f"no {period}"
    if top and tied == len(order) > 1:
        flagged = f"every ticker in {percent(top)} of {period}s"
    corrected = ", after allowing for luck" if before_luck(results) else ""
    return Chart(
        f"The paper's test flags {flagged}{corrected}",
        f"The share of a ticker's {period}s that a test flags.",
        style.figure(bars, style.source_line(results.simulated), **layout),
        style.columns(ticker=order, **columns),
    )


def lowest_rate_chart(results: Results, names: Names = NO_NAMES) -> Chart:
    """The paper's Figure 1."""

    def lowest(rate: str) -> pd.DataFrame:
        rising = results.windows.dropna(subset=rate).sort_values(rate, kind="stable")
        return rising.drop_duplicates("ticker").set_index("ticker")[[rate, "month"]]

    def when(rate: float, label: str) -> str:
        return f"{rate_text(rate)} in {window_name(label)}"

    either = lowest("rate")
    order, points, rates = either.index.tolist(), [], []
    for n in ALPHABETS:
        own, labels = (cells.tolist() for _, cells in lowest(f"rate{n}").loc[order].items())
        hover = map("{}: {}".format, _named(order, names), map(when, own, labels))
        points.append(traces.rates_in_rows(n, own, "markers", [*hover]))
        rates += own
    drawn = style.figure(
        points,
        style.source_line(results.simulated),
        xaxis=style.rate_axis(rates, most_ticks=6, showgrid=True),
        shapes=[style.level_line("x", 0, style.LEAST_BY_CHANCE)],
        **_ranking(order, names, showgrid=True),
    )
    return Chart(
        f"{in_full(order[0], names)} dips lowest: {when(*either.iloc[0])}",
        f"Each ticker's lowest efficiency rate in any {results.settings.window}. The scale is "
        "stretched near 1.",
        drawn,
        lambda: degree_table(results)[["ticker", "lowest_rate3", "lowest_rate4"]],
    )


def _named(tickers: list[str], names: Names) -> list[str]:
    return [style.text(in_full(ticker, names)) for ticker in tickers]


def _ranking(tickers: list[str], names: Names, **axis: object) -> Spec:
    """The height and the axis of a chart with a row for each of these tickers."""
    height = 150 + companies.rows_height(tickers, names, 22 if len(tickers) <= 20 else 17)
    return {"height": height, "yaxis": companies.rows_axis(tickers, names, **axis)}


def alpha_chart(results: Results, curve: pd.DataFrame, best_alphas: pd.DataFrame) -> Chart:
    """The share that is flagged at each α, with the α in use and the median of the best."""
    period, alone = results.settings.window, len(results.tickers) == 1
    whose = f"{results.tickers[0]}'s" if alone else "all tickers'"
    if (usual := curve.loc[curve.index.isin(SENSIBLE), "share"]).empty:
        raise NotEnoughDataError(f"No {period} has enough data for a verdict at a usual α.")
    hover = [f"α = {a}: {n} of {counted(of, period)}" for a, n, of, _ in curve.itertuples()]
    line = traces.scatter(
        x=curve.index.tolist(),
        y=curve["share"].tolist(),
        line={"color": style.PAPER_ALARM, "width": 2.5},
        marker={"size": 8},
        **style.hover(hover),
    )
    subtitle = (
        "The share that the paper's test flags at each α, in the months chosen. Too slow or too "
        "quick an α leaves patterns in the size of moves, and small wiggles are luck. The best α "
        "is the one that forecasts volatility best over the whole history."
    )
    band = traces.shade(SENSIBLE[0], SENSIBLE[-1], "y domain", name="Usual values", showlegend=True)
    shapes, shown, (used, *others) = [band], [*ALPHAS], results.stocks["alpha"].unique().tolist()
    if others:
        subtitle += " Each ticker uses its own here."
    else:
        shapes.append(style.level_line("x", used, f"In use: {used:.3g}"))
        shown.append(used)
    if len(best_alphas):
        best = float(best_alphas["best_alpha"].median())
        shapes.append(traces.solid_line(best, f"Best{'' if alone else ' (median)'}: {best:.2g}"))
        shown.append(best)
    drawn = style.figure(
        [line],
        style.source_line(results.simulated),
        height=320,
        xaxis={
            "type": "log",
            "range": [math.log10(min(shown) / 1.2), math.log10(max(shown) * 1.2)],
            "tickvals": [0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5],
            "title": {"text": "← slow · Volatility speed α · quick →"},
        },
        yaxis={"range": [-0.04, 1.04], "tickformat": ".0%", "dtick": 0.25},
        shapes=shapes,
    )
    span = " to ".join(dict.fromkeys(map(percent, (usual.min(), usual.max()))))
    return Chart(
        f"At the usual values of α, the paper's test flags {span} of {whose} {period}s"
        + before_luck(results),
        subtitle,
        drawn,
        curve[["flagged", "judged"]].reindex(ALPHAS, fill_value=0).reset_index,
    )
