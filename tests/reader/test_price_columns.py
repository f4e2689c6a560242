"""The right column is taken for the prices, and a refusal's advice leads to them."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from efficiency.core.errors import PriceDataError
from efficiency.reader import Dropped, limits, prices_from_frame
from tests.reader.samples import assert_bars, bars, load, only, plain, refusal, written
from tests.reader.test_traps import OHLC, A

RATIOS = (A["close"] / A["open"]).rename("close") * np.random.default_rng(0).normal(1, 1e-5, len(A))


WIDE = 1 + 0.02 * (RATIOS - 1) / RATIOS.std()
GROSS = [RATIOS, 100 * RATIOS, 99 + RATIOS, WIDE.round(2), (100 * WIDE).round()]


@pytest.mark.parametrize(
    "returns", [np.log(RATIOS), 100 * (RATIOS - 1), A["close"].diff(), *GROSS], ids=range(8)
)
def test_returns_are_no_prices(returns):
    assert "look like returns" in refusal(load(returns.to_csv()))
    assert "look like returns" in refusal(load(returns.to_csv(header=False)))
    with pytest.raises(PriceDataError, match="look like returns"):
        prices_from_frame(returns)
    text = returns.to_frame().assign(level=A["close"]).to_csv()
    assert "--price-column" in refusal(load(text))
    assert_bars(only(load(text, price_column="level"))[0], A)


def test_returns_under_their_own_name_or_of_several_stocks():
    returns = A["close"].pct_change()
    for names in (["return"], ["AAA", "BBB"]):
        assert "like returns" in refusal(load(pd.DataFrame(dict.fromkeys(names, returns)).to_csv()))


def test_unknown_prices_beside_quotes_are_asked_about():
    text = written(A, "{t},{l},{h},{o},{c}", "time,bid,ask,Avaus,Päätös")
    assert "--price-column" in refusal(load(text))
    assert_bars(only(load(text, price_column="Päätös"))[0], A)


@pytest.mark.parametrize("peg", [1, 100])
def test_a_pegged_price_is_no_return(peg):
    ticks = np.random.default_rng(0).integers(-3, 4, len(A))
    pegged = A.assign(close=(peg * (1 + ticks / 1e4)).round(4))
    assert_bars(only(load(plain(pegged)))[0], pegged)


def test_a_price_near_one_and_a_few_negative_prices_are_no_returns():
    parity = A.assign(close=(A["close"] / 250).round(5))
    assert_bars(only(load(plain(parity)))[0], parity)
    oil = A.assign(close=A["close"] * np.where(np.arange(len(A)) // 100 == 7, -1, 1))
    assert only(load(plain(oil)))[1].dropped == ((Dropped.NO_PRICE, 100),)


@pytest.mark.parametrize(
    ("row", "header"),
    [
        ("{h},{l},{o},{c},{v},{l},{h}", "HIGH_1,LOW_1,OPEN_PRC,TRDPRC_1,ACVOL_UNS,BID,ASK"),
        ("{l},{h},{c},{v}", "bid,offer,Umsatzkurs,Stück"),
        (OHLC + ",{l},{h}", "Avaus,Ylin,Alin,Päätös,bid,ask"),
        ("{c},{h},0.0,0", "bid,ask,last,volume"),
        ("{c},{h},,{v}", "bid,ofr,last,bidsiz"),
    ],
)
def test_trades_come_before_quotes_wherever_there_are_any(row, header):
    assert_bars(only(load(written(A, "{t}," + row, "time," + header)))[0], A)


@pytest.mark.parametrize("none", ["", "0.0"])
def test_the_first_trade_may_follow_many_quotes(none):
    text = written(A[:90], "{t},{l},{h}," + none, "time,bid,ask,last")
    assert_bars(only(load(text + written(A[90:], "{t},{l},{h},{c}")))[0], A[90:])


def test_rows_of_quotes_among_trades_are_refused():
    text = written(A, "{t},TRADE,{c}\n{t},BID,{l}\n{t},ASK,{h}", "time,type,price")
    assert "Keep only the trades" in refusal(load(text))
    kept = [line for line in text.splitlines() if "BID" not in line and "ASK" not in line]
    assert_bars(only(load("\n".join(kept)))[0], A)


@pytest.mark.parametrize(
    ("row", "header"),
    [
        ("{t:%Y-%m-%d,%H:%M:%S}," + OHLC + ",{v}", "Date,Open,High,Low,Close,Volume"),
        ("{t:%Y-%m-%d,%H:%M}," + OHLC + ",{v},", "Timestamp,Open,High,Low,Close,Volume,"),
        ("{t:%Y-%m-%d,%H:%M}," + OHLC, "Date,Open,High,Low,Close,"),
        ("SIM;{t:%Y%m%d;%H%M%S};{o};{c}", "<TICKER>;<DATE>;<OPEN>;<CLOSE>"),
        ("{v},{t},{o},{c}", "time,open,close"),
        ("SIM,{t},{o},{c}", "time,open,close"),
        ("{t},{c},{h},{l},{o},{v}", "Price,Close,High,Low,Open,Volume"),
        ("{t:%Y-%m-%d,%H:%M},{c}", "Ticker,Time,Close"),
        ("{t},{c}", "Price,SIM"),
    ],
)
def test_a_header_that_lacks_a_name_or_has_a_wrong_one(row, header):
    prices, _ = only(load(written(A, row, header)))
    assert prices.ticker == "SIM"
    assert_bars(prices, A)


def test_a_sheet_whose_header_lacks_the_time():
    frame = A[:60]
    table = frame.set_axis([frame.index.date, frame.index.time]).reset_index()
    table.to_excel(content := io.BytesIO(), index=False, header=["Date", *frame.columns, ""])
    assert_bars(only(load(content.getvalue(), "x.xlsx"))[0], frame)


def test_a_header_that_cannot_be_fitted_gives_way_to_a_number():
    text = written(A, "{t}," + OHLC + ",{v}", "time,open,close,volume")
    assert "number of the closing price's column with --price-column" in refusal(load(text))
    assert_bars(only(load(text, price_column="5"))[0], A)


@pytest.mark.parametrize(
    "mark", ["#N/A N/A", "#N/A Field Not Applicable", "#VALUE!", "#Н/Д", "n.a.", r"\N"]
)
def test_marks_of_a_missing_price(mark):
    is_missing = np.arange(len(A)) % 7 == 0
    prices, report = only(
        load(plain(A.assign(close=A["close"].mask(is_missing, None).astype(object).fillna(mark))))
    )
    assert_bars(prices, A[~is_missing])
    assert report.dropped == ((Dropped.NO_PRICE, is_missing.sum()),)


@pytest.mark.parametrize("compression", ["lz4", "zstd", "uncompressed"])
def test_feather(compression, monkeypatch):
    A.tz_localize("America/New_York").to_feather(
        file := io.BytesIO(), compression=compression, chunksize=500
    )
    prices, _ = only(load(content := file.getvalue(), "SIM.feather"))
    assert prices.ticker == "SIM"
    assert_bars(prices, A)
    assert "cut short" in refusal(load(content[:-20]))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 40 * len(A))
    assert "limit" in refusal(load(content))


@pytest.mark.parametrize("first_id", [7, 3_000_000_000])
def test_aggregated_trades_without_a_header(first_id):
    frame = bars("00:00-24:00", days=1)
    ids = first_id + np.arange(len(frame))
    firsts = first_id + np.cumsum(2 + frame["volume"] % 3)
    stamps = frame.index.as_unit("us").astype("int64") + 1000 * frame["volume"]
    columns = [ids, frame["close"], frame["volume"] / 1e4, firsts, firsts + 1, stamps, ids % 3 > 0]
    text = pd.DataFrame(dict(enumerate(columns))).to_csv(index=False, header=False)
    assert_bars(only(load(text))[0], frame)


@pytest.mark.parametrize("indent", [None, 1])
def test_json_is_called_json(indent):
    rows = [[int(t.timestamp()) * 1000, *values] for t, *values in A.itertuples()]
    for text in (json.dumps(rows, indent=indent), A.to_json(orient="table", indent=indent)):
        assert "is JSON" in refusal(load(text, "x.json"))
    assert_bars(only(load(written(A, "{t},{c}", "[Time],[Close]")))[0], A)


@pytest.mark.parametrize("options", [{}, {"time_column": "1", "price_column": "5"}])
@pytest.mark.parametrize("rows", [60, 390])
def test_seconds_after_midnight_are_no_dates(rows, options):
    frame = A[:rows]
    seconds = 34_200 + 60 * np.arange(rows) + frame["volume"].to_numpy() / 997
    lines = [
        f"{s:.9f},4,{13102101 + 977 * int(s)},100,{c * 1e4:.0f},1"
        for s, c in zip(seconds, frame["close"], strict=True)
    ]
    assert "times but no dates" in refusal(load("\n".join(lines), **options))


def test_times_of_day_need_their_dates():
    assert "2024-04-01 09:30:00" in refusal(load(written(A, "{t:%H:%M:%S},{c}", "time,close")))
    assert_bars(only(load(written(A, "{t:%Y-%m-%d %H:%M:%S},{c}", "time,close")))[0], A)


def test_trades_beside_quotes_in_short_names():
    text = written(A, "{t},{l},{h},{c}", "time,bid_px,ask_px,trade_px")
    assert_bars(only(load(text))[0], A)
