"""The first screen's three answers, each one figure and one sentence."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from efficiency.analysis.panel import Panel
from efficiency.analysis.pooled_bets import Pooled
from efficiency.analysis.registry import PAPER
from efficiency.analysis.results import StockResult
from efficiency.present.sentences import percent
from efficiency.present.twin_sentences import too_few, twin_shares
from efficiency.runtime.plurals import counted
from efficiency.settings import Period

_NO_BETS = "The forecaster learns from earlier days, and has too few days or changes of price here."
_MORE_THAN_BARELY = 0.52


class Answer(NamedTuple):
    figure: str
    sentence: str


def cannot_tell(why: object) -> Answer:
    return Answer("Cannot tell", str(why))


def pattern_figure(panel: Panel, period: Period) -> str:
    paper = panel.tally(PAPER)
    return f"In {percent(paper.share)} of {period}s" if paper.judged else "Cannot tell"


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


def payoff(own: Sequence[Pooled]) -> Answer:
    played, spread = [each for each in own if each.bets], own[0].spread
    if not played:
        return cannot_tell(_NO_BETS)
    if math.isnan(spread.value):
        return cannot_tell("The price changes too seldom to estimate what a trade costs.")

    def sums(bet: Pooled, when: str, cost: str = f"about {spread.value:.1f}") -> str:
        return (
            f"On average a bet gains {bet.gain.value:z.1f} bp (hundredths of a percent) {when}, "
            f"and the spread between buyers' and sellers' prices costs {cost}."
        )

    best = max(played, key=lambda each: each.gain.value)
    if all(each.pays is False for each in played):
        # Of the figures as they are shown, so that a reader's own subtraction agrees.
        loss = round(spread.value, 1) - round(best.gain.value, 1)
        return Answer(f"No: it loses {loss:.1f} bp", sums(best, "at best"))
    if paying := next((each for each in played if each.wait and each.pays), None):
        return Answer("Before fees, yes", sums(paying, "even when it comes late"))
    if own[0].pays:
        return Answer("Only with no wait", sums(own[0], "if it is placed at once"))
    doubt = f"{spread.value:.1f} to {spread.ceiling:.1f}"
    return Answer("Too close to call", sums(best, "at best", doubt))
