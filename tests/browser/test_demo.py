"""The guide's demo: each name in bold is clicked, where the step before has left the visitor."""

import re
from pathlib import Path

from tests.browser import driver

GUIDE = (Path(__file__).parents[2] / "docs" / "guide.md").read_text("utf-8")
STEPS = re.findall(r"^\| \d \| (.*?) \| .* \|$", GUIDE, re.MULTILINE)
# What the page must show for the words of each step to be said of it.
SHOWN = [
    ["Is there a pattern?", "efficient twins", "guessed right", "Too close to call"],
    ["The market over time", "February 2022", "New York"],
    ["Can past prices tell you the next move?", "Count the words", "Compare with pure chance"],
    ["Grey lines", "Simulated twins"],
    ["New York", "HAL and OXY", "ABBV and JNJ"],
    ["A simulated market", "planted", "false"],
]
_CLICKABLE = "a, button, [data-testid=stTopNavSection], [data-testid=stCheckbox] label"


def test_the_demo_can_be_followed_word_for_word(visit):
    with driver.serve() as server:
        page = visit(server.url)
        for step, shown in zip(STEPS, SHOWN, strict=True):
            for name in re.findall(r"\*\*(.+?)\*\*", step):
                named = page.locator("p", has_text=re.compile(f"^{name}"))
                found = page.locator(_CLICKABLE).filter(has=named, visible=True)
                assert found.count(), f"{name} is not on {page.url}"
                found.first.click()
                driver.settle(page)
            said = driver.text(page)
            assert ([each for each in shown if each not in said], driver.errors(page)) == ([], [])
        assert driver.parameters(page)["reveal"] == "1"
        assert page.get_by_test_id("stAlertContentSuccess").count() == 1
