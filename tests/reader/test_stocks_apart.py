"""Stocks are neither merged nor invented."""

import io

import numpy as np
import pandas as pd
import pytest

from efficiency.reader import plan_reading, read_prices
from tests.reader.samples import (
    assert_bars,
    bars,
    load,
    only,
    plain,
    refusal,
    upload,
    written,
    zipped,
)
from tests.reader.test_traps import OHLC, A, B, assert_both


def trades(frame, seed):
    seconds = np.random.default_rng(seed).integers(1, 59_000, len(frame))
    table = frame[["close", "volume"]].set_axis(["PRICE", "SIZE"], axis=1)
    return table.set_axis((frame.index + pd.to_timedelta(seconds, "ms")).rename("time"))


def long_trades(keys):
    return pd.concat(dict(zip(keys, (trades(A, 1), trades(B, 2)), strict=True)), names=["Papier"])


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("order", ["Papier", "time"])
def test_trades_under_an_unknown_ticker_column(order, header):
    table = long_trades(["AAA", "BBB"]).sort_index(level=order).swaplevel()
    loaded = load(table.to_csv(header=header))
    assert_both(loaded)
    assert any("taken for the ticker" in note for note in loaded.reports[0].notes)


def test_numbers_that_tell_stocks_apart_are_asked_about():
    text = long_trades([7203, 6758]).to_csv()
    assert "'Papier' seems to tell stocks apart" in refusal(load(text))
    assert_bars(load(text, ticker_column="Papier").prices[1], A)


@pytest.mark.slow
def test_many_codes_and_classes_of_shares_are_asked_about():
    stocks = {
        7000 + i: trades(bars("09:30-10:30", days=1, seed=i, level=50 + i), i) for i in range(30)
    }
    text = pd.concat(stocks, names=["Koodi"]).sort_index(level="time").to_csv()
    assert "--ticker-column" in refusal(load(text))
    assert len(load(text, ticker_column="Koodi").prices) == 30
    classes = long_trades(["", "PR"]).reset_index("Papier").assign(SYM_ROOT="AAA")
    assert "join it to the ticker" in refusal(load(classes.to_csv()))
    joined = classes.assign(SYM_ROOT=classes["SYM_ROOT"] + classes["Papier"])
    assert_both(load(joined.to_csv()), ("AAA", "AAAPR"))


def test_an_archive_names_the_stock_of_a_file_that_does_not():
    files = {"AAA.zip": plain(A), "BBB.zip": plain(B)}
    assert_both(read_prices(upload(zipped({"data.csv": files[name]}), name) for name in files))


def test_one_stock_after_another_under_an_unknown_column():
    later = bars("09:30-16:00", "2021-04-05", level=30)
    loaded = load(pd.concat({"AAA": A, "BBB": later}, names=["Papier"]).to_csv())
    assert_bars(loaded.prices[1], later)


@pytest.mark.parametrize("label", ["venue", "weekday", "session", "side", "lot"])
def test_labels_within_one_stock_are_no_tickers(label):
    frame = bars("09:30-16:00", days=12, level=20)
    coin = np.random.default_rng(0).random(len(frame)) < 0.5
    nights = 0.3 * (frame.index.day_of_year % 3)
    frame["close"] = (frame["close"] + nights + 0.05 * coin * (label == "side")).round(2)
    cells = {
        "venue": np.where(coin, "NYSE", "ARCA"),
        "weekday": frame.index.day_name(),
        "session": np.where(frame.index.hour < 12, "AM", "PM"),
        "side": np.where(coin, "Kauf", "Verkauf"),
        "lot": np.where(coin, 100, 200),
    }
    assert_bars(only(load(trades(frame, 0).assign(Art=cells[label]).to_csv()))[0], frame)


def test_a_count_within_the_second_and_a_splits_factor_are_no_tickers():
    text = written(A, "{t:%F %H:%M}:07,1,{o}\n{t:%F %H:%M}:07,2,{c}", "time,seq,price")
    assert_bars(only(load(text))[0], A)
    factor = np.where(np.arange(len(A)) < 780, 1, 4)
    split = A.assign(close=A["close"] * factor, factor=factor)
    assert_bars(only(load(split.to_csv()))[0], split)


