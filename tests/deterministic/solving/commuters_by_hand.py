"""The ODE of commuting, written straight from its equations over (home, work) groups. It shares no code with epicross.

Commuters are at work from 8 to 17. Results are by day, home and compartment.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

PHASES = [(0, 8 / 24, False), (8 / 24, 17 / 24, True), (17 / 24, 1, False)]  # start, end, and whether at work


@dataclass(frozen=True)
class Commuters:
    """`groups` counts people by home and workplace, and `first_cases` by home."""

    groups: np.ndarray
    first_cases: np.ndarray

    def sir(self, beta_on, gamma, days):
        """`beta_on(day)` is by zone. The infected are followed by their logarithm, so no trough can lose them."""

        def slope(t, flat, day, at_work):
            susceptible, log_infected, _ = flat.reshape(3, -1)
            infected = np.exp(log_infected)
            cases = susceptible * self._hazard(beta_on(day), infected, at_work)
            return np.concatenate([-cases, cases / infected - gamma, gamma * infected])

        # The logarithm cannot leave 0 cases behind, so the first day is taken in plain counts.
        def plain_slope(t, flat, day, at_work):
            susceptible, infected, _ = flat.reshape(3, -1)
            cases = susceptible * self._hazard(beta_on(day), infected, at_work)
            return np.concatenate([-cases, cases - gamma * infected, gamma * infected])

        sizes, infected = self._start()
        start = np.array([sizes - infected, infected, 0 * sizes])
        (first_day,) = _follow(plain_slope, start, range(1), "DOP853", atol=1e-18)
        logarithmic = np.array([first_day[0], np.log(first_day[1]), first_day[2]])
        later = _follow(slope, logarithmic, range(1, days), "DOP853", atol=1e-11)
        later[:, 1] = np.exp(later[:, 1])
        return self._by_home(np.array([start, first_day, *later]))

    def seir(self, beta, sigma, gamma, days):
        """By an implicit method of another family than epicross's."""

        def slope(t, flat, day, at_work):
            susceptible, exposed, infected, _ = flat.reshape(4, -1)
            cases = susceptible * self._hazard(beta, infected, at_work)
            onsets = sigma * exposed
            return np.concatenate([-cases, cases - onsets, onsets - gamma * infected, gamma * infected])

        sizes, infected = self._start()
        start = np.array([sizes - infected, 0 * sizes, infected, 0 * sizes])
        return self._by_home(np.array([start, *_follow(slope, start, range(days), "LSODA", atol=1e-18)]))

    def _start(self):
        """By group, its people and its share of its home's first cases."""
        home, work = np.nonzero(self.groups)
        sizes = self.groups[home, work].astype(float)
        return sizes, sizes * (self.first_cases / self.groups.sum(axis=1))[home]

    def _hazard(self, beta, infected, at_work):
        """By group, that of the place where it is."""
        home, work = np.nonzero(self.groups)
        place = work if at_work else home
        present = np.bincount(place, self.groups[home, work])
        return (beta * np.bincount(place, infected) / present)[place]

    def _by_home(self, states):
        home, _ = np.nonzero(self.groups)
        return (states @ np.eye(len(self.groups))[home]).swapaxes(1, 2)


def _follow(slope, state, days, method, atol):
    """The state at the end of each of these days."""
    states = []
    for day in days:
        for start, end, at_work in PHASES:
            solution = solve_ivp(slope, (start, end), state.ravel(), method, args=(day, at_work), rtol=1e-11, atol=atol)
            assert solution.success
            state = solution.y[:, -1].reshape(state.shape)
        states.append(state)
    return np.array(states)
