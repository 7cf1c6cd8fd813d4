"""Checks of the whole numbers that a user gives: runs, workers, seeds and sizes."""

import numpy as np

from zonemodel.errors import InputError


def whole(value: object, name: str, least: int, most: int) -> int:
    """`value` as an int, if it is a whole number from `least` to `most`. True and False are not."""
    is_boolean = isinstance(value, bool)
    if isinstance(value, int | np.integer) and not is_boolean and least <= value <= most:
        return int(value)
    raise InputError(f"{name} is {value!r}. Give a whole number from {least} to {most:,}.")
