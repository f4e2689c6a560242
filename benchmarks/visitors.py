"""Ten visitors at once on loopback, each changing α and pages. The baseline is one visitor.

They look at saved studies, and then at simulated markets. Each has a view of their own, so a page
that showed someone else's results would be noticed.
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

import psutil

from efficiency.analysis.alpha_curve import ALPHAS
from efficiency.present.sentences import window_name
from efficiency.runtime.memory_cache import MEGABYTE
from efficiency.serving.study.finding import MOSCOW, NEW_YORK
from tests.browser import driver

VISITORS = 10
# On simulated markets the last visitor waits for all the others, which can take minutes.
_PATIENCE_SECONDS = 900
TITLES = ("Stock", "Clusters", "Filters", "Overview")
_DONE = """([oldAlpha, path]) => location.pathname === path
    && new URLSearchParams(location.search).get('alpha') !== oldAlpha
    && document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning'"""


def wait_for_all(pages: list[Any], started: list[float], wanted: list[list[str]]) -> list[float]:
    waits: dict[int, float] = {}
    while len(waits) < len(pages):
        for index, page in enumerate(pages):
            if index not in waits and page.evaluate(_DONE, wanted[index]):
                waits[index] = time.perf_counter() - started[index]
        if time.perf_counter() - started[0] > _PATIENCE_SECONDS:
            raise TimeoutError("A visitor was never served.")
        time.sleep(0.05)
    return list(waits.values())


def one_round(pages: list[Any], title: str) -> tuple[list[float], list[float]]:
    """Everyone moves α, then everyone opens another page. Gives both lists of waits."""
    started, wanted = [], []
    for page in pages:
        wanted.append([driver.parameters(page)["alpha"], page.evaluate("location.pathname")])
        started.append(time.perf_counter())
        driver.slider(page, "alpha").press("ArrowRight")
    for_alpha = wait_for_all(pages, started, wanted)
    for index, page in enumerate(pages):
        wanted[index][1] = "/" if title == "Overview" else f"/{title.lower()}"
        started[index] = time.perf_counter()
        driver.open_page(page, title)
    return for_alpha, wait_for_all(pages, started, wanted)


def cpu_seconds(server: psutil.Process) -> tuple[float, float]:
    """Used so far by the server, and by the whole machine."""
    own, machine = server.cpu_times(), psutil.cpu_times()
    return own.user + own.system, machine.user + machine.system


def simulated_view(visitor: int) -> tuple[str, str]:
    """A link, and words that only its pages have."""
    stocks = 12 - visitor
    return f"source=simulated&sim_stocks={stocks}&alpha={(3 + visitor) / 50}", f"{stocks} stocks, "


def study_view(visitor: int) -> tuple[str, str]:
    study, first = (MOSCOW, NEW_YORK)[visitor % 2], f"2019-{1 + visitor:02}"
    link = f"source=study&study={study}&from={first}&alpha={ALPHAS[visitor // 2]}"
    return link, f" stocks, {window_name(first)} to"


def run(browser: Any, view: Callable[[int], tuple[str, str]], visitors: int) -> float:
    with driver.serve() as server:
        links, marks = zip(*map(view, range(visitors)), strict=True)
        pages = [driver.visit(browser, f"{server.url}/?{link}") for link in links]
        alphas: list[float] = []
        moves: list[float] = []
        memory = []
        process = psutil.Process(server.process.pid)
        cpu_before = cpu_seconds(process)
        for title in TITLES:
            for_alpha, for_page = one_round(pages, title)
            alphas, moves = [*alphas, *for_alpha], [*moves, *for_page]
            memory.append(process.memory_info().rss // MEGABYTE)
            for page, mark in zip(pages, marks, strict=True):
                if driver.errors(page) or mark not in driver.text(page):
                    raise AssertionError(f"A visitor saw an error or another's view: {page.url}")
        own, machine = (
            now - then for now, then in zip(cpu_seconds(process), cpu_before, strict=True)
        )
        for page in pages:
            page.context.close()
        if "Traceback" in server.log.read_text():
            raise AssertionError(server.log.read_text())
    for name, waits in (("a new α", alphas), ("another page", moves)):
        print(
            f"{visitors} at once, {name}: median {statistics.median(waits):.1f} s, "
            f"longest {max(waits):.1f} s"
        )
    print(
        f"{visitors} at once, the server's CPU: {own / len(alphas + moves):.2f} s for each wait, "
        f"{own / machine:.0%} of all that the machine used"
    )
    print(f"{visitors} at once, server memory by round: {memory} MB", flush=True)
    return statistics.median(alphas)


def main() -> None:
    with driver.chromium() as browser:
        waits = {}
        for name, view in (("Studies", study_view), ("Simulated markets", simulated_view)):
            print(name)
            alone = run(browser, view, 1)
            waits[view] = run(browser, view, VISITORS)
            print(f"A new α takes {waits[view] / alone:.1f} times as long as alone")
    print(f"On studies, the wait is {waits[study_view] / waits[simulated_view]:.2f} of the other")


if __name__ == "__main__":
    main()
