import pytest

from efficiency.present.charts.style import source_line
from efficiency.present.sentences import p_value_text, percent


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (1 / 2160, "0.05%"),
        (2159 / 2160, "99.95%"),
        (1 / 200, "0.5%"),
        (1e-6, "0.0001%"),
        *((0, "0%"), (0.7, "70%"), (1, "100%")),
    ],
)
def test_a_share_never_passes_for_none_or_all(share, text):
    assert percent(share) == text


def test_prices_from_files_are_not_called_real():
    assert source_line(simulated=False) == "Your prices"


@pytest.mark.parametrize(
    ("p_value", "text"),
    [(3e-5, "p < 0.0001"), (0.0314, "p = 0.031"), (0.994, "p = 0.99"), (0.996, "p > 0.99")],
)
def test_a_p_value_is_never_rounded_to_certainty(p_value, text):
    assert p_value_text(p_value) == text
