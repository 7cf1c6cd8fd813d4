"""SBML that is malformed, unsafe, or uses what a scenario lacks."""

import re
import tomllib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import epicross
from tests.deterministic.exchange.importing.files import SIR, imported, sbml
from tests.support import command_here
from zonemodel import limits

PLAIN = sbml(**SIR)
INFECTION = SIR["reactions"][0]
MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'
ALGEBRAIC = f"<listOfRules><algebraicRule>{MATH.format('<ci>beta</ci>')}</algebraicRule></listOfRules>"
COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'


def edited(old, new):
    assert old in PLAIN
    return PLAIN.replace(old, new, 1)


def with_recovery(rate, **more):
    return sbml(**SIR | {"reactions": [INFECTION, f"I -> R: {rate}"]} | more)


REFUSED = {
    "cut short": (PLAIN[:900], r"line \d+: this is not valid XML"),
    "a web page": ("<!DOCTYPE html><html></html>", "line 1: this is not SBML"),
    "an archive": (b"PK\x03\x04" + bytes(30), "archive. Unpack it"),
    "an entity": (edited("<sbml", '<!DOCTYPE sbml [<!ENTITY a "b">]>\n<sbml'), "line 2: a DOCTYPE"),
    "deep": (edited("<ci> gamma </ci>", "<apply><abs/>" * 500 + "<cn>1</cn>" + "</apply>" * 500), "nest deeper"),
    "wide": (edited("<ci> gamma </ci>", "<cn>1</cn>" * (limits.XML_OPERANDS + 1)), "operands. Split it"),
    "a package": (edited("<sbml", f"<sbml {COMP}"), "package 'comp'.* Flatten"),
    "a value that is no number": (edited('value="0.25"', 'value="a"'), r"line \d+: this is not valid SBML"),
    "no value": (edited('value="0.25"', ""), r"line \d+, parameter 'gamma': it has no value"),
    "an id twice": (edited('id="gamma"', 'id="beta"'), "'beta': it is declared twice"),
    "an algebraic rule": (edited("<listOfReactions>", ALGEBRAIC + "<listOfReactions>"), "lacks algebraic rules"),
    "an unknown name": (with_recovery("delta * I"), r"line \d+, reaction 'r2': 'delta' is not declared"),
    "a delay": (with_recovery("gamma * delay(I, 2)"), "reaction 'r2': it uses 'delay'.* `durations`"),
    "recursion": (with_recovery("f(I)", functions={"f": "lambda(x, f(x))"}), "'f' calls itself"),
    "a circle": (sbml(**SIR, rules={"beta": "2 * gamma", "gamma": "beta / 2"}), "defined in a circle"),
    "a drifting parameter": (sbml(**SIR, rates={"beta": "-0.01 * beta"}), "'beta', a parameter with a rate rule"),
    "an event on counts": (sbml(**SIR, events=[("I > 50", {"beta": "0.1"})]), "triggered by the state of 'I'"),
    "people from nowhere": (sbml(**SIR, events=[("time > 5", {"I": "I + 5"})]), "can only move a share"),
    "a count below 0": (with_recovery("20"), "'I' is below 0"),
    "an undefined rate": (with_recovery("I / R"), "reaction 'r2': its rate is infinite or undefined at time 0"),
    "no ODE": (sbml(SIR["species"], {}), "there is no ODE"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_it_is_refused_with_the_file_and_the_cause(tmp_path, kind):
    text, cause = REFUSED[kind]
    with pytest.raises(epicross.InputError, match=f"model.xml.*{cause}"):
        imported(tmp_path, text)
    assert not (tmp_path / "model.toml").exists()


def test_functions_that_double_in_size_are_refused(tmp_path):
    functions = {"f0": "lambda(x, x + x)"} | {f"f{n + 1}": f"lambda(x, f{n}(x) * f{n}(x))" for n in range(40)}
    with pytest.raises(epicross.InputError, match="reaction 'r2': .*(too large|too deeply)"):
        imported(tmp_path, with_recovery("f40(I)", functions=functions))


def test_too_many_elements_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "XML_ELEMENTS", 10)
    with pytest.raises(epicross.InputError, match="more than 10 elements"):
        imported(tmp_path, PLAIN)


def test_an_unknown_infected_species_is_refused(tmp_path):
    with pytest.raises(epicross.InputError, match="--infected"):
        imported(tmp_path, PLAIN, infected=["E"])


def test_the_command_exits_2(tmp_path):
    (tmp_path / "model.xml").write_text(REFUSED["a delay"][0])
    result = command_here("init", "model.toml", "--model", "model.xml", cwd=tmp_path)
    assert result.returncode == 2
    assert "model.xml, line" in result.stderr


def test_names_stay_text(tmp_path):
    name = "a&quot;&#10;[durations]&#13;&#x2028;I = 1 &lt;script&gt;"
    text = edited('name="A test"', f'name="{name}"').replace('<species id="S"', f'<species id="S" name="{name}"')
    scenario = imported(tmp_path, text)
    assert scenario.title.startswith('a"')
    assert scenario.title.endswith("<script>")
    written = tomllib.loads((tmp_path / "model.toml").read_text(encoding="utf-8"))
    assert set(written) == {"title", "model", "parameters", "zones", "initial", "run"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_other_encodings_are_read(tmp_path, encoding):
    text = edited("A test", "Épidémie").replace("UTF-8", encoding.removesuffix("-sig")).replace("\n", "\r\n")
    assert imported(tmp_path, text.encode(encoding)).title == "Épidémie"


RICH = sbml(
    **SIR | {"reactions": [INFECTION, "I -> R: f(gamma, I)"]},
    functions={"f": "lambda(a, b, a * b)"},
    rules={"gamma": "piecewise(0.5, I > 900, 2)"},
    starts={"S": "1000 - I"},
    events=[("time >= 5", {"beta": "0.1"})],
)
PIECES = [match.span() for match in re.finditer(r'(?<=")[^" ]*(?=")|<\w+/>|<c[in]\b.*?</c[in]>| \w+="[^"]*"', RICH)]
OTHERS = ["", "0", "-1", "NaN", "INF", "1e400", "S", "f", "town", "r1", "true", "false", "<ci>S</ci>", "<power/>"]


@pytest.mark.long
@settings(max_examples=60, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(piece=st.sampled_from(PIECES), other=st.sampled_from(OTHERS))
def test_a_damaged_file_is_imported_or_refused(tmp_path, piece, other):
    start, end = piece
    try:
        imported(tmp_path, RICH[:start] + other + RICH[end:])
    except epicross.InputError as error:
        assert "model.xml" in str(error)
