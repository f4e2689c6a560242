"""Results in plain sentences, for the pages, the report and the command line."""

import calendar
import math
from collections.abc import Sequence
from datetime import date
from itertools import groupby

import numpy as np

from efficiency.analysis.alpha_curve import SENSIBLE
from efficiency.analysis.distances import Distances, Measure
from efficiency.analysis.market import Analysis
from efficiency.analysis.months import Span
from efficiency.analysis.panel import Agreement, Cell, Panel, Tally
from efficiency.analysis.registry import DIRECTION, PAPER, TESTS, HypothesisTest
from efficiency.data.simulated import Spell
from efficiency.runtime.plurals import counted
from efficiency.serving.catalog import StudyScope
from efficiency.settings import Period, Settings, in_words

NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
# In place of a test's name: where the paper's test and the direction test agree.
BOTH = "both"
MOVE_WORDS = {
    3: {"1": "fall", "0": "flat", "2": "rise"},
    4: {"0": "big fall", "1": "small fall", "2": "small rise", "3": "big rise"},
}


def window_name(label: str) -> str:
    """2015-03 as "March 2015", and a week by its Monday. Other windows keep their label."""
    if label.endswith("s"):
        return f"the {label}"
    year, _, month = label.partition("-")
    if month.startswith("W"):
        monday = date.fromisocalendar(int(year), int(month[1:]), 1)
        return f"the week of {monday.day} {calendar.month_name[monday.month]} {monday.year}"
    return f"{calendar.month_name[int(month)]} {year}" if month.isdigit() else label


def span_name(months: Span) -> str:
    return " to ".join(map(window_name, dict.fromkeys(months)))


def short_span_name(months: Span) -> str:
    """Whole years go by their numbers."""
    first, last = months
    whole = first.endswith("-01") and last.endswith("-12")
    return " to ".join(dict.fromkeys([first[:4], last[:4]])) if whole else span_name(months)


def span_code(months: Span) -> str:
    """For the name of a file."""
    return " to ".join(dict.fromkeys(months)) if all(months) else ""


def study_scope(scope: StudyScope) -> str:
    # Only an exchange's weekends are ever left out, and then a note counts them.
    unsaid = {"alpha"} | ({"weekends"} if not scope.settings.weekends else set())
    fixed = (in_words(scope.settings, name) for name in vars(scope.settings) if name not in unsaid)
    return (
        f"A saved study holds results and no prices. This one has {len(scope.alphas)} values of α "
        f"and {counted(scope.twins, 'twin')} of each ticker, with {', '.join(fixed)}."
    )


def block_in_words(block: str, alphabet: int) -> str:
    """1111 with four symbols is "four small falls in a row"."""
    runs = [(MOVE_WORDS[alphabet][symbol], len(list(run))) for symbol, run in groupby(block)]
    parts = [
        word if length == 1 else f"{NUMBERS[length] if length <= 10 else length} {word}s"
        for word, length in runs
    ]
    return ", ".join(parts) + (" in a row" if len(runs) == 1 else "")


def unit(panel: Panel, period: Period) -> str:
    """What one window of one of these stocks is called."""
    return f"stock-{period}" if len(panel.tickers) > 1 else period


def headline(panel: Panel, period: Period) -> str:
    """The finding in one sentence: the paper's verdict first, then the direction test's."""
    paper, direction = panel.tally(PAPER), panel.tally(DIRECTION)
    if not paper.judged:
        return f"No {period} has enough data for a verdict."
    market = "this simulated market" if panel.simulated else "these prices"
    share = f"{percent(paper.share)} of {unit(panel, period)}s"
    first = f"In {market}, {share} show a pattern by the paper's test"
    if not direction.judged:
        return f"{first}."
    return f"{first}, and {percent(direction.share)} by a stricter one."


def how_sure(panel: Panel, period: Period) -> str:
    """How many of the direction test's alarms chance could explain."""
    direction = panel.tally(DIRECTION)
    if not direction.judged:
        return f"The stricter direction test cannot judge these {period}s."
    found = f"{direction.rejected:,} of {counted(direction.tested, unit(panel, period))}"
    unclear = direction.tested - direction.judged
    if direction.too_many_for_luck:
        conclusion = "so some of these patterns are very likely real"
    elif direction.beyond_luck:
        conclusion = "and the strongest is far beyond luck, so it is very likely real"
    else:
        conclusion = "so it sees no clear sign of a pattern beyond the zigzag of trades"
    return (
        f"The stricter direction test, which frictions do not fool, flags {found} where luck "
        f"alone would flag {by_chance(direction)}, {conclusion}."
    ) + f" In {unclear:,} of them the prices are too few or too noisy for it to tell." * bool(
        unclear
    )


def how_little(settings: Settings) -> str:
    """What a window of days can show. It is empty for minutes."""
    if settings.cadence.intraday:
        return ""
    if settings.window is Period.YEAR:
        return (
            "A year has only some 250 days, so all but strong patterns go unseen: one “efficient” "
            "year says little."
        )
    return (
        "Over a decade the paper's test also sees that volatility rises more after falls, which "
        "foretells no direction: hold it against the classic tests."
    )


