"""The keys of a scenario and their types. What the values mean together is checked in `building`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from zonemodel import limits
from zonemodel.errors import InputError, nearest, quoted

FORMAT = 1


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number")
    return value


def _id(value: Any) -> Any:
    return str(value) if isinstance(value, int) else value


Number = Annotated[float, BeforeValidator(_not_a_flag), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(_not_a_flag), Field(ge=0)]
Id = Annotated[str, BeforeValidator(_id)]
Column = str | int


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            raise ValueError(f"give a table with keys from {', '.join(cls.model_fields)}")
        for key in data:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {quoted(key)}. {nearest(str(key), cls.model_fields)}")
        return data


class ModelTable(Table):
    compartments: list[str]
    infected: list[str]
    transitions: list[str]
    define: dict[str, str] = {}
    people: list[str] | None = None


class Reading(Table):
    """Settles what a table file leaves ambiguous."""

    decimal: Literal[".", ","] | None = None
    delimiter: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    encoding: str | None = None
    sheet: str | None = None


class SeriesReading(Reading):
    dates: Literal["dmy", "mdy"] | None = None
    time: Column | None = None


class ZoneColumns(Table):
    zone: Column | None = None
    population: Any = None
    lon: Column | None = None
    lat: Column | None = None
    label: Column | None = None


class ZonesTable(Reading):
    names: list[Id] | None = None
    population: Any = None
    lon: Any = None
    lat: Any = None
    labels: list[str] | None = None
    file: Any = None
    columns: ZoneColumns | None = None


class FlowColumns(Table):
    origin: Column | None = None
    destination: Column | None = None
    flow: Column | None = None


class MobilityTable(Reading):
    kind: Literal["commuting", "residence", "visits", "migration"]
    flows: Any = None
    matrix: Any = None
    shares: Any = None
    generate: Literal["radiation", "gravity"] | None = None
    leaving: Any = None
    columns: FlowColumns | None = None
    transpose: bool | None = None
    normalize: bool = False
    outside: Literal["drop"] | None = None
    hours: tuple[Number, Number] = (8.0, 17.0)
    factor: dict[str, Any] = {}
    distance: Literal["great-circle", "planar", "graph"] = "great-circle"
    links: Any = None
    exponent: Positive = 2.0
    destinations: Annotated[Whole, Field(ge=1)] = 100


class RunTable(Table):
    days: Positive
    every: Positive = 1.0
    runs: Annotated[Whole, Field(ge=1, le=limits.RUNS)] | None = None
    seed: Annotated[Whole, Field(lt=2**63)] | None = None
    time_step: Positive | None = None


class ChangeTable(Table):
    day: Annotated[Number, Field(ge=0)]
    until: Positive | None = None
    zones: list[Id] | None = None
    edges: list[tuple[Id, Id]] | None = None
    set: dict[str, Number] = {}
    scale: dict[str, Annotated[Number, Field(ge=0)]] = {}


class DurationTable(Table):
    distribution: Literal["gamma", "erlang", "lognormal", "fixed"]
    shape: Positive | None = None
    cv: Positive | None = None


class InfectiousnessTable(Table):
    dispersion: Annotated[Number, Field(ge=0.01)]


class AuditTable(Table):
    durations: dict[str, DurationTable] = {}
    dispersion: Annotated[Number, Field(ge=0.01)] | None = None
    lifespan: Positive | None = None
    mosquitoes: Positive | None = None
    time_step: Positive | None = None


class ScenarioTable(Table):
    format: Whole = FORMAT
    title: str = ""
    model: Any
    parameters: dict[str, Any] = {}
    zones: ZonesTable | None = None
    mobility: MobilityTable | None = None
    initial: dict[str, Any] = {}
    run: RunTable
    changes: list[ChangeTable] = []
    durations: dict[str, DurationTable] = {}
    infectiousness: InfectiousnessTable | None = None
    audit: AuditTable | None = None
    resized: Positive = 1.0


T = TypeVar("T", bound=Table)


def validate(table: type[T], data: Any, where: str = "") -> T:
    """`data` as `table`, or an InputError about its first fault."""
    try:
        return table.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        steps = [f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in fault["loc"]]
        key = (where + "".join(steps)).lstrip(".")
        if fault["type"] == "missing":
            raise InputError(f"{key} is missing. Add it; `epicross init` writes a scenario with every part.") from None
        message = fault["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")
        if fault["type"] != "value_error":
            message += f", not {quoted(fault['input'])}"
        raise InputError((f"{key}: " if key else "") + message + ("" if message[-1] in ".?" else ".")) from None
