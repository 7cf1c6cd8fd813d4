"""The answer of `contrast`: the verdict, the effects behind it, what a mean hides, and the ranking."""

from collections.abc import Sequence

from compare.stats.equivalence import AGREES, DIFFERS, UNDECIDED
from compare.studies.contrast import words
from compare.studies.contrast.findings import ContrastFindings, Row
from compare.studies.contrast.ranking import TIED, Pair, Ranking
from compare.studies.run_counts import AUTO
from compare.words import people, series, share

_MOST_TOLD = 3  # variants or pairs in one sentence; the tables have all
_WORTH_TELLING = 0.02  # a chance must surely be above this


def answer(findings: ContrastFindings) -> str:
    if len(findings.idle_variants) == len(findings.variants):
        return _idle(findings)
    sentences = [
        _verdict(findings),
        _idle(findings),
        *_effects(findings),
        _own_outcomes(findings),
        _elimination(findings),
        _worse(findings),
        *_rankings(findings.rankings),
        _remedy(findings),
    ]
    return " ".join(sentence for sentence in sentences if sentence)


def _idle(findings: ContrastFindings) -> str:
    """An effect of 0 in both agrees, but to call the ODE right about it would hide what is most often a slip."""
    if not findings.idle_variants:
        return ""
    return (
        f"Under {series(findings.idle_variants)}, the ODE and every run come out as in the baseline, which puts the "
        f"ODE to no test. Check that what differs is used by a rate, and acts before day {findings.scenario.days:g}."
    )


def _verdict(findings: ContrastFindings) -> str:
    tested = {name: own for name, own in findings.verdicts.items() if name not in findings.idle_variants}

    def having(verdict: str) -> str:
        return series(name for name, own in tested.items() if own == verdict)

    tolerance = f"{share(findings.settings.tolerance)} of the baseline's outcome"
    if not all(row.effect.yardstick.is_of_baseline for row in findings.rows):
        tolerance += ", or of the variant's where that is next to nothing"
    clauses = []
    if having(DIFFERS):
        clauses.append(f"misjudges the effect of {having(DIFFERS)}")
    if having(AGREES):
        clauses.append(f"is right about {having(AGREES)} in every outcome")
    if having(UNDECIDED):
        clauses.append(f"is neither confirmed nor refuted for {having(UNDECIDED)}")
    size = people(findings.scenario.population)
    runs = f"{findings.runs:,} {findings.engine.title} {'run' if findings.runs == 1 else 'runs'} of each scenario"
    return f"The ODE {'; it '.join(clauses)} ({runs}, with {size} people; tolerance {tolerance})."


def _effects(findings: ContrastFindings) -> list[str]:
    """Of each variant that the ODE misjudges, the first effect that differs. If there is none, each one's first."""
    told = []
    for variant in findings.variants:
        differing = [row for row in findings.rows_of(variant.name) if row.effect.verdict == DIFFERS]
        told += differing[:1]
    if not told:
        told = [findings.rows_of(name)[0] for name in findings.verdicts if name not in findings.idle_variants]
    return [_effect(row) for row in told[:_MOST_TOLD]]


def _own_outcomes(findings: ContrastFindings) -> str:
    """The user asked about these, and a verdict that another outcome decides would seem to condemn them too."""
    if DIFFERS not in findings.verdicts.values():
        return ""
    own = {outcome.name for outcome in findings.scenario.outcomes}
    right = []
    for outcome in findings.outcomes:
        verdicts = {row.effect.verdict for row in findings.rows if row.effect.outcome == outcome}
        if outcome.name in own and verdicts == {AGREES}:
            right.append(outcome.label)
    if not right:
        return ""
    return f"In {series(right)}, every effect agrees."


def _effect(row: Row) -> str:
    effect = row.effect
    outcome = effect.outcome
    return (
        f"Under {effect.variant}, {outcome.label} changes by {words.amount(outcome, effect.gap.ode)} in the ODE and by "
        f"{words.amount_with_interval(outcome, effect.mean)} in the runs."
    )


