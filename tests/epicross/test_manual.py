"""The manual's links lead somewhere, and its commands and code run as written."""

import re

import pytest

from tests.released.programs import assert_page_runs, manual_pages, runnable_blocks
from tests.released.releases import released_pages
from tests.support import ROOT

PAGES = manual_pages(ROOT)
PAGES_WITH_PROGRAMS = [page for page in PAGES if runnable_blocks(page)]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_and_scripts_exist(path):
    text = path.read_text(encoding="utf-8")
    links = [path.parent / link for link in re.findall(r"\]\(([^)#]+)", text)]
    scripts = [ROOT / script for script in re.findall(r"(?:experiments|benchmarks)/\w+\.py", text)]
    assert [target for target in links + scripts if not target.exists()] == []


@pytest.mark.long
@pytest.mark.parametrize("path", PAGES_WITH_PROGRAMS, ids=lambda path: path.name)
def test_commands_and_code_run(path, tmp_path):
    blocks = runnable_blocks(path)
    if any(blocks == runnable_blocks(released) for released in released_pages()):
        pytest.skip("tests/released runs the same programs")
    assert_page_runs(path, tmp_path)
