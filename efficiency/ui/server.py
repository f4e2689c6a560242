"""What all visitors of one server share: the operator's settings and the cached pipeline."""

import importlib
import threading
from functools import cache

from efficiency.catalog import simulated_catalog
from efficiency.hosting import Hosting
from efficiency.settings import Settings
from efficiency.ui import params
from efficiency.workbench import Workbench

HOSTING = Hosting.from_environment()
BENCH = Workbench(HOSTING.cache_megabytes)
warmed_up = threading.Event()


def prepare_first_view() -> None:
    """Analyse the default market while the browser is still starting."""
    if HOSTING.data is None:
        size = (params.MARKET_SEED, params.MARKET_STOCKS, params.MARKET_MONTHS)
        catalog = simulated_catalog(*(param.default for param in size))
        BENCH.analyze(list(catalog.stocks.values()), Settings())


@cache
def import_the_rest_soon() -> None:
    """Once the first page is drawn, load what later pages need, so that they open at once."""

    def load() -> None:
        for name in ("scipy.cluster.hierarchy", "sklearn.metrics", "sklearn.manifold"):
            importlib.import_module(name)

    threading.Thread(target=load, daemon=True).start()
