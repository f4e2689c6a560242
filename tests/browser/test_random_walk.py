"""A walk over controls, pages, markets, Back and reload, for each seed in EFFICIENCY_WALKS."""

import os
import random
import re
from urllib.parse import urlsplit

import pytest

from efficiency.present.sentences import window_name
from efficiency.ui.drawing import show
from efficiency.ui.host.server import HOSTING
from efficiency.ui.link import params
from efficiency.ui.link.navigation import PAGES
from tests.browser import driver
from tests.ui.app import follow_link, link_of

START = "stock?source=study&sim_stocks=4&sim_months=3"
_CONTROLS = """() => Object.fromEntries(
    [...document.querySelectorAll('[class*=st-key-widget_]')].map(box => {
        const all = (selector, read) => [...box.querySelectorAll(selector)].map(read);
        const shown = box.querySelector('[data-testid=stMultiSelect]')
            ? all('[aria-label^="Remove "]', tag => tag.ariaLabel.slice(7)).sort()
            : [
                ...all('[data-testid=stSliderThumbValue]', thumb => thumb.textContent),
                ...all('[role=combobox], [type=number]', input => input.value),
                ...all('[role=switch]', input => input.checked ? '1' : '0'),
                ...all('[role=radio][aria-checked=true]', button => button.textContent),
            ];
        return [box.className.match(/st-key-widget_(\\w+)/)[1], shown];
    }))"""
_GROUPS = {"groups_comovement", "groups_kl"}
_LOOKED_INTO = {"stock", "month", "compare"}
_SPAN = {"from", "to", "month"}
_STOCKS = {"tickers"} | _GROUPS | _LOOKED_INTO
_MARKET = {"source", "study", "alpha"} | _SPAN | _STOCKS
# The parameters that a control may change. Any other changes only its own.
_MAY_CHANGE = {"source": _MARKET, "market_pill": _MARKET, "tickers": _STOCKS, "sector": _STOCKS}
_MAY_CHANGE |= {"year": _SPAN, "months": _SPAN, "alpha_kept": {"alpha"}}
_MAY_CHANGE |= {"stock": {"stock", "compare"}, "market_pill_study": _MARKET}


def page_name(page):
    return urlsplit(page.url).path.strip("/") or "overview"


def words(text):
    return re.sub(r"[\W_]+", "", text.replace(":gray[:small[", ""))


def check_controls_against_link(controls, link):
    assert controls["tickers"] == sorted(filter(None, link["tickers"].split(",")))
    assert controls["months"] == [link["from"], link["to"]]
    assert float(*controls.get("alpha", controls.get("alpha_kept"))) == float(link["alpha"])
    if "stock" in controls:
        assert controls["stock"][0].split(" · ")[0] == link["stock"]
    if "month" in controls:
        assert controls["month"] == [window_name(link["month"])]
    for name in controls.keys() & {"fdr", "placebo", "reveal", "per_pair_k", *_GROUPS}:
        assert controls[name] == [link.get(name, "0")], name
    for name in controls.keys() & link.keys() & {"lab_staleness", "lab_tick", "lab_bounce"}:
        assert float(re.match(r"[\d.]+", *controls[name])[0]) == float(link[name]), name


def check(page):
    """The controls say what the link says, and the page is what a new visitor gets from it."""
    controls, link = page.evaluate(_CONTROLS), driver.parameters(page)
    assert driver.errors(page) == []
    check_controls_against_link(controls, link)
    fresh = follow_link(page_name(page), **link)
    assert link_of(fresh) == link
    for box in fresh.selectbox:
        if (box.key or "").startswith("widget_"):
            expected = box.options[box.proto.default] if box.proto.HasField("default") else ""
            assert controls[box.key.removeprefix("widget_")] == [expected]
    for kind, selector in (("title", "h1"), ("header", "h2"), ("subheader", "h3")):
        headings = page.locator(f".stMain {selector}").all_inner_texts()
        assert [*map(words, headings)] == [words(each.value) for each in getattr(fresh, kind)]
    assert page.get_by_test_id("stAlertContentWarning").count() == len(fresh.warning)
    refusals = [params.fallback_note(params.ALL[name], text) for name, text in link.items()]
    assert not any(show.plain(note) in each.value for note in refusals for each in fresh.warning)


