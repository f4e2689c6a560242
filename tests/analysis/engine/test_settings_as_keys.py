"""No setting can be served the results of another."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from efficiency import EfficiencyError, Settings
from efficiency.analysis.clusters.distances import Measure
from efficiency.analysis.engine.stages import Stock
from efficiency.analysis.engine.tasks import Engine
from efficiency.analysis.filters.effects import DETAILS
from efficiency.analysis.results import Parts
from efficiency.core.settings import GridSettings, in_words
from efficiency.prices.simulated import simulated_market
from efficiency.sources.catalog import Catalog
from efficiency.sources.price_source import PriceSource

# A new field of Settings fails here until it has another value to try.
OTHER = {
    "alpha": 0.2,
    "estimator": "sig2",
    "staleness": False,
    "arma": (1, 1),
    "bars": "2min",
    "weekends": True,
    "window": "week",
    "draws": 100,
    "seed": 1,
}
SPAN = "2020-01", "2020-01"


@pytest.fixture(scope="module")
def catalog():
    stocks = {}
    for prices in simulated_market(stocks=3, months=1).prices:
        # One Friday becomes a Saturday, so that weekends matter.
        friday = prices.times.astype("datetime64[D]") == np.datetime64("2020-01-10")
        times = prices.times + friday * np.timedelta64(1, "D")
        stocks[prices.ticker] = Stock.of(replace(prices, times=times))
    return Catalog("folder", stocks)


def every_answer(source, settings):
    """By question, in a form that tells equal numbers from unequal ones."""
    asked, tickers = source.at(settings), list(source.catalog.stocks)
    first = tickers[0]
    whole = asked.analyze(tickers)
    label = whole.windows["month"][0]
    answers = {
        "stocks": whole.stocks,
        "windows": whole.windows,
        "twins": asked.analyze([first], twins=1).twins,
        "rates": asked.rates_by_alpha([first]),
        **{name: asked.detail(name, [first]) for name in DETAILS},
        "market": asked.analyze(tickers, Parts.MARKET).windows,
        "twins' lags": asked.analyze([first], Parts.MARKET, 1).twins,
        "leads": asked.leads(SPAN),
        "distances": asked.distances(tickers, SPAN, Measure.KL, False).matrix.tolist(),
        "story": asked.story(first, label, 2),
        "closes": asked.closes(first, SPAN),
        "sigma": asked.sigma_stretch(first, label),
        "ticks": asked.ticks(first),
    }
    with np.printoptions(floatmode="unique", threshold=10**6):
        return {
            name: repr(answer.to_dict("list") if isinstance(answer, pd.DataFrame) else answer)
            for name, answer in answers.items()
        }


@pytest.fixture(scope="module")
def warm(catalog):
    source = PriceSource(catalog, Engine.with_caches(500, 1))
    return source, every_answer(source, Settings())


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", [each.name for each in fields(Settings)])
def test_a_warm_cache_gives_what_no_cache_gives(name, catalog, warm):
    (source, default), settings = warm, Settings(**{name: OTHER[name]})
    fresh = every_answer(PriceSource(catalog, Engine(1)), settings)
    assert every_answer(source, settings) == fresh
    assert fresh != default
    assert in_words(settings, name) != in_words(Settings(), name)


def test_a_stage_cannot_read_a_setting_that_is_not_in_its_key(catalog):
    def peeks(pipeline, settings: GridSettings):
        return settings.alpha

    with pytest.raises(EfficiencyError, match="no attribute 'alpha'"):
        Engine(1).values(peeks, [next(iter(catalog.stocks.values()))], Settings())


@pytest.mark.parametrize(("error", "tries"), [(EfficiencyError, 1), (MemoryError, 2)])
def test_a_failure_stops_no_other_stock_and_only_a_lasting_one_is_kept(catalog, error, tries):
    (bad, *good), calls, engine = catalog.stocks.values(), [], Engine.with_caches(10, 1)

    def task(pipeline, settings: GridSettings):
        if pipeline.stock == bad:
            calls.append(1)
            raise error("Too little.")
        return 1

    def run(engine, units, settings: GridSettings):
        return engine.each(task, units, settings)

    for _ in range(2):
        found = engine.of_market(run, [bad, *good], Settings())
        assert list(found.values) == [stock.ticker for stock in good]
        assert [problem.subject for problem in found.problems] == [bad.ticker]
    assert len(calls) == tries


def failing_once(catalog, good_loads):
    """Answers whose first stock runs out of memory after so many loads, and then no more."""
    (first, *others), fails = catalog.stocks.values(), iter([False] * good_loads + [True])

    def load():
        if next(fails, False):
            raise MemoryError
        return first.load()

    stocks = {each.ticker: each for each in (replace(first, load=load), *others)}
    return PriceSource(replace(catalog, stocks=stocks), Engine.with_caches(50, 1)).at(Settings())


@pytest.mark.parametrize("good_loads", [0, 1], ids=["first pass", "second pass"])
@pytest.mark.parametrize("chosen", [slice(None), slice(1, None)], ids=["chosen", "not chosen"])
def test_nor_is_a_market_kept_that_lacks_a_stock_for_a_passing_cause(catalog, good_loads, chosen):
    asked, stocks = failing_once(catalog, good_loads), [*catalog.stocks]
    tickers = stocks[chosen]
    short, again = (asked.analyze(tickers, Parts.MARKET) for _ in range(2))
    assert [problem.subject for problem in short.problems] == stocks[:1]
    assert (again.tickers, again.problems) == (tickers, ())
    expected = PriceSource(catalog, Engine(1)).at(Settings()).analyze(tickers, Parts.MARKET)
    pd.testing.assert_frame_equal(again.windows, expected.windows, check_exact=True)


@pytest.mark.parametrize("good_loads", [0, 1], ids=["first pass", "second pass"])
def test_nor_are_its_leads(catalog, good_loads):
    asked = failing_once(catalog, good_loads)
    with pytest.raises(EfficiencyError, match="MemoryError"):
        asked.leads(SPAN)
    assert len(asked.leads(SPAN)) == 3 * 2
