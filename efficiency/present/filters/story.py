"""One stretch of a stock at each stage, for the walk-through of the method."""

from typing import Any

from efficiency.analysis.filters.story import Story
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.entropy.sentences import MOVE_WORDS
from efficiency.present.filters.effects import steps_axis
from efficiency.present.sentences import NUMBERS

_HEIGHT = 230
_ARROWS = {
    3: ("triangle-down", "circle-open", "triangle-up"),
    4: ("triangle-down", "triangle-down-open", "triangle-up-open", "triangle-up"),
}


def price_chart(run: Story) -> Chart:
    prices = "prices" if run.cadence.intraday else "closes"
    line = traces.scatter(y=run.price.tolist(), line={"color": style.DATA}, hoverinfo="y")
    return Chart(
        "1. Start with the price",
        f"{len(run.price)} {prices} of {run.ticker} in a row. In an efficient market, nothing "
        "in this path tells where it goes next.",
        *_drawn(run, line, {"price": run.price}),
    )


def cleaned_chart(run: Story, alphabet: int) -> Chart:
    habits = "Storms last, and prices stick"
    if run.cadence.intraday:
        habits = "Mornings are wild, storms last, and prices stick and bounce"
    bars = traces.bars(style.DATA, y=run.residuals.tolist(), hoverinfo="y")
    cuts = [style.level_line("y", float(cut)) for cut in run.cuts[alphabet]]
    layout = {"yaxis": {"title": {"text": "Cleaned move"}}, "shapes": cuts}
    return Chart(
        "2. Clean each move of what everyone knows",
        f"{habits}. None of that earns money, so it is taken out. The dashed lines sort what is "
        f"left into {NUMBERS[alphabet]} equally common sizes.",
        *_drawn(run, bars, {"cleaned_move": run.residuals}, **layout),
    )


def symbols_chart(run: Story, alphabet: int, k: int) -> Chart:
    rank_at, number = run.ranks(alphabet), NUMBERS[alphabet]
    steps, ranks, words = list(rank_at), list(rank_at.values()), [*MOVE_WORDS[alphabet].values()]
    arrows = {"symbol": [_ARROWS[alphabet][rank] for rank in ranks], "size": 9, "color": style.DATA}
    markers = traces.scatter("markers", x=steps, y=ranks, marker=arrows)
    block = {
        "type": "rect",
        **{"x0": steps[0] - 0.5, "x1": steps[0] + k - 0.5, "y0": -0.4, "y1": alphabet - 0.6},
        "line": {"color": style.SECOND, "width": 2},
    }
    axis = {"tickvals": [*range(alphabet)], "ticktext": words, "range": [-0.5, alphabet - 0.5]}
    rows = {"time": run.times[steps], "symbol": [words[rank] for rank in ranks]}
    flat = " “Flat” is a small move either way." if alphabet == 3 else ""
    return Chart(
        f"3. Spell the moves with {number} symbols",
        f"Now the price is a text in a {number}-letter alphabet. Any {k} symbols in a row, like "
        f"the boxed ones, are a word: a pattern of moves.{flat}",
        *_drawn(run, markers, rows, yaxis=axis, shapes=[block]),
    )


def _drawn(run: Story, trace: Spec, columns: Spec, **layout: Any) -> tuple[Any, Any]:
    """A chart's figure, and its rows if they are simulated and so may be passed on."""
    axis = steps_axis(run.times, run.cadence) | {"range": [-1, len(run.times)]}
    figure = style.figure([trace], style.source_line(run.simulated), _HEIGHT, xaxis=axis, **layout)
    rows = style.columns(**{"time": run.times, **columns}, simulated=True)
    return figure, rows if run.simulated else None
