"""The verdict in words: over the whole span, over its latest part, and window by window."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from efficiency.analysis.columns import Row
from efficiency.analysis.hypotheses import COULD_BE_LUCK, FDR, OVERALL, PAPER, TESTS, HypothesisTest
from efficiency.analysis.months import in_spells
from efficiency.analysis.results import NO_PRICES, Results
from efficiency.analysis.verdict import autocorrelations, span_verdicts
from efficiency.core.messages import Note
from efficiency.core.plurals import counted
from efficiency.core.settings import Settings
from efficiency.present.caveats import is_caveat
from efficiency.present.estimates import CORRELATION, NAMED
from efficiency.present.notes import GUESSES, in_words, listed
from efficiency.present.sentences import (
    Answer,
    beside_luck,
    cannot_tell,
    flagged_of,
    p_value_text,
    short_span_name,
    unit,
    window_name,
)
from efficiency.prices.simulated import Spell

# In place of a test's name: the verdict and the paper's test on one map.
BOTH = "both"
# The paper's results have words of their own, so that they cannot pass for the verdict.
PAPER_WORDS = {"inefficient": "flagged", "efficient": "not flagged"}
_HELPED = "Past prices helped to foretell the next move"
_MOST_NAMED = 6
_FEW_MONTHS = 36
# Those who are used to this level would take a lower p-value for an alarm.
_NEAR_MISS = 0.05


def verdict_answer(results: Results, spans: pd.DataFrame | None = None) -> Answer:
    """Whether past prices foretold the next move. ``spans`` saves judging them again."""
    count, windows = OVERALL.tally(results.windows), single_windows(results)
    if not count.judged:
        return cannot_tell(in_words(next(iter(results.windows[OVERALL.note_column]), NO_PRICES)))
    spans = span_verdicts(results) if spans is None else spans
    at_times = "these prices look inefficient at times"
    if spans.empty:  # A study of an earlier release.
        if count.beyond_luck:
            return Answer("Yes, at times", windows, sign=at_times)
        return Answer("No evidence", windows)
    spans = spans[OVERALL.judges(spans)]
    whole, latest = (spans[spans["part"] == part] for part in ("whole", "latest"))
    flagged, lately = OVERALL.tally(whole).rejected, OVERALL.tally(latest).rejected
    detail = " ".join(filter(None, [_how(whole), _sizes(whole), _turning_back(whole), windows]))
    several = len(whole) > 1
    if flagged:
        figure = f"Yes, in {flagged:,} of {len(whole):,}" if several else "Yes"
        said = _HELPED + _whose(flagged, whole)
        who, one = "these prices", flagged == 1 and several
        if flagged < len(whole):
            who = f"{flagged:,} of these {len(whole):,} tickers"
        sign = f"{who} {'does' if one else 'do'} not look fully efficient"
        if lately:
            still = f" over the whole span, and in {lately:,}" if several else ", and still did"
            said += f"{still} {_since(latest, whole)}"
        elif len(latest):
            said += f", but there is no evidence of that {_since(latest, whole)}"
            figure = figure if several else "Yes, but no evidence lately"
            sign = f"{who} look{'s' if one else ''} inefficient overall, but not clearly so lately"
        elif count.rejected > flagged and count.judged == len(whole):
            # The map of that one window judges each ticker alone.
            said += ", after allowing for luck"
        return Answer(figure, f"{said}.", detail, sign)
    if lately:
        said = f"{_HELPED}{_whose(lately, latest)} {_since(latest, whole)}"
        sign = f"{'some of ' if several else ''}these prices look inefficient, but only lately"
        return Answer("Only lately", f"{said}, but not clearly over the whole span.", detail, sign)
    if count.beyond_luck:
        found = flagged_of(count, results)
        said = f"The whole span shows no clear pattern, but {found} did"
        said += ", too often or too clearly for luck."
        return Answer("Only at times", said, detail, f"{at_times}, but not clearly so overall")
    return Answer(
        "No evidence", f"No guess from past prices clearly beat luck{_left_open(whole)}.", detail
    )


def single_windows(results: Results) -> str:
    return f"{OVERALL.finding.format(beside_luck(OVERALL, results))}."


def tally(results: Results, shown: str, subject: str = "") -> str:
    """A chart's title: how many windows the test that is ``shown`` flags, or ``BOTH`` differ on."""
    windows, noun = results.windows, unit(results)
    whose = f" of {subject}" if subject else ""
    if shown == BOTH:
        judged = windows[OVERALL.judges(windows) & PAPER.judges(windows)]
        if judged.empty:
            return f"No {noun}{whose} has both a verdict and the paper's test"
        differ = (OVERALL.rejects(judged) != PAPER.rejects(judged)).sum()
        found = f"{differ:,} of {counted(len(judged), noun)}{whose}"
        return f"The verdict and the paper's test differ on {found}"
    if not (count := TESTS[shown].tally(windows)).judged:
        return f"No {noun}{whose} could be judged this way"
    found = f"{count.rejected:,} of {counted(count.judged, noun)}{whose}"
    corrected = ", after allowing for luck" if TESTS[shown].column + FDR in windows else ""
    return TESTS[shown].finding.format(found) + corrected


