"""Daily prices, from the grid to a study."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import VarianceRatio

import efficiency
from efficiency import EfficiencyError, Settings
from efficiency.cli import main
from efficiency.core.settings import DAY, ONE_DAY
from efficiency.method.filters.pipeline import prepare
from efficiency.prices.hours import daily_hours
from efficiency.prices.simulated.daily import DailyModel, daily_prices
from efficiency.prices.table import Prices
from tests.support import write_daily

STOCK = daily_prices(DailyModel(), 4)
UNROUNDED = np.exp(np.cumsum(np.random.default_rng(0).normal(0, 0.012, STOCK.close.size)))


def jumping(ratio, day=500):
    return replace(STOCK, close=STOCK.close * np.where(np.arange(STOCK.close.size) < day, 1, ratio))


def said(analysis):
    return " ".join(analysis.all_notes())


def test_daily_prices_need_dates():
    with pytest.raises(EfficiencyError, match="dates without times"):
        Prices("A", STOCK.times + np.timedelta64(1, "h"), STOCK.close, ONE_DAY)


@pytest.mark.parametrize("window", ["week", "month", "quarter", "year"])
def test_the_year_is_the_shortest_window_and_a_change_is_said(window):
    found = efficiency.analyze(STOCK, Settings(window=window))
    assert found.table()["month"].tolist() == ["1990", "1991", "1992", "1993"]
    assert found.settings.window == "year"
    assert (f"a {window} has too few" in said(found)) == (window != "year")


def test_only_days_have_decades_and_they_make_no_minutes():
    decade = Settings(window="decade")
    assert efficiency.analyze(STOCK, decade).table()["month"].tolist() == ["1990s"]
    minutes = efficiency.analyze(efficiency.simulated_market(stocks=1, months=1).prices, decade)
    assert minutes.table()["month"].tolist() == ["2020"]
    assert "a decade has too many" in said(minutes)
    with pytest.raises(EfficiencyError, match="cannot be made from its daily prices"):
        efficiency.analyze(STOCK, Settings(bar_minutes=5))


def test_a_correlation_is_found_unless_arma_is_asked_to_remove_it():
    prices = daily_prices(DailyModel(correlation=0.5), 10)
    assert efficiency.analyze(prices).degree() == 1
    assert efficiency.analyze(prices, Settings(arma=(1, 0))).degree() <= 0.2


@pytest.mark.parametrize(
    ("ratio", "split"),
    [(1 / 2, True), (1 / 7, True), (10, True), (0.78, False), (2 / 3, True), (0.42, False)],
)
def test_splits_are_named_and_removed_and_crashes_kept(ratio, split):
    prices = jumping(ratio)
    notes, day = said(efficiency.analyze(prices)), str(STOCK.times[500])[:10]
    assert day in notes
    assert ("unadjusted splits" in notes, "kept as real" in notes) == (split, not split)
    assert np.isnan(efficiency.residuals(prices)["residual"][500]) == split


@pytest.mark.parametrize("ratio", [2 / 3, 3 / 2, 2 / 5, 1 / 2])
def test_a_small_ratio_is_a_split_only_in_calm_days_and_unadjusted_closes(ratio):
    prices = jumping(ratio)
    assert prepare(prices).split_steps.tolist() == [500]
    assert not prepare(replace(prices, adjusted=True)).split_steps.size
    rebound = np.where(np.arange(prices.close.size) > 500, 1.3, 1)
    assert not prepare(replace(prices, close=prices.close * rebound)).split_steps.size


@pytest.mark.parametrize(("tick", "level"), [(0.01, 30), (0.01, 3000), (0.05, 900), (0.125, 20)])
def test_every_year_on_one_grid_has_its_tick(tick, level):
    close = np.rint(UNROUNDED * level / tick) * tick
    assert set(prepare(replace(STOCK, close=close)).ticks.values()) == {tick}


def test_a_coarse_tick_shows_through_an_adjustment():
    close = (np.rint(UNROUNDED * 160) / 8 * 0.3713).round(4)
    for tick in prepare(replace(STOCK, close=close)).ticks.values():
        assert tick == pytest.approx(0.3713 / 8, abs=1e-4)


def test_a_coin_that_halves_has_crashed():
    every_day = STOCK.times[0] + np.arange(STOCK.times.size) * np.timedelta64(1, "D")
    assert not prepare(replace(jumping(1 / 2), times=every_day)).split_steps.size


def test_a_price_of_a_few_ticks_has_no_splits():
    pennies = np.random.default_rng(0).integers(1, 4, STOCK.close.size) / 100
    assert not prepare(replace(STOCK, close=pennies)).split_steps.size


@pytest.mark.parametrize(("days", "judged"), [(1, False), (65, False), (66, True)])
def test_too_short_a_history_says_what_is_needed(days, judged):
    found = efficiency.analyze(replace(STOCK, times=STOCK.times[:days], close=STOCK.close[:days]))
    assert (found.table()["paper_verdict"][0] != "not_enough_data") == judged
    assert ("needs 66 daily prices" in said(found)) != judged


def test_later_prices_change_no_broken_tie():
    whole = daily_prices(DailyModel(tick=0.3), 4)
    years = np.searchsorted(whole.times, np.datetime64("1992"))
    part = replace(whole, times=whole.times[:years], close=whole.close[:years])
    longer, shorter = (efficiency.residuals(p, Settings(staleness=False)) for p in (whole, part))
    assert (shorter["return"] == 0).sum() > 20
    assert not shorter["residual"].dropna().duplicated().any()
    pd.testing.assert_frame_equal(longer[:years], shorter)


@pytest.fixture(scope="module")
def minutes():
    return efficiency.simulated_market(stocks=1, months=5).prices[0]


def test_minutes_made_into_days_are_each_days_last_price(minutes):
    closes = pd.Series(minutes.close).groupby(minutes.times.astype("datetime64[D]")).last()
    days = Prices(minutes.ticker, closes.index.to_numpy(), closes.to_numpy(), ONE_DAY)
    made, own = efficiency.residuals(minutes, Settings(bar_minutes=DAY)), efficiency.residuals(days)
    columns = ["time", "return"]
    pd.testing.assert_frame_equal(made[columns], own[columns])


def test_minutes_beside_days_become_days_with_a_note(minutes):
    days = daily_prices(DailyModel(), 31)
    found = efficiency.analyze([minutes, days])
    alone = efficiency.analyze(minutes, Settings(bar_minutes=DAY))
    # Only the response to the other stock's moves can differ.
    among, apart = (each.results.of([minutes.ticker]).windows for each in (found, alone))
    own = [name for name in apart if not name.startswith(("late_share", "next_bar", "seen"))]
    pd.testing.assert_frame_equal(among[own], apart[own], check_exact=True)
    words = f"{minutes.ticker} were made into daily closes"
    assert words in said(found)
    assert words in " ".join(efficiency.distances([minutes, days], "comovement").notes)


def test_a_date_is_the_same_day_in_every_zone():
    tokyo, new_york = (
        replace(STOCK, ticker=zone, hours=daily_hours(zone))
        for zone in ("Asia/Tokyo", "America/New_York")
    )
    found = efficiency.distances([tokyo, new_york], "comovement")
    assert found.matrix[0, 1] == pytest.approx(0.5, abs=0.01)


def test_twins_copy_the_ticks_and_no_reversal():
    found = efficiency.analyze(
        daily_prices(DailyModel(correlation=-0.5, tick=0.2), 20), direction=False, twins=3
    )
    assert found.degree() > 0.9
    assert found.twins_degree() < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("window", ["month", "decade"])
def test_a_study_of_days_gives_what_its_prices_give(window, tmp_path, capsys):
    (folder := tmp_path / "prices").mkdir()
    for seed in range(3):
        write_daily(daily_prices(DailyModel(tick=0.1), 2, seed, f"S{seed}"), folder)
    settings = Settings(window=window)
    study = efficiency.publish(folder, tmp_path / "a.study", settings, twins=1).path
    stored, found = (efficiency.analyze(each, settings, twins=1) for each in (study, folder))
    pd.testing.assert_frame_equal(stored.table(), found.table(), check_exact=True)
    assert stored.settings == found.settings
    assert found.table()["vr5"].notna().all()
    assert (efficiency.distances(study).matrix == efficiency.distances(folder).matrix).all()
    assert main(["analyze", str(study), "--classic"]) == 0
    printed = capsys.readouterr()
    assert "VR 5" in printed.out and "Daily closes" in printed.err


@pytest.mark.slow
def test_the_century_of_the_us_market(real_data, monkeypatch):
    """The figures are those of another implementation, of pandas and of ``arch``."""
    # That one takes the commonest step for the tick, which decides which zeros count as stale.
    monkeypatch.setattr("efficiency.method.filters.tick._shows_a_grid", lambda *_: True)
    path = real_data / "daily" / "US-MARKET.csv.gz"
    found = efficiency.analyze(path, first_month="1930-01", last_month="2019-12")
    years = found.table()
    flagged = (years["paper_verdict"] == "inefficient").groupby(years["month"].str[:3]).sum()
    assert flagged.tolist() == [0, 6, 6, 8, 5, 3, 1, 2, 0]
    assert "members' stale prices" in said(found)

    bars = efficiency.residuals(path).set_index("time")
    decades = [bars[str(start) : str(start + 9)] for start in range(1930, 2020, 10)]
    scaled = bars["return"] / bars["return"].abs().ewm(alpha=0.05, adjust=False).mean().shift()
    links = [each["residual"].autocorr() for each in decades]
    assert links == pytest.approx([scaled[each.index].autocorr() for each in decades], abs=0.001)
    assert min(links[1:7]) > 0.1 > links[0] > 0 > max(links[7:])
    table = efficiency.analyze(path, Settings(window="decade")).table()[1:-1]
    theirs = [VarianceRatio(np.append(0, each["return"].cumsum()), 5) for each in decades]
    assert table["vr5"].tolist() == pytest.approx([each.vr for each in theirs])
    assert table["vr5_z"].tolist() == pytest.approx([each.stat for each in theirs])
    assert table["vr5"].tolist() == pytest.approx(
        [1.092, 1.204, 1.099, 1.375, 1.511, 1.163, 1.104, 0.837, 0.922], abs=0.005
    )


@pytest.mark.slow
def test_the_crashes_of_twenty_adjusted_stocks_all_stay(real_data):
    loaded = efficiency.read_prices(real_data / "daily" / "us-stocks-1990-2022.csv.gz")
    assert sum((np.abs(prepare(each).returns) > 0.2).sum() for each in loaded.prices) == 93
