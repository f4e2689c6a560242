"""The notes that name a cause of misleading results, and so must stand beside those results."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import filterfalse

from efficiency.analysis.results import Results
from efficiency.core.messages import Note
from efficiency.present.notes import all_in_words, in_words
from efficiency.present.reading_labels import merged_notes

_COPIES = {"same_prices", "copy_left_out"}
_CODES = {"partly_same", "several_markets", "clock_shifted", "older_study", *_COPIES}
_CODES |= {"judged_alone", "index", "may_be_index", "followed_unlike", "many_seconds"}
_CODES |= {"interpolated", "interpolated_kept", "interpolated_dropped", "made_into_days"}
_CODES |= {"likely_splits", "short_history", "sticky_days"}
_MOST_NAMED = 3
_MANY_INDICES = (
    "{} of these {} move as an index does, whose members' stale prices can fake a trend."
)


def is_caveat(note: Note) -> bool:
    if note.code == "other_window":  # A month is the default, which nobody asked for.
        return note.values.get("asked") != "month"
    return note.code in _CODES or note.values.get("why") == "interpolated"


def caveats(results: Results, more: Iterable[Note] = ()) -> dict[Hashable, str]:
    """Those that concern these stocks, by their cause: two notes of one cause are one."""
    found: dict[Hashable, str] = {}
    notes = [*filter(is_caveat, _all_notes(results, more))]
    indices = {_named(note) for note in notes if note.code == "may_be_index"}
    for note in notes:
        text = in_words(note)
        if note.code == "may_be_index" and len(indices) > _MOST_NAMED:
            text = _MANY_INDICES.format(len(indices), len(results.tickers))
        found.setdefault(_named(note) if note.code in _COPIES else text, text)
    return found


def has_index(results: Results) -> bool:
    """Whether a ticker that moves as an index does was measured. A sure index never is."""
    return any(note.code == "may_be_index" for note in _all_notes(results))


def _all_notes(results: Results, more: Iterable[Note] = ()) -> list[Note]:
    own = (replace(note, values={"ticker": t, **note.values}) for t, note in results.stock_notes)
    return _concerning([*more, *results.notes, *own], results.tickers)


def _concerning(notes: Iterable[Note], tickers: Sequence[str]) -> list[Note]:
    return [note for note in notes if not (named := _named(note)) or named.intersection(tickers)]


def _named(note: Note) -> frozenset[str]:
    # A study can come from anyone, so its notes' values can be anything.
    several = note.values.get("tickers")
    named = [*map(note.values.get, ("ticker", "kept")), *(several if type(several) is list else ())]
    return frozenset(each for each in named if isinstance(each, str))


def other_notes(results: Results, more: Iterable[Note] = ()) -> list[str]:
    """All the rest in words, each once for the stocks that share it."""
    own = [(ticker, note) for ticker, note in results.stock_notes if not is_caveat(note)]
    general = filterfalse(is_caveat, _concerning([*more, *results.notes], results.tickers))
    return merged_notes(all_in_words(general, own), results.tickers)
