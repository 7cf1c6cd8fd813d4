"""epicross: find out whether an epidemic ODE can be trusted.

    scenario = epicross.load("city")
    epicross.cross_validate(scenario).save("out")

Only what this package exports, and the command, are public. Names load on first use, so that the command starts fast.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any


def _check_not_hidden() -> None:
    """Our other packages have common names, so a user's own file can come before one of them."""
    home = Path(__file__).resolve().parent.parent
    for name in ("zonemodel", "deterministic", "abm", "compare"):
        origin = getattr(find_spec(name), "origin", None)
        if origin and Path(origin).resolve().parent != home / name:
            raise ImportError(
                f"{origin} hides epicross's own `{name}` package. Rename it, for example to my_{name}, or run "
                "from another folder."
            )


_check_not_hidden()

from zonemodel.version import __version__  # noqa: E402

_HOMES = {
    "load": "epicross.api",
    "simulate": "epicross.api",
    "analyze": "epicross.api",
    "cross_validate": "epicross.api",
    "converge": "epicross.api",
    "threshold": "epicross.api",
    "audit": "epicross.api",
    "sensitivity": "epicross.api",
    "fit": "epicross.api",
    "export": "epicross.api",
    "open_result": "zonemodel.results",
    "scenario_of": "zonemodel.results",
    "Scenario": "zonemodel.scenario",
    "Person": "abm.agents.agents",
    "AggregatedSIR": "deterministic.solving.aggregated",
    "InputError": "zonemodel.errors",
    "Notice": "zonemodel.errors",
}
__all__ = ["__version__", "plots", *_HOMES]

if TYPE_CHECKING:
    from abm.agents.agents import Person
    from deterministic.solving.aggregated import AggregatedSIR
    from epicross import plots
    from epicross.api import (
        analyze,
        audit,
        converge,
        cross_validate,
        export,
        fit,
        load,
        sensitivity,
        simulate,
        threshold,
    )
    from zonemodel.errors import InputError, Notice
    from zonemodel.results import open_result, scenario_of
    from zonemodel.scenario import Scenario


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("epicross.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'epicross' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
