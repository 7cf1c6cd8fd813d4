"""The sentences of `converge`."""

from abm.engines import engine_named
from compare.judging.copies import first_cases
from compare.studies.converge.findings import ConvergeFindings
from compare.words import people, series, share, with_interval


def answer(findings: ConvergeFindings) -> str:
    if findings.floor is not None:
        sentences = [_on_the_floor(findings), _on_the_population(findings), _on_the_own_start(findings)]
    else:
        sentences = [_on_the_population(findings), _on_the_own_start(findings), _on_the_slope(findings)]
    return " ".join(sentence for sentence in sentences if sentence)


def _engine(findings: ConvergeFindings) -> str:
    return engine_named(findings.settings.engine).title


def _cases(count: int) -> str:
    if count == 1:
        return "1 first case"
    return f"{people(count)} first cases"


def _on_the_floor(findings: ConvergeFindings) -> str:
    assert findings.floor is not None
    return (
        f"The ODE is not the limit of the {_engine(findings)} runs: however many people there are, they stay "
        f"{with_interval(findings.floor, share)} from it."
    )


def _on_the_slope(findings: ConvergeFindings) -> str:
    slope = with_interval(findings.fit, "{:.2f}".format)
    subject = "The distance"
    if first_cases(findings.scenario):
        subject = "With first cases in proportion, the distance"
    return f"{subject} falls as the population to the power {slope}, against -0.5 in theory."


def _on_the_population(findings: ConvergeFindings) -> str:
    within = share(findings.settings.tolerance)
    if findings.needed is None:
        return f"No population is enough to come within {within}."
    text = (
        f"The infected of a typical {_engine(findings)} run come within {within} of the ODE's curve from about "
        f"{with_interval(findings.needed, people)} people"
    )
    if findings.first_cases_needed:
        text += f" with {_cases(findings.first_cases_needed)}"
    if findings.extrapolated:
        text += ", by extrapolation"
    if findings.scenario.population not in findings.own_start.population.to_numpy():
        text += f"; the scenario has {people(findings.scenario.population)} people"
    return f"{text}."


def _on_the_own_start(findings: ConvergeFindings) -> str:
    cases = first_cases(findings.scenario)
    table = findings.own_start
    if not cases or findings.needed is None:
        return ""
    if table.empty:
        return f"The scenario's own start, with {_cases(cases)}, could not be measured."
    parts: list[str] = []
    for row in table.itertuples():
        size = people(row.population)
        if row.population == findings.scenario.population:
            size = f"its own {size}"
        if parts:
            parts.append(f"{share(row.distance)} at {size}")
        else:
            parts.append(f"{share(row.distance)} off at {size} people")
    text = f"With the scenario's {_cases(cases)}, a typical run is {series(parts)}"
    reaches_the_need = table.population.max() >= findings.needed.value
    if reaches_the_need and (table.low > findings.settings.tolerance).all():
        text += ", so that population alone is not enough"
    return f"{text}."
