"""The commands that write a report."""

import re
import shlex

import pytest

from tests.support import command


@pytest.mark.long
def test_compare_writes_a_report_that_can_be_reproduced(tmp_path):
    words = shlex.split("compare three-towns --engines ode,gillespie --runs 20 --ode-mobility visits --check")
    done = command(*words, "--out", tmp_path)
    assert done.returncode == 1
    assert done.stdout.startswith("The ODE with visits cannot be trusted")
    assert "gillespie" in done.stderr

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not re.search(r'(src|href)="(?!data:)', page), "the report needs another file"

    printed = re.search(r"<pre>epicross (?P<words>.*?)</pre>", page)
    again = command(*shlex.split(printed["words"]), cwd=tmp_path)
    assert again.returncode == 0
    assert (tmp_path / "again/summary.json").read_text() == (tmp_path / "summary.json").read_text()
