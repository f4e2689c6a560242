"""What a new user meets on Forecast and Clusters, and on a phone."""

import pandas as pd
import pytest

from efficiency.sources.study.finding import NEW_YORK
from efficiency.ui.drawing import show
from tests.ui.app import control, follow_link, open_page, prose, titles


def test_forecast_says_why_daily_prices_have_no_followers():
    app = follow_link("forecast", study="us-market-1926-2024")
    assert "3. Who follows whom" in titles(app) and "Closing prices cannot answer" in prose(app)


def test_the_count_of_groups_is_the_sliders_and_a_pair_has_none():
    app = follow_link("clusters", study=NEW_YORK, groups_comovement="9")
    assert "The cut gives 9 groups (" in titles(app)
    assert control(app, "groups_comovement").value == 9
    pair = titles(follow_link("clusters", study=NEW_YORK, tickers="HAL,OXY"))
    assert "apart, where" in pair and "group" not in pair


@pytest.mark.slow
def test_the_truth_is_revealed_right_above_the_first_chart_which_is_the_map():
    drawn = [each for each in open_page("overview").main if each.type in ("toggle", "plotly_chart")]
    assert drawn[0].label == "Reveal the truth" and drawn[1].proto.id.endswith("-map")


def test_a_phones_cards_keep_text_as_text_and_say_what_they_leave_out(monkeypatch):
    monkeypatch.setattr(show.st, "html", (written := []).append)
    rows = pd.DataFrame({"ticker": "<b>", "share": [0.1234] * 501})
    show.for_phones(rows, {"share": "%.2f"}, {"share": "Flagged"})
    assert "<dd>&lt;b&gt;</dd>" in written[0] and "<dt>Flagged</dt><dd>0.12</dd>" in written[0]
    assert written[0].count("<dl>") == 500 and "first 500 rows of 501" in written[0]
