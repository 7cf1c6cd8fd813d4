"""The keys with which a user settles what a table leaves ambiguous. A key that is None is worked out from the table."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from zonemodel.errors import InputError
from zonemodel.keys import Column, Id, Keys


def _one_or_several(value: object) -> object:
    """Checked here, since pydantic words a union's faults badly."""
    listed = value if isinstance(value, list | tuple) else [value]
    if value is not None and not (listed and all(isinstance(column, str | Integral) for column in listed)):
        raise ValueError("give a column's heading or number, or a list of those that together make the id")
    return value


IdColumns = Annotated[Column | list[Column], BeforeValidator(_one_or_several)]


class Reading(Keys):
    """How the file was saved: its decimal mark, the delimiter and encoding of text, and the sheet of a workbook."""

    decimal: Literal[".", ","] | None = None
    delimiter: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    encoding: str | None = None
    sheet: str | None = None


def refuse_keys(reading: Reading, keys: Iterable[str], what_it_is: str) -> None:
    """Refuse those of `keys` that are set, for a format that has no use for them."""
    for key in keys:
        if getattr(reading, key):
            raise InputError(f"{what_it_is}, which has no `{key}`. Remove that key.")


def _as_cells(value: object) -> object:
    """Cells are text, but users write one without a list, and a number without quotes."""
    values = value if isinstance(value, list | tuple) else [value]
    return [str(each) if isinstance(each, int | float) else each for each in values]


_Cells = Annotated[list[str], BeforeValidator(_as_cells), Field(min_length=1)]


class SeriesReading(Reading):
    """For numbers over time, also the order of day and month, the calendar of weeks, the time's column and the rows."""

    dates: Literal["dmy", "mdy"] | None = None
    weeks: Literal["iso", "mmwr"] | None = None
    time: Column | None = None
    rows: dict[Id, _Cells] | None = None  # by column, the cells of the rows to keep

    @model_validator(mode="before")
    @classmethod
    def _gather_rows(cls, data: object) -> object:
        """The command line has no tables, so it gives `rows.COLUMN` as a key for each column."""
        if not isinstance(data, Mapping):
            return data
        if not isinstance(data.get("rows") or {}, Mapping):
            raise ValueError("`rows` needs a column and a cell, as in rows.location=Peru")
        dotted = [key for key in data if str(key).startswith("rows.")]
        if not dotted:
            return data
        rows = dict(data.get("rows") or {})
        rows.update({key.removeprefix("rows."): data[key] for key in dotted})
        return {key: value for key, value in data.items() if key not in dotted} | {"rows": rows}


class CaseReading(SeriesReading):
    """For case counts, also whether they are running totals, and which day of its period a count's date is."""

    cumulative: bool | None = None
    dated: Literal["start", "end"] | None = None


class ZoneColumns(Keys):
    """Which column of a zones table holds what."""

    zone: IdColumns | None = None
    # A column, a list of columns or a pattern. The reader checks it, since pydantic words a union's faults badly.
    population: Any = None
    lon: Column | None = None
    lat: Column | None = None
    label: Column | None = None


class FlowColumns(Keys):
    """Which column of a flows table holds what. Naming any of them says that the table has a row for each pair."""

    origin: IdColumns | None = None
    destination: IdColumns | None = None
    flow: Column | None = None
