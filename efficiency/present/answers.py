"""The first screen's three answers, each one figure and one sentence."""

import math
from collections.abc import Sequence
from dataclasses import astuple
from typing import Any, NamedTuple

import pandas as pd

from efficiency.analysis.panel import Panel
from efficiency.analysis.pooled_bets import Pooled
from efficiency.analysis.pooled_response import Responses
from efficiency.analysis.pooled_trades import Pays, PooledTrades
from efficiency.analysis.registry import PAPER
from efficiency.analysis.results import StockResult, degree
from efficiency.analysis.tables import FDR
from efficiency.present import size_sentences as said
from efficiency.present.payoff import spread_origin
from efficiency.present.sentences import percent, unit
from efficiency.present.twin_sentences import too_few, twin_shares
from efficiency.runtime.plurals import counted
from efficiency.settings import Period

_NO_BETS = (
    "The forecaster learns from earlier days of stocks that can be traded, and has too few days or "
    "changes of price here."
)
_MORE_THAN_BARELY = 0.52


class Answer(NamedTuple):
    figure: str
    sentence: str


def cannot_tell(why: object) -> Answer:
    return Answer("Cannot tell", str(why))


def pattern_figure(panel: Panel, period: Period) -> str:
    paper = panel.tally(PAPER)
    return f"In {percent(paper.share)} of {unit(panel, period)}s" if paper.judged else "Cannot tell"


def pattern_sentence(panel: Panel, twinned: Sequence[StockResult], period: Period) -> str:
    """It goes on from the figure. Luck is never discounted for twins, so then both are given."""
    if (shares := twin_shares(twinned)) is None:
        return too_few(period)
    twins = (
        f"{percent(shares.twins)} for efficient twins: simulated look-alikes with the same ticks, "
        "spreads and pauses, which nobody could predict."
    )
    if panel.tally(PAPER).share != shares.own:
        own = percent(shares.own)
        return f"With luck not discounted, the paper's test finds one in {own}, and in {twins}"
    return f"That is by the paper's test, which finds one in {twins}"


def foretold(own: Sequence[Pooled], twins: Sequence[Pooled]) -> Answer:
    """One ``Pooled`` for each wait, of the stocks and of their twins."""
    if not own[0].bets:
        return cannot_tell(_NO_BETS)
    now, twin = own[0].hit, twins[0].hit
    figure, who = f"{now.value:.1%} guessed right", "A forecaster that sees only the past"
    if not now.low > 0.5:
        return Answer(figure, f"{who} does not clearly beat a coin.")
    said = f"{who} {'beats' if now.value >= _MORE_THAN_BARELY else 'barely beats'} a coin"
    if twin.low > 0.5:
        said += f", as it does on twins ({twin.value:.1%}), since prices zigzag"
    elif not math.isnan(twin.value):
        said += f", against {twin.value:.1%} on twins"
    if late := next((each for each in own[2:] if each.bets), None):
        wait = counted(late.wait, "change")
        said += f"; if it must wait {wait} of price, it gets {late.hit.value:.1%}"
    return Answer(figure, f"{said}.")


def follows(found: Responses) -> Answer:
    """For daily prices, on which no bet is made. ``found`` is of the stocks' own moves."""
    if not (size := found.share()).known:
        return cannot_tell(said.why_not(size))
    figure = "Not clearly"
    if size.low > 0 or size.high < 0:
        figure = f"{said.share(abs(size.value))} {'carries on' if size.value > 0 else 'is undone'}"
    return Answer(figure, f"{said.response_finding(found)}.")


def payoff(found: PooledTrades) -> Answer:
    pays, gross, net = found.pays, found.gross, found.net
    if pays is Pays.UNKNOWN:
        return cannot_tell(said.why_not(gross))
    who = "A trader who waits for a good moment"
    if pays is Pays.NO_MOMENT:
        return Answer("No", f"A trader who waits {said.hardly_trades(found)}.")
    gains = f"{who} gains {said.number(gross.value)} bp (hundredths of a percent) a trade"
    if not net.known:
        return Answer(said.PAYS[pays], f"{gains}. Daily closes do not show what it costs.")
    left = f"which leaves {said.number_interval(net)}"
    doubt = f" {spread_origin(found.spread)}" * (pays is Pays.ABOVE_FLOOR)
    figure = "Before fees, yes" if pays is Pays.YES and not found.fee else said.PAYS[pays]
    return Answer(figure, f"{gains} and pays {said.cost_of(found)}, {left}.{doubt}")


def answer_table(
    panel: Panel,
    twinned: Sequence[StockResult],
    own: Sequence[Pooled],
    twins: Sequence[Pooled],
    trades: PooledTrades | None = None,
) -> pd.DataFrame:
    """The figures behind all three. ``own`` and ``twins`` are empty without the forecaster."""
    own_windows = [window for stock in twinned for window in stock.windows if window.tests]
    twin_windows = [window for stock in twinned for window in stock.twin_windows]
    rows: list[tuple[Any, ...]] = [
        ("flagged", "stocks", None, len(own_windows), degree(own_windows)),
        ("flagged", "twins", None, len(twin_windows), degree(twin_windows)),
    ]
    if any(PAPER.name in cell.discounted for cell in panel.cells):
        rows.append(("flagged" + FDR, "stocks", None, len(own_windows), panel.tally(PAPER).share))
    rows = [(*row, None, None, None) for row in rows]
    for whose, pooled in (("stocks", own), ("twins", twins)):
        for each in (each for each in pooled if each.bets):
            bets, spread = (whose, each.wait, each.bets), each.spread
            rows += [
                ("hit", *bets, *astuple(each.hit), None),
                ("gain", *bets, *astuple(each.gain), None),
                ("spread", *bets, spread.value, None, spread.ceiling, spread.basis),
            ]
    if trades:
        rows += [
            (
                name,
                "stocks",
                None,
                trades.trades,
                size.value,
                size.low,
                size.high,
                trades.spread.basis,
            )
            for name, size in (("gross_gain", trades.gross), ("net_gain", trades.net))
        ]
    columns = ["figure", "of", "wait", "count", "value", "low", "high", "spread_basis"]
    return pd.DataFrame(rows, columns=columns).astype({"wait": "Int64"})
