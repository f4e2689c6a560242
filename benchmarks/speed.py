"""Catching up on ten million trades of ten stocks, against pandas reading them into seconds.

Each figure comes from a process of its own, for its peak of memory. A tenth of the days shows how
the time grows. Give a number to take another count of trades.
"""

import resource
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute
import pyarrow.csv
import pyarrow.parquet as pq

import efficiency
from benchmarks.timing import timed

STOCKS, TRADES_A_DAY = 10, 200_000
OPENS, SECONDS = 34_200, 23_400  # New York's day
LAYOUTS = ("long.csv", "long.parquet", "a file a stock")


def trades(count: int) -> pa.Table:
    """In order of time, to the millisecond. The stocks share a market, and bounce by a cent."""
    rng = np.random.default_rng(0)
    days = pd.bdate_range("2021-03-01", periods=max(count // TRADES_A_DAY, 1)).to_numpy("M8[ms]")
    day, clock = np.divmod(
        np.sort(rng.integers(0, days.size * SECONDS * 1000, count)), SECONDS * 1000
    )
    stock, second = rng.integers(0, STOCKS, count), day * SECONDS + clock // 1000
    walks = rng.normal(0, 5e-5, (STOCKS + 1, days.size * SECONDS)).cumsum(axis=1)
    cents = np.round(10_000 * np.exp(walks[stock, second] + walks[-1, second]))
    return pa.table(
        {
            "ticker": pa.array([f"SIM{letter}" for letter in "ABCDEFGHIJ"]).take(stock),
            "time": days[day] + (1000 * OPENS + clock).astype("m8[ms]"),
            "price": (cents + rng.integers(0, 2, count)) / 100,
            "size": rng.integers(1, 1000, count),
        }
    )


def write(folder: Path, count: int) -> None:
    table, plain = trades(count), pyarrow.csv.WriteOptions(quoting_style="none")
    (folder / LAYOUTS[2]).mkdir(parents=True)
    pyarrow.csv.write_csv(table, folder / LAYOUTS[0], plain)
    pq.write_table(table, folder / LAYOUTS[1])
    for ticker in table["ticker"].unique().to_pylist():
        own = table.filter(pyarrow.compute.field("ticker") == ticker).drop_columns("ticker")
        pyarrow.csv.write_csv(own, folder / LAYOUTS[2] / f"{ticker}.csv", plain)


def with_pandas(path: Path) -> None:
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        is_text = file.suffix == ".csv"
        table = pd.read_csv(file, parse_dates=["time"]) if is_text else pd.read_parquet(file)
        for _, own in table.groupby("ticker") if "ticker" in table else [(None, table)]:
            own.set_index("time")["price"].resample("1s").last().dropna()


def reading(path: Path) -> None:
    if sum(each.by_second is not None for each in efficiency.read_prices(path).prices) != STOCKS:
        raise AssertionError("The trades were misread.")


def catching_up(path: Path) -> None:
    efficiency.speed(path)


def _measured(work: Callable[[Path], None], path: Path, small: Path) -> tuple[float, float, float]:
    work(small)  # imports, and may compile
    seconds = [timed(partial(work, each))[0] for each in (small, path)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return (
        seconds[1],
        seconds[1] / seconds[0],
        peak / (2**30 if sys.platform == "darwin" else 2**20),
    )


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 10_000_000
    apart = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as name, apart:
        full, tenth = Path(name, "full"), Path(name, "tenth")
        apart.submit(write, full, count).result()
        apart.submit(write, tenth, count // 10).result()
        for layout in LAYOUTS:
            found = {
                work.__name__: apart.submit(_measured, work, full / layout, tenth / layout).result()
                for work in (with_pandas, reading, catching_up)
            }
            for work, (seconds, growth, peak) in found.items():
                print(
                    f"{layout}, {work}: {seconds:.1f} s of CPU, "
                    f"{seconds / found['with_pandas'][0]:.2f} times pandas, "
                    f"{growth:.1f} times a tenth of the days, {peak:.2f} GB at the peak"
                )


if __name__ == "__main__":
    main()
