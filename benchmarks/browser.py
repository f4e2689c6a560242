"""Waiting times in a real Chromium on the simulated market, and the server's memory.

The browser shares the server's cores. The baseline is a bare Streamlit page with one slider and
one small Plotly chart, driven in the same way: no page can be quicker than that.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from efficiency.runtime.memory_cache import MEGABYTE
from tests.browser import driver

REPEATS = 5
TITLES = ("Stock", "Forecast", "Filters", "Clusters", "How it works", "Lab", "Paper", "Overview")
_BARE_PAGE = """
import streamlit as st
st.query_params["source"] = "bare"
st.plotly_chart({"data": [{"y": [0, st.slider("α", 0, 99, key="widget_alpha"), 1]}]})
"""
_FIRST_CHART = """(() => {
    const plot = document.querySelector('.js-plotly-plot');
    return plot?.querySelector('.main-svg .trace') ? JSON.stringify(plot.data) : null;
})()"""


def until_new_chart(page: Any, action: Callable[[], object]) -> float:
    """Seconds from the visitor's click or key until the page's first chart shows other data."""
    page.evaluate(f"""() => {{
        const before = {_FIRST_CHART};
        let started;
        for (const kind of ['pointerdown', 'keydown'])
            addEventListener(kind, () => started ??= performance.now(), {{capture: true}});
        window.waited = new Promise(done => {{
            const look = () => {{
                const now = {_FIRST_CHART};
                if (now && now !== before) done(performance.now() - started);
                else setTimeout(look, 15);
            }};
            look();
        }});
    }}""")
    action()
    seconds = page.evaluate("window.waited") / 1000
    driver.settle(page)
    return seconds


def first_chart(browser: Any, **how: Any) -> float:
    """From starting the server until a browser with an empty cache has drawn the first chart."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    started = time.perf_counter()
    with driver.serve(**how) as server:
        page.goto(server.url)
        page.wait_for_function(_FIRST_CHART, polling=20, timeout=driver.PATIENCE_MS)
        seconds = time.perf_counter() - started
        page.close()
    return seconds


def later_starts(browser: Any, **how: Any) -> float:
    return statistics.median(first_chart(browser, **how) for _ in range(REPEATS))


def nudge(page: Any, key: str) -> Callable[[], object]:
    return lambda: driver.slider(page, key).press("ArrowRight")


def repeated(page: Any, action: Callable[[], object]) -> float:
    return statistics.median(until_new_chart(page, action) for _ in range(REPEATS))


def bare_page(browser: Any, folder: Path) -> tuple[float, float]:
    """Its first chart after a start, and its new chart after a move of the slider."""
    (folder / "bare.py").write_text(_BARE_PAGE, encoding="utf-8")
    command = [sys.executable, "-m", "streamlit", "run", "bare.py", "--server.headless=true"]
    command += ["--server.address=localhost", "--browser.gatherUsageStats=false", "--server.port"]
    with driver.serve(command=command, cwd=folder) as server:
        page = driver.visit(browser, server.url)
        seconds = repeated(page, nudge(page, "alpha"))
        page.context.close()
    return later_starts(browser, command=command, cwd=folder), seconds


def one_visit(browser: Any) -> tuple[dict[str, float], float]:
    seconds = {}
    with driver.serve() as server:
        page = driver.visit(browser, server.url)
        page.wait_for_timeout(5000)  # as a visitor reads the headline
        for visit in ("first visit", "again"):
            for title in TITLES:
                seconds[f"Page {title}, {visit}"] = until_new_chart(
                    page,
                    lambda: driver.open_page(page, title),  # noqa: B023
                )
        seconds["New α, whole market"] = repeated(page, nudge(page, "alpha"))
        for title in ("Overview", "Stock", "Clusters"):
            driver.open_page(page, title)
            driver.settle(page)
            seconds[f"Other months, {title}"] = repeated(page, nudge(page, "months"))
            if title == "Stock":
                seconds["New α, one stock"] = repeated(page, nudge(page, "alpha"))
        for title in ("Data", "Overview"):
            driver.open_page(page, title)
            driver.settle(page)
        remove = page.locator(".st-key-widget_tickers").get_by_role("button", name="Remove").first
        seconds["Other tickers, Overview"] = repeated(page, remove.click)
        return seconds, peak_megabytes(server.process.pid)


def peak_megabytes(pid: int) -> float:
    """Linux knows the peak; elsewhere this is the memory in use now."""
    status = Path(f"/proc/{pid}/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return psutil.Process(pid).memory_info().rss / MEGABYTE


def main() -> None:
    with driver.chromium() as browser, tempfile.TemporaryDirectory() as scratch:
        bare_start, bare = bare_page(browser, Path(scratch))
        print(f"Baseline, a bare page: first chart {bare_start:.1f} s, slider {bare:.2f} s")
        caches = dict.fromkeys(("NUMBA_CACHE_DIR", "EFFICIENCY_CACHE_DIR"), scratch)
        for name, measure in (("very first start", first_chart), ("later starts", later_starts)):
            wait = measure(browser, environment=caches)
            print(f"First chart, {name}: {wait:.1f} s, {wait / bare_start:.1f} times the baseline")
        seconds, megabytes = one_visit(browser)
    for name, value in seconds.items():
        print(f"{name}: {value:.2f} s, {value / bare:.1f} times the baseline")
    print(f"Peak memory of the server: {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
