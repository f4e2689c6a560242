"""What a view costs the server, for visitors that speak Streamlit's websocket without a browser.

A view is a new visitor's link, until its page has run. The baseline is a bare page with one chart,
on a server with the same configuration. The two take turns, so that both meet the same load.
"""

import asyncio
import statistics
import tempfile
import time
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import psutil
import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

from benchmarks.browser import bare_command, peak_megabytes
from efficiency.sources.study.finding import SHIPPED
from efficiency.ui.host.hosting import FEWEST_MEGABYTES
from tests.browser import driver

CROWD, ROUNDS, VIEWS_A_ROUND = 50, 5, 10
PAGES = {"Overview": "", "Forecast": "forecast", "Compare": "compare", "World": "world"}
STUDIES = [f"source=study&study={name}" for name in SHIPPED]


@dataclass
class Seen:
    seconds: float
    charts: list[str]


class Visitor:
    """One session. Each step waits for its page, which must have no error and show ``words``."""

    def __init__(self, server: Any, socket: Any, query: str) -> None:
        self._server, self._socket, self._query = server, socket, query
        self._page, self._session = "", ""
        self._deltas: list[Any] = []

    async def open(self, page: str, words: str = "") -> list[str]:
        """Gives the page's charts."""
        self._page = page
        await self._run(words)
        charts = (delta.new_element.plotly_chart.spec for delta in self._deltas)
        return [*filter(None, charts)]

    async def press(self, label: str, words: str, **texts: str) -> None:
        button, fragment = self._widget("button", label)
        states = [WidgetState(id=button.id, trigger_value=True)]
        for name, text in texts.items():
            states.append(WidgetState(id=self._widget("text_input", name)[0].id, string_value=text))
        await self._run(words, states, fragment)

    async def upload(self, name: str, content: bytes, words: str) -> None:
        asked: Any = {"request_id": "1", "file_names": [name], "session_id": self._session}
        answer = await self._ask(BackMsg(file_urls_request=asked), "file_urls_response")
        (urls,) = answer.file_urls
        with requests.Session() as http:
            http.trust_env = False  # so that no proxy is asked
            address = self._server.url + urls.upload_url
            sent = await asyncio.to_thread(http.put, address, files={"file": (name, content)})
        sent.raise_for_status()
        state = WidgetState(id=self._widget("file_uploader")[0].id)
        state.file_uploader_state_value.uploaded_file_info.add(name=name, file_id=urls.file_id)
        await self._run(words, [state])

    async def download_report(self) -> None:
        menus = (delta.add_block.popover for delta in self._deltas)
        if share := next(menu.id for menu in menus if menu.label == "Share"):
            await self._run("Download the report", [WidgetState(id=share, bool_value=True)])
        file = {
            "file_id": self._widget("download_button", "Download the report")[0].deferred_file_id
        }
        asked: Any = {"request_id": "1", "session_id": self._session, "deferred_file": file}
        message = BackMsg(backend_operation_request=asked)
        if error := (await self._ask(message, "backend_operation_response")).error_msg:
            raise AssertionError(f"{self._query}: {error}\n{self._server.log.read_text()}")

    def _widget(self, kind: str, label: str = "") -> tuple[Any, str]:
        """The first such widget, and the fragment that it is in."""
        widgets = ((getattr(each.new_element, kind), each.fragment_id) for each in self._deltas)
        return next(each for each in widgets if each[0].id and label in each[0].label)

    async def _run(self, words: str, states: Sequence[Any] = (), fragment: str = "") -> None:
        asked: Any = {"page_name": self._page, "query_string": self._query, "fragment_id": fragment}
        self._deltas = []
        message = BackMsg(rerun_script=asked | {"widget_states": {"widgets": states}})
        await self._ask(message, "script_finished")
        shown = b"".join(delta.SerializeToString() for delta in self._deltas) if words else b""
        if words.encode() not in shown or any(d.new_element.exception.type for d in self._deltas):
            alerts = [*filter(None, (delta.new_element.alert.body for delta in self._deltas))]
            raise AssertionError(
                f"{self._page}?{self._query} has an error, or lacks {words!r}: {set(alerts)}\n"
                f"{self._server.log.read_text()}"
            )

    async def _ask(self, message: BackMsg, answer: str) -> Any:
        await self._socket.send(message.SerializeToString())
        while True:
            sent = ForwardMsg.FromString(await self._socket.recv(decode=False))
            self._session = sent.new_session.initialize.session_id or self._session
            self._query = sent.page_info_changed.query_string or self._query
            if sent.HasField("delta"):
                self._deltas.append(sent.delta)
            runs_again = sent.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            if sent.HasField(answer) and not runs_again:
                return getattr(sent, answer)


