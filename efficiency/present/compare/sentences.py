"""A comparison in words: what its measures are called, and what it finds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from efficiency.analysis.compare.comparison import LEVEL, Comparison
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.intervals import Estimate
from efficiency.core.plurals import counted
from efficiency.present.caveats import caveats, is_caveat
from efficiency.present.estimates import GROWTH, NAMED, NUMBER, SHARE, Quantity, interval, why_not
from efficiency.present.forecast.catching_up import horizon
from efficiency.present.notes import UNEQUAL, in_words, listed
from efficiency.present.sentences import number, p_value_text, span_name, window_name
from efficiency.sources.catalog import CREDIT_LABEL, credited_names


class Words(NamedTuple):
    """What a measure is called and what it means. Its ``unit`` is empty for a share."""

    label: str
    unit: str
    meaning: str
    quantity: Quantity = NUMBER

    def amount(self, value: float) -> str:
        return self.quantity.write(value)

    def adds_up(self, first: float, second: float) -> bool:
        """Whether the rounded difference of two amounts is that of the rounded amounts."""
        steps = 10 if self.unit else 100
        return round(steps * (second - first)) == round(steps * second) - round(steps * first)

    @property
    def gap(self) -> Quantity:
        """A difference of two, in which shares differ by points."""
        return NUMBER if self.unit else Quantity(lambda value: number(100 * value, 0), whole=1)


_OF_WINDOWS = replace(SHARE, possible=(0, 1))
_TIME = Quantity(lambda seconds: number(seconds, 1 if seconds < 10 else 0))
WORDS = {
    "flagged": Words("Flagged", "", "the periods that the paper's test flags", _OF_WINDOWS),
    "twins_flagged": Words("Twins flagged", "", "the same for simulated twins", _OF_WINDOWS),
    "deficit": Words(
        "Pattern strength", "millibits", "how far the paper's cleaned moves are from chance"
    ),
    "twins_deficit": Words("Twins' strength", "millibits", "the same for the twins"),
    "late_share": Words("Late share", "", "how much of a market move arrives late", SHARE),
    "carry_on": Words("Momentum", "", "how far a price's own move goes on", GROWTH),
    "half_life": Words("Half-life", "seconds", "the time in which half of a delay is over", _TIME),
    "gross_gain": Words("Gross gain", "bp", "what a trader who waits gains on a trade"),
    "net_gain": Words("Net gain", "bp", "what a trader who waits keeps of a trade, at most"),
    "spread": Words("Spread", "bp", "the gap between bid and ask, and a range without quotes"),
}
_MOST_NAMED = 12
_LEADING = {
    "late_share": "the share of a market move that arrives late",
    "carry_on": "the share by which a move goes on growing",
    "deficit": "the strength of the paper's pattern",
    "flagged": "the share that the paper's test flags",
}


def day_name(day: date) -> str:
    month = window_name(f"{day:%Y-%m}")
    return month if day.day == 1 else f"{day.day} {month}"


def leading(found: Comparison) -> str | None:
    """The same measure leads whatever the result, so that none is picked for its p-value."""
    return next((name for name in _LEADING if all(s.known for s in told_sizes(found, name))), None)


def told_sizes(found: Comparison, name: str) -> list[Estimate]:
    return [*map(WORDS[name].quantity.told, found.measures[name].sizes)]


def gap(found: Comparison, name: str) -> Estimate:
    """The difference of two groups, or a blank if it or either size says nothing."""
    apart = found.measures[name].difference
    if apart is None or not all(size.known for size in told_sizes(found, name)):
        return Estimate()
    return WORDS[name].gap.told(apart)


def _differs(found: Comparison, name: str) -> bool:
    return gap(found, name).known and found.measures[name].differs


def headline(found: Comparison) -> str:
    """The leading measure in each group, and whether it differs, as a title."""
    if (name := leading(found)) is None:
        return "Cannot tell: the data are too few for any measure"
    compared, what = found.measures[name], _LEADING[name]
    amounts = [*map(WORDS[name].quantity.text, compared.sizes)]
    if found.changes:
        clear = [
            f"{'rose' if gap(each, name).value > 0 else 'fell'} from {day_name(at)}"
            for each, at in zip(found.changes, found.dates, strict=True)
            if _differs(each, name)
        ]
        if not clear:
            return f"No clear change in {what}, at {counted(len(found.dates), 'date')}"
        return f"{what[0].upper()}{what[1:]} {listed(clear)}"
    if found.at:
        when, course = day_name(found.at), "from {} to {}".format(*amounts)
        if not _differs(found, name):
            return f"No clear change from {when}: {what} went {course}"
        rose = compared.sizes[1].value > compared.sizes[0].value
        return f"From {when}, {what} {'rose' if rose else 'fell'} {course}"
    places = listed([f"{a} for {g.name}" for a, g in zip(amounts, found.groups, strict=True)])
    if compared.difference and not _differs(found, name):
        return f"No clear difference: {what} is {places}"
    return f"{what[0].upper()}{what[1:]} is {places}"


def finding(found: Comparison) -> str:
    """The size and its interval, whether it lasted, and the limits."""
    return f"{headline(found)}. {certainty(found)}"


def certainty(found: Comparison) -> str:
    """What ``finding`` has beyond the headline."""
    if (name := leading(found)) is None:
        return limits(found)
    if found.changes:
        return _each_change(found, name) + limits(found)
    return _how_sure(found, name) + _course(found, name) + limits(found)


def _each_change(found: Comparison, name: str) -> str:
    """Each period's size, and each date's change."""
    amounts = map(WORDS[name].quantity.text, found.measures[name].sizes)
    periods = [f"{each} {group.name}" for each, group in zip(amounts, found.groups, strict=True)]
    said = [f"It was {listed(periods)}. "]
    for change, at in zip(found.changes, found.dates, strict=True):
        sure = _how_sure(change, name) if gap(change, name).known else "The change is unknown. "
        said.append(f"From {day_name(at)}, t{sure[1:]}")
    tested = counted(len(found.dates), "date")
    return (
        "".join(said) + f"The p-values allow for having tested {tested}, and the intervals do not. "
    )


def _course(found: Comparison, name: str) -> str:
    """Whether a clear change lasted."""
    quantity, halves = WORDS[name].quantity, found.measures[name].halves
    if not (_differs(found, name) and halves and all(quantity.told(s).known for s in halves)):
        return ""
    first, second = map(quantity.text, halves)
    return f"It was {first} in the first half of the later period, and {second} in the second. "


def _how_sure(found: Comparison, name: str) -> str:
    if not (apart := gap(found, name)).known:
        return "In brackets are 95% intervals. "
    words, kind = WORDS[name], "change" if found.at else "difference"
    unit, p_value = words.unit or "points", p_value_text(found.measures[name].p_value)
    if words.adds_up(*(size.value for size in found.measures[name].sizes)):
        return f"The {kind} is {words.gap.text(apart, NAMED)} {unit}, with {p_value}. "
    # A third rounded figure would look like a slip beside the headline's two.
    return f"The {kind} is {interval(apart, words.gap.write)} {unit} (95% interval, {p_value}). "


def limits(found: Comparison) -> str:
    simulated = [group.name for group in found.groups if group.results.simulated]
    labelled = f"The prices of {listed(simulated)} are simulated. " if simulated else ""
    if len(simulated) == len(found.groups):
        labelled = "These prices are simulated. "
    tickers = {ticker for group in found.groups for ticker in group.results.tickers}
    stocks = f"these {len(tickers):,} tickers" if len(tickers) > 1 else "this ticker"
    signal = Signal.OWN if leading(found) == Signal.OWN else Signal.MARKET
    within = horizon(found.groups[0].responses[signal])
    holds = f"This holds for {stocks} and for delays of up to {within}"
    return f"{labelled}{holds}, and prices do not show why."


def other_findings(found: Comparison) -> str:
    """Which of the remaining measures differ, and which do not clearly."""
    lead, pairs = leading(found), found.pairs.values()
    rest = {
        WORDS[name].label.lower(): any(_differs(pair, name) for pair in pairs)
        for name in found.measures
        if name != lead and any(gap(pair, name).error > 0 for pair in pairs)
    }
    if not rest:
        return ""
    differ = [label for label, differs in rest.items() if differs]
    luck = f"By luck alone, 1 in {1 / LEVEL:.0f} would."
    if not differ:
        return f"None of the {counted(len(rest), 'other measure')} differs clearly."
    these = "these differ" if len(differ) > 1 else "one differs"
    return f"Of {counted(len(rest), 'other measure')}, {these} clearly: {listed(differ)}. {luck}"


def credits(lines: Iterable[str]) -> str:
    """Join the credit lines of several markets into one."""
    names = credited_names(lines)
    return f"{CREDIT_LABEL}{'; '.join(names)}." if names else ""


def unknowns(found: Comparison) -> list[str]:
    """Why each measure that cannot be told cannot, once for each reason."""
    by_reason: dict[tuple[str, str], list[str]] = {}
    for name in found.measures:
        whose: dict[str, list[str]] = {}
        for group, size in zip(found.groups, told_sizes(found, name), strict=True):
            if not size.known:
                whose.setdefault(why_not(size), []).append(group.name)
        for reason, names in whose.items():
            of = f" ({listed(names)})" if len(names) < len(found.groups) else ""
            by_reason.setdefault((of, reason), []).append(WORDS[name].label.lower())
        gaps = (gap(pair, name) for pair in found.pairs.values())
        for why in dict.fromkeys(why_not(apart) for apart in gaps if apart.reason):
            key = " (whether they differ)", why
            by_reason.setdefault(key, []).append(WORDS[name].label.lower())
    return [f"Cannot tell: {listed(labels)}{of}. {why}" for (of, why), labels in by_reason.items()]


def what_else_differs(found: Comparison) -> list[str]:
    """The groups' extents, all that bears on their sizes but the ``warnings``, and the unknowns."""
    extents = [
        f"{group.name.capitalize() if found.at else group.name}: "
        f"{_members(group.results.tickers)}, {span_name(group.results.months)}."
        for group in found.groups
    ]
    unequal = (note for note in found.remarks if note.code in UNEQUAL and not is_caveat(note))
    return [*extents, *map(in_words, unequal), *unknowns(found)]


def _members(tickers: Sequence[str]) -> str:
    return listed(tickers) if len(tickers) <= _MOST_NAMED else counted(len(tickers), "ticker")


def warnings(found: Comparison) -> list[str]:
    each = (caveats(group.results, found.remarks) for group in found.groups)
    return [*{cause: text for own in each for cause, text in own.items()}.values()]
