"""Results in plain sentences, for the pages, the report and the command line."""

import math
from itertools import groupby

import numpy as np

from efficiency.alarms import Agreement, Alarm, Alarms, Count, Lens
from efficiency.settings import Period
from efficiency.similarity import Distances, Measure

_MONTH_NAMES = (
    "January February March April May June July August September October November December"
).split()
_NUMBERS = "no one two three four five six seven eight nine ten".split()
MOVE_WORDS = {
    3: {"1": "fall", "0": "flat", "2": "rise"},
    4: {"0": "big fall", "1": "small fall", "2": "small rise", "3": "big rise"},
}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def window_name(label: str) -> str:
    """2015-03 as "March 2015". Other windows keep their label."""
    year, _, month = label.partition("-")
    return f"{_MONTH_NAMES[int(month) - 1]} {year}" if month.isdigit() else label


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
    first = f"In {market}, the paper's test finds patterns in {_share(paper)} of {period}s"
    if not direction.judged:
        return f"{first}."
    return f"{first}; a stricter test finds them in {_share(direction)}."


def how_sure(alarms: Alarms, period: Period) -> str:
    """How much of the headline chance and the paper's false alarms could explain."""
    from scipy.special import bdtrc

    direction = alarms.direction
    caution = "The paper's test also fires on prices that are merely sticky"
    if not direction.judged:
        return f"{caution}, and the stricter direction test cannot judge these {period}s."
    level = direction.by_chance / direction.judged
    beyond_luck = bdtrc(direction.flagged - 1, direction.judged, level) < 0.01
    found = f"{direction.flagged:,} of {counted(direction.judged, period)}"
    conclusion = (
        "so some of the predictability is very likely real"
        if beyond_luck
        else "so there is no clear sign that price moves could be foretold"
    )
    return (
        f"{caution}, so lean on the stricter direction test. It flags {found} where luck alone "
        f"would flag {by_chance(direction)}, {conclusion}."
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
        return f"The two tests disagree on {differing:,} of {counted(compared, period)}{whose}"
    count = alarms.paper if lens is Lens.PAPER else alarms.direction
    test, word = ("paper's", "inefficient") if lens is Lens.PAPER else ("direction", "predictable")
    if not count.judged:
        return f"The {test} test has too little data to judge any {period}{whose}"
    return (
        f"The {test} test calls {count.flagged:,} of {counted(count.judged, period)}{whose} {word}"
    )


def paper_verdict(alarm: Alarm) -> str:
    rate = alarm.window.rate
    if rate is None:
        return "not enough data"
    word = "inefficient" if rate < 1 else "efficient"
    return word + _qualifiers(alarm.window.borderline, rate < 1 and not alarm.paper)


def direction_verdict(alarm: Alarm) -> str:
    result = alarm.window.direction
    if result is None:
        return "not run"
    discounted = result.verdict == "predictable" and not alarm.direction
    return result.verdict.replace("_", " ") + _qualifiers(alarm.direction_borderline, discounted)


def _qualifiers(borderline: bool, discounted: bool) -> str:
    if discounted:
        return ", but could be luck"
    return ", borderline" if borderline else ""


def p_value_text(p_value: float) -> str:
    if math.isnan(p_value):
        return "no p-value"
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
        "only what exceeds this noise floor means something."
    )


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def _share(count: Count) -> str:
    """A share that is not none or all never rounds to either."""
    if 0 < count.share < 0.01 or 0.99 < count.share < 1:
        return f"{count.share:.1%}"
    return f"{count.share:.0%}" if count.flagged else "none"
