"""CSV in which no cell is a formula."""

import csv
import io
import re

import pandas as pd
from hypothesis import example, given
from hypothesis import strategies as st

from efficiency.present.export import csv_text


@given(st.text(',;|\t\r\n "=+-@X(', max_size=8))
@example("X;=1+1;")
@example('X;"=1+1";')
@example("X\n@SUM(1)")
@example("X -1+X")
def test_no_separator_makes_a_formula_of_text(text):
    written = csv_text(pd.DataFrame({"ticker": ["A"], text + "X": [text + "X"], "n": [1]}))
    for separator in ",;|\t ":
        for row in csv.reader(io.StringIO(written, newline=""), delimiter=separator):
            assert not any(re.match(r"\s*([=@]|[+-].)", cell) for cell in row), (separator, row)


def test_a_row_does_not_start_like_a_formula():
    written = csv_text(pd.DataFrame({"x": [-1], "ticker": ["5+SUM(1)"]}))
    assert not written.splitlines()[1].startswith("-")
    assert pd.read_csv(io.StringIO(written))["x"].tolist() == [-1]


def test_ordinary_text_and_numbers_stay_as_they_are():
    table = pd.DataFrame({"name": ["EURUSD=X", "BRK-B", "A - B, by -3%"], "x": [-1.5, 2, -1e-9]})
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(csv_text(table))), table)
