"""Efficient twins: a stock's frictions without its patterns."""

import numpy as np
import pytest

from efficiency.data.simulated import MarketModel, simulate_prices
from efficiency.experiments.twins import estimate_traits, twin_prices, twin_result
from efficiency.filters.pipeline import filter_stock, prepare
from efficiency.settings import Settings


@pytest.mark.parametrize(
    "truth",
    [
        {"tick": 0.2},
        {"tick": 0.2, "staleness": 0.3, "untraded": 0.1},
        {"tick": 0.3, "bounce": 4},
        {"tick": 1.0, "staleness": 0.2, "bounce": 2},
    ],
    ids=str,
)
def test_known_frictions_are_recovered_and_the_twin_has_them(truth):
    model = MarketModel(volatility="constant", **truth)
    prepared = prepare(simulate_prices(model, 12).prices)
    traits = estimate_traits(prepared)
    assert traits.typical("staleness") == pytest.approx(model.staleness, abs=0.03)
    assert traits.typical("untraded") == pytest.approx(model.untraded, abs=0.01)
    assert traits.typical("bounce") == pytest.approx(model.bounce, abs=0.5)
    assert traits.typical("sigma") == pytest.approx(model.sigma, rel=0.1)

    twin = prepare(twin_prices(prepared, traits, 0))
    assert twin.simulated and twin.ticks == pytest.approx(prepared.ticks)
    assert np.mean(twin.returns == 0) == pytest.approx(np.mean(prepared.returns == 0), abs=0.02)
    assert np.nanstd(twin.returns) == pytest.approx(np.nanstd(prepared.returns), rel=0.05)


def test_twins_lose_the_pattern_and_repeat_with_their_number():
    filtered = filter_stock(simulate_prices(MarketModel(planted=0.3), 12).prices, Settings())
    first, again, second = (twin_result(filtered, Settings(), index).result for index in (0, 0, 1))
    assert first.digest == again.digest != second.digest
    verdicts = [window.direction.verdict for window in (*first.windows, *second.windows)]
    assert verdicts.count("predictable") <= 1