def tickers_of(names, tmp_path):
    """From a folder, from its batches and from an archive. Each file has days of its own."""
    files = {
        name: plain(bars("10:00-11:00", f"2021-03-{day + 15}", 1)) for day, name in enumerate(names)
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    tickers = [one.ticker for one in read_prices(tmp_path).prices]
    batches = plan_reading(tmp_path).batches
    assert [one.ticker for batch in batches for one in batch.load().prices] == tickers
    assert [ticker for batch in batches for ticker in batch.tickers] == tickers
    assert [one.ticker for one in load(zipped(files), "all.zip").prices] == tickers
    return " ".join(tickers)


@pytest.mark.slow_after(5)
@pytest.mark.parametrize(
    ("names", "tickers"),
    [
        ("AAA/minutes.csv BBB/minutes.csv", "AAA BBB"),
        ("apple/DATA.csv tesla/DATA.csv", "apple tesla"),
        ("AAA/kurse.csv BBB/kurse.csv", "AAA BBB"),
        ("AAA/1m/bars_2021.csv AAA/1m/bars_2020.csv BBB/1m/bars_2021.csv", "AAA BBB"),
        ("7203/prices.csv 1925/prices.csv", "1925 7203"),
        ("aapl/kurse.csv msft/kurse.csv", "aapl msft"),
        ("2020_1m.csv 2022_1m.csv", "2020 2022"),
        ("2021_1m.csv 7203_1m.csv", "2021 7203"),
        ("AAA/2021_1m.csv AAA/1m_2020.csv", "AAA"),
        ("5.csv 11.csv NEW.csv", "11 5 NEW"),
        ("OLD/SBER.csv NEW/SBER.csv", "SBER"),
        ("old/sber.csv new/sber.csv", "sber"),
        ("MOEX/sber.csv MOEX/gazp.csv SPB/sber.csv SPB/gazp.csv", "gazp sber"),
        ("AAA/2021-03/minutes.csv AAA/2021/minutes.csv", "AAA"),
        ("1925_1m.csv 2002_15m.csv 2059.csv", "1925 2002 2059"),
        ("1925_2021.csv 2002-1m.csv 2002_2021-03.csv", "1925 2002"),
        ("TSE_1925.csv TSE_2002.csv 200011.csv 200012.csv", "200011 200012 TSE_1925 TSE_2002"),
        ("AAA/2021.csv AAA/202103.csv AAA/2021_03.csv AAA/2015-2021.csv", "AAA"),
        ("AAA_2015_2021.csv AAA_2025.csv AAA_200101_211231.csv 2021_AAA.csv", "AAA"),
    ],
)
def test_the_stocks_in_the_names_of_files(names, tickers, tmp_path):
    assert tickers_of(names.split(), tmp_path) == tickers


def test_sheets_named_by_codes():
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        A[:60].to_excel(book, sheet_name="1925")
        B[:60].to_excel(book, sheet_name="7203")
    assert [one.ticker for one in load(content.getvalue(), "x.xlsx").prices] == ["1925", "7203"]


def test_long_names_are_not_cut_to_one():
    table = pd.concat({"X" * 64 + "A": A, "X" * 64 + "B": B}, names=["ticker"])
    assert "64 characters" in refusal(load(table.to_csv()))
    assert "64 characters" in refusal(load(table["close"].unstack("ticker").to_csv()))
    files = [upload(plain(frame), "X" * 64 + name) for name, frame in (("A", A), ("B", B))]
    assert_both(read_prices(files), ("X" * 63 + "A", "X" * 63 + "B"))


WON = A.assign(**{name: (A[name] * 100).round() * 5 for name in ("open", "high", "low", "close")})


@pytest.mark.parametrize("onward", [1, -1])
@pytest.mark.parametrize(
    ("row", "header"),
    [
        ("{c:.0f},{v},{t:%Y%m%d%H%M%S},{o:.0f},{h:.0f},{l:.0f}", "Giá,Lượng,Giờ,Mở,Cao,Thấp"),
        ("{t},{v}," + OHLC, "ZAMAN,HACIM,ACILIS,YUKSEK,DUSUK,KAPANIS"),
        ("{t},1000{v:05}," + OHLC, "Aika,Avoin,Avaus,Ylin,Alin,Päätös"),
        ("{t},{v},{c}", "Aika,Vaihto,Hinta"),
        ("{t},{c},{v}", "ZAMAN,FIYAT,HACIM"),
        ("{t},{c},{s}", "Aika,Hinta,Kertymä"),
        ("{t},{o},{c},{v}", "time,open_usd,close_usd,volume_usd"),
    ],
)
def test_unknown_names_of_one_stocks_columns(row, header, onward):
    prices, _ = only(load(written(WON[::onward], row, header)))
    assert prices.ticker == "SIM"
    assert_bars(prices, WON)


@pytest.mark.parametrize("volume", ["", ",{v}"])
def test_unknown_names_that_leave_the_close_open_are_asked_about(volume):
    text = written(
        A, "{t},{h},{l},{c}" + volume, "Aika,Ylin,Alin,Päätös" + ",Vaihto" * bool(volume)
    )
    assert "--price-column" in refusal(load(text))
    assert_bars(only(load(text, price_column="Päätös"))[0], A)


def test_a_wide_table_may_have_the_names_of_companies():
    wide = pd.DataFrame({"Alfa Oy": A["close"], "Beta Oy": B["close"]})
    assert_both(load(wide.to_csv()), ("Alfa Oy", "Beta Oy"))


@pytest.mark.parametrize(
    ("row", "header"),
    [("{t},{c},{h}", "ZEIT,GELD,WARE"), ("{t},{h},{l},{c},{v}", "ZEIT,HGH,LW,GELD,MENGE")],
)
def test_capitals_at_one_price_are_asked_about(row, header):
    text = written(A, row, header)
    assert "--price-column" in refusal(load(text))
    assert_bars(only(load(text, price_column="GELD"))[0], A)


def test_two_classes_of_a_share_are_two_stocks():
    wide = pd.DataFrame({"AAA": A["close"], "AAAP": (A["close"] * 0.995).round(2)})
    assert [one.ticker for one in load(wide.to_csv()).prices] == ["AAA", "AAAP"]
