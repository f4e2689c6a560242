"""Simulated daily prices, written down in the layouts of the usual sites."""

import json

import numpy as np
import pandas as pd
import pytest

from efficiency.cli import main
from efficiency.present.coverage import coverage_chart
from efficiency.present.reading_labels import without_flags
from efficiency.reader import Dropped, ReadOptions, prices_from_frame, read_prices
from efficiency.sources.inspection import inspect_loaded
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


def days(first="2021-01-04", count=130, freq="B", level=1250.0, seed=0):
    rng = np.random.default_rng(seed)
    path = level * np.exp(np.cumsum(rng.normal(0, 0.015, count + 1)))
    opens, closes = path[:-1] * np.exp(rng.normal(0, 0.004, count)), path[1:]
    columns = {
        "open": opens,
        "high": np.maximum(opens, closes) * rng.uniform(1, 1.01, count),
        "low": np.minimum(opens, closes) * rng.uniform(0.99, 1, count),
        "close": closes,
        "volume": rng.integers(10**5, 10**8, count),
    }
    return pd.DataFrame(columns, pd.date_range(first, periods=count, freq=freq)).round(2)


DAYS, OTHER = days(), days(level=40, seed=1)
ISO, US, BAR = "{t:%Y-%m-%d}", "{t:%m/%d/%Y}", "{o},{h},{l},{c}"
# Where a layout has an adjusted close, that is c, and the plain close is h.
LAYOUTS = {
    "yahoo": ("Date,Open,High,Low,Close,Adj Close,Volume", ISO + ",{o},{h},{l},{h},{c},{v}"),
    "yahoo's page": (
        "Date\tOpen\tHigh\tLow\tClose*\tAdj Close**\tVolume",
        "{t:%b %d, %Y}\t{o:,}\t{h:,}\t{l:,}\t{h:,}\t{c:,.2f}\t{v:,}",
    ),
    "yahoo's page with hints": (
        "Date\tOpen\tHigh\tLow\tClose Close price adjusted for splits.\tAdj Close Adjusted close "
        "price adjusted for splits and dividend and/or capital gain distributions.\tVolume",
        "{t:%b %d, %Y}\t{o:,}\t{h:,}\t{l:,}\t{h:,}\t{c:,.2f}\t{v:,}",
    ),
    "yfinance": (
        "Price,Adj Close,Close,High,Low,Open,Volume\nTicker,SIM,SIM,SIM,SIM,SIM,SIM\nDate,,,,,,",
        ISO + ",{c},{h},{h},{l},{o},{v}",
    ),
    "quantmod": (
        '"","SIM.Open","SIM.High","SIM.Low","SIM.Close","SIM.Volume","SIM.Adjusted"',
        ISO + ",{o},{h},{l},{h},{v},{c}",
    ),
    "stooq": ("Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen", f"{ISO},{BAR},{{v}}"),
    "stooq's archive": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>",
        "SIM,D,{t:%Y%m%d},000000," + BAR + ",{v},0",
    ),
    "nasdaq": ("Date,Close/Last,Volume,Open,High,Low", US + ",${c},{v},${o},${h},${l}"),
    "investing": (
        '"Date","Price","Open","High","Low","Vol.","Change %"',
        '"{t:%b %d, %Y}","{c:,.2f}","{o:,.2f}","{h:,.2f}","{l:,.2f}","1.25M","-0.13%"',
    ),
    "investing in german": (
        '"Datum","Zuletzt","Eröffn.","Hoch","Tief","Vol.","+/- %"',
        '"{t:%d.%m.%Y}","{c}","{o}","{h}","{l}","1,25M","-0,13%"',
    ),
    "fred": ("observation_date,SIM", ISO + ",{c}"),
    "fred's old text": ("Title: Simulated\nSeries ID: SIM\n\nDATE        VALUE", ISO + "   {c}"),
    "wsj": ("Date, Open, High, Low, Close, Volume", "{t:%m/%d/%y}, {o}, {h}, {l}, {c}, {v}"),
    "marketwatch": (
        "Date,Open,High,Low,Close,Volume",
        US + ',"{o:,.2f}","{h:,.2f}","{l:,.2f}","{c:,.2f}","{v:,}"',
    ),
    "alpha vantage": (
        "timestamp,open,high,low,close,adjusted_close,volume,dividend_amount,split_coefficient",
        ISO + ",{o},{h},{l},{h},{c},{v},0.0000,1.0",
    ),
    "tiingo": (
        "date,close,high,low,open,volume,adjClose,adjHigh,adjLow,adjOpen,adjVolume,divCash",
        ISO + "T00:00:00.000Z,{h},{h},{l},{o},{v},{c},{h},{l},{o},{v},0.0",
    ),
    "google": ("Date,Close", "{t.month}/{t.day}/{t.year} 16:00:00,{c}"),
    "old google": ("Date,Open,High,Low,Close,Volume", "{t.day}-{t:%b-%y}," + BAR + ",{v}"),
    "coinmarketcap": (
        "timeOpen;timeClose;timeHigh;timeLow;name;open;high;low;close;volume;marketCap;timestamp",
        f'"{ISO}T00:00:00.000Z";"{ISO}T23:59:59.999Z";"{ISO}T0{{w}}:10:00.000Z";'
        f'"{ISO}T1{{w}}:00:00.000Z";"2781";{{o}};{{h}};{{l}};{{c}};{{v}};{{v}}0;'
        f'"{ISO}T23:59:59.999Z"',
    ),
    "coingecko": ("snapped_at,price,market_cap,total_volume", ISO + " 00:00:00 UTC,{c},{v}0,{v}"),
    "binance": (None, "{s}000," + BAR + ",{v},{s}999,{v}.5,1200,{v},{v},0"),
    "finam": (
        "<TICKER>;<PER>;<DATE>;<TIME>;<OPEN>;<HIGH>;<LOW>;<CLOSE>;<VOL>",
        "SIM;D;{t:%y%m%d};0;{o};{h};{l};{c};{v}",
    ),
    "moex candles": (
        "candles\n\nopen;close;high;low;value;volume;begin;end",
        "{o};{c};{h};{l};{v}.5;{v};" + f"{ISO} 00:00:00;{ISO} 23:59:59",
    ),
    "moex history": (
        "history\n\nBOARDID;TRADEDATE;SHORTNAME;SECID;VALUE;OPEN;LOW;HIGH;WAPRICE;CLOSE;VOLUME",
        "TQBR;" + ISO + ";Сим;SIM;{v}.5;{o};{l};{h};{o};{c};{v}",
    ),
    "metatrader 4": (None, "{t:%Y.%m.%d},00:00," + BAR + ",{v}"),
    "metatrader 5": (
        "<DATE>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>",
        "{t:%Y.%m.%d}\t{o}\t{h}\t{l}\t{c}\t{v}\t0\t2",
    ),
    "india": (
        "Date ,series ,OPEN ,HIGH ,LOW ,PREV. CLOSE ,ltp ,close ,vwap ,VOLUME ",
        '{t:%d-%b-%Y},EQ,{o},{h},{l},{o},{l},"{c:,.2f}",{o},{v}',
    ),
    "no header": (None, "{t:%Y%m%d}," + BAR + ",{v}"),
    "any time of day": ("time,close", ISO + " 1{w}:{t:%d:%m},{c}"),
}


