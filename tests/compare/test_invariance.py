"""What does not change the epidemic must not change how it is judged.

Each test writes one epidemic in two ways. With one seed both give the same runs, so there are no false alarms, and
even a verdict near the tolerance must come out the same.
"""

from dataclasses import dataclass
from functools import cache

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import epicross
from tests.support import custom, make

pytestmark = pytest.mark.filterwarnings("ignore::epicross.Notice")

GAMMA = 0.25
DAYS = 120
RUNS = 200
SIRS = ("S -> I: beta * S * I / N", "I -> R: gamma * I", "R -> S: waning * R")
few_examples = settings(max_examples=6)


@dataclass(frozen=True)
class Epidemic:
    people: int
    first_cases: int
    r0: float
    waning: float

    def scenario(self, model=None, days=DAYS, **more):
        usual = {"beta": self.r0 * GAMMA, "gamma": GAMMA, "waning": self.waning, "initial": {"I": self.first_cases}}
        return make(model or custom("SIR", "I", *SIRS), people=self.people, days=days, **usual | more)


epidemics = st.builds(
    Epidemic,
    people=st.sampled_from([200, 1000, 4000]),
    first_cases=st.sampled_from([1, 5, 40]),
    r0=st.sampled_from([2, 3, 1.3, 0.8]),
    waning=st.sampled_from([0, 0.02, 0.3]),
)
OFTEN_DIES_OUT = Epidemic(people=4000, first_cases=1, r0=2, waning=0)
ENDEMIC = Epidemic(people=1000, first_cases=40, r0=2, waning=0.3)


@dataclass(frozen=True)
class Judgement:
    verdict: str
    failing_assumption: str | None
    outcomes: dict[str, str]  # the verdict on each


def compare(scenario):
    return epicross.cross_validate(scenario, engines=["gillespie"], runs=RUNS, seed=1, workers=1)


@cache
def compare_plainly(epidemic):
    return compare(epidemic.scenario())


def judgement(study):
    table = study.tables["outcomes"]
    outcomes = dict(zip(table.outcome, table.verdict, strict=True))
    return Judgement(study.verdicts["gillespie"], study.failing_assumption, outcomes)


def after_idle_days(epidemic, idle):
    standstill = {"day": 0, "until": idle, "scale": {"beta": 0, "gamma": 0, "waning": 0}}
    return epidemic.scenario(days=DAYS + idle, changes=[standstill])


@pytest.mark.long
@few_examples
@given(epidemic=epidemics, idle=st.integers(1, 400))
@example(epidemic=OFTEN_DIES_OUT, idle=270)
@example(epidemic=ENDEMIC, idle=400)
def test_idle_days_do_not_change_the_judgement(epidemic, idle):
    assert judgement(compare(after_idle_days(epidemic, idle))) == judgement(compare_plainly(epidemic))


@pytest.mark.parametrize("epidemic", [OFTEN_DIES_OUT, ENDEMIC])
def test_idle_days_do_not_change_the_errors(epidemic):
    plain = compare_plainly(epidemic).tables["outcomes"]
    delayed = compare(after_idle_days(epidemic, 270)).tables["outcomes"]
    for column in ("difference", "error"):  # in people or days, and as a share of the scale
        assert list(delayed[column]) == pytest.approx(list(plain[column]), abs=1e-3)  # the solver steps differently


@pytest.mark.long
@few_examples
@given(epidemic=epidemics)
@example(epidemic=OFTEN_DIES_OUT)
def test_zero_rates_do_not_change_the_judgement(epidemic):
    model = custom("SIR", "I", *SIRS, "-> I: imports", "S -> R: vaccination * S", "R ->: deaths * R")
    padded = epidemic.scenario(model, imports=0, vaccination=0, deaths=0)
    assert judgement(compare(padded)) == judgement(compare_plainly(epidemic))


@pytest.mark.long
@few_examples
@given(epidemic=epidemics, advantage=st.sampled_from([2, 0.5]))
@example(epidemic=OFTEN_DIES_OUT, advantage=2)
@example(epidemic=ENDEMIC, advantage=2)
def test_an_unseeded_strain_does_not_change_the_judgement(epidemic, advantage):
    model = custom("SIRV", "IV", *SIRS, "S -> V: advantage * beta * S * V / N", "V -> R: gamma * V")
    with_strain = epidemic.scenario(model, advantage=advantage)
    assert judgement(compare(with_strain)) == judgement(compare_plainly(epidemic))


@pytest.mark.long
@few_examples
@given(epidemic=epidemics)
def test_the_order_of_compartments_does_not_change_the_judgement(epidemic):
    counts = {"S": epidemic.people - epidemic.first_cases, "I": epidemic.first_cases}
    backwards = epidemic.scenario(custom("RIS", "I", *SIRS), initial=counts)
    assert judgement(compare(backwards)) == judgement(compare_plainly(epidemic))
