import pandas as pd
import pytest

from efficiency.analysis.paper import quoted
from efficiency.analysis.paper.stocks import PAPER_STOCKS
from efficiency.core.settings import Bar, Settings
from efficiency.present import paper


def test_sixteen_of_the_stocks_share_five_sectors():
    sizes = quoted.table(1)["sector"].value_counts()
    assert (len(PAPER_STOCKS), (sizes > 1).sum(), sizes[sizes > 1].sum()) == (18, 5, 16)
    assert list(quoted.table(1)["ticker"]) == list(quoted.table(4)["ticker"]) == list(PAPER_STOCKS)


def test_shares_are_whole_months_and_agree_with_the_headline():
    shares = quoted.table(4).set_index("ticker")
    months = shares.to_numpy() * quoted.MONTHS_PER_STOCK
    assert months == pytest.approx(months.round(), abs=0.06)
    assert (shares["inefficient"] == shares.max(axis=1)).all()
    # The paper's own table averages 0.821, and its text says 0.823.
    assert shares["inefficient"].mean() == pytest.approx(quoted.INEFFICIENT_SHARE, abs=2e-3)


def test_blocks_keep_their_zeros_and_months_their_years():
    months = pd.concat([quoted.table(5), quoted.table(6)]).set_index(["ticker", "month"])
    assert len(months) == 8 + 11
    assert list(months.loc["MTLR", "2014-10"]) == ["120120", "0303", 0.55, 0.6]
    assert list(months.loc["RSTI", "2015-06"]) == ["00000", "2222", 0.54, 0.61]


def test_a_study_is_set_against_the_paper():
    study = quoted.table(2).merge(quoted.table(3), on=["sigma", "staleness"])
    study.loc[5, "mape_fixed_v2"] += 0.25
    summary, *outside = paper.study_in_words(study)
    assert "within 0.2500" in summary
    # The paper's own means for its first model lie outside two of its intervals.
    assert [text.split(" is ")[0] for text in outside] == [
        "mape_fixed_v2 of model 2,2",
        "zero_error_v1 of model 1,1",
        "deleted_v1 of model 1,1",
    ]


def test_tables_2_and_3_in_words_keep_the_papers_digits():
    def printed(table, row):
        rows, formats = paper.readable(table)
        return [formats.get(name, "%s") % value for name, value in rows.iloc[row].items()]

    errors = ["14.60%", "15.19%", "14.73%", "14.96%", "16.49%", "15.89%"]
    assert printed(quoted.table(2), 6) == ["Short bursts", "20%", *errors]
    zeros = ["0.1317", "0.1556", "2.11%", "3.15%", "36.41%", "36.25%"]
    assert printed(quoted.table(3), 15) == ["Wilder spells", "20%, in waves", *zeros]


def test_the_findings_are_those_of_the_papers_text():
    assert paper.table2_finding().startswith("“α = 0.05, Sig1” is the best most often")
    assert "Sig1 has the smaller error in 16 of the 16" in paper.table3_finding()


@pytest.mark.parametrize("tree", quoted.CLUSTERINGS, ids=lambda tree: tree.measure)
def test_a_stock_of_the_paper_is_in_one_cluster_at_most(tree):
    placed = [ticker for group in tree.groups.values() for ticker in group]
    assert len(placed) == len(PAPER_STOCKS.keys() & placed) > 0


@pytest.mark.parametrize(
    ("settings", "loaded", "expected"),
    [
        (Settings(), [1, 1], []),
        (Settings(bar_minutes=1), [1], []),
        (Settings(), [1, 10], [("10-minute bars", "1-minute bars")]),
        (Settings(bar_minutes=5), [1], [("5-minute bars", "1-minute bars")]),
        (Settings(alpha=0.02), [1], [("α = 0.02", "α = 0.05")]),
    ],
)
def test_differences_from_the_paper_count_the_loaded_bars(settings, loaded, expected):
    assert paper.differences(settings, [*map(Bar.of_minutes, loaded)]) == expected
