import pickle
import re

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency.analysis.columns import LABEL
from efficiency.analysis.months import window_span
from efficiency.analysis.results import Parts
from efficiency.analysis.rolling import rolled_windows, without_wrong_clocks
from efficiency.analysis.run import analyze_prices
from efficiency.analysis.validation.coverage import simulate_stocks
from efficiency.analysis.verdict import autocorrelations, span_verdicts
from efficiency.cli import main
from efficiency.core.errors import EfficiencyError, SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import Period, Settings
from efficiency.method.entropy.bound import draw_null, null_distribution
from efficiency.method.verdict.entropy_test import highest_by_chance
from efficiency.method.verdict.guesses import FEWEST_BLOCKS, FEWEST_MOVES, Sample
from efficiency.present.sentences import window_name
from efficiency.present.verdict.sentences import single_windows
from efficiency.prices.periods import FEWEST_BARS, period_labels, period_starts
from efficiency.prices.simulated import simulated_market
from efficiency.prices.simulated.daily import DailyModel, daily_prices
from efficiency.sources.study.finding import SHIPPED


@pytest.mark.parametrize(
    ("text", "name", "code", "label"),
    [
        ("1d", "day", "day", "2015-02-11"),
        ("7d", "week", "week", "2015-W07"),
        ("2W", "two-week period", "2w", "2015-02-09 to 2015-02-22"),
        ("3mo", "quarter", "quarter", "2015-Q1"),
        ("6 months", "six-month period", "6mo", "2015-01 to 2015-06"),
        ("60mo", "five-year period", "5y", "2015 to 2019"),
        ("10y", "decade", "decade", "2010s"),
        ("20y", "20-year period", "20y", "2010 to 2029"),
    ],
)
def test_a_length_has_a_name_a_code_and_labels_that_give_their_dates(text, name, code, label):
    period = Period(text)
    assert (period, period.code) == (name, code)
    assert Period(code) == Period(name) == pickle.loads(pickle.dumps(period)) == period
    assert period_labels(period_starts(np.array(["2015-02-11"], "M8[D]"), period), period) == [
        label
    ]
    starts = np.unique(period_starts(np.arange("1965", "2030", dtype="M8[D]"), period))[:400]
    labels = period_labels(starts, period)
    assert labels == sorted(labels)
    assert [*map(window_span, labels[:-1])] == [
        *zip(starts.tolist(), starts[1:].tolist(), strict=False)
    ]
    assert all(re.fullmatch(LABEL["month"].pattern, each) for each in labels)


@pytest.mark.parametrize("text", ["", "0d", "5", "5m", "1h", "1.5y", "101y", "-1y", 5, None])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(SettingsError, match="whole days, weeks, months or years"):
        Settings(window=text)


def test_joined_windows_are_judged_as_their_span_is():
    found = analyze_prices(simulated_market(0, 3, 4).prices, Settings(), ~Parts.PAPER)
    found = found.of(found.tickers[:1])
    rolled = rolled_windows(found.windows, Period.QUARTER, Period.MONTH)
    assert len(rolled) == 2
    for row in rolled.itertuples():
        span = span_verdicts(found.between(str(row.start)[:7], str(row.end)[:7]))
        size = autocorrelations(span)[0]
        assert row.p_value == pytest.approx(span["p_value"][0])
        assert [row.autocorrelation_low, row.autocorrelation_high] == pytest.approx(
            [size.low, size.high]
        )
    with pytest.raises(EfficiencyError, match="would cut"):
        rolled_windows(found.windows, Period.QUARTER, Period.WEEK)


FIVE_YEARS = Settings(window="5y")


def between(prices, first, last):
    return prices.where(
        lambda times: (times >= np.datetime64(first)) & (times <= np.datetime64(last))
    )


@pytest.fixture(scope="module")
def days():
    """From the middle of March 1990 to the middle of June 2005."""
    return between(daily_prices(DailyModel(correlation=0.1), 16), "1990-03-15", "2005-06-15")


@pytest.fixture(scope="module")
def by_month(days):
    return efficiency.analyze(days, FIVE_YEARS, step="1mo", jobs=1)


def test_only_full_windows_are_rolled(by_month):
    table = by_month.table()
    assert [*table["start"]] == [*pd.date_range("1990-04", "2000-06", freq="MS")]
    assert [*table["end"]] == [*pd.date_range("1995-03", "2005-06", freq="ME")]


def test_rolling_changes_no_count_and_no_window_that_it_meets(days, by_month):
    plain = efficiency.analyze(days, FIVE_YEARS, jobs=1)
    assert str(by_month.summary()) == str(plain.summary())
    pd.testing.assert_frame_equal(by_month.verdicts(), plain.verdicts())
    both = by_month.table().merge(plain.table(), on=["start", "end"])
    assert len(both) == 2
    for name in ("p_value", "autocorrelation", "autocorrelation_se", "rate3", "rate4", "paper_p"):
        assert [*both[f"{name}_x"]] == pytest.approx([*both[f"{name}_y"]], rel=1e-4)


