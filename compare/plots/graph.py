"""The zone graph, coloured by a value."""

from collections.abc import Sequence
from functools import lru_cache

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.ticker import Formatter
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from compare.plots.style import literal
from zonemodel.scenario import Scenario, flows

_EDGES = 600
_ALL_NAMED = 16
_LAID_OUT = 300


@lru_cache(maxsize=4)
def positions(scenario: Scenario) -> np.ndarray:
    """The coordinates or, without any, a layout that keeps linked zones close."""
    points, count, mobility = scenario.zones.coordinates, len(scenario.zones), scenario.mobility
    if points is not None:
        x, y = points.T
        if np.abs(y).max() > 90 or np.abs(x).max() > 360:
            return points
        return np.column_stack([((x - np.median(x) + 180) % 360 - 180) * np.cos(np.radians(np.median(y))), y])
    links = sparse.csr_array((np.ones(len(mobility)), (mobility.origin, mobility.destination)), shape=(count, count))
    if count <= _LAID_OUT:
        graph = nx.from_scipy_sparse_array(links)
        placed = nx.kamada_kawai_layout(graph) if count > 2 and nx.is_connected(graph) else nx.circular_layout(graph)
        return np.array([placed[zone] for zone in range(count)], dtype=float)
    row, column = np.divmod(np.argsort(reverse_cuthill_mckee(links)), int(np.ceil(np.sqrt(1.5 * count))))
    return np.column_stack([np.where(row % 2, column.max() - column, column), row]).astype(float)


def draw_graph(
    ax: Axes,
    scenario: Scenario,
    values: np.ndarray,
    label: str,
    limits: tuple[float, float],
    formatter: Formatter,
    named: Sequence[int] = (),
    people: np.ndarray | None = None,
) -> None:
    """Areas follow `people`, or the residents, and lines the largest flows. A zone whose value is NaN is grey."""
    at, zones, mobility = positions(scenario), scenario.zones, scenario.mobility
    travellers = flows(scenario)
    top = np.argsort(-travellers)[: min(_EDGES, np.count_nonzero(travellers))]
    if len(top):
        widths = 0.2 + 2.5 * np.sqrt(travellers[top] / travellers.max())
        segments = np.stack([at[mobility.origin[top]], at[mobility.destination[top]]], axis=1)
        ax.add_collection(LineCollection(list(segments), linewidths=widths, colors="#c4c4c4", zorder=1))
    largest = float(np.clip(4000 / len(zones) ** 0.6, 40, 700))
    areas = largest * (
        0.06 + np.sqrt((zones.population if people is None else people) / max(zones.population.max(), 1))
    )
    order = np.argsort(-areas) if len(zones) <= _LAID_OUT else np.argsort(np.nan_to_num(np.abs(values), nan=-1))
    colours = colormaps["RdBu_r" if limits[0] < 0 else "viridis"].with_extremes(bad="#dddddd")
    dots = ax.scatter(
        at[order, 0], at[order, 1], areas[order], values[order], cmap=colours, norm=Normalize(*limits), zorder=2,
        plotnonfinite=True, edgecolors="#444444", linewidths=0.5 if len(zones) <= _LAID_OUT else 0.12,
    )  # fmt: skip
    for zone in range(len(zones)) if len(zones) <= _ALL_NAMED else named:
        box = {"facecolor": "white", "alpha": 0.75, "pad": 0.6, "linewidth": 0}
        offset = (0, float(np.sqrt(areas[zone]) / 2 + 3))
        ax.annotate(
            literal(zones.label(zone)), at[zone], offset, textcoords="offset points", ha="center", fontsize=8, bbox=box
        )
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.14 if len(zones) <= _ALL_NAMED else 0.03)
    ax.set_axis_off()
    beyond = np.nan_to_num(values).min() < limits[0] or np.nan_to_num(values).max() > limits[1]
    ax.figure.colorbar(dots, ax=ax, label=label, format=formatter, shrink=0.75, extend="both" if beyond else "neither")
