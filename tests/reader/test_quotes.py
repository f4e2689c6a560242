"""The quoted spread and the presence of volumes go with the prices."""

import numpy as np
import pandas as pd
import pytest

from efficiency.reader import Dropped, prices_from_frame, read_prices
from tests.reader.samples import assert_bars, bars, load, only, plain, upload

BARS = bars("09:30-16:00")
GAP = np.random.default_rng(3).integers(1, 9, len(BARS)) / 100
QUOTED = BARS[["close", "volume"]].assign(bid=BARS.close, ask=(BARS.close + GAP).round(2))
SPREAD = (QUOTED.ask - QUOTED.bid) / ((QUOTED.ask + QUOTED.bid) / 2)


def assert_spread(prices, expected=SPREAD):
    np.testing.assert_allclose(prices.quoted_spread, expected, rtol=1e-9)


@pytest.mark.parametrize(
    "names",
    ["bid ask", "<BID> <ASK>", "bid_px_00 ask_px_00", "BestBid BestOffer", "PX_BID PX_ASK"],
)
def test_a_bid_and_an_ask_beside_trades_give_the_spread(names):
    table = QUOTED.set_axis(["close", "volume", *names.split()], axis=1)
    table.insert(0, "bid_size", 100)
    table.insert(1, "ask_size", 300)
    prices, _ = only(load(table.to_csv(sep=";", decimal=",")))
    assert_bars(prices, BARS)
    assert_spread(prices)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("columns", [["bid", "ask"], ["close", "bid", "ask", "volume"]])
def test_quotes_are_found_without_trades_or_names(columns, header):
    prices, _ = only(load(QUOTED[columns].to_csv(header=header)))
    assert_bars(prices, BARS)
    assert_spread(prices)


@pytest.mark.parametrize("mid", ["mid", "size"])
@pytest.mark.parametrize(
    "names",
    ["bid ask", "bid_px_00 ask_px_00", "BestBid BestOffer", "best_bid_price best_ask_price"],
)
def test_without_trades_the_bid_is_judged_and_crossed_quotes_go(names, mid):
    table = QUOTED[["bid", "ask"]].copy()
    table.iloc[5, 1], table.iloc[6, 1], table.iloc[7, 0] = 1.0, 0.0, 0.0
    table = table.set_axis(names.split(), axis=1).assign(**{mid: table.mean(axis=1)})
    prices, report = only(load(table.to_csv()))
    assert_bars(prices, BARS.drop(BARS.index[5:8]))
    assert_spread(prices, SPREAD.drop(BARS.index[5:8]))
    assert dict(report.dropped) == {Dropped.NO_PRICE: 1, Dropped.CROSSED: 2}
    assert any("a mid-price seems to carry on" in note for note in report.notes)


TRADES = BARS[["close", "volume"]].assign(close=QUOTED.ask).shift(41_250, "ms")
QUOTES = QUOTED[["bid", "ask"]].shift(30_500, "ms")


def beside(quotes):
    files = {"SIM_trades.csv": TRADES, "SIM_quotes.csv": quotes}
    return read_prices([upload(table.to_csv(), name) for name, table in files.items()])


def test_a_file_of_quotes_gives_its_spread_to_a_file_of_trades():
    later = QUOTES.assign(ask=QUOTES.ask + 1).shift(17, "s")
    prices, report = only(beside(pd.concat([QUOTES, later]).sort_index()))
    assert_bars(prices, BARS.assign(close=QUOTED.ask))
    assert_spread(prices)
    assert_spread(prices.by_second)
    assert (prices.ticker, dict(report.dropped)) == ("SIM", {Dropped.QUOTE: 2 * len(BARS)})


