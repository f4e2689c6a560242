"""Times of day in any spelling, and the zones that they or their header name."""

import re
from contextlib import suppress
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from efficiency.core.arrays import Floats
from efficiency.core.settings import SECONDS_PER_DAY
from efficiency.reader.cells import matches, parse_volumes
from efficiency.reader.dates import bare_digits

_ZONE = r"(?:(?:UTC|GMT) ?)?[-+]\d{1,2}(?::?\d\d)?|[A-Za-z][A-Za-z_/]*"
_AFTER = rf" ?(?P<half>[AaPp]\.?[Mm]\.?)? ?(?P<zone>{_ZONE})?(?: ?[(\[].*[)\]]| [A-Z]{{3,4}})?"
# Both Python and Arrow read these patterns.
CLOCK = (
    r"(?P<hour>\d{1,2})[:.-](?P<minute>\d\d)"
    rf"(?:[:.-](?P<second>\d\d)(?:[.,:](?P<fraction>\d+))?)?{_AFTER}"
)
COMPACT_CLOCK = (
    r"(?P<hour>\d\d)(?P<minute>\d\d)"
    rf"(?:(?P<second>\d\d)[., ]?(?P<fraction>\d{{3,9}})?)?{_AFTER}"
)
_FIRST_DAY = r"^((1899|1900|1970)-\d\d-\d\d[ T]|0 days )"
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(\d{1,2}?):?(\d\d)?")
_UTC = ("Z", "UTC", "GMT")
_ABBREVIATIONS = {
    -10: "HST", -9: "AKST", -8: "PST AKDT", -7: "PDT MST", -6: "MDT", -5: "EST CDT", -4: "EDT",
    -3: "ADT BRT ART", -2: "BRST", 0: "Z UTC GMT WET", 1: "BST CET WEST WAT", 2: "CEST EET SAST",
    3: "EEST IDT TRT EAT", 5: "PKT", 7: "ICT WIB", 8: "HKT SGT MYT PHT AWST", 9: "JST KST",
    10: "AEST", 11: "AEDT", 12: "NZST", 13: "NZDT",
}  # fmt: skip
_OFFSET_HOURS = {name: hours for hours, names in _ABBREVIATIONS.items() for name in names.split()}
# CST is Chicago's or China's, and IST India's, Israel's or Ireland's: the other season tells.
_BESIDE = {("CST", "CDT"): -6, ("IST", "IDT"): 2, ("IST", "GMT"): 1, ("AST", "ADT"): -4}
_ZONE_NAMES = {"MSK": "Europe/Moscow", "МСК": "Europe/Moscow", "ET": "America/New_York"}
_ZONE_NAMES |= {"US/EASTERN": "America/New_York"}
_HEADER_ZONES = _ZONE_NAMES | {"UTC": "UTC", "GMT": "UTC", "CET": "Europe/Berlin"}
_HEADER_ZONES |= {"EET": "Europe/Athens"}


@dataclass(frozen=True)
class Clocks:
    """Seconds after midnight and seconds ahead of UTC, each NaN where the text gives none."""

    seconds: Floats
    offsets: Floats
    zone: str | None = None
    note: str | None = None


