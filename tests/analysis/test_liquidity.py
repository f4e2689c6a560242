import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency.core.settings import ONE_DAY
from efficiency.prices.table import Prices


def test_minutes_count_a_bar_without_a_trade_as_unmoved_and_leave_out_nights_and_weekends():
    rng = np.random.default_rng(0)
    days = pd.bdate_range("2021-01-25", "2021-02-05").union([pd.Timestamp("2021-01-30")])
    times = pd.DatetimeIndex(
        [day + pd.Timedelta(minutes=600 + minute) for day in days for minute in range(520)]
    )
    bars = pd.DataFrame(
        {"close": 100 + rng.integers(-1, 2, len(times)).cumsum() / 100, "money": times.day * 1.0},
        times,
    )[(rng.random(len(times)) < 0.8) | (times.minute % 20 % 19 == 0)]
    prices = Prices("A", bars.index, bars["close"], turnover=bars["money"].to_numpy())
    table = efficiency.analyze(prices, efficiency.Settings(arma=(0, 0)), jobs=1).table()

    bars = bars[bars.index.day_of_week < 5]
    for row, (_, own) in zip(table.itertuples(), bars.groupby(bars.index.month), strict=True):
        by_day = [day for _, day in own.groupby(own.index.day)]
        moves = pd.concat(np.log(day["close"].asfreq("min").ffill()).diff() for day in by_day)
        moves = moves.dropna()
        assert row.volatility == pytest.approx(1e4 * np.sqrt((moves**2).mean()))
        assert row.unmoved_share == pytest.approx((moves == 0).mean())
        assert row.turnover == pytest.approx(np.mean([day["money"].sum() for day in by_day]))


def test_days_without_volumes_have_no_turnover():
    moves = np.tile([0.01, 0, -0.01, 0], 50)
    prices = Prices(
        "A", pd.bdate_range("2021-01-04", periods=201), np.exp(np.r_[0, moves].cumsum()), ONE_DAY
    )
    row = efficiency.analyze(prices, jobs=1).table().iloc[0]
    assert row["volatility"] == pytest.approx(100 / np.sqrt(2))
    assert row["unmoved_share"] == 0.5
    assert np.isnan(row["turnover"])
