"""``efficiency forecast`` on simulated Finam files: against ``analyze``, by size, and its memory.

``python -m benchmarks.forecast STOCKS MONTHS`` runs a smaller study than the paper's.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.scale import REPEATS, Run, compare, write_market
from benchmarks.timing import timed
from efficiency.runtime.memory_cache import MEGABYTE

_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def quickest(command: str, files: Sequence[Path]) -> Run:
    """On two threads. Memory is the peak of the resident set."""

    def peak_megabytes() -> float:
        arguments = [sys.executable, "-m", "efficiency", command, *map(str, files), "--jobs", "2"]
        process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{command} failed")
        return usage.ru_maxrss * _BYTES_PER_RSS_UNIT / MEGABYTE

    seconds, megabytes = min(timed(peak_megabytes, time.perf_counter) for _ in range(REPEATS))
    return Run(seconds, megabytes, digest="")


def main(stocks: int = 18, months: int = 120) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        study = write_market(Path(scratch), stocks, months)
        title = f"analyze and forecast, {stocks} stocks × {months} months"
        compare(title, quickest("analyze", study), quickest("forecast", study))
        wide = write_market(Path(scratch), 10 * stocks, months // 5)
        title = f"forecast, {stocks} stocks and {10 * stocks}, × {months // 5} months"
        compare(title, quickest("forecast", wide[:stocks]), quickest("forecast", wide))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
