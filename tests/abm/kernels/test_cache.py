"""The folders in which compiled kernels are kept."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

# Importing a kernel installs its folder, and compiles nothing yet.
INSTALL = """
import epicross
from abm.tau.simulator import TauSimulator

TauSimulator(epicross.load("three-towns"), 0.03, False)
"""


@pytest.mark.long
def test_an_edit_to_anything_compiled_gives_a_new_folder(tmp_path, monkeypatch):
    for package in ("zonemodel", "deterministic", "abm", "compare", "epicross"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    cache = tmp_path / "cache"
    monkeypatch.setenv("EPICROSS_CACHE", str(cache))

    def folders_after_editing(name):
        with (tmp_path / "abm" / name).open("a") as file:
            file.write("# edited\n")
        subprocess.run([sys.executable, "-c", INSTALL], cwd=tmp_path, check=True)  # which imports the copy
        return len(list(cache.iterdir()))

    assert folders_after_editing("engines.py") == 1
    assert folders_after_editing("mesa/model.py") == 1
    assert folders_after_editing("kernels/sampling.py") == 2
    assert folders_after_editing("gillespie/tickets.py") == 3
    assert folders_after_editing("tau/template/leaping.py") == 4
