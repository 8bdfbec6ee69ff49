"""The browser that the map's tests share."""

import pytest
from playwright.sync_api import sync_playwright

from hack.tools import toolbox

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=toolbox.chromium(), args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """Yields a browser tab, and fails the test on any script error."""
    tab, errors = browser.new_page(viewport={"width": 1400, "height": 800}), []
    tab.on("pageerror", errors.append)
    yield tab
    tab.close()
    assert errors == []
