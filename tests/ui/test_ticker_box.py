"""The first screen's box, and links to downloaded histories."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest

from efficiency.cli import main
from efficiency.data.providers import history_download
from efficiency.data.providers.history_store import HistoryStore
from efficiency.data.providers.registry import HISTORIES
from efficiency.data.providers.store import Store
from efficiency.serving.histories import route
from efficiency.serving.hosting import FROM_THE_COMMAND_LINE, ON_LOCALHOST, Hosting
from efficiency.serving.study.finding import NEW_YORK
from efficiency.ui.markets import histories, studies
from tests.data.providers.histories import Quoted
from tests.data.providers.provider import serve
from tests.ui.app import follow_link, labelled, link_of, messages, open_page, press, prose, titles


@pytest.fixture
def provider(go_offline, hosting, monkeypatch):
    hosting(yahoo=True)
    policy = replace(history_download.PROMPT, pause=0, first_wait=0.001)
    monkeypatch.setattr(history_download, "PROMPT", policy)
    with serve() as served:
        for name, value in served.environment.items():
            monkeypatch.setenv(name, value)
        yield served


def type_in(app, text):
    labelled(app.text_input, "Ticker").set_value(text)
    return press(app, "Test it")


def shown(app):
    return link_of(app)["source"], link_of(app).get("tickers")


@pytest.mark.parametrize(
    ("typed", "source", "ticker"),
    [
        ("aapl", "yahoo", "AAPL"),
        ("BTC-USD", "yahoo", "BTC-USD"),
        ("^gspc", "yahoo", "^GSPC"),
        ("EURUSD=X", "yahoo", "EURUSD=X"),
        ("sber", "moex-daily", "SBER"),
        ("ydex.me", "moex-daily", "YDEX"),
        ("btcusdt", "binance-daily", "BTCUSDT"),
        ("Yahoo:SBER", "yahoo", "SBER"),
        ("binance:ethbtc", "binance-daily", "ETHBTC"),
    ],
)
def test_a_ticker_finds_its_provider(typed, source, ticker):
    assert route(typed, studies.moscow_tickers()) == (HISTORIES[source], ticker)


@pytest.mark.slow
def test_typed_tickers_open_and_failures_are_named(provider):
    app = type_in(open_page("overview"), "fake.de, 0000.T NOSUCH ../x FAKEUSDT")
    assert shown(app) == ("yahoo", "0000.T,FAKE.DE")
    assert "Erfunden SE (FAKE.DE)" in titles(app).replace("\u2060", "")
    assert "adjusted for splits and dividends" in prose(app)
    said = messages(app)
    assert "has no ticker NOSUCH" in said and "'../x' is not a ticker" in said
    assert "For FAKEUSDT, choose “Binance, daily closes”" in said
    assert shown(type_in(app, "FAKEA.ME")) == ("moex-daily", "FAKEA")
    assert "not for dividends" in prose(app)
    assert link_of(type_in(app, "FAKE.DE"))["from"] == "2021-01"


def test_each_history_keeps_its_exchanges_zone(provider):
    main(["download", "yahoo", "FAKE", "0000.T"])
    stocks = histories.catalog(HISTORIES["yahoo"], ()).stocks
    zones = {ticker: stock.load().hours.zone for ticker, stock in stocks.items()}
    assert zones == {"FAKE": "America/New_York", "0000.T": "Asia/Tokyo"}


@pytest.mark.slow
def test_a_failure_leaves_the_view_and_a_stored_history_still_opens(provider, go_offline):
    main(["download", "yahoo", "FAKE"])
    os.utime(HistoryStore(Store(), HISTORIES["yahoo"]).path("FAKE"), (0, 0))
    app = open_page("overview")
    before = link_of(app)
    provider.fail(429)
    assert "too many requests" in messages(type_in(app, "FAKE.DE")) and link_of(app) == before
    go_offline()
    assert "cannot be reached" in messages(type_in(app, "FAKE.DE")) and link_of(app) == before
    assert "are kept" in messages(type_in(app, "FAKE")) and shown(app) == ("yahoo", "FAKE")


@pytest.mark.slow
def test_a_link_fetches_only_what_is_not_stored(provider):
    provider.quoted["^FAKE"] = Quoted(name="**[An](http://127.0.0.1) index**", volume=0)
    app = follow_link("overview", source="yahoo", tickers="^fake")
    assert shown(app) == ("yahoo", "^FAKE") and messages(app) == ""
    assert app.header[0].value.replace("\u2060", "").startswith(r"\*\*\[An\]")
    provider.requests.clear()
    assert shown(follow_link("stock", **link_of(app))) == ("yahoo", "^FAKE")
    assert provider.requests == []


@pytest.mark.slow
def test_too_short_a_history_says_so_once(provider):
    provider.quoted["NEW"] = Quoted(first=str(Quoted().days()[-12]))
    app = type_in(open_page("overview"), "NEW")
    assert "NEW" in messages(app)
    assert messages(type_in(app, "FAKE")) == ""


@pytest.mark.slow
def test_the_data_page_offers_recent_bars_and_says_how_far_back(provider):
    app = open_page("data")
    labelled(app.button_group, "Provider").set_value("yahoo").run()
    assert "Five-minute bars of the last 60 days" in labelled(app.selectbox, "Bars").options
    labelled(app.selectbox, "Bars").set_value("5m")
    labelled(app.text_input, "Tickers").set_value("FAKE")
    assert shown(press(app, "Download")) == ("yahoo-5m", "FAKE")
    assert "of the last 60 days" in prose(app) and "Is there a pattern?" in prose(app)


@pytest.mark.slow
def test_histories_use_the_visits_quota(provider, hosting):
    hosting(download_months=1)
    app = type_in(type_in(open_page("overview"), "NOSUCH"), "FAKE")
    assert "you have 0 left" in messages(type_in(app, "FAKE.DE"))
    assert shown(app) == ("yahoo", "FAKE")


@pytest.mark.slow
def test_the_first_screen_does_not_import_the_library():
    code = (
        "import sys; from tests.ui.app import follow_link; app = follow_link('overview'); "
        "print(app.text_input[0].label, *sys.modules)"
    )
    environment = os.environ | {"EFFICIENCY_YAHOO": "on"}
    words = subprocess.check_output(
        [sys.executable, "-c", code], env=environment, text=True
    ).split()
    assert words[0] == "Ticker" and not {"yfinance", "curl_cffi"} & set(words)


def test_yahoo_is_on_only_on_localhost_unless_the_operator_says(monkeypatch):
    def is_on(**secrets):
        return not Hosting.from_environment(secrets).refusal(HISTORIES["yahoo"].vendor)

    assert not is_on() and is_on(EFFICIENCY_YAHOO=True)
    monkeypatch.setitem(FROM_THE_COMMAND_LINE, ON_LOCALHOST, "on")
    assert is_on() and not is_on(EFFICIENCY_YAHOO="off") and not is_on(EFFICIENCY_DOWNLOADS="off")


@pytest.mark.slow
def test_where_yahoo_is_off_nothing_of_it_is_fetched_or_shown(provider, hosting):
    main(["download", "yahoo", "FAKE"])
    provider.requests.clear()
    hosting(yahoo=False)
    app = follow_link("overview", source="yahoo", tickers="FAKE,FAKE.DE")
    assert "personal use only" in messages(app) and link_of(app)["source"] == "study"
    assert not any("Yahoo" in each for each in labelled(app.selectbox, "Market").options)
    assert labelled(app.selectbox, "Ticker").options[:2] == ["Upload a file…", "AAPL · Apple"]
    labelled(app.selectbox, "Ticker").set_value("AAPL").run()
    assert (link_of(app)["study"], link_of(app)["tickers"]) == (NEW_YORK, "AAPL")
    labelled(app.selectbox, "Ticker").set_value("Upload a file…").run()
    assert "Yahoo Finance" not in labelled(app.button_group, "Provider").options
    assert provider.requests == [] and not app.exception
