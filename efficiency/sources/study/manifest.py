"""A study's manifest: what it is, how it was made, and from what."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

from efficiency import __version__
from efficiency.analysis.columns import MONTH
from efficiency.analysis.entropy.rates import ALPHAS
from efficiency.core.errors import SettingsError, StudyError
from efficiency.core.settings import Settings
from efficiency.method.twins import MOST_TWINS
from efficiency.sources.catalog import About, Event, StudyScope
from efficiency.sources.study import format

LONGEST = {"title": 100, "description": 600, "credit": 200}
MOST_EVENTS, LONGEST_EVENT = 8, 40
_FORMAT = "market-efficiency study"
_MOST_CHOICES = 2001
Events = Mapping[Any, str] | Sequence[tuple[date | str, str]]


@dataclass(frozen=True)
class Manifest:
    """``digests`` has the SHA-256 of each ticker's bars. ``version`` is the file's own."""

    about: About
    scope: StudyScope
    digests: Mapping[str, str]
    version: int


def alpha_key(alpha: float | str) -> str:
    """How the tables name an α."""
    return alpha if isinstance(alpha, str) else repr(float(alpha))


def check_about(about: About) -> None:
    if not isinstance(about.title, str) or not about.title.strip():
        raise SettingsError("A study needs a title.")
    for name, longest in LONGEST.items():
        _check_text(name, getattr(about, name), longest)


def _check_text(name: str, text: object, longest: int) -> None:
    if not isinstance(text, str) or len(text) > longest:
        raise SettingsError(f"A study's {name} is a text of up to {longest} characters.")
    if re.search("[\ud800-\udfff]", text):
        raise SettingsError(f"The study's {name} has bytes that are not text.")


def read_events(given: Events) -> tuple[Event, ...]:
    """From days with their labels, in the order given."""
    pairs = [*given.items()] if isinstance(given, Mapping) else given
    if not isinstance(pairs, list | tuple) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs
    ):
        raise SettingsError("Events are days with their labels: {'2022-02-28': 'Exchange closes'}.")
    if len(pairs) > MOST_EVENTS:
        raise SettingsError(f"A study has up to {MOST_EVENTS} events, not {len(pairs)}.")
    return tuple(_event(*pair) for pair in pairs)


def _event(day: date | str, label: str) -> Event:
    try:
        known = date.fromisoformat(day.isoformat()[:10] if isinstance(day, date) else day)
    except (TypeError, ValueError):
        raise SettingsError(f"An event's day is like 2022-02-28, not {str(day)[:40]!r}.") from None
    _check_text("label of an event", label, LONGEST_EVENT)
    if not label.strip():
        raise SettingsError(f"The event of {known} needs a label.")
    return Event(known, " ".join(label.split()))


def to_json(manifest: Manifest) -> bytes:
    fields: dict[str, Any] = {
        "format": _FORMAT,
        "version": manifest.version,
        "made_with": __version__,
        **{name: getattr(manifest.about, name) for name in LONGEST},
        **asdict(manifest.scope),
        "digests": dict(manifest.digests),
    }
    if bar := manifest.scope.settings.bars:
        fields["settings"]["bars"] = bar.code
    if events := manifest.about.events:
        fields["events"] = [[str(day), label] for day, label in events]
    # Settings may hold NumPy's numbers.
    return json.dumps(fields, indent=1, ensure_ascii=False, default=lambda n: n.item()).encode()


def from_json(content: bytes) -> Manifest:
    """Raises ValueError, KeyError or TypeError when it is damaged."""
    fields = json.loads(content)
    if not isinstance(fields, dict) or fields.get("format") != _FORMAT:
        raise StudyError("It is not a saved study: its manifest is of something else.")
    if type(version := fields["version"]) is not int or version < 1:
        raise ValueError("it has no format version")
    if version > format.VERSION:
        raise StudyError(
            f"It has format version {version}, and this release reads up to {format.VERSION}. "
            "Upgrade market-efficiency to open it."
        )
    texts = {name: fields[name] for name in LONGEST}
    about = About(**texts, events=read_events(fields.get("events", ())))
    check_about(about)
    digests = fields["digests"]
    if not all(re.fullmatch("[0-9a-f]{64}", digest) for digest in dict(digests).values()):
        raise ValueError("a digest is not one")
    return Manifest(about, _scope(fields), dict(digests), version)


def _scope(fields: Mapping[str, Any]) -> StudyScope:
    settings = Settings(**fields["settings"])
    alphas, spans, twins = fields["alphas"], fields["spans"], fields["twins"]
    if not (0 < len(spans) <= _MOST_CHOICES and len(set(alphas)) == len(alphas) <= _MOST_CHOICES):
        raise ValueError("its spans or values of α are wrong")
    if not {settings.alpha, *ALPHAS} <= {replace(settings, alpha=each).alpha for each in alphas}:
        raise ValueError("a value of α is missing")
    if type(twins) is not int or not 1 <= twins <= MOST_TWINS:
        raise ValueError("its number of twins is wrong")
    for first, last in spans:
        months = all(re.fullmatch(MONTH, month, re.ASCII) for month in (first, last))
        if not (months and spans[0][0] <= first <= last <= spans[0][1]):
            raise ValueError("a span is wrong")
    if (aside := fields.get("aside", ())) and not {*aside} < {*fields["digests"]}:
        raise ValueError("the tickers that it sets aside are wrong")
    return StudyScope(settings, tuple(alphas), twins, tuple(map(tuple, spans)), tuple(aside))
