"""Scenarios: what loads, what is refused and how, resizing, and graphs."""

import json
import tomllib

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import epicross
from abm.kernels.cache import structure_source
from epicross.bundled import titles
from tests.support import CASES, KINDS, case, custom, make, run, total
from zonemodel.compiling.system import build_system
from zonemodel.flowmodels import great_circle
from zonemodel.language import codegen
from zonemodel.language.expression import parse
from zonemodel.model import build_model

TOWNS = (CASES / "three-towns.toml").read_text()


def value_of(text, **names):
    tree = build_model(custom("X", "", f"-> X: {text}"), names).transitions[0].rate
    used = build_model(custom("X", "", f"-> X: {text}"), names).parameters
    return codegen.function("x, own, p, t", [codegen.source(tree)], codegen.ARRAYS)(
        [3.0], [3.0], [names[n] for n in used], 2.0
    )[0]


@pytest.mark.parametrize(
    ("text", "names", "expected"),
    [
        ("2 + 3 * X ^ 2 - -1", {}, 30),
        ("-X ** 2 + 2 ^ 3 ^ 2", {}, 503),
        ("min(X, 5, 1e-1) + max(X, .5) / sqrt(9) + log(exp(2)) - 1 - 1", {}, 1.1),
        (
            "lambda * E + Q - gamma / beta + S * I",
            {"lambda": 2, "E": 3, "Q": 5, "gamma": 8, "beta": 4, "S": 1, "I": 1},
            10,
        ),
        ("N * t * cos(pi)", {}, -6),
        ("N * t * pi * exp * β * None", {"N": 2, "t": 3, "pi": 5, "exp": 7, "β": 1, "None": 1}, 210),
    ],
)
def test_expressions_and_ordinary_names(text, names, expected):
    assert value_of(text, **names) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "X.real",
        "X[0]",
        "X if X else 1",
        "X > 1",
        "X % 2",
        "X // 2",
        "abs(X)",
        "2 X",
        "(X, X)",
        "exp(X, X)",
        "min(*X)",
        "",
        "1e999",
        "9^9^9^9",
        "X / 0",
        "(" * 300 + "X" + ")" * 300,
        "-" * 100 + "X",
        "X+" * 1500 + "X",
        "X^" * 60 + "X",
    ],
)
def test_anything_else_in_a_rate_is_refused(text):
    with pytest.raises(epicross.InputError):
        value_of(text)


def test_definitions_cannot_blow_up_or_loop():
    doubling = {f"d{n}": f"d{n + 1} + d{n + 1}" for n in range(40)} | {"d40": "X"}
    with pytest.raises(epicross.InputError, match="too large"):
        build_model(custom("X", "", "-> X: d0", **doubling), [])
    with pytest.raises(epicross.InputError, match="itself"):
        build_model(custom("X", "", "-> X: a", a="b", b="a"), [])


@settings(max_examples=600)
@given(
    st.one_of(
        st.text(max_size=40),
        st.lists(
            st.sampled_from([*"+-*/^(),.Xt ", "**", "0", "2", "1e308", "min", "log", "N", "lambda"]), max_size=25
        ).map("".join),
    )
)
def test_fuzzed_expressions_parse_or_raise_our_error(text):
    try:
        assert parse(text).op
        make(custom("X", "", f"-> X: {text}"), **{"lambda": 2} if "lambda" in text else {})
    except epicross.InputError as error:
        assert str(error)