@pytest.mark.parametrize(
    ("quotes", "cause"),
    [
        (QUOTES.shift(14, "D"), "of other times"),
        (2 * QUOTES, "prices disagree"),
        (QUOTES[["bid"]], "lacks a bid or an ask"),
    ],
)
def test_quotes_that_do_not_fit_the_trades_are_named(quotes, cause):
    loaded = beside(quotes)
    assert_bars(loaded.prices[0], BARS.assign(close=QUOTED.ask))
    assert loaded.prices[0].quoted_spread is None
    assert [(one.subject, cause in one.message) for one in loaded.problems] == [
        ("SIM_quotes.csv", True)
    ]


def test_quotes_in_rows_of_their_own_give_the_spread():
    prices, _ = only(load(pd.concat([TRADES, QUOTES]).sort_index().to_csv()))
    assert_bars(prices, BARS.assign(close=QUOTED.ask))
    assert_spread(prices)


def test_bars_of_quotes_give_the_spread_at_their_close():
    table = QUOTED.rename(columns={"bid": "bidclose", "ask": "askclose"})
    table = table.assign(bidopen=BARS.open, askopen=BARS.open + 1).iloc[:, ::-1]
    assert_spread(only(prices_from_frame(table))[0])


def test_crossed_and_missing_quotes_are_unknown_and_filler_takes_its_own_away():
    table, expected = QUOTED.copy(), SPREAD.copy()
    table.iloc[5, 3], table.iloc[6, 2], table.iloc[7, 3] = 1.0, 0.0, np.nan
    expected.iloc[5:8] = np.nan
    table.iloc[20, :2] = table.close.iloc[19], 0
    assert_spread(only(load(table[::-1].to_csv()))[0], expected.drop(expected.index[20]))


def test_overlapping_files_keep_each_bars_own_spread():
    files = [upload(QUOTED[:900].to_csv(), "SIM_1m.csv"), upload(plain(BARS[800:]))]
    assert_spread(only(read_prices(files))[0], SPREAD.where(np.arange(len(BARS)) < 800))


def test_trades_take_the_quotes_of_the_last_one_in_each_bar():
    early = QUOTED.assign(ask=QUOTED.ask + 1).shift(7, "s")
    trades = pd.concat([early, QUOTED.shift(41, "s")]).sort_index().to_csv()
    assert_spread(only(load(trades))[0])
    assert_spread(only(load(trades, bar_minutes=5))[0], SPREAD[4::5])


def test_each_stock_of_a_long_table_has_its_own_quotes():
    both = pd.concat({"AAA": QUOTED, "BBB": QUOTED.assign(bid=np.nan)}, names=["ticker"])
    first, second = load(both.sort_index(level=1).to_csv()).prices
    assert_spread(first)
    assert second.quoted_spread is None


@pytest.mark.parametrize(
    "sides",
    [{"ask": QUOTED.bid}, {"bid": BARS.volume, "ask": BARS.volume.to_numpy()[::-1]}],
    ids=["copies", "volumes"],
)
def test_columns_that_are_no_quotes_give_no_spread(sides):
    prices, report = only(load(QUOTED.assign(**sides).to_csv()))
    assert prices.quoted_spread is None
    assert "Columns 'bid' and 'ask' hold no usable quotes." in report.notes


@pytest.mark.parametrize(
    ("volume", "expected"), [(BARS.volume, True), (0, False), (np.nan, False), ("1.2K", None)]
)
def test_prices_say_whether_their_file_has_volumes(volume, expected):
    prices, _ = only(load(BARS.assign(volume=volume).to_csv()))
    without, _ = only(load(BARS.close.to_csv()))
    assert (prices.has_volume, without.has_volume) == (expected, None)
    assert prices.digest == without.digest


def test_real_quotes_give_the_spread_that_pandas_does(real_data):
    table = pd.read_csv(path := real_data / "quotes" / "IBM.csv.gz").query("volume > 0")
    expected = 2 * (table.ask - table.bid) / (table.ask + table.bid)
    assert_spread(only(read_prices(path))[0], expected.where(expected >= 0))
