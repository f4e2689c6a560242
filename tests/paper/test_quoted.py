import pandas as pd
import pytest

from efficiency.paper import quoted
from efficiency.paper.comparison import study_in_words
from efficiency.paper.stocks import PAPER_STOCKS


def test_sixteen_of_the_stocks_share_five_sectors():
    sizes = quoted.table1()["sector"].value_counts()
    assert (len(PAPER_STOCKS), (sizes > 1).sum(), sizes[sizes > 1].sum()) == (18, 5, 16)
    assert list(quoted.table1()["ticker"]) == list(quoted.table4()["ticker"]) == list(PAPER_STOCKS)


def test_shares_are_whole_months_and_agree_with_the_headline():
    shares = quoted.table4().set_index("ticker")
    months = shares.to_numpy() * quoted.MONTHS_PER_STOCK
    assert months == pytest.approx(months.round(), abs=0.06)
    assert (shares["inefficient"] == shares.max(axis=1)).all()
    # The paper's own table averages 0.821, and its text says 0.823.
    assert shares["inefficient"].mean() == pytest.approx(quoted.INEFFICIENT_SHARE, abs=2e-3)


def test_blocks_keep_their_zeros_and_months_their_years():
    months = pd.concat([quoted.table5(), quoted.table6()]).set_index(["ticker", "month"])
    assert len(months) == 8 + 11
    assert list(months.loc["MTLR", "2014-10"]) == ["120120", "0303", 0.55, 0.6]
    assert list(months.loc["RSTI", "2015-06"]) == ["00000", "2222", 0.54, 0.61]


def test_a_study_is_set_against_the_paper():
    study = quoted.table2().merge(quoted.table3(), on=["sigma", "staleness"])
    study.loc[5, "mape_fixed_v2"] += 0.25
    summary, *outside = study_in_words(study)
    assert "within 0.2500" in summary
    # The paper's own means for its first model lie outside two of its intervals.
    assert [text.split(" is ")[0] for text in outside] == [
        "mape_fixed_v2 of model 2,2",
        "zero_error_v1 of model 1,1",
        "deleted_v1 of model 1,1",
    ]