@asynccontextmanager
async def visit(server: Any, query: str) -> AsyncIterator[Visitor]:
    address = server.url.replace("http", "ws", 1) + "/_stcore/stream"
    options: dict[str, Any] = {"max_size": None, "open_timeout": None, "ping_interval": None}
    async with connect(address, proxy=None, **options) as socket:
        yield Visitor(server, socket, query)


async def view(server: Any, page: str = "", query: str = "") -> Seen:
    started = time.perf_counter()
    async with visit(server, query) as visitor:
        charts = await visitor.open(page)
        return Seen(time.perf_counter() - started, charts)


def at_once(server: Any, page: str, queries: Iterable[str]) -> list[Seen]:
    async def crowd() -> list[Seen]:
        return await asyncio.gather(*(view(server, page, query) for query in queries))

    return asyncio.run(crowd())


def alone(server: Any, page: str = "", query: str = "") -> Seen:
    return asyncio.run(view(server, page, query))


def cpu_seconds(server: Any) -> float:
    return sum(psutil.Process(server.process.pid).cpu_times()[:2])


def cpu_of_views(server: Any, page: str, queries: Sequence[str]) -> float:
    before = cpu_seconds(server)
    for query in queries:
        if not alone(server, page, query).charts:
            raise AssertionError(f"{page}?{query} has no chart, so it measures nothing.")
    return (cpu_seconds(server) - before) / len(queries)


def print_cost(name: str, server: Any, bare: Any, page: str, queries: Sequence[str]) -> None:
    first = cpu_of_views(server, page, queries)
    again = [*queries] * -(-VIEWS_A_ROUND // len(queries))
    rounds = [
        (cpu_of_views(server, page, again), cpu_of_views(bare, "", [""] * 3 * VIEWS_A_ROUND))
        for _ in range(ROUNDS)
    ]
    own, baseline = map(statistics.fmean, zip(*rounds, strict=True))
    print(
        f"{name}: {own * 1000:.0f} ms of CPU a warm view, {own / baseline:.1f} times the "
        f"baseline's {baseline * 1000:.1f} ms. The first view: {first * 1000:.0f} ms",
        flush=True,
    )


def crowd_waits(server: Any, queries: Sequence[str]) -> list[float]:
    expected = {query: alone(server, "", query).charts for query in queries}
    links = [*islice(cycle(queries), CROWD)]
    waits = []
    for _ in range(3):
        for link, seen in zip(links, at_once(server, "", links), strict=True):
            if seen.charts != expected[link]:
                raise AssertionError(f"In a crowd, {link} showed other charts than alone.")
            waits.append(seen.seconds)
    return waits


def print_crowd(name: str, server: Any, bare: Any, queries: Sequence[str]) -> None:
    waits, baseline = crowd_waits(server, queries), statistics.median(crowd_waits(bare, [""]))
    median = statistics.median(waits)
    print(
        f"{CROWD} at once, {name}: a median wait of {median:.2f} s, {median / baseline:.1f} times "
        f"the baseline's {baseline:.2f} s. The longest: {max(waits):.2f} s",
        flush=True,
    )


def main() -> None:
    small_host = {"EFFICIENCY_MEMORY_MB": str(FEWEST_MEGABYTES)}
    with (
        tempfile.TemporaryDirectory() as scratch,
        driver.serve(command=bare_command(Path(scratch)), cwd=scratch) as bare,
        driver.serve(environment=small_host) as server,
    ):
        alone(bare), alone(server, query="source=study&alpha=0.1")
        for title, page in PAGES.items():
            print_cost(f"{title}, the first study", server, bare, page, STUDIES[:1])
        print_cost("Overview, every study in turn", server, bare, "", STUDIES)
        print_crowd("on the first study", server, bare, STUDIES[:1])
        print_crowd("on all studies", server, bare, STUDIES)
        print(f"Peak memory: {peak_megabytes(server.process.pid):.0f} MB of {FEWEST_MEGABYTES}")


if __name__ == "__main__":
    main()
