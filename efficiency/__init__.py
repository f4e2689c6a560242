"""Measure how efficient a market is, from its prices by the second up to the month.

The names in ``__all__`` are the public interface. The modules behind them may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from efficiency.api.analyze import analyze, forecast
    from efficiency.api.catching_up import speed
    from efficiency.api.compare import compare
    from efficiency.api.distances import build_tree, distances
    from efficiency.api.parts import entropy_test, residuals
    from efficiency.api.publish import publish
    from efficiency.api.rank import rank
    from efficiency.api.robustness import robustness
    from efficiency.core.errors import EfficiencyError
    from efficiency.core.settings import Settings
    from efficiency.method.filters.volatility import OnlineVolatility
    from efficiency.prices.simulated import simulated_market
    from efficiency.reader import ReadOptions, prices_from_frame, read_prices

__all__ = [
    "EfficiencyError",
    "OnlineVolatility",
    "ReadOptions",
    "Settings",
    "analyze",
    "build_tree",
    "compare",
    "distances",
    "entropy_test",
    "forecast",
    "prices_from_frame",
    "publish",
    "rank",
    "read_prices",
    "residuals",
    "robustness",
    "simulated_market",
    "speed",
]

# Imported on first use, so that `efficiency --help` does not wait for NumPy and Numba.
_MODULE_OF = {
    "EfficiencyError": "core.errors",
    "OnlineVolatility": "method.filters.volatility",
    "ReadOptions": "reader",
    "Settings": "core.settings",
    "analyze": "api.analyze",
    "build_tree": "api.distances",
    "compare": "api.compare",
    "distances": "api.distances",
    "entropy_test": "api.parts",
    "forecast": "api.analyze",
    "prices_from_frame": "reader",
    "publish": "api.publish",
    "rank": "api.rank",
    "read_prices": "reader",
    "residuals": "api.parts",
    "robustness": "api.robustness",
    "simulated_market": "prices.simulated",
    "speed": "api.catching_up",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'efficiency' has no attribute {name!r}")
    return getattr(importlib.import_module(f"efficiency.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
