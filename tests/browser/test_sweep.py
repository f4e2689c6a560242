"""The one sweep of the pages: a few tours by the menus, with every check on every page."""

import re
from importlib import resources
from urllib.parse import urlsplit

import pytest

from efficiency.present.summary import QUESTIONS
from efficiency.sources.study.finding import MOSCOW, SHIPPED, load_manifest
from efficiency.ui.router import PAGES
from tests.browser import driver
from tests.browser.test_navigation import go

PHONE, DESK = {"width": 390, "height": 844}, {"width": 1440, "height": 900}
SIMULATED = "source=simulated&sim_stocks=4&sim_months=6"
CHARTS = {"overview": 3, "how": 5, "stock": 8, "forecast": 5, "filters": 8, "clusters": 4}
CHARTS |= {"lab": 4, "compare": 1, "world": 4, "paper": 1, "data": 0}
# Of the real prices' folders, what some pages must say.
REAL = {
    "moex-2015": {"clusters": "AFLT joins last", "paper": "with the results here"},
    "moex-long": {"overview": r"foretold in \d+ of 42 months", "clusters": "a single series"},
}
# The Lab has a market of its own.
OF_A_MARKET = [name for name in PAGES if name != "lab"]
# tests/ui has the other pages of each study.
TOURS = [
    ("simulated", PHONE, "dark", [*PAGES]),
    (MOSCOW, DESK, "light", [*PAGES]),
    ("moex-2015", DESK, "dark", OF_A_MARKET),
    ("moex-long", PHONE, "light", OF_A_MARKET),
    *((study, PHONE, "light", ["overview"]) for study in SHIPPED),
]
MENU = ["Overview", "Ticker", "Forecast", "Compare", "World", "Clusters", "Method", "Data"]
ICON = resources.files("efficiency.ui.frame").joinpath("icon.svg").read_text("utf-8")
GLOSSARY = re.compile(
    r"(?i)\b(entropy|blocks?|rate|ticks?|stale|bounce|spread|twins?|bp|basis|deficit|carry-on|α)\b"
)
# All text that a reader can see, that of the charts too. Icons are words in a font of pictures.
_SEEN = """main => {
    const texts = document.createTreeWalker(main, NodeFilter.SHOW_TEXT), seen = [];
    while (texts.nextNode()) {
        const holder = texts.currentNode.parentElement, style = getComputedStyle(holder);
        if (holder.checkVisibility() && !style.fontFamily.includes('Material'))
            seen.push(texts.currentNode.data);
    }
    return [...seen, ...[...main.querySelectorAll('input')].map(box => box.placeholder)].join(' ');
}"""
_STICKING_OUT = """() => [...document.querySelectorAll(
        '.stMain :is(h1, h2, h3, p, button, .js-plotly-plot, [data-testid=stDataFrame])')]
    .filter(element => element.checkVisibility()
        && element.getBoundingClientRect().right > innerWidth + 1)
    .map(element => element.innerText.slice(0, 40))"""
_NAMED_FILES = "[...document.querySelectorAll('link, [src]')].map(each => each.href ?? each.src)"
_SHOWN_ICON = """async () => {
    const image = new Image();
    image.src = document.querySelector('link[rel~=icon]').href;
    await image.decode();
    return (await fetch(image.src)).text();
}"""
_LEFT_TO_RIGHT = """items => items
    .sort((one, other) => one.getBoundingClientRect().x - other.getBoundingClientRect().x)
    .map(item => item.querySelector('p').innerText)"""


def words(text):
    return [each for each in text.split() if re.search(r"\w", each)]


