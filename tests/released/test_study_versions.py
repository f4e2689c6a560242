"""A study that a release has written opens, whole, in every later one. Never make it again."""

import io
from pathlib import Path

import pandas as pd
import pytest

import efficiency
from efficiency.ui.host import server
from efficiency.ui.router import PAGES
from tests.ui.app import follow_link, messages, prose

STUDY = Path(__file__).with_name("version-1.study")


def test_it_gives_the_numbers_that_its_prices_gave():
    then = pd.read_csv(STUDY.with_name("version-1-verdicts.csv"))
    now = pd.read_csv(io.StringIO(efficiency.analyze(STUDY, twins=1).table().to_csv(index=False)))
    pd.testing.assert_frame_equal(now[then.columns], then)
    assert len(efficiency.forecast(STUDY).table()) == len(efficiency.distances(STUDY).table()) == 3


@pytest.mark.parametrize("name", PAGES)
def test_every_page_opens_it(name, monkeypatch):
    monkeypatch.setitem(vars(server.HOSTING), "data", STUDY)
    app = follow_link(name)
    assert app.selectbox(key="widget_source").value == "study:version-1"
    assert "damaged" not in messages(app) + prose(app)
