"""Work on a large text piece by piece, which takes little memory beside the text itself."""

import codecs
import io
import re
from collections.abc import Callable

import numpy as np

_PIECE = 2**18  # fits the processor's cache


def as_utf8(content: bytes, encoding: str, check_size: Callable[[int], None]) -> bytes:
    """Python's own text may take four bytes for each character. ``check_size`` may raise."""
    if len(content) <= _PIECE:
        return content.decode(encoding, "replace").encode("utf-8", "replace")
    decoder, recoded = codecs.getincrementaldecoder(encoding)("replace"), io.BytesIO()
    for start in range(0, len(content), _PIECE):
        text = decoder.decode(content[start : start + _PIECE], start + _PIECE >= len(content))
        recoded.write(text.encode("utf-8", "replace"))
        check_size(recoded.tell())
    return recoded.getvalue()


def substitute(pattern: bytes, replacement: bytes, content: bytes) -> bytes:
    """``re.sub`` would hold about 100 bytes for each match until its end."""
    changed, start = io.BytesIO(), 0
    for match in re.finditer(pattern, content):
        changed.write(content[start : match.start()] + replacement)
        start = match.end()
    changed.write(content[start:])
    return changed.getvalue()


def count_bytes(content: bytes, wanted: bytes, start: int = 0) -> int:
    """``bytes.count`` for a line's end, several times quicker."""
    values, total = np.frombuffer(content, np.uint8), 0
    stop = len(content) - len(wanted) + 1
    for first in range(start, stop, _PIECE):
        last = min(first + _PIECE, stop)
        found = values[first:last] == wanted[0]
        for shift in range(1, len(wanted)):
            found &= values[first + shift : last + shift] == wanted[shift]
        total += int(np.count_nonzero(found))
    return total
