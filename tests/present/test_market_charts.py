"""The map's few kinds of tile, and company names on the charts."""

import json
from dataclasses import replace
from itertools import product

import plotly.graph_objects as go
import pytest

import efficiency
from efficiency.analysis.alarms import Alarm, Alarms, Lens
from efficiency.analysis.trees import build_tree
from efficiency.present.charts import clusters, market
from efficiency.present.charts.forecast import lag_chart
from efficiency.settings import Period

MONTH = Period.MONTH
MARKUP = "<b>$a$ %{x}</b> and a very long name"


@pytest.fixture(scope="module")
def prices():
    return efficiency.simulated_market(stocks=4, months=2).prices


@pytest.fixture(scope="module")
def stocks(prices):
    return efficiency.analyze(prices).stocks


@pytest.fixture(scope="module")
def every_case(stocks):
    """A row for each mix of verdicts, with the paper's alarms kept and put down to luck."""
    window = stocks[0].windows[0]
    cases = [(replace(window, three=None, four=None), None)]
    for rate in (0.9, 0.985, 0.993, 0.99999, 1.00001, 1.01):
        three, four = (replace(t, entropy=t.entropy * rate / t.rate) for t in window.tests)
        at_rate = replace(window, three=three, four=four)
        cases += [(at_rate, flag) for flag in {rate < 1, False}]
    flags = (None, False, True)
    mixes = enumerate(product(cases, flags, flags))
    return Alarms(tuple(Alarm(f"S{i}", *case, *rest) for i, (case, *rest) in mixes), True)


def tiles(alarms, lens):
    """Each row's marks, by the legend's names, with their heights."""
    *seen, _unseen_targets = market.verdict_map(alarms, lens, MONTH).figure.to_dict()["data"]
    rows = [[] for _ in alarms.each]
    for trace in seen:
        for base, height in zip(trace["base"], trace["y"], strict=True):
            rows[round(base + height / 2)].append((trace["name"], height))
    return rows


@pytest.mark.parametrize("lens", Lens)
def test_each_window_has_one_tile_of_at_most_four_kinds(every_case, lens):
    rows = tiles(every_case, lens)
    assert {len(marks) for marks in rows} == {1}
    assert 3 <= len({marks[0] for marks in rows}) <= 4


@pytest.mark.parametrize("lens", [Lens.PAPER, Lens.DIRECTION, Lens.LAG])
def test_a_tile_shows_the_selected_test_alone(every_case, lens):
    rows = tiles(every_case, lens)
    silent = {other: None for other in ("paper", "direction", "lag") if other != lens}
    alone = replace(every_case, each=tuple(replace(each, **silent) for each in every_case.each))
    assert rows == tiles(alone, lens)
    for alarm, ((name, height),) in zip(every_case.each, rows, strict=True):
        assert (height > 0.5) == bool(getattr(alarm, lens))
        assert (name == "No verdict") == (getattr(alarm, lens) is None)


def test_an_alarm_put_down_to_luck_is_not_called_efficient(every_case):
    quiet = [each for each in every_case.each if each.paper is False]
    for below, name in ((True, "Efficient, or could be luck"), (False, "Efficient")):
        alarm = next(each for each in quiet if (each.window.rate < 1) == below)
        assert tiles(Alarms((alarm,), True), Lens.PAPER)[0][0][0] == name


def test_company_names_show_on_rows_and_on_hover_and_stay_text(prices, stocks):
    alarms = Alarms(tuple(Alarm(s.ticker, s.windows[0], True, True, True) for s in stocks), True)
    tree = build_tree(efficiency.distances(prices))
    names = {"SIM-OWL": MARKUP, "SIM-FOX": "SIM-FOX"}
    with_rows = [
        market.verdict_map(alarms, Lens.PAPER, MONTH, names=names),
        market.degree_chart(alarms, MONTH, names),
        market.lowest_rate_chart(stocks, MONTH, names),
        lag_chart(alarms, (), MONTH, names=names),
        clusters.tree_chart(tree, 2, {}, True, names),
    ]
    for chart in with_rows:
        (named,) = (label for label in chart.figure.layout.yaxis.ticktext if "<br>" in label)
        assert named.startswith("SIM-OWL<br>") and "&lt;b&gt;" in named and "long" not in named
    stock_map = clusters.map_chart(tree, 2, {}, True, names)
    assert "SIM-OWL" in [label for trace in stock_map.figure.data for label in trace.text or ()]
    for chart in (*with_rows, stock_map):
        drawn = json.dumps(go.Figure(chart.figure.to_dict()).to_dict())
        assert "a very long name (SIM-OWL)" in drawn
        assert "$a$" not in drawn and "%{x}" not in drawn and "(SIM-FOX)" not in drawn