def test_no_text_of_a_scenario_reaches_generated_code():
    model = custom(["Alpha", "Bravo"], ["Bravo"], "Alpha -> Bravo: charlie * delta * Alpha", delta="Bravo / N")
    source = structure_source(
        build_system(make(model, zones={"names": ["Echo"], "population": 9}, charlie=1, title="Foxtrot")), False
    )
    assert "x[0]" in source and not any(
        word in source for word in ("Alpha", "Bravo", "charlie", "delta", "Echo", "Foxtrot")
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gamma = 0.25", "gama = 0.25", r"unknown name 'gamma'.*Did you mean 'gama'"),
        ("gamma = 0.25", "gamma = -0.25", r"'I -> R: gamma \* I' is negative .* zone 'Centre'"),
        ("0.3, 0.2]", "nan, 0.2]", r"parameters.beta is 'nan' for zone 'East'"),
        ("0.3, 0.2]", "0.3]", r"parameters.beta has 2 values for 3 zones"),
        ("gamma = 0.25", 'gamma = "0.25"', r"names a column, but there is no zones file"),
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


def _paths(value, path=()):
    yield path
    for key, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield from _paths(item, (*path, key))


@pytest.mark.filterwarnings("ignore::epicross.Notice")
@settings(max_examples=400)
@given(st.data(), st.sampled_from(["city", "vector-borne", "three-towns"]))
def test_a_scenario_with_any_value_replaced_loads_or_raises_our_error(tmp_path_factory, data, name):
    written = tomllib.loads((epicross.bundled.FOLDER / f"{name}.toml").read_text())
    *steps, last = data.draw(st.sampled_from(list(_paths(written))[1:]))
    table = written
    for step in steps:
        table = table[step]
    table[last] = data.draw(
        st.sampled_from(
            [0, -1, 1e300, 10**18, float("inf"), float("nan"), True, "", "x", [], [[]], ["x"], [1], {}, {"x": 1}]
        )
    )
    path = tmp_path_factory.mktemp("fuzz") / "scenario.toml"
    path.write_text(tomli_w.dumps(written))
    try:
        assert epicross.load(path).days > 0
    except epicross.InputError as error:
        assert "scenario.toml" in str(error)


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("utf-16-le", "\n"), ("utf-8", "\r\n")]
)
def test_scenario_files_from_windows(tmp_path, encoding, newline):
    (tmp_path / "s.toml").write_text(TOWNS.replace("Centre", "Zürich"), encoding=encoding, newline=newline)
    assert epicross.load(tmp_path / "s.toml").zones.names == ("Zürich", "East", "West")


