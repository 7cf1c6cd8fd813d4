"""The variances about the ODE's run: from the whole covariance where that is small, and else by going backward."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from deterministic.analysis.noise import backward, covariance
from deterministic.analysis.noise.chain import by_zone_and_compartment
from deterministic.solving.meanfield import MeanField


@dataclass(frozen=True)
class Variances:
    """By output time.

    Attributes
    ----------
    totals
        Of each compartment, summed over the zones. It is NaN for a counter of other transitions, which the mean field
        takes for a birth with a noise of its own.
    prevalence
        Of the infected people in all zones.
    prevalence_by_zone
        None where the covariance is too large to follow.
    """

    totals: np.ndarray
    prevalence: np.ndarray
    prevalence_by_zone: np.ndarray | None


def along_trajectory(mean: MeanField) -> Variances:
    """From the scenario's start. Raises `Unsolvable` with the reason if there are none."""
    covariance.require_covered(mean)
    model = mean.scenario.model
    compartments = len(model.compartments)
    zones = len(mean.scenario.zones)
    in_all_zones = sparse.kron(np.ones((1, zones)), sparse.eye_array(compartments)) @ by_zone_and_compartment(mean)
    prevalence = _prevalence_by_zone(mean)
    sums = np.vstack([in_all_zones.toarray(), prevalence.sum(axis=0)])

    by_zone = None
    if covariance.is_small(mean):
        found = covariance.each_variance(mean, np.vstack([sums, prevalence.toarray()]).T)
        by_zone = np.maximum(found[:, len(sums) :], 0)
    else:
        found = backward.each_variance(mean, sums.T)
    found = np.maximum(found, 0)  # rounding can take a variance of 0 just below it
    found[:, [model.transitions[birth].target for birth in model.tallies]] = np.nan
    return Variances(found[:, :compartments], found[:, compartments], by_zone)


def squared_distance(mean: MeanField) -> float:
    """Of a run from the ODE, as expected: the variance of each zone's prevalence, summed over zones and output times.

    Where nobody can be infected, it is that of each compartment. Raises `Unsolvable` as `along_trajectory` does.
    """
    covariance.require_covered(mean)
    sums = by_zone_and_compartment(mean)
    if mean.scenario.model.infected_people:
        sums = _prevalence_by_zone(mean)
    if covariance.is_small(mean):
        return max(float(covariance.each_variance(mean, sums.T.toarray()).sum()), 0)
    return max(backward.summed_variance(mean, sums.T.tocsr()), 0)


def _prevalence_by_zone(mean: MeanField) -> sparse.csr_array:
    """From a flat state."""
    model = mean.scenario.model
    is_infected = np.isin(np.arange(len(model.compartments)), model.infected_people)
    of_each_zone = sparse.kron(sparse.eye_array(len(mean.scenario.zones)), is_infected[None].astype(float))
    return sparse.csr_array(of_each_zone @ by_zone_and_compartment(mean))
