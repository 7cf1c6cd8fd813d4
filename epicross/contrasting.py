"""The public function `contrast`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from epicross.api import Source, load
from epicross.running import runner_for
from zonemodel.errors import InputError, quoted
from zonemodel.scenario import Scenario
from zonemodel.scenario.overriding import outcome_keys

if TYPE_CHECKING:
    from distributed import Client

    from compare.studies.contrast.study import Contrast

Variants = Source | Sequence[Source] | Mapping[str, Source]


def contrast(
    baseline: Source,
    *variants: Variants,
    engine: str | None = None,
    runs: int | str | None = None,
    max_runs: int | None = None,
    seed: int | None = None,
    tolerance: float = 0.05,
    outcomes: Mapping[str, str] | None = None,
    tau_error: float | None = None,
    agent: type | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "Contrast":
    """Set each variant's effect in the ODE beside its effect in paired runs, and check how the ODE ranks them.

    Parameters
    ----------
    baseline : Scenario or str or path
        A scenario, its file, or the name of a bundled example.
    *variants : Scenario, str or path, or a list or a mapping of those
        Each has the baseline's days and population. Its name is its key, its file's stem, or else its title.
    engine : str, optional
        For all scenarios. By default "gillespie", or "individual" if one of them needs individuals.
    runs : int or "auto", optional
        Of each scenario. By default the baseline's, or as many as take about two minutes. "auto" adds runs until the
        effects on the whole epidemic and the ranking are decided.
    max_runs : int, optional
        The budget of "auto", for each scenario.
    seed : int, optional
        By default the baseline's, or one that is drawn and recorded.
    tolerance : float
        The error of an effect that still counts as agreement, relative to the baseline's outcome.
    outcomes : mapping of str to str, optional
        Added to the `[outcomes]` of every scenario, by name: `{"beds": "peak(H + U)"}`.
    tau_error : float, optional
        For tau: the largest relative change of a count in a leap.
    agent : subclass of Person, optional
        The agents of every scenario, which then run on Mesa.
    workers : int, optional
        Threads or processes, by default one for each core. Their number does not change the result.
    client : distributed.Client, optional
        Make the runs on this Dask cluster instead, with the same result.

    Returns
    -------
    Contrast
        The effects of each variant, in the ODE and in the runs, and their ranking.

    Examples
    --------
    >>> town = epicross.load("three-towns")
    >>> study = epicross.contrast(town, {"masks": town.with_values({"beta": 0.4})}, runs=100, seed=1)
    """
    from compare.studies.contrast.run import run
    from compare.studies.contrast.settings import ContrastSettings

    settings = ContrastSettings(
        engine=engine, runs=runs, max_runs=max_runs, seed=seed, tolerance=tolerance, tau_error=tau_error, agent=agent
    )
    named = outcome_keys(outcomes)
    base = load(baseline)
    others = {}
    for name, source in by_name(variants, base.title).items():
        variant = load(source)
        try:
            others[name] = variant.with_values(named)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return run(base.with_values(named), others, settings, runner_for(workers, client))


def by_name(variants: Iterable[Variants], title_of_baseline: str) -> dict[str, Source]:
    """The variants under the names that tables and figures give them."""
    from compare.studies.contrast.variants import name_as_file

    found: dict[str, Source] = {}
    for name, source in _one_by_one(variants):
        if name is None and isinstance(source, str | PathLike):
            name = name_as_file(Path(source).stem)
        elif name is None and isinstance(source, Scenario) and source.title not in ("", title_of_baseline):
            name = name_as_file(source.title)
        elif name is None:
            name = f"variant {len(found) + 1}"
        if name.casefold() in map(str.casefold, found):  # their files would be one on Windows and macOS
            raise InputError(f"two variants are named {quoted(name)}. Rename the file, or the title, of one.")
        found[name] = source
    return found


def _one_by_one(variants: Iterable[Variants]) -> Iterator[tuple[str | None, Source]]:
    """Each with the name that it was given, if any."""
    for given in variants:
        if isinstance(given, Mapping):
            yield from ((str(name), source) for name, source in given.items())
        elif isinstance(given, Sequence) and not isinstance(given, str):
            yield from ((None, source) for source in given)
        else:
            yield None, given
