"""Compiles the kernels before pytest's workers start, since each would compile them all."""

import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).parents[1]
_START = "import efficiency as e; prices = e.simulated_market(stocks=3, months=1).prices; "
# Two halves that share few kernels, and take about as long.
_HALVES = (
    "e.analyze(prices, direction=False)",
    "e.forecast(prices); fixed = e.Settings(arma=(0, 0)); e.analyze(prices, fixed, twins=1); "
    "e.distances(prices, 'kl', fixed); e.distances(prices, 'comovement', fixed)",
)


def state():
    """Changes with any file that has kernels."""
    sources = sorted(ROOT.glob("efficiency/**/*.py"))
    files = [path for path in sources if re.search(rb"@\w*kernel|@intrinsic", path.read_bytes())]
    return [sys.version, version("numba"), *(path.stat().st_mtime_ns for path in files)]


def compile_all():
    """Whether it worked. If it did not, the tests will say why."""
    halves = [subprocess.Popen([sys.executable, "-c", _START + half], cwd=ROOT) for half in _HALVES]
    return [half.wait() for half in halves] == [0] * len(halves)
