"""The package as it is installed and imported."""

import subprocess
import sys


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
