"""Numbers, colours and names of files show what is meant."""

import re
import tomllib
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency.present.charts import style
from efficiency.present.charts.events import marked
from efficiency.present.entropy.degrees import lowest_rate_chart
from efficiency.present.entropy.timeline import history_chart
from efficiency.present.export import file_stem
from efficiency.present.filters import effects as filters
from efficiency.present.labels import meaning_of, readable
from efficiency.present.verdict.map import describe
from efficiency.sources.catalog import Event

CONFIG = Path(__file__).parents[2] / ".streamlit" / "config.toml"


def test_no_chart_or_table_rounds_an_inefficient_rate_to_1():
    stock = efficiency.analyze(efficiency.simulated_market(stocks=1, months=1).prices).results
    near = dict.fromkeys(["rate", "rate3", "rate4"], 0.999996)
    stock = replace(stock, windows=stock.windows.assign(**near))
    lowest, steps = lowest_rate_chart(stock), {"month": "2020", "steps": ["raw", "residuals"]}
    steps |= {"step_rates3": [1, 0.999996], "step_rates4": [1, 1]}
    shown = [
        lowest.title,
        readable(lowest.rows())["lowest_rate3"][0],
        *describe(stock.windows),
        history_chart(stock).figure.data[-1].hovertext[0],
        filters.entropy_steps_chart(steps, True).title,
    ]
    assert [each for each in shown if "0.999996" not in each] == []


def test_tables_have_words_and_short_p_values_but_keep_users_text():
    rows = {"ticker": "A_B", "lag": ["no_evidence", None], "lag_p": [3e-29, 0.03141]}
    assert readable(pd.DataFrame(rows)).fillna("").to_numpy().tolist() == [
        ["A_B", "no evidence", "< 0.0001"],
        ["A_B", "", "0.0314"],
    ]
    assert "floor" in meaning_of("spread_basis")


@pytest.mark.parametrize(
    ("parts", "stem"),
    [
        (["Moscow, 2015", "", "2015-03"], "moscow-2015_2015-03"),
        (['../"a"\r\n<b>:\\Сбер', "x"], "a-b-сбер_x"),
        (["я" * 500, "x"], "я" * 32 + "_x"),
    ],
)
def test_users_text_is_safe_in_a_files_name(parts, stem):
    assert file_stem(*parts) == stem


def contrast(color, page):
    """As WCAG defines it, with a see-through colour laid over the page."""
    under = np.array([*bytes.fromhex(page[1:])])
    *over, opacity = (
        [*bytes.fromhex(color[1:]), 1] if "#" in color else map(float, re.findall(r"[\d.]+", color))
    )
    both = np.array([opacity * np.array(over) + (1 - opacity) * under, under]) / 255
    linear = np.where(both <= 0.04045, both / 12.92, ((both + 0.055) / 1.055) ** 2.4)
    low, high = sorted(linear @ [0.2126, 0.7152, 0.0722] + 0.05)
    return high / low


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_every_alarm_stands_out_more_than_no_alarm(theme):
    page = tomllib.loads(CONFIG.read_text("utf-8"))["theme"][theme]["backgroundColor"]
    alarms = (*style.PAPER_ALARM_SHADES, style.ALARM)
    assert min(contrast(color, page) for color in alarms) > contrast(style.NO_ALARM, page)
    assert contrast(style.PAPER_ALARM_SHADES[-1], page) > 4


def test_a_primary_button_can_be_read_in_both_themes():
    """One rule gives both colours, whatever the theme's own blue is."""
    sheet = (CONFIG.parents[1] / "efficiency/ui/frame/style.css").read_text("utf-8")
    (rule,) = re.findall(r"button\[kind\^=primary\][^{]*\{(.*?)\}", sheet, re.DOTALL)
    colors = dict(re.findall(r"([\w-]+): (#\w{6})", rule))
    assert contrast(colors["color"], colors["background"]) >= 4.5


def test_crowded_events_get_numbers_and_a_key():
    events = [Event(date(1975, 5, 1), "Fixed commissions end"), Event(date(1987, 10, 19), "Crash")]

    def texts(first, after):
        layout = marked({"xaxis": {"range": [first, after]}}, events)
        return [each["text"] for each in layout["annotations"]]

    assert texts("1970-01-01", "1990-01-01") == ["Fixed commissions end", "Crash"]
    assert texts("1926-01-01", "2025-01-01") == ["1", "2", "1 Fixed commissions end, 2 Crash"]
    assert texts("1500-01-01", "2025-01-01")[:-1] == ["1, 2"]
