"""How fast prices take in a move, as a time that anyone can retell."""

import math
from dataclasses import replace

from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.response import Signal
from efficiency.analysis.intervals import Estimate, estimate_of
from efficiency.core.messages import Note
from efficiency.core.plurals import counted
from efficiency.core.settings import SECONDS, Bar
from efficiency.present.estimates import NAMED, SHARE, share, why_not
from efficiency.present.sentences import Answer, cannot_tell, number

_LATE = "moves seem to arrive late"


def _unit(seconds: float, bar: Bar) -> tuple[int, str]:
    if not bar.cadence.intraday:
        return bar.seconds, bar.cadence.unit
    return (1, "second") if bar.cadence is SECONDS and seconds < 120 else (60, "minute")


def duration(seconds: float, bar: Bar) -> str:
    """A time in whole seconds or minutes, or for closes in their own unit."""
    length, unit = _unit(seconds, bar)
    return counted(round(seconds / length), unit)


def horizon(found: Responses) -> str:
    """How long a move was followed."""
    return duration(found.bars[-1] * found.bar.seconds, found.bar)


def half_life_text(size: Estimate, bar: Bar) -> str:
    """A half-life with its interval. Nothing is known within a bar, so it is one bar at least."""
    value = max(size.value, bar.seconds)
    length, unit = _unit(value, bar)

    def write(seconds: float) -> str:
        return number(seconds / length, 1 if value < 10 * length else 0).removesuffix(".0")

    interval = f"({write(max(size.low, 0))} to {write(size.high)})"
    return f"{write(value)} {unit if write(value) == '1' else f'{unit}s'} {interval}"


def told_share(found: Responses) -> Estimate:
    """The late share, or a blank if its interval says nothing."""
    return SHARE.told(found.late_share())


def told_half_life(found: Responses) -> Estimate:
    """The half-life in seconds, or a blank with the reason why there is none."""
    size = told_share(found)
    return replace(estimate_of(found.half_life), bounds=(0, math.inf)) if size.known else size


def told_next_bar(found: Responses) -> Estimate:
    """What arrives one bar late, if that is clear. Coarse ticks hide it, so a 0 says nothing."""
    size = SHARE.told(found.in_next_bar())
    return size if size.low > 0 else Estimate(reason=size.reason or Note("no_next_bar"))


def _move(found: Responses) -> str:
    return "a market-wide move" if found.signal is Signal.MARKET else "a price's own move"


def _is_friction(found: Responses, size: Estimate) -> bool:
    return found.signal is Signal.OWN and abs(size.value) < found.friction


def response_finding(found: Responses, label: str = NAMED) -> str:
    """The late share and the half-life with their intervals, as a title."""
    if not (size := told_share(found)).known:
        return f"Cannot tell what follows a move. {why_not(size).rstrip('.')}"
    amount, move, soon = SHARE.amount(size, label), _move(found), f"within {horizon(found)}"
    if (half_life := told_half_life(found)).known and size.low > 0:
        time = half_life_text(half_life, found.bar)
        return f"{amount} of {move} arrives late, half of it within {time}"
    if found.one_bar_late:
        amount = SHARE.text(found.in_next_bar(), label)
        return f"Up to {amount} of {move} arrives {found.bar} late, or seems to if trades are few"
    if not (size.low > 0 or size.high < 0):
        return f"What follows {move} {soon} is {amount} of it, which could well be zero"
    if _is_friction(found, size):
        what = "follows" if size.value > 0 else "is undone"
        return f"{amount} of {move} {what} {soon}, which trading alone can do"
    if size.value < 0:
        return f"{amount} of {move} is undone {soon}, which coarse price steps can do"
    return f"{amount} of {move} follows {soon}, and more may come later"


def beyond_the_bars(found: Responses) -> str:
    """What these bars are too long to see."""
    said = f"These bars cannot show a delay of under {found.bar}."
    if (size := told_next_bar(found)).known and not found.one_bar_late:
        said += (
            f" Beyond the late share, {SHARE.text(size)} of a move arrives one bar late, or seems "
            "to because a bar's last trade came early."
        )
    return said


def speed(found: Responses, index: bool = False) -> Answer:
    """The second of the three answers. ``index`` says that one series moves as an index does."""
    if not (size := told_share(found)).known:
        return cannot_tell(why_not(size))
    bar, sentence = found.bar, f"{response_finding(found, '')}."
    detail = f"Moves were followed for {horizon(found)}. {beyond_the_bars(found)}"
    if found.one_bar_late:
        return Answer(f"Perhaps {bar} late", sentence, detail)
    if size.low > 0 and not _is_friction(found, size):
        figure, half_life = "Some of it comes late", told_half_life(found)
        if half_life.known:
            time = duration(max(half_life.value, bar.seconds), bar)
            figure = f"{share(size.value)} late, typically {time}"
        why = ", perhaps through old prices" if index else ""
        is_clear = found.signal is Signal.MARKET or size.low > found.friction
        return Answer(figure, f"{sentence[:-1]}{why}.", detail, _LATE if is_clear else "")
    return Answer("No clear delay", sentence, detail)
