"""The first screen's three answers, each one figure and one sentence in everyday words."""

from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.response import Signal
from efficiency.present.estimates import share, why_not
from efficiency.present.forecast.response import (
    FRICTION,
    QUANTITIES,
    horizon,
    response_finding,
    told_share,
)
from efficiency.present.sentences import Answer, cannot_tell

QUESTIONS = "Is there a pattern?", "How fast do prices take in a move?", "Would it pay?"


def speed(found: Responses, index: bool = False) -> Answer:
    """How fast prices take in a move. ``index`` says that one series moves as an index does."""
    if not (size := told_share(found)).known:
        return cannot_tell(why_not(size))
    amount, soon = QUANTITIES[found.signal].amount(size), f"within {horizon(found.bar)}"
    detail, late = f"{response_finding(found)}.", "moves seem to arrive late"
    move = "a market-wide move" if found.signal is Signal.MARKET else "a move"
    if size.low > 0 and found.signal is Signal.MARKET:
        sentence = f"The other {amount} of {move} reaches a price late, {soon}."
        return Answer(f"About {share(1 - round(size.value, 2))} at once", sentence, detail, late)
    if not (size.low > 0 or size.high < 0):
        sentence = f"A further {amount} of {move} follows {soon}, which could well be zero."
        return Answer("No clear delay", sentence, detail)
    small = max(-size.low, size.high) < FRICTION and found.bar.cadence.has_spread
    if small and found.signal is Signal.OWN:
        what = "more follows" if size.value > 0 else "of a move is undone"
        sentence = f"Only {amount} {what} {soon}, which the mechanics of trading alone can do."
        return Answer("At once", sentence, detail)
    if size.value < 0:
        sentence = f"Prices even overshoot {move} by {amount}, and come back {soon}."
        return Answer("At once", sentence, detail)
    why = ", perhaps as an index holds old prices" if index else ""
    sentence = f"A move grew by {amount} of itself {soon}{why}."
    sign = "" if size.low < FRICTION and found.bar.cadence.has_spread else late
    return Answer(f"About {share(size.value)} more follows", sentence, detail, sign)
