"""The world's figures: against a separate implementation, and as the page gives them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency.analysis.world import COUNTRIES, DECADES, days_of, judge_days
from efficiency.core.errors import NotEnoughDataError
from efficiency.method.filters.pipeline import prepare
from efficiency.method.verdict.guesses import Sample
from efficiency.present import world as charts
from efficiency.sources.study.finding import SHIPPED, WORLD
from efficiency.sources.study.world import shipped_world
from scripts import world_indices as recipe

CODES = {country.ticker: code for code, country in COUNTRIES.items()} | {"MOEX": "RUS"}


@pytest.fixture(scope="module")
def world():
    return shipped_world()[0]


@pytest.fixture(scope="module")
def source(real_data):
    return recipe.source(real_data / "world")


def test_every_country_has_a_tile_of_its_own_and_a_course(world):
    places = {(each.column, each.row) for each in COUNTRIES.values()}
    assert len(places) == len(world.rolled) == len(world.indices["2010s"]) == 45
    assert all(abs(x - at) > 1.4 for at, row in charts.OWN_PLACES for x, y in places if y == row)


def test_every_index_and_decade_agrees_with_the_cross_check(world, real_data):
    """It keeps filled holidays, and takes out a constant where the verdict takes out a drift."""
    other = pd.read_csv(real_data / "cross-check-world.csv").query("ticker != 'DJI'")
    found = [world.indices[row.decade][CODES[row.ticker]] for row in other.itertuples()]
    apart = np.array([each.size.value for each in found]) - other["autocorrelation"]
    assert len(found) == 186 and apart.abs().median() < 0.001
    errors = apart.abs() / [each.size.error for each in found]
    # Chile and the Philippines have filled holidays, and Portugal's gap is the drift's.
    assert errors.max() < 1 and [*other["ticker"][errors > 0.5]] == ["IPSA", *["PSEI"] * 2, "PSI20"]
    differing = other[[each.flagged for each in found] != (other["p"] < 0.01)]
    assert differing[["ticker", "decade", "p"]].to_numpy().tolist() == [["HSI", "2010s", 0.010061]]
    by_decade = other.pivot(index="ticker", columns="decade", values="autocorrelation")
    fall = (by_decade["1990s"] - by_decade["2010s"]).dropna()
    assert charts.headline(world)[0].startswith(f"In {sum(fall > 0)} of {len(fall)} countries")


def test_with_every_close_and_no_drift_the_cross_check_is_met_exactly(real_data):
    closes = pd.read_csv(real_data / "world" / "indices.csv.gz")
    returns = np.log(closes["close"]).groupby(closes["ticker"]).diff().dropna()
    by_decade = returns.groupby([closes["ticker"], closes["date"].str[:3] + "0s"])
    for row in pd.read_csv(real_data / "cross-check-world.csv").itertuples():
        sample = Sample(by_decade.get_group((row.ticker, row.decade)).to_numpy())
        moves = sample._scaled[-sample.steps :] - sample._scaled[-sample.steps :].mean()
        found = moves[1:] @ moves[:-1] / (moves @ moves)
        assert found == pytest.approx(row.autocorrelation, abs=1e-6)


def test_an_index_and_its_fund_cover_the_same_months(world):
    pairs = [(world.matched[d][c], fund) for d in DECADES for c, fund in world.funds[d].items()]
    assert all(index.months == fund.months for index, fund in pairs)
    assert len(world.funds["2010s"]) == 33
    assert world.matched["2010s"]["SAU"].months == ("2015-09", "2019-12")
    assert {each.months[1] for each in world.funds["2020s"].values()} == {"2023-04"}


@pytest.mark.slow
def test_opened_as_any_study_it_has_no_funds_and_holds_no_country_against_another():
    table = efficiency.analyze(SHIPPED[WORLD]).table()
    assert set(table["ticker"]) == {each.ticker for each in COUNTRIES.values()}
    assert table["late_share"].isna().all() and set(table["lag"]) == {"cannot_tell"}
    assert table["carry_on"].notna().all()
    with pytest.raises(NotEnoughDataError, match="different hours"):
        efficiency.distances(SHIPPED[WORLD], "comovement")


@pytest.mark.slow
def test_the_spans_beside_the_study_are_todays(source):
    kept = pd.read_csv(SHIPPED[WORLD].with_suffix(".csv"), keep_default_na=False)
    pd.testing.assert_frame_equal(recipe.spans(source), kept, atol=2e-5, check_dtype=False)


@pytest.mark.parametrize("code", ["BRA", "UKR", "ARG"])
def test_moves_of_over_a_quarter_change_no_verdict(world, source, code):
    """With them, a span that is judged as a visitor's would be is the study's own decade."""
    whole = prepare(source.catalog.stocks[COUNTRIES[code].ticker].load())
    without = replace(whole, returns=np.where(abs(whole.returns) > 0.223, np.nan, whole.returns))
    assert np.isnan(without.returns).sum() > np.isnan(whole.returns).sum()
    for decade in DECADES:
        if stored := world.indices[decade].get(code):
            kept, cleaned = (judge_days(each, *days_of(decade)) for each in (whole, without))
            assert kept.size.value == pytest.approx(stored.size.value, abs=1e-6)
            assert kept.flagged == cleaned.flagged == stored.flagged
            assert abs(cleaned.size.value - kept.size.value) < 0.025
