"""The aggregated five-state SIR of Aronna, Bergonzi and Kofman (arXiv:2602.23449, equation 8).

It stands for a whole territory: `pS` is the share of people in districts not yet reached, `S`, `I` and `R` are in
districts with an epidemic, and `pR` is in those that it has left. Its flows move districts, not people, so it has no
stochastic counterpart.
"""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint
from scipy.special import lambertw

from zonemodel.errors import InputError, choice

STATES = ("pS", "S", "I", "R", "pR")
SATURATIONS = {"arctan": lambda x: 2 / math.pi * math.atan(math.pi / 2 * x), "min": lambda x: min(x, 1.0)}


def final_share(r0: float) -> float:
    """The root of z = 1 - exp(-R0 z) that an epidemic reaches."""
    if r0 < 1.001:  # Lambert's W loses its digits at the branch point
        return max(2 * (r0 - 1) - 8 / 3 * (r0 - 1) ** 2, 0.0) if r0 > 1 else 0.0
    return float(1 + lambertw(-r0 * math.exp(-r0)).real / r0)


@dataclass(frozen=True)
class AggregatedSIR:
    """`active` is pI(0) and `infected` is I(0), both as shares of the population."""

    beta: float
    gamma: float
    rho: float
    beta_r: float
    alpha: float
    active: float
    infected: float
    saturation: str = "arctan"

    def __post_init__(self) -> None:
        choice(self.saturation, SATURATIONS, "saturation")
        rates = (self.beta, self.rho, self.beta_r, self.alpha)
        if not (
            all(0 <= rate < math.inf for rate in rates) and self.gamma > 0 and 0 <= self.infected <= self.active <= 1
        ):
            raise InputError("the aggregated SIR needs rates from 0, gamma above 0, and 0 <= infected <= active <= 1.")

    @property
    def r0(self) -> float:
        return self.beta / self.gamma

    @property
    def final_size(self) -> float:
        """The share infected in a district that the epidemic has passed through."""
        return final_share(self.r0)

    def solve(self, times: Any) -> dict[str, np.ndarray]:
        """The five states at these increasing times, and the `infections` and `removals` since time 0."""
        reached, saturate = self.final_size, SATURATIONS[self.saturation]
        spared = max(math.exp(-self.r0 * reached), 1e-100)

        def slope(_: float, y: np.ndarray) -> list[float]:
            ahead, s, i, r = np.maximum(y[:4], 0).tolist()
            active = max(s + i + r, 1e-100)
            spread = self.rho * i * saturate(self.alpha * ahead)
            infections, removals = self.beta * s * i / active, self.gamma * i
            closing = self.beta_r * s * r / (active * spared)
            leaving = (spared * closing, reached * closing)
            return [
                -spread,
                spread - infections - leaving[0],
                infections - removals,
                removals - leaving[1],
                closing,
                infections,
                removals,
            ]

        times = np.asarray(times, dtype=float)
        start = [1 - self.active, self.active - self.infected, self.infected, 0, 0, 0, 0]
        if times.ndim != 1 or not (np.diff(times, prepend=0) >= 0).all():
            raise InputError("the times must be a list that starts at or after 0, and increases.")
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                options = {"rtol": 1e-9, "atol": 1e-8 * (self.infected or 1), "mxstep": 20_000, "tfirst": True}
                solution = odeint(slope, start, np.append(0, times), **options)[1:]
            except ODEintWarning:
                raise InputError("the aggregated SIR could not be solved. Check its parameters.") from None
        return dict(zip((*STATES, "infections", "removals"), solution.T, strict=True))
