"""Rows finer than a minute give minutes, with their seconds and their turnover beside them."""

import numpy as np
import pandas as pd
import pytest

from efficiency.core.errors import LimitError, PriceDataError
from efficiency.core.settings import ONE_MINUTE, Bar
from efficiency.prices.table import Prices
from efficiency.reader import limits, prices_from_frame, read_prices
from efficiency.sources.inspection import inspect_loaded
from tests.reader.samples import bars, load, only, upload, zipped


def trades(count=6000, first="2021-03-11", days=2, seed=0):
    """In New York's hours, stamped to a tenth of a second, so that some share a stamp."""
    rng = np.random.default_rng(seed)
    dates = rng.choice(pd.bdate_range(first, periods=days).to_numpy("M8[ms]"), count)
    times = np.sort(dates + (100 * rng.integers(342_000, 576_000, count)).astype("m8[ms]"))
    price = (25_000 + np.cumsum(rng.integers(-4, 5, count))) / 100
    columns = {"price": price, "size": rng.integers(1, 900, count)}
    return pd.DataFrame(columns, pd.DatetimeIndex(times, name="time"))


def by(frame, length):
    groups = frame.assign(money=frame.price * frame["size"]).groupby(frame.index.floor(length))
    return groups.agg({"price": "last", "size": "sum", "money": "sum"})


def assert_made_of(prices, frame, length):
    expected = by(frame, length)
    assert prices.bar.seconds == pd.Timedelta(length).total_seconds()
    np.testing.assert_array_equal(prices.times, expected.index)
    np.testing.assert_array_equal(prices.close, expected.price)
    np.testing.assert_allclose(prices.turnover, expected.money, rtol=1e-5)


TRADES = trades()
BUSY = trades(40_000, days=1)


@pytest.mark.parametrize(
    "order",
    [lambda t: t, lambda t: t[::-1], lambda t: pd.concat([t[3000:], t[:3000]])],
    ids=["oldest first", "newest first", "out of order"],
)
def test_trades_give_minutes_and_seconds(order):
    prices, _ = only(load(order(TRADES).to_csv()))
    assert_made_of(prices, TRADES, "1min")
    assert_made_of(prices.by_second, TRADES, "1s")
    assert prices.by_second.hours == prices.hours
    assert prices.hours.name == "us"


@pytest.mark.parametrize(
    "spell",
    [
        lambda t: t.isoformat(),  # which leaves out a fraction of zero
        lambda t: f"{t:%Y-%m-%dT%H:%M:%S.%f}999-05:00",
        lambda t: f"{t:%d.%m.%Y %H:%M:%S.%f}"[:-3],
        lambda t: f"{t:%Y%m%d},{t:%H:%M:%S.%f}",
        lambda t: f"{t:%Y%m%d},{t.hour}:{t:%M:%S.%f}",
    ],
)
def test_fractions_of_a_second_put_trades_in_order(spell):
    rows = trades(1500, "2021-02-25")
    rows = pd.concat([rows, rows.shift(30, "ms") + 1]).sort_index()
    rows = rows[~rows.index.duplicated()]
    mixed = rows.sample(frac=1, random_state=0)
    lines = [f"{spell(time)},{price},{size}" for time, price, size in mixed.itertuples()]
    header = "date,time" if lines[0].count(",") == 3 else "time"
    prices, _ = only(load("\n".join([f"{header},price,size", *lines])))
    assert_made_of(prices.by_second, rows, "1s")


def test_an_interval_of_seconds_is_the_finest_bar():
    prices, _ = only(load(TRADES.to_csv(), interval="15s"))
    assert_made_of(prices, TRADES, "1min")
    assert_made_of(prices.by_second, TRADES, "15s")


def test_ends_of_seconds_give_a_markets_own_hours():
    times = pd.date_range("2021-03-11 09:15:05", "2021-03-11 15:30:00", freq="5s", name="time")
    prices, _ = only(prices_from_frame(BUSY[: times.size].set_axis(times)))
    assert str(prices.hours) == "09:15-15:30"


