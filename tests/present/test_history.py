"""The efficiency rate over time, and the events on it."""

from datetime import date

import pytest

import efficiency
from efficiency.present.entropy.timeline import history_chart
from efficiency.sources.catalog import Event
from efficiency.sources.study.finding import MOSCOW, SHIPPED


@pytest.fixture(scope="module")
def analysis():
    return efficiency.analyze(SHIPPED[MOSCOW], twins=5)


def test_the_title_gives_the_papers_share_beside_the_twins(analysis):
    table = analysis.table()
    own, twins = (table.paper_verdict == "inefficient").mean(), table.twins_inefficient.mean() / 5
    assert history_chart(analysis.results).title.startswith(
        f"The paper's test flags {own:.0%} of cases, and {twins:.0%} for twins"
    )


def test_the_line_is_the_tables_median_beside_the_twins(analysis):
    drawn, table = history_chart(analysis.results), analysis.table()
    rates = table[["rate3", "rate4"]].min(axis=1).groupby(table["month"]).median()
    assert list(drawn.rows()["median_rate"]) == pytest.approx(list(rates))
    assert [trace.name for trace in drawn.figure.data] == ["These prices", "Simulated twins"]


def test_events_are_marked_within_the_span_as_text_and_apart(analysis):
    events = [
        Event(date(2022, 2, 24), "<b>One</b>"),
        Event(date(2022, 2, 28), "Two"),
        Event(date(2019, 1, 1), "Far off"),
        Event(date(2008, 9, 15), "Before it all"),
    ]
    layout = history_chart(analysis.results, events).figure.layout
    key = "1 Far off, 2 &lt;b&gt;One&lt;/b&gt;, 3 Two"
    assert [each.text for each in layout.annotations] == ["1", "2, 3", key]
    assert [line.x0 for line in layout.shapes[1:]] == ["2019-01-01", "2022-02-24", "2022-02-28"]
