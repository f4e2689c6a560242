"""Weekly and monthly closes, as people export them."""

import json

import numpy as np
import pandas as pd
import pytest

from efficiency.cli import main
from efficiency.core.settings import ONE_DAY, ONE_MONTH, ONE_WEEK
from efficiency.reader import Dropped, prices_from_frame, read_prices
from tests.reader.samples import assert_bars, load, only, plain, refusal, upload, written
from tests.reader.test_daily import ISO, days

MONTHS, WEEKS = days("1995-01-01", 281, "MS"), days("2015-01-05", 200, "W-MON")


def closes(frame, spelling=ISO, header="date,close", **options):
    return only(load(written(frame, spelling + ",{c}", header), **options))


@pytest.mark.parametrize("spelling", [ISO, ISO + " 16:00", "{s}", "{t:%m/%d/%Y}", "{t:%d.%m.%Y}"])
@pytest.mark.parametrize("freq", ["W-MON", "W-FRI", "W-SUN", "MS", "BMS", "ME", "BME"])
def test_any_date_of_the_period_will_do(freq, spelling):
    frame = days("2015-01-01", 41, freq)
    prices, _ = closes(frame, spelling)
    assert prices.bar == (ONE_WEEK if freq.startswith("W") else ONE_MONTH)
    assert_bars(prices, frame)


@pytest.mark.parametrize("header", ["Month,Close", None])
@pytest.mark.parametrize("spelling", ["%Y-%m", "%Y%m", "%b %Y", "%B %Y", "%YM%m", "%m/%Y"])
def test_months_without_a_day(spelling, header):
    prices, _ = closes(MONTHS, f"{{t:{spelling}}}", header)
    assert prices.bar == ONE_MONTH
    assert_bars(prices, MONTHS)


def test_six_digits_are_months_only_where_they_cannot_be_days():
    months, december = MONTHS["2001":"2012"], days("2020-12-01", 9)
    assert_bars(closes(months, "{t:%Y%m}")[0], months)
    assert_bars(closes(december, "{t:%y%m%d}")[0], december)


def test_periods_of_pandas():
    prices, _ = only(prices_from_frame(MONTHS.to_period("M")))
    assert prices.bar == ONE_MONTH
    assert_bars(prices, MONTHS)


def test_holidays_move_the_last_trading_day():
    traded = days(count=600).sample(frac=0.95, random_state=0).sort_index()
    last = traded.groupby(traded.index.to_period("W")).tail(1)
    prices, _ = closes(last)
    assert prices.bar == ONE_WEEK
    assert_bars(prices, last)
    asked, _ = closes(traded, interval="1w")
    assert asked.digest == prices.digest


def test_yahoo_ends_with_a_second_row_for_the_running_month():
    frame = pd.concat([MONTHS, MONTHS[-1:].shift(17, "D").assign(close=1300.0)])
    row, header = ISO + ",{o},{h},{l},{h},{c},{v}", "Date,Open,High,Low,Close,Adj Close,Volume"
    prices, report = only(load(written(frame, row, header), "SIM_1mo.csv"))
    assert (prices.ticker, report.dropped) == ("SIM", ((Dropped.SAME_BAR, 1),))
    assert_bars(prices, frame.drop(frame.index[-2]))
    assert not any("average" in note for note in report.notes)


def test_freds_months_may_be_averages():
    prices, report = closes(MONTHS, header="observation_date,EXUSEU")
    assert (prices.ticker, prices.bar) == ("EXUSEU", ONE_MONTH)
    assert any("If each is an average" in note for note in report.notes)


def test_a_sunday_may_start_its_week():
    sundays = WEEKS.shift(-1, "D")
    assert_bars(closes(sundays, stamp="start")[0], WEEKS)
    investing = written(sundays, "{t:%m/%d/%Y},{c},0.1%", "Date,Price,Change %")
    assert_bars(only(load(investing))[0], WEEKS)


@pytest.mark.parametrize("frame", [WEEKS, MONTHS], ids=["weeks", "months"])
def test_midnights_in_utc_keep_their_period(frame):
    assert_bars(only(load(plain(frame, zone="Asia/Tokyo", to="UTC")))[0], frame)


@pytest.mark.parametrize(
    ("frame", "spelling", "cause"),
    [
        (days(freq="QE"), ISO, "a quarter apart"),
        (days(freq="QS"), "{t:%Y-%m}", "a quarter apart"),
        (days(freq="YS"), "{t:%Y}", "quarters or years"),
        (days(freq="2W"), ISO, "not one in each week or month"),
        (days(count=2000).sample(200, random_state=0).sort_index(), ISO, "not one in each week"),
        (MONTHS, "{t:%b-%y}", "a day or a month"),
    ],
)
def test_other_spacings_are_refused_with_the_cause(frame, spelling, cause):
    assert cause in refusal(load(written(frame, spelling + ",{c}", "date,close")))


def test_years_and_months_in_two_columns_are_refused_with_the_cause():
    table = written(MONTHS, "{t:%Y},{t:%m},{c}", "Year,Month,Close")
    assert "Join them into one" in refusal(load(table))


def test_weeks_are_not_merged_with_days():
    loaded = read_prices([upload(plain(days()), "sim_d.csv"), upload(plain(WEEKS), "sim_w.csv")])
    assert loaded.prices[0].bar == ONE_DAY
    np.testing.assert_array_equal(loaded.prices[0].close, days().close)
    assert "It has weekly closes" in loaded.problems[0].message


def test_inspect_speaks_of_months(tmp_path, capsys):
    (tmp_path / "SIM.csv").write_text(plain(MONTHS))
    assert main(["inspect", str(tmp_path)]) == 0
    out = capsys.readouterr().out
    assert "281 months" in out and "1995: 12" in out and "day" not in out and "gap" not in out
    assert main(["inspect", str(tmp_path), "--format", "json"]) == 0
    (stock,) = json.loads(capsys.readouterr().out)
    assert (stock["bar"], {month["share"] for month in stock["coverage"]}) == ("1mo", {1})
