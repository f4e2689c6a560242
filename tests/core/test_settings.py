import pytest

from efficiency import Settings
from efficiency.core.errors import SettingsError


@pytest.mark.parametrize(
    "bad",
    [
        {"alpha": 0},
        {"alpha": float("nan")},
        {"alpha": "0.1"},
        {"arma": (3, 3)},
        {"arma": 1},
        {"window": "hour"},
        {"bar_minutes": 61},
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
