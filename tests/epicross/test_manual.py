"""The manual's links lead somewhere, its commands and code run as written, and they print what it says."""

import inspect
import re
import shlex

import pytest

import epicross
from epicross import bundled
from tests.epicross.printed import GALLERY, PAGES, quotations
from tests.released.programs import assert_page_runs, manual_pages, runnable_blocks
from tests.released.releases import released_pages
from tests.support import ROOT

PAGES_WITH_PROGRAMS = [
    page for page in manual_pages(ROOT) if any(block.language in ("sh", "python") for block in runnable_blocks(page))
]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_links_and_scripts_exist(path):
    text = path.read_text(encoding="utf-8")
    links = [path.parent / link for link in re.findall(r"\]\(([^)#]+)", text)]
    scripts = [ROOT / script for script in re.findall(r"(?:experiments|benchmarks)/\w+\.py", text)]
    assert [target for target in links + scripts if not target.exists()] == []


def test_the_gallery_has_a_verdict_on_every_example():
    quoted = quotations(GALLERY.read_text(encoding="utf-8"))
    judged = [shlex.split(each.command)[2] for each in quoted if "ODE" in each.text]
    assert sorted(judged) == sorted(bundled.titles())


def test_the_readme_opens_with_a_verdict_that_is_checked():
    opening = (ROOT / "README.md").read_text(encoding="utf-8").partition("\n## ")[0]
    assert [each.part for each in quotations(opening)] == ["answer"]


def test_every_public_argument_is_documented():
    public = [getattr(epicross, name) for name in epicross.__all__]
    public += [getattr(epicross.plots, name) for name in epicross.plots.__all__]
    classes = [each for each in public if inspect.isclass(each) and not issubclass(each, Exception)]
    methods = [value for kind in classes for name, value in vars(kind).items() if not name.startswith("_")]
    missing = []
    for value in [*classes, *filter(inspect.isfunction, public + methods)]:
        # An entry begins a line, and may name several arguments.
        entries = re.findall(r"^([\w*, ]+?)(?: : .*)?$", inspect.getdoc(value), flags=re.MULTILINE)
        documented = {"self", *re.findall(r"\w+", " ".join(entry for entry in entries if entry[0] != " "))}
        missing += [(value.__name__, name) for name in inspect.signature(value).parameters if name not in documented]
    assert missing == []


@pytest.mark.long
@pytest.mark.parametrize("path", PAGES_WITH_PROGRAMS, ids=lambda path: path.name)
def test_commands_and_code_run_and_print_what_is_quoted(path, tmp_path):
    blocks = runnable_blocks(path)
    if any(blocks == runnable_blocks(released) for released in released_pages()):
        pytest.skip("tests/released runs the same programs")
    printed = assert_page_runs(path, tmp_path)
    remedy = f"If the change is meant: python -m tests.epicross.reprint {path.relative_to(ROOT)}"
    for quotation in quotations(path.read_text(encoding="utf-8")):
        now = quotation.taken_from(printed[quotation.command], tmp_path)
        assert quotation.text.split() == now.split(), remedy
