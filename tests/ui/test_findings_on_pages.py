"""The pages' sentences against the library's numbers, and against what was planted."""

import re

import pytest
import streamlit

import efficiency
from efficiency.analysis.forecast.pooled_response import Responses
from efficiency.analysis.forecast.pooled_trades import pool_trades
from efficiency.analysis.forecast.response import Signal
from efficiency.present.sentences import p_value_text, percent
from efficiency.sources.price_source import PriceSource
from tests.support import write_finam
from tests.ui.app import charts, follow_link, messages, open_page, prose, titles
from tests.ui.files import unfold


@pytest.fixture(scope="module")
def market():
    return efficiency.simulated_market(stocks=4, months=3, lag=True)


@pytest.fixture(scope="module")
def analysis(market):
    return efficiency.analyze(market.prices, twins=5)


def test_the_forecast_page_gives_the_librarys_numbers_and_finds_the_laggard(analysis):
    app = open_page("forecast", sim_lag="1", reveal="1")
    trades = pool_trades(analysis.results.windows)
    assert f"makes {trades.gross.value:.1f} (95% interval " in prose(app)
    late = Responses.of(analysis.results.windows, Signal.MARKET).share()
    assert charts(app)[0]["data"][1]["y"][0] == pytest.approx(1 - late.value)
    assert "SIM-OWL follows other tickers late in 2 of 12 cases" in titles(app)
    assert "planted in 2 cases, and this test finds 2" in app.success[0].value


def test_without_a_lag_the_page_claims_none_and_offers_to_plant_one():
    app = open_page("forecast")
    assert "No clear lag" in titles(app)
    next(button for button in app.button if button.label == "Make one stock lag").click().run()
    assert "SIM-OWL follows other tickers late" in titles(app)


@pytest.mark.parametrize("tickers", ["SIM-OWL", "SIM-OWL,SIM-COD,SIM-FOX,SIM-OAK"])
def test_choosing_tickers_changes_no_lag_and_the_cost_is_the_spread(analysis, tickers):
    row = analysis.table().set_index(["ticker", "month"]).loc["SIM-OWL", "2020-01"]
    app = open_page("stock", sim_lag="1", tickers=tickers, stock="SIM-OWL", month="2020-01")
    assert p_value_text(row.p_value).replace(" ", "\N{NBSP}") in prose(app)
    assert f"spread of {row.spread:.1f} to " in titles(app)


@pytest.mark.parametrize("cost", ["0", "2"])
def test_a_cost_in_the_link_rules(cost):
    assert f"your cost of {cost} bp" in titles(open_page("stock", cost=cost))


@pytest.mark.slow
def test_the_lab_plants_a_lag():
    assert "The verdict fires in 12" in titles(open_page("lab", lab_lag="60"))
    assert "This simulated stock is efficient" in titles(open_page("lab"))


def test_the_overview_holds_the_market_against_its_twins_and_other_alphas(analysis):
    app = open_page("overview", sim_lag="1")
    own, twins = percent(analysis.degree()), percent(analysis.twins_degree())
    assert f"flags {own} of cases, and {twins} for twins" in titles(app)
    curve = charts(unfold(app, "doubts"))[-1]
    assert curve["data"][0]["y"][curve["data"][0]["x"].index(0.05)] == analysis.degree()
    assert [shape["name"][:4] for shape in curve["layout"]["shapes"]] == ["Usua", "In u", "Best"]
    stock = prose(open_page("stock"))
    assert (
        "usual values of α, from 0.02" in stock
        and "this one has the lowest efficiency rate" in stock
    )


@pytest.mark.parametrize("name", ["stock", "filters"])
def test_no_other_alpha_is_tried_before_the_page_and_its_link_are_done(name, monkeypatch):
    monkeypatch.setattr(PriceSource, "rates_by_alpha", lambda *_: streamlit.stop())
    app = open_page(name)
    assert len(charts(app)) >= 3
    assert "alpha" in app.query_params


@pytest.mark.slow
def test_a_source_past_the_limit_gets_no_lag_test_but_keeps_its_pages(hosting):
    hosting(max_bars=70_000)
    assert "read all tickers of the source" in messages(open_page("forecast", tickers="SIM-OAK"))
    overview = open_page("overview", tickers="SIM-OAK")
    assert "Cannot tell" in prose(overview) and "on its own past alone" in messages(overview)


@pytest.mark.slow
def test_saved_simulated_prices_are_not_called_real(market, tmp_path, hosting):
    write_finam(market.prices[0], tmp_path / "a.csv")
    hosting(data=tmp_path)
    app = follow_link("forecast", source="folder")
    assert {chart["layout"]["title"]["text"] for chart in charts(app)} == {"Your prices"}
    # The word itself is the fault, however the sentence around it is put.
    assert not re.search(r"\breal\b", f"{titles(app)} {charts(app)}", re.IGNORECASE)
    assert "It takes two tickers" in prose(app)
