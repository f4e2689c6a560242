"""The grid of bars and windows: its lengths, its counts, its allowance for luck and its words."""

import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import efficiency
from efficiency import EfficiencyError, Settings
from efficiency.analysis.columns import GRID_COLUMNS, frame
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.robustness.cells import cell_table
from efficiency.analysis.robustness.lengths import Lengths
from efficiency.analysis.validation.cases import EFFICIENT
from efficiency.cli import main
from efficiency.core.settings import Bar
from efficiency.present.robustness import finding, limits
from efficiency.prices.hours import MOEX
from efficiency.prices.simulated.planted import late_share, simulate_group
from efficiency.sources.study.study import open_study
from tests.analysis.robustness.markets import efficient_minutes, planted_at, seen_at
from tests.sources.study.editing import with_column
from tests.ui.app import charts, follow_link, open_page, prose, titles
from tests.ui.files import unfold

PLAIN = EFFICIENT["tick 0.15σ"]
RELEASED = Path(__file__).parents[2] / "released"


@pytest.mark.parametrize(
    ("bar", "months", "bars", "windows"),
    [
        ("1s", ("2021-03", "2021-03"), "1s 10s 1min 5min 30min", "day week month"),
        ("1min", ("2021-01", "2021-12"), "1min 5min 30min 1d", "week month quarter year"),
        ("10min", ("2014-07", "2025-12"), "10min 30min 1d", "month quarter year"),
        ("1d", ("1926-07", "2024-12"), "1d 1w 1mo", "year 3y decade 30y"),
        ("1d", ("2024-01", "2024-02"), "1d", "year"),
        ("1w", ("2000-01", "2009-12"), "1w", "3y decade"),
        ("1mo", ("1926-07", "2024-12"), "1mo", "decade 30y"),
    ],
)
def test_the_usual_lengths_need_no_price(bar, months, bars, windows):
    stock = Stock("A", 0, months, 0, pytest.fail, (Bar.parse(bar), MOEX))
    found = Lengths().fitted([stock], None)
    assert [each.code for each in found.bars] == bars.split()
    assert [each.code for each in found.windows] == windows.split()


@pytest.mark.slow
@pytest.mark.parametrize("early", [0, 3])
def test_a_cell_counts_what_analyze_finds_with_those_lengths(early):
    group = simulate_group(EFFICIENT["like ROSN"], [PLAIN] * 3, late_share(0.6), 2, 1)
    *prices, last = (each.prices for each in group)
    prices.append(replace(last, times=last.times - np.timedelta64(early, "m")))
    cells = efficiency.robustness(prices, bars="1min,5min", windows="1w,1mo").table()
    for cell in cells.iloc[[1, 2]].itertuples():
        found = efficiency.analyze(prices, Settings(bars=cell.bar, window=cell.window), twins=1)
        table = found.table()
        assert cell.verdict_judged == table["p_value"].count() > 0
        assert cell.verdict_flagged == (table["verdict"] == "inefficient").sum()
        assert cell.paper_flagged / cell.paper_judged == found.degree()
        assert cell.twins_paper_flagged / cell.twins_paper_judged == found.twins_degree()
        assert cell.vr_flagged == (table["vr_joint_p"] < 0.01).sum()
        assert cell.vr5 == pytest.approx(table["vr5"].mean())
        assert cell.twins_vr5 == pytest.approx(table["twins_vr5"].mean())
    # The lag shows only against the others, whom a wrong clock takes away. Twins have none.
    assert cells["pattern"][1] == ("not_seen" if early else "seen")
    assert (cells["twins_verdict_judged"][1], cells["twins_verdict_flagged"][1]) == (8, 0)


@pytest.mark.slow
def test_a_pattern_is_seen_at_its_own_length_and_frictions_at_none():
    assert seen_at(planted_at(1, PLAIN, 0, months=2), windows="1mo") == ("1min",)
    assert seen_at(planted_at(30, PLAIN, 0), windows="3mo") == ("30min",)
    assert seen_at(efficient_minutes(EFFICIENT["like AFLT"], 0), windows="1mo") == ()


def test_months_cut_the_prices_and_a_cell_without_data_says_so(price_folder):
    asked = {"bars": ["1d", "5min"], "windows": ["1y", "1mo"], "twins": 0}
    found = efficiency.robustness(price_folder, first_month="2020-03", **asked)
    table = found.table()
    assert table["pattern"].tolist()[2:] == ["not_enough_data"] * 2
    assert table["verdict_judged"].tolist() == [4, 4, 0, 0]
    assert table["autocorrelation"][0] == table["autocorrelation"][1]
    assert "2 choices" in found.finding
    assert "too little data" in found.latex()
    assert "too little<br>data" in found.plot().data[0].text


