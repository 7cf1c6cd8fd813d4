"""Headless Chromium, for the tests that are marked `browser`."""

import os
import re
import shutil

import pytest

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_OUTSIDE = re.compile(r"^https?://(?!127\.0\.0\.1[:/])")


def _chromium():
    if os.environ.get("CHROMIUM"):
        return os.environ["CHROMIUM"]
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if shutil.which(name):
            return shutil.which(name)
    pytest.fail("install Chromium, or name it in CHROMIUM")


def launch_chromium(driver):
    return driver.chromium.launch(executable_path=_chromium(), args=_QUIET)


@pytest.fixture
def page():
    """A browser's tab. A request that would leave this machine is blocked, and fails the test."""
    playwright = pytest.importorskip("playwright.sync_api")
    blocked = []

    def block(route):
        blocked.append(route.request.url)
        route.abort()

    with playwright.sync_playwright() as driver:
        browser = launch_chromium(driver)
        tab = browser.new_page(viewport={"width": 1400, "height": 900})
        tab.route(_OUTSIDE, block)
        tab.set_default_timeout(60_000)
        yield tab
    assert blocked == []
