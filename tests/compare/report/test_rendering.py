"""From a page to HTML."""

from compare.report.parts import Page, Section, Table
from compare.report.rendering import fragment
from tests.support import make


def test_backticks_become_code_and_what_they_hold_stays_text():
    text = "Give `<b>` or `r0`."
    table = Table(["a"], [["b"]], text)
    scenario = make(beta=0.5, gamma=0.25, initial={"I": 1})
    sections = [Section("Title", text)]
    html = fragment(Page(scenario, text, table, [text], sections, command="", in_python=[]))
    assert html.count("Give <code>&lt;b&gt;</code> or <code>r0</code>.") == 4
    assert "`" not in html
