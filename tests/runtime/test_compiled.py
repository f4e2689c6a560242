"""Kernels stand in for Numba's until they run, and a page that runs none pays for none."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from efficiency.runtime import machine_code
from efficiency.runtime.compiled import kernel

HEAVY = {"numba", "llvmlite", "exchange_calendars", "scipy", "statsmodels", "sklearn", "openpyxl"}


@kernel
def square(x):
    return x * x


@kernel
def sum_of_squares(count):
    return sum([square(i) for i in range(count)])


def test_the_dashboard_starts_without_the_heavy_libraries():
    code = "import sys, efficiency.ui.router; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    imported = set(done.stdout.split())
    assert "efficiency.filters.arma.kalman" in imported
    assert not imported & HEAVY


def test_threads_make_a_kernel_and_those_that_it_calls_once(monkeypatch):
    made, make = [], machine_code.dispatcher_of

    def counting(function, options):
        made.append(function.__name__)
        return make(function, options)

    monkeypatch.setattr(machine_code, "dispatcher_of", counting)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(sum_of_squares, range(8))) == [0, 0, 1, 5, 14, 30, 55, 91]
    assert made == ["square", "sum_of_squares"]


def test_a_kernel_is_pickled_by_name():
    assert pickle.loads(pickle.dumps(square)) is square
