"""What `init --model` makes of each part of SBML."""

import numpy as np
import pytest

import epicross
from tests.deterministic.exchange.importing.files import SIR, distance_from_roadrunner, imported, sbml
from tests.oracles import final_share
from tests.support import DATA, needs_data, run, total

INFECTION = SIR["reactions"][0]
RECOVERY = SIR["reactions"][1]
FRACTIONS = SIR | {"species": {"S": 0.999, "I": 0.001, "R": 0}, "reactions": ["S -> I: beta * S * I", RECOVERY]}
COUNTED = SIR | {
    "species": {"S": 990, "I": 10, "R": 0, "C": 0},
    "reactions": ["S + I -> 2 I + C: beta * S * I / 1000", RECOVERY],
}
RATE_RULES = SIR | {
    "reactions": [],
    "rates": {"S": "-beta * S * I / 1000", "I": "(beta * S / 1000 - gamma) * I", "R": "gamma * I"},
}
MALARIA = {
    "species": {"S_h": 990, "I_h": 10, "R_h": 0, "S_v": 5000, "I_v": 0},
    "parameters": {"a": 0.3},
    "reactions": [
        "S_h -> I_h: a * S_h * I_v / 1000",
        "I_h -> R_h: 0.25 * I_h",
        "S_v -> I_v: a * S_v * I_h / 1000",
        "I_v -> S_v: 0.2 * I_v",
    ],
}
WITH_NEXT = SIR["parameters"] | {"next": 2.5}

# Events are off the whole days, as libroadrunner may show the state before one that falls on an output.
PARTS = {
    "level 2": SIR | {"level": (2, 4)},
    "catalytic, with a counter": COUNTED,
    "rate rules": RATE_RULES,
    "rate rules beside reactions": SIR | {"species": SIR["species"] | {"C": 0}, "rates": {"C": "gamma * I"}},
    "concentrations": SIR | {"volume": 4, "reactions": ["S -> I: town * beta * S * I / 1000", "I -> R: gamma * I"]},
    "functions": SIR
    | {
        "functions": {"share": "lambda(x, y, x / y)", "force": "lambda(S, b, b * share(S, 1000))"},
        "reactions": ["S -> I: force(I, beta) * S", RECOVERY],
    },
    "assignment rules": SIR | {"rules": {"beta": "0.8 * exp(-R / 500) * (1 + sin(time) / 2)"}},
    "initial assignments": SIR | {"starts": {"beta": "3 * gamma * S / 980", "I": "80 * gamma", "S": "1000 - I"}},
    "piecewise": SIR | {"rules": {"beta": "piecewise(0.1, time > 5 && time <= 7.5, 0.9, !(time < 12), 0.5)"}},
    "functions of MathML": SIR
    | {"rules": {"beta": "log10(4) + root(3, I) / 50 + ceil(time / 8) / 10 + rem(3 - time, 4) / 20 + tan(0.1)"}},
    "a timed change": SIR | {"events": [("time >= 5.5", {"beta": "beta / 2"}), ("time > 9.5", {"beta": "3 * beta"})]},
    "a timed move": SIR | {"events": [("time >= 5.5", {"S": "0.7 * S", "R": "R + 0.3 * S"})]},
    "a repeated move": SIR
    | {"parameters": WITH_NEXT, "events": [("time >= next", {"S": "0.9 * S", "R": "R + S / 10", "next": "next + 7"})]},
    "a rate that turns negative": SIR | {"reactions": [INFECTION, RECOVERY, "S -> R: 0.05 * (S - 2 * R)"]},
    "a death and a birth": SIR | {"reactions": [INFECTION, "I -> : gamma * I", " -> R: I * gamma"]},
    "names that have a meaning here": {
        "species": SIR["species"],
        "parameters": {"t": 4, "N": 2000, "mobility": 1, "exp": 1},
        "reactions": ["S -> I: exp * mobility * S * I / N", "I -> R: I / t"],
    },
    "vectors": MALARIA,
}


@pytest.mark.parametrize("part", PARTS)
def test_the_ode_is_that_of_the_file(tmp_path, part):
    scenario = imported(tmp_path, sbml(**PARTS[part]))
    assert distance_from_roadrunner(tmp_path / "model.xml", scenario) < 1e-5


@pytest.mark.parametrize("part", ["catalytic, with a counter", "rate rules", "assignment rules", "vectors"])
def test_resizing_keeps_the_ode(tmp_path, part):
    scenario = imported(tmp_path, sbml(**PARTS[part]), population=70_000)
    assert scenario.population == 70_000
    assert distance_from_roadrunner(tmp_path / "model.xml", scenario) < 1e-5


@pytest.mark.parametrize("days_in_unit", [1 / 24, 7, 365])
def test_the_unit_of_time_is_kept(tmp_path, days_in_unit):
    parameters = {"beta": 0.5 * days_in_unit, "gamma": 0.25 * days_in_unit}
    scenario = imported(tmp_path, sbml(**SIR | {"parameters": parameters}, seconds=86_400 * days_in_unit))
    assert epicross.analyze(scenario).growth_rate == pytest.approx(0.5 - 0.25)


def test_fractions_ask_for_a_population(tmp_path):
    with pytest.raises(epicross.InputError, match="model.xml: .* in fractions .* --population"):
        imported(tmp_path, sbml(**FRACTIONS))
    assert not (tmp_path / "model.toml").exists()


