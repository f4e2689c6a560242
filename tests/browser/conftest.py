import pytest

from tests.browser import driver


@pytest.fixture
def visit(browser):
    """Opens a link as a new visitor, who leaves when the test ends."""
    yield lambda url, **screen: driver.visit(browser, url, **screen)
    for context in browser.contexts:
        context.close()
