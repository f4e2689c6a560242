"""Results in plain sentences, for the pages, the report and the command line."""

import calendar
import math
from collections.abc import Sequence
from datetime import date
from itertools import groupby

import numpy as np

from efficiency.analysis.alarms import Agreement, Alarm, Alarms, Count, Lens
from efficiency.analysis.alpha_curve import SENSIBLE
from efficiency.analysis.distances import Distances, Measure
from efficiency.analysis.market import Analysis
from efficiency.analysis.months import Span
from efficiency.analysis.results import WindowResult
from efficiency.data.simulated import Spell
from efficiency.forecasting.lag import Lag
from efficiency.runtime.plurals import counted
from efficiency.serving.catalog import Kept
from efficiency.settings import Period, in_words

_NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
TEST_NAMES = {Lens.PAPER: "Paper's test", Lens.DIRECTION: "Direction test", Lens.LAG: "Lag test"}
MOVE_WORDS = {
    3: {"1": "fall", "0": "flat", "2": "rise"},
    4: {"0": "big fall", "1": "small fall", "2": "small rise", "3": "big rise"},
}


def window_name(label: str) -> str:
    """2015-03 as "March 2015", and a week by its Monday. Other windows keep their label."""
    year, _, month = label.partition("-")
    if month.startswith("W"):
        monday = date.fromisocalendar(int(year), int(month[1:]), 1)
        return f"the week of {monday.day} {calendar.month_name[monday.month]} {monday.year}"
    return f"{calendar.month_name[int(month)]} {year}" if month.isdigit() else label


def span_name(months: Span) -> str:
    return " to ".join(map(window_name, dict.fromkeys(months)))


def what_is_kept(kept: Kept) -> str:
    fixed = (in_words(kept.settings, name) for name in vars(kept.settings) if name != "alpha")
    return (
        f"A saved study holds results and no prices. This one has {len(kept.alphas)} values of α "
        f"and {counted(kept.twins, 'twin')} of each stock, with {', '.join(fixed)}."
    )


def block_in_words(block: str, alphabet: int) -> str:
    """1111 with four symbols is "four small falls in a row"."""
    runs = [(MOVE_WORDS[alphabet][symbol], len(list(run))) for symbol, run in groupby(block)]
    parts = [
        word if length == 1 else f"{_NUMBERS[length] if length <= 10 else length} {word}s"
        for word, length in runs
    ]
    return ", ".join(parts) + (" in a row" if len(runs) == 1 else "")


def headline(alarms: Alarms, period: Period) -> str:
    """The finding in one sentence: the paper's verdict first, then the direction test's."""
    paper, direction = alarms.paper, alarms.direction
    if not paper.judged:
        return f"No {period} has enough data for a verdict."
    market = "this simulated market" if alarms.simulated else "these prices"
    first = f"In {market}, {percent(paper.share)} of {period}s show a pattern by the paper's test"
    if not direction.judged:
        return f"{first}."
    return f"{first}, and {percent(direction.share)} by a stricter one."


def how_sure(alarms: Alarms, period: Period) -> str:
    """How many of the direction test's alarms chance could explain."""
    direction = alarms.direction
    if not direction.judged:
        return f"The stricter direction test cannot judge these {period}s."
    found = f"{direction.flagged:,} of {counted(direction.tested, period)}"
    unclear = direction.tested - direction.judged
    if direction.beyond_luck:
        conclusion = "so some of these patterns are very likely real"
    elif alarms.strongest_direction_p * direction.tested < 0.01:
        conclusion = "and the strongest is far beyond luck, so it is very likely real"
    else:
        conclusion = "so it sees no clear sign of a pattern beyond the zigzag of trades"
    return (
        f"The stricter direction test, which frictions do not fool, flags {found} where luck "
        f"alone would flag {by_chance(direction)}, {conclusion}."
    ) + f" In {unclear:,} of them the prices are too noisy for it to tell." * bool(unclear)


def limits(alarms: Alarms, period: Period) -> list[str]:
    return [
        "A pattern is no proof that the next move can be foretold: ticks and stale prices set the "
        f"paper's test off too. {how_sure(alarms, period)}",
        f"The {counted(len(alarms.tickers), 'stock')} here cannot speak for a whole exchange, and "
        "prices do not show why a market changes.",
    ]


def degrees(analysis: Analysis) -> str:
    either, three, four = (analysis.degree(alphabet) for alphabet in (None, 3, 4))
    if math.isnan(either):
        return "The market has no degree of inefficiency, for want of data."
    return (
        f"The market's degree of inefficiency is {either:.3f}: {three:.3f} with 3 symbols alone, "
        f"and {four:.3f} with 4."
    )


def against_truth(
    alarms: Alarms, spells: Sequence[Spell], lags: Sequence[Spell], period: Period
) -> str:
    """Both tests' hits and false alarms, in a simulated market."""
    planted, efficient = alarms.inside(spells), alarms.outside([*spells, *lags])
    return (
        f"A pattern was planted in {counted(len(planted.each), period)}: the paper's test finds "
        f"{planted.paper.flagged:,}, and the direction test {planted.direction.flagged:,}. In "
        f"{len(efficient.each):,} others nothing can be foretold: there the paper's test raises "
        f"{counted(efficient.paper.flagged, 'false alarm')}, and the direction test "
        f"{efficient.direction.flagged:,}."
    )


