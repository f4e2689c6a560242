"""The pages speak of days when the prices are daily."""

import json
import re
import shutil

import pytest

import efficiency
from efficiency.prices.simulated.daily import DailyModel, daily_prices
from tests.support import write_daily, write_finam
from tests.ui.app import charts, control, follow_link, messages, press, prose, titles


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("days")
    for seed in range(3):
        write_daily(daily_prices(DailyModel(correlation=0.1 * seed), 3, seed, f"S{seed}"), made)
    return made


@pytest.mark.slow
@pytest.mark.parametrize("name", ["overview", "stock", "filters", "how", "clusters"])
def test_no_page_speaks_of_minutes(name, folder, hosting):
    hosting(data=folder)
    app = follow_link(name, source="folder")
    assert charts(app) and not app.error
    layouts = json.dumps([chart["layout"] for chart in charts(app)])
    words = " ".join([titles(app), prose(app), messages(app), layouts])
    assert not re.findall(r".{,40}(?:minute|Morning|stock-month|\d\d:\d\d<br>).{,20}", words)


@pytest.mark.slow
def test_a_link_for_minutes_is_told_what_days_allow(folder, hosting):
    hosting(data=folder)
    app = follow_link("how", source="folder", window="week", bars="5")
    assert "a week has too few" in messages(app) and "cannot be made" in messages(app)
    assert control(app, "window").options[:2] == ["six-month period", "year"]
    assert "in all of the 1990s" in titles(follow_link("how", source="folder", window="decade"))


@pytest.mark.slow
def test_minutes_beside_days_are_named_and_can_be_seen_alone(tmp_path, hosting):
    (minutes,) = efficiency.simulated_market(stocks=1, months=1).prices
    write_finam(minutes, tmp_path / "minutes.csv")
    write_daily(daily_prices(DailyModel(), 1, ticker="DAYS"), tmp_path)
    hosting(data=tmp_path)
    said = messages(follow_link("how", source="folder", stock=minutes.ticker))
    assert "made into daily closes" in said and "too short a history" in said
    alone = follow_link("how", source="folder", tickers=minutes.ticker)
    assert "January 2020" in titles(alone) and "daily closes" not in messages(alone)


@pytest.mark.slow
def test_one_series_offers_nothing_that_takes_several(folder, hosting, tmp_path):
    shutil.copy(min(folder.iterdir()), tmp_path)
    hosting(data=tmp_path)
    app = follow_link("stock", source="folder")
    assert not app.main.multiselect
    offered = control(follow_link("overview", source="folder"), "verdict").options
    assert offered == ["Verdict", "Paper", "Both"]
    assert "Other tickers" in control(follow_link("stock", verdict="lag"), "verdict").options
    app = follow_link("clusters", source="folder")
    assert messages(app) == "" and not charts(app)
    assert charts(press(app, "See the trees of New York in 2019 and 2020"))