def parse_clocks(text: pa.Array) -> Clocks:
    """Read times such as ``9:30``, ``09:30:00.250-04:00``, ``4:00 PM`` and ``093000``."""
    seconds = np.full(len(text), np.nan)
    offsets = seconds.copy()
    zone = note = None
    for pattern in (CLOCK, COMPACT_CLOCK):
        parts = pc.extract_regex(text, f"^{pattern}$")
        if parts.null_count == len(parts):
            continue
        field = dict(zip((f.name for f in parts.type), parts.flatten(), strict=True))
        hour, minute, second = (
            number_after("0", field[name]) for name in ("hour", "minute", "second")
        )
        half = pc.fill_null(field["half"], "")
        morning, afternoon = matches(half, "[Aa].*"), matches(half, "[Pp].*")
        hour = np.where(morning | afternoon, hour % 12 + 12 * afternoon, hour)
        found = hour * 3600 + minute * 60 + second + number_after("0.", field["fraction"])
        labels = pc.dictionary_encode(pc.fill_null(field["zone"], ""))
        names = labels.dictionary.to_pylist()
        hours = _OFFSET_HOURS | {one: h for (one, other), h in _BESIDE.items() if other in names}
        meanings = (_meaning(label, hours) for label in names)
        known, ahead, zones, notes = zip(*meanings, strict=True)
        note = " ".join(filter(None, notes)) or note
        zone = next(filter(None, zones), zone)
        places = labels.indices.to_numpy()
        good = np.array(known)[places] & (minute < 60) & (second < 60) & (found <= SECONDS_PER_DAY)
        seconds[good] = found[good]
        offsets[good] = np.array(ahead)[places][good]
    return Clocks(seconds, offsets, zone, note)


def parse_clock_column(text: pa.Array) -> Clocks:
    """A column of its own may have lost its leading zeros, or hold fractions of a day."""
    if matches(text, r"0|0[.,]\d+").mean() > 0.9:
        seconds = np.round(parse_volumes(text, ".") * SECONDS_PER_DAY)
        return Clocks(np.where(seconds < SECONDS_PER_DAY, seconds, np.nan), seconds * np.nan)
    if matches(text, r"\d{1,3}([ ,.']\d{3})+|\d{3,}[.,]0+").mean() > 0.5:
        text = pa.array(map(bare_digits, text.to_pylist()), pa.string())
    digits = matches(text, r"\d{1,9}")
    if digits.any():
        numbers = text.filter(digits)
        longest = np.quantile(pc.binary_length(numbers).to_numpy(), 0.9, method="higher")
        past_midnight = np.mean(numbers.cast(pa.int64()).to_numpy() > 2400) > 0.1
        width = 9 if longest > 6 else 6 if longest > 4 or past_midnight else 4
        text = pc.if_else(digits, pc.ascii_lpad(text, width, "0"), text)
    # A workbook keeps a time of day as a moment of its first day.
    return parse_clocks(pc.replace_substring_regex(text, _FIRST_DAY, ""))


def zone_in_header(name: str) -> str | None:
    """The zone in a name such as ``Gmt time``, ``Time (EET)`` or ``Time (UTC+3)``."""
    if match := re.search(r"(?:UTC|GMT) ?([-+]\d{1,2})(?::?00)?(?![\d:])", name.upper()):
        return f"Etc/GMT{-int(match[1]):+}" if -12 <= int(match[1]) <= 14 else None
    words = re.findall(r"[^\W_]+(?![^\W_]| ?[-+]\d)", name.upper())
    return next((_HEADER_ZONES[word] for word in words if word in _HEADER_ZONES), None)


def number_after(prefix: str, digits: pa.Array) -> Floats:
    text = pc.binary_join_element_wise(prefix, digits, "")
    return np.asarray(text.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _meaning(label: str, hours: dict[str, int]) -> tuple[bool, float, str | None, str | None]:
    """Whether the label is understood, its offset, the zone that it names, and a note."""
    if not label:
        return True, np.nan, None, None
    if (ahead := hours.get(label.upper())) is not None:
        note = None if label.upper() in _UTC else f"{label} was taken for UTC{ahead:+}."
        return True, ahead * 3600, None, note
    if match := _OFFSET.fullmatch(label):
        seconds = int(match[2]) * 3600 + int(match[3] or 0) * 60
        return seconds <= 14 * 3600, -seconds if match[1] == "-" else seconds, None, None
    with suppress(KeyError, ValueError, OSError):
        return True, np.nan, _ZONE_NAMES.get(label.upper()) or ZoneInfo(label).key, None
    if not re.fullmatch("[A-Z]{1,4}T", label):
        return False, np.nan, None, None
    note = f"{label} names no one time zone, so the stamps are as written unless --zone is given."
    return True, np.nan, None, note
