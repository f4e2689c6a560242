"""Measure how efficient a market is, from the entropy of its one-minute prices.

The names in ``__all__`` are the public interface. The modules behind them may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from efficiency.api.analyze import analyze
    from efficiency.api.compare import compare
    from efficiency.api.distances import distances
    from efficiency.api.forecast import forecast
    from efficiency.api.notebook import build_tree
    from efficiency.api.parts import entropy_test, residuals
    from efficiency.api.publish import publish
    from efficiency.data.files import ReadOptions, prices_from_frame, read_prices
    from efficiency.data.simulated import simulated_market
    from efficiency.errors import EfficiencyError
    from efficiency.filters.volatility import OnlineVolatility
    from efficiency.settings import Settings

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
    "read_prices",
    "residuals",
    "simulated_market",
]

# Imported on first use, so that `efficiency --help` does not wait for NumPy and Numba.
_MODULE_OF = {
    "EfficiencyError": "errors",
    "OnlineVolatility": "filters.volatility",
    "ReadOptions": "data.files",
    "Settings": "settings",
    "analyze": "api.analyze",
    "build_tree": "api.notebook",
    "compare": "api.compare",
    "distances": "api.distances",
    "entropy_test": "api.parts",
    "forecast": "api.forecast",
    "prices_from_frame": "data.files",
    "publish": "api.publish",
    "read_prices": "data.files",
    "residuals": "api.parts",
    "simulated_market": "data.simulated",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'efficiency' has no attribute {name!r}")
    return getattr(importlib.import_module(f"efficiency.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