def against_truth(results: Results, planted: Sequence[Spell]) -> str:
    """The hits and false alarms of the verdict and of the paper's test, in a simulated market."""
    inside = in_spells(results.windows, planted)
    found, false = (
        [test.tally(results.windows[among]).rejected for test in (OVERALL, PAPER)]
        for among in (inside, ~inside)
    )
    return (
        f"A pattern was planted in {counted(inside.sum(), unit(results))}: the verdict finds "
        f"{found[0]:,}, and the paper's test {found[1]:,}. In {(~inside).sum():,} others nothing "
        f"can be foretold: there the verdict flags {false[0]:,} by mistake, and the paper's test "
        f"{false[1]:,}."
    )


def is_flagged(window: Row, test: HypothesisTest) -> bool:
    """Whether the test rejects that window, after any FDR correction."""
    return bool(window.get(test.column + FDR, window[test.column]) == test.verdicts[0])


def verdict(window: Row, test: HypothesisTest) -> str:
    """One window's result."""
    said: str = window[test.column].replace("_", " ")
    if test is PAPER:
        said = PAPER_WORDS.get(said, said)
    if window.get(test.column + FDR) == COULD_BE_LUCK:
        return f"{said}, but could be luck"
    return f"{said}, borderline" if test is PAPER and window["borderline"] else said


def reason(window: Row, test: HypothesisTest, advice: str) -> str:
    """Why a test gave one window its result, with the ``advice`` for when it gave none."""
    if test is PAPER:  # Its p-value is only approximate, so it is not shown.
        if math.isnan(window["rate"]):
            return in_words(Note("too_few_blocks")) + advice
        said = in_words(Note("efficiency_rates", {"rates": [window["rate3"], window["rate4"]]}))
        return f"{said} A day more of data could flip it." if window["borderline"] else said
    note, p_value = window[test.note_column], window[test.p_column]
    if is_caveat(note):
        return "The note above says why."
    if window[test.column] == test.verdicts[2]:
        return in_words(note) + advice
    said = p_value_text(p_value).replace(" ", "\N{NBSP}")
    if p_value < _NEAR_MISS and window[test.column] == test.verdicts[1]:
        said += f", and it must be below {test.level:g} to count"
    return f"{in_words(note)} ({said})"


def how_little(settings: Settings) -> str:
    """What a window of days can show. It is empty for minutes."""
    if settings.cadence.intraday:
        return ""
    if (window := settings.window).mean_months < _FEW_MONTHS:
        days = round(250 * window.mean_months / 12, -1)
        return (
            f"A window of {window.duration} has only some {days:.0f} days, so all but strong "
            "patterns go unseen in it. The whole span says more."
        )
    return (
        f"Over {window.duration} the paper's test also sees that volatility rises more after "
        "falls, which foretells no direction."
    )


def limits(settings: Settings) -> list[str]:
    """What the verdict and the paper's test do not say."""
    return [
        "“No evidence” is no proof of efficiency. The verdict never counts a price that turns "
        "back, since the bounce between buyers and sellers does that too.",
        "A pattern need not pay. In an index, its members' out-of-date prices can pass for one.",
        "The paper's test asks whether cleaned moves are as random as chance. Ticks and stale "
        "prices set it off too, so it is no evidence that a price could be foretold.",
        *filter(None, [how_little(settings)]),
        "These prices speak for no others, and do not show why a market changes.",
    ]


def _values(spans: pd.DataFrame, name: str) -> list[Any]:
    """That value of each verdict's reason that has it."""
    return [note.values[name] for note in spans[OVERALL.note_column] if name in note.values]


def _whose(count: int, among: pd.DataFrame) -> str:
    return f" in {count:,} of {len(among):,} tickers" if len(among) > 1 else ""


def _since(latest: pd.DataFrame, whole: pd.DataFrame) -> str:
    if (first := latest["first_month"].min()) == whole["first_month"].min():
        return "in its later part"
    return f"from {window_name(first.removesuffix('-01'))} on"


def _how(spans: pd.DataFrame) -> str:
    if (flagged := spans[OVERALL.rejects(spans)]).empty:
        return ""
    family, count = Counter(_values(flagged, "guess")).most_common(1)[0]
    was = "was" if count == len(flagged) else "was most often"
    said = f"The best guess {was} from {GUESSES[family]}."
    if len(flagged) < len(spans) and len(flagged) <= _MOST_NAMED:
        return f"The whole span shows a pattern in {listed(flagged['ticker'].tolist())}. {said}"
    return said


def _left_open(spans: pd.DataFrame) -> str:
    """What "no evidence" still allows."""
    sizes = [*map(CORRELATION.told, autocorrelations(spans))]
    if not all(size.known for size in sizes):
        return ", but the data are too few to rule out even a strong pattern"
    if (most := max(size.high for size in sizes)) < 0:
        return "; prices do turn back, as the gap between buyers and sellers can make them"
    return f", though up to {math.ceil(100 * most)}% of a move may carry into the next"


def _turning_back(spans: pd.DataFrame) -> str:
    if not (count := len(_values(spans, "reversal"))):
        return ""
    where = f" in {count:,} of {len(spans):,}" if len(spans) > 1 else ""
    return f"The price turns back{where}, which is not counted, since a spread can do that."


def _sizes(spans: pd.DataFrame) -> str:
    if not (known := [s for s in map(CORRELATION.told, autocorrelations(spans)) if s.known]):
        return ""
    over = "Over " + short_span_name((spans["first_month"].min(), spans["last_month"].max()))
    low, high = (CORRELATION.text(end(known, key=lambda s: s.value), NAMED) for end in (min, max))
    if len(spans) > 1:
        return f"{over} the autocorrelations run from {low} to {high}."
    p_value = p_value_text(spans[OVERALL.p_column].item())
    return f"{over}, {p_value} and the autocorrelation is {low}."