def assert_days(loaded, frame=DAYS):
    prices, report = only(loaded)
    assert prices.daily and report.interval_seconds == 86400
    assert_bars(prices, frame)
    return " ".join(report.notes)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("site", LAYOUTS)
def test_layouts(site, order):
    header, row = LAYOUTS[site]
    loaded = load(written(DAYS[::order], row, header))
    notes = assert_days(loaded)
    assert loaded.prices[0].ticker == "SIM"
    assert ("adjusted close" in notes) == ("adj" in (header or "").lower())


@pytest.mark.parametrize("freq", ["B", "D"])
@pytest.mark.parametrize("zone", ["America/New_York", "Europe/London", "Asia/Tokyo"])
def test_an_offset_moves_no_date(zone, freq):
    frame = days(freq=freq)
    assert_days(load(plain(frame, zone=zone)), frame)
    assert_days(prices_from_frame(frame.tz_localize(zone)), frame)
    assert_days(load(plain(frame, zone=zone, to="UTC"), market_zone=zone), frame)


@pytest.mark.parametrize("zone", ["America/New_York", "Europe/London", "Asia/Kolkata"])
def test_midnights_that_were_turned_into_utc(zone):
    notes = assert_days(load(written(DAYS, "{s},{c}", "time,close", zone=zone)))
    assert ("eve of each trading day" in notes) == (zone != "America/New_York")


