"""The sentences of `audit`."""

from compare.stats.equivalence import AGREES, DIFFERS, UNDECIDED
from compare.studies.audit.findings import AuditFindings
from compare.words import percent, series, share


def answer(findings: AuditFindings) -> str:
    within = share(findings.settings.tolerance)
    rest = list(findings.assumptions)
    if rest[0].verdict == DIFFERS:
        costliest = rest.pop(0)
        text = (
            f"The costliest assumption is {costliest.name}: with {costliest.described}, the "
            f"{costliest.largest.label} changes by {percent(costliest.largest.change.value)}."
        )
        opening = "Of the others"
    else:
        text = f"No assumption is shown to move any outcome by more than {within}."
        opening = "Of the assumptions"

    # What is said of one assumption, and of several.
    predicates = {
        DIFFERS: (f"also matters by more than {within}", f"also matter by more than {within}"),
        AGREES: (f"stays within {within}", f"stay within {within}"),
        UNDECIDED: ("cannot be decided from these runs", "cannot be decided from these runs"),
    }
    clauses = []
    for verdict, (of_one, of_several) in predicates.items():
        names = [each.name for each in rest if each.verdict == verdict]
        if names:
            clauses.append(f"{series(names)} {of_one if len(names) == 1 else of_several}")
    if clauses:
        text += f" {opening}, {'; '.join(clauses)}."
    return text
