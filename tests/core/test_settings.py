from dataclasses import replace

import pytest

from efficiency import Settings
from efficiency.core.errors import SettingsError
from efficiency.core.settings import Bar


@pytest.mark.parametrize(
    "bad",
    [
        {"alpha": 0},
        {"alpha": float("nan")},
        {"alpha": "0.1"},
        {"arma": (3, 3)},
        {"arma": 1},
        {"window": "hour"},
        {"bar_minutes": 1441},
        {"bar_minutes": 0.5},
        *({"bars": each} for each in (5, "5", "", "0s", "500ms", "1.5h", "25h", "30d", "2w", "1M")),
        {"draws": 5},
        {"seed": -1},
        {"estimator": "garch"},
    ],
    ids=str,
)
def test_bad_settings_name_the_value(bad):
    with pytest.raises(SettingsError) as raised:
        Settings(**bad)
    assert repr(*bad.values()) in str(raised.value)


@pytest.mark.parametrize(
    ("seconds", "spellings"),
    [
        (1, "1s|1 sec|1S|second"),
        (90, "90s|90 seconds"),
        (60, "1min|1m|60s| 1 Minute "),
        (300, "5min|5 min|5M|5-minute|5mins"),
        (3600, "1h|60m|hourly|1 hr"),
        (86_400, "1d|1day|1D|daily|24h|1440min"),
        (604_800, "1w|1wk|weekly"),
        (2_592_000, "1mo|1 month|Monthly"),
    ],
)
def test_bars_are_read_as_people_type_them(seconds, spellings):
    typed = spellings.split("|")
    assert {Settings(bars=each).bars for each in typed} == {Bar(seconds)}
    assert Bar(seconds).code == typed[0]


def test_minutes_are_another_spelling_of_the_bars():
    five = Settings(bar_minutes=5)
    assert five == Settings(bars="5min") == replace(Settings(bars="1s"), bar_minutes=5)
    assert (five.bar_minutes, Settings().bar_minutes) == (5, None)
    assert replace(five, alpha=0.1).bars == Bar(300)
    assert replace(five, bars="30s").bar_minutes == 0.5
    assert replace(five, bars=None) == replace(five, bar_minutes=None) == Settings()
