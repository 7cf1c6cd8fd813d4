"""Sizes past which input is refused at once. docs/scenario.md lists them."""

import psutil

from zonemodel.errors import InputError

FILE_BYTES = 200_000_000
ZONES = 100_000
PEOPLE = 10**14  # doubles hold whole numbers exactly up to 9e15
COMPARTMENTS = 100
TRANSITIONS = 300
EXPRESSION_LENGTH = 2_000
EXPRESSION_DEPTH = 50
EXPRESSION_NODES = 20_000
ERLANG_STAGES = 30
TIME_POINTS = 2_000_000
RUNS = 100_000_000


def require_memory(needed: float, what: str, remedy: str) -> None:
    """Refuse work that would need more memory than this machine has free."""
    free = psutil.virtual_memory().available
    if needed > 0.8 * free:
        raise InputError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory and {free / 1e9:,.1f} GB is free. {remedy}"
        )
