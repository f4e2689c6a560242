import io
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import efficiency
from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.intervals import Ratio
from efficiency.analysis.ranking.order import clearly_above, rank_intervals, tiers
from efficiency.analysis.ranking.run import relation
from efficiency.analysis.ranking.sizes import SIZES, _of_ratio, side_by_side
from efficiency.cli import main
from efficiency.present.ranking import ranking_of
from tests.analysis.ranking_markets import CASES, Market
from tests.support import write_daily
from tests.ui.app import control, follow_link, link_of, titles

COLUMNS = ["ticker", "value", "low", "high", "rank", "rank_low", "rank_high", "tier", "verdict"]


def above(rows):
    """Of tickers with these sizes by window, the highest first. NaN is a missing window."""
    labels, known = np.arange(rows.shape[1]) + 100, ~np.isnan(rows)
    sums = [
        _of_ratio(Ratio.of(labels[has], row[has], np.ones(has.sum())))
        for row, has in zip(rows, known, strict=True)
    ]
    return clearly_above(side_by_side(sums), [each.size for each in sums])


def test_pairs_are_told_apart_as_by_paired_t_tests_with_bonferronis_level():
    random = np.random.default_rng(0)
    rows = np.linspace(23, 20, 15)[:, None] + random.normal(size=(15, 12)) + random.normal(size=12)
    rows = rows[np.argsort(-rows.mean(axis=1))]
    expected = np.zeros((15, 15), bool)
    for i, j in permutations(range(15), 2):
        expected[i, j] = stats.ttest_rel(*rows[[i, j]], alternative="greater").pvalue < 0.05 / 210
    assert 5 < expected.sum() < 100
    assert (above(rows) == expected).all()
    assert not above(rows - 30).any()


def test_a_ticker_is_not_above_another_for_having_traded_in_a_worse_time():
    rows = np.repeat([9.0, 5.0], 30) + np.random.default_rng(0).normal(0, 0.1, (3, 60))
    rows[0, 30:] = rows[2, :30] = np.nan
    assert not above(rows).any()
    rows[0] += 1
    assert np.argwhere(above(rows)).tolist() == [[0, 1]]


def test_ranks_and_tiers_follow_from_the_pairs():
    pairs = np.zeros((5, 5), bool)
    pairs[0, 2:] = pairs[1, 4] = pairs[2, 4] = True
    low, high = rank_intervals(pairs)
    assert (low.tolist(), high.tolist()) == ([1, 1, 2, 2, 4], [2, 4, 4, 5, 5])
    assert tiers(pairs) == [1, 1, 2, 2, 3]


@pytest.mark.slow
@pytest.mark.parametrize("count", [5, 20])
def test_a_rank_correlation_is_spearmans_and_its_interval_holds_the_truth(count):
    draws = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], (300, count))
    found = [relation(*map(pd.Series, each.T)).correlation for each in draws]
    assert found[0].value == pytest.approx(stats.spearmanr(*draws[0].T).statistic)
    true = 6 / np.pi * np.arcsin(0.3)
    assert 0.92 <= np.mean([each.low <= true <= each.high for each in found]) < 1


@pytest.mark.slow
@pytest.mark.parametrize("bars", ["minutes", "days"])
def test_efficient_tickers_share_a_tier_and_planted_tiers_are_found(bars):
    equal, planted = (
        pd.DataFrame(map(CASES[f"{name}-{bars}"].outcome, range(6))).sum()
        for name in ("efficient", "tiers")
    )
    assert equal["several_tiers"] == 0
    assert planted["several_tiers"] >= 4 and planted["all_held"] == 6


def test_tickers_late_shares_add_up_to_the_markets():
    results = Market(True, (0.0, 0.0, 0.6, 0.6), windows=12).results(0)
    cells = side_by_side([sums for _, sums in SIZES["late_share"](results)])
    whole = market_or_own_response(results.windows)
    assert whole.bars[-1] != 10
    assert cells[0].sum() / cells[1].sum() == pytest.approx(whole.late_share().value, abs=1e-3)
    assert {*ranking_of(results, None).places.index[:2]} == {"T02", "T03"}


@pytest.mark.slow
def test_days_are_ranked_by_the_verdicts_autocorrelation_and_the_unranked_say_why(tmp_path, capsys):
    prices = Market(False, (0.0, 0.0, 0.0, 0.0, 0.4, 0.0), windows=4).prices(0)
    prices[5] = replace(prices[5], times=prices[5].times[:40], close=prices[5].close[:40])
    for each in prices:
        write_daily(each, tmp_path)
    assert main(["rank", str(tmp_path), "--format", "csv"]) == 0
    out, said = capsys.readouterr()
    table = pd.read_csv(io.StringIO(out))
    assert [*table] == [*COLUMNS, "reason"]
    assert table.loc[0, ["ticker", *COLUMNS[4:]]].tolist() == ["T04", 1, 1, 1, 1, "inefficient"]
    assert table["tier"][1:5].eq(2).all() and table.loc[5, COLUMNS[1:8]].isna().all()
    assert "5 tickers fall into 2 tiers" in said and "No rank for T05" in said
    spans = efficiency.analyze(tmp_path).verdicts().query("part == 'whole'").set_index("ticker")
    assert table["value"][:5].tolist() == pytest.approx(
        spans["autocorrelation"][table["ticker"][:5]].tolist()
    )

    found = efficiency.rank([tmp_path / f"T0{number}.csv" for number in range(4)])
    assert found.finding.startswith("By autocorrelation, these 4 tickers cannot be told apart.")
    assert found.correlations()["value"].isna().all()
    with pytest.raises(efficiency.EfficiencyError, match="takes 5 tickers"):
        found.plot("volatility")
    with pytest.raises(efficiency.EfficiencyError, match="at what hour"):
        efficiency.rank(prices[:2], by="late_share")


@pytest.mark.slow
def test_a_study_ranks_as_its_prices_do(price_folder, study_file):
    prices, study = (efficiency.rank(source).table() for source in (price_folder, study_file))
    assert prices["rank"].tolist() == [1, 2, 3, 4]
    pd.testing.assert_frame_equal(prices, study, atol=1e-5)


@pytest.mark.slow
def test_the_page_ranks_by_the_size_in_its_link():
    app = follow_link("forecast", source="study", study="moscow-2018-2023")
    assert "By late share, 5 tickers fall into" in titles(app)
    control(app, "by").set_value("deficit").run()
    assert "By pattern strength" in titles(app) and link_of(app)["by"] == "deficit"
