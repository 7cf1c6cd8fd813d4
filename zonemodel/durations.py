"""Stays in a compartment that are not exponential."""

from dataclasses import dataclass

from zonemodel import limits


@dataclass(frozen=True)
class Duration:
    """How long a stay in a compartment lasts, relative to the mean that its rates give.

    Attributes
    ----------
    distribution
        "gamma", "lognormal" or "fixed".
    shape
        Of a gamma distribution. 1 is the exponential, and stays grow more alike as it rises.
    cv
        Of a lognormal distribution: the standard deviation divided by the mean.
    """

    distribution: str
    shape: float | None = None
    cv: float | None = None

    @property
    def stages(self) -> int | None:
        """The number of exponential stages that give this distribution, if there is one.

        A sum of k equal exponential stays is gamma with shape k (the Erlang distribution).
        """
        if self.distribution != "gamma" or not self.shape:
            return None
        if self.shape % 1 != 0 or self.shape > limits.ERLANG_STAGES:
            return None
        return int(self.shape)

    def __str__(self) -> str:
        if self.distribution == "gamma":
            return f"gamma with shape {self.shape:g}"
        if self.distribution == "lognormal":
            return f"lognormal with cv {self.cv:g}"
        return self.distribution
