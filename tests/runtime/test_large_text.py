"""Pieces give what the whole text gives, wherever they are cut."""

import re

import numpy as np
import pytest

from efficiency.runtime import large_text


@pytest.fixture(autouse=True, params=[1, 7, 64])
def small_pieces(request, monkeypatch):
    monkeypatch.setattr(large_text, "_PIECE", request.param)


def scrambled(letters):
    return "".join(np.random.default_rng(0).choice(list(letters), 3000))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gbk"])
def test_recoding(encoding):
    text, sizes = scrambled("a1,\n价格я"), []
    assert large_text.as_utf8(text.encode(encoding), encoding, sizes.append) == text.encode()
    assert sizes[0] < sizes[-1] == len(text.encode())


@pytest.mark.parametrize(
    ("pattern", "new", "letters"),
    [(rb"\r+\n", b"\n", "a\r\n"), (rb"(?m)^ +| +(?= |\r?$)", b"", ["a", " ", "\n", "\r\n"])],
)
def test_substitution(pattern, new, letters):
    content = scrambled(letters).encode()
    assert large_text.substitute(pattern, new, content) == re.sub(pattern, new, content)
