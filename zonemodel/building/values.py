"""Numbers given once, or zone by zone."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from zonemodel import limits
from zonemodel.errors import InputError, listing, quoted
from zonemodel.zones import ZoneIds


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def by_zone(value: Any, ids: ZoneIds, key: str, default: float | None = None) -> np.ndarray:
    """One finite number a zone, from a number, a list in the zones' order or a table by zone."""
    names = list(ids.exact)
    if hasattr(value, "to_dict") and type(value.index).__name__ != "RangeIndex":
        value = value.to_dict()
    if isinstance(value, Mapping):
        given = {ids.index(str(name), key): entry for name, entry in value.items()}
        if len(given) < len(value):
            raise InputError(f"{key} names one zone twice. Remove one entry.")
        if default is None and len(given) < len(names):
            raise InputError(
                f"{key} lacks {listing(n for i, n in enumerate(names) if i not in given)}. Give every zone."
            )
        value = [given.get(index, default) for index in range(len(names))]
    value = value.tolist() if hasattr(value, "tolist") else value
    entries = list(value) if isinstance(value, list | tuple) else [value] * len(names)
    if len(entries) != len(names):
        raise InputError(f"{key} has {len(entries)} values for {len(names)} zones. Give one number, or one a zone.")
    for name, entry in zip(names, entries, strict=True):
        if not is_number(entry) or not abs(entry) < 1e300:
            where = f" for zone {quoted(name)}" if isinstance(value, list | tuple) else ""
            raise InputError(f"{key} is {quoted(entry)}{where}. Give a finite number.")
    return np.array(entries, dtype=float)


def whole_people(values: np.ndarray, ids: ZoneIds, key: str) -> np.ndarray:
    wrong = (values < 0) | (values > limits.PEOPLE) | (np.abs(values - np.rint(values)) > 1e-6)
    if wrong.any():
        zone = int(wrong.argmax())
        raise InputError(
            f"{key} is {values[zone]:g} in zone {quoted(list(ids.exact)[zone])}. "
            f"Give a whole number of people, from 0 to {limits.PEOPLE:.0e}."
        )
    return np.rint(values).astype(np.int64)
