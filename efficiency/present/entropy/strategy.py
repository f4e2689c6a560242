"""Charts of the paper's simple strategy in one window of one stock."""

import math

import pandas as pd
from plotly.graph_objects import Figure

from efficiency.analysis.columns import Row
from efficiency.analysis.forecast.pooled_trades import FEWEST_TRADES
from efficiency.analysis.forecast.spread import Spread
from efficiency.analysis.intervals import Estimate
from efficiency.core.plurals import counted
from efficiency.method.verdict.strategy import strategy_intervals
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart, Spec
from efficiency.present.estimates import Quantity, points
from efficiency.present.forecast.trader import spread_name, spread_origin, spread_size
from efficiency.present.sentences import CANNOT_TELL, number

_ROWS = {"filtered": "Cleaned moves", "original": "Raw moves"}
_FIGURES = [name + end for name in ("success", "gain") for end in ("", "_low", "_high")]
_SUCCESS = Quantity("{:.1%}".format, 1, (0, 1))
_GAIN = Quantity(lambda value: number(value, 2))


def success_chart(window: Row, simulated: bool) -> Chart:
    """The last two columns of the paper's Tables 5 and 6, with intervals."""
    bets = _bets(window)
    texts = [*map("{:.1%} of {:,} bets".format, bets["success"], bets["trades"])]
    marks = [style.level_line("x", 50, "A coin toss")]
    success, gain = _size(bets, "success"), _size(bets, "gain")
    against = "not clearly better than"
    if success.low > 0.5 or success.high < 0.5:
        against = "better than" if success.low > 0.5 else "worse than"
    catch = ", but with no clear gain" if success.low > 0.5 and gain.low <= 0 else ""
    guesses = f"A simple strategy guesses {_SUCCESS.text(success)} of cleaned moves"
    return Chart(
        f"{guesses}: {against} a coin toss{catch}" if success.known else _too_few(bets),
        "It learns what follows three moves in the first half, and bets in the second. Unchanged "
        "prices and bounce can lift both shares. Brackets and lines are 95% intervals.",
        _intervals(100 * bets[_FIGURES[:3]], texts, "%", 50, marks, simulated),
        bets.copy,
    )


def payoff_chart(window: Row, own_cost: float | None, simulated: bool) -> Chart:
    """The mean gain per trade, beside one tick and the user's cost, or else the spread."""
    bets, spread, tick = _bets(window), Spread.of(window), window["tick"]
    subtitle = (
        "The mean gain per bet, with its 95% interval. A basis point (bp) is 0.01% of the price."
    )
    if own_cost is not None:
        name, cost, amount = "your cost", Spread(own_cost, own_cost), f"{own_cost:g}"
    elif math.isnan(spread.value):
        name, cost, amount = "a tick", Spread(tick, math.inf), _two_digits(tick)
    else:
        name, cost, amount = spread_name(spread), spread, spread_size(spread)
        subtitle += f" {spread_origin(spread)}"
    marks = [
        style.level_line("x", tick, f"One tick: {_two_digits(tick)} bp"),
        traces.solid_line(cost.value, f"{name.capitalize()}: {amount} bp"),
    ]
    gains = [_size(bets, "gain", row) for row in bets.index]
    texts = [_GAIN.text(gain).replace(" (", "<br>(") for gain in gains]
    pays = cost.beaten_by(gains[0].low, gains[0].high)
    outcome = {True: "would beat", False: "would not cover", None: "may or may not cover"}[pays]
    answer = f"{_GAIN.text(gains[0])} bp a trade {outcome} {name} of {amount} bp"
    return Chart(
        f"Would it pay? {answer if gains[0].known else _too_few(bets)}",
        subtitle,
        _intervals(bets[_FIGURES[3:]], texts, " bp", 0, marks, simulated),
        bets.assign(tick=tick, own_cost=own_cost, **spread.cells()).copy,
    )


def _bets(window: Row) -> pd.DataFrame:
    """A row for the bets on filtered returns, and one for those on the original, if any."""
    rows = []
    for returns, end in zip(_ROWS, ("_filtered", "_raw"), strict=True):
        if trades := window["trades" + end]:
            found = {**window, **strategy_intervals(window, end)}
            rows.append([returns, trades, *(float(found[name + end]) for name in _FIGURES)])
    return pd.DataFrame(rows, columns=["returns", "trades", *_FIGURES])


def _size(bets: pd.DataFrame, name: str, row: int = 0) -> Estimate:
    """Blank for as few bets as would not do for the trader."""
    if bets["trades"][row] < FEWEST_TRADES:
        return Estimate()
    return Estimate.between(*(bets[name + end][row] for end in ("_low", "", "_high")))


def _too_few(bets: pd.DataFrame) -> str:
    return f"{CANNOT_TELL}: the simple strategy made only {counted(bets['trades'][0], 'bet')}"


def _two_digits(value: float) -> str:
    """Round to two digits. 120 stays 120, where the format alone would give it an exponent."""
    return f"{float(f'{value:.2g}'):g}"


def _intervals(
    figures: pd.DataFrame,
    texts: list[str],
    unit: str,
    origin: float,
    marks: list[Spec],
    simulated: bool,
) -> Figure:
    """Draw each row of values and their two ends. The texts stand beside the plot's lines."""
    values, lows, highs = figures.to_numpy().T
    sizes = [*map(Estimate.between, lows, values, highs)]
    hover = [*map("95% interval: {:.2f} to {:.2f}".format, lows, highs)]
    shown = [origin, *(mark["x0"] for mark in marks), *lows.tolist(), *highs.tolist()]
    room = (max(shown) - min(shown)) / 10 or 1
    span = [min(shown) - room, max(shown) + room]
    rows = [f"{name}<br><b>{text}</b>" for name, text in zip(_ROWS.values(), texts, strict=False)]
    return style.figure(
        [points(sizes, range(len(sizes)), hover, style.DATA, "x")],
        style.source_line(simulated),
        height=260,
        xaxis={"range": span, "ticksuffix": unit, "showgrid": True, "nticks": 5, "tickangle": 0},
        yaxis=style.rows_axis(rows),
        shapes=marks,
    )