def experiment(alarms: Alarms, planted: bool, lagging: bool) -> str:
    """The Lab's headline."""
    paper, direction, lag = (
        count.flagged for count in (alarms.paper, alarms.direction, alarms.lag)
    )
    others = f"the direction test {{0}}{direction or 'none'}, and the lag test {{0}}{lag or 'none'}"
    if truths := ["has a pattern"] * planted + ["follows others late"] * lagging:
        return (
            f"This simulated stock {' and '.join(truths)}. The paper's test fires in {paper} of "
            f"{len(alarms.each)} months, {others.format('in ')}."
        )
    return (
        f"This simulated stock is efficient. The paper's test raises "
        f"{counted(paper, 'false alarm')} in {len(alarms.each)} months, {others.format('')}."
    )


def by_chance(count: Count) -> str:
    return "fewer than 1" if count.by_chance < 0.95 else f"about {count.by_chance:,.0f}"


def tally(alarms: Alarms, lens: Lens, period: Period, subject: str = "") -> str:
    """A chart's title: how many windows the chosen test flags."""
    whose = f" of {subject}" if subject else ""
    if lens is Lens.BOTH:
        kinds = alarms.agreement
        compared = len(alarms.each) - kinds[Agreement.UNKNOWN]
        differing = kinds[Agreement.PAPER_ONLY] + kinds[Agreement.DIRECTION_ONLY]
        found = f"{differing:,} of {counted(compared, period)}{whose}"
        return f"The paper's test and the direction test disagree on {found}"
    count, test = getattr(alarms, lens), TEST_NAMES[lens].lower()
    if not count.judged:
        return f"The {test} has too little data to judge any {period}{whose}"
    flagged = f"{count.flagged:,} of {counted(count.tested, period)}{whose}"
    if lens is Lens.LAG:
        return f"The {test} finds a lag in {flagged}"
    said = f"The {test} calls {flagged} {'inefficient' if lens is Lens.PAPER else 'predictable'}"
    unclear = count.tested - count.judged
    return said + f", and cannot tell in {unclear:,}" * bool(unclear)


def paper_verdict(alarm: Alarm) -> str:
    rate = alarm.window.rate
    if rate is None:
        return "not enough data"
    word = "inefficient" if rate < 1 else "efficient"
    return word + _qualifiers(alarm.window.borderline, rate < 1 and not alarm.paper)


def paper_reason(window: WindowResult, period: Period) -> str:
    if not window.tests:
        return f"This {period} has too few price moves in a row to count blocks."
    rates = ", ".join(f"{test.rate:.4f} with {test.alphabet} symbols" for test in window.tests)
    return f"Efficiency rate: {rates}." + " A day more of data could flip it." * window.borderline


def across_alphas(holds: int) -> str:
    """How firm one window's verdict is."""
    count = f"all {holds}" if holds == len(SENSIBLE) else f"{holds} of {len(SENSIBLE)}"
    return f"It holds at {count} sensible values of α, from {SENSIBLE[0]} to {SENSIBLE[-1]}."


def direction_verdict(alarm: Alarm) -> str:
    result = alarm.window.direction
    if result is None:
        return "not run"
    discounted = result.verdict == "predictable" and not alarm.direction
    return result.verdict.replace("_", " ") + _qualifiers(alarm.direction_borderline, discounted)


def lag_verdict(alarm: Alarm) -> str:
    if alarm.lag_test is None:
        return "not run"
    verdict = alarm.lag_test.verdict
    words = "follows the others late" if verdict is Lag.LAGS else verdict.replace("_", " ")
    return words + _qualifiers(False, verdict is Lag.LAGS and not alarm.lag)


def _qualifiers(borderline: bool, discounted: bool) -> str:
    if discounted:
        return ", but could be luck"
    return ", borderline" if borderline else ""


def p_value_text(p_value: float) -> str:
    if math.isnan(p_value):
        return "no p-value"
    if p_value >= 0.995:
        return "p > 0.99"
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.2g}"


def noise_floor(distances: Distances) -> str:
    """What a distance has to be compared with."""
    if distances.measure is Measure.COMOVEMENT:
        return "Unrelated stocks give 1. A stock with itself, or with its mirror image, gives ½."
    pairs = np.triu_indices(len(distances.tickers), 1)
    noise, lengths = distances.noise[pairs], distances.k[pairs]
    return (
        f"With blocks of {_span(f'{lengths.min()}', f'{lengths.max()}')}, two unrelated series of "
        f"pure noise would already lie {_span(f'{noise.min():.2g}', f'{noise.max():.2g}')} apart: "
        "a distance means something only above its pair's noise floor."
    )


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def percent(share: float) -> str:
    """A share near none or all gets as many decimals as it takes not to pass for either."""
    margin = min(share, 1 - share)
    decimals = -math.floor(math.log10(100 * margin)) if 0 < margin < 0.01 else 0
    return f"{share:.{decimals}%}"
