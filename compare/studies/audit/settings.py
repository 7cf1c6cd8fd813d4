"""The arguments of `audit`."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class AuditSettings:
    """`epicross.audit` documents each. In findings, the seed is the one that was used."""

    runs: int | None
    seed: int | None
    tolerance: float
    mesa_population: int | None
    ode_mobility: str | None

    def recorded(self) -> dict[str, object]:
        return dict(vars(self))
