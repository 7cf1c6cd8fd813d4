"""The arguments of `converge`."""

from collections.abc import Sequence
from dataclasses import dataclass

from compare.studies.recording import name_of_code


@dataclass(frozen=True, kw_only=True)
class ConvergeSettings:
    """`epicross.converge` documents each. In findings, the seed is the one that was used."""

    sizes: Sequence[int] | None
    engine: str
    runs: int | None
    seed: int | None
    tolerance: float
    ode_mobility: str | None
    tau_error: float | None
    agent: type | None

    def recorded(self) -> dict[str, object]:
        return vars(self) | {"agent": name_of_code(self.agent)}