def check_three_short_answers(page, study):
    """The Overview stays short enough to retell, and fits a phone."""
    seen = page.get_by_test_id("stMain").evaluate(_SEEN)
    assert "Simulated twins" in seen and len(words(seen)) <= 450
    assert seen.count("Prices: ") == 1
    assert not re.search(r"\b1 stock\b|stock-(month|quarter|year)", seen)
    assert all(event.label in seen for event in load_manifest(SHIPPED[study]).about.events)

    cards = page.locator(".st-key-answers [data-testid=stColumn]").all()
    for card, asked in zip(cards, QUESTIONS, strict=True):
        question, figure, sentence = filter(str.strip, card.inner_text().splitlines())
        assert question == asked and len(words(figure)) <= 5
        # In New York's one week, the trader finds too few good moments.
        assert (figure == "Cannot tell") == ((study, asked) == ("new-york-2013", QUESTIONS[2]))
        assert len(words(sentence)) <= 25 and len(re.findall(r"[.?!](?!\d)", sentence)) == 1
        assert not GLOSSARY.search(f"{figure} {sentence}")

    answer, chart = cards[0].bounding_box(), page.locator(".js-plotly-plot").first.bounding_box()
    assert answer["y"] + answer["height"] <= PHONE["height"]
    assert chart["y"] + chart["height"] <= 2 * PHONE["height"]


def check_menu(page, screen):
    if screen is DESK:
        items = page.locator("[data-testid=stTopNavLink], [data-testid=stTopNavSection]")
        assert items.evaluate_all(_LEFT_TO_RIGHT) == MENU
        return
    menu = page.locator(".st-key-phone_menu")
    assert menu.locator("p").all_inner_texts() == MENU
    box = menu.bounding_box()
    assert box["y"] < 80 and box["height"] < 50 and box["x"] + box["width"] <= PHONE["width"]
    page.get_by_test_id("stPopoverBody").wait_for(state="detached")


def check_page(page, name, market, screen):
    assert driver.errors(page) == []
    assert re.search(REAL.get(market, {}).get(name, "Next: "), driver.text(page))
    assert page.evaluate(_STICKING_OUT) == []
    check_menu(page, screen)
    if market == "simulated":
        assert driver.parameters(page)["sim_stocks"] == "4"
        assert page.locator(".js-plotly-plot").count() == CHARTS[name]
        for source_line in page.locator(".js-plotly-plot .gtitle").all_text_contents():
            assert re.search("Stooq" if name == "world" else "[Ss]imulated|Quoted", source_line)
    if market in SHIPPED and name == "overview" and screen is PHONE:
        check_three_short_answers(page, market)

    folds = page.locator(".stMain details:not([open]) > summary:visible")
    folds.evaluate_all("folds => folds.forEach(fold => fold.click())")
    assert driver.errors(driver.settle(page)) == []


@pytest.fixture
def watched(tab):
    """A tab, and the addresses that it asks for."""
    page, asked = tab(), []

    def note(request):
        asked.append(request.url)

    for event in ("request", "websocket"):
        page.on(event, note)
    yield page, asked
    for event in ("request", "websocket"):
        page.remove_listener(event, note)


@pytest.mark.parametrize(
    ("market", "screen", "theme", "names"),
    [pytest.param(*tour, id=f"{tour[0]}-{tour[1]['width']}") for tour in TOURS],
)
def test_each_page_fits_the_screen_and_asks_nothing_of_another_host(
    watched, server, request, market, screen, theme, names
):
    page, asked = watched
    if market in REAL:
        files = sorted((request.getfixturevalue("real_data") / market).iterdir())
        driver.load(page, f"{server.url}/data", theme=theme, **screen)
        go(driver.upload(page, *files), "overview")
    else:
        link = SIMULATED if market == "simulated" else f"source=study&study={market}"
        driver.load(page, f"{server.url}/?{link}", theme=theme, **screen)
    for name in names:
        if name != "overview":
            go(page, name)
        try:
            check_page(page, name, market, screen)
        except AssertionError as error:
            error.add_note(f"At {page.url}")
            raise
        # A browser without a window fetches no icon, so what the page names counts too.
        asked += page.evaluate(_NAMED_FILES)
    page.get_by_role("button", name="Share").first.click()
    page.get_by_test_id("stPopoverBody").wait_for()
    driver.settle(page)
    assert {urlsplit(url).netloc for url in asked} - {""} == {urlsplit(server.url).netloc}
    assert page.evaluate(_SHOWN_ICON) == ICON
