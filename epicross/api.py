"""The public functions. Each takes a scenario, a scenario file or the name of a bundled example.

Those that run ensembles take `seed` (drawn and recorded if left out), and `workers` (all cores if left out) or a
Dask `client`. Where they run makes no difference to the result.
"""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epicross import bundled
from epicross.running import engine_runs, runner_for
from zonemodel import scenario as scenarios
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario

if TYPE_CHECKING:
    import xarray as xr

    from compare.studies.assumptions import Audit
    from compare.studies.comparison import Comparison
    from compare.studies.convergence import Convergence
    from compare.studies.fits import Fit
    from compare.studies.sensitivities import Sensitivity
    from compare.studies.thresholds import Threshold
    from deterministic.analysis.analyze import Analysis

Source = Scenario | str | PathLike[str]


def load(source: Source) -> Scenario:
    """The scenario in a TOML file, or the bundled example of that name."""
    if isinstance(source, Scenario):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError(f"a scenario cannot be made of a {type(source).__name__}. Give a path, or use Scenario(...).")
    return scenarios.load(bundled.locate(Path(source)))


def simulate(
    scenario: Source,
    engine: str = "gillespie",
    *,
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
    agent: type | None = None,
    tau_error: float | None = None,
) -> "xr.Dataset":
    """Runs of `ode`, `gillespie`, `tau` or `mesa`: `people` and `incidence` by run, time and zone.

    `agent` is a subclass of `Person`, for Mesa. `tau_error` is the largest relative change of a count in one leap.
    """
    from zonemodel.results import collect, to_dataset

    scenario = load(scenario)
    count, details, batches = engine_runs(scenario, engine, runs, seed, runner_for(workers, client), agent, tau_error)
    return to_dataset(scenario, collect(scenario, batches, count), details)


def analyze(scenario: Source, *, day: float = 0.0) -> "Analysis":
    """Thresholds and equilibria, with the parameters of `day`. Each value is computed when it is first read."""
    from deterministic.analysis.analyze import Analysis

    return Analysis(load(scenario), day)


def sensitivity(scenario: Source, *, day: float = 0.0, share: float = 0.1) -> "Sensitivity":
    """Derivatives of R0 and the growth rate, and the best way to redirect `share` of one flow."""
    from compare.studies.sensitivities import sensitivity as study

    return study(load(scenario), runner_for(None, None), day=day, share=share)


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
    ode: Callable[..., Any] | None = None,
    ode_mobility: str | None = None,
    against: Any = None,
    reading: Mapping[str, Any] | None = None,
    workers: int | None = None,
    client: Any = None,
) -> "Comparison":
    """Judge an ODE by stochastic runs. `runs="auto"` adds runs, up to `max_runs`, until the verdict is decided.

    The ODE is the scenario's own, that with the mobility kind `ode_mobility`, the function `ode(t, y)`, or the curve
    in the file or DataFrame `against`. If that holds several runs, they are tested against Gillespie instead.
    """
    options = _options(locals())
    from compare.studies.validation import cross_validate as study

    return study(load(scenario), runner_for(workers, client), **options)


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
    workers: int | None = None,
    client: Any = None,
) -> "Convergence":
    """How the distance of runs from the ODE falls over a ladder of population `sizes`."""
    options = _options(locals())
    from compare.studies.convergence import converge as study

    return study(load(scenario), runner_for(workers, client), **options)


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
    client: Any = None,
) -> "Threshold":
    """Sweep transmission, a named `parameter` or `"mobility"` across R0 = 1, from one first case."""
    options = _options(locals())
    from compare.studies.thresholds import threshold as study

    return study(load(scenario), runner_for(workers, client), **options)


def audit(
    scenario: Source,
    *,
    runs: int | None = None,
    seed: int | None = None,
    tolerance: float = 0.05,
    mesa_population: int | None = None,
    ode_mobility: str | None = None,
    workers: int | None = None,
    client: Any = None,
) -> "Audit":
    """Relax the ODE's assumptions one by one and together, and rank them by what they cost."""
    options = _options(locals())
    from compare.studies.audit import audit as study

    return study(load(scenario), runner_for(workers, client), **options)


def fit(
    scenario: Source,
    cases: Any = None,
    *,
    free: Sequence[str] | Mapping[str, tuple[float, float] | None] | None = None,
    aggregated: bool = False,
    saturation: str | None = None,
    observe: str | None = None,
    column: str | int | None = None,
    average: int = 1,
    underdetection: float = 1.0,
    start: Any = None,
    end: Any = None,
    reading: Mapping[str, Any] | None = None,
    engine: str = "ode",
    runs: int | None = None,
    starts: int = 5,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
) -> "Fit":
    """Fit the `free` parameters (names, or names with bounds) to a file or DataFrame of `cases`.

    With `aggregated`, fit the five-state SIR: to the cases or, without any, to the scenario's curve on `engine`.
    """
    options = _options(locals())
    from compare.studies.fits import fit as study

    return study(load(scenario), runner_for(workers, client), **options)


def export(scenario: Source, path: str | PathLike[str]) -> Path:
    """Write the reactions as SBML (.xml or .sbml), or the equations as LaTeX (.tex)."""
    from zonemodel.files import write_text

    path = Path(path)
    if path.suffix.lower() == ".tex":
        from deterministic.exchange.latex import to_latex as convert
    elif path.suffix.lower() in (".xml", ".sbml"):
        from deterministic.exchange.sbml import to_sbml as convert
    else:
        raise InputError(
            f"cannot tell what to write to {path}. End its name in .xml or .sbml for SBML, or .tex for LaTeX."
        )
    write_text(path, convert(load(scenario)))
    return path


def _options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name not in ("scenario", "workers", "client")}
