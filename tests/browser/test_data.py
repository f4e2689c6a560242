"""Getting prices in through Chromium: uploads, downloads and a folder."""

import re

import pandas as pd

import efficiency
from tests.browser import driver
from tests.reader.samples import bars, written
from tests.support import write_finam

SIMULATED = "source=simulated&sim_stocks=2&sim_months=1"
MARKUP = "<b>x</b> **y** :red[z] $a$ [l](u)"


def go(page, title):
    driver.open_page(page, title)
    path = {"Overview": "", "Ticker": "stock"}.get(title, title.split()[0].lower())
    page.wait_for_url(f"**/{path}?*")
    return driver.text(driver.settle(page))


def test_an_upload_is_analysed_and_a_bad_file_is_named(visit, server, price_folder, tmp_path):
    files = sorted(price_folder.iterdir())[:2]
    (tmp_path / "letter.txt").write_text("Dear reader, these are no prices.")
    page = driver.upload(visit(f"{server.url}/data"), *files, tmp_path / "letter.txt")
    assert "Your uploads: 2 tickers" in driver.text(page)
    assert "letter.txt: No row has both a date and a price" in driver.text(page)
    flagged = (efficiency.analyze(files).table()["verdict"] == "inefficient").sum()
    assert f"foretold in {flagged} of 6 cases" in go(page, "Overview")
    page.get_by_role("button", name="Share").first.click()
    assert "A link cannot carry" in page.get_by_test_id("stPopoverBody").inner_text()


def test_a_daily_file_gets_a_verdict_and_a_place_among_the_markets(visit, server, real_data):
    file = real_data / "daily-formats" / "nvda-1999-2014.txt"
    page = driver.upload(visit(f"{server.url}/data"), file)
    verdicts = efficiency.analyze(file).table()["verdict"]
    flagged = (verdicts == "inefficient").sum()
    assert f"foretold in {flagged} of 16 years" in go(page, "Overview")
    assert len(driver.traces(page, "over-time")[0]["y"]) == 16
    assert "Your uploads has no curve of catching up" in go(page, "Compare")
    page.get_by_text("The paper's pattern in each market").click()
    assert "Your uploads: " in driver.chart(driver.settle(page), "deficits").text_content()


def test_a_file_of_trades_gets_its_curve_by_the_second(visit, server, real_data):
    page = driver.upload(visit(f"{server.url}/data"), real_data / "seconds/us-2013-trades.parquet")
    go(page, "Compare")
    names = [trace.get("name", "") for trace in driver.traces(page, "markets")]
    (own,), (shipped,) = ([n for n in names if part in n] for part in ("uploads", "York in 2013"))
    assert own.partition(":")[2] == shipped.partition(":")[2] == " 18% late, half in 1 s"


def test_two_visitors_are_kept_apart(visit, server, tmp_path):
    """Their files have one name and one ticker, and the second even has the first's link."""
    first, second = visit(f"{server.url}/data"), visit(f"{server.url}/data")
    market = efficiency.simulated_market(stocks=2, months=2).prices
    driver.upload(first, write_finam(market[0], tmp_path / "mine.csv", "SECRET"))
    go(first, "Overview")
    assert "SECRET" not in go(second, "Overview")
    assert "There are no prices here yet" in driver.text(driver.load(second, first.url))
    assert "SECRET" not in second.locator("body").inner_text()
    go(second, "Data")
    driver.upload(second, write_finam(market[1], tmp_path / "mine.csv", "SECRET"))
    for page, prices in zip((first, second), market, strict=True):
        lowest = efficiency.analyze(prices).table()[["rate3", "rate4"]].min(axis=None)
        assert "Efficiency rate:" in (shown := go(page, "Ticker"))
        assert f"{lowest:.4f} with" in shown


def test_an_ambiguous_date_is_settled_with_a_control(visit, server, tmp_path):
    frame = bars(first="2021-03-04", days=1)
    (tmp_path / "day.csv").write_text(written(frame, "{t:%d/%m/%Y %H:%M},{c}", "time,close"))
    page = driver.upload(visit(f"{server.url}/data"), tmp_path / "day.csv")
    assert "“Day first”" in driver.text(page) and "--date-order" not in driver.text(page)
    driver.pick(page, page.get_by_role("combobox", name="Date order"), "Day first")
    page.get_by_role("button", name="Read again").click()
    page.get_by_text("Your uploads: 1 ticker").wait_for()
    assert "First: 2021-03-04T10:00:00" in driver.text(driver.settle(page))
    assert page.get_by_test_id("stAlert").count() == 0


def test_a_ticker_full_of_markup_stays_text(visit, server, tmp_path):
    market = efficiency.simulated_market(stocks=3, months=2).prices
    names = (MARKUP, "=1+1", "007")
    files = [write_finam(p, tmp_path / f"{i}.csv", names[i]) for i, p in enumerate(market)]
    page = driver.upload(visit(f"{server.url}/data"), *files)
    assert "<b>x</b> **y*…" in go(page, "Overview")
    driver.click_point(page, "map", [MARKUP, "2020-01"])
    page.wait_for_url("**/stock?*")
    assert f"{MARKUP} in January 2020" in driver.text(driver.settle(page))
    for title in ("How it works", "Filters", "Clusters", "Data"):
        go(page, title)
        assert driver.errors(page) == []
        assert page.locator(".katex:visible, a[href=u]").count() == 0
    path = driver.download(page, page.locator(".st-key-csv_files-summary button").first)
    assert sorted(pd.read_csv(path, dtype=str)["ticker"]) == ["'=1+1", "007", MARKUP]


def test_a_download_fills_the_store_and_an_unknown_ticker_is_named(visit, server):
    page = visit(f"{server.url}/data")
    page.get_by_role("textbox", name="Tickers").fill("fakea, NOSUCH")
    page.get_by_test_id("stBaseButton-primary").first.click()
    page.get_by_text("FAKEA: 2 months ready.").wait_for()
    assert "NOSUCH" in page.get_by_test_id("stAlertContentError").inner_text()
    assert "FAKEA, November 2021 to December 2021" in go(driver.settle(page), "Overview")
    assert re.search(r"foretold in \d of 2 months", driver.text(driver.load(page, page.url)))


def test_without_a_network_the_app_says_so_and_stays_usable(visit, other_server):
    page = visit(f"{other_server.url}/data?{SIMULATED}")
    page.get_by_role("button", name="Use the paper's 18 stocks").click()
    driver.settle(page).get_by_test_id("stBaseButton-primary").first.click()
    assert "reach" in page.get_by_test_id("stAlertContentError").first.inner_text()
    assert "simulated market" in go(driver.settle(page), "Overview")


def test_the_operators_folder_comes_first(visit, other_server):
    page = visit(other_server.url)
    assert driver.parameters(page)["source"] == "folder"
    assert "4 tickers, January 2020 to March 2020" in driver.text(page)
