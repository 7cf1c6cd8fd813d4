"""The public function `sweep`."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from epicross.api import Source, load
from epicross.running import runner_for
from zonemodel.scenario.overriding import outcome_keys

if TYPE_CHECKING:
    from distributed import Client

    from compare.studies.sweep.study import Sweep


def sweep(
    scenario: Source,
    vary: Mapping[str, str | Iterable[float | str]],
    *,
    samples: int | None = None,
    engine: str | None = None,
    runs: int | str | None = None,
    max_runs: int | None = None,
    seed: int | None = None,
    tolerance: float = 0.05,
    outcomes: Mapping[str, str] | None = None,
    ode_mobility: str | None = None,
    agent: type | None = None,
    tau_error: float | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "Sweep":
    """Judge the ODE in every cell of a grid, or at samples of some ranges.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    vary : mapping
        Values by the name of a parameter, by a dotted key, by "population", or by "mobility" or a layer of contacts,
        which they multiply. They are a list, or a text such as "0.2:0.6:5" or "1e3:1e6:4:log".
        A grid has one or two names.
    samples : int, optional
        Take this many Sobol points in place of a grid, and divide each outcome's variance between chance and the
        names. A range is then a tuple `(low, high)` or a text such as "0.2:0.6", and a list gives equal choices.
    engine : {"gillespie", "tau", "individual", "mesa"}, optional
        By default Gillespie; individuals if the scenario needs them; Mesa with an `agent`.
    runs : int or "auto", optional
        In each cell. By default the scenario's, or else "auto", which adds runs while a cell's verdict is open.
    max_runs : int, optional
        The most that "auto" gives a cell. By default from 50 to 3,200, by the cost of the whole sweep.
    seed : int, optional
        By default the scenario's, or one that is drawn and recorded.
    tolerance : float
        The relative error that still counts as agreement.
    outcomes : mapping of str to str, optional
        Judge these too, as in `{"beds": "peak(H + U)"}`.
    ode_mobility : str, optional
        Judge the ODE that reads the same flows as this kind of mobility.
    agent : type, optional
        For Mesa, a subclass of `Person` with a behaviour.
    tau_error : float, optional
        For tau, the largest relative change of a count in one leap (0.03).
    workers : int, optional
        Threads or processes, by default one for each core. Their number does not change the result.
    client : distributed.Client, optional
        Make the runs on this Dask cluster instead, with the same result.

    Returns
    -------
    Sweep
        The verdict in each cell, or at each sample.

    Raises
    ------
    InputError
        Before any run, if a name is unknown or unused, if a value makes some cell invalid, or if there are more than
        10,000 cells.
    """
    from compare.studies.sweep.run import run
    from compare.studies.sweep.settings import SweepSettings

    settings = SweepSettings(
        vary=vary,
        samples=samples,
        engine=engine,
        runs=runs,
        max_runs=max_runs,
        seed=seed,
        tolerance=tolerance,
        ode_mobility=ode_mobility,
        tau_error=tau_error,
        agent=agent,
    )
    return run(load(scenario).with_values(outcome_keys(outcomes)), settings, runner_for(workers, client))
