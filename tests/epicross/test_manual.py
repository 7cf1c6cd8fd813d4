"""The manual's commands and code run as written, and a wheel works outside the checkout."""

import re
import shlex
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- not run: .*? -->\n)?```(\w+) ?(\S*)\n((?s:.*?))```")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_scripts_exist(page):
    text = page.read_text(encoding="utf-8")
    targets = [page.parent / link for link in re.findall(r"\]\(([^)#]+)", text)]
    targets += [ROOT / script for script in re.findall(r"(?:experiments|benchmarks)/\w+\.py", text)]
    assert [target for target in targets if not target.exists()] == []


def runnable(page):
    return [block[1:] for block in BLOCK.findall(page.read_text(encoding="utf-8")) if not block[0]]


@pytest.mark.long
@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)], ids=lambda page: page.name)
def test_commands_and_code_run(page, tmp_path):
    """A block with a file name is written, each page's Python is one script, and then its commands run."""
    blocks = runnable(page)
    for _, name, text in blocks:
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "page.py").write_text(
        "\n".join(text for language, _, text in blocks if language == "python"), encoding="utf-8"
    )
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for line in (line for language, _, text in blocks if language == "sh" for line in text.splitlines()):
        program, *words = shlex.split(line, comments=True)
        done = command(*words, cwd=tmp_path)
        assert (program, done.returncode) == ("epicross", 0), (line, done.stderr)
        assert "Warning" not in done.stderr


@pytest.mark.long
def test_a_wheel_runs_a_comparison_from_another_folder(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    code = "import epicross; print(epicross.__file__); "
    code += "epicross.cross_validate('city', runs=5, mesa_population=500).save('../out')"
    assert str(tmp_path) in subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path / "site", text=True)
    assert (tmp_path / "out/report.html").exists()
