"""The chart of all markets and both kinds of comparison in Chromium, and their links."""

import pandas as pd

import efficiency
from efficiency.sources.study.finding import MOSCOW, NEW_YORK, SHIPPED
from tests.browser import driver


def check(page, expected):
    """The page and the file behind its picture give that comparison."""
    assert expected.finding.partition(". ")[0] in driver.text(driver.settle(page))
    button = page.locator(".st-key-csv_comparison button").first
    shown, table = pd.read_csv(driver.download(page, button)), expected.table()
    pd.testing.assert_frame_equal(shown.loc[:, :"p"], table.loc[:, :"p"])


def test_before_and_after_a_date(visit, server):
    page = visit(server.url)
    driver.open_page(page, "Compare")
    page.wait_for_url("**/compare?*")
    driver.control(driver.settle(page), "compared").get_by_text("Before and after").click()
    page.wait_for_url("**at=2022-02-24*")
    check(page, efficiency.compare(SHIPPED[MOSCOW], at="2022-02-24"))
    driver.type_date(driver.settle(page), "at", "2020-03-01")
    page.wait_for_url("**at=2020-03-01*")
    check(page, expected := efficiency.compare(SHIPPED[MOSCOW], at="2020-03"))
    page.reload()
    check(page, expected)
    driver.settle(page).go_back()
    page.get_by_role("button", name="What changed after 24 February 2022?").click()
    page.get_by_text("From 24 February 2022").first.wait_for()


def test_against_another_market(visit, server):
    page = visit(f"{server.url}/compare?source=study&study={MOSCOW}&fee=1")
    driver.control(page, "compared").get_by_text("Two markets").click()
    page.get_by_text("Same months").click()
    page.wait_for_url("**same_months=1*")
    link = driver.parameters(page)
    assert link["against"] == f"study:{NEW_YORK}" and "at" not in link
    expected = efficiency.compare(SHIPPED[MOSCOW], SHIPPED[NEW_YORK], same_months=True, fee=1)
    check(page, expected)
    page.reload()
    check(page, expected)
    driver.choose(driver.settle(page), "against", "Seven coins")
    page.wait_for_url("**against=study*crypto*")
    assert driver.errors(page) == []


def test_a_point_of_the_chart_of_markets_opens_its_study(visit, server):
    page = visit(f"{server.url}/compare")
    driver.click_point(page, "markets", ["mumbai-2021", "2021-03 2021-06"])
    page.wait_for_url("**/?*study=mumbai-2021*")
    assert {"from": "2021-03", "to": "2021-06"}.items() <= driver.parameters(page).items()
    page.go_back()
    page.wait_for_url("**/compare?*")
    driver.click_point(driver.settle(page), "markets", [MOSCOW, "2022-03 2022-12"])
    page.wait_for_url(f"**/?*study={MOSCOW}*from=2022-03*")
