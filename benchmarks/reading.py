"""Reading ten simulated years of one stock, against pandas told all the right options."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import median_seconds
from efficiency.data.files import read_prices
from efficiency.data.simulated import MarketModel, simulate_prices
from efficiency.runtime.memory_cache import MEGABYTE


def bars() -> pd.DataFrame:
    prices = simulate_prices(MarketModel(), 120).prices
    columns = dict.fromkeys(("open", "high", "low", "close"), prices.close)
    volume = np.random.default_rng(0).integers(1, 100_000, prices.close.size)
    return pd.DataFrame(columns | {"volume": volume}, pd.DatetimeIndex(prices.times, name="time"))


def finam(table: pd.DataFrame, path: Path) -> Callable[[], object]:
    stamps = {"<DATE>": table.index.strftime("%Y%m%d"), "<TIME>": table.index.strftime("%H%M%S")}
    rest = {f"<{name.upper()}>": table[name].to_numpy() for name in table}
    pd.DataFrame({"<TICKER>": "SIM", "<PER>": 1} | stamps | rest).to_csv(path, index=False)

    def with_pandas() -> object:
        # Several times quicker than joining the two as text, so the harder baseline.
        read = pd.read_csv(path, dtype={"<DATE>": str})
        minutes = read["<TIME>"] // 10_000 * 60 + read["<TIME>"] // 100 % 100
        return pd.to_datetime(read["<DATE>"], format="%Y%m%d") + pd.to_timedelta(minutes, "m")

    return with_pandas


def iso(table: pd.DataFrame, path: Path) -> Callable[[], object]:
    table.to_csv(path)
    return lambda: pd.to_datetime(pd.read_csv(path)["time"], format="%Y-%m-%d %H:%M:%S")


def european(table: pd.DataFrame, path: Path) -> Callable[[], object]:
    form = "%d.%m.%Y %H:%M"
    table.to_csv(path, sep=";", decimal=",", date_format=form)
    return lambda: pd.to_datetime(pd.read_csv(path, sep=";", decimal=",")["time"], format=form)


def epoch(table: pd.DataFrame, path: Path) -> Callable[[], object]:
    stamps = table.index.tz_localize("Europe/Moscow").as_unit("ms").astype("int64")
    table.set_axis(stamps).to_csv(path)
    return lambda: pd.to_datetime(pd.read_csv(path)["time"], unit="ms")


def main() -> None:
    table = bars()
    with tempfile.TemporaryDirectory() as scratch:
        for write in (finam, iso, european, epoch):
            path = Path(scratch, "SIM.csv")
            with_pandas = write(table, path)
            if not np.array_equal(read_prices(path).prices[0].close, table["close"]):
                raise AssertionError(f"The {write.__name__} file was misread.")
            ours = median_seconds(partial(read_prices, path), time.perf_counter)
            theirs = median_seconds(with_pandas, time.perf_counter)
            print(
                f"{write.__name__}, {path.stat().st_size / MEGABYTE:.0f} MB: {ours:.2f} s, "
                f"{ours / theirs:.2f} times pandas' {theirs:.2f} s",
                flush=True,
            )


if __name__ == "__main__":
    main()
