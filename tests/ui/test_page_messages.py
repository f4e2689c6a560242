"""What the pages say about awkward data and links, without a browser."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from efficiency.core.errors import NotEnoughDataError
from efficiency.prices.simulated import simulated_market
from efficiency.sources.study.finding import SHIPPED
from efficiency.ui.link import params
from efficiency.ui.router import PAGES
from tests.support import write_finam
from tests.ui.app import charts, control, follow_link, link_of, messages, open_page, prose, titles


@pytest.fixture
def awkward_folder(tmp_path, hosting):
    good, other, third = simulated_market(stocks=3, months=2).prices
    write_finam(good, tmp_path / "a.csv", "GOOD")
    write_finam(other, tmp_path / "b.csv", "OTHER")
    write_finam(replace(third, close=np.full(third.close.size, 5.0)), tmp_path / "c.csv", "FLAT")
    short = replace(third, times=third.times[:30], close=third.close[:30])
    write_finam(short, tmp_path / "d.csv", "SHORT")
    (tmp_path / "letter.txt").write_text("Dear reader,")
    hosting(data=tmp_path)
    return tmp_path


OF_VERDICTS = ("overview", "stock", "forecast")
OF_PRICES = (*OF_VERDICTS, "how", "filters", "clusters")
WITH_CHARTS = [name for name in PAGES if name != "data"]
# Each link, with the pages that it changes.
LINKS = [
    ({}, WITH_CHARTS),
    (
        {"verdict": "both", "fdr": "1", "reveal": "1", "placebo": "1", "compare": "SIM-OAK"},
        OF_VERDICTS,
    ),
    ({"verdict": "lag", "sim_lag": "1", "reveal": "1", "fdr": "1"}, OF_VERDICTS),
    ({"verdict": "direction", "window": "week", "per_pair_k": "1"}, (*OF_PRICES, "compare")),
    ({"sim_stocks": "2", "sim_months": "1", "staleness": "0", "arma": "0,0"}, WITH_CHARTS),
    ({"window": "year", "bars": "5"}, (*OF_PRICES, "compare")),
    ({"lab_pattern": "20", "lab_tick": "2", "lab_bounce": "5", "lab_lag": "40"}, ["lab"]),
]


@pytest.mark.slow_after(len(PAGES) - 1)
@pytest.mark.parametrize(("name", "query"), [(n, query) for query, names in LINKS for n in names])
def test_every_chart_passes_plotlys_validation(name, query):
    drawn = charts(open_page(name, **query))
    assert drawn
    for figure in drawn:
        assert go.Figure(figure).data


NO_VERDICT = {"bars": "60", "window": "week", "placebo": "1"}
OF_NO_CHOSEN_STOCK = ("world", "lab", "paper", "data")


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", [name for name in PAGES if name not in OF_NO_CHOSEN_STOCK])
def test_bars_too_long_for_any_verdict_break_no_page(name, errors_shown):
    assert "too few price moves" in messages(open_page(name, **NO_VERDICT))
    assert set(map(type, errors_shown)) <= {NotEnoughDataError}


@pytest.mark.parametrize("name", OF_NO_CHOSEN_STOCK)
def test_such_bars_take_nothing_from_the_pages_that_judge_no_chosen_stock(name, errors_shown):
    def shown(app):
        return len(charts(app)), len(app.header), len(app.warning), len(app.error)

    assert shown(open_page(name, **NO_VERDICT)) == shown(open_page(name))
    assert errors_shown == []


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", ["overview", "how", "stock", "forecast", "filters", "clusters"])
def test_an_empty_choice(name):
    assert "Choose at least one ticker" in messages(open_page(name, tickers=""))


def test_one_stock_has_no_clusters():
    assert "Choose at least two" in messages(open_page("clusters", tickers="SIM-OAK"))


@pytest.mark.slow
def test_awkward_stocks_are_named_and_the_others_still_show(awkward_folder):
    app = follow_link("overview")
    assert "letter.txt: No row has both a date and a price" in messages(app)
    assert "The price of FLAT never changes" in messages(app)
    assert "SHORT has too few price moves" in messages(app)
    assert "of 4 cases" in titles(app)
    trees = charts(follow_link("clusters"))
    assert sorted(trees[0]["layout"]["yaxis"]["ticktext"]) == ["GOOD", "OTHER"]


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(("stock", "cause"), [("FLAT", "never changes"), ("SHORT", "too few")])
@pytest.mark.parametrize("name", ["how", "stock", "filters"])
def test_an_awkward_stock_on_its_own_pages(awkward_folder, name, stock, cause):
    assert cause in messages(follow_link(name, stock=stock, placebo="1"))


@pytest.mark.slow
def test_a_correction_in_the_link_applies_to_the_folder(awkward_folder):
    app = follow_link("overview", read='{"a.csv": {"ticker": "RENAMED"}}')
    assert "RENAMED" in control(app, "tickers").value


def test_an_empty_folder_does_not_give_its_path_away(tmp_path, hosting):
    hosting(data=tmp_path)
    said = messages(follow_link("data"))
    assert "no price files" in said and tmp_path.name not in said


@pytest.mark.parametrize(
    "bad",
    [
        {"alpha": "7", "arma": "9,9", "source": "/etc", "from": "1999-01", "stock": "NOSUCH"},
        {"alpha": "nan", "source": "folder", "to": "soon", "month": "2020-13"},
        {"tickers": "NOSUCH", "read": '{"a": {"path": "x"}}', "sectors": "[1]"},
        pytest.param({"sim_months": "100000"}, marks=pytest.mark.slow),
    ],
    ids=" ".join,
)
def test_a_bad_value_falls_back_with_a_note(bad):
    app = open_page("stock", **bad)
    for name, value in bad.items():
        # Messages after the third are folded away.
        assert f"The link's {name} “{value}” cannot be used" in messages(app) + prose(app)
        assert app.query_params.get(name) not in (value, [value])
    assert charts(app)


def test_every_parameter_survives_the_link():
    query = {
        **{"source": "moex", "tickers": "A%2CB,100%25", "from": "2015-01", "arma": "1,2"},
        **{"read": '{"ф.csv":{"hours":"us","stamp":"end"}}', "sectors": '{"A":"Oil & gas"}'},
        **{"alpha": "0.123", "staleness": "0", "verdict": "both", "groups_kl": "3"},
    }
    values, notes = params.read_query(query)
    assert (values["tickers"], notes) == (("A,B", "100%"), [])
    assert params.write_query(values, {}) == query


def test_an_exchanges_code_survives_the_link():
    query = {"read": '{"a.csv":{"hours":"XSHG"}}'}
    assert params.write_query(params.read_query(query)[0], {}) == query


def test_what_one_link_can_ask_for_is_capped(hosting):
    hosting(max_bars=70_000)
    app = open_page("overview")
    assert "Only the first 2 of 4 are shown" in messages(app)
    assert "of 6 cases" in titles(app)


def test_downloads_are_capped(hosting):
    hosting(downloads=True, download_months=3)
    app = open_page("data")
    app.text_input(key="download_tickers_moex").set_value("FAKEA FAKEB").run()
    assert "That is 4 ticker-months. This server fetches up to 3" in messages(app)
    next(button for button in app.button if button.label == "Download").click().run()
    assert "you have 3 left" in messages(app) and not app.error


def test_uploads_and_downloads_can_be_turned_off(hosting):
    hosting(uploads=False, downloads=False)
    app = open_page("data", source="upload")
    assert "Uploads are turned off" in prose(app) and "Downloads are turned off" in prose(app)
    assert control(app, "source").options[len(SHIPPED) :] == ["Simulated market"]


def test_sectors_from_the_link_choose_stocks():
    app = open_page("overview", sectors='{"SIM-OAK": "Mine", "SIM-FOX": "Mine"}')
    control(app, "sector").select("Mine").run()
    assert sorted(control(app, "tickers").value) == ["SIM-FOX", "SIM-OAK"]


@pytest.mark.slow
def test_corrections_stay_with_their_source_and_a_cut_does_not(awkward_folder):
    app = follow_link("clusters", read='{"a.csv":{"ticker":"RENAMED"}}', groups_comovement="1")
    control(app, "source").select("simulated").run()
    assert "read" not in app.query_params
    assert control(app, "groups_comovement").value > 1
    control(app, "source").select("folder").run()
    assert "RENAMED" in control(app, "tickers").value


@pytest.mark.slow
def test_a_correction_for_all_files_leaves_each_files_own(awkward_folder):
    app = follow_link("data", read='{"a.csv":{"ticker":"RENAMED"}}')
    files = next(box for box in app.selectbox if box.label == "File")
    files.select_index(len(files.options) - 1).run()
    next(box for box in app.text_input if box.label == "Trading hours").set_value("11:00-15:00")
    next(button for button in app.button if button.label == "Read again").click().run()
    corrections = params.CORRECTIONS.parse(link_of(app)["read"])
    assert {str(each.hours) for each in corrections.values()} == {"11:00-15:00"}
    assert [name for name, each in corrections.items() if each.ticker] == ["a.csv"]


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", ["overview", "how", "stock"])
@pytest.mark.parametrize(("window", "advised"), [("month", True), ("year", False)])
def test_a_longer_window_is_advised_only_if_there_is_one(awkward_folder, name, window, advised):
    said = messages(follow_link(name, stock="SHORT", window=window))
    assert "SHORT has too few price moves" in said
    assert ("longer window" in said) == advised
