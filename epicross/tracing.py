"""The public function `trace`."""

from typing import TYPE_CHECKING

from epicross.api import Source, load
from epicross.running import runner_for

if TYPE_CHECKING:
    from distributed import Client

    from compare.studies.trace.study import Trace


def trace(
    scenario: Source,
    *,
    runs: int | None = None,
    seed: int | None = None,
    tolerance: float = 0.05,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "Trace":
    """Record who infected whom on the individual engine, and test R0 and the generation time by their definitions.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example. Its infections must be linear in the infected.
    runs : int, optional
        By default the scenario's, or as many as keep the table to about two million infections.
    seed : int, optional
        By default the scenario's, or one that is drawn and recorded.
    tolerance : float
        The relative error that still counts as agreement.
    workers : int, optional
        Threads, by default one for each core. Their number does not change the result.
    client : distributed.Client, optional
        Make the runs on this Dask cluster instead, with the same result.

    Returns
    -------
    Trace
        Its `tables["infections"]` has a row for each infection.
    """
    from compare.studies.trace.run import run
    from compare.studies.trace.settings import TraceSettings

    settings = TraceSettings(runs=runs, seed=seed, tolerance=tolerance)
    return run(load(scenario), settings, runner_for(workers, client))