class Walk:
    def __init__(self, page, seed):
        self.page, self.dice, self.behind, self.steps = page, random.Random(seed), [], []

    def use(self, *names):
        """One of those controls. It keeps what was chosen, and the others stay as they were."""
        page, dice = self.page, self.dice
        before = driver.parameters(page)
        if not (found := sorted(page.evaluate(_CONTROLS).keys() & set(names))):
            return
        self.steps.append(name := dice.choice(found))
        box = driver.control(page, name)
        box.scroll_into_view_if_needed()
        driver.settle(page)  # A list closes when the page scrolls.
        removable = box.get_by_role("button", name="Remove ").all()
        if thumbs := box.get_by_role("slider").all():
            thumb, key = dice.choice(thumbs), dice.choice(["ArrowLeft", "ArrowRight"])
            for _ in range(dice.randint(1, 3)):
                thumb.press(key)
                page.wait_for_timeout(dice.choice([0, 100, 300]))
            # A slider waits 200 ms for more, and at its end it has nothing to tell the server.
            page.wait_for_timeout(250)
        elif len(removable) > 2:
            dice.choice(removable).click()
        elif box.get_by_role("combobox").count():
            box.get_by_role("button", name="Open").click()
            options = page.get_by_role("option").filter(has_not_text=re.compile("Your|Downloads"))
            options.first.wait_for()
            dice.choice(options.all()[:6]).click()
            if box.get_by_test_id("stMultiSelect").count():  # Its list stays open.
                page.keyboard.press("Escape")
        elif buttons := box.get_by_role("radio").filter(has_not_text="Your own").all():
            dice.choice(buttons).click()
        else:
            box.locator("label p").click()
        # While the page runs, the control can be gone for a moment.
        chosen = page.wait_for_function(f"() => ({_CONTROLS})().{name}").json_value()
        after = driver.parameters(driver.settle(page))
        assert page.evaluate(_CONTROLS)[name] == chosen
        changed = {each for each in before if before[each] != after.get(each)}
        assert changed <= _MAY_CHANGE.get(name, {name})

    def alpha(self):
        self.use("alpha", "alpha_kept")

    def market(self):
        self.use("source", "market_pill", "market_pill_study")

    def choice_of_data(self):
        self.use("tickers", "sector", "year", "months")

    def control_of_page(self):
        self.use(
            *("verdict", "fdr", "placebo", "reveal", "per_pair_k", *_GROUPS, *_LOOKED_INTO),
            *("lab_staleness", "lab_tick", "lab_bounce"),
        )

    def other_page(self):
        before = page_name(self.page), driver.parameters(self.page)
        names = [name for name in (*PAGES, "stock", "clusters", "overview") if name != before[0]]
        self.steps.append(name := self.dice.choice(names))
        driver.open_page(self.page, PAGES[name].title)
        self.page.wait_for_url(
            lambda url: urlsplit(url).path == f"/{name}".removesuffix("overview")
        )
        after = driver.parameters(driver.settle(self.page))
        # Rarely, the browser gets the new page's defaults before its address, and Back keeps them.
        self.behind.append([before, (before[0], after)])
        # Those may have gone out of the choice while their pickers were not on show.
        assert {each for each, text in before[1].items() if after.get(each) != text} <= _LOOKED_INTO

    def back(self):
        if self.behind:
            self.page.go_back()
            shown = page_name(driver.settle(self.page)), driver.parameters(self.page)
            assert shown in self.behind.pop()

    def reload(self):
        before = driver.parameters(self.page)
        self.page.reload()
        assert driver.parameters(driver.settle(self.page)) == before


@pytest.mark.parametrize("seed", os.environ.get("EFFICIENCY_WALKS", "1").split())
def test_the_controls_the_page_and_the_link_agree_after_every_step(
    visit, server, seed, monkeypatch
):
    # As the server does for a visitor from its own machine.
    monkeypatch.setitem(vars(HOSTING), "downloads", True)
    walk = Walk(visit(f"{server.url}/{START}"), seed)
    steps = [walk.alpha, walk.choice_of_data, walk.control_of_page, walk.other_page] * 6
    steps += [walk.market, walk.back, walk.reload] * 4
    walk.dice.shuffle(steps)
    for step in steps:
        walk.steps.append(f"{step.__name__}:")
        try:
            step()
            check(walk.page)
        except Exception as error:
            error.add_note(f"At {walk.page.url}, after {' '.join(walk.steps)}")
            raise