def limits(panel: Panel, settings: Settings) -> list[str]:
    period = settings.window
    return [
        *filter(None, [how_little(settings)]),
        "A pattern is no proof that the next move can be foretold: ticks and stale prices set the "
        f"paper's test off too. {how_sure(panel, period)}",
        "These prices speak for no others, and do not show why a market changes.",
    ]


def degrees(analysis: Analysis, discounted: Panel | None = None) -> str:
    either, three, four = (analysis.degree(alphabet) for alphabet in (None, 3, 4))
    if math.isnan(either):
        return "The market has no degree of inefficiency, for want of data."
    return (
        f"The market's degree of inefficiency is {either:.3f}: {three:.3f} with 3 symbols alone, "
        f"and {four:.3f} with 4."
    ) + (f" With luck discounted it is {discounted.tally(PAPER).share:.3f}." if discounted else "")


def against_truth(
    panel: Panel, spells: Sequence[Spell], lags: Sequence[Spell], period: Period
) -> str:
    """Both tests' hits and false alarms, in a simulated market."""
    planted, efficient = panel.inside(spells), panel.outside([*spells, *lags])
    found, false = (
        [each.tally(test).rejected for test in (PAPER, DIRECTION)] for each in (planted, efficient)
    )
    return (
        f"A pattern was planted in {counted(len(planted.cells), unit(panel, period))}: the paper's "
        f"test finds {found[0]:,}, and the direction test {found[1]:,}. In "
        f"{len(efficient.cells):,} others nothing can be foretold: there the paper's test raises "
        f"{counted(false[0], 'false alarm')}, and the direction test {false[1]:,}."
    )


def experiment(panel: Panel, planted: bool, lagging: bool) -> str:
    """The Lab's headline. A test is credited only with the months that it could judge."""
    truths = ["has a pattern"] * planted + ["follows others late"] * lagging
    said = []
    for test in panel.tests:
        count, name = panel.tally(test), test.label.lower()
        if not (count.rejected or count.judged):
            said.append(f"the {name} cannot tell")
        elif said:
            said.append(f"the {name} {'in ' * bool(truths)}{count.rejected} of {count.judged}")
        else:
            does = (
                f"fires in {count.rejected} of"
                if truths
                else f"raises {counted(count.rejected, 'false alarm')} in"
            )
            said.append(f"the {name} {does} {counted(count.judged, 'month')}")
    tests = f"{', '.join(said[:-1])}, and {said[-1]}"
    return f"This simulated stock {' and '.join(truths) or 'is efficient'}. T{tests[1:]}."


def by_chance(count: Tally) -> str:
    return "fewer than 1" if count.by_chance < 0.95 else f"about {count.by_chance:,.0f}"


def tally(panel: Panel, shown: str, period: Period, subject: str = "", noun: str = "") -> str:
    """A chart's title: how many windows the test that is ``shown`` flags, or ``BOTH`` do."""
    whose, noun = f" of {subject}" if subject else "", noun or unit(panel, period)
    if shown == BOTH:
        kinds = panel.agreement
        if not (compared := len(panel.cells) - kinds[Agreement.UNKNOWN]):
            return f"No {noun}{whose} has a verdict of both the paper's test and the direction test"
        differing = kinds[Agreement.PAPER_ONLY] + kinds[Agreement.DIRECTION_ONLY]
        found = f"{differing:,} of {counted(compared, noun)}{whose}"
        return f"The paper's test and the direction test disagree on {found}"
    test = TESTS[shown]
    count, name = panel.tally(test), test.label.lower()
    if test not in panel.tests:
        return f"There are no results of the {name} here"
    if not count.judged:
        return f"The {name} cannot tell in any {noun}{whose}"
    said = f"The {name} finds {test.finds} in {count.rejected:,} of {counted(count.tested, noun)}"
    unclear = count.tested - count.judged
    return said + whose + f", and cannot tell in {unclear:,}" * bool(unclear)


def verdict(cell: Cell, test: HypothesisTest) -> str:
    if (result := cell.results.get(test.name)) is None:
        return "not run"
    doubt = (
        ", but could be luck"
        if test.name in cell.discounted
        else ", borderline" * result.borderline
    )
    return test.verdict(result).replace("_", " ") + doubt


def across_alphas(holds: int) -> str:
    """How firm one window's verdict is."""
    count = f"all {holds}" if holds == len(SENSIBLE) else f"{holds} of {len(SENSIBLE)}"
    return f"It holds at {count} usual values of α, from {SENSIBLE[0]} to {SENSIBLE[-1]}."


def p_value_text(p_value: float) -> str:
    if math.isnan(p_value):
        return "no p-value"
    if p_value >= 0.995:
        return "p > 0.99"
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.2g}"


def noise_floor(distances: Distances) -> str:
    """What a distance has to be compared with."""
    if distances.measure is Measure.COMOVEMENT:
        return "On the tree's scale, unrelated tickers lie at 1, and exact copies at ½."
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
