"""The World page in Chromium."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser import driver


def test_a_tile_and_a_decade_go_into_the_link_and_russia_leads_to_moscow(visit, server):
    page = visit(f"{server.url}/world?country=chl", width=390, height=844, theme="dark")
    assert "Chile: could be foretold in" in driver.text(page)
    driver.nudge(driver.nudge(page, "decade", "ArrowLeft"), "decade", "ArrowLeft")
    (empty,) = (each for each in driver.traces(page, "world") if each.get("name") == "Too few days")
    assert ["RUS", "1990s"] in empty["customdata"]
    driver.click_point(page, "world", ["RUS", "1990s"])
    page.wait_for_url("**country=RUS*")
    said = driver.text(driver.settle(page))
    assert "In the 1990s, 30 of 35" in said and "Russia: no evidence" in said
    expect(driver.chart(page, "course")).to_be_in_viewport(ratio=0.9)
    page.get_by_role("button", name="Moscow by the minute").click()
    page.get_by_role("heading", name="Moscow before and after 2022").wait_for()
    driver.settle(page).go_back()
    assert driver.text(driver.settle(page)) == said
    page.reload()
    assert driver.text(driver.settle(page)) == said


def test_an_upload_is_placed_over_the_days_that_the_countries_have(visit, server, tmp_path):
    days = pd.bdate_range("2020-01-01", "2026-06-30")
    noise = np.random.default_rng(0).normal(0, 0.01, len(days) + 1)
    # Its autocorrelation is 0.4 while the countries last, and −0.4 after.
    moves = noise[1:] + np.where(days < "2023-04-20", 0.5, -0.5) * noise[:-1]
    prices = pd.DataFrame({"date": days, "close": 100 * np.exp(moves.cumsum())})
    prices.to_csv(tmp_path / "MINE.csv", index=False)
    page = visit(f"{server.url}/world")
    page.locator("input[type=file]").set_input_files(tmp_path / "MINE.csv")
    page.get_by_text("MINE had an autocorrelation").wait_for()
    assert "January 2020 to April 2023" in driver.text(driver.settle(page))
    expect(driver.chart(page, "among")).to_be_in_viewport(ratio=0.9)
    own = driver.traces(page, "among")[-1]
    assert own["x"] == [pytest.approx(0.4, abs=own["error_x"]["array"][0])]
    assert "MINE<br>◆" in str(driver.traces(page, "world")[-1]["text"])
    said = driver.text(driver.nudge(page, "decade", "ArrowLeft"))
    assert "too few daily moves in the 2010s" in said and "MINE had an autocorrelation" in said
