"""`[parameters]`: each a number, numbers by zone, or the name of a column of the zones file."""

from collections.abc import Mapping

import numpy as np

from zonemodel.building.values import by_zone
from zonemodel.errors import InputError, quoted
from zonemodel.tables.table import Table
from zonemodel.zones import Zones


def build_parameters(written: Mapping[str, object], zones: Zones, zones_file: Table | None) -> dict[str, np.ndarray]:
    """Each parameter's value in each zone."""
    parameters = {}
    for name, value in written.items():
        key = f"parameters.{name}"
        if isinstance(value, str):
            parameters[name] = _from_column(value, zones_file, key)
        else:
            parameters[name] = by_zone(value, zones.ids, key)
    return parameters


def _from_column(heading: str, zones_file: Table | None, key: str) -> np.ndarray:
    if zones_file is None:
        raise InputError(
            f"{key} is {quoted(heading)}, which names a column, but there is no zones file. Give a number."
        )
    column = zones_file.named(heading, key)
    return zones_file.numbers([column], people=False)[:, 0]
