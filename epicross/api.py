"""The public functions. Each imports its own machinery, so that a command loads only what it uses."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, overload

from abm.reporters import Reporter, checked_reporters
from epicross import bundled
from epicross.running import engine_runs, runner_for
from zonemodel import scenario as scenarios
from zonemodel.dating import day_of
from zonemodel.errors import InputError, Notice
from zonemodel.scenario import Scenario
from zonemodel.scenario.overriding import outcome_keys

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

    from compare.studies.audit.study import Audit
    from compare.studies.compare.study import Comparison
    from compare.studies.converge.study import Convergence
    from compare.studies.fit.settings import Bounds, Moment
    from compare.studies.fit.study import Fit
    from compare.studies.recording import TableSource
    from compare.studies.sensitivity.study import Sensitivity
    from compare.studies.threshold.study import Threshold
    from compare.supplied.functions import RightHandSide
    from deterministic.analysis.analyze import Analysis
    from epicross.collecting import Collected

Source = Scenario | str | PathLike[str]


def load(source: Source) -> Scenario:
    """Read a scenario.

    Parameters
    ----------
    source : Scenario or str or path
        A TOML file, or the name of a bundled example. A scenario is returned as it is.

    Returns
    -------
    Scenario
        Read and checked.

    Raises
    ------
    InputError
        If it cannot be used. So does every other function, with the cause and a remedy.
    """
    if isinstance(source, Scenario):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError(f"a scenario cannot be made of a {type(source).__name__}. Give a path, or use Scenario(...).")
    return scenarios.load(bundled.locate(Path(source)), bundled.FOLDER)


@overload
def simulate(
    scenario: Source,
    engine: str = "gillespie",
    *,
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
    agent: type | None = None,
    tau_error: float | None = None,
    model_reporters: None = None,
    agent_reporters: None = None,
) -> "xr.Dataset": ...


@overload
def simulate(
    scenario: Source,
    engine: str = "gillespie",
    *,
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
    agent: type | None = None,
    tau_error: float | None = None,
    model_reporters: Mapping[str, Reporter] | None = None,
    agent_reporters: Mapping[str, Reporter] | None = None,
) -> "Collected": ...


def simulate(
    scenario: Source,
    engine: str = "gillespie",
    *,
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
    agent: type | None = None,
    tau_error: float | None = None,
    model_reporters: Mapping[str, Reporter] | None = None,
    agent_reporters: Mapping[str, Reporter] | None = None,
) -> "xr.Dataset | Collected":
    """Run one engine, and keep every run.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    engine : {"gillespie", "tau", "individual", "mesa", "ode"}
        What makes the runs. The ODE has only one.
    runs : int, optional
        By default the scenario's `run.runs`, or 1.
    seed : int, optional
        By default the scenario's, or one that is drawn and recorded.
    workers : int, optional
        Threads or processes, by default one for each core. Their number does not change the result.
    client : distributed.Client, optional
        Make the runs on this Dask cluster instead, with the same result.
    agent : type, optional
        For Mesa, a subclass of `Person` with a behaviour.
    tau_error : float, optional
        For tau, the largest relative change of a count in one leap (0.03).
    model_reporters, agent_reporters : dict, optional
        For Mesa, what to record at every output time. By the name of its column, each reporter is the name of an
        attribute, or a function of the model or of an agent.

    Returns
    -------
    xarray.Dataset
        `people` by run, time, zone and compartment, and `incidence` by run, time, zone and transition.
        With reporters, the named tuple `(result, model_vars, agent_vars)` of that and two DataFrames.
    """
    from zonemodel.results import to_dataset

    scenario = load(scenario)
    reporters = checked_reporters(model_reporters, agent_reporters)
    made = engine_runs(scenario, engine, runs, seed, runner_for(workers, client), agent, tau_error, reporters)
    if reporters is not None:
        from epicross.collecting import collect_reported

        return collect_reported(scenario, made, reporters)
    return to_dataset(scenario, made.collected(), made.details)


def analyze(scenario: Source, *, day: float | str | date = 0.0, period: float | None = None) -> "Analysis":
    """Give R0, equilibria and the chance of an outbreak.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    day : float or str or date
        Use the parameters that hold on this day. A date needs the scenario's `run.start`.
    period : float, optional
        The days after which the scenario repeats, for `r0_periodic`. It is found if the scenario plainly has one.

    Returns
    -------
    Analysis
        Each value is computed when it is first read.
    """
    from deterministic.analysis.analyze import Analysis

    loaded = load(scenario)
    return Analysis(loaded, day_of(day, loaded.start, "day"), period)


def sensitivity(scenario: Source, *, day: float | str | date = 0.0, share: float = 0.1) -> "Sensitivity":
    """Rank what R0 and the growth rate depend on, and find the best way to redirect travellers.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    day : float or str or date
        Use the parameters that hold on this day. A date needs the scenario's `run.start`.
    share : float
        The share of one flow that a redirection moves.

    Returns
    -------
    Sensitivity
        Its `tables` hold the derivatives and the redirections.
    """
    from compare.studies.sensitivity.run import run
    from compare.studies.sensitivity.settings import SensitivitySettings

    loaded = load(scenario)
    settings = SensitivitySettings(day=day_of(day, loaded.start, "day"), share=share)
    return run(loaded, settings, runner_for(None, None))


def cross_validate(
    scenario: Source,
    *,
    engines: Sequence[str] | None = None,
    runs: int | str | None = None,
    max_runs: int | None = None,
    seed: int | None = None,
    tolerance: float = 0.05,
    agent: type | None = None,
    tau_error: float | None = None,
    mesa_population: int | None = None,
    ode: "RightHandSide | None" = None,
    ode_mobility: str | None = None,
    against: "TableSource | None" = None,
    reading: Mapping[str, object] | None = None,
    outcomes: Mapping[str, str] | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "Comparison":
    """Judge an ODE by stochastic runs. It is the scenario's own, unless another is given.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    engines : sequence of {"gillespie", "tau", "individual", "mesa"}, optional
        By default Gillespie and Mesa, or whichever of them can honour the scenario and the other arguments.
    runs : int or "auto", optional
        Of each engine. By default the scenario's, or as many as take about a minute. "auto" adds runs until the
        verdict is decided.
    max_runs : int, optional
        The budget of "auto", for each engine.
    seed : int, optional
        By default the scenario's, or one that is drawn and recorded.
    tolerance : float
        The relative error that still counts as agreement.
    agent : type, optional
        For Mesa, a subclass of `Person` with a behaviour.
    tau_error : float, optional
        For tau, the largest relative change of a count in one leap (0.03).
    mesa_population : int, optional
        The size at which Mesa runs. By default the real one or, if that takes too long, a smaller one.
    ode : callable, optional
        Judge this right-hand side, f(t, y). `y` holds the first compartment of every zone, then the second. With
        strata, each zone's entries are its strata, and the function's totals over them are judged.
    ode_mobility : str, optional
        Give the ODE this kind of mobility, from the same flows.
    against : path or DataFrame, optional
        Judge this curve. If it holds several runs, they are tested against Gillespie instead.
    reading : mapping, optional
        How to read the file: "decimal", "dates", "weeks", "encoding", "delimiter", "sheet", "time", and "rows", such as
        {"location": "Peru"}.
    outcomes : mapping of str to str, optional
        Added to the scenario's `[outcomes]`, by name: `{"beds": "peak(H + U)"}`.
    workers : int, optional
        Threads or processes, by default one for each core. Their number does not change the result.
    client : distributed.Client, optional
        Make the runs on this Dask cluster instead, with the same result.

    Returns
    -------
    Comparison
        The verdict of each engine, with the error in each outcome.
    """
    from compare.studies.compare.run import run
    from compare.studies.compare.settings import CompareSettings

    settings = CompareSettings(
        engines=engines,
        runs=runs,
        max_runs=max_runs,
        seed=seed,
        tolerance=tolerance,
        mesa_population=mesa_population,
        tau_error=tau_error,
        ode_mobility=ode_mobility,
        against=against,
        reading=reading,
        agent=agent,
        ode=ode,
    )
    return run(_with_outcomes(scenario, outcomes), settings, runner_for(workers, client))


def converge(
    scenario: Source,
    *,
    sizes: Sequence[int] | None = None,
    engine: str = "gillespie",
    runs: int | None = None,
    seed: int | None = None,
    tolerance: float = 0.05,
    ode_mobility: str | None = None,
    agent: type | None = None,
    tau_error: float | None = None,
    outcomes: Mapping[str, str] | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "Convergence":
    """Measure how the distance of runs from the ODE falls with the population, and how many people are enough.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    sizes : sequence of int, optional
        At least two total populations. By default they are chosen to take about two minutes.
    engine : {"gillespie", "tau", "individual", "mesa"}
        What makes the runs.
    runs : int, optional
        At each size. By default the scenario's, or more at the cheaper sizes.
    seed : int, optional
        By default the scenario's, or one that is drawn and recorded.
    tolerance : float
        The relative distance within which a typical run must come.
    ode_mobility : str, optional
        Give the ODE this kind of mobility, from the same flows.
    agent : type, optional
        For Mesa, a subclass of `Person` with a behaviour.
    tau_error : float, optional
        For tau, the largest relative change of a count in one leap (0.03).
    outcomes : mapping of str to str, optional
        Added to the scenario's `[outcomes]`, by name: `{"beds": "peak(H + U)"}`.
    workers : int, optional
        Threads or processes, by default one for each core. Their number does not change the result.
    client : distributed.Client, optional
        Make the runs on this Dask cluster instead, with the same result.

    Returns
    -------
    Convergence
        The distance at each size, and the population that is enough.
    """
    from compare.studies.converge.run import run
    from compare.studies.converge.settings import ConvergeSettings

    settings = ConvergeSettings(
        sizes=sizes,
        engine=engine,
        runs=runs,
        seed=seed,
        tolerance=tolerance,
        ode_mobility=ode_mobility,
        tau_error=tau_error,
        agent=agent,
    )
    return run(_with_outcomes(scenario, outcomes), settings, runner_for(workers, client))


def threshold(
    scenario: Source,
    *,
    parameter: str | None = None,
    sizes: Sequence[int] | None = None,
    engine: str = "gillespie",
    runs: int | None = None,
    seed: int | None = None,
    tolerance: float = 0.05,
    agent: type | None = None,
    tau_error: float | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "Threshold":
    """Test the threshold by runs from one first case, across R0 = 1.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    parameter : str, optional
        Sweep this parameter, layer of contacts or "mobility", in place of transmission.
    sizes : sequence of int, optional
        Total populations. By default they are chosen to take about two minutes.
    engine : {"gillespie", "tau", "individual", "mesa"}
        What makes the runs.
    runs : int, optional
        At each size and R0. By default the scenario's, or 600, or 60 on Mesa.
    seed : int, optional
        By default the scenario's, or one that is drawn and recorded.
    tolerance : float
        The relative error that still counts as agreement.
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
    Threshold
        Where major outbreaks begin, and where the ODE misleads.
    """
    from compare.studies.threshold.run import run
    from compare.studies.threshold.settings import ThresholdSettings

    settings = ThresholdSettings(
        parameter=parameter,
        sizes=sizes,
        engine=engine,
        runs=runs,
        seed=seed,
        tolerance=tolerance,
        tau_error=tau_error,
        agent=agent,
    )
    return run(load(scenario), settings, runner_for(workers, client))


def audit(
    scenario: Source,
    *,
    runs: int | None = None,
    seed: int | None = None,
    tolerance: float = 0.05,
    mesa_population: int | None = None,
    ode_mobility: str | None = None,
    outcomes: Mapping[str, str] | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "Audit":
    """Relax the ODE's assumptions one by one and together, and rank them by what they cost.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    runs : int, optional
        For each assumption. By default the scenario's, or as many as take about a minute.
    seed : int, optional
        By default the scenario's, or one that is drawn and recorded.
    tolerance : float
        The relative error that still counts as agreement.
    mesa_population : int, optional
        The size of a copy for the rows that need individuals. By default they run at the real size, unless one run
        would take over a minute.
    ode_mobility : str, optional
        Give the ODE this kind of mobility, from the same flows.
    outcomes : mapping of str to str, optional
        Added to the scenario's `[outcomes]`, by name: `{"beds": "peak(H + U)"}`.
    workers : int, optional
        Threads or processes, by default one for each core. Their number does not change the result.
    client : distributed.Client, optional
        Make the runs on this Dask cluster instead, with the same result.

    Returns
    -------
    Audit
        The effect of each assumption, at the same R0 and at the same growth rate.
    """
    from compare.studies.audit.run import run
    from compare.studies.audit.settings import AuditSettings

    settings = AuditSettings(
        runs=runs, seed=seed, tolerance=tolerance, mesa_population=mesa_population, ode_mobility=ode_mobility
    )
    return run(_with_outcomes(scenario, outcomes), settings, runner_for(workers, client))


def fit(
    scenario: Source,
    cases: "TableSource | None" = None,
    *,
    free: "Sequence[str] | Bounds | None" = None,
    aggregated: bool = False,
    saturation: str | None = None,
    observe: str | None = None,
    column: str | int | None = None,
    average: int = 1,
    underdetection: float = 1.0,
    start: "Moment | None" = None,
    end: "Moment | None" = None,
    reading: Mapping[str, object] | None = None,
    engine: str = "ode",
    runs: int | None = None,
    starts: int = 5,
    seed: int | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "Fit":
    """Fit parameters, or the aggregated five-state SIR, to a curve.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    cases : path or DataFrame, optional
        Counts by date or day. Without them, the aggregated SIR is fitted to the scenario's own curve.
    free : sequence of str, or mapping to (low, high) or None, optional
        What to fit: parameters, layers of contacts, "first_cases" and "underdetection". By default each may move a
        hundredfold.
    aggregated : bool
        Fit the aggregated SIR, and a plain SIR beside it.
    saturation : {"arctan", "min"}, optional
        The aggregated SIR's saturation function, by default the first.
    observe : str, optional
        What is counted: "prevalence", "incidence", a compartment, or a transition such as "I -> R".
    column : str or int, optional
        The column of counts, by heading or by number from 1.
    average : int
        Smooth the counts and the model by a centred mean of this odd number of rows.
    underdetection : float
        True cases for each one counted.
    start, end : date or str or float, optional
        The model's day 0, and the last row to fit.
    reading : mapping, optional
        How to read the file: "decimal", "dates", "weeks", "encoding", "delimiter", "sheet", "time", and "rows", such as
        {"location": "Peru"}. "cumulative" says whether the counts are running totals.
    engine : {"ode", "gillespie", "tau", "individual", "mesa"}
        The engine that simulates outbreaks for the intervals. With "ode" it is Gillespie's, or tau-leaping in a large
        population. Without `cases`, it is the engine that makes the curve.
    runs : int, optional
        The outbreaks behind the intervals: 200 unless that would take too long, and at least 39. With 0 the intervals
        come from the residuals alone. Without `cases`, the runs that make the curve.
    starts : int
        Starting points of the search.
    seed : int, optional
        By default the scenario's, or one that is drawn and recorded.
    workers : int, optional
        Threads or processes, by default one for each core. Their number does not change the result.
    client : distributed.Client, optional
        Make the runs on this Dask cluster instead, with the same result.

    Returns
    -------
    Fit
        The fitted values, their intervals, and the scenario that has them.
    """
    from compare.studies.fit.run import run
    from compare.studies.fit.settings import FitSettings

    settings = FitSettings(
        cases=cases,
        free=free,
        aggregated=aggregated,
        saturation=saturation,
        observe=observe,
        column=column,
        average=average,
        underdetection=underdetection,
        start=start,
        end=end,
        reading=reading,
        engine=engine,
        runs=runs,
        starts=starts,
        seed=seed,
    )
    return run(load(scenario), settings, runner_for(workers, client))


def export(scenario: Source, path: str | PathLike[str]) -> Path:
    """Write the reactions as SBML, or the equations as LaTeX.

    Parameters
    ----------
    scenario : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    path : str or path
        It ends in .xml or .sbml for SBML, or in .tex for LaTeX.

    Returns
    -------
    Path
        The file that was written.
    """
    from deterministic.exchange.formats import converter_for
    from zonemodel.files import write_text

    path = Path(path)
    convert = converter_for(path)
    write_text(path, convert(load(scenario)))
    return path


def init(
    path: str | PathLike[str],
    *,
    model: str | PathLike[str] | None = None,
    infected: Sequence[str] | None = None,
    population: int | None = None,
    zones: str | PathLike[str] | None = None,
    flows: str | PathLike[str] | None = None,
    contacts: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None,
    strata: Sequence[str | int] | None = None,
    values: Mapping[str, object] | None = None,
) -> Path:
    """Write a commented scenario to edit. Guesses are marked in it, and what needs attention is a `Notice` too.

    Parameters
    ----------
    path : str or path
        The file to write, which must not exist.
    model : str or path, optional
        An SBML file to take the model from. Without one, the model is SIR.
    infected : sequence of str, optional
        The ids of its infected species. They are guessed if left out.
    population : int, optional
        The people to resize it to, before counts are rounded. A model in fractions needs this, or zones.
    zones, flows : str or path, optional
        Tables of zones and their population, and of commuters from home to work.
    contacts : str or path, or a sequence of them, optional
        A contact matrix, or one for each layer. A layer is named after its file.
    strata : sequence of str or int, optional
        Their names, or their first ages, as in `[0, 20, 65]`. By default they are read from the tables.
    values : mapping, optional
        Keys of `[zones]`, `[mobility]` or `[strata]` that say how to read them, such as `{"mobility.outside": "drop"}`.

    Returns
    -------
    Path
        The file that was written.

    Raises
    ------
    InputError
        If the file exists, a table cannot be read, or the SBML is malformed or uses what a scenario lacks.
    """
    from epicross.starter import write_starter
    from epicross.starter_model import model_request
    from epicross.starter_strata import strata_request

    if isinstance(contacts, str | PathLike):
        contacts = [contacts]
    if isinstance(strata, str):
        strata = strata.split(",")
    names = None if strata is None else [str(name).strip() for name in strata]
    of_strata = strata_request(names, [Path(file) for file in contacts or ()])
    if isinstance(infected, str):
        infected = [infected]
    model_file, zones_file, flows_file = (None if file is None else Path(file) for file in (model, zones, flows))
    request = model_request(model_file, infected, population)
    started = write_starter(Path(path), zones_file, flows_file, values or {}, request, of_strata)
    for note in started.notes:
        warnings.warn(note, Notice, stacklevel=2)
    return Path(path)


def _with_outcomes(source: Source, outcomes: Mapping[str, str] | None) -> Scenario:
    return load(source).with_values(outcome_keys(outcomes))