def cells(p_values, tickers=1, high=0.05, flagged=0):
    """Of two bars by two windows. The first ticker has those p-values."""
    keys = [(bar, window) for bar in ("1min", "5min") for window in ("week", "month")]
    size = {"autocorrelation": high - 0.02, "autocorrelation_se": 0.01, "blocks": 1000}
    rows = (
        {"ticker": str(n), "bar": bar, "window": window, "p_value": 0.9 if n else p, **size}
        | {"verdict_judged": 20, "verdict_flagged": 0 if n else flagged}
        for (bar, window), p in zip(keys, p_values, strict=True)
        for n in range(tickers)
    )
    return cell_table(frame(rows, GRID_COLUMNS))


def test_luck_is_allowed_for_over_cells_and_tickers():
    assert cells([0.004, 1, 1, 1])["p_value"][0] == pytest.approx(0.004 * 2 * 4)
    assert cells([0.004, 1, 1, 1])["pattern"][0] == "seen"
    assert cells([0.004, 1, 1, 1], tickers=2)["pattern"][0] == "could_be_luck"
    assert cells([0.004, 1, 1, 1], tickers=3)["pattern"][0] == "not_seen"
    assert cells([0.02, np.nan, np.nan, np.nan])["pattern"][0] == "not_seen"
    assert cells([1] * 4, flagged=3)["p_value"][0] == pytest.approx(8 * binom.sf(2, 20, 0.01))


@pytest.mark.parametrize(
    ("p_values", "high", "words"),
    [
        (
            [0, 0, 0, 0],
            0.05,
            "holds at every length tried: .* each of 4 choices .* all choices\\.$",
        ),
        ([0, 0, 1, 1], 0.05, "^The bars matter: .* 2 of 4 .* 1 minute\\. .* 5 minutes, .* 0.05 "),
        ([0, 0, 1, 1], -0.1, "all choices\\.$"),
        ([1, 0, 1, 0], 0.05, "^The windows matter: .* 2 of 4 choices\\."),
        ([1, 0, 1, 1], 0.05, "^The bars and windows matter: .* 1 of 4"),
        ([1, 1, 1, 1], 0.05, "no pattern is seen in any of 4 choices .* up to 0.05 could hide"),
        ([0.009, 1, 1, 1], 0.05, "no pattern .* alone, 1 other choice would show"),
        ([0, np.nan, np.nan, np.nan], 0.05, "^Only one choice .* a pattern is seen"),
        ([np.nan] * 4, 0.05, "can judge these prices at none"),
    ],
)
def test_the_sentence(p_values, high, words):
    table = cells(p_values, high=high)
    assert re.search(words, f"{finding(table)} {limits(table)}")


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"bars": [f"{n}min" for n in range(1, 10)]}, "up to 8 bars"),
        ({"bars": "1s"}, "cannot be made from the 1-minute bars"),
        ({"bars": 5}, "as a list"),
        ({"windows": "1mo,soon"}, "soon"),
        ({"windows": "10y"}, "up to a year"),
        ({"first_month": "2030-01"}, "months chosen"),
    ],
)
def test_bad_lengths_are_refused_with_the_cause(price_folder, asked, cause):
    with pytest.raises(EfficiencyError, match=cause):
        efficiency.robustness(price_folder, **asked)


@pytest.mark.slow
def test_a_study_keeps_the_grid_of_its_prices(study_file, price_folder, capsys):
    assert main(["robustness", str(price_folder), "--format", "csv"]) == 0
    printed, stored = capsys.readouterr(), efficiency.robustness(study_file)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(printed.out)), stored.table())
    assert stored.finding in " ".join(printed.err.split())
    with pytest.raises(EfficiencyError, match="usual bars and windows only"):
        efficiency.robustness(study_file, bars="5min")
    for column, value in (("paper_flagged", 10**6), ("bar", "soon")):
        with pytest.raises(EfficiencyError, match="damaged"):
            open_study(with_column(study_file, "grid", column, value))


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_study_opens_and_says_that_it_has_none(version):
    with pytest.raises(EfficiencyError, match="saved without its results for other bars"):
        efficiency.robustness(RELEASED / f"version-{version}.study")


@pytest.mark.slow
def test_the_overview_shows_it_when_asked():
    app = open_page("overview", sim_stocks="2", sim_months="1")
    assert "frame marks" not in prose(app)
    found = efficiency.robustness(efficiency.simulated_market(stocks=2, months=1).prices)
    assert found.finding[:-1] in titles(unfold(app, "lengths"))
    assert app.table[-1].value["Pattern"].eq("seen").sum() == sum(
        found.table()["pattern"] == "seen"
    )
    assert charts(app)[-1]["data"][0]["text"] == [*found.plot().data[0].text]


@pytest.mark.slow
def test_so_it_does_for_the_default_market():
    assert "a pattern is seen" in titles(unfold(follow_link("overview"), "lengths"))


@pytest.mark.slow
def test_the_us_market_has_a_pattern_in_its_days(real_data):
    found = efficiency.robustness(real_data / "daily" / "US-MARKET.csv.gz", twins=0)
    cells = found.table().set_index(["bar", "window"])["pattern"]
    assert (cells["1d"] == "seen").all()
    assert cells["1mo"].tolist() == ["not_enough_data"] * 2 + ["not_seen"] * 2
