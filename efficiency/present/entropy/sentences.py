"""The paper's test in words, beside its yardstick: the same test on efficient twins."""

import math
from itertools import groupby

import pandas as pd

from efficiency.analysis.entropy.rates import SENSIBLE, lowest_twin_rates, twins_against_prices
from efficiency.analysis.hypotheses import FDR, PAPER
from efficiency.analysis.results import Results
from efficiency.core.plurals import counted
from efficiency.present.estimates import NAMED, Quantity, share
from efficiency.present.sentences import NUMBERS, before_luck, percent, unit

MOVE_WORDS = {
    3: {"1": "fall", "0": "flat", "2": "rise"},
    4: {"0": "big fall", "1": "small fall", "2": "small rise", "3": "big rise"},
}
# With fewer alarms or twins' windows than this, the ratio of two shares is mostly luck.
_FEWEST_FOR_A_RATIO = 20
_AS_MANY = Quantity(share, 1, (0, math.inf))
_TOO_FEW = "Too few {}s have a verdict to compare with efficient twins."


def block_in_words(block: str, alphabet: int) -> str:
    """Spell a block out: 1111 with four symbols is "four small falls in a row"."""
    runs = [(MOVE_WORDS[alphabet][symbol], len(list(run))) for symbol, run in groupby(block)]
    parts = [
        word if length == 1 else f"{NUMBERS[length] if length <= 10 else length} {word}s"
        for word, length in runs
    ]
    return ", ".join(parts) + (" in a row" if len(runs) == 1 else "")


def degrees(results: Results) -> str:
    """The paper's degree of inefficiency, and what is left of it after any FDR correction."""
    either, three, four = (results.degree(alphabet) for alphabet in (None, 3, 4))
    if math.isnan(either):
        return "The market has no degree of inefficiency, for want of data."
    said = (
        f"The paper's degree of inefficiency is {either:.3f}: the share that its test flags. "
        f"With 3 symbols alone it is {three:.3f}, and with 4 it is {four:.3f}."
    )
    if PAPER.column + FDR in results.windows:
        said += f" After allowing for luck it is {PAPER.tally(results.windows).share:.3f}."
    return said


def across_alphas(curve: pd.DataFrame, flagged: bool) -> str:
    """How firm the paper's result on one window is, from that window's ``alpha_curve``."""
    holds = int((curve["share"].reindex(SENSIBLE) == flagged).sum())
    count = f"all {holds}" if holds == len(SENSIBLE) else f"{holds} of {len(SENSIBLE)}"
    return f"It holds at {count} usual values of α, from {SENSIBLE[0]} to {SENSIBLE[-1]}."


def beside_twins(results: Results) -> str:
    """A market's share of flagged windows, beside that of its stocks' twins."""
    if (twins := results.judged_twins()).empty:
        return _TOO_FEW.format(results.settings.window)
    twinned = results.of(twins["ticker"].unique().tolist())
    real, false = twinned.degree(), twinned.twins_degree()
    said = (
        f"The paper's test flags {percent(real)} of these {unit(twinned)}s, and {percent(false)} "
        f"of those of efficient twins{before_luck(results)}. Twins are simulated prices with the "
        "same ticks, spreads and pauses, which nobody could predict "
        f"({twinned.twin_count} for each ticker)."
    )
    if min((twinned.windows["rate"] < 1).sum(), len(twins)) < _FEWEST_FOR_A_RATIO:
        return said
    if not (part := _AS_MANY.told(twins_against_prices(twinned))).error > 0:
        return said
    return (
        f"{said} So such frictions alone would give {_AS_MANY.text(part, NAMED)} as many findings."
    )


def beside_own_twins(stock: Results) -> str:
    """One stock's share beside its twins', and how often it is less efficient than all of them."""
    period, count, lowest = stock.settings.window, stock.twin_count, lowest_twin_rates(stock)
    if not (judged := lowest.count()):
        return _TOO_FEW.format(period)
    below = (stock.windows["rate"] < lowest).sum()
    return (
        f"The paper's test flags {percent(stock.degree())} of these {period}s, and falsely "
        f"{percent(stock.twins_degree())} in {count} simulated twins that nobody could predict. "
        f"The efficiency rate lies below every twin's in {below:,} of {counted(judged, period)}; "
        f"luck would give about {judged / (count + 1):.0f}."
    )