def test_a_rolled_window_agrees_with_the_same_days_alone(days, by_month):
    for row in by_month.table()[::9].itertuples():
        own = between(days, row.start, row.end)
        alone = analyze_prices([own], Settings(window="40y"), Parts.OWN_PAST).windows.iloc[0]
        error = alone["autocorrelation_se"]
        assert row.autocorrelation == pytest.approx(alone["autocorrelation"], abs=error / 2)
        assert row.autocorrelation_se == pytest.approx(error, rel=0.25)


def test_rolled_minutes_hear_the_other_tickers():
    prices = simulate_stocks(6, [0])
    found = efficiency.analyze(prices, Settings(window="1w"), step="1w", twins=1, jobs=1)
    plain, rolled = found.results.windows, found.table()
    assert [*rolled["verdict"]] == [*plain["verdict"]]
    for name in ("p_value", "direction_p"):
        assert [*rolled[name]] == pytest.approx([*plain[name]], rel=1e-3, abs=1e-12)
    assert (rolled["p_value"] < rolled["direction_p"] / 1000).any()
    assert [*rolled["twins_rate"]] == pytest.approx([*found.results.twins["rate"]], rel=1e-5)

    (late, *_) = rolled.loc[rolled["p_value"].idxmin() :].to_dict("records")
    wrong = {"month": late["month"], "verdict": "", "lag_note": Note("other_clock_differs")}
    heeded = without_wrong_clocks(rolled, [wrong])
    expected = rolled["direction_p"].where(rolled["month"] == late["month"], rolled["p_value"])
    assert [*heeded["p_value"]] == [*expected]


@pytest.mark.parametrize(
    ("what", "ends"),
    [
        ("autocorrelation", ["autocorrelation_low", "autocorrelation_high"]),
        ("rate", ["one", "chance_rate"]),
    ],
)
def test_a_rolled_size_is_drawn_with_its_band(by_month, what, ends):
    table = by_month.table().assign(one=1.0)
    band, line, *_ = by_month.plot(what, plain=True).data
    assert [*line.y] == [*table[what]]
    assert [*band.y] == [*table[ends[0]], *table[ends[1]][::-1], None]


def test_the_band_of_the_rate_ends_where_one_shuffle_in_a_hundred_does():
    null, shuffles = null_distribution(3, 4, 500), draw_null(3, 4, 500, 4000).entropy
    found = {
        f"chance_{name}{n}": getattr(null, name) for name in ("mean", "sd", "skew") for n in "34"
    }
    top = highest_by_chance(found | {"bound3": null.bound, "bound4": null.bound})
    assert 0.005 < np.mean(shuffles / null.bound > top) < 0.02


@pytest.mark.parametrize(
    ("window", "more", "cause"),
    [
        ("1y", {"step": "2y"}, "longer than the window of a year"),
        ("month", {"step": "2y"}, "longer than the window of a year"),
        ("2w", {}, "holds up to 10 bars of 1 day"),
        ("1y", {"step": "1d"}, "a ticker may have 5,000"),
        ("20y", {"step": "1y", "last_month": "1989-01"}, "No stock has prices"),
        ("30y", {"step": "1y"}, "fill no whole window of 30 years"),
        ("5y", {"step": "1y", "fdr": True}, "rolled windows overlap"),
    ],
)
def test_what_cannot_be_rolled_is_refused_with_the_cause(window, more, cause):
    with pytest.raises(EfficiencyError, match=cause):
        efficiency.analyze(daily_prices(DailyModel(), 20), Settings(window=window), **more)


@pytest.mark.parametrize(
    "command", ["compare", "forecast", "publish -o x.study", "report -o x.html"]
)
def test_commands_that_count_windows_refuse_a_step(command, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main([*command.split(), "prices", "--step", "1w"])
    assert "rolled windows overlap" in capsys.readouterr().err


def test_the_fewest_bars_and_blocks_are_the_verdicts():
    returns = np.random.default_rng(0).standard_normal(FEWEST_MOVES)
    assert (FEWEST_MOVES, Sample(returns).block_ends.size) == (FEWEST_BARS, FEWEST_BLOCKS)


def test_a_study_rolls_its_sums_and_says_what_it_cannot():
    found = efficiency.analyze(SHIPPED["eurusd-2008-2024"], Settings(window="1y"), step="1mo")
    assert found.table()["month"][1] == "2008-02 to 2009-01"
    with pytest.raises(EfficiencyError, match="cannot roll the efficiency rate"):
        found.plot("rate")


@pytest.mark.slow
def test_a_study_of_any_window_opens_and_is_named_rightly(days, tmp_path):
    path = efficiency.publish(days, tmp_path / "days.study", FIVE_YEARS, twins=1).path
    found = efficiency.analyze(path)
    assert [*found.table()["month"]] == [f"{year} to {year + 4}" for year in range(1990, 2010, 5)]
    assert "of 4 five-year periods" in single_windows(found.results)
    assert window_name("2015-02-09 to 2015-02-22") == "9 February 2015 to 22 February 2015"
