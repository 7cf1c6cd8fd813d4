"""The sentences of `compare`: the verdict with what was tested, the cause, and what an average hides."""

import math

from compare.judging import causes
from compare.judging.causes import Cause
from compare.judging.fates import typical_swing
from compare.judging.verdict import OutcomeVerdict
from compare.outcomes.departure import Departure
from compare.outcomes.lasting import AT_RISK
from compare.outcomes.outcome import RUNS
from compare.stats.equivalence import AGREES, DIFFERS, UNDECIDED
from compare.studies.compare import diagnosis, strata_words
from compare.studies.compare.ensemble import SUPPLIED, Ensemble
from compare.studies.compare.findings import CompareFindings
from compare.studies.recording import name_of_code
from compare.words import capitalised, figure, series, share
from zonemodel.errors import quoted

_WORTH_SAYING = 0.01  # the least share of runs that the answer mentions
_LISTED = {DIFFERS: 3, AGREES: 5, UNDECIDED: 3}  # outcomes; the tables have them all


def answer(findings: CompareFindings) -> str:
    main = findings.main
    if findings.scenario.model.infected and not main.tally.curves.any() and not main.tally.ode_curve.any():
        return "Nobody is ever infected, in the ODE or in the runs, so there is nothing to judge. Add first cases."
    sentences = [
        [_verdict(findings)],
        [*_on_laws(findings), *_cause(findings), *_known_differences(findings)],
        [*_on_single_runs(main), *_on_fates(main), *_on_parts(main), *_on_other_engines(findings)],
    ]
    return " ".join(capitalised("; ".join(clauses)) + "." for clauses in sentences if clauses)


def _verdict(findings: CompareFindings) -> str:
    main = findings.main
    judgement = main.judgement
    ode = _name_of_ode(findings)
    claim = f"to within {share(main.tolerance)} for {main.size}"
    if main.population != findings.scenario.population:
        claim += " (a resized copy)"
    tested = f"on average, {_runs_that_count(findings)} {_outcomes_by_verdict(main)}"
    if main.reference.left_out:
        tested += f"; {series(main.reference.left_out)} cannot be read from what was supplied"
    if len(findings.scenario.strata or ()) > 1 and not main.reference.shape.has_strata:
        tested += "; no single stratum was judged, as what was supplied is taken in total"
    if not main.reference.shape.peak_seen:
        tested += "; no wave was judged, as the output times are too far apart"
    if judgement.verdict == UNDECIDED and judgement.runs_needed is None:
        return f"it is not known whether the {ode} holds {claim}: {tested}"
    if judgement.verdict == AGREES:
        return f"the {ode} can be trusted {claim}: {tested}"
    if strata_words.only_totals_hold(main):
        return f"the {ode} cannot be trusted in every stratum {claim}, though its totals can: {tested}"
    if judgement.verdict == DIFFERS:
        return f"the {ode} cannot be trusted {claim}: {tested}"
    needed = f"about {judgement.runs_needed:,} runs"
    return f"these runs cannot decide whether the {ode} holds {claim}, but {needed} may: {tested}"


def _name_of_ode(findings: CompareFindings) -> str:
    if findings.settings.ode_mobility:
        return f"ODE with {findings.settings.ode_mobility}"
    return "ODE" if findings.main.reference.is_limit else "supplied ODE"


def _runs_that_count(findings: CompareFindings) -> str:
    tally = findings.main.tally
    runs = f"{tally.runs:,} {findings.main.title} runs"
    if findings.settings.agent:
        runs += f" with {name_of_code(findings.settings.agent)} agents"
    if _leaves_runs_out(findings.main):
        return f"the {tally.major.sum():,} of {runs} that take off"
    return runs


def _leaves_runs_out(main: Ensemble) -> bool:
    return all(each.runs < main.tally.runs for each in main.judgement.outcomes) and not main.tally.major.all()


def _outcomes_by_verdict(main: Ensemble) -> str:
    """As in "differ from it in a and b, and agree with it in c". The user's own outcomes come first."""
    outcomes = main.judgement.outcomes
    groups = {
        DIFFERS: diagnosis.failures(main),
        UNDECIDED: [each for each in outcomes if each.verdict == UNDECIDED],
        AGREES: [each for each in outcomes if each.verdict == AGREES],
    }
    forms = {DIFFERS: "differ from it in {}", UNDECIDED: "leave open {}", AGREES: "agree with it in {}"}
    order = sorted(groups, key=lambda verdict: not any(each.outcome.is_named for each in groups[verdict]))
    clauses = []
    for verdict in order:
        if groups[verdict]:
            decides = verdict == main.judgement.verdict
            clauses.append(forms[verdict].format(_listed(main, groups[verdict], _LISTED[verdict], decides)))
    if len(clauses) > 1:
        clauses[-1] = f"and {clauses[-1]}"
    return ", ".join(clauses)


