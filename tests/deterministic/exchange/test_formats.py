"""The table of formats."""

from pathlib import Path

import pytest

import epicross
from deterministic.exchange import formats
from tests.support import make


@pytest.mark.parametrize(("name", "converter"), [("a.xml", "to_sbml"), ("a.SBML", "to_sbml"), ("a.b.tex", "to_latex")])
def test_the_ending_chooses_the_converter(name, converter):
    assert formats.converter_for(Path(name)).__name__ == converter


def test_an_unknown_ending_is_refused_with_the_known_ones():
    with pytest.raises(epicross.InputError) as refusal:
        formats.converter_for(Path("model.pdf"))
    assert str(refusal.value) == (
        "cannot tell what to write to model.pdf. End its name in .xml or .sbml for SBML, or .tex for LaTeX."
    )


def to_title(scenario):
    return scenario.title


def test_a_new_format_is_one_function_and_one_line(monkeypatch):
    new = formats.FileFormat("its title", (".txt",), __name__, "to_title")
    monkeypatch.setattr(formats, "FORMATS", (*formats.FORMATS, new))
    assert formats.converter_for(Path("model.txt"))(make(beta=1, gamma=1, title="Flu")) == "Flu"
    with pytest.raises(epicross.InputError, match=".txt for its title"):
        formats.converter_for(Path("model.pdf"))
