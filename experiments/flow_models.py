"""How near the radiation and gravity models come to New York's real flows, and what that does to the epidemic.

Each is given every county's true number of commuters, and decides only where they go.
"""

import networkx as nx
import numpy as np
import pandas as pd
from options import new_york, parse
from scipy.spatial import Delaunay

import epicross

options = parse("flow-models", __doc__)
real = new_york(options.data)
names, points = real.zones.names, real.zones.coordinates
flows = nx.to_numpy_array(real.to_networkx(), weight="flow")
leaving = flows.sum(axis=1) / real.zones.population
plane = points * [np.cos(np.radians(points[:, 1].mean())), 1]
neighbours = {
    tuple(sorted(pair))
    for corners in Delaunay(plane).simplices
    for pair in zip(corners, np.roll(corners, 1), strict=True)
}
links = [[names[a], names[b], float(np.hypot(*(plane[a] - plane[b])))] for a, b in sorted(neighbours)]
models = {
    "radiation, great-circle": {"generate": "radiation"},
    "radiation, planar": {"generate": "radiation", "distance": "planar"},
    "radiation, graph of neighbours": {"generate": "radiation", "distance": "graph", "links": links},
    "gravity, exponent 2": {"generate": "gravity"},
    "gravity, exponent 3": {"generate": "gravity", "exponent": 3},
}
scenarios = {"census": real} | {name: new_york(options.data, leaving=leaving, **keys) for name, keys in models.items()}
curves = {name: epicross.simulate(each, "ode").people.sel(run=0, compartment="I") for name, each in scenarios.items()}
rows = [
    {
        "flows": name,
        "commuters in common": np.minimum(nx.to_numpy_array(scenarios[name].to_networkx(), weight="flow"), flows).sum()
        / flows.sum(),
        "peak": float(curve.sum("zone").max() / curves["census"].sum("zone").max() - 1),
        "peak day": float(curve.sum("zone").idxmax()),
        "mean days off by county": float(abs(curve.idxmax("time") - curves["census"].idxmax("time")).mean()),
    }
    for name, curve in curves.items()
]
pd.DataFrame(rows).to_csv(options.out / "flow-models.csv", index=False)
print(pd.DataFrame(rows).round(3).to_string(index=False))
