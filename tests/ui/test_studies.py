"""Saved studies on the pages, and the first screen."""

import re
import shutil
import weakref

import plotly.graph_objects as go
import pytest

import efficiency
from efficiency.analysis.forecast.pooled_trades import pool_trades
from efficiency.present.charts import style
from efficiency.sources.study.finding import MOSCOW, NEW_YORK, SHIPPED
from efficiency.ui.markets import studies
from efficiency.ui.router import PAGES
from tests.sources.study.editing import with_manifest
from tests.ui.app import answers, charts, control, follow_link, messages, prose, titles
from tests.ui.files import unfold


def market_of(app):
    return control(app, "source").value


@pytest.mark.parametrize(
    ("query", "market"),
    [
        ({}, f"study:{MOSCOW}"),
        ({"utm_source": "mail"}, f"study:{MOSCOW}"),
        ({"source": "study"}, f"study:{MOSCOW}"),
        ({"source": "study", "study": NEW_YORK}, f"study:{NEW_YORK}"),
        ({"study": NEW_YORK}, f"study:{NEW_YORK}"),
        ({"alpha": "0.02"}, f"study:{MOSCOW}"),
    ],
    ids=str,
)
def test_which_market_a_link_opens(query, market):
    app = follow_link("data", **query)
    assert (market_of(app), messages(app)) == (market, "")


@pytest.mark.parametrize("query", [{}, {"alpha": "0.02"}], ids=str)
def test_a_folder_of_prices_still_comes_first(query, price_folder, hosting):
    hosting(data=price_folder)
    assert market_of(follow_link("data", **query)) == "folder"


def test_a_hosts_study_comes_first_and_a_damaged_one_says_so(study_file, tmp_path, hosting):
    shutil.copy(study_file, tmp_path / "a.study")
    (tmp_path / "b.study").write_bytes(study_file.read_bytes()[:5000])
    hosting(data=tmp_path)
    app = follow_link("overview")
    assert market_of(app) == "study:a"
    assert {each["layout"]["title"]["text"] for each in charts(app)} == {"Prices: My broker"}
    app = follow_link("overview", source="study", study="b")
    assert messages(app).count("b.study: It is not a saved study, or only a part") == 1


def test_a_link_cannot_name_a_path(study_file):
    app = follow_link("data", source="study", study=str(study_file.with_suffix("")))
    assert "cannot be used here" in messages(app) and market_of(app) == f"study:{MOSCOW}"


@pytest.fixture(scope="module")
def prices_and_their_study(price_folder, tmp_path_factory):
    shutil.copytree(price_folder, folder := tmp_path_factory.mktemp("both") / "data")
    efficiency.publish(price_folder, folder / "same.study", title="The data folder")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("name", ["overview", "stock", "forecast", "clusters", "filters"])
def test_the_pages_say_what_they_said_of_the_prices(name, prices_and_their_study, hosting):
    hosting(data=prices_and_their_study)
    found, stored = (
        set(titles(follow_link(name, alpha="0.02", **source)).split(" | "))
        for source in ({"source": "folder"}, {"source": "study", "study": "same"})
    )
    assert len(stored) >= 5 and stored <= found
    assert len(found - stored) == (name == "filters")  # the picture of single moves


TRUE_OF_THEM = r"^RRC stood still|^US\\-MARKET moves as an index|^(BTC|LTC)USD matches the"
TRUE_OF_THEM += r"|^\d+ of these 45 move as an index"


@pytest.mark.slow
@pytest.mark.parametrize("study", SHIPPED)
def test_every_page_of_every_study(study):
    for name in PAGES.keys() - {"lab"}:
        app = follow_link(name, source="study", study=study, placebo="1", fdr="1")
        others = [each.value for each in app.warning if not re.search(TRUE_OF_THEM, each.value)]
        assert not app.error and (name == "paper" or not others), name
        assert all(go.Figure(figure).data for figure in charts(app))
        assert style.source_line(False) not in {
            each["layout"]["title"]["text"] for each in charts(app)
        }


def test_the_first_screen_gives_the_librarys_numbers():
    app = follow_link("overview", source="study", alpha="0.02")
    analysis = efficiency.analyze(SHIPPED[MOSCOW], efficiency.Settings(alpha=0.02), twins=5)
    windows = efficiency.forecast(SHIPPED[MOSCOW]).results.windows
    pattern, speed, pay = answers(app)
    whole = analysis.verdicts().query("part == 'whole'")
    assert pattern[0] == f"Yes, in {(whole.verdict == 'inefficient').sum()} of 5"
    assert f"flags {analysis.degree():.0%} of cases, and {analysis.twins_degree():.0%}" in titles(
        app
    )
    half_life = efficiency.speed(SHIPPED[MOSCOW]).half_life.value
    assert speed[0].endswith(f"% late, typically {half_life / 60:.0f} minutes")
    assert (
        pay[0] == "Too close to call" and f"{pool_trades(windows).gross.high / 100:.2f}%" in pay[1]
    )


def test_what_a_study_lacks_is_said_and_its_settings_show_as_fixed():
    app = follow_link("overview", source="study", alpha="0.06", window="week")
    assert "no results for α = 0.06. It has 0.005, 0.01" in messages(app)
    assert "only, not for" in messages(app)
    assert control(app, "alpha_kept").value == 0.07
    assert control(unfold(app, "settings"), "window").disabled


def test_a_tree_says_which_span_it_covers():
    app = follow_link("clusters", source="study", **{"from": "2022-03", "to": "2022-05"})
    assert "These trees cover January 2022 to December 2022" in messages(app)


def test_its_text_stays_text(study_file, tmp_path, hosting):
    text = "![a](http://127.0.0.1:9/a.png) <b>**x**</b> :red[y] $z$"
    about = dict.fromkeys(("title", "description", "credit"), text)
    (tmp_path / "a.study").write_bytes(with_manifest(study_file, **about))
    hosting(data=tmp_path)
    for name in ("overview", "data"):
        app = follow_link(name)
        shown = [each.value for each in (*app.header, *app.markdown, *app.caption)]
        assert any(r"\*\*x\*\*" in each for each in shown)
        assert not any(mark in each for each in shown for mark in ("![a]", "<b>", ":red[y", "$z$"))
        assert not any("<b>" in each["layout"]["title"]["text"] for each in charts(app))


@pytest.mark.slow
def test_a_study_advises_no_longer_window_since_its_own_is_fixed():
    table = efficiency.analyze(SHIPPED["crypto-2013-2019"]).table()
    row = table[table.verdict == "not_enough_data"].iloc[0]
    said = prose(follow_link("stock", study="crypto-2013-2019", stock=row.ticker, month=row.month))
    assert row.reason in said and "longer window" not in said


def test_visitors_share_one_copy_of_a_study_until_the_last_has_left(study_file, tmp_path):
    path = shutil.copyfile(study_file, tmp_path / "a.study")
    viewed = studies.opened(path)
    studies._OPEN.clear()
    assert studies.opened(path) is viewed
    studies._OPEN.clear()
    viewed = weakref.ref(viewed)
    assert viewed() is None


def test_a_study_of_one_series_has_no_empty_part_on_its_forecast_page():
    app = follow_link("forecast", study="eurusd-2008-2024")
    assert "2. Would it pay" in titles(app) and "nobody for it to follow" in prose(app)
    assert "Cannot tell" not in prose(app)