EDGE_CASES = {
    "one zone": {"people": [50], "mobility": {"flows": [[0]]}, "initial": {"I": 2}},
    "an isolated zone": {
        "people": [50, 50, 50],
        "mobility": {"flows": [[0, 9, 0], [9, 0, 0], [0, 0, 0]]},
        "initial": {"I": 2},
    },
    "no residents": {"people": [50, 0], "mobility": {"flows": [[0, 30], [0, 0]]}, "initial": {"I": {"A": 5}}},
    "emptied by day": {"people": [50, 50], "mobility": {"flows": [[0, 50], [0, 0]]}, "initial": {"I": {"A": 5}}},
    "away all day": {
        "people": [50, 50],
        "mobility": {"flows": [[0, 50], [9, 0]], "hours": [0, 24], "factor": {"I": 0.5}},
        "initial": {"I": 5},
    },
    "no first case": {"people": [50, 50], "mobility": {"flows": [[0, 9], [9, 0]]}},
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", EDGE_CASES)
def test_edge_cases_run_everywhere(name, kind):
    given = EDGE_CASES[name]
    scenario = make(beta=0.9, gamma=0.3, **given | {"mobility": given["mobility"] | {"kind": kind}})
    for engine in ("ode", "gillespie", "mesa"):
        assert np.allclose(run(scenario, engine).people.sum(["zone", "compartment"]), sum(given["people"]))
    assert epicross.analyze(scenario).r0 > 0
    found = epicross.cross_validate(scenario, runs=6, seed=1, workers=1)
    assert json.dumps(found.summary, allow_nan=False) and "nan" not in found.answer
    assert name != "no first case" or found.verdicts["gillespie"] == "agrees"


def test_resizing_by_largest_remainder():
    small = case("three-towns").resize(101)
    assert small.zones.population.tolist() == [20, 51, 30] and small.initial[:, 1].tolist() == [0, 1, 0]
    assert build_system(small).groups.size.tolist() == [19, 29, 21, 1, 0, 20, 2, 6, 3]


@given(st.lists(st.integers(1, 10**6), min_size=1, max_size=6), st.integers(1, 10**7), st.floats(0, 1))
def test_resizing_keeps_the_total_and_a_first_case(people, size, immune):
    initial = {"I": {"A": 1}, "R": [int((n - 1) * immune) for n in people]}
    try:
        small = make(people=people, beta=1, gamma=1, initial=initial).resize(size)
    except epicross.InputError:
        assert size * (1 - immune) < len(people) + 1
    else:
        assert small.population == small.initial.sum() == size and small.initial.min() >= 0 and small.initial[0, 1] >= 1


def test_arrays_frames_and_graphs_give_one_scenario():
    names, flows, people = (
        ["Centre", "East", "West"],
        np.array([[0, 100, 50], [2000, 0, 200], [600, 300, 0]]),
        [2000, 5000, 3000],
    )
    reference = case("three-towns")
    graph = reference.to_networkx()
    assert (
        graph.nodes["East"] == {"population": 5000, "beta": 0.3, "gamma": 0.25}
        and graph["East"]["Centre"]["flow"] == 2000
    )
    wide, frame = (
        pd.DataFrame(flows, names, names),
        pd.DataFrame({"population": people, "beta": [0.9, 0.3, 0.2]}, names),
    )
    forms = [
        (graph, "commuting", "beta"),
        (frame, {"kind": "commuting", "flows": wide.iloc[::-1]}, "beta"),
        (
            frame,
            {"kind": "commuting", "flows": wide.stack().rename_axis(["from", "to"]).reset_index(name="n")},
            frame.beta,
        ),
        (
            {"names": names, "population": np.array(people)},
            {"kind": "commuting", "flows": sparse.csr_array(flows.T), "transpose": True},
            np.array([0.9, 0.3, 0.2]),
        ),
        (
            frame,
            {"kind": "commuting", "matrix": flows / np.array(people)[:, None]},
            {"West": 0.2, "East": 0.3, "Centre": 0.9},
        ),
    ]
    for zones, mobility, beta in forms:
        made = make(
            zones=zones,
            mobility=mobility,
            beta=beta,
            gamma=0.25,
            initial={"I": {"East": 20}},
            days=150,
            title=reference.title,
        )
        assert made.to_dict() == reference.to_dict()


def test_an_undirected_graph_flows_both_ways():
    graph = nx.Graph([(1, 2, {"weight": 10})])
    nx.set_node_attributes(graph, 100, "population")
    assert dict(make(zones=graph, mobility="migration", beta=1, gamma=1).to_networkx().edges) == {
        ("1", "2"): {"weight": 0.1, "flow": 10},
        ("2", "1"): {"weight": 0.1, "flow": 10},
    }


@pytest.mark.parametrize("name", titles())
def test_examples_load_and_survive_being_written_out(tmp_path, name):
    scenario = epicross.load(name).resize(5000)
    (tmp_path / "again.toml").write_text(tomli_w.dumps(scenario.to_dict()))
    assert run(epicross.load(tmp_path / "again.toml").with_values({"days": 3}), "ode").equals(
        run(scenario.with_values({"days": 3}), "ode")
    )


def test_set_refuses_what_would_change_nothing():
    with pytest.raises(epicross.InputError, match="Did you mean 'beta'"):
        case("three-towns").with_values({"bta": 1})
    with pytest.raises(epicross.InputError, match="already gone into"):
        case("three-towns").with_values({"mobility.transpose": True})
    assert case("three-towns").with_values({"model": "sirs", "waning": 0.01}).model.replenishes
    with pytest.warns(epicross.Notice, match="'delta'"):
        make(beta=1, gamma=1, delta=1)


def test_a_leaving_parameter_scales_the_shares():
    faster = epicross.load("vector-borne").with_values(
        {"sigma": [0.4, 0.1, 0.3], "beta": 0, "days": 0.001, "every": 0.001}
    )
    change = np.diff(run(faster, "ode").people.sel(zone="A", compartment="S", run=0))[0] / 0.001
    assert change == pytest.approx(-0.4 * 8979 + 0.07 * 16921 + 0.15 * 4090, rel=1e-3)
    assert total(run(faster, "ode"), "S")[0, 0] == 29_990


def generated(people, **mobility):
    zones = {"names": list("ABCD"), "population": people, "lon": [0, 1, 3, 7], "lat": [0] * 4}
    graph = make(zones=zones, beta=1, gamma=1, mobility={"kind": "migration", "leaving": 0.5, **mobility}).to_networkx()
    return nx.to_numpy_array(graph)[0, 1:] / 0.5


def test_radiation_and_gravity_follow_their_formulas():
    m, people = 100, [100, 200, 50, 400]
    radiation = np.array([m * n / ((m + s) * (m + n + s)) for n, s in ((200, 0), (50, 200), (400, 250))])
    for distance in ("planar", "great-circle"):
        assert generated(people, generate="radiation", distance=distance) == pytest.approx(radiation / radiation.sum())
    roads = [["A", "D", 1], ["D", "C", 1], ["C", "B", 1]]
    by_road = np.array([m * n / ((m + s) * (m + n + s)) for n, s in ((200, 450), (50, 400), (400, 0))])
    assert generated(people, generate="radiation", distance="graph", links=roads) == pytest.approx(
        by_road / by_road.sum()
    )
    gravity = np.array([200, 50, 400]) / np.array([1, 3, 7]) ** 1.5
    assert generated(people, generate="gravity", exponent=1.5) == pytest.approx(gravity / gravity.sum())
    assert great_circle(np.array([10, 0]), np.array([[77, 90]])) == pytest.approx([np.pi / 2 * 6371.0088])
