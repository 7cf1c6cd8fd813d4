"""The sentences of `audit`."""

from collections.abc import Sequence

from compare.stats.equivalence import AGREES, DIFFERS, UNDECIDED
from compare.studies.audit.findings import Assumption, AuditFindings, Effect
from compare.words import percent, series, share


def answer(findings: AuditFindings) -> str:
    within = share(findings.settings.tolerance)
    rest = list(findings.assumptions)
    if rest[0].verdict == DIFFERS:
        sentences = _on_the_costliest(rest.pop(0))
        opening = "Of the others"
    else:
        sentences = [f"At the same rates, no assumption is shown to move any outcome by more than {within}."]
        opening = "Of the assumptions"
    if rest:
        sentences.append(f"{opening}, {_on_each(rest, within)}.")
    return " ".join(sentences)


def _on_the_costliest(row: Assumption) -> list[str]:
    quoted = [row.largest]
    changes = _changes(quoted)
    if row.same_growth is None:
        second = f"It cannot be given at the same growth rate, as {row.why_unmatched}."
    elif row.same_growth.factor == 1:
        return [
            f"The costliest assumption is {row.name}: with {row.described}, {changes}, {row.condition} and growth rate."
        ]
    else:
        matched = row.same_growth.row
        names = dict.fromkeys(effect.name for effect in [*quoted, matched.largest])
        effects = [effect for effect in map(matched.effect_named, names) if effect]
        second = f"At the same growth rate, as after fitting early data, {_changes(effects)}."
    return [f"The costliest assumption is {row.name}: with {row.described}, {changes} {row.condition}.", second]


def _changes(effects: Sequence[Effect]) -> str:
    first, *others = effects
    parts = [f"the {first.label} changes by {percent(first.change.value)}"]
    parts += [f"the {effect.label} by {percent(effect.change.value)}" for effect in others]
    return series(parts)


def _on_each(rows: Sequence[Assumption], within: str) -> str:
    """Rows with the same two verdicts share a clause."""
    groups: dict[tuple[str, str | None], list[str]] = {}
    for row in rows:
        matched = row.same_growth.row.verdict if row.same_growth else None
        groups.setdefault((row.verdict, matched), []).append(row.name)
    clauses = []
    for (verdict, matched), names in groups.items():
        clause = f"{series(names)} {_predicate(verdict, len(names), within)}"
        if matched == verdict:
            clause += " either way"
        elif matched is None:
            clause += " at the same rates"
        else:
            clause += f" at the same rates, but {_predicate(matched, len(names), within)} at the same growth rate"
        clauses.append(clause)
    return "; ".join(clauses)


def _predicate(verdict: str, subjects: int, within: str) -> str:
    of_one, of_several = {
        DIFFERS: (f"matters by more than {within}", f"matter by more than {within}"),
        AGREES: (f"stays within {within}", f"stay within {within}"),
        UNDECIDED: ("is undecided", "are undecided"),
    }[verdict]
    return of_one if subjects == 1 else of_several
