"""The menus, the browser's Back and Forward, and what the browser asks for."""

from urllib.parse import urlsplit

import pytest

from efficiency.ui.navigation import PAGES
from tests.browser import driver

MARKET = "source=simulated&sim_stocks=4&sim_months=3"
MENU = ["Overview", "Stock", "Forecast", "Clusters", "Method", "Data"]


@pytest.fixture(scope="module")
def server():
    with driver.serve() as running:
        yield running
        assert "Traceback" not in running.log.read_text()


def arrive(page, name):
    page.wait_for_url(lambda url: urlsplit(url).path == f"/{name}".removesuffix("overview"))
    return driver.settle(page)


def go(page, name):
    driver.open_page(page, PAGES[name].title)
    return arrive(page, name)


def test_a_phone_has_one_line_of_menu_that_leads_to_each_group(visit, server):
    page = visit(f"{server.url}/?{MARKET}", width=390)
    menu = page.locator(".st-key-phone_menu")
    assert menu.locator("p").all_inner_texts() == MENU
    box = menu.bounding_box()
    assert box["y"] < 80 and box["height"] < 50 and box["x"] + box["width"] <= 390
    for name in ("paper", "how", "data", "clusters"):
        assert driver.parameters(go(page, name))["sim_stocks"] == "4"
        assert page.get_by_test_id("stPopoverBody").count() == 0
    page.set_viewport_size({"width": 768, "height": 900})
    page.get_by_test_id("stTopNavLink").first.wait_for()
    assert not menu.is_visible()


def test_a_wide_screen_has_the_findings_one_click_away(visit, server):
    page = visit(f"{server.url}/paper?{MARKET}")
    items = page.locator("[data-testid=stTopNavLink], [data-testid=stTopNavSection]").all()
    items.sort(key=lambda item: item.bounding_box()["x"])
    assert [item.locator("p").inner_text() for item in items] == MENU
    for name in ("how", "data"):
        assert driver.errors(go(page, name)) == []
