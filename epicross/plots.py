"""The reports' figures. Each takes a study and, optionally, matplotlib axes, and returns the axes that it drew on."""

from compare.plots.comparison import arrival_times, curves, distribution, survival, worst_zones, zone_errors
from compare.plots.studies import (
    convergence,
    elasticities,
    fitted_curve,
    mobility_kinds,
    ranking,
    residuals,
    sensitivity_map,
    threshold_sweep,
)

__all__ = [
    "arrival_times",
    "convergence",
    "curves",
    "distribution",
    "elasticities",
    "fitted_curve",
    "mobility_kinds",
    "ranking",
    "residuals",
    "sensitivity_map",
    "survival",
    "threshold_sweep",
    "worst_zones",
    "zone_errors",
]