def _listed(main: Ensemble, group: list[OutcomeVerdict], most: int, decides: bool) -> str:
    """All the named outcomes, a few others, and the number of the rest. Only a group that `decides` has amounts."""
    named = [each for each in group if each.outcome.is_named]
    of_strata = [each for each in group if each.outcome.of_stratum]
    others = [each for each in group if not each.outcome.is_named and not each.outcome.of_stratum]
    others.sort(key=lambda each: each.verdict == AGREES and each.outcome.only_if_seen)
    if decides:
        shown = others[: max(most - len(named), 1)]
    else:
        shown = [each for each in others if each.outcome.is_headline][:2]
    if len(others) == len(shown) + 1:  # as short to name as to count
        shown = others
    phrases = [_with_amount(main, each) for each in named]
    phrases += [_with_amount(main, each) if decides else each.outcome.label for each in shown]
    if of_strata:
        phrases.append(strata_words.sizes_phrase(main, of_strata))
    if len(others) > len(shown):
        phrases.append(f"{len(others) - len(shown)} other outcomes")
    return series(phrases)


def _with_amount(main: Ensemble, found: OutcomeVerdict) -> str:
    outcome = found.outcome
    if math.isnan(found.mean) or math.isnan(found.ode):
        return f"{outcome.label} (too few runs have it)"
    if outcome.unit == RUNS:
        return f"{outcome.label} ({share(found.mean)} of runs)"
    if outcome.only_if_seen and found.verdict == AGREES:
        return f"{outcome.label} (rare)"
    if outcome.only_if_seen:
        label = outcome.label.removeprefix("extra ")
        rises = main.tally.sample(outcome)
        seen = rises[rises > 0]
        how_often = share(len(seen) / len(rises))
        return f"{label} that the ODE lacks ({figure(seen.mean())} people high, in {how_often} of runs)"
    if outcome.is_in_people(found.ode):
        mean, ode = (round(value * outcome.unit.people, 2) for value in (found.mean, found.ode))
        return f"{outcome.label} ({figure(mean)}{outcome.word_after_amount(found.ode)} against {figure(ode)})"
    return f"{outcome.label} ({outcome.write_difference(found.mean - found.ode, found.ode)})"


def _on_laws(findings: CompareFindings) -> list[str]:
    """What the tests of one engine against another found."""
    agent = name_of_code(findings.settings.agent)
    clauses = []
    for name, test in findings.tests.items():
        tested = findings.ensembles[name]
        partner = findings.ensembles[findings.partners[name]]
        p_value = f"(p = {test.p_value:.2g})"
        if name == SUPPLIED:
            found = "show no difference from" if test.consistent else f"differ in {test.worst} from"
            clauses.append(f"the supplied runs {found} exact Gillespie runs {p_value}")
        elif not test.consistent and agent and tested.takes_agent:
            clauses.append(f"the behaviour of {agent} changes {test.worst} {p_value}")
        elif not test.consistent:
            clauses.append(
                f"{tested.title} and {partner.title} disagree on {test.worst} {p_value}, as right engines do "
                f"{test.level:.2%} of the time, so repeat with another seed before relying on this"
            )
    return clauses


def _cause(findings: CompareFindings) -> list[str]:
    cause = diagnosis.diagnose(findings)
    if cause is None:
        return []
    if cause.kind in (diagnosis.MOBILITY, diagnosis.EQUATIONS):
        text = "it is not this scenario's mean field"
        if cause.kind == diagnosis.MOBILITY:
            text = (
                f"the assumption that fails is its mobility, as these people follow {findings.scenario.mobility.kind}"
            )
        if diagnosis.parts_of_error(findings.main).of_ode > 1:
            return [f"{text}, and more people would not help"]
        return [f"{text}, and the finite population adds the rest"]
    if cause.kind == diagnosis.BEHAVIOUR:
        return ["the ODE has neither the agents' behaviour nor their finite number"]
    if cause.kind == diagnosis.OPTIONS:
        return [
            "the ODE has neither the agents' own options nor their finite number, which `epicross audit` tells apart"
        ]
    model = findings.scenario.model
    if cause.kind == causes.FEW_PEOPLE and cause.of in [model.compartments[index] for index in model.local]:
        return [f"the cause is too small a count of {cause.of} ({figure(cause.count)}), where the ODE has no noise"]
    return [_narrow_place(cause)]


