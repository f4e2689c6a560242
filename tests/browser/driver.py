"""A real server and a real Chromium, for the browser tests and the browser benchmark."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import urllib.request
import weakref
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.downloads.provider import environment_for
from tests.support import free_port, wait_until

PAGES = ["", "stock", "forecast", "compare", "world", "clusters", "data"]
PAGES += ["how", "filters", "lab", "paper"]
PATIENCE_MS = 120_000
_QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
_QUIET += ["--disable-component-update", "--disable-sync", "--no-proxy-server"]
# Without a graphics card, imitating one costs a quarter of a page's time.
_QUIET += ["--disable-gpu-rasterization", "--disable-software-rasterizer"]
# No network: whatever a page asks for, the browser finds no host but this machine.
_QUIET += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"]
SETTLED = """() => {
    const app = document.querySelector('[data-testid=stApp]');
    const charts = [...document.querySelectorAll('[data-testid=stPlotlyChart]')];
    return app?.dataset.testScriptState === 'notRunning' && location.search.includes('source=')
        && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
        && charts.every(chart => chart.querySelector('.main-svg'));
}"""
# A control tells the server of a change only when the browser has drawn it.
_STAYS_SETTLED = f"""async () => {{
    const settled = {SETTLED};
    const start = performance.now();
    for (let frames = 0; frames < 6 || performance.now() - start < 150; frames++) {{
        // A tab behind another gets no frames, and this call has no time limit of its own.
        await new Promise(done => (requestAnimationFrame(done), setTimeout(done, 1000)));
        if (!settled()) return false;
    }}
    return true;
}}"""
# The tabs whose page has asked for a run that has not ended: "asked" or "running".
_RUNS = weakref.WeakKeyDictionary()
_POSITION = """(plot, target) => {
    const place = trace => (trace.customdata ?? []).findIndex(each => `${each}` === `${target}`);
    const trace = plot._fullData.findLast(each => place(each) >= 0), i = place(trace);
    const {xaxis, yaxis} = plot._fullLayout._plots[trace.xaxis + trace.yaxis];
    const y = trace.base ? trace.base[i] + trace.y[i] / 2 : trace.y[i];
    const box = plot.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.d2p(trace.x[i]), box.y + yaxis._offset + yaxis.d2p(y)];
}"""


def find_chromium():
    names = (
        os.environ.get("EFFICIENCY_CHROMIUM", ""),
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        yield browser
        browser.close()


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log: Path


@contextlib.contextmanager
def serve(*arguments, environment=None, command=None, cwd=None, base=""):
    """``efficiency app`` on a free port, with a store of its own and no real provider."""
    port = free_port()
    url = f"http://127.0.0.1:{port}/{base}".rstrip("/")
    nowhere = f"http://127.0.0.1:{free_port()}"
    command = command or [sys.executable, "-m", "efficiency", "app", "--no-browser", "--port"]
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("w") as log:
        settings = environment_for(nowhere) | {
            "EFFICIENCY_STORE": str(Path(scratch, "store")),
            "STREAMLIT_SERVER_BASE_URL_PATH": base,
        }
        process = subprocess.Popen(
            [*map(str, command), str(port), *map(str, arguments)],
            env=os.environ | settings | (environment or {}),
            cwd=cwd,
            stdout=log,
            stderr=log,
        )
        try:
            wait_until(lambda: _answers(url) or process.poll() is not None, "the server")
            assert process.poll() is None, Path(log.name).read_text()
            yield Server(url, process, Path(log.name))
        finally:
            process.kill()
            process.wait()


def _answers(url):
    try:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        return direct.open(f"{url}/_stcore/health", timeout=5).status == 200
    except OSError:
        return False


def new_tab(browser, touch=False):
    """A tab that shares nothing with any other, and whose runs ``settle`` can follow."""
    screen = {"width": 1440, "height": 900}
    page = browser.new_context(viewport=screen, has_touch=touch, reduced_motion="reduce").new_page()
    page.set_default_timeout(PATIENCE_MS)

    def sent(frame):
        if BackMsg.FromString(frame).HasField("rerun_script"):
            _RUNS[page] = "asked"

    def received(frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            _RUNS[page] = "running"
        goes_on = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
        if message.HasField("script_finished") and not goes_on and _RUNS.get(page) == "running":
            del _RUNS[page]

    def follow(socket):
        socket.on("framesent", sent)
        socket.on("framereceived", received)

    page.on("websocket", follow)
    return page


def load(page, url, width=1440, height=900, theme="light"):
    """Open the link in that tab, which starts a new session."""
    page.set_viewport_size({"width": width, "height": height})
    page.emulate_media(color_scheme=theme)
    page.goto(url)
    return settle(page)


def visit(browser, url, touch=False, **screen):
    """A new visitor, who shares nothing with any other."""
    return load(new_tab(browser, touch), url, **screen)


def settle(page):
    """Wait until every run that the page has asked for has ended, and its charts are drawn."""
    for _ in range(1000):
        page.wait_for_function(SETTLED, polling=30)
        was_running = page in _RUNS
        if page.evaluate(_STAYS_SETTLED) and not was_running and page not in _RUNS:
            return page
    raise TimeoutError(f"{page.url} does not settle")


def text(page):
    # Users' text has invisible word joiners, which keep Markdown from reading it.
    return page.get_by_test_id("stMain").inner_text().replace("\u2060", "")


def errors(page):
    return page.get_by_test_id("stException").all_inner_texts()


def chart(page, key):
    return page.locator(f".st-key-{key} .js-plotly-plot")


def traces(page, key):
    return chart(page, key).evaluate("plot => plot.data")


def open_page(page, title):
    """By the menu that shows at this width, and never by the sidebar."""
    wide = page.viewport_size["width"] >= 768
    menu = page.get_by_test_id("stHeader") if wide else page.locator(".st-key-phone_menu")
    link = menu.get_by_role("link", name=title)
    if not link.count():
        menu.get_by_text("Method").locator("visible=true").last.click()
        folded = "[data-testid=stTopNavDropdownLink]" if wide else "[data-testid=stPopoverBody] a"
        link = page.locator(folded).filter(has_text=title)
    link.last.click()


def control(page, key):
    """By the widget's key, which gets a number when the app has changed its value."""
    return page.locator(f'.st-key-widget_{key}, [class*="st-key-widget_{key}-"]')


