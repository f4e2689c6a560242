"""The efficiency rate over time, and the events on it."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import efficiency
from efficiency.present.charts.history import history_chart
from efficiency.present.sentences import window_name
from efficiency.serving.catalog import Event
from efficiency.serving.study.finding import MOSCOW, SHIPPED
from efficiency.settings import Period
from efficiency.verdicts.entropy_test import Entropies


@pytest.fixture(scope="module")
def analysis():
    return efficiency.analyze(SHIPPED[MOSCOW], twins=5)


def test_a_change_is_named_only_when_it_has_lasted(analysis):
    def title(rates):
        stock = analysis.stocks[0]
        windows = tuple(
            replace(w, entropies=Entropies(*(replace(t, entropy=rate * t.bound) for t in w.tests)))
            for w, rate in zip(stock.windows, rates, strict=False)
        )
        return history_chart([replace(stock, windows=windows)], Period.MONTH).title

    steady = 1 + 0.0002 * np.random.default_rng(0).standard_normal(48)
    assert "lower from about January 2021" in title(steady - 0.01 * (np.arange(48) >= 30))
    assert title(steady).startswith("The efficiency rate is lowest in")
    assert "too few months" in title(steady[:11])


def test_the_line_is_the_tables_median_beside_the_twins(analysis):
    drawn, table = history_chart(analysis.stocks, Period.MONTH), analysis.table()
    rates = table[["rate3", "rate4"]].min(axis=1).groupby(table["month"]).median()
    assert list(drawn.rows()["median_rate"]) == pytest.approx(list(rates))
    assert [trace.name for trace in drawn.figure.data] == ["These prices", "Simulated look-alikes"]


def test_events_are_marked_within_the_span_as_text_and_apart(analysis):
    events = [
        Event(date(2022, 2, 24), "<b>One</b>"),
        Event(date(2022, 2, 28), "Two"),
        Event(date(2019, 1, 1), "Far off"),
        Event(date(2008, 9, 15), "Before it all"),
    ]
    layout = history_chart(analysis.stocks, Period.MONTH, events).figure.layout
    far, one, two = layout.annotations
    assert (far.text, one.text, two.text) == ("Far off", "&lt;b&gt;One&lt;/b&gt;", "Two")
    assert far.yshift == one.yshift < two.yshift
    assert [line.x0 for line in layout.shapes[1:]] == ["2019-01-01", "2022-02-24", "2022-02-28"]


def test_the_euros_step_is_that_of_its_tick_and_the_twins_share_it(analysis):
    euro = efficiency.analyze(SHIPPED["eurusd-2008-2024"], twins=5)
    ticks = euro.table().set_index("month")["tick"]
    finer = window_name((ticks / ticks.shift()).idxmin())
    title = history_chart(euro.stocks, Period.MONTH).title
    assert f"higher from about {finer}" in title and title.endswith("So is the look-alikes'")
    assert "look-alikes" not in history_chart(analysis.stocks, Period.MONTH).title
