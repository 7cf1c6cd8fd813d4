"""The equations in LaTeX."""

import pytest

import epicross
from tests.support import case


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "two-cities-seir",
            r"\frac{dE_{i}}{dt} &= \beta_{i} S_{i} I_{i} - \sigma E_{i} - \mu E_{i} + \sum_{j} \left(m_{ji} E_{j} - "
            r"m_{ij} E_{i}\right)",
        ),
        ("two-cities-seir", r"\frac{dI_{i}}{dt} &= \sigma E_{i} - \gamma I_{i} - \mu I_{i} \\"),
        ("chain", r"\frac{dS_{i}}{dt} &= - \frac{\beta S_{i} \hat{I}_{i}}{N_{i}}"),
        ("chain", r"\hat{I}_{k} &= \sum_{j} P_{jk} I_{j}"),
        ("three-towns", r"\frac{dS_{g}}{dt} &= - S_{g}\,\frac{\beta_{k} \hat{I}_{k}}{\hat{N}_{k}}"),
    ],
)
def test_latex_has_the_equations(tmp_path, name, expected):
    assert expected in epicross.export(case(name), tmp_path / "model.tex").read_text()
