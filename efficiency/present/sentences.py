"""The words for dates, counts and shares that the sentences of all subjects share."""

import calendar
import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from efficiency.analysis.hypotheses import FDR, HypothesisTest, Tally
from efficiency.analysis.months import Span
from efficiency.analysis.results import Results
from efficiency.core.plurals import counted
from efficiency.core.settings import ONE_DAY, ONE_MINUTE, Period, WindowSettings

NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
CANNOT_TELL = "Cannot tell"
# Of fewer windows, a share in percent would pass for more than the count that it is.
_FEWEST_FOR_PERCENT = 10


class Answer(NamedTuple):
    """One figure and one sentence.

    detail: the measure in the field's terms.
    sign: the sign of inefficiency that it holds, as a clause. It is empty if there is none.
    """

    figure: str
    sentence: str
    detail: str = ""
    sign: str = ""


def cannot_tell(why: object) -> Answer:
    return Answer(CANNOT_TELL, str(why))


def window_name(label: str) -> str:
    """Name 2015-03 "March 2015", and a week by its Monday. Years and quarters stay as they are."""
    if " to " in label:
        return " to ".join(window_name(end).removeprefix("the day ") for end in label.split(" to "))
    if label.count("-") == 2:
        return f"the day {int(label[8:])} {window_name(label[:7])}"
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
    """Name a span, and one of whole years by their numbers."""
    first, last = months
    whole = first.endswith("-01") and last.endswith("-12")
    return " to ".join(dict.fromkeys([first[:4], last[:4]])) if whole else span_name(months)


def span_code(months: Span) -> str:
    """A span as the name of a file has it."""
    return " to ".join(dict.fromkeys(months)) if all(months) else ""


def subject_name(tickers: Sequence[str], months: Span | None, settings: WindowSettings) -> str:
    """Whose prices, and when. They are not called stocks, since they may be coins or an index."""
    said = [tickers[0] if len(tickers) == 1 else counted(len(tickers), "ticker")]
    if months:
        said.append(span_name(months))
    if settings.bars and settings.bars not in (ONE_MINUTE, ONE_DAY):
        said.append(settings.bars.plural)
    if settings.window != Period.MONTH:
        said.append(f"by {settings.window}")
    return ", ".join(said)


def unit(results: Results) -> str:
    """What one window of one of these tickers is called."""
    return "case" if results.windows["ticker"].nunique() > 1 else str(results.settings.window)


def flagged_of(count: Tally, results: Results) -> str:
    """A test's count where no map shows what a case is."""
    each = f" (one per ticker and {results.settings.window})" if unit(results) == "case" else ""
    return f"{count.rejected:,} of {counted(count.judged, unit(results))}{each}"


def share_of(count: int, among: int, noun: str) -> str:
    """So many windows as a share, or among few as a count."""
    if among < _FEWEST_FOR_PERCENT:
        return f"{count} of {counted(among, noun)}"
    return f"{percent(count / among)} of {noun}s"


def before_luck(results: Results) -> str:
    """What an uncorrected count must add where the map beside it is corrected."""
    return ", before allowing for luck" if any(n.endswith(FDR) for n in results.windows) else ""


def beside_luck(test: HypothesisTest, results: Results) -> str:
    """The windows that a test flags, as the map counts them, beside what luck gives."""
    windows = results.windows
    shown = test.tally(windows)
    said = flagged_of(shown, results)
    if test.column + FDR in windows:
        before = test.tally(windows.drop(columns=test.column + FDR)).rejected
        said += f" after allowing for luck, and {before:,} before"
    luck = "fewer than 1" if shown.by_chance < 0.95 else f"about {shown.by_chance:,.0f}"
    return f"{said}, where luck alone would give {luck}"


def p_value_text(p_value: float) -> str:
    if math.isnan(p_value):
        return "no p-value"
    if p_value >= 0.995:
        return "p > 0.99"
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.2g}"


def percent(share: float) -> str:
    """A share near none or all gets as many decimals as it takes not to pass for either."""
    margin = min(share, 1 - share)
    decimals = -math.floor(math.log10(100 * margin)) if 0 < margin < 0.01 else 0
    return f"{share:.{decimals}%}"


def number(value: float, decimals: int = 1) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")