@pytest.mark.parametrize("by_ticker", [False, True])
def test_the_frames_of_yfinance(by_ticker):
    stocks = {"^SIM": DAYS, "7203.T": OTHER[60:]}
    fields = {
        ticker: frame.rename(columns=str.title).assign(
            Close=frame.high, **{"Adj Close": frame.close}
        )
        for ticker, frame in stocks.items()
    }
    table = pd.concat(fields, axis=1, names=["Ticker", "Price"], sort=True).rename_axis("Date")
    table = table if by_ticker else table.swaplevel(axis=1).sort_index(axis=1)
    long = table.stack("Ticker")
    for loaded in (
        *map(prices_from_frame, (table, long)),
        load(table.to_csv()),
        load(long.to_csv()),
    ):
        assert [prices.ticker for prices in loaded.prices] == sorted(stocks)
        for prices in loaded.prices:
            assert_bars(prices, stocks[prices.ticker])


@pytest.mark.parametrize("names", [("Alpha", "Beta Inc"), ("AA", "DAY", "LOW", "BB", "CC")])
def test_stocks_that_are_listed_late_in_a_wide_table(names):
    closes = {
        name: days(level=9 * 3**i, seed=i).close[60 * bool(i) :] for i, name in enumerate(names)
    }
    loaded = load(pd.DataFrame(closes).to_csv())
    assert {p.ticker: p.close.tolist() for p in loaded.prices} == {
        name: close.tolist() for name, close in closes.items()
    }


def test_indexes_of_dates_and_periods():
    for index in (DAYS.index.date, DAYS.index.to_period("D"), DAYS.index.strftime("%Y-%m-%d")):
        assert_days(prices_from_frame(DAYS.close.set_axis(index)))


def test_serial_numbers_that_could_all_be_dates():
    frame = days("2014-01-02", 30)
    serials = (frame.index - pd.Timestamp("1899-12-30")).days
    assert_days(load(frame.close.set_axis(serials).rename_axis("date").to_csv()), frame)


def test_a_header_of_several_rows_that_names_no_close_is_refused():
    header = "Price,Close,Close,Remarks\nTicker,AA,BB,checked\nDate,,,checked"
    assert "no ticker a closing" in refusal(load(written(DAYS, ISO + ",{c},{o},checked", header)))


def test_whole_prices_after_a_date_are_no_time_of_day():
    frame = DAYS.round().astype(int)
    assert_days(load(written(frame, f"{ISO},{BAR},{{v}}")), frame)


@pytest.mark.parametrize("clock", ["", " 16:00"])
def test_a_file_for_each_day(clock):
    def archive(frame):
        row = f"SIM,{ISO}{clock},{{c}}"
        files = (written(frame[i : i + 1], row, "ticker,date,close") for i in range(len(frame)))
        return [upload(text, f"{i}.csv") for i, text in enumerate(files)]

    assert_days(read_prices(archive(DAYS[:12])), DAYS[:12])
    weeks = read_prices(archive(DAYS[:60:5]))
    assert str(only(weeks)[0].bar) == "1 week"


@pytest.mark.parametrize(
    ("first", "spelling"), [("1896-05-26", ISO), ("1962-01-02", "{t:%m/%d/%y}")]
)
def test_old_dates(first, spelling):
    assert_days(load(written(frame := days(first), spelling + ",{c}", "date,close")), frame)


