"""`[durations]`: the distribution of the stay in a compartment."""

from collections.abc import Mapping

from zonemodel.building.build_model import compartment_index
from zonemodel.building.schema import DurationTable
from zonemodel.durations import Duration
from zonemodel.errors import InputError
from zonemodel.model import Model

# The mean comes from the rates, so a distribution takes only the key that sets its spread.
_SPREAD_KEYS = {"gamma": {"shape"}, "erlang": {"shape"}, "lognormal": {"cv"}, "fixed": set()}


def build_durations(written: Mapping[str, DurationTable], model: Model, key: str) -> dict[str, Duration]:
    """The durations by the name of their compartment. `key` is where they stand in the scenario."""
    durations = {}
    for name, table in written.items():
        compartment = compartment_index(name, model.compartments, key)
        if not model.has_constant_hazard(compartment):
            raise InputError(
                f"{key}.{name}: a duration needs a mean, so every rate out of {name} must be a constant times {name}. "
                "Choose another compartment."
            )
        durations[name] = _duration(table, f"{key}.{name}")
    return durations


def _duration(table: DurationTable, key: str) -> Duration:
    given = {name for name in ("shape", "cv") if getattr(table, name) is not None}
    if given != _SPREAD_KEYS[table.distribution]:
        raise InputError(f"{key}: gamma takes `shape`, lognormal takes `cv` and fixed takes neither.")
    if table.distribution != "erlang":
        return Duration(table.distribution, table.shape, table.cv)
    if table.shape is not None and table.shape % 1 != 0:
        raise InputError(f'{key}: an Erlang shape is a whole number. Use distribution = "gamma".')
    return Duration("gamma", table.shape)
