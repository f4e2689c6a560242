"""Markets and periods are compared on equal terms, from prices and from studies alike."""

import io
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency import EfficiencyError, Settings, compare
from efficiency.cli import main
from efficiency.core.settings import Bar
from efficiency.prices.simulated.daily import DailyModel, daily_prices
from efficiency.sources.study.finding import MOSCOW, NEW_YORK, SHIPPED
from tests.analysis.forecast.groups import group, only

TEN_MINUTES = SHIPPED["moscow-2014-2025"]
FIXED = Settings(arma=(0, 1))


def cells(found):
    return found.table().set_index(["measure", "group"])


def test_a_planted_lag_is_the_difference_between_two_markets():
    lagging, prompt = group(lag=0.8, months=6)[:2], group(months=6, seed=1)[:2]
    found = compare({"prompt": prompt, "late": lagging}, settings=FIXED, twins=1)
    table = found.table()
    assert list(table) == ["measure", "group", "value", "low", "high", "p", "reason"]
    assert list(table.group[:3]) == ["prompt", "late", "difference"]
    first, second, apart = cells(found).loc["late_share"].itertuples()
    assert first.low < 0 < first.high and apart.value == second.value - first.value
    assert apart.low > 0.1 and apart.p < 0.01 and "These prices are simulated" in found.finding
    found.plot().update_layout(found.plot().to_dict()["layout"])


def test_the_values_are_those_of_the_tables():
    found = cells(compare(SHIPPED[NEW_YORK], fee=1)).value.droplevel("group")
    analysis = efficiency.analyze(SHIPPED[NEW_YORK], twins=5)
    verdicts, trades = analysis.table(), efficiency.forecast(SHIPPED[NEW_YORK], fee=1).table()
    expected = {
        "flagged": analysis.degree(),
        "twins_flagged": analysis.twins_degree(),
        "deficit": verdicts.deficit.mean(),
        "twins_deficit": verdicts.twins_deficit.mean(),
        "net_gain": (trades.net_gain * trades.trades).sum() / trades.trades.sum(),
        "spread": trades.spread.mean(),
    }
    assert found[[*expected]].to_dict() == pytest.approx(expected)


def test_each_period_of_prices_is_filtered_on_its_own():
    stocks, day = group(months=3)[:2], np.datetime64("2020-02-12")
    found = cells(compare(stocks, at="2020-02-12", twins=1))
    for name, later in (("before", False), ("after", True)):
        part = [only(each, (each.times >= day) == later) for each in stocks]
        alone = compare({name: part}, twins=1).table().set_index("measure").value
        pd.testing.assert_series_equal(found.value.xs(name, level="group"), alone)


def test_a_study_leaves_out_the_window_that_the_date_cuts():
    cut, whole = (compare(SHIPPED[MOSCOW], at=at) for at in ("2022-02-24", "2022-02"))
    assert [each.results.months for each in cut.groups] == [
        ("2018-07", "2022-01"),
        ("2022-03", "2023-01"),
    ]
    assert whole.groups[1].results.months[0] == "2022-02"
    assert "cuts 2022-02 in two" in " ".join(cut.notes) and "cuts" not in " ".join(whole.notes)
    gains = cells(cut).loc["gross_gain"]
    assert gains.value.isna().tolist() == [False, False, True] and "learnt" in gains.reason.iloc[2]
    assert "the share of a market move that arrives late rose" in cut.finding
    assert compare(SHIPPED[MOSCOW], at="2020-01").finding.startswith("No clear change")


def test_prices_are_made_into_the_longer_bars_and_studies_cannot_be():
    fine = group(months=2)[:2]
    ends = [only(each, slice(4, None, 5)) for each in group(months=2, seed=1)[:2]]
    coarse = [replace(each, times=each.times - 240, bar=Bar(300)) for each in ends]
    found = compare(fine, coarse, settings=FIXED, twins=0)
    assert "compared on bars of 5 minutes" in " ".join(found.notes)
    alone = compare(fine, settings=replace(FIXED, bar_minutes=5), twins=0)
    np.testing.assert_array_equal(
        cells(found).value.xs("group 1", level="group"), alone.table().value
    )
    with pytest.raises(
        EfficiencyError, match=r"cannot be compared: .*1-minute bars.*10-minute bars"
    ):
        compare(SHIPPED[MOSCOW], TEN_MINUTES)
    assert {each.bar.minutes for each in compare(fine, TEN_MINUTES, twins=0).groups} == {10}


