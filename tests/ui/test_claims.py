"""A sentence is about the months and stocks shown, and "unknown" is not "no"."""

import json
import re
import shutil
from pathlib import Path

import pytest

import efficiency
from efficiency.downloads.registry import FEEDS
from efficiency.downloads.store import Store
from efficiency.sources.study.finding import MOSCOW, NEW_YORK, SHIPPED
from tests.ui.app import (
    answers,
    charts,
    control,
    follow_link,
    go,
    link_of,
    open_page,
    press,
    prose,
    titles,
)
from tests.ui.files import offered, unfold

STUDY = {"source": "study", "study": MOSCOW}


def test_leaders_are_named_only_when_they_are_of_the_months_chosen():
    def leaders(app):
        (lag_map,) = (each for each in app.get("plotly_chart") if "lag-map" in each.proto.id)
        return json.loads(lag_map.proto.spec)["layout"].get("annotations", [])

    app = follow_link("forecast", **STUDY, **{"from": "2021-01", "to": "2022-01"})
    assert leaders(app) == [] and "No clear lag" in titles(app)
    assert "Choose such a span to see the leaders" in prose(app)
    assert leaders(follow_link("forecast", **STUDY))


def test_the_labs_frictions_fool_the_papers_test_and_not_the_verdict():
    shown = titles(open_page("lab", lab_tick="1", lab_bounce="3"))
    assert "verdict wrongly flags 0 of 12 months, and the paper's test wrongly flags 12" in shown


def test_the_labs_settings_work_beside_a_study_and_leave_it_alone():
    app = follow_link("lab", **STUDY, lab_staleness="30")
    before = charts(app)[1]
    assert not control(app, "staleness").disabled
    control(app, "staleness").set_value(False).run()
    assert control(app, "staleness").value is False and charts(app)[1] != before
    locked = control(unfold(go(app, "how"), "settings"), "staleness")
    assert locked.disabled and locked.value is True


def test_a_tree_whose_support_was_not_measured_calls_nothing_luck():
    app = follow_link("clusters", source="study", study=NEW_YORK, tickers="HAL,OXY,ABBV,JNJ")
    tree, *_ = charts(app)
    lines = [trace for trace in tree["data"] if trace.get("mode") == "lines"]
    assert [trace["name"] for trace in lines] == ["Firmness not measured"]
    boxes = [shape for shape in tree["layout"]["shapes"] if shape["type"] == "rect"]
    assert {box["line"].get("dash") for box in boxes} == {None}
    assert re.search(r"(gives \d groups|follows the sectors [a-z ]+) \|", titles(app))
    assert prose(app).count("Choose them all to see which branches are firm") == 1


def test_a_doubtful_alarm_is_the_papers_alone_and_has_a_twin_as_low():
    link = link_of(
        press(unfold(follow_link("overview", **STUDY), "doubts"), "See a doubtful finding")
    )
    place = f"ticker == '{link['stock']}' and month == '{link['month']}'"
    (row,) = efficiency.analyze(SHIPPED[MOSCOW], twins=5).table().query(place).itertuples()
    assert (row.paper_verdict, row.verdict) == ("inefficient", "no_evidence")
    assert row.twins_lowest_rate <= min(row.rate3, row.rate4)


def test_past_a_limit_the_refusal_is_given_once(hosting):
    hosting(max_bars=70_000)
    app = unfold(open_page("overview", tickers="SIM-OAK"), "doubts")
    assert [each.value for each in app.caption if "read all tickers" in each.value] == []
    assert answers(app)[1][0] == "Cannot tell" and "read all tickers" in answers(app)[1][1]


def test_how_it_works_draws_the_alphabet_that_decided():
    table = efficiency.analyze(SHIPPED[MOSCOW]).table()
    row = table.query("rate3 < 1 < rate4").sort_values("rate3").iloc[-1]
    app = follow_link("how", **STUDY, stock=row["ticker"], month=row["month"])
    _, cleaned, symbols, _, chance = charts(app)
    assert len(cleaned["layout"]["shapes"]) == 2 and set(symbols["data"][0]["y"]) == {0, 1, 2}
    assert chance["data"][1]["x"][0] == row["entropy3"] < chance["layout"]["shapes"][0]["x0"]
    assert float(re.search(r"Efficiency rate: ([\d.]+) with 3", prose(app))[1]) < 1


def test_the_windows_of_several_stocks_are_not_counted_as_months():
    assert "of 275 cases" in titles(follow_link("overview", **STUDY))
    assert "of 55 months" in titles(follow_link("overview", **STUDY, tickers="SBER"))
    assert "of these cases" in prose(follow_link("paper", source="study", study="moscow-2015"))


def test_every_chart_of_the_filters_says_what_it_covers():
    app = open_page("filters", stock="SIM-OAK", month="2020-02", **{"from": "2020-02"})
    spans = re.compile("whole history|months chosen|February 2020")
    said = [each.value for each in app.main.caption if spans.search(each.value)]
    assert len(said) == len(charts(app)) == 8


@pytest.mark.slow
def test_no_one_alpha_is_in_use_when_each_stock_has_its_own(price_folder, tmp_path, hosting):
    files = sorted(price_folder.iterdir())[:2]
    best = efficiency.Settings(alpha="best", arma=(0, 0))
    efficiency.publish(files, tmp_path / "best.study", settings=best, title="Best", twins=1)
    hosting(data=tmp_path)

    def marks(app):
        return [
            shape["name"][:4] for shape in charts(unfold(app, "doubts"))[-1]["layout"]["shapes"]
        ]

    assert marks(follow_link("overview")) == ["Usua", "Best"]
    assert marks(follow_link("overview", tickers=files[0].stem)) == ["Usua", "In u", "Best"]


def test_downloads_are_credited_to_their_provider(hosting, tmp_path, monkeypatch):
    hosting(downloads=True)
    store = shutil.copytree(Path(__file__).parents[1] / "released" / "store-v1", tmp_path / "store")
    monkeypatch.setenv("EFFICIENCY_STORE", str(store))
    providers = {name for name, feed in FEEDS.items() if Store(feed).tickers()}
    assert providers
    for provider in providers:
        with offered() as files:
            app = follow_link("overview", source=provider)
        credit = f"Prices: {FEEDS[provider].provider.credit}"
        assert credit in prose(app) and credit in files.text("report.html")
        assert files.name("report.html").startswith("downloads-")
