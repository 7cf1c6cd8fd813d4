"""Ye, Liu, Cenedese, Sun and Cao's SIS with flow: Theorems 1 and 2, Proposition 2, and whole people."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from command_line import parse

import epicross

NETWORKS = 100
CITIES = 3


@dataclass(frozen=True)
class Network:
    """The rates of each city, in the paper's symbols."""

    alpha: np.ndarray  # infection
    delta: np.ndarray  # recovery
    gamma: np.ndarray  # leaving
    shares: np.ndarray  # where those who leave go, by origin and destination

    def scenario(self) -> epicross.Scenario:
        values = {"beta": self.alpha, "gamma": self.delta, "leaving": self.gamma, "mobility.shares": self.shares}
        return epicross.load("sis-flow").with_values(values)


def random_network(rng: np.random.Generator) -> Network:
    alpha, delta, gamma = rng.uniform(0.05, 0.6, (3, CITIES))
    shares = np.zeros((CITIES, CITIES))
    for city, to_next in enumerate(rng.uniform(0, 1, CITIES)):
        shares[city] = np.roll([0, to_next, 1 - to_next], city)
    return Network(alpha, delta, gamma, shares)


def theorem_2(network: Network, phi: float) -> np.ndarray:
    """The derivative of the growth rate phi by each gamma: left * right * (phi + delta - alpha) / gamma."""
    linearised = np.diag(network.alpha - network.delta - network.gamma) + network.shares.T * network.gamma
    eigenvalues, right_vectors = np.linalg.eig(linearised)
    leading = eigenvalues.real.argmax()
    right = right_vectors[:, leading]
    left = np.linalg.inv(right_vectors)[leading]  # scaled so that left . right = 1, as the theorem needs
    return (left * right).real * (phi + network.delta - network.alpha) / network.gamma


def show_theorems() -> None:
    """Check the paper's results on random networks."""
    rng = np.random.default_rng(1)
    held = np.zeros(3, dtype=int)
    largest_gap = 0.0
    for _ in range(NETWORKS):
        network = random_network(rng)
        scenario = network.scenario()
        analysis = epicross.analyze(scenario)

        grows, can_end, must_end = (condition.holds for condition in analysis.conditions)
        has_stable_endemic_state = analysis.endemic is not None and bool(analysis.endemic.stable)
        theorem_1 = grows == has_stable_endemic_state
        necessary = grows or can_end
        sufficient = not (grows and must_end)
        held += [theorem_1, necessary, sufficient]

        slopes = epicross.sensitivity(scenario).tables["slopes"]
        computed = slopes.query("quantity == 'leaving'").sort_values("zone").growth_rate
        gap = np.abs(computed - theorem_2(network, analysis.growth_rate)).max()
        largest_gap = max(largest_gap, gap)
    print(
        f"Of {NETWORKS} random networks, Theorem 1 and the two parts of Proposition 2 held in {held}; "
        f"Theorem 2 to {largest_gap:.1e}"
    )


def show_r0_and_balance(scenario: epicross.Scenario) -> None:
    """The paper's R0, and what becomes of its constant populations where flows do not balance."""
    analysis = epicross.analyze(scenario)
    print(f"R0 {analysis.r0:.4f}; by equation 8 without its minus sign {analysis.r0_movement_as_infection:.4f}")
    unbalanced = epicross.analyze(scenario.with_values({"leaving": 0.1}))
    settled = unbalanced.disease_free["S"].round()
    print("With one leaving rate for all, the cities settle at", settled, *unbalanced.notes)


def show_whole_people(scenario: epicross.Scenario, people: int, out: Path) -> None:
    """The endemic level among so many people, and how long it lasts."""
    resized = scenario.resize(people).with_values({"initial.I": {"A": 10}})
    study = epicross.cross_validate(resized, engines=["gillespie"], runs=1000, seed=1)
    study.save(out / str(people))
    persistence = study.summary["engines"]["gillespie"]["persistence"]
    print(study.answer)
    print("  days to extinction once settled:", persistence["extinction_time"])
    print("  level:", persistence["level"], persistence["predicted"])


def main() -> None:
    options = parse("ye", __doc__)
    scenario = epicross.load("sis-flow")
    show_theorems()
    show_r0_and_balance(scenario)
    for people in (7000, 350):
        show_whole_people(scenario, people, options.out)


if __name__ == "__main__":
    main()