def test_fractions_are_resized_before_they_are_rounded(tmp_path):
    scenario = imported(tmp_path, sbml(**FRACTIONS), population=50_000)
    assert scenario.initial.tolist() == [[49_950, 50, 0]]
    result = run(scenario.with_values({"days": 400}), "ode")
    assert total(result, "R")[0, -1] == pytest.approx(50_000 * final_share(2, 0.001), rel=1e-6)


def test_rounding_that_shows_gets_a_notice(tmp_path):
    (tmp_path / "model.xml").write_text(sbml(**FRACTIONS))
    with pytest.warns(epicross.Notice, match="Rounding the start .* I starts at 1, not 0.3. With --population 1000 "):
        epicross.init(tmp_path / "model.toml", model=tmp_path / "model.xml", population=300)


@pytest.mark.parametrize(
    ("model", "labels"),
    [
        (COUNTED, ["S -> I", "-> C", "I -> R"]),
        (RATE_RULES, ["S -> I", "I -> R"]),
        (PARTS["a death and a birth"], ["S -> I", "I -> R"]),
    ],
)
def test_each_process_is_one_transition(tmp_path, model, labels):
    assert [step.label for step in imported(tmp_path, sbml(**model)).model.transitions] == labels


@pytest.mark.parametrize(
    ("model", "key", "names"),
    [
        (SIR, "infected", ["I"]),
        (COUNTED, "counters", ["C"]),
        (MALARIA, "infected", ["I_h", "I_v"]),
        (MALARIA, "local", ["S_v", "I_v"]),
    ],
)
def test_each_guess_is_marked(tmp_path, model, key, names):
    assert imported(tmp_path, sbml(**model)).to_dict()["model"][key] == names
    lines = (tmp_path / "model.toml").read_text().splitlines()
    position = next(index for index, line in enumerate(lines) if line.startswith(f"{key} ="))
    assert lines[position - 1].startswith("# Guess:")


def test_the_infected_are_guessed_from_the_structure_and_not_the_names(tmp_path):
    reactions = ["x -> y: 0.0005 * x * z", "y -> z: 0.3 * y", "z -> w: 0.2 * z", "w -> x: 0.01 * w"]
    scenario = imported(tmp_path, sbml({"w": 0, "z": 10, "y": 0, "x": 990}, {}, reactions))
    assert scenario.to_dict()["model"]["infected"] == ["z", "y"]


def test_a_size_that_ignores_the_crowd_gets_a_notice(tmp_path):
    (tmp_path / "model.xml").write_text(sbml(**MALARIA))
    (tmp_path / "flows.csv").write_text("origin,destination,flow\nA,A,800\nA,B,200\nB,B,1000\n")
    with pytest.warns(epicross.Notice, match="a crowd of visitors raises the contacts"):
        epicross.init(tmp_path / "model.toml", model=tmp_path / "model.xml", flows=tmp_path / "flows.csv")


def test_commuters_keep_the_r0_of_a_model_with_deaths_and_a_fixed_population(tmp_path):
    reactions = ["S -> I: 0.6 * S * I / 1000", "I -> R: 0.2 * I", "I -> Dead: 0.1 * I"]
    (tmp_path / "flows.csv").write_text("origin,destination,flow\nA,A,4000\nA,B,6000\nB,B,10000\n")
    text = sbml({"S": 990, "I": 10, "R": 0, "Dead": 0}, {}, reactions)
    scenario = imported(tmp_path, text, flows=tmp_path / "flows.csv")
    assert epicross.analyze(scenario).r0 == pytest.approx(2)
    assert not any("N includes" in notice for notice in scenario.notices)
    assert distance_from_roadrunner(tmp_path / "model.xml", scenario.with_values({"days": 30})) < 1e-5


def test_the_infected_can_be_given(tmp_path):
    assert imported(tmp_path, sbml(**SIR), infected=["I", "R"]).to_dict()["model"]["infected"] == ["I", "R"]


@pytest.mark.parametrize("model", [FRACTIONS, COUNTED, MALARIA], ids=["fractions", "counted", "vectors"])
def test_zones_that_are_alike_each_follow_the_file(tmp_path, model):
    (tmp_path / "zones.csv").write_text("zone,population\nA,10000\nB,30000\n")
    (tmp_path / "flows.csv").write_text("origin,destination,flow\nA,B,2000\nB,A,2000\n")
    scenario = imported(tmp_path, sbml(**model), zones=tmp_path / "zones.csv", flows=tmp_path / "flows.csv")
    assert scenario.zones.population.tolist() == [10_000, 30_000]
    assert np.size(scenario.mobility.origin) == 2
    assert distance_from_roadrunner(tmp_path / "model.xml", scenario.with_values({"days": 30})) < 1e-5


@needs_data
@pytest.mark.long
@pytest.mark.parametrize(
    ("number", "population", "days_in_unit"),
    [(249, 10**6, 365), (708, None, 1), (851, 10**6, 1), (882, None, 1), (955, 6 * 10**7, 1), (981, None, 1)],
)
def test_published_files_match(tmp_path, number, population, days_in_unit):
    file = DATA / "biomodels" / f"BIOMD{number:010}.xml"
    scenario = imported(tmp_path, file.read_bytes(), population=population)
    assert distance_from_roadrunner(file, scenario, days_in_unit) < 1e-3
