import os
import subprocess
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import wraps

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency import Settings
from efficiency.analysis import run
from efficiency.analysis.clusters.distances import Measure
from efficiency.analysis.clusters.run import distances
from efficiency.analysis.engine import markets, stages
from efficiency.analysis.engine.tasks import Engine
from efficiency.analysis.results import Parts
from efficiency.analysis.tables import window_table
from efficiency.core.memory_cache import MEGABYTE, Cache
from efficiency.present.notes import in_words
from efficiency.sources.catalog import folder_catalog, folder_fingerprint, simulated_catalog
from efficiency.sources.price_source import PriceSource
from tests.support import write_finam


def test_the_cache_stays_within_its_budget_and_drops_the_oldest():
    cache = Cache(int(3.5 * MEGABYTE))
    for key in "abcad":
        cache.get(key, lambda: np.zeros(MEGABYTE, np.int8))
    assert [key in cache for key in "abcd"] == [True, False, True, True]


def test_threads_compute_an_entry_once_and_a_failure_is_not_kept():
    cache, calls, together = Cache(MEGABYTE), [], threading.Barrier(8)

    def compute():
        calls.append(1)
        return int(np.sort(np.random.default_rng(0).random(1_000_000)).size)

    def ask(_):
        together.wait()
        return cache.get("key", compute)

    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert list(ThreadPoolExecutor(8).map(ask, range(8))) == [1_000_000] * 8
    assert len(calls) == 1


def test_a_change_redoes_only_the_stages_after_it(monkeypatch):
    calls = Counter()

    def counting(name, function):
        return wraps(function)(lambda *given: calls.update([name]) or function(*given))

    for module, name in (
        *((stages, name) for name in ("prepare", "filter_prepared", "estimate_traits")),
        *((run, name) for name in ("market_rows", "verdict_rows", "paper_rows")),
        (markets, "find_markets"),
    ):
        monkeypatch.setattr(module, name, counting(name, getattr(module, name)))
    engine, stocks = Engine.with_caches(100, 1), list(simulated_catalog(0, 2, 2).stocks.values())

    def redone(**settings):
        calls.clear()
        run.analyze(engine, stocks, Settings(**settings), twins=1)
        return dict(calls)

    by_window = {"market_rows": 2, "verdict_rows": 2, "paper_rows": 2}
    once = {"find_markets": 1, "prepare": 2, "estimate_traits": 2}
    assert redone() == once | by_window | {"filter_prepared": 2}
    assert redone() == {}
    run.analyze(engine, stocks, Settings(), Parts.MARKET, twins=1)
    assert not calls
    assert redone(alpha=0.1) == {"filter_prepared": 2, "paper_rows": 2}
    assert redone(window="week") == by_window
    calls.clear()
    distances(engine, stocks, Settings(), ("2020-02", "2020-02"), Measure.KL, False)
    assert not calls


def test_an_oversized_entry_goes_before_the_next_is_computed():
    cache = Cache(10_000)
    cache.get("large", lambda: bytes(20_000))
    assert "large" in cache
    assert cache.get("next", lambda: "large" in cache) is False


def test_a_cache_too_small_for_anything_gives_the_same_numbers():
    stocks = list(simulated_catalog(3, 3, 2).stocks.values())
    expected = efficiency.analyze(efficiency.simulated_market(3, 3, 2).prices).table()
    found = run.analyze(
        Engine.with_caches(0), sorted(stocks, key=lambda each: each.ticker), Settings()
    )
    pd.testing.assert_frame_equal(window_table(found, in_words), expected, check_exact=True)


@pytest.mark.parametrize("name", ["", "a.csv"])
def test_one_edited_price_in_a_folder_or_a_file_is_seen(tmp_path, name):
    prices = efficiency.simulated_market(stocks=2, months=1).prices[0]
    engine, seen = Engine.with_caches(100), []
    for factor in (1, 1.0005):
        close = prices.close.copy()
        close[5000] *= factor
        write_finam(replace(prices, close=close), tmp_path / "a.csv")
        catalog = folder_catalog(tmp_path / name, {}, engine.caches.files)
        asked, tickers = PriceSource(catalog, engine).at(Settings()), [prices.ticker]
        digest = asked.analyze(tickers, Parts.PAPER).stocks["digest"].item()
        likelihood = asked.detail("models", tickers)["log_likelihood"].item()
        seen.append((folder_fingerprint(tmp_path / name), digest, likelihood))
    assert all(before != after for before, after in zip(*seen, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("trouble", ["*.nbi", "*.nbc", "unwritable"])
def test_a_damaged_or_unwritable_store_of_machine_code_costs_only_time(tmp_path, trouble):
    script = (
        "from efficiency.method.filters.volatility import rounding_probability as p\n"
        "{}\nprint(p(1.0))"
    )

    def run(before=""):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(
            [sys.executable, "-c", script.format(before)], env=environment
        )

    expected = run()
    if trouble == "unwritable":
        # A file where the folder was stops even root from writing there.
        block = "import shutil; d = {!r}; shutil.rmtree(d); open(d, 'w').close()"
        assert run(block.format(str(tmp_path / "cache"))) == expected
        return
    (entry,) = tmp_path.rglob(trouble)
    entry.write_bytes(entry.read_bytes()[:40])
    assert run() == expected
    assert entry.stat().st_size > 40


def test_progress_runs_once_from_start_to_end_whatever_passes_a_question_takes():
    catalog, calls = simulated_catalog(0, 3, 1), []
    asked = PriceSource(catalog, Engine(1)).at(Settings(), lambda *call: calls.append(call))
    tickers, span = [*catalog.stocks], ("2020-01", "2020-01")
    for question in (
        lambda: asked.analyze(tickers),
        lambda: asked.leads(span),
        lambda: asked.distances(tickers, span, Measure.KL, False),
    ):
        calls.clear()
        question()
        shares = [done / total for done, total in calls]
        assert shares == sorted(shares) and shares[0] < shares[-1] == 1