def test_the_same_months_on_request_and_what_still_differs():
    free, same = (
        compare(SHIPPED[MOSCOW], SHIPPED[NEW_YORK], same_months=s, twins=0) for s in (False, True)
    )
    assert {each.results.months for each in same.groups} == {("2019-01", "2020-12")}
    assert "months differ" in " ".join(free.notes) and "months differ" not in " ".join(same.notes)
    assert "tick differs" in " ".join(same.notes) and "tickers differs" in " ".join(same.notes)
    with pytest.raises(EfficiencyError, match="no month in common"):
        compare(SHIPPED["moscow-2015"], SHIPPED[NEW_YORK], same_months=True)


def test_one_stock_gets_all_but_the_late_share():
    found = compare(group(lag=0, months=3, tick=0.02)[0], settings=FIXED, twins=1)
    table = found.table().set_index("measure")
    assert list(table.index[table.value.isna()]) == ["late_share", "half_life"]
    assert "two tickers" in table.reason["late_share"] and set(table.group) == {"SIM"}


@pytest.mark.parametrize(
    ("groups", "more", "cause"),
    [
        (1, {"at": "24.02.2022"}, "YYYY-MM-DD"),
        (1, {"at": "2022-02-30"}, "YYYY-MM-DD"),
        (1, {"at": "2030-01"}, "no whole month from 2030-01-01"),
        (1, {"at": "2022-02", "first_month": "2022-05"}, "no whole month before"),
        (2, {"at": "2022-02"}, "one group"),
        (1, {"twins": 9}, "5 twins"),
        (0, {}, "at least one group"),
    ],
)
def test_bad_input_names_its_cause(groups, more, cause):
    with pytest.raises(EfficiencyError, match=cause):
        compare(*[SHIPPED[MOSCOW]] * groups, **more)


@pytest.mark.slow
def test_the_command_names_groups_and_a_study_equals_its_prices(
    price_folder, study_file, tmp_path, capsys
):
    folder = shutil.copytree(price_folder, tmp_path / "difference")
    arguments = [f"{folder}/", str(study_file), "--twins", "2", "--from", "2020-02", "--fee", "1"]
    assert main(["compare", *arguments, "--format", "csv"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(table.group[:3]) == ["difference (2)", "My market", "difference"]
    assert (table[table.group == "difference"].value.dropna() == 0).sum() >= 7


@pytest.mark.slow
def test_the_report_holds_a_comparison(tmp_path):
    path = tmp_path / "report.html"
    assert main(["report", str(SHIPPED[MOSCOW]), "--at", "2022-02-24", "-o", str(path)]) == 0
    assert "From 24 February 2022, the share of a market move" in path.read_text("utf-8")


def test_the_market_over_time_in_python():
    analysis, forecast = efficiency.analyze(SHIPPED[MOSCOW]), efficiency.forecast(SHIPPED[MOSCOW])
    table, lags = analysis.over_time().set_index("month"), forecast.table()
    assert table.lag_share["2022-03":].mean() == pytest.approx(
        (lags[lags.month >= "2022-03"].lag == "lags").mean(), abs=0.02
    )


@pytest.mark.slow
def test_forecast_takes_twins_from_prices_and_from_a_study(price_folder, study_file):
    found, stored = (
        efficiency.forecast(each, twins=1).table() for each in (price_folder, study_file)
    )
    pd.testing.assert_frame_equal(found, stored, check_exact=True)
    assert set(found.twins) == {1} and found.twins_lags.sum() <= 1


@pytest.mark.parametrize(("tick", "warned"), [(0.01, False), (0.5, True)])
def test_only_a_coarse_daily_tick_is_said_to_differ(tick, warned):
    fine, other = (daily_prices(DailyModel(tick=each), 3) for each in (tick / 5, tick))
    notes = efficiency.compare(fine, other, twins=0).notes
    assert ("tick differs" in " ".join(notes)) == warned
