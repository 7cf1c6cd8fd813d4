"""The package as it is installed and imported."""

import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT


def test_the_command_imports_no_numerical_library_to_show_its_help():
    code = """
import sys
import epicross.cli
print(sorted({"numpy", "pandas", "numba", "mesa", "pydantic"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_users_file_that_hides_ours_is_named(tmp_path):
    (tmp_path / "compare.py").write_text("import epicross\n")
    done = subprocess.run([sys.executable, "compare.py"], cwd=tmp_path, capture_output=True, text=True)
    assert "compare.py hides epicross's own `compare` package" in done.stderr


@pytest.mark.long
def test_a_wheel_runs_a_comparison_from_another_folder(tmp_path):
    build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, ROOT]
    subprocess.run(build, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "epicross/py.typed" in archive.namelist()
        archive.extractall(tmp_path / "site")

    code = """
import epicross
print(epicross.__file__)
epicross.cross_validate("city", runs=5, mesa_population=500).save("../out")
"""
    imported_from = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path / "site", text=True)
    assert str(tmp_path) in imported_from
    assert "<h1>A synthetic commuting city</h1>" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
