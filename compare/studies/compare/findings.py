"""What `compare` found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from compare.stats.permutation import Consistency
from compare.studies.compare.ensemble import Ensemble
from compare.studies.compare.settings import CompareSettings
from compare.supplied.equations import EquationCheck
from zonemodel.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class CompareFindings:
    """`ensembles` are by engine, with any that Gillespie made on a copy. `tests` set others against Gillespie."""

    scenario: Scenario
    settings: CompareSettings
    notes: Sequence[str]
    ensembles: Mapping[str, Ensemble]
    tests: Mapping[str, Consistency]
    equations: EquationCheck | None

    @property
    def first(self) -> Ensemble:
        return next(iter(self.ensembles.values()))

    @property
    def main(self) -> Ensemble:
        """The ensemble that the answer is about: the agents if they have a behaviour, else the first."""
        if self.settings.agent:
            return next(each for each in self.ensembles.values() if each.takes_agent)
        return self.first

    @property
    def verdicts(self) -> dict[str, str]:
        """By engine: "agrees", "differs" or "undecided"."""
        return {name: each.judgement.verdict for name, each in self.ensembles.items() if name == each.name}

    @property
    def engines_consistent(self) -> bool | None:
        """Whether Mesa, and any supplied runs, have Gillespie's law. None if there was no such pair to test."""
        if not self.tests:
            return None
        return all(test.consistent for test in self.tests.values())
