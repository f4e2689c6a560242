"""Bars of seconds, weeks and months, on simulated prices whose truth is known."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import efficiency
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.hypotheses import OVERALL
from efficiency.core.errors import PriceDataError, SettingsError
from efficiency.core.settings import ONE_DAY, ONE_MONTH, ONE_SECOND, ONE_WEEK, Bar, Settings
from efficiency.method.filters.pipeline import prepare
from efficiency.method.others.market_sum import Basis, Contribution, MarketSum
from efficiency.prices.common_bar import common_bar
from efficiency.prices.grid import build_grid
from efficiency.prices.hours import ROUND_THE_CLOCK, US, parse_hours
from efficiency.prices.table import Prices
from tests.method.verdict import other_bars

HALF_HOUR = replace(parse_hours("10:00-10:30"), zone="UTC")
WEEK = np.datetime64("2021-03-01T10:00:00") + (86_400 * np.arange(5)[:, None] + np.arange(1800))


def noise(seed, size=WEEK.size):
    return np.random.default_rng(seed).standard_normal(size)


def by_second(moves, ticker="SIM"):
    close = np.round(100 * np.exp(np.cumsum(2e-4 * moves)), 3)
    return Prices(ticker, WEEK.ravel(), close, ONE_SECOND, HALF_HOUR, simulated=True)


def closes(bar, dates, moves, ticker="SIM"):
    return Prices(ticker, dates, 100 * np.exp(np.cumsum(0.02 * moves)), bar, simulated=True)


def verdicts(stocks, **settings):
    table = efficiency.analyze(stocks, Settings(**settings)).table()
    return table.groupby("ticker", sort=False)["verdict"].agg(list).to_dict()


@pytest.mark.parametrize("seconds", [1, 5, 90, 300, 4 * 3600])
def test_bars_made_from_seconds_equal_pandas_resampling(seconds):
    offsets = np.unique(np.random.default_rng(0).integers(0, 200_000, 5000))
    times = np.datetime64("2020-12-30T00:00:00") + offsets
    prices = Prices("T", times, 1.0 + np.arange(times.size), ONE_SECOND, ROUND_THE_CLOCK)
    expected = pd.Series(prices.close, times).resample(f"{seconds}s").last().dropna()
    grid = build_grid(prices, Bar(seconds))
    traded = ~np.isnan(grid.price)
    assert grid.price[traded].tolist() == expected.tolist()
    np.testing.assert_array_equal(grid.times[traded], expected.index.to_numpy())


@pytest.mark.parametrize(("bar", "rule"), [(ONE_WEEK, "W"), (ONE_MONTH, "ME")])
def test_closes_made_from_days_equal_pandas_resampling(bar, rule):
    days = closes(ONE_DAY, pd.bdate_range("2019-11-13", periods=300), noise(0, 300))
    expected = pd.Series(days.close, days.times).resample(rule).last()
    assert build_grid(days, bar).price.tolist() == expected.tolist()


def test_seconds_keep_their_instant():
    prices = Prices("T", ["2021-07-01T09:30:07", "2021-07-01T09:30:08"], [1, 2], ONE_SECOND, US)
    assert str(build_grid(prices).instants.view("M8[s]")[0]) == "2021-07-01T13:30:07"


def test_the_digest_counts_in_minutes_unless_seconds_matter():
    times, close = np.array(["2021-03-01T10:00", "2021-03-01T10:01"], "M8[m]"), np.array([1.0, 2])
    prices = Prices("T", times, close)
    saved = hashlib.sha256(f"1 {prices.hours!r}".encode() + times.tobytes() + close.tobytes())
    assert prices.digest == saved.hexdigest()
    others = replace(prices, times=prices.times + 1), replace(prices, bar=Bar(61))
    assert len({prices.digest, *(each.digest for each in others)}) == 3


def test_impossible_bars_name_their_cause():
    for seconds in (0, 0.5, 2 * 86_400):
        with pytest.raises(SettingsError, match="whole seconds up to a day"):
            Bar(seconds)
    with pytest.raises(PriceDataError, match="two closes in one week"):
        Prices("T", ["2021-03-01", "2021-03-05"], [1, 2], ONE_WEEK)
    with pytest.raises(SettingsError, match="1 week, 1 month, from which no common bar"):
        common_bar({"A": ONE_WEEK, "B": ONE_MONTH})
    with pytest.raises(SettingsError, match="Distances need bars of whole minutes"):
        efficiency.distances([by_second(noise(seed), f"S{seed}") for seed in range(3)])


def test_the_intraday_seasonality_of_seconds_is_found_in_five_days():
    truth = np.repeat(np.linspace(3, 1, 30), 60)
    factor = prepare(by_second(np.tile(truth, 5) * noise(1))).seasonality.factor
    np.testing.assert_allclose(factor / factor.mean(), truth / truth.mean(), rtol=0.15)


def test_the_verdict_on_seconds_finds_own_moves_that_carry_on_and_a_lag_behind_others():
    common = noise(0)
    stocks = [by_second(common + noise(seed), f"FAIR{seed}") for seed in (1, 2)]
    stocks.append(by_second(0.7 * common + 0.3 * np.roll(common, 3) + 3 * noise(3), "LATE"))
    assert verdicts(stocks) == {
        "FAIR1": ["no_evidence"],
        "FAIR2": ["no_evidence"],
        "LATE": ["inefficient"],
    }
    assert verdicts(stocks[2:]) == {"LATE": ["no_evidence"]}
    assert verdicts([by_second(lfilter([1], [1, -0.1], noise(4)))]) == {"SIM": ["inefficient"]}


@pytest.mark.parametrize(("bar", "rule"), [(ONE_WEEK, "W-FRI"), (ONE_MONTH, "BME")])
def test_weeks_and_months_are_judged_by_the_decade(bar, rule):
    dates = pd.date_range("1991", "2009-12-31", freq=rule)
    fair = closes(bar, dates, noise(0, dates.size), "FAIR")
    slow = closes(bar, dates, lfilter([1], [1, -0.7], noise(1, dates.size)), "SLOW")
    assert verdicts([fair, slow]) == {"FAIR": ["no_evidence"] * 2, "SLOW": ["inefficient"] * 2}
    assert f"2009, {bar.cadence.unit}ly closes, by decade" in str(efficiency.analyze(fair))


@pytest.mark.parametrize(
    ("bar", "rules"), [(ONE_WEEK, ("W-MON", "W-FRI")), (ONE_MONTH, ("MS", "ME"))]
)
def test_others_moves_are_those_of_the_same_week_or_month_whatever_its_date(bar, rules):
    basis = Basis(bar, weekends=False, utc=True)
    first, second = (
        basis.moves(closes(bar, pd.date_range("2001", periods=50, freq=rule), noise(seed, 50)))
        for seed, rule in enumerate(rules)
    )
    market = (
        MarketSum(basis).plus(Contribution.of(first, basis)).plus(Contribution.of(second, basis))
    )
    np.testing.assert_array_equal(market.others(first)[0] * 4096, second.scaled)


@pytest.mark.slow
@pytest.mark.parametrize("bar", [ONE_WEEK, ONE_MONTH])
def test_days_made_into_longer_closes_are_judged_like_those_in_a_study_too(bar, tmp_path):
    days = closes(ONE_DAY, pd.bdate_range("1990", periods=2600), noise(0, 2600))
    grid, settings = build_grid(days, bar), Settings(bar_minutes=bar.minutes)
    made = efficiency.analyze([days], settings).table()
    given = efficiency.analyze([Prices("SIM", grid.days, grid.price, bar)]).table()
    assert made["p_value"].tolist() == given["p_value"].tolist()
    path = efficiency.publish([days], tmp_path / "longer.study", settings, twins=1).path
    pd.testing.assert_frame_equal(efficiency.analyze(path).table(), made)


@pytest.mark.parametrize("bars", ["1s", "5s", "90s"])
def test_minutes_that_keep_their_seconds_are_judged_like_those_seconds(bars):
    fine = [by_second(noise(0) + noise(seed), f"S{seed}") for seed in (1, 2)]
    minutes = [
        Prices(each.ticker, each.times[::60], each.close[59::60], hours=HALF_HOUR, simulated=True)
        for each in fine
    ]
    both = [replace(own, by_second=each) for own, each in zip(minutes, fine, strict=True)]
    for stocks, settings in ((fine, Settings(bars=bars)), (minutes, Settings(bars="1min"))):
        found, expected = (efficiency.analyze(each, settings, twins=1) for each in (both, stocks))
        pd.testing.assert_frame_equal(found.table(), expected.table())
    assert both[0].digest != minutes[0].digest
    later = both[0].where(lambda times: times >= WEEK[3, 0])
    assert (later.close.size, later.by_second.close.size) == (60, 3600)


@pytest.mark.parametrize("bar", [ONE_WEEK, ONE_MONTH])
def test_a_split_is_found_on_the_days_that_longer_closes_are_made_from(bar):
    dates, moves = pd.bdate_range("2001", periods=600), noise(0, 600) / 2
    moves[300] = np.log(0.5) / 0.02
    moves[301:304] = 3  # The rest of that week hides the ratio.
    moves[411:413] = np.log(0.82) / 0.02  # A fall by a third, over two days.
    prepared = prepare(closes(ONE_DAY, dates, moves), Settings(bars=bar))
    (step,) = prepared.split_steps
    assert prepared.grid.days[step - 1] < dates[300] <= prepared.grid.days[step]


@pytest.mark.parametrize("rule", ["MS", "BME"])
@pytest.mark.parametrize(("stir", "splits"), [(1, [50]), (25, [])])
def test_a_month_that_trebles_among_wild_ones_is_no_split(rule, stir, splits):
    moves = noise(0, 100)
    moves[49:51] = stir, np.log(3) / 0.02
    prices = closes(ONE_MONTH, pd.date_range("2001", periods=100, freq=rule), moves)
    assert prepare(prices).split_steps.tolist() == splits


def test_long_bars_within_a_day_need_two_in_a_day_and_a_quarter():
    (stock,) = efficiency.simulated_market(stocks=1, months=3).prices
    assert efficiency.analyze(stock, Settings(bars="2h")).table()["month"].tolist() == ["2020-Q1"]
    with pytest.raises(PriceDataError, match="hold a single bar of 12 hours"):
        efficiency.analyze(stock, Settings(bars="12h"))


def test_seconds_without_a_trade_count_against_a_limit():
    thin = by_second(noise(0)).where(lambda times: times.view(np.int64) % 60 == 0)
    stock = Stock.of(replace(thin, bar=Bar(60), by_second=thin))
    assert stock.source_of(Bar(5)) == (ONE_SECOND, WEEK.size)
    assert stock.source_of(Bar(300)) == (Bar(60), 150)


@pytest.mark.slow
def test_the_verdict_keeps_its_level_on_seconds():
    alarms = [
        alarm
        for model in other_bars.SECONDS.values()
        for alarm in other_bars.alarms_by_second(model, 4, hours="10:00-10:30")[0]
    ]
    # At a level of 1%, more than 6 of 180 come twice in 1,000 runs.
    assert alarms.count(True) <= 6 and alarms.count(False) >= 160


@pytest.mark.slow
@pytest.mark.parametrize("bar", [ONE_WEEK, ONE_MONTH])
def test_the_verdict_keeps_its_level_on_weeks_and_months(bar):
    found = pd.concat(other_bars.decades(model, bar, 3) for model in other_bars.CLOSES.values())
    assert OVERALL.judges(found).sum() == 180 and OVERALL.rejects(found).sum() <= 6
