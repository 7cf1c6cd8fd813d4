"""The sentences of `converge`."""

from abm.engines import engine_named
from compare.judging.copies import first_cases
from compare.studies.converge.findings import ConvergeFindings
from compare.words import people, share, with_interval


def answer(findings: ConvergeFindings) -> str:
    return f"{_on_the_slope(findings)} {_on_the_population(findings)}"


def _on_the_slope(findings: ConvergeFindings) -> str:
    runs = f"{engine_named(findings.settings.engine).title} runs"
    if findings.floor is not None:
        return (
            f"The ODE is not the limit of the {runs}: however many people there are, they stay "
            f"{with_interval(findings.floor, share)} from it."
        )
    slope = with_interval(findings.fit, "{:.2f}".format)
    return (
        f"The distance of single {runs} from the ODE falls as the population to the power {slope}, "
        "against -0.5 in theory."
    )


def _on_the_population(findings: ConvergeFindings) -> str:
    scenario = findings.scenario
    within = share(findings.settings.tolerance)
    if findings.needed is None:
        return f"No population is enough to come within {within}."
    enough = f"typical run comes within {within} of it from about {with_interval(findings.needed, people)} people"
    if findings.extrapolated:
        enough += ", by extrapolation"
    if findings.other_start is None:
        return f"A {enough}; the scenario has {people(scenario.population)}."
    own_start = scenario.population / first_cases(scenario)
    direction = "more" if own_start > findings.other_start else "fewer"
    return (
        f"If 1 in {findings.other_start:,.0f} starts infected, a {enough}. The scenario starts with 1 in "
        f"{own_start:,.0f}, and may need far {direction}."
    )
