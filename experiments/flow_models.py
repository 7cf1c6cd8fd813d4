"""How near the radiation and gravity models come to New York's real flows, and what that does to the epidemic.

Each is given every county's true number of commuters, and decides only where they go.
"""

from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import xarray as xr
from command_line import parse
from new_york import new_york
from scipy.spatial import Delaunay

import epicross


def commuters(scenario: epicross.Scenario) -> np.ndarray:
    """By home and workplace."""
    return nx.to_numpy_array(scenario.to_networkx(), weight="flow")


def prevalence(scenario: epicross.Scenario) -> xr.DataArray:
    """The ODE's, by time and zone."""
    return epicross.simulate(scenario, "ode").people.sel(run=0, compartment="I")


def roads(scenario: epicross.Scenario) -> list[list[str | float]]:
    """A straight road between neighbouring counties, which are those that a Delaunay triangulation joins."""
    names = scenario.zones.names
    longitude, latitude = scenario.zones.coordinates.T
    east = longitude * np.cos(np.radians(latitude.mean()))  # a degree of longitude is the shorter by this factor
    points = np.column_stack([east, latitude])

    neighbours = set()
    for corners in Delaunay(points).simplices:
        neighbours.update(combinations(sorted(corners), 2))

    links = []
    for one, other in sorted(neighbours):
        length = np.hypot(*(points[one] - points[other]))
        links.append([names[one], names[other], float(length)])
    return links


def with_generated_flows(census: epicross.Scenario, data: Path) -> dict[str, epicross.Scenario]:
    """The scenario under each model of flows."""
    leaving = commuters(census).sum(axis=1) / census.zones.population
    models = {
        "radiation, great-circle": {"generate": "radiation"},
        "radiation, planar": {"generate": "radiation", "distance": "planar"},
        "radiation, graph of neighbours": {"generate": "radiation", "distance": "graph", "links": roads(census)},
        "gravity, exponent 2": {"generate": "gravity"},
        "gravity, exponent 3": {"generate": "gravity", "exponent": 3},
    }
    return {name: new_york(data, leaving=leaving, **keys) for name, keys in models.items()}


def main() -> None:
    options = parse("flow-models", __doc__)
    census = new_york(options.data)
    scenarios = {"census": census} | with_generated_flows(census, options.data)
    curves = {name: prevalence(scenario) for name, scenario in scenarios.items()}

    true_commuters = commuters(census)
    true_peak = curves["census"].sum("zone").max()
    true_peak_days = curves["census"].idxmax("time")
    rows = []
    for name, scenario in scenarios.items():
        in_common = np.minimum(commuters(scenario), true_commuters)
        total = curves[name].sum("zone")
        days_off = abs(curves[name].idxmax("time") - true_peak_days)
        rows.append(
            {
                "flows": name,
                "commuters in common": in_common.sum() / true_commuters.sum(),
                "peak": float(total.max() / true_peak - 1),
                "peak day": float(total.idxmax()),
                "mean days off by county": float(days_off.mean()),
            }
        )
    table = pd.DataFrame(rows)
    table.to_csv(options.out / "flow-models.csv", index=False)
    print(table.round(3).to_string(index=False))


if __name__ == "__main__":
    main()
