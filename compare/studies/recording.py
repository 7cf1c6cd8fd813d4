"""How arguments that are Python objects stand in a summary."""

from os import PathLike
from typing import TypeAlias

import pandas as pd

TableSource: TypeAlias = str | PathLike[str] | pd.DataFrame


def name_of_table(source: TableSource | None) -> str | None:
    if source is None:
        return None
    if isinstance(source, str | PathLike):
        return str(source)
    return "table"


def name_of_code(code: object) -> str | None:
    """Of a class or a function."""
    if code is None:
        return None
    return getattr(code, "__name__", "function")
