"""The pages' controls, links and files in Chromium."""

from xml.etree import ElementTree

import pandas as pd
import pytest

import efficiency
from tests.browser import driver

MARKET = "source=simulated&sim_stocks=4&sim_months=6"


def library_table(**settings):
    market = efficiency.simulated_market(stocks=4, months=6)
    return efficiency.analyze(market.prices, efficiency.Settings(**settings)).table()


def shown_table(page, folded):
    page.get_by_text(folded).click()
    driver.settle(page)
    path = driver.download(page, page.locator(".st-key-csv_verdicts button").first)
    return pd.read_csv(path).sort_values(["ticker", "month"])


def test_the_shared_link_restores_the_view_on_another_server(visit, server, other_server):
    page = visit(f"{server.url}/stock?{MARKET}")
    driver.choose(page, "stock", "SIM-OWL")
    driver.settle(page).get_by_role("radio", name="Own past").click()
    before = driver.text(driver.nudge(driver.settle(page), "alpha", "ArrowRight"))
    page.get_by_role("button", name="Share").first.click()
    page.get_by_role("button", name="Copy the link").click()
    page.get_by_role("button", name="Copied").wait_for()
    page.context.grant_permissions(["clipboard-read"])
    link = page.evaluate("navigator.clipboard.readText()")
    assert link == page.get_by_test_id("stPopoverBody").locator("code").inner_text()
    assert "(SIM-OWL) in" in before and "alpha=0.051" in link
    assert driver.text(driver.load(page, link.replace(server.url, other_server.url))) == before


def test_a_link_that_is_drawn_after_the_press_of_its_button_is_still_copied(visit, server):
    page = visit(server.url)
    page.get_by_role("button", name="Share").first.click()
    box = page.get_by_test_id("stPopoverBody").locator("code")
    link = box.inner_text()
    put_back = box.evaluate_handle(
        "box => { const place = box.parentNode; box.remove(); return () => place.append(box); }"
    )
    page.get_by_role("button", name="Copy the link").click()
    put_back.evaluate("put_back => put_back()")
    page.get_by_role("button", name="Copied").wait_for()
    page.context.grant_permissions(["clipboard-read"])
    assert "source=study" in link and page.evaluate("navigator.clipboard.readText()") == link


def test_a_click_on_the_map_opens_that_stock_and_month_and_back_returns(visit, server):
    page = visit(f"{server.url}/?{MARKET}")
    driver.click_point(page, "map", ["SIM-OWL", "2020-03"])
    page.wait_for_url("**/stock?*")
    assert "(SIM-OWL) in March 2020" in driver.text(driver.settle(page))
    driver.click_point(page, "timeline", ["SIM-OWL", "2020-05"])
    page.get_by_text("(SIM-OWL) in May 2020").wait_for()
    driver.settle(page).go_back()
    assert "4 tickers, January 2020 to June 2020" in driver.text(driver.settle(page))
    assert driver.chart(page, "map").count() == 1


def test_a_new_alpha_gives_the_librarys_numbers_and_stays_across_pages(visit, server):
    page = visit(f"{server.url}/?{MARKET}")
    driver.slider(page, "alpha").press("ArrowRight")
    page.wait_for_url("**alpha=0.051*")
    shown = shown_table(driver.settle(page), "The numbers")
    assert shown["entropy3"].tolist() == library_table(alpha=0.051)["entropy3"].tolist()
    assert shown["entropy3"].tolist() != library_table()["entropy3"].tolist()
    driver.open_page(page, "Clusters")
    page.wait_for_url("**/clusters*")
    assert driver.parameters(driver.settle(page))["alpha"] == "0.051"


def test_the_button_sets_the_best_alpha(visit, server):
    page = visit(f"{server.url}/?{MARKET}&tickers=SIM-FOX")
    page.get_by_role("button", name="Find the best α").first.click()
    page.get_by_text("α is now").wait_for()
    best = library_table(alpha="best").query("ticker == 'SIM-FOX'")["alpha"].iloc[0]
    assert float(driver.parameters(driver.settle(page))["alpha"]) == round(best, 3)


def test_a_false_alarm_leads_to_its_twins(visit, server):
    page = visit(f"{server.url}/?{MARKET}")
    page.get_by_text("How sure is this?").click()
    page.get_by_role("button", name="See a mistaken finding").first.click()
    page.get_by_text("simulated twins that nobody could predict").wait_for()
    assert driver.errors(driver.settle(page)) == []


def test_a_planted_lag_shows_and_a_click_opens_its_card(visit, server):
    page = visit(f"{server.url}/forecast?source=simulated&sim_stocks=8&sim_months=6")
    page.get_by_role("button", name="Make one stock lag").first.click()
    page.get_by_text("SIM-OWL follows other tickers late").wait_for()
    assert driver.parameters(driver.settle(page))["sim_lag"] == "1"
    driver.click_point(page, "lag-map", ["SIM-OWL", "2020-05"])
    page.wait_for_url("**/stock?*")
    card = driver.settle(page).locator("p", has_text="The verdict").locator("strong")
    assert card.first.inner_text() == "Inefficient"


@pytest.mark.parametrize(
    ("link", "key", "words"),
    [(MARKET, "map", "Simulated prices"), ("", "over-time", "Prices: T-Bank")],
)
def test_a_saved_picture_keeps_the_credit_that_the_page_gives_once(visit, server, link, key, words):
    chart = driver.chart(page := visit(f"{server.url}/?{link}"), key)
    image = ElementTree.parse(driver.download(page, chart.locator(".modebar-btn"))).getroot()
    (credit,) = (each for each in image.iter() if each.get("class") == "gtitle")
    assert image.tag.endswith("svg")
    assert words in "".join(credit.itertext()) and "none" not in credit.get("style")


def test_the_report_opens_and_asks_for_no_other_file(visit, server, tmp_path, request):
    page = visit(f"{server.url}/?{MARKET}")
    flagged = (library_table()["verdict"] == "inefficient").sum()
    page.get_by_role("button", name="Share").first.click()
    saved = driver.download(page, page.get_by_role("button", name="Download the report").first)
    (tmp_path / "report.html").write_bytes(saved.read_bytes())

    report, requests, faults = page.context.new_page(), [], []
    request.addfinalizer(report.close)
    report.on("request", lambda asked: requests.append(asked.url))
    report.on("pageerror", lambda error: faults.append(error))
    report.goto((tmp_path / "report.html").as_uri())
    assert "efficient" in report.locator("h1").inner_text()
    assert "Past prices helped to foretell" in report.locator("body").inner_text()
    assert f"could be foretold in {flagged} of" in " ".join(report.locator("h3").all_inner_texts())
    drawn = report.locator(".js-plotly-plot .cartesianlayer")
    assert drawn.count() == 8 + 2 and report.locator("summary").count() == 4
    report.locator("summary").first.click()
    drawn.nth(8 + 2 + 1).wait_for(state="attached")
    assert (requests, faults) == ([report.url], [])
