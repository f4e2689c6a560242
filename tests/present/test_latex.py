"""``--format latex``."""

import numpy as np
import pandas as pd
import pytest

from efficiency.cli import main
from efficiency.present.latex import latex_text


def cells(values):
    rows = latex_text(pd.DataFrame({"a": values})).partition("\\midrule\n")[2].splitlines()[:-2]
    return [row.removesuffix(r" \\") for row in rows]


def test_a_whole_table():
    table = pd.DataFrame({"top_block": ["007", None], "k": pd.array([None, 4], "Int64")})
    assert latex_text(table).splitlines() == [
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"top\_block & k \\",
        r"\midrule",
        r"007 & -- \\",
        r"-- & 4 \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


@pytest.mark.parametrize(
    ("values", "written"),
    [
        ([0.998731234, np.nan, -0.25], ["0.99873", "--", "$-$0.25000"]),
        ([1234.5678, 2.0], ["1234.6", "2.0"]),
        ([0.05, 0.1, -0.0], ["0.05", "0.10", "0.00"]),
        ([0.5, 3.21e-9, np.inf], ["0.50000", r"$3.2 \times 10^{-9}$", r"$\infty$"]),
        ([True, False], ["yes", "no"]),
        (["S&P 5%_#$", "a\n\nb--c"], [r"S\&P 5\%\_\#\$", "a b-{}-c"]),
        ([r"\input{x}", "[1]^"], [r"\textbackslash{}input\{x\}", r"{[}1]\textasciicircum{}"]),
    ],
)
def test_numbers_are_readable_and_text_stays_text(values, written):
    assert cells(values) == written


def test_other_scripts_are_kept_with_a_word_on_fonts():
    text = latex_text(pd.DataFrame({"ticker": ["Сбер"]}))
    assert text.startswith("% Some letters") and "Сбер" in text


def test_the_flag(tmp_path, capsys):
    (tmp_path / "A&B.csv").write_text("date,close\n2021-03-01,1.5\n2021-03-02,1.6\n")
    assert main(["inspect", str(tmp_path), "--format", "latex"]) == 0
    assert "\\midrule\nA\\&B & 2 & 86400 & 2021-03-01" in capsys.readouterr().out
