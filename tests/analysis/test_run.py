"""The one run: its parts, its choice of tickers, and odd prices."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency import Settings
from efficiency.analysis import run
from efficiency.analysis.columns import MARKET_COLUMNS, PAPER_COLUMNS
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.engine.tasks import Engine
from efficiency.analysis.entropy.windows import paper_rows
from efficiency.analysis.forecast.pooled_response import market_or_own_response
from efficiency.analysis.forecast.pooled_trades import Pays, pool_trades
from efficiency.analysis.hypotheses import DIRECTION, LAG, OVERALL
from efficiency.analysis.months import with_dates
from efficiency.analysis.results import KEYS, Parts
from efficiency.api.windows import Analysis
from efficiency.core.settings import ONE_MONTH, ONE_SECOND, ONE_WEEK, Bar
from efficiency.prices.hours import parse_hours
from efficiency.prices.table import Prices
from tests.analysis.forecast.groups import daily, group, only, restamped

MA1 = Settings(arma=(0, 1))
STOCKS = group(lag=0.5, months=1)
PARTS = [Parts.PAPER, Parts.OWN_PAST, Parts.MARKET]
SOME_PARTS = [*PARTS, *(first | second for first, second in combinations(PARTS, 2))]


def analyzed(stocks, parts=Parts.ALL, **more):
    return run.analyze(Engine(1), [*map(Stock.of, stocks)], MA1, parts, **more)


def assert_same(first, second):
    first, second = (each.reset_index(drop=True) for each in (first, second))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


def assert_every_table_can_be_made(results):
    analysis = Analysis(results.with_fdr())
    assert_same(analysis.table()[KEYS], results.windows[KEYS])
    assert analysis.degrees()["ticker"].tolist() == results.tickers
    assert analysis.verdicts().query("part == 'whole'")["ticker"].tolist() == results.tickers
    assert set(analysis.over_time()["month"]) <= set(results.windows["month"])
    notes = analysis.all_notes()
    assert len(set(notes)) == len(notes)


@pytest.fixture(scope="module")
def odd_market():
    first, second, *_ = STOCKS
    index = replace(group(months=1, seed=1)[0], ticker="^IDX", simulated=False)
    return [
        *STOCKS,
        index,
        replace(first, ticker="SIM-COPY"),
        replace(first, ticker="FLAT", close=np.full(first.close.size, 7.0)),
        replace(only(second, slice(1)), ticker="ONE"),
        replace(only(second, slice(30)), ticker="SHORT", close=first.close[:30][::-1]),
    ]


@pytest.fixture(scope="module")
def whole(odd_market):
    return analyzed(odd_market, twins=2)


def test_odd_stocks_get_a_row_with_the_reason_for_what_it_lacks(odd_market, whole):
    assert (whole.tickers, whole.problems) == (sorted(each.ticker for each in odd_market), ())
    rows = whole.windows.set_index("ticker").loc[["^IDX", "SIM-COPY", "FLAT", "ONE", "SHORT"]]
    assert set(rows["lag"]) == {"cannot_tell"}
    assert [note.code for note in rows["lag_note"]][:3] == [
        "index",
        "no_other_stock",
        "too_few_moves",
    ]
    assert (rows["verdict"] != "not_enough_data").tolist() == [False, True, False, False, False]
    assert rows["in_market"].tolist() == [True, False, True, True, True]
    assert rows[["spread", "late_share", "carry_on"]].isna().all(axis=None)
    assert pool_trades(rows.reset_index()).pays is Pays.UNKNOWN
    assert not {"FLAT", "ONE"} & set(whole.twins["ticker"])
    assert_every_table_can_be_made(whole)


@pytest.mark.parametrize("ticker", ["^IDX", "SIM-COPY", "FLAT", "ONE"])
def test_an_odd_stock_has_every_table_by_itself_too(whole, ticker):
    own = whole.of([ticker])
    assert_every_table_can_be_made(own)
    assert not market_or_own_response(own.windows).share().known


@pytest.mark.parametrize("parts", SOME_PARTS, ids=lambda parts: parts.name)
def test_some_parts_give_the_numbers_that_all_give(odd_market, whole, parts):
    found = analyzed(odd_market, parts)
    # The market's part has nothing to say of a copy.
    left_out = {"SIM-COPY"} if parts is Parts.MARKET else set()
    assert set(found.tickers) == set(whole.tickers) - left_out
    shared = found.windows
    if Parts.OWN_PAST in parts and Parts.MARKET not in parts:
        # Without the others, the verdict is that of the own past.
        assert shared["p_value"].equals(shared["direction_p"])
        shared = shared.drop(columns=[*MARKET_COLUMNS, *OVERALL.columns])
    assert_same(shared, whole.of(found.tickers).windows[shared.columns])


def test_responses_alone_are_those_that_all_give(odd_market, whole):
    found = analyzed(odd_market, Parts.RESPONSE)
    columns = [*found.windows.filter(regex="^(late_share|carry_on|next_bar|seen)")]
    assert len(columns) == 10
    assert_same(found.windows[columns], whole.of(found.tickers).windows[columns])


@pytest.mark.parametrize("parts", [Parts.ALL, Parts.MARKET, Parts.PAPER], ids=lambda p: p.name)
@pytest.mark.parametrize("early", [0, 3])
def test_chosen_stocks_get_their_rows_of_the_whole_run(parts, early):
    *kept, last = STOCKS
    stocks, chosen = [*kept, restamped(last, -early)], [kept[1].ticker, kept[0].ticker]
    found, expected = analyzed(stocks, parts, chosen=chosen), analyzed(stocks, parts).of(chosen)
    assert_same(found.stocks, expected.stocks)
    assert_same(found.windows, expected.windows)
    if Parts.MARKET in parts:
        lags = ["cannot_tell"] * 2 if early else ["no_evidence", "lags"]
        assert found.windows["lag"].tolist() == lags


def test_twins_lags_are_counted_in_one_row_of_each_window():
    table = efficiency.forecast(STOCKS[:2], twins=2).table()
    assert table[["twins", "twins_lags"]].values.tolist() == [[2, 0]] * 2


def test_beside_longer_bars_only_the_markets_part_is_on_those():
    *fine, last = STOCKS
    ends = only(last, slice(4, None, 5))
    coarse = replace(ends, times=ends.times - np.timedelta64(4, "m"), bar=Bar(300))
    found, alone = (
        analyzed(stocks, chosen=["SIM"]).windows for stocks in ([*fine, coarse], fine[:1])
    )
    own = [*PAPER_COLUMNS, *DIRECTION.columns]
    assert_same(found[own], alone[own])
    assert found[["response_seconds", "spread_seconds"]].values.tolist() == [[300, 60]]
    on_fives = efficiency.forecast(STOCKS, Settings(bar_minutes=5)).results.of(["SIM"]).windows
    assert_same(found[[*LAG.columns]], on_fives[[*LAG.columns]])


@pytest.mark.parametrize("parts", [Parts.ALL, Parts.MARKET], ids=lambda parts: parts.name)
def test_beside_days_minutes_are_measured_as_if_days_were_asked_for(parts):
    stocks = [STOCKS[0], daily(np.random.default_rng(0).normal(0, 0.01, 300), "DAYS", -62_000)]
    found = analyzed(stocks, parts)
    asked = run.analyze_prices(stocks, replace(MA1, bar_minutes=1440), parts)
    assert found.settings == asked.settings
    assert_same(found.windows, asked.windows)


def test_a_stock_that_cannot_be_made_into_days_keeps_no_rows_of_minutes(monkeypatch):
    def fails_on_days(filtered, settings):
        if settings.bars and filtered.prepared.ticker == "SIM":
            raise MemoryError
        return paper_rows(filtered, settings)

    monkeypatch.setattr(run, "paper_rows", fails_on_days)
    found = analyzed([STOCKS[0], daily(np.random.default_rng(0).normal(0, 0.01, 300), "DAYS")])
    assert (found.tickers, [each.subject for each in found.problems]) == (["DAYS"], ["SIM"])


SECONDS = np.datetime64("2021-03-01T10:00:00") + (86_400 * np.arange(6)[:, None] + np.arange(900))
TIMES = {
    ONE_SECOND: (SECONDS + 86_400 * 2 * (np.arange(6) == 5)[:, None]).ravel(),
    ONE_WEEK: pd.date_range("1990", "2009-12-31", freq="W-FRI"),
    ONE_MONTH: pd.date_range("1990", "2009-12-31", freq="BME"),
}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("bar", TIMES, ids=str)
def test_any_bar_goes_through_all_parts_and_has_twins(bar):
    common, *own = np.random.default_rng(0).standard_normal((3, len(TIMES[bar])))
    seconds = bar == ONE_SECOND
    size, hours = (2e-4, [parse_hours("10:00-10:15")]) if seconds else (0.02, [])
    stocks = [
        Prices(
            f"S{n}",
            TIMES[bar],
            (100 * np.exp(np.cumsum(size * (common + own[n])))).round(3),
            bar,
            *hours,
        )
        for n in range(2)
    ]
    results = efficiency.analyze(stocks, twins=1).results
    windows = results.windows
    assert results.problems == () and len(results.twins) == len(windows)
    assert set(windows["month"]) == ({"2021-03"} if seconds else {"1990s", "2000s"})
    assert set(windows["verdict"]) == {"no_evidence"} and windows["rate"].notna().all()
    assert set(windows["lag"]) == {"no_evidence" if seconds else "cannot_tell"}
    assert set(windows["response_seconds"]) == {bar.seconds}
    late = market_or_own_response(windows)
    assert late.bar == bar and late.share().low < 0 < late.share().high
    assert pool_trades(windows).pays is not Pays.YES
    assert_every_table_can_be_made(results)


def test_each_kind_of_window_has_its_first_and_last_day():
    days = {
        "2020-W01": ["2019-12-30", "2020-01-05"],
        "2020-W53": ["2020-12-28", "2021-01-03"],
        "2020-02": ["2020-02-01", "2020-02-29"],
        "2020-12": ["2020-12-01", "2020-12-31"],
        "2020-Q1": ["2020-01-01", "2020-03-31"],
        "2020-Q4": ["2020-10-01", "2020-12-31"],
        "1600": ["1600-01-01", "1600-12-31"],
        "1990s": ["1990-01-01", "1999-12-31"],
    }
    table = with_dates(pd.DataFrame({"month": [*days], "rate": 1.0}))
    assert list(table) == ["month", "start", "end", "rate"]
    assert table[["start", "end"]].astype(str).values.tolist() == [*days.values()]
    assert list(with_dates(table[["month"]][:0])) == ["month", "start", "end"]
