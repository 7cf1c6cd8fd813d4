"""The aggregated five-state SIR of Aronna, Bergonzi and Kofman (arXiv:2602.23449, equation 8).

It stands for a whole territory: `pS` is the share of people in districts not yet reached, `S`, `I` and `R` are in
districts with an epidemic, and `pR` is in those that it has left. Its flows move districts, not people, so it has no
stochastic counterpart.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import ODEintWarning, odeint
from scipy.special import lambertw

from zonemodel.errors import InputError, choice

STATES = ("pS", "S", "I", "R", "pR")
_TOTALS = ("infections", "removals")  # since time 0, integrated beside the states

_TINY = 1e-100  # stands in for a divisor of 0


def _smooth_saturation(x: float) -> float:
    return 2 / math.pi * math.atan(math.pi / 2 * x)


def _sharp_saturation(x: float) -> float:
    return min(x, 1.0)


# Each rises from 0 with slope 1, and levels off at 1.
SATURATIONS: dict[str, Callable[[float], float]] = {"arctan": _smooth_saturation, "min": _sharp_saturation}


def final_share(r0: float) -> float:
    """The share z that an SIR epidemic infects: the largest root of z = 1 - exp(-R0 z)."""
    if r0 >= 1.001:
        return float(1 + lambertw(-r0 * math.exp(-r0)).real / r0)
    if r0 > 1:
        # Lambert's W loses its digits at the branch point, R0 = 1. This is the root's series about it.
        excess = r0 - 1
        return 2 * excess - 8 / 3 * excess**2
    return 0.0


@dataclass(frozen=True)
class AggregatedSIR:
    """An SIR epidemic that spreads from district to district, reduced to five equations for the whole territory.

    All states are shares of the population, and time is in days. With pI = S + I + R, and z the `final_size`::

        spread  = rho I saturation(alpha pS)
        closing = beta_r S R / (pI (1 - z))

        pS' = -spread
        S'  = spread - beta S I / pI - (1 - z) closing
        I'  = beta S I / pI - gamma I
        R'  = gamma I - z closing
        pR' = closing

    Parameters
    ----------
    beta : float
        The rate of transmission within the districts that have an epidemic.
    gamma : float
        The rate of recovery. It must be above 0.
    rho : float
        The rate at which the infected bring the epidemic to new districts.
    beta_r : float
        The rate at which districts whose epidemic has run its course are closed.
    alpha : float
        The spread slows once the share of people not yet reached falls to about 1 / alpha.
    active : float
        pI(0), the share of people in districts that have an epidemic at the start.
    infected : float
        I(0), the share of people who are infected at the start. It is at most `active`.
    saturation : {"arctan", "min"}, default "arctan"
        Whether the spread slows smoothly, by (2 / pi) arctan(pi x / 2), or at a corner, by min(x, 1).

    Raises
    ------
    InputError
        If a value is out of its range, or the saturation is unknown.

    References
    ----------
    Aronna, Bergonzi and Kofman, arXiv:2602.23449, equation 8.
    """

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
        if not self._is_in_range():
            raise InputError("the aggregated SIR needs rates from 0, gamma above 0, and 0 <= infected <= active <= 1.")

    def _is_in_range(self) -> bool:
        for rate in (self.beta, self.rho, self.beta_r, self.alpha):
            if not 0 <= rate < math.inf:
                return False
        return self.gamma > 0 and 0 <= self.infected <= self.active <= 1

    @property
    def r0(self) -> float:
        """float: The basic reproduction number, beta / gamma."""
        return self.beta / self.gamma

    @property
    def final_size(self) -> float:
        """float: The share infected in a district that the epidemic has passed through."""
        return final_share(self.r0)

    def solve(self, times: ArrayLike) -> dict[str, np.ndarray]:
        """Integrate the model from time 0.

        Parameters
        ----------
        times : array_like
            The days to report. They start at or after 0, and increase.

        Returns
        -------
        dict of str to numpy.ndarray
            By time, as shares of the population: the states `pS`, `S`, `I`, `R` and `pR`, and the `infections` and
            `removals` since time 0.

        Raises
        ------
        InputError
            If the times are not such a list, or the solver fails.
        """
        times = np.asarray(times, dtype=float)
        if times.ndim != 1 or not (np.diff(times, prepend=0) >= 0).all():
            raise InputError("the times must be a list that starts at or after 0, and increases.")

        names = (*STATES, *_TOTALS)
        start = dict.fromkeys(names, 0.0)
        start["pS"] = 1 - self.active
        start["S"] = self.active - self.infected
        start["I"] = self.infected
        # The first cases may be one in a hundred million, so the absolute tolerance goes by them.
        tolerance = 1e-8 * (self.infected or 1)

        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)  # odeint reports a failure by a warning alone
            try:
                from_zero = odeint(
                    self._equations(),
                    list(start.values()),
                    np.append(0, times),
                    rtol=1e-9,
                    atol=tolerance,
                    mxstep=20_000,
                    tfirst=True,
                )
            except ODEintWarning:
                raise InputError("the aggregated SIR could not be solved. Check its parameters.") from None
        return dict(zip(names, from_zero[1:].T, strict=True))

    def _equations(self) -> Callable[[float, np.ndarray], list[float]]:
        """The right-hand side, for the states and then the totals."""
        saturate = SATURATIONS[self.saturation]
        attacked = self.final_size
        # This is 1 - z by the final-size equation, and keeps its digits when z is close to 1.
        spared = max(math.exp(-self.r0 * attacked), _TINY)

        def slope(_: float, values: np.ndarray) -> list[float]:
            unreached, susceptible, infected, recovered, *_rest = np.maximum(values, 0).tolist()
            active = max(susceptible + infected + recovered, _TINY)
            spread = self.rho * infected * saturate(self.alpha * unreached)
            infections = self.beta * susceptible * infected / active
            removals = self.gamma * infected
            # A district closes with its epidemic over: the share z of its people is recovered, and the rest spared.
            closing = self.beta_r * susceptible * recovered / (active * spared)
            return [
                -spread,
                spread - infections - spared * closing,
                infections - removals,
                removals - attacked * closing,
                closing,
                infections,
                removals,
            ]

        return slope