def _narrow_place(cause: Cause) -> str:
    of = f" of {cause.of}" if cause.of else ""
    if cause.kind == causes.LINKS and cause.of:
        return f"the cause is weak links to {cause.of}: it must wait for a whole case, where the ODE sends a fraction"
    if cause.kind == causes.LINKS:
        return (
            "the cause is weak links between zones: a zone must wait for a whole case, where the ODE sends a fraction"
        )
    if cause.kind == causes.TROUGH:
        trough = "a deep trough" if cause.count < AT_RISK else "a trough in which runs die out"
        return f"the cause is {trough}: on day {cause.day:g} the ODE is down to {figure(cause.count, 2)} infected{of}"
    if cause.kind == causes.FIRST_CASES:
        return f"the cause is chance among too few first cases{of} ({figure(round(cause.count, 1))})"
    text = "the cause is too few people"
    if cause.of:
        text += f" in {cause.of} ({figure(cause.count)})"
    return f"{text}, where the ODE assumes an infinite population; `epicross converge` says how many are enough"


def _known_differences(findings: CompareFindings) -> list[str]:
    """Between the judged ODE and the scenario's own. They are stated whatever the runs say."""
    reference = findings.main.reference
    clauses = []
    tolerance = findings.main.tolerance
    gaps = reference.departures
    # That of the prevalence is the one to tell, unless it is within the tolerance and another is larger.
    in_totals = next((gap for gap in gaps if gap.size > tolerance), max(gaps, key=lambda gap: gap.size, default=None))
    if in_totals is not None:
        clauses.append(_departure(findings, in_totals))
    in_zone = reference.departure_in_a_zone
    if in_zone is not None and in_zone.size > tolerance and all(gap.size <= tolerance for gap in gaps):
        clauses.append(_departure(findings, in_zone))
    if findings.equations and len(findings.equations.differences):
        finding = findings.equations.finding.rstrip(".").replace(". They", ", and they")
        clauses.append(finding[0].lower() + finding[1:])
    return clauses


def _departure(findings: CompareFindings, gap: Departure) -> str:
    what = f"its {gap.name or 'prevalence'}"
    if gap.zone is not None:
        what += f" in {quoted(findings.scenario.zones.label(gap.zone))}"
    day = findings.main.tally.measure.times[gap.at]
    return (
        f"{what} departs from the scenario's own ODE from day {gap.first_day:g}, most on day {day:g} "
        f"({figure(round(gap.judged, 2))} against {figure(round(gap.own, 2))}, {share(gap.size)} of the peak)"
    )


def _on_single_runs(main: Ensemble) -> list[str]:
    if math.isnan(main.typical_distance):
        return []
    text = f"a typical single run lies {share(main.typical_distance)} from the ODE"
    shape = main.reference.shape
    if len(shape.curves) > 1:
        text += " in total prevalence"
    swings = any(each.outcome.name == "extra_wave" and each.verdict != AGREES for each in main.judgement.outcomes)
    if swings and shape.endemic:
        low, high = typical_swing(main.tally, shape.from_share(0.5))
        text += f", and swings between {figure(low)} and {figure(high)} infected"
    return [text]


def _on_fates(main: Ensemble) -> list[str]:
    fates = main.fates
    clauses = []
    if fates.died_early is not None and fates.died_early >= _WORTH_SAYING:
        clauses.append(f"{share(fates.died_early)} of runs die out early, which the ODE cannot show")
    if fates.stayed_local >= _WORTH_SAYING:
        clauses.append(f"{share(fates.stayed_local)} of runs stay local, and miss zones that the ODE reaches")
    if fates.faded >= _WORTH_SAYING and main.reference.shape.endemic:
        clauses.append(f"the infection later dies out in {share(fates.faded)} of runs")
    elif fates.faded >= _WORTH_SAYING:
        clauses.append(f"in {share(fates.faded)} of runs the infection dies out before a wave that the ODE has")
    for lost in fates.lost_strains:
        if lost.share >= _WORTH_SAYING:
            clauses.append(
                f"the strain {lost.name} dies out in {share(lost.share)} of runs, by day {math.ceil(lost.by_day):,}"
            )
    return clauses


def _on_parts(main: Ensemble) -> list[str]:
    return [*strata_words.on_strata(main), *_on_zones(main)]


def _on_zones(main: Ensemble) -> list[str]:
    wrong = len(main.zones_that_differ)
    zones = len(main.reference.scenario.zones)
    if not wrong or zones == 1:
        return []
    count = f"{wrong:,}"
    if wrong < zones and (main.zones.verdict == UNDECIDED).any():
        count = f"at least {count}"
    verb = "is" if wrong == 1 else "are"
    return [f"{count} of the {zones:,} zones, taken singly, {verb} off by more than {share(main.tolerance)}"]


def _on_other_engines(findings: CompareFindings) -> list[str]:
    main = findings.main
    clauses = []
    for other in findings.ensembles.values():
        opposite = {other.judgement.verdict, main.judgement.verdict} == {AGREES, DIFFERS}
        if opposite and other.population == main.population:
            clauses.append(f"the verdict of the {other.title} runs is '{other.judgement.verdict}'")
    return clauses
