"""The report and the live view in headless Chromium. A request that would leave this machine is blocked, and fails."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time

import pytest

import epicross
from tests.support import free_port, make

playwright = pytest.importorskip("playwright.sync_api")
pytestmark = pytest.mark.browser
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def page():
    browser = (
        os.environ.get("CHROMIUM")
        or shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    assert browser, "install Chromium, or name it in CHROMIUM"
    outside = []
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=browser, args=QUIET).new_page(
            viewport={"width": 1400, "height": 900}
        )
        page.route(
            re.compile(r"^https?://(?!127\.0\.0\.1[:/])"),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        page.set_default_timeout(60_000)
        yield page
    assert not outside


@pytest.mark.parametrize("zones", [3, 3000])
def test_the_report_opens_with_its_answer_and_stays_readable(page, tmp_path, zones):
    title, names = '<script>document.title = "ran"</script> $x$ 北京', [f"<b>{n}</b>" for n in range(zones)]
    ring = {"kind": "commuting", "flows": [[names[n - 1], names[n], 40] for n in range(zones)]}
    scenario = make(
        zones={"names": names, "population": 300},
        mobility=ring,
        title=title,
        beta=0.9,
        gamma=0.3,
        initial={"I": 5},
        days=30,
    )
    found = epicross.cross_validate(scenario, engines=["gillespie"], runs=10, seed=1)
    page.goto(found.save(tmp_path).as_uri())
    assert page.title() == page.inner_text("h1") == title and page.inner_text(".answer") == found.answer
    assert page.locator(".answer").bounding_box()["y"] < 300
    assert page.evaluate("document.images.length >= 5 && [...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollHeight") < 6000
    page.set_viewport_size({"width": 420, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 420


def test_the_live_view_steps_and_follows_its_sliders(page, tmp_path):
    port = free_port()
    with subprocess.Popen(
        [sys.executable, "-m", "epicross", "view", "city", "--port", str(port), "--no-open"]
    ) as server:
        try:
            for _ in range(300):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            page.goto(f"http://127.0.0.1:{port}")
            page.get_by_text("5,000 agents, 8 infected, day 0.00").wait_for()
            pictures = page.locator("img.widget-image")
            playwright.expect(pictures).to_have_count(2, timeout=60_000)
            at_home = pictures.first.screenshot()
            for day in ("0.33", "0.71"):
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
        finally:
            server.terminate()
