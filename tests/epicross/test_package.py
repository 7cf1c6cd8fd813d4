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


# Each takes longer to load than a plain analysis takes to run, or serves only other commands.
HEAVY = {"matplotlib", "mesa", "networkx", "numba", "pandas", "scipy.integrate", "scipy.stats", "sympy", "xarray"}


def test_analyzing_the_commuters_of_a_state_imports_nothing_heavy(tmp_path):
    zones = [f"zone{number}" for number in range(40)]  # they make enough groups for the ODE's compiled solver
    flows = [f"{home},{work},10" for home in zones for work in zones if home != work]
    (tmp_path / "zones.csv").write_text("\n".join(["zone,population", *(f"{zone},10000" for zone in zones)]))
    (tmp_path / "flows.csv").write_text("\n".join(["origin,destination,flow", *flows]))
    (tmp_path / "state.toml").write_text("""
model = "sir"
parameters = { beta = 0.5, gamma = 0.25 }
zones = { file = "zones.csv" }
mobility = { kind = "commuting", flows = "flows.csv" }
initial = { I = { zone0 = 10 } }
run = { days = 200 }
""")
    command = [sys.executable, "-X", "importtime", "-m", "epicross", "analyze", str(tmp_path / "state.toml")]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "scipy.sparse.linalg" in imported, "the list of imports must have been read"
    assert not {name for name in HEAVY for module in imported if f"{module}.".startswith(f"{name}.")}


def test_a_users_file_that_hides_ours_is_named(tmp_path):
    (tmp_path / "compare.py").write_text("import epicross\n")
    done = subprocess.run([sys.executable, "compare.py"], cwd=tmp_path, capture_output=True, text=True)
    assert "compare.py hides epicross's own `compare` package" in done.stderr
