"""Ten visitors at once on loopback, each changing α and pages. The baseline is one visitor.

Each has a market of another size, so a page that showed someone else's results would be noticed.
"""

import statistics
import time
from typing import Any

import psutil

from efficiency.runtime.memory_cache import MEGABYTE
from tests.browser import driver

VISITORS, ROUNDS = 10, 16
TITLES = ("Stock", "Clusters", "Filters", "Overview")
_DONE = """([alpha, path]) => location.pathname === path
    && new URLSearchParams(location.search).get('alpha') === alpha
    && document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning'"""


def wait_for_all(pages: list[Any], started: list[float], wanted: list[list[str]]) -> list[float]:
    waits: dict[int, float] = {}
    while len(waits) < len(pages):
        for index, page in enumerate(pages):
            if index not in waits and page.evaluate(_DONE, wanted[index]):
                waits[index] = time.perf_counter() - started[index]
        if time.perf_counter() - started[0] > driver.PATIENCE_MS / 1000:
            raise TimeoutError("A visitor was never served.")
        time.sleep(0.05)
    return list(waits.values())


def one_round(pages: list[Any], title: str) -> tuple[list[float], list[float]]:
    """Everyone moves α, then everyone opens another page. Gives both lists of waits."""
    started, wanted = [], []
    for page in pages:
        alpha = round(float(driver.parameters(page)["alpha"]) + 0.001, 3)
        wanted.append([str(alpha), page.evaluate("location.pathname")])
        started.append(time.perf_counter())
        driver.slider(page, "alpha").press("ArrowRight")
    for_alpha = wait_for_all(pages, started, wanted)
    for index, page in enumerate(pages):
        wanted[index][1] = "/" if title == "Overview" else f"/{title.lower()}"
        started[index] = time.perf_counter()
        driver.open_page(page, title)
    return for_alpha, wait_for_all(pages, started, wanted)


def run(browser: Any, visitors: int, rounds: int) -> float:
    with driver.serve() as server:
        counts = [12 - index for index in range(visitors)]
        pages = [
            driver.visit(browser, f"{server.url}/?sim_stocks={count}&alpha={(15 - count) / 50}")
            for count in counts
        ]
        alphas: list[float] = []
        moves: list[float] = []
        memory = []
        for turn in range(rounds):
            for_alpha, for_page = one_round(pages, TITLES[turn % len(TITLES)])
            alphas, moves = [*alphas, *for_alpha], [*moves, *for_page]
            memory.append(psutil.Process(server.process.pid).memory_info().rss // MEGABYTE)
            for page, count in zip(pages, counts, strict=True):
                if driver.errors(page) or f"{count} stocks, " not in driver.text(page):
                    raise AssertionError(f"A visitor saw an error or another's view: {page.url}")
        for page in pages:
            page.context.close()
        if "Traceback" in server.log.read_text():
            raise AssertionError(server.log.read_text())
    for name, waits in (("a new α", alphas), ("another page", moves)):
        print(
            f"{visitors} at once, {name}: median {statistics.median(waits):.1f} s, "
            f"longest {max(waits):.1f} s"
        )
    print(f"{visitors} at once, server memory by round: {memory} MB", flush=True)
    return statistics.median(alphas)


def main() -> None:
    with driver.chromium() as browser:
        alone = run(browser, 1, len(TITLES))
        print(f"A new α takes {run(browser, VISITORS, ROUNDS) / alone:.1f} times as long as alone")


if __name__ == "__main__":
    main()
