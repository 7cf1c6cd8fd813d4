"""What the sources import, found by reading them."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest

from tests.support import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PACKAGES = PYPROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
EXTRA_OF_MODULE = {"distributed": "cluster", "solara": "view", "pyarrow": "parquet"}
NEEDED_BY_ANOTHER = {"h5py"}  # h5netcdf leaves the choice of its backend to us

UNIX_MODULES = {"curses", "fcntl", "grp", "posix", "pty", "pwd", "readline", "resource", "syslog", "termios", "tty"}
UNIX_NAMES = re.compile(
    r"os\.(fork\w*|killpg|sched_\w+|[gs]ete?[ug]id|[gs]etpgid|setsid|nice|getloadavg|mkfifo|sysconf|uname|statvfs"
    r"|wait[34]|openpty|register_at_fork|chown)"
    r"|signal\.(SIG(KILL|HUP|QUIT|ALRM|USR[12]|PIPE|CHLD|STOP|CONT|XFSZ)|alarm|setitimer|pause|pthread_\w+)"
)
# A condition or decorator with one of these words asks about the platform.
GUARDS = re.compile(r"sys\.platform|os\.name|hasattr\(|needs_unix")


def sources(*folders):
    paths = sorted(path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def names_of(node):
    """The dotted names that this node itself imports or reads."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom) and node.level == 0:
        return [f"{node.module}.{alias.name}" for alias in node.names]
    if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in ("os", "signal"):
        return [f"{node.value.id}.{node.attr}"]
    return []


def names_outside(node, skipped):
    """Those of the node and of all within it, but for the children that `skipped` gives for each."""
    yield from names_of(node)
    left_out = skipped(node)
    for child in ast.iter_child_nodes(node):
        if child not in left_out:
            yield from names_outside(child, skipped)


def importing_nothing(node):
    """Expressions, and what only a type checker reads."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return node.body
    return [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]


def guarded(node):
    if isinstance(node, ast.If | ast.IfExp) and GUARDS.search(ast.unparse(node.test)):
        return list(ast.iter_child_nodes(node))
    if isinstance(node, ast.FunctionDef) and any(GUARDS.search(ast.unparse(each)) for each in node.decorator_list):
        return node.body  # the decorators are evaluated everywhere
    if isinstance(node, ast.Try):
        caught = " ".join(ast.unparse(handler.type) for handler in node.handlers if handler.type)
        if re.search("ImportError|ModuleNotFoundError|AttributeError", caught):
            return node.body
    return []


def unix_only(source):
    if UNIX_MODULES.isdisjoint(re.findall(r"\w+", source)) and not re.search(r"\b(os|signal)\b", source):
        return []  # parsing every file would take seconds
    names = names_outside(ast.parse(source), guarded)
    return [name for name in names if name.partition(".")[0] in UNIX_MODULES or UNIX_NAMES.fullmatch(name)]


def normalised(requirement):
    return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")


def test_the_dependencies_are_what_the_product_imports():
    modules = set()
    for source in sources(*PACKAGES).values():
        modules |= {name.partition(".")[0] for name in names_outside(ast.parse(source), importing_nothing)}
    modules -= {*sys.stdlib_module_names, *PACKAGES, *EXTRA_OF_MODULE}
    distributions = packages_distributions()
    imported = {normalised(distributions.get(module, [module])[0]) for module in modules}
    assert imported | NEEDED_BY_ANOTHER == set(map(normalised, PYPROJECT["project"]["dependencies"]))


def test_each_dependency_has_a_minimum():
    assert [each for each in PYPROJECT["project"]["dependencies"] if ">=" not in each] == []


def test_nothing_needs_unix_without_asking():
    everything = sources(*PACKAGES, "tests", "benchmarks", "experiments")
    found = [f"{path}: {name}" for path, source in everything.items() for name in unix_only(source)]
    assert found == []


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("import resource", ["resource"]),
        ("def f():\n from fcntl import flock", ["fcntl.flock"]),
        ("from os import fork, getpid", ["os.fork"]),
        ("cores = os.sched_getaffinity(0)", ["os.sched_getaffinity"]),
        ("@needs_unix\n@given(signal.SIGKILL)\ndef f():\n import pwd", ["signal.SIGKILL"]),
        ("try:\n import pwd\nexcept ValueError:\n pass", ["pwd"]),
        ("try:\n import pwd\nexcept ImportError:\n pass", []),
        ("if sys.platform != 'win32':\n import pwd", []),
    ],
)
def test_the_search_finds_what_is_unguarded(source, expected):
    assert unix_only(source) == expected
