"""Saved studies in Chromium: the first screen, α and publishing."""

import pandas as pd

import efficiency
from efficiency.present.sentences import percent
from efficiency.present.summary import QUESTIONS
from efficiency.sources.companies import NAMES
from efficiency.sources.study.finding import MOSCOW, NEW_YORK, SHIPPED, load_study
from efficiency.ui.drawing import show
from tests.browser import driver


def verdicts_on(page):
    page.get_by_text("The numbers").click()
    button = driver.settle(page).locator(".st-key-csv_verdicts button").first
    table = pd.read_csv(driver.download(page, button))
    return table.sort_values(["ticker", "month"])


def test_the_first_screen_is_moscows_and_needs_no_network(visit, server, provider):
    said = driver.text(page := visit(server.url))
    assert {"source": "study", "study": MOSCOW}.items() <= driver.parameters(page).items()
    parts = (
        "Efficiency of the Moscow",
        "fully efficient",
        *QUESTIONS,
        "has arrived",
        "Exchange closes",
    )
    for part in (*parts, "50 of 275", "Sberbank"):
        said = said[said.index(part) :]
    assert page.locator(".st-key-answers").bounding_box()["y"] < 450
    assert provider.requests == []


def test_alpha_moves_along_the_grid_and_another_study_is_one_click_away(visit, server):
    page = visit(server.url)
    driver.slider(page, "alpha").press("ArrowLeft")
    page.wait_for_url("**alpha=0.03*")
    expected = efficiency.analyze(SHIPPED[MOSCOW], efficiency.Settings(alpha=0.03))
    assert verdicts_on(driver.settle(page))["rate4"].tolist() == expected.table()["rate4"].tolist()

    page.get_by_role("radio", name="United States").click()
    page.wait_for_url(f"**study={NEW_YORK}*")
    expected = efficiency.analyze(SHIPPED[NEW_YORK], efficiency.Settings(alpha=0.03))
    assert f"flags {percent(expected.degree())} of cases" in driver.text(driver.settle(page))
    page.get_by_role("radio", name="Your own prices").click()
    page.wait_for_url("**/data?*")


def test_an_upload_is_published_and_another_visitor_opens_it(visit, server, price_folder, tmp_path):
    author = visit(f"{server.url}/data")
    author.locator("input[type=file]").set_input_files(sorted(price_folder.iterdir()))
    author.get_by_text("Your uploads: 4 tickers").wait_for()
    driver.settle(author).get_by_role("button", name="Share").first.click()
    author.get_by_role("button", name="Publish as a study").first.click()
    author.get_by_label("Title").fill("My **own** market")
    author.get_by_label("Whose prices are these?").fill("My broker")
    author.get_by_role("button", name="Make the study").first.click()
    saved = driver.download(author, author.get_by_role("button", name="Download it").first)
    (path := tmp_path / "mine.study").write_bytes(saved.read_bytes())

    reader = visit(f"{server.url}/data")
    assert "own** market" not in driver.text(reader)
    reader.locator("input[type=file]").set_input_files(path)
    reader.get_by_text("My **own** market: 4 tickers").wait_for()
    driver.open_page(driver.settle(reader), "Overview")
    reader.get_by_text("Is there a pattern?").wait_for()
    assert "Prices: My broker" in driver.text(driver.settle(reader))
    expected = efficiency.analyze(price_folder).table()
    assert verdicts_on(reader)["entropy3"].tolist() == expected["entropy3"].tolist()


def test_short_texts_fit_the_width_that_their_column_is_given(visit, server):
    """The grid is a canvas, so its texts are measured in its font, with 8 px on either side."""
    study = load_study(SHIPPED[MOSCOW])
    steps = study.at(study.scope.settings).detail("filters", ["SBER"])["steps"].item()
    grid = visit(f"{server.url}/data").get_by_test_id("data-grid-canvas").first
    measure = """(grid, texts) => {
        const pen = document.createElement('canvas').getContext('2d');
        pen.font = `14px ${getComputedStyle(grid).fontFamily}`;
        return Math.max(...texts.map(text => pen.measureText(text).width));
    }"""
    for texts in ([*NAMES.values()], [*steps]):
        needed = grid.evaluate(measure, texts) + 16
        assert needed <= show._width(pd.Series(texts), "Name") < 1.3 * needed
