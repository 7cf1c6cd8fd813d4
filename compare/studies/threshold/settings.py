"""The arguments of `threshold`."""

from collections.abc import Sequence
from dataclasses import dataclass

from compare.studies.recording import name_of_code


@dataclass(frozen=True, kw_only=True)
class ThresholdSettings:
    """`epicross.threshold` documents each. In findings, the runs and the seed are those that were used."""

    parameter: str | None
    sizes: Sequence[int] | None
    engine: str
    runs: int | None
    seed: int | None
    tolerance: float
    tau_error: float | None
    agent: type | None

    def recorded(self) -> dict[str, object]:
        return vars(self) | {"agent": name_of_code(self.agent)}
