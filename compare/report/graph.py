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

from compare.report.style import literal
from zonemodel.scenario import Scenario, flows

_MOST_EDGES = 600  # more would hide the zones
_ALL_NAMED = 16  # zones, up to which every name fits
_FEW_ZONES = 300  # up to which a spring layout is quick, and dots hardly overlap


@lru_cache(maxsize=4)
def positions(scenario: Scenario) -> np.ndarray:
    """By zone, (x, y): the coordinates or, without any, a layout that keeps linked zones close."""
    if scenario.zones.coordinates is not None:
        return _projected(scenario.zones.coordinates)
    count = len(scenario.zones)
    mobility = scenario.mobility
    links = sparse.csr_array((np.ones(len(mobility)), (mobility.origin, mobility.destination)), shape=(count, count))
    if count > _FEW_ZONES:
        return _on_a_grid(links)
    graph = nx.from_scipy_sparse_array(links)
    if count > 2 and nx.is_connected(graph):
        placed = nx.kamada_kawai_layout(graph)
    else:
        placed = nx.circular_layout(graph)
    return np.array([placed[zone] for zone in range(count)], dtype=float)


def _projected(points: np.ndarray) -> np.ndarray:
    """Degrees on an equirectangular map about their middle. Other units are left as they are."""
    lon, lat = points.T
    if np.abs(lat).max() > 90 or np.abs(lon).max() > 360:
        return points
    east_of_middle = (lon - np.median(lon) + 180) % 360 - 180  # so that the date line does not cut the map
    return np.column_stack([east_of_middle * np.cos(np.radians(np.median(lat))), lat])


def _on_a_grid(links: sparse.csr_array) -> np.ndarray:
    """In an order that keeps neighbours near, along rows that run left and right in turn."""
    rank = np.argsort(reverse_cuthill_mckee(links))
    width = int(np.ceil(np.sqrt(1.5 * len(rank))))
    row, column = np.divmod(rank, width)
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
    """Areas follow `people`, or the residents, and lines the largest flows. A zone whose value is NaN is grey.

    Where there are too many zones to name them all, those in `named` get their names.
    """
    zones = scenario.zones
    at = positions(scenario)
    low, high = limits
    _draw_flows(ax, scenario, at)

    largest_area = float(np.clip(4000 / len(zones) ** 0.6, 40, 700))  # in points squared, chosen by eye
    sizes = zones.population if people is None else people
    areas = largest_area * (0.06 + np.sqrt(sizes / max(zones.population.max(), 1)))
    few = len(zones) <= _FEW_ZONES
    if few:
        order = np.argsort(-areas)  # small dots on top of large ones
    else:
        order = np.argsort(np.nan_to_num(np.abs(values), nan=-1))  # large values on top
    colours = colormaps["RdBu_r" if low < 0 else "viridis"].with_extremes(bad="#dddddd")
    x, y = at[order].T
    dots = ax.scatter(
        x,
        y,
        areas[order],
        values[order],
        cmap=colours,
        norm=Normalize(low, high),
        zorder=2,
        plotnonfinite=True,
        edgecolors="#444444",
        linewidths=0.5 if few else 0.12,
    )

    all_named = len(zones) <= _ALL_NAMED
    for zone in range(len(zones)) if all_named else named:
        ax.annotate(
            literal(zones.label(zone)),
            at[zone],
            (0, float(np.sqrt(areas[zone]) / 2 + 3)),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            bbox={"facecolor": "white", "alpha": 0.75, "pad": 0.6, "linewidth": 0},
        )
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.14 if all_named else 0.03)
    ax.set_axis_off()
    beyond = np.nan_to_num(values).min() < low or np.nan_to_num(values).max() > high
    ax.figure.colorbar(dots, ax=ax, label=label, format=formatter, shrink=0.75, extend="both" if beyond else "neither")


def _draw_flows(ax: Axes, scenario: Scenario, at: np.ndarray) -> None:
    travellers = flows(scenario)
    largest = np.argsort(-travellers)[: min(_MOST_EDGES, np.count_nonzero(travellers))]
    if not len(largest):
        return
    mobility = scenario.mobility
    widths = 0.2 + 2.5 * np.sqrt(travellers[largest] / travellers.max())
    segments = np.stack([at[mobility.origin[largest]], at[mobility.destination[largest]]], axis=1)
    ax.add_collection(LineCollection(list(segments), linewidths=widths, colors="#c4c4c4", zorder=1))
