"""The sentences of `compare`."""

import math

from compare.judging.persistence import cut_short
from compare.judging.verdict import SURVIVORS
from compare.stats.equivalence import AGREES, DIFFERS, UNDECIDED
from compare.studies.compare import diagnosis
from compare.studies.compare.ensemble import SUPPLIED, Ensemble
from compare.studies.compare.findings import CompareFindings
from compare.studies.recording import name_of_code
from compare.words import percent, series, share

_WORTH_SAYING = 0.01  # the least share of runs that the answer mentions


def answer(findings: CompareFindings) -> str:
    sentences = [*_on_laws(findings), _verdict(findings), *_cause(findings), *_limits(findings)]
    return " ".join(sentences)


def _on_laws(findings: CompareFindings) -> list[str]:
    """What the tests against Gillespie found. It comes first, as all else rests on it."""
    agent = name_of_code(findings.settings.agent)
    sentences = []
    for name, test in findings.tests.items():
        tested = findings.ensembles[name]
        p_value = f"(p = {test.p_value:.2g})"
        if name == SUPPLIED:
            found = "show no difference from" if test.consistent else f"differ in {test.worst} from"
            sentences.append(f"The supplied runs {found} exact Gillespie runs {p_value}.")
        elif not test.consistent and agent and tested.takes_agent:
            sentences.append(f"The behaviour of {agent} changes {test.worst} {p_value}.")
        elif not test.consistent:
            sentences.append(
                f"{tested.title} and Gillespie disagree on {test.worst} {p_value}, as right engines do "
                f"{test.level:.2%} of the time; repeat with another seed before relying on this."
            )
    return sentences


def _verdict(findings: CompareFindings) -> str:
    main = findings.main
    judgement = main.judgement
    if findings.scenario.model.infected and not judgement.errors[["ode", "plain_mean"]].any(axis=None):
        return "Nobody is ever infected, in the ODE or in the runs, so there is nothing to judge. Add first cases."
    ode = _name_of_ode(findings)
    runs = f"{main.tally.runs:,} {main.title} runs"
    if findings.settings.agent:
        runs += f" with {name_of_code(findings.settings.agent)} agents"
    claim = f"to within {share(main.tolerance)} for {main.size}"
    if main.population != findings.scenario.population:
        claim += " (a resized copy)"
    errors = _errors(main)

    if judgement.verdict == DIFFERS:
        return f"The {ode} cannot be trusted {claim}: {runs} differ from it in {errors}."
    if judgement.verdict == UNDECIDED:
        detail = f"they differ from it in {errors}" if errors else "too few had a lasting outbreak"
        return (
            f"{runs} cannot decide whether the {ode} holds {claim}: {detail}. "
            f"About {judgement.runs_needed:,} runs may decide it."
        )
    if cut_short(main.tally) > main.tally.major.mean() / 2:
        return (
            f"The {ode} holds {claim} only while the infection lasts, and mostly it does not: "
            f"{runs} differ from it in {errors}."
        )
    return f"The {ode} can be trusted {claim}: {runs} differ from it in {errors}."


def _name_of_ode(findings: CompareFindings) -> str:
    if findings.settings.ode_mobility:
        return f"ODE with {findings.settings.ode_mobility}"
    return "ODE" if findings.main.reference.is_limit else "supplied ODE"


def _errors(main: Ensemble) -> str:
    """Of the outcomes that give the ensemble its verdict."""
    phrases = []
    for each in main.judgement.outcomes:
        if each.verdict != main.judgement.verdict or math.isnan(each.error.value):
            continue
        phrase = f"{each.outcome.label} by {percent(each.error.value)}"
        if each.among == SURVIVORS and each.runs < main.tally.major.sum():
            phrase += f" (in {each.runs:,} survivors)"
        phrases.append(phrase)
    return series(phrases)


def _cause(findings: CompareFindings) -> list[str]:
    kind = findings.scenario.mobility.kind
    causes = {
        diagnosis.POPULATION: (
            "The assumption that fails is an infinite population; `epicross converge` says how many are enough."
        ),
        diagnosis.MOBILITY: f"The assumption that fails is its mobility: these people follow {kind}.",
        diagnosis.EQUATIONS: "It is not this scenario's mean field.",
        diagnosis.BEHAVIOUR: "The ODE has neither the agents' behaviour nor their finite number.",
        diagnosis.OPTIONS: (
            "The ODE has neither the agents' own options nor their finite number; `epicross audit` tells these apart."
        ),
    }
    sentences = []
    failing = diagnosis.failing_assumption(findings)
    if failing is not None:
        sentences.append(causes[failing])
    if failing in (diagnosis.MOBILITY, diagnosis.EQUATIONS):
        if diagnosis.parts_of_error(findings.main).of_ode > findings.main.tolerance:
            sentences.append("More people would not help.")
        else:
            sentences.append("The finite population adds the rest.")
    if findings.equations and len(findings.equations.differences):
        sentences.append(findings.equations.finding)
    return sentences


def _limits(findings: CompareFindings) -> list[str]:
    """What the verdict does not cover, if anything."""
    main = findings.main
    clauses = [*_on_extinction(main), *_on_zones(main)]
    for other in findings.ensembles.values():
        opposite = {other.judgement.verdict, main.judgement.verdict} == {AGREES, DIFFERS}
        if opposite and other.population == main.population:
            clauses.append(f"the verdict of the {other.title} runs is '{other.judgement.verdict}'")
    if not clauses:
        return []
    opening = "But" if main.judgement.verdict == AGREES else "Also,"
    return [f"{opening} {'; '.join(clauses)}."]


def _on_extinction(main: Ensemble) -> list[str]:
    tally = main.tally
    clauses = []
    minor = 1 - tally.major_share().value
    if minor >= _WORTH_SAYING and tally.separable:
        clause = f"{share(minor)} of runs die out early, which the ODE cannot show"
        if all(each.runs < tally.runs for each in main.judgement.outcomes):
            clause += ", and are left out of these errors"
        clauses.append(clause)
    faded = cut_short(tally)
    if faded >= _WORTH_SAYING and tally.measure.is_endemic:
        clauses.append(f"the infection later dies out in {share(faded)} of runs")
    elif faded >= _WORTH_SAYING:
        clauses.append(f"in {share(faded)} of runs the infection dies out before a wave that the ODE has")
    return clauses


def _on_zones(main: Ensemble) -> list[str]:
    wrong = len(main.zones_that_differ)
    zones = len(main.reference.scenario.zones)
    if not wrong or zones == 1:
        return []
    count = f"{wrong:,}"
    if (main.zones.verdict == UNDECIDED).any():
        count = f"at least {count}"
    verb = "is" if wrong == 1 else "are"
    return [f"{count} of the {zones:,} zones, taken singly, {verb} off by more than {share(main.tolerance)}"]
