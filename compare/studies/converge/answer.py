"""The sentences of `converge`."""

import numpy as np

from abm.engines import engine_named
from compare.judging.copies import first_cases
from compare.studies.converge.findings import ConvergeFindings, NamedFindings
from compare.words import people, series, share, with_interval

_MOST_NAMED = 3  # in one sentence. The table below the answer has them all


def answer(findings: ConvergeFindings) -> str:
    sentences = [_on_the_named(findings), _on_the_population(findings), _on_the_own_start(findings)]
    if findings.floor is not None:
        sentences.insert(1, _on_the_floor(findings))
    elif not findings.named:
        sentences.append(_on_the_slope(findings))
    return " ".join(sentence for sentence in sentences if sentence)


def _on_the_named(findings: ConvergeFindings) -> str:
    if not findings.named:
        return ""
    clauses = [f"{each.outcome.label} {_needs(findings, each)}" for each in findings.named[:_MOST_NAMED]]
    others = [each.outcome.label for each in findings.named[_MOST_NAMED:]]
    if others:
        clauses.append(f"the table has {series(others)}")
    within = share(findings.settings.tolerance)
    return f"For a typical {_engine(findings)} run to come within {within} of the ODE, {'; '.join(clauses)}."


def _needs(findings: ConvergeFindings, named: NamedFindings) -> str:
    largest = named.ladder[-1]
    if named.why_not:
        return f"needs an unknown population, as {named.why_not}"
    if named.needed is None:
        return f"would need another ODE, as it stays {largest.write(largest.bias.value)}{largest.word} off on average"
    population = named.needed.value
    text = f"needs about {people(population)} people"
    if named.enough_already:
        population = named.ladder[0].population
        text = f"needs at most {people(population)} people"
    if findings.first_cases_among(population):
        text += f" with {_cases(findings.first_cases_among(population))}"
    if named.extrapolated and not named.enough_already:
        text += ", by extrapolation"
    if named.outcome.is_day:
        text += f" (the tolerance is {findings.settings.tolerance * largest.scale:.1f} days)"
    return text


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
    text = f"With the scenario's {_cases(cases)}, a typical run's curve is {series(parts)}"
    reaches_the_need = table.population.max() >= findings.needed.value
    if reaches_the_need and (table.low > findings.settings.tolerance).all():
        text += ", so that population alone is not enough"
    return f"{text}{_on_the_named_with_own_start(findings)}."


def _on_the_named_with_own_start(findings: ConvergeFindings) -> str:
    """At the size that is nearest to the scenario's."""
    sizes = findings.own_start.population.to_numpy()
    nearest = int(np.abs(np.log(sizes / findings.scenario.population)).argmin())
    parts = []
    for named in findings.named[:_MOST_NAMED]:
        found = named.own_start[nearest]
        if found.squares is not None:
            parts.append(f"{named.outcome.label} is {found.write_size(found.typical.value)}{found.word} off")
    if not parts:
        return ""
    return f"; at {people(sizes[nearest])}, {series(parts)}"
