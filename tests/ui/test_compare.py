"""The Compare page: the chart of all markets, and what its links choose."""

import re

import pytest

import efficiency
from efficiency.sources.study.finding import MOSCOW, NEW_YORK, SHIPPED, WORLD
from tests.ui.app import (
    charts,
    control,
    follow_link,
    link_of,
    messages,
    open_page,
    press,
    prose,
    titles,
)
from tests.ui.files import unfold

# New York's week is one window, which gives no interval.
WITH_A_PATTERN = len(SHIPPED) - 1


def curves(app):
    """Those of the first chart by their study and months, without their bands."""
    traces = (trace for trace in charts(app)[0]["data"] if "customdata" in trace)
    return {tuple(trace["customdata"][0]): trace for trace in traces}


def test_it_opens_on_every_intraday_study_with_the_values_that_speed_gives():
    drawn = curves(app := follow_link("compare"))
    daily = {"us-stocks-1990-2022", "us-market-1926-2024", WORLD}
    assert {study for study, _ in drawn} == set(SHIPPED) - daily
    found = efficiency.speed(SHIPPED[MOSCOW], first_month="2022-03", last_month="2022-12")
    curve, late = drawn[MOSCOW, "2022-03 2022-12"], found.late_share.value
    assert f"{late:.0%} late, half in {found.half_life.value / 60:.0f} min" in curve["name"]
    # What came at once is 1 − late of the whole, and 1 − first of what a minute has brought.
    first = found.table()["late_share"][0]
    assert curve["y"][0] == pytest.approx((1 - late) / (1 - first), rel=1e-4)
    assert 10 ** curve["x"][0] == pytest.approx(60) and "leaves out 3 studies" in prose(app)
    pattern = charts(unfold(app, "deficits"))[1]
    assert [len(trace["x"]) for trace in pattern["data"]] == [WITH_A_PATTERN] * 2


@pytest.mark.slow
def test_other_prices_take_their_place_on_the_chart():
    app = open_page("compare")
    (own,) = (trace for (study, _), trace in curves(app).items() if not study)
    assert "A simulated market" in own["name"] and own["y"][0] == pytest.approx(1, abs=0.1)
    assert len(charts(unfold(app, "deficits"))[1]["data"][0]["x"]) == WITH_A_PATTERN + 1


def test_without_tickers_the_studies_are_still_drawn():
    app = follow_link("compare", source="upload")
    assert curves(app).keys() == curves(follow_link("compare")).keys()
    assert "no prices here yet" in prose(app)


def test_a_link_with_only_a_date_compares_the_first_study():
    app = follow_link("compare", at="2022-02-24")
    assert {"study": MOSCOW, "against": "before"}.items() <= link_of(app).items()
    assert re.search(r"rose from 18% \(.*\) to 45% \(27% to 62%\)", titles(app))
    assert not messages(app)


def test_the_overview_says_when_one_figure_hides_two_and_leads_to_the_comparison():
    assert "% since" not in prose(follow_link("overview"))
    app = follow_link("overview", study="us-market-1926-2024")
    assert re.search(r"19% \(.*\) before 1975, and 4% \(.*\) since", prose(app))
    assert "No clear change from May 1975" in titles(press(app, "What changed after May 1975?"))


def test_a_typed_date_applies_and_a_bad_one_is_named():
    app = follow_link("compare", study="crypto-2013-2019", against="before")
    assert link_of(control(app, "at").set_value("2018-03").run())["at"] == "2018-03-01"
    assert "not '1.2.3'" in messages(control(app, "at").set_value("1.2.3").run())
    assert link_of(app)["at"] == "2018-03-01"


@pytest.mark.slow
def test_moscows_change_stands_beside_the_wider_samples():
    said = prose(follow_link("compare", at="2022-02-24"))
    assert "Wider samples of Moscow disagree" in said
    for study in ("moscow-2014-2025", "moscow-smaller-2020-2023"):
        assert efficiency.compare(SHIPPED[study], at="2022-02-24").finding in said


def test_only_studies_of_the_same_bars_are_offered_and_a_misfit_is_replaced_with_a_word():
    app = follow_link("compare", study="us-market-1926-2024", against=f"study:{NEW_YORK}")
    assert control(app, "against").options == ["Twenty US stocks by day", "The world's indices"]
    assert control(app, "compared").value == "another"
    assert "2020” has its prices at another interval" in messages(app)


def test_the_mode_gives_way_only_with_a_word():
    app = follow_link("compare", study="eurusd-2008-2024", against="rest")
    assert "So all markets are shown" in messages(app) and "against" not in link_of(app)


def test_sectors_are_compared_with_all_tickers_chosen_and_groups_are_named():
    app = follow_link("compare", study=NEW_YORK, group="sector:Oil", against="sector:Health")
    assert "for Oil and" in (direct := titles(app))
    assert "for Health" in direct and not messages(app)
    by_hand = follow_link("compare", study=NEW_YORK, tickers="HAL,OXY", against="sector:Health")
    assert titles(by_hand) == direct
    control(by_hand, "against").select("rest").run()
    assert re.search(r"for Oil and .* for \w+, \w+ and 8 more", titles(by_hand))
