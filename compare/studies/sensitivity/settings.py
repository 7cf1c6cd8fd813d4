"""The arguments of `sensitivity`."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SensitivitySettings:
    """`epicross.sensitivity` documents each."""

    day: float
    share: float

    def recorded(self) -> dict[str, object]:
        return dict(vars(self))
