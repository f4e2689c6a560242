import pytest

from efficiency.present.charts.style import source_line
from efficiency.present.sentences import percent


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
