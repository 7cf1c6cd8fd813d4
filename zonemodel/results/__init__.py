"""The runs of a scenario as a user gets them: in memory, as a labelled dataset, and in files."""

from zonemodel.results.collecting import collect, run_bytes, zeros_for
from zonemodel.results.dataset import scenario_of, to_dataset
from zonemodel.results.opening import open_result
from zonemodel.results.streaming import check_destination, write_runs

__all__ = [
    "check_destination",
    "collect",
    "open_result",
    "run_bytes",
    "scenario_of",
    "to_dataset",
    "write_runs",
    "zeros_for",
]