def slider(page, key, thumb=0):
    return page.locator(f"[class*=st-key-widget_{key}]").get_by_role("slider").nth(thumb)


def nudge(page, key, arrow):
    """Move a slider by one step. It waits a moment for more before it tells the server."""
    before = page.url
    slider(page, key).press(arrow)
    page.wait_for_url(lambda url: url != before)
    return settle(page)


def choose(page, key, option):
    """Pick from a select box, by the widget's key."""
    pick(page, control(page, key).get_by_role("combobox"), option)


def pick(page, box, option):
    box.scroll_into_view_if_needed()
    settle(page)  # A list closes when the page scrolls.
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()


def type_date(page, key, day):
    box = control(page, key).get_by_role("textbox")
    box.fill(day)
    box.press("Enter")


def parameters(page):
    return dict(parse_qsl(urlsplit(page.url).query, keep_blank_values=True))


def position(page, key, target):
    """Where on the screen the chart draws the point of that ticker and window."""
    chart(page, key).scroll_into_view_if_needed()
    return chart(page, key).evaluate(_POSITION, target)


def click_point(page, key, target):
    x, y = position(page, key, target)
    page.mouse.move(x, y, steps=3)
    page.wait_for_timeout(200)  # Plotly clicks what it hovers over, and finds that with a delay.
    page.mouse.click(x, y, delay=50)


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value.path()


def upload(page, *paths):
    page.locator("input[type=file]").set_input_files(paths)
    page.get_by_role("button", name="Forget my uploads").first.wait_for()
    return settle(page)