def _elimination(findings: ContrastFindings) -> str:
    chances = {name: ending.eliminated for name, ending in findings.endings.items()}
    likely = [name for name, chance in chances.items() if chance.low > _WORTH_TELLING]
    if not likely:
        return ""
    likely.sort(key=lambda name: -chances[name].value)
    told = dict.fromkeys([*likely[:_MOST_TOLD], findings.baseline.name])
    shares = series(f"{words.chance(chances[name])} under {name}" for name in told)
    return f"The chance that the infection is eliminated, where the ODE's epidemic goes on, is {shares}."


def _worse(findings: ContrastFindings) -> str:
    """Of variants that surely help on average, in the first outcome."""
    outcome = findings.outcomes[0]
    rows = [row for row in findings.rows if row.effect.outcome == outcome]
    risky = [row for row in rows if row.effect.mean.high < 0 and row.worse.paired.low > _WORTH_TELLING]
    if not risky:
        return ""
    shares = series(
        f"{share(row.worse.paired.value)} of pairs under {row.effect.variant}" for row in risky[:_MOST_TOLD]
    )
    return f"Though lower on average, {outcome.label} is higher than in the baseline's run in {shares}."


def _rankings(rankings: Sequence[Ranking]) -> list[str]:
    """An outcome in which all are tied is told apart, or its ties would seem to be those of the others."""

    def kind(ranking: Ranking) -> str:
        if len(ranking.pairs_with(TIED)) == len(ranking.pairs):
            return TIED
        return ranking.verdict

    tellers = {DIFFERS: _wrong_order, AGREES: _right_order, TIED: _no_order, UNDECIDED: _open_order}
    sentences = []
    for wanted, tell in tellers.items():
        alike = [ranking for ranking in rankings if kind(ranking) == wanted]
        if alike:
            sentences.append(tell(alike))
    return sentences


def _by(rankings: Sequence[Ranking]) -> str:
    return f"By {series(ranking.outcome.label for ranking in rankings)}"


def _wrong_order(rankings: Sequence[Ranking]) -> str:
    first = rankings[0]
    pair = first.pairs_with(DIFFERS)[0]
    lower, higher = (pair.gap.first.name, pair.gap.second.name)[:: pair.sign]
    in_ode = "the reverse" if pair.ode_sign else "no difference"
    return (
        f"{_by(rankings)}, the ODE ranks the scenarios wrongly: {first.outcome.label} is lower under {lower} than "
        f"under {higher} in the runs, and the ODE has {in_ode}."
    )


def _no_order(rankings: Sequence[Ranking]) -> str:
    return f"{_by(rankings)}, the scenarios are within the tolerance of each other, in the ODE and in the runs."


def _right_order(rankings: Sequence[Ranking]) -> str:
    tied = _named([pair for ranking in rankings for pair in ranking.pairs_with(TIED)])
    if tied:
        return f"{_by(rankings)}, the ODE ranks them as the runs do, but for ties within the tolerance ({tied})."
    return f"{_by(rankings)}, the ODE ranks the scenarios as the runs do."


def _open_order(rankings: Sequence[Ranking]) -> str:
    unresolved = _named([pair for ranking in rankings for pair in ranking.pairs_with(UNDECIDED)])
    return f"{_by(rankings)}, the runs leave part of the ranking open ({unresolved})."


def _named(pairs: Sequence[Pair]) -> str:
    names = list(dict.fromkeys(f"{pair.gap.second.name} against {pair.gap.first.name}" for pair in pairs))
    if len(names) > _MOST_TOLD:
        return f"{', '.join(names[:_MOST_TOLD])} and {len(names) - _MOST_TOLD} more"
    return series(names)


def _remedy(findings: ContrastFindings) -> str:
    if UNDECIDED not in [*findings.verdicts.values(), *findings.ranking.values()]:
        return ""
    if findings.settings.runs == AUTO:
        return "A larger --max-runs may decide the rest."
    return "--runs auto adds runs to decide the rest."
