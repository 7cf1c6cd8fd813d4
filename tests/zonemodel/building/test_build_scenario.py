"""What is refused, and in what words."""

import tomllib

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

import epicross
from epicross.bundled import FOLDER
from tests.support import CASES, make

TOWNS = (CASES / "three-towns.toml").read_text()
EXAMPLES = [(FOLDER / f"{name}.toml").read_text() for name in ("city", "vector-borne", "three-towns")]
ODD_VALUES = [0, -1, 1e300, 10**18, float("inf"), float("nan"), True, "", "x", [], [[]], ["x"], [1], {}, {"x": 1}]

AS_PUBLISHED = """
parameters = { R0 = 2, beta = "R0 * gamma", gamma = "7 / 4" }
zones = { names = ["A", "B"], population = [1000, 500] }
mobility = { kind = "commuting", flows = [[0, 100], [50, 0]] }
initial = { I = "1%" }
run = { start = 2024-09-02, days = 2024-09-12 }
series.masks = { days = [2024-09-02, 5, 10], values = [1, 0.7, 0.9], interpolation = "linear" }
changes = [
  { day = 1, until = 2, every = 3, scale = { beta = "masks" } },
  { day = 2024-09-04, every = 2, move = { from = "S", to = "R", share = 0.05 } },
  { day = 3, move = { from = "S", to = "I", count = 5 } },
]

[model]
time_unit = "week"
infected = ["I"]
local = ["W"]
counters = ["C"]

[model.equations]
S = "-beta * S * W / N"
I = "beta * S * W / N - gamma * I"
R = "gamma * I"
W = "I - W"
C = "gamma * I"
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gamma = 0.25", "gama = 0.25", r"unknown name 'gamma'.*Did you mean 'gama'"),
        ("gamma = 0.25", "gamma = -0.25", r"'I -> R: gamma \* I' is negative .* zone 'Centre'"),
        ("0.3, 0.2]", "nan, 0.2]", r"parameters.beta is 'nan' for zone 'East'"),
        ("0.3, 0.2]", "0.3]", r"parameters.beta has 2 values for 3 zones"),
        ("gamma = 0.25", 'gamma = "recovery"', r"names no column, as there is no zones file"),
        ("gamma = 0.25", "gamma = true", r"parameters.gamma is 'True'"),
        ("[2000, 0, 200]", "[5000, 0, 200]", r"5,200 commuters leave zone 'East', which has 5,000 residents"),
        ("[2000, 0, 200]", "[-1, 0, 200]", r"from 'East' to 'Centre' is -1"),
        ("[2000, 0, 200]", "[2000, 0]", r"unequal length"),
        (", [600, 300, 0]]", "]", r"mobility.flows is 2 x 3 for 3 zones"),
        ("East = 20", "East = 5001", r"zone 'East' gets 5,001 people but has 5,000"),
        ("East = 20", "East = 2.5", r"whole number of people"),
        ("East = 20", "Eest = 20", r"initial.I: there is no zone 'Eest'. Did you mean .*'East'"),
        ("hours", "hour", r"mobility: unknown key 'hour'. Did you mean 'hours'"),
        ("hours = [8, 17]", "hours = [17, 8]", r"leave < return"),
        ("hours = [8, 17]", "factor = { I = 2 }", r"chance of leaving home"),
        ("hours = [8, 17]", 'outside = "drop"', r"mobility.outside has no effect"),
        ('"commuting"', '"commute"', r"mobility.kind: it must be 'commuting'"),
        ('"sir"', '"sirr"', r"unknown model 'sirr'"),
        ('"West"]', '"East"]', r"'East' is listed more than once"),
        ("days = 150", "days = 0", r"run.days: it must be greater than 0"),
        ("days = 150", "", r"run.days is missing"),
        ("days = 150", "days = 1e9", r"steps"),
        (
            "days = 150",
            "days = 150\n[[changes]]\nday = 3\nset = { bta = 1 }",
            r"changes\[1\] 'bta'. Did you mean 'beta'",
        ),
        (
            "days = 150",
            "days = 150\n[durations]\nS = { distribution = 'fixed' }",
            r"durations.S: a duration needs a mean",
        ),
        ("title", "format = 2\ntitle", r"format 2"),
        ("title = ", "title ", r"not valid TOML.*line 1"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(tmp_path, old, new, message):
    assert old in TOWNS
    (tmp_path / "bad.toml").write_text(TOWNS.replace(old, new))
    with pytest.raises(epicross.InputError, match=f"bad.toml.*{message}"):
        epicross.load(tmp_path / "bad.toml")


def paths_within(value):
    """The keys and indices that lead to each value inside tables and lists, at any depth."""
    if isinstance(value, dict):
        items = value.items()
    elif isinstance(value, list):
        items = enumerate(value)
    else:
        return
    for key, item in items:
        yield (key,)
        for path in paths_within(item):
            yield (key, *path)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::epicross.Notice")
@settings(max_examples=400)
@given(st.data(), st.sampled_from([*EXAMPLES, AS_PUBLISHED]))
def test_a_scenario_with_any_value_replaced_loads_or_raises_our_error(tmp_path_factory, data, text):
    written = tomllib.loads(text)
    *steps, last = data.draw(st.sampled_from(list(paths_within(written))))
    table = written
    for step in steps:
        table = table[step]
    table[last] = data.draw(st.sampled_from(ODD_VALUES))
    path = tmp_path_factory.mktemp("fuzz") / "scenario.toml"
    path.write_text(tomli_w.dumps(written))
    try:
        assert epicross.load(path).days > 0
    except epicross.InputError as error:
        assert "scenario.toml" in str(error)


def test_an_unused_parameter_gets_a_notice():
    with pytest.warns(epicross.Notice, match="'delta'"):
        make(beta=1, gamma=1, delta=1)