def test_inspect_says_that_seconds_are_there():
    (inspection,) = inspect_loaded(load(TRADES.to_csv()))
    assert inspection.record()["finest_bar"] == "1s"
    assert f"{len(by(TRADES, '1s')):,} of 1 second" in inspection.facts()["bars"][1]


def test_far_too_many_rows_are_refused_at_the_first_file(tmp_path, monkeypatch):
    text = TRADES[:500].to_csv()
    (tmp_path / "A.csv").write_text(text)
    (tmp_path / "B.csv").write_text("?" * 20 * len(text))  # read, it would give no row
    monkeypatch.setattr(limits, "MAX_ROWS_AT_ONCE", 5000)
    with pytest.raises(LimitError, match="5,000 rows"):
        read_prices(tmp_path)


def test_longer_bars_and_days_sum_the_turnover():
    prices, _ = only(load(TRADES.to_csv(), bar_minutes=5))
    assert_made_of(prices, TRADES, "5min")
    assert_made_of(prices.by_second, TRADES, "1s")
    days, _ = only(load(TRADES.to_csv(), bar_minutes=1440))
    assert_made_of(days, TRADES, "1D")
    assert days.by_second is None


def test_overlapping_files_count_no_trade_twice():
    cut = TRADES.index[[2500, 3500]].floor("s")
    parts = {"SIM_part1.csv": TRADES[TRADES.index < cut[1]], "SIM_part2.csv": TRADES[cut[0] :]}
    prices, _ = only(read_prices([upload(part.to_csv(), name) for name, part in parts.items()]))
    assert_made_of(prices, TRADES, "1min")
    assert_made_of(prices.by_second, TRADES, "1s")


@pytest.mark.parametrize("seconds", [1, 5, 30])
@pytest.mark.parametrize("stamp", ["start", "end", "last instant"])
def test_bars_of_seconds_are_stamped_with_their_start(seconds, stamp):
    edges = pd.to_datetime(["2021-03-11 09:30:00", "2021-03-11 15:59:59"])
    rows = pd.concat([BUSY, BUSY[:2].set_axis(edges)]).sort_index(kind="stable")
    own = by(rows, f"{seconds}s")[["price", "size"]].rename_axis("time")
    late = {"start": 0, "end": 1000 * seconds, "last instant": 1000 * seconds - 1}[stamp]
    prices, report = only(prices_from_frame(own.shift(late, "ms")))
    assert report.interval_seconds == seconds
    assert_made_of(prices, own, "1min")
    assert_made_of(prices.by_second, own, f"{seconds}s")


def test_a_thin_stock_takes_the_stamps_of_its_table():
    times = pd.date_range("2021-03-11 09:30:00", "2021-03-11 15:59:59", freq="s", name="time")
    busy = BUSY[: times.size].set_axis(times)
    thin = busy.sample(300, random_state=0).sort_index()
    both = pd.concat({"BUSY": busy, "THIN": thin}, names=["ticker"]).reset_index("ticker")
    first, second = prices_from_frame(both.shift(1, "s")).prices
    assert_made_of(first.by_second, busy, "1s")
    assert_made_of(second.by_second, thin, "1s")


def test_seconds_lose_the_rows_that_minutes_do():
    rows = trades(first="2021-11-22", days=7)
    closed = (rows.index >= "2021-11-25") & (rows.index < "2021-11-26")
    afternoon = (rows.index >= "2021-11-26 13:00") & (rows.index < "2021-11-27")
    rows = rows[~closed & ~(afternoon & (np.arange(len(rows)) % 20 > 0))]
    rows.iloc[100, 0] = 0
    prices, _ = only(prices_from_frame(rows))
    kept = rows[(rows.price > 0) & ~rows.index.isin(rows["2021-11-26 13:00":"2021-11-26"].index)]
    assert_made_of(prices, kept, "1min")
    assert_made_of(prices.by_second, kept, "1s")


