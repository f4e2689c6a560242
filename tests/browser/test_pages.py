"""Every page in Chromium, and the ways between them."""

from xml.etree import ElementTree

import pandas as pd
import pytest

import efficiency
from tests.browser import driver

MARKET = "source=simulated&sim_stocks=4&sim_months=6"
CHARTS = {"": 3, "how": 5, "stock": 8, "forecast": 5, "filters": 8, "clusters": 4, "lab": 4}
CHARTS |= {"compare": 2, "paper": 1, "data": 0}
_STICKING_OUT = """() => [...document.querySelectorAll(
        '.stMain :is(h1, h2, h3, p, button, .js-plotly-plot, [data-testid=stDataFrame])')]
    .filter(element => element.checkVisibility()
        && element.getBoundingClientRect().right > innerWidth + 1)
    .map(element => element.innerText.slice(0, 40))"""


@pytest.fixture(scope="module")
def server():
    with driver.serve() as running:
        yield running
        assert "Traceback" not in running.log.read_text()


def library_table(**settings):
    market = efficiency.simulated_market(stocks=4, months=6)
    return efficiency.analyze(market.prices, efficiency.Settings(**settings)).table()


def shown_table(page, folded):
    page.get_by_text(folded).click()
    driver.settle(page)
    path = driver.download(page, page.locator(".st-key-csv_verdicts button").first)
    return pd.read_csv(path).sort_values(["ticker", "month"])


@pytest.mark.parametrize(("width", "theme"), [(1440, "light"), (390, "dark")])
@pytest.mark.parametrize("name", driver.PAGES)
def test_each_page_draws_its_charts_within_the_screen(visit, server, name, width, theme):
    page = visit(f"{server.url}/{name}?{MARKET}", width=width, theme=theme)
    assert driver.errors(page) == []
    assert page.locator(".js-plotly-plot").count() == CHARTS[name]
    assert page.evaluate(_STICKING_OUT) == []
    for source_line in page.locator(".js-plotly-plot .gtitle").all_text_contents():
        assert "simulated" in source_line.lower() or "Quoted" in source_line


def test_a_deep_link_on_a_fresh_server_shows_the_librarys_numbers(visit):
    link = f"stock?{MARKET}&alpha=0.02&arma=1,0&estimator=sig2"
    link += "&from=2020-02&stock=SIM-FOX&month=2020-04"
    with driver.serve() as fresh:
        page = visit(f"{fresh.url}/{link}")
        assert "(SIM-FOX) in April 2020" in driver.text(page)
        shown = shown_table(page, "Every month in numbers")
    expected = library_table(alpha=0.02, arma=(1, 0), estimator="sig2")
    expected = expected.query("ticker == 'SIM-FOX' and month >= '2020-02'")
    assert shown["rate4"].tolist() == expected["rate4"].tolist()


def test_the_shared_link_restores_the_view_on_another_server(visit, server):
    page = visit(f"{server.url}/stock?{MARKET}")
    driver.choose(page, "stock", "SIM-OWL")
    driver.settle(page).get_by_role("radio", name="Own past").click()
    driver.slider(driver.settle(page), "alpha").press("ArrowRight")
    before = driver.text(driver.settle(page))
    page.get_by_role("button", name="Share").first.click()
    page.get_by_role("button", name="Copy the link").click()
    page.get_by_role("button", name="Copied").wait_for()
    page.context.grant_permissions(["clipboard-read"])
    link = page.evaluate("navigator.clipboard.readText()")
    assert link == page.get_by_test_id("stPopoverBody").locator("code").inner_text()
    assert "(SIM-OWL) in" in before and "alpha=0.051" in link
    with driver.serve() as other:
        assert driver.text(visit(link.replace(server.url, other.url))) == before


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
    page.get_by_role("button", name="A false alarm").first.click()
    page.get_by_text("simulated twins that nobody could predict").wait_for()
    assert driver.errors(driver.settle(page)) == []


def test_a_planted_lag_shows_and_a_click_opens_its_card(visit, server):
    page = visit(f"{server.url}/forecast?source=simulated&sim_stocks=8&sim_months=6")
    page.get_by_role("button", name="Make one stock lag").first.click()
    page.get_by_text("SIM-OWL follows the others late").wait_for()
    assert driver.parameters(driver.settle(page))["sim_lag"] == "1"
    driver.click_point(page, "lag-map", ["SIM-OWL", "2020-05"])
    page.wait_for_url("**/stock?*")
    card = driver.settle(page).locator("p", has_text="The verdict").locator("strong")
    assert card.first.inner_text() == "Inefficient"


def test_a_chart_saves_as_an_image(visit, server):
    chart = driver.chart(page := visit(f"{server.url}/?{MARKET}"), "map")
    image = ElementTree.parse(driver.download(page, chart.locator(".modebar-btn"))).getroot()
    assert image.tag.endswith("svg") and "Simulated prices" in image.itertext()


def test_the_report_opens_offline(visit, server, tmp_path):
    page = visit(f"{server.url}/?{MARKET}")
    flagged = (library_table()["verdict"] == "inefficient").sum()
    page.get_by_role("button", name="Share").first.click()
    saved = driver.download(page, page.get_by_role("button", name="Download the report").first)
    (tmp_path / "report.html").write_bytes(saved.read_bytes())

    page.context.set_offline(True)
    report, requests, faults = page.context.new_page(), [], []
    report.on("request", lambda request: requests.append(request.url))
    report.on("pageerror", lambda error: faults.append(error))
    report.goto((tmp_path / "report.html").as_uri())
    assert "Past prices helped to foretell" in report.locator("h1").inner_text()
    assert f"could be foretold in {flagged} of" in report.locator("h3").first.inner_text()
    assert report.locator(".js-plotly-plot .cartesianlayer").count() == 8 + 2 * 4 + 2
    assert (requests, faults) == ([report.url], [])
