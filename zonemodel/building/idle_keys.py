"""Refusing a key that could have no effect, since whoever wrote it expects one."""

from collections.abc import Collection

from zonemodel.building.schema import MobilityTable
from zonemodel.errors import InputError
from zonemodel.keys import Keys
from zonemodel.tables.reading import Reading

FILE_KEYS = (*Reading.model_fields, "columns")  # those that say how to read a table


def refuse_idle(table: Keys, keys: Collection[str], where: str, reason: str) -> None:
    """Refuse any of `keys` that the user wrote in the table named `where`. `reason` ends "has no effect ..."."""
    idle = table.model_fields_set & set(keys)
    if idle:
        raise InputError(f"{where}.{min(idle)} has no effect {reason}. Remove it.")


def refuse_flow_file_keys(written: MobilityTable) -> None:
    """For a `[mobility]` that reads no table."""
    refuse_idle(written, (*FILE_KEYS, "outside"), "mobility", "without a file")
