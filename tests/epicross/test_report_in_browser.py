"""A saved report, as a browser shows it."""

import pytest

import epicross
from tests.support import make

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("zones", [3, 3000])
def test_the_report_opens_with_its_answer_and_stays_readable(page, tmp_path, zones):
    title = '<script>document.title = "ran"</script> $x$ 北京'
    names = [f"<b>{zone}</b>" for zone in range(zones)]
    ring = [[names[zone - 1], names[zone], 40] for zone in range(zones)]
    scenario = make(
        zones={"names": names, "population": 300},
        mobility={"kind": "commuting", "flows": ring},
        title=title,
        beta=0.9,
        gamma=0.3,
        initial={"I": 5},
        days=30,
    )
    found = epicross.cross_validate(scenario, engines=["gillespie"], runs=10, seed=1)
    page.goto(found.save(tmp_path).as_uri())

    assert page.title() == title
    assert page.inner_text("h1") == title
    assert page.inner_text(".answer") == found.answer.replace("`", "")
    assert page.locator(".answer").bounding_box()["y"] < 300
    assert page.evaluate("document.images.length") >= 5
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollHeight") < 6000

    page.set_viewport_size({"width": 420, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 420
