"""The spread, and what a trader who waits makes after it: in sentences and as a chart."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

import pandas as pd

from efficiency.analysis.forecast.pooled_trades import (
    Pays,
    PooledTrades,
    pool_trades,
    trades_over_time,
)
from efficiency.analysis.forecast.spread import Spread, SpreadBasis
from efficiency.analysis.forecast.trader import BEST_DAYS
from efficiency.analysis.results import Results
from efficiency.core.plurals import counted
from efficiency.present.caveats import has_index
from efficiency.present.charts import style, traces
from efficiency.present.charts.style import Chart
from efficiency.present.estimates import (
    NAMED,
    NUMBER,
    Quantity,
    interval,
    share,
    size_columns,
    whiskers,
    why_not,
)
from efficiency.present.sentences import CANNOT_TELL, NUMBERS, Answer, number

_PAYS = {
    Pays.YES: "Yes",
    Pays.NO: "No",
    Pays.NO_CLEAR_GAIN: "No clear gain",
    Pays.TOO_CLOSE: "Too close to call",
    Pays.NEEDS_QUOTES: "It depends on the costs",
    Pays.NEEDS_COST: "It depends on the fee",
}
_HEIGHT = 340


def spread_name(spread: Spread) -> str:
    return "the quoted spread" if spread.basis is SpreadBasis.QUOTED else "a spread"


def _basis_points(value: float) -> str:
    return f"{value:.2g}" if 0.001 < value < 0.1 else f"{value:.1f}"


def spread_size(spread: Spread, write: Callable[[float], str] = _basis_points) -> str:
    """A quoted spread or else its range, in basis points unless ``write`` has another unit."""
    ends = [spread.value] if spread.basis is SpreadBasis.QUOTED else [spread.value, spread.ceiling]
    return " to ".join(dict.fromkeys(map(write, ends)))


def spread_origin(spread: Spread) -> str:
    if spread.basis is SpreadBasis.QUOTED:
        return "The spread is taken from the quotes."
    least = "one tick" if spread.basis is SpreadBasis.FLOOR else "the bounce that shows"
    return f"Without quotes the spread is a range, from {least} to the most that prices could hide."


def _cost(found: PooledTrades) -> str:
    """The spread and the fee in basis points, without the unit."""
    spread, fee = found.spread, f"a fee of {found.fee:g}"
    if not spread.basis:
        return fee
    cost = f"{spread_name(spread)} of {spread_size(spread)}"
    return f"{cost} and {fee}" if found.fee else cost


def payoff(found: PooledTrades, index: bool = False) -> Answer:
    """Whether it would pay, for the summary and the chart alike. Few know basis points."""
    pays, gross = found.pays, found.gross
    if pays is Pays.UNKNOWN:
        waits = f"It waits for a forecast worth {_cost(replace(found, fee=0))} bp."
        detail = waits if found.spread.basis and found.days else ""
        return Answer(CANNOT_TELL, why_not(NUMBER.told(gross)), detail)
    decimals = 2 if max(-gross.low, gross.high) >= 3 else 3
    of_stake = Quantity(lambda each: f"{number(each / 100, decimals)}%")
    verb = "gains" if gross.low > 0 else "loses" if gross.high < 0 else "makes"
    gains = f"A trader who picks good moments {verb} {of_stake.amount(gross)} a trade"

    def with_fee(spread: float) -> str:
        cost = (spread + found.fee) / 100
        # The gain's decimals, unless the cost would then pass for none.
        return (
            of_stake.write(100 * cost) if round(cost, decimals) else f"{Decimal(f'{cost:.1g}'):f}%"
        )

    figure = "Before fees, yes" if pays is Pays.YES and not found.fee else _PAYS[pays]
    if index and pays in (Pays.YES, Pays.NEEDS_COST):
        figure = "Perhaps only in theory"
        rest = " at closing prices, which in an index are partly out of date"
    elif pays is Pays.NEEDS_COST:
        rest = ", which pays only if trading costs less"
    elif found.net.known:
        cost = spread_size(found.spread, with_fee) if found.spread.basis else with_fee(0)
        rest = f", against costs of {cost}"
    else:
        rest = ", before any cost"
    sign = "a simulated trader gains before costs" if gross.low > 0 else ""
    return Answer(figure, f"{gains}{rest}.", _in_basis_points(found), sign)


def _in_basis_points(found: PooledTrades) -> str:
    """The gain, what is left after costs, and how much of a clear gain a few days gave."""
    gross, net, spread = found.gross, found.net, found.spread
    made = (
        f"Over {counted(found.trades, 'trade')} it makes {NUMBER.text(gross, NAMED)} basis points "
        "(bp) each, or hundredths of a percent"
    )
    left, fees = f"{NUMBER.text(net, NAMED)} bp", "" if found.fee else ", before fees"
    if spread.basis and spread.basis is not SpreadBasis.QUOTED and net.error >= 0:
        left = f"{interval(net)} bp, allowing for luck and the spread's range"
    said = [
        f"{made}, and pays {_cost(found)}. That leaves {left}{fees}."
        if net.known
        else f"{made}. {why_not(net)}"
    ]
    if gross.low > 0 and not math.isnan(best := found.from_best_days):
        part = share(best) if best < 1 else "more than all"
        said.append(f"Each ticker's {NUMBERS[BEST_DAYS]} best days gave {part} of the gain.")
    return " ".join(said)


def trader_chart(results: Results, fee: float) -> Chart | str:
    """The gain a trade beside its cost, under the summary's answer. Or why it cannot be told."""
    whole = pool_trades(results.windows, fee)
    answer = payoff(whole, has_index(results))
    said = f"{answer.figure}. {answer.sentence}"
    if whole.pays is Pays.UNKNOWN:
        return f"{said} {answer.detail}".strip()
    parts = {"All": whole, **trades_over_time(results.windows, fee)}
    places, found = list(range(len(parts))), [*parts.values()]
    gross = [NUMBER.told(each.gross) for each in found]
    hover = style.hover([_trades_hover(name, each) for name, each in parts.items()])
    gains = traces.bars(style.DATA, name="Gain a trade", x=places, width=0.55, **hover)
    gains |= {"y": [each.value for each in gross], "error_y": whiskers(gross, style.CHANCE)}
    paid = [gain.value - each.net.value for gain, each in zip(gross, found, strict=True)]
    dearest = [cost + each.net.slack[0] for cost, each in zip(paid, found, strict=True)]
    costs = traces.scatter(
        "lines",
        name="Cost a trade",
        x=[place + side for place in places for side in (-0.38, 0.38, 0.38, -0.38, -0.38, 0)],
        y=[y for a, b in zip(paid, dearest, strict=True) for y in (a, a, b, b, a, None)],
        line={"color": style.PAPER_ALARM, "width": 2},
    )
    # Every gain and cost shows, but one thin year's whiskers must not flatten the rest.
    top = 1.2 * pd.Series([*gains["y"], *dearest, whole.gross.high, 0]).max()
    bottom = 1.5 * pd.Series([*gains["y"], whole.gross.low, -top / 10]).min()
    drawn = style.figure(
        [gains, costs] if whole.net.known else [gains],
        style.source_line(results.simulated),
        _HEIGHT,
        xaxis={"tickvals": places, "ticktext": [*parts], "range": [-0.6, len(parts) - 0.4]},
        yaxis={"ticksuffix": " bp", "nticks": 6, "zeroline": True, "range": [bottom, top]},
    )
    terms = "It trades at the very close that it has just seen."
    if whole.spread.basis:
        terms = spread_origin(whole.spread)
    gap = "" if all(each.known for each in gross) else " A gap means too few trades."
    return Chart(
        said.removesuffix("."),
        f"{answer.detail} The trader sees only the past, and a steady rise or fall is left out. "
        f"{terms} Whiskers are 95% intervals, and may run off the chart.{gap}",
        drawn,
        style.columns(
            of=[*parts],
            trades=[each.trades for each in found],
            **size_columns(gross, "gross_gain"),
            **size_columns([each.net for each in found], "net_gain"),
            spread=[each.spread.value for each in found],
            spread_ceiling=[each.spread.ceiling for each in found],
            spread_basis=[each.spread.basis for each in found],
            from_best_days=[each.from_best_days for each in found],
        ),
    )


def _trades_hover(name: str, found: PooledTrades) -> str:
    return f"{name}: {NUMBER.text(found.gross)} bp in {counted(found.trades, 'trade')}"
