"""A note that names the cause stands beside the results that it concerns, once a page."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency.analysis.results import Results
from efficiency.core.messages import Note
from efficiency.present.caveats import caveats
from efficiency.present.notes import in_words
from efficiency.sources.study.finding import load_study
from tests.support import write_finam
from tests.ui.app import follow_link, messages, prose, titles
from tests.ui.files import offered, unfold

FOLDS = {"overview": "numbers", "stock": "months", "forecast": "forecast", "filters": "filters"}


@pytest.fixture
def trap(real_data, hosting):
    def serve(name):
        hosting(data=real_data.parent / "traps" / name)

    return serve


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("page", ["overview", "how", "stock", "forecast", "filters", "clusters"])
@pytest.mark.parametrize(
    ("name", "stock", "cause"),
    [
        ("listed_twice", "AAA.B", "the same "),
        ("index_among_stocks", "IDX", "IDX seems to be an index"),
        ("clock_an_hour_off", "DDD", "shifted by +60 minutes"),
    ],
)
def test_the_cause_is_named_once(trap, page, name, stock, cause):
    trap(name)
    app = follow_link(page, stock=stock)
    assert messages(app).count(cause) == 1
    if page in FOLDS and stock != "AAA.B":
        unfold(app, FOLDS[page])
        assert (messages(app) + prose(app)).count(cause) == 1


def test_the_card_of_an_index_repeats_no_note_and_gives_no_p_value(trap):
    trap("index_among_stocks")
    app = follow_link("how", stock="IDX")
    cards = [[each.value for each in column.caption] for column in app.main.columns[-2:]]
    assert cards[0] == [r"The note above says why\."]


def said_of(ticker, notes):
    """The caveats among those notes, beside results that have no notes of their own."""
    stocks = pd.DataFrame({"ticker": [ticker], "notes": [()]})
    return [*caveats(Results(efficiency.Settings(), stocks, None, None), notes).values()]


def test_a_note_is_shown_for_the_stocks_that_it_names_or_else_for_all():
    pair = Note("partly_same", {"tickers": ["A", "B"]})
    markets = Note("several_markets", {"markets": [["A", 2], ["C", 1]]})
    in_a_study = Note("dropped", {"ticker": "C", "rows": 9, "why": "interpolated"})
    notes = [pair, markets, in_a_study, Note("outliers", {"count": 1})]
    assert said_of("B", notes) == [*map(in_words, (pair, markets))]
    assert said_of("C", notes) == [*map(in_words, (markets, in_a_study))]


def test_the_overviews_other_notes_are_of_the_stocks_chosen():
    app = follow_link("overview", source="study", study="new-york-2019-2020", tickers="GS,NVDA")
    (fold,) = (each for each in unfold(app, "numbers").expander if each.label == "The numbers")
    notes = fold.caption[-1].value
    assert set(re.findall(r"\b[A-Z]{2,}\b", notes)) == {"GS", "NVDA"}


def test_another_stocks_page_is_left_alone(trap):
    trap("index_among_stocks")
    assert messages(follow_link("how", stock="AAA")) == ""


def test_the_report_names_the_cause_once_and_before_its_charts(trap):
    trap("index_among_stocks")
    with offered() as files:
        follow_link("data")
    before, after = files.text("report.html").split("<figure>", 1)
    assert [part.count("IDX seems to be an index") for part in (before, after)] == [1, 0]


@pytest.mark.parametrize("page", ["overview", "stock", "forecast"])
def test_interpolated_prices_are_named(real_data, tmp_path, hosting, page):
    (tmp_path / "AAA.csv.gz").symlink_to(real_data.parent / "traps" / "interpolated.csv.gz")
    hosting(data=tmp_path)
    assert messages(follow_link(page)).count("gaps seem interpolated") == 1


def test_a_quoted_spread_is_called_so(real_data, tmp_path, hosting):
    (tmp_path / "AAA.csv.gz").symlink_to(real_data.parent / "traps" / "wide_quotes.csv.gz")
    hosting(data=tmp_path)
    assert "the quoted spread" in str([each.help for each in follow_link("overview").markdown])
    assert "the quoted spread of 20.5 bp" in titles(follow_link("stock"))
    assert "worth the quoted spread of 20" in prose(follow_link("forecast"))


def test_what_an_older_study_lacks_is_on_its_first_page(tmp_path, hosting):
    (tmp_path / "old.study").write_bytes(
        (Path(__file__).parents[1] / "released" / "version-1.study").read_bytes()
    )
    hosting(data=tmp_path)
    assert messages(follow_link("overview")).count("from an earlier release") == 1


def test_clusters_name_a_stock_that_failed_once(tmp_path, hosting):
    *stocks, last = efficiency.simulated_market(stocks=4, months=1).prices
    for prices in (*stocks, replace(last, ticker="FLAT", close=np.ones(last.times.size))):
        write_finam(prices, tmp_path / f"{prices.ticker}.csv")
    hosting(data=tmp_path)
    assert sum("FLAT" in each.value for each in follow_link("clusters").warning) == 1


def test_a_series_that_only_moves_like_an_index_is_named_once(tmp_path, hosting):
    (prices,) = efficiency.simulated_market(stocks=1, months=1).prices
    smooth = (
        pd.Series(prices.close, pd.Index(prices.times, name="time"), name="close").ewm(2).mean()
    )
    smooth.to_csv(tmp_path / "ABC.csv")
    hosting(data=tmp_path)
    note = in_words(Note("may_be_index", {"ticker": "ABC"}))
    assert messages(follow_link("overview")).count(note) == 1


def test_a_study_keeps_the_warning_of_interpolated_prices_that_stay_in(tmp_path):
    random, times = np.random.default_rng(0), pd.date_range("2024-04-01", periods=9000, freq="min")
    walk = pd.Series(80 + 0.08 * random.standard_normal(times.size).cumsum(), times)
    filled = walk.mask(random.random(times.size) < 0.25).interpolate().dropna().round(2)
    loaded = efficiency.prices_from_frame(filled, "AAA")
    assert len(said_of("AAA", loaded.reports[0].remarks)) == 1
    study = load_study(efficiency.publish(loaded, tmp_path / "a.study", twins=1).path)
    expected = in_words(Note("interpolated", {"ticker": "AAA"}))
    assert said_of("AAA", study.catalog.notes()) == [expected]