@pytest.mark.parametrize("cell", ["null", ".", "0", "", "N/A", "-37.63"])
def test_days_without_a_price_are_counted(cell):
    table = DAYS[["close"]].astype(object)
    table.iloc[50:53] = cell
    notes = assert_days(load(table.to_csv()), DAYS.drop(DAYS.index[50:53]))
    assert "Dropped 3 rows: no positive price." in notes


def test_a_day_without_volume_goes_only_if_it_repeats_the_last_close():
    frame = DAYS.copy()
    frame.iloc[[20, 50], 4] = 0
    frame.iloc[50, 3] = frame.iloc[49, 3]
    prices, report = only(load(plain(frame)))
    assert_bars(prices, frame.drop(frame.index[50]))
    assert report.dropped == ((Dropped.ZERO_VOLUME, 1),)


def test_when_the_plain_close_is_taken():
    header, row = "time,Close,Adj Close", "{t},{c},{l}"
    assert_days(load(written(DAYS, row, header), price_column="Close"))
    assert "lacks many prices" in assert_days(load(written(DAYS, "{t},{c},", header)))
    assert_bars(only(load(written(bars(), row, header)))[0], bars())


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%d-%m-%Y"])
def test_day_and_month_are_not_guessed(spelling):
    text = written(DAYS[:7], f"{{t:{spelling}}},{{c}}", "date,close")
    assert "--date-order dmy" in refusal(load(text))
    assert_days(load(text, date_order="dmy"), DAYS[:7])


def test_the_firsts_of_one_years_months_do_not_pass_for_days_of_january():
    text = written(days("2021-01-01", 12, "MS"), "{t:%d/%m/%Y},{c}", "date,close")
    assert "--date-order dmy" in refusal(load(text))


def test_bars_of_four_hours_become_days_on_request():
    frame = days(freq="4h")
    assert "“Length of the bars” 1d" in without_flags(refusal(load(plain(frame))))
    assert_days(load(plain(frame), bar_minutes=1440), frame.resample("D").last())


def test_minutes_that_lost_their_times_are_no_days():
    assert "share a date" in refusal(load(written(bars(), ISO + ",{c}", "date,close")))


@pytest.mark.parametrize("count", [1, 130])
def test_days_are_not_merged_with_minutes(count):
    members = {"SIM_1min.csv": plain(bars()), "SIM_daily.csv": plain(DAYS[:count])}
    for sources in (
        [upload(text, name) for name, text in members.items()],
        upload(zipped(members)),
    ):
        loaded = read_prices(sources, ReadOptions(ticker="SIM"))
        assert_bars(loaded.prices[0], bars())
        assert "It has daily closes" in loaded.problems[0].message


def test_overlapping_histories_join_and_gaps_are_named():
    parts = DAYS[:40], DAYS[30:60], DAYS[90:]
    loaded = read_prices([upload(plain(part), f"SIM ({i}).csv") for i, part in enumerate(parts)])
    assert "1 gap of over three weeks" in assert_days(loaded, DAYS.drop(DAYS.index[60:90]))


@pytest.mark.parametrize(
    "name", ["SIM_d", "SIM Historical Data", "SIM - Sheet1", "daily_adjusted_SIM", "SIM_Daily"]
)
def test_tickers_in_the_names_of_files(name):
    assert only(load(plain(DAYS), f"{name}.csv"))[0].ticker == "SIM"


def test_inspect_speaks_of_days(tmp_path, capsys):
    (tmp_path / "SIM.csv").write_text(plain(days("2020-12-15", 34)))
    assert main(["inspect", str(tmp_path)]) == 0
    out = capsys.readouterr().out
    assert "34 days" in out and "2020: 13, 2021: 21" in out and "hours" not in out
    assert main(["inspect", str(tmp_path), "--format", "json"]) == 0
    (stock,) = json.loads(capsys.readouterr().out)
    assert (stock["first"], stock["last"], stock["bar_minutes"]) == (
        "2020-12-15",
        "2021-01-29",
        1440,
    )
    assert [month["share"] for month in stock["coverage"]] == [13 / 23, 1.0]
    (inspection,) = inspect_loaded(read_prices(tmp_path))
    assert coverage_chart(inspection).rows().to_numpy().tolist() == [["2020", 13], ["2021", 21]]
