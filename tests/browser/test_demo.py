"""The guide's demo: each name in bold is clicked, where the step before has left the visitor."""

import re
from pathlib import Path

from efficiency.present.summary import QUESTIONS
from tests.browser import driver
from tests.downloads.histories import Quoted

GUIDE = (Path(__file__).parents[2] / "docs" / "guide.md").read_text("utf-8")
STEPS = re.findall(r"^\| \d \| (.*?) \| .* \|$", GUIDE, re.MULTILINE)
# What the page must show for the words of each step to be said of it.
SHOWN = [
    ["Moscow", "Yes, in ", "25% (", "within 11 minutes", "Too close to call", "Exchange closes"],
    ["Can past prices tell you the next move?", "Count the words", "Compare with pure chance"],
    ["A simulated market", "planted", "by mistake"],
    ["In 34 of 35 countries", "14 of 33 indices could be foretold, and 3 of their funds"],
    ["AAPL had an autocorrelation of", "in 2015 to 2019", "of 45 countries lie above"],
    ["(AAPL)", *QUESTIONS],
]
_CLICKABLE = "a, button, [data-testid=stTopNavSection], [data-testid=stCheckbox] label"


def test_the_demo_can_be_followed_word_for_word(visit, server, provider):
    provider.quoted["AAPL"] = Quoted(first="2015-01-01")
    page = visit(server.url)
    for step, shown in zip(STEPS, SHOWN, strict=True):
        assert provider.requests == [] or step == STEPS[-1]
        for name, typed in re.findall(r"\*\*(.+?)\*\*|such as `(.+?)`", step):
            if typed:
                page.get_by_role("textbox", name="Ticker").fill(typed)
                continue
            named = page.locator("p", has_text=re.compile(f"^{name}"))
            found = page.locator(_CLICKABLE).filter(has=named, visible=True)
            assert found.count(), f"{name} is not on {page.url}"
            found.first.click()
            driver.settle(page)
        said = driver.text(page)
        assert ([each for each in shown if each not in said], driver.errors(page)) == ([], [])
    assert driver.parameters(page)["source"] == "yahoo"
