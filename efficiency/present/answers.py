"""The first screen's three answers, each one figure and one sentence in everyday words."""

from efficiency.analysis.forecast.pooled_trades import Pays, PooledTrades
from efficiency.analysis.intervals import Estimate
from efficiency.present.estimates import Quantity, why_not
from efficiency.present.forecast.trader import PAYS, spread_size, trader_details, trader_finding
from efficiency.present.sentences import Answer, number

QUESTIONS = "Is there a pattern?", "How fast do prices take in a move?", "Would it pay?"
_TRADER = "A trader who picks good moments"


def payoff(found: PooledTrades, index: bool = False) -> Answer:
    pays, gross = found.pays, found.gross
    detail = f"{trader_finding(found)}. {trader_details(found)}".strip()
    if pays is Pays.UNKNOWN:
        return Answer(PAYS[pays], why_not(gross), detail)
    verb = "gains" if gross.low > 0 else "loses" if gross.high < 0 else "makes"
    gains = f"{_TRADER} {verb} {_of_stake(gross).amount(gross)} a trade"
    sign = "a simulated trader gains before costs" if gross.low > 0 else ""
    if index and pays in (Pays.YES, Pays.NEEDS_COST):
        sentence = f"{gains} at closing prices, which in an index are partly out of date."
        return Answer("Perhaps only in theory", sentence, detail, sign)
    if pays is Pays.NEEDS_COST:
        sentence = f"{gains}, which pays only if trading costs less."
        return Answer("It depends on the fee", sentence, detail, sign)
    figure = "Before fees, yes" if pays is Pays.YES and not found.fee else PAYS[pays]
    figure = "It depends on the costs" if pays is Pays.NEEDS_QUOTES else figure
    cost = f"against costs of {_cost(found)}" if found.net.known else "before any cost"
    return Answer(figure, f"{gains}, {cost}.", detail, sign)


def _of_stake(gain: Estimate) -> Quantity:
    """In percent, since few know basis points. All of an interval has the same decimals."""
    return Quantity(lambda each: _percent(each, max(-gain.low, gain.high)))


def _percent(basis_points: float, largest: float) -> str:
    return f"{number(basis_points / 100, 2 if largest >= 3 else 3)}%"


def _cost(found: PooledTrades) -> str:
    def with_fee(spread: float) -> str:
        return _percent(spread + found.fee, spread + found.fee)

    return spread_size(found.spread, with_fee) if found.spread.basis else with_fee(0)
