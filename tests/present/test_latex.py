"""``--format latex``."""

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency.cli import main
from efficiency.present.export import latex_text
from efficiency.sources.study.finding import MOSCOW, SHIPPED


def cells(values):
    text = latex_text(pd.DataFrame({"a": values}), "")
    return [row.removesuffix(r" \\") for row in text.partition("\\midrule\n")[2].splitlines()[:-3]]


def test_a_whole_table():
    table = pd.DataFrame({"A long header": ["007", None], "k_3": pd.array([None, 4], "Int64")})
    assert latex_text(table, "5% of A&B").splitlines() == [
        r"\begin{table}",
        r"\centering\scriptsize\tabcolsep=2pt",
        r"\caption{5\% of A\&B}",
        r"\begin{tabular}{@{}lr@{}}",
        r"\toprule",
        r"\shortstack[r]{A long\\header} & k\_3 \\",
        r"\midrule",
        r"007 & -- \\",
        r"-- & 4 \\",
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]


def test_results_have_n_a_caption_and_no_empty_row(capsys):
    found = efficiency.compare(SHIPPED["us-market-1926-2024"], at="1975-01")
    rows = found.latex().partition("\\midrule\n")[2].splitlines()[:-3]
    assert not [row for row in rows if row.split(" & ")[3] == "--"]
    assert {"Late share", "Momentum"} & {row.split(" & ")[0] for row in rows} == {"Momentum"}
    assert " & before & 49 & " in rows[0] and "July 1926 to December 1974" in found.latex()

    analysis = efficiency.analyze(SHIPPED[MOSCOW])
    assert main(["analyze", str(SHIPPED[MOSCOW]), "--format", "latex"]) == 0
    assert capsys.readouterr().out == (text := analysis.latex())
    assert r"\begin{longtable}" in text and "Ticker & Month & N & Verdict & p-value" in text
    first = analysis.results.windows.iloc[0]
    assert f"\n{first.ticker} & {first.month} & {first.direction_n:,} & " in text


def test_a_window_without_data_is_left_out_and_counted():
    days = pd.bdate_range("2020-12-20", "2021-12-31")
    closes = pd.Series(50 + np.random.default_rng(0).normal(size=days.size).cumsum(), days)
    text = efficiency.analyze(closes.rename("A&B")).latex()
    assert text.count("\nA\\&B & ") == 1 and "A&B" not in text and "want of data: 1 row" in text


@pytest.mark.parametrize(
    ("values", "written"),
    [
        ([0.998731234, np.nan, -0.25], ["0.99873", "--", "-0.25"]),
        ([1234.5678, 3.21e-9, -0.0], ["1234.6", "3.21e-09", "0"]),
        (["S&P 5%_#$", "a\n\nb<σ", "Сбер"], [r"S\&P 5\%\_\#\$", r"a b$<$$\sigma$", "Сбер"]),
        ([r"\input{x}", "[1]^"], [r"\textbackslash{}input\{x\}", r"{[}1]\textasciicircum{}"]),
    ],
)
def test_numbers_are_readable_and_text_stays_text(values, written):
    assert cells(values) == written


def test_the_flag(tmp_path, capsys):
    (tmp_path / "A&B.csv").write_text("date,close\n2021-03-01,1.5\n2021-03-02,1.6\n")
    assert main(["inspect", str(tmp_path), "--format", "latex"]) == 0
    assert "\\midrule\nA\\&B & 2 & 86400 & 2021-03-01" in capsys.readouterr().out
