"""The keys with which a user settles what a table leaves ambiguous. A key that is None is worked out from the table."""

from typing import Annotated, Any, Literal

from pydantic import Field

from zonemodel.keys import Column, Keys


class Reading(Keys):
    """How the file was saved: its decimal mark, the delimiter and encoding of text, and the sheet of a workbook."""

    decimal: Literal[".", ","] | None = None
    delimiter: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    encoding: str | None = None
    sheet: str | None = None


class SeriesReading(Reading):
    """For numbers over time, also whether day or month comes first in a date, and which column holds the time."""

    dates: Literal["dmy", "mdy"] | None = None
    time: Column | None = None


class ZoneColumns(Keys):
    """Which column of a zones table holds what."""

    zone: Column | None = None
    # A column, a list of columns or a pattern. The reader checks it, since pydantic words a union's faults badly.
    population: Any = None
    lon: Column | None = None
    lat: Column | None = None
    label: Column | None = None


class FlowColumns(Keys):
    """Which column of a flows table holds what. Naming any of them says that the table has a row for each pair."""

    origin: Column | None = None
    destination: Column | None = None
    flow: Column | None = None
