"""Prints, as JSON, the processor time of MEmilio's graph ODE with commuting on a folder's zones, and its epidemic.

MEmilio needs Python 3.12, so this runs in an environment of its own, without epicross. Only the simulation is timed:
building the graph and reading the result are left out. Its model differs from ours in these ways.

- In Python, its graph takes no SIR, and the smallest model that it takes is SECIR. Here all who are infected pass
  through a latent stage and recover without symptoms, which is SEIR. It still carries the six unused compartments.
- Commuters are away for half of each day, from noon to midnight.
- A zone's commuters are a share of its residents, drawn afresh each day. Ours are the same people every day, so
  infection reaches those who stay at home only through them.
- What happens to commuters while they are away is estimated by one Euler step of half a day.
- Zones are integrated to its default relative tolerance, and ours to 1e-9.
"""

import json
import sys
import time
from pathlib import Path

import memilio.simulation as mio
import numpy as np
import pandas as pd
from memilio.simulation import osecir

_EVERYONE = mio.AgeGroup(0)
_SUSCEPTIBLE = osecir.InfectionState.Susceptible
_INFECTIOUS = osecir.InfectionState.InfectedNoSymptoms
_RECOVERED = osecir.InfectionState.Recovered
_COMPARTMENTS = len(list(osecir.InfectionState.values()))
_DAYS_BETWEEN_JOURNEYS = 0.5


def _seir(beta: float, sigma: float, gamma: float) -> osecir.Model:
    model = osecir.Model(1)
    parameters = model.parameters
    parameters.ContactPatterns.cont_freq_mat[0].baseline = np.array([[beta]])
    parameters.TransmissionProbabilityOnContact[_EVERYONE] = 1
    parameters.RelativeTransmissionNoSymptoms[_EVERYONE] = 1
    parameters.TimeExposed[_EVERYONE] = 1 / sigma
    parameters.TimeInfectedNoSymptoms[_EVERYONE] = 1 / gamma
    parameters.RecoveredPerInfectedNoSymptoms[_EVERYONE] = 1
    return model


def _graph(model: osecir.Model, folder: Path, first_cases: dict[str, int]) -> osecir.MobilityGraph:
    residents = pd.read_csv(folder / "zones.csv", dtype={"geoid": str}, index_col="geoid").population
    flows = pd.read_csv(folder / "flows.csv", dtype={"origin": str, "destination": str})
    graph = osecir.MobilityGraph()
    node_of = {}
    for node, (zone, people) in enumerate(residents.items()):
        node_of[zone] = node
        model.populations[_EVERYONE, _INFECTIOUS] = first_cases.get(zone, 0)
        model.populations[_EVERYONE, _SUSCEPTIBLE] = people - first_cases.get(zone, 0)
        graph.add_node(node, model)  # it keeps a copy
    for origin, destination, commuters in flows.itertuples(index=False):
        if origin != destination:
            shares = np.full(_COMPARTMENTS, commuters / residents[origin])
            graph.add_edge(node_of[origin], node_of[destination], shares)
    return graph


def _daily_totals(graph: osecir.MobilityGraph) -> np.ndarray:
    """By compartment and day."""
    by_zone = []
    for node in range(graph.num_nodes):
        daily = osecir.interpolate_simulation_result(graph.get_node(node).property.result)
        by_zone.append(daily.as_ndarray()[1:].copy())  # the first row holds the times
    return np.sum(by_zone, axis=0)


def main() -> None:
    work = json.loads(sys.argv[1])
    mio.set_log_level(mio.LogLevel.Off)  # printing its warnings would count against it
    shortest = float("inf")
    for _ in range(2):  # the first also warms the process up
        graph = _graph(_seir(**work["parameters"]), Path(work["folder"]), work["first_cases"])
        simulation = osecir.MobilitySimulation(graph, t0=0, dt=_DAYS_BETWEEN_JOURNEYS)
        began = time.process_time()
        simulation.advance(work["days"])
        shortest = min(shortest, time.process_time() - began)
    totals = _daily_totals(simulation.graph)
    infectious = totals[int(_INFECTIOUS)].tolist()
    print(json.dumps({"seconds": shortest, "infectious": infectious, "recovered": totals[int(_RECOVERED), -1]}))


if __name__ == "__main__":
    main()