def test_binances_seconds_lose_their_filler():
    traded = by(BUSY.shift(-34_200, "s")[:3000], "1s")
    rows = traded.asfreq("s").assign(price=lambda t: t.price.ffill()).fillna(0)
    lines = [
        f"{s}000000,{p},{p},{p},{p},{v},{s}999999,{p * v},1,0,0,0\n"
        for s, p, v in zip(rows.index.as_unit("s").asi8, rows.price, rows["size"], strict=True)
    ]
    archive = zipped({"BTCUSDT-1s-2021-03-11.csv": "".join(lines)})
    prices, _ = only(load(archive, "BTCUSDT-1s-2021-03-11.zip"))
    assert (prices.ticker, prices.hours.name, prices.bar) == ("BTCUSDT", "24h", ONE_MINUTE)
    assert_made_of(prices.by_second, traded, "1s")


def test_minutes_beside_trades_keep_no_seconds_and_say_so():
    minutes = upload(bars("09:30-16:00", "2021-03-15").to_csv(), "SIM_1m.csv")
    prices, report = only(read_prices([upload(TRADES.to_csv()), minutes]))
    assert prices.by_second is None
    assert any("seconds were not kept" in note for note in report.notes)


BARS = bars()
MONEY = BARS.close * BARS.volume


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (BARS, MONEY),
        (BARS.assign(value=10.01 * MONEY), 10.01 * MONEY),  # the volume is in lots
        (BARS.assign(turnover=BARS.volume / 1e6), MONEY),  # a rate
        (BARS[["close"]].assign(quote_volume=MONEY), MONEY),
        (BARS[["close"]], None),
        (BARS.assign(volume=0), None),
        (BARS.rename(columns={"volume": "tickvol"}), None),
    ],
)
def test_turnover_is_the_money_traded(table, expected):
    prices, _ = only(prices_from_frame(table))
    assert prices.by_second is None
    if expected is None:
        assert prices.turnover is None
    else:
        np.testing.assert_allclose(prices.turnover, expected, rtol=1e-6)


def test_days_are_traded_at_the_plain_close():
    days = bars("00:00-00:01", days=60)
    prices, _ = only(prices_from_frame(days.assign(adj_close=days.close / 2)))
    np.testing.assert_allclose(prices.turnover, 2 * prices.close * days.volume, rtol=1e-6)


@pytest.mark.parametrize("turnover", [[1.0], [1.0, -1.0], [1.0, np.inf]])
def test_prices_check_their_turnover(turnover):
    with pytest.raises(PriceDataError, match="turnover"):
        Prices("A", BARS.index[:2], [1.0, 2.0], turnover=turnover)


@pytest.mark.slow
def test_real_trades_give_the_seconds_that_pandas_does(real_data):
    table = pd.read_parquet(path := real_data / "seconds" / "ibm-1990.parquet").set_index("time")
    prices, _ = only(read_prices(path))
    assert (prices.hours.name, prices.by_second.bar) == ("us", Bar(1))
    expected = by(table, "1s").price
    np.testing.assert_array_equal(prices.by_second.close, expected[prices.by_second.times])
    assert 0 <= len(expected) - prices.by_second.close.size < 5  # after an early close


def test_trades_of_several_stocks_near_100_do_not_pass_for_returns():
    random = np.random.default_rng(0)
    stock = random.integers(0, 5, 3000)
    price = (98 + stock + random.normal(0, 0.005, stock.size).cumsum()).round(2)
    times = pd.date_range("2021-03-01 09:30", periods=stock.size, freq="700ms")
    table = pd.DataFrame({"ticker": np.take([*"VWXYZ"], stock), "time": times, "price": price})
    assert [each.ticker for each in prices_from_frame(table).prices] == [*"VWXYZ"]
