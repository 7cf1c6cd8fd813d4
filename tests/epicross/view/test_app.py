"""The live view, in a browser."""

import subprocess
import sys
import time

import pytest

from tests.support import free_port, wait_until_served

playwright = pytest.importorskip("playwright.sync_api")
pytestmark = pytest.mark.browser


@pytest.fixture
def address():
    """Where `epicross view city` is being served."""
    port = free_port()
    words = ["view", "city", "--port", str(port), "--no-open"]
    with subprocess.Popen([sys.executable, "-m", "epicross", *words]) as server:
        try:
            wait_until_served(port, server)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def test_the_live_view_steps_and_follows_its_sliders(page, address, tmp_path):
    page.goto(address)
    page.get_by_text("5,000 agents, 8 infected, day 0.00").wait_for()
    pictures = page.locator("img.widget-image")
    playwright.expect(pictures).to_have_count(2, timeout=60_000)
    at_home = pictures.first.screenshot()

    for day in ("0.33", "0.71"):  # 8:00 and 17:00
        page.get_by_role("button", name="Step").click()
        page.get_by_text(f"day {day}").wait_for()
    time.sleep(1)
    assert pictures.first.screenshot() != at_home
    page.screenshot(path=tmp_path / "view.png")

    page.locator(".v-input", has_text="population").get_by_role("slider").press("ArrowRight")
    time.sleep(1)
    page.get_by_role("button", name="Reset").click()
    page.get_by_text("5,500 agents").wait_for()
    assert page.locator(".v-input", has_text="gamma").count() == 1
