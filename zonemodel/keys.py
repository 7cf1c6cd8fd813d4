"""The base of every group of keys that a user writes, the types of their values, and the wording of their faults."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from zonemodel.errors import InputError, nearest, quoted

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails


def _refuse_flag(value: object) -> object:
    """Pydantic would take `true` for 1, which hides a slip."""
    if isinstance(value, bool):
        raise ValueError("give a number")
    return value


def _id_as_text(value: object) -> object:
    """Ids are text, but users write numeric ones without quotes."""
    if isinstance(value, int):
        return str(value)
    return value


def _number_as_text(value: object) -> object:
    """An expression is text, but users write one that is only a number without quotes."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value)
    return value


Number = Annotated[float, BeforeValidator(_refuse_flag), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(_refuse_flag), Field(ge=0)]
Id = Annotated[str, BeforeValidator(_id_as_text)]
Formula = Annotated[str, BeforeValidator(_number_as_text)]
Column = str | int  # a heading, or a position counted from 1


class Keys(BaseModel):
    """A group of keys, such as one table of a scenario file. An unknown key is refused, with the nearest known one."""

    # Validators are built on first use, which keeps start-up quick.
    model_config = ConfigDict(extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: object) -> object:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        if not isinstance(data, Mapping):
            raise ValueError(f"give a table with keys from {', '.join(known)}")
        for key in data:
            if key not in known:
                raise ValueError(f"unknown key {quoted(key)}. {nearest(str(key), known)}")
        return data


KeysT = TypeVar("KeysT", bound=Keys)


def validate(keys: type[KeysT], data: object, where: str = "") -> KeysT:
    """`data` as an instance of `keys`, or an InputError about its first fault. `where` is the key that holds `data`."""
    try:
        return keys.model_validate(data)
    except ValidationError as error:
        first_fault = error.errors()[0]
        raise InputError(_describe(first_fault, where)) from None


def _describe(fault: "ErrorDetails", where: str) -> str:
    """Pydantic's fault as one of our sentences."""
    key = _full_key(where, fault["loc"])
    if fault["type"] == "missing":
        return f"{key} is missing. Add it; `epicross init` writes a scenario with every part."

    message = fault["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")
    is_our_wording = fault["type"] == "value_error"
    if not is_our_wording:
        message += f", not {quoted(fault['input'])}"
    if not message.endswith((".", "?")):
        message += "."
    if key:
        return f"{key}: {message}"
    return message


def _full_key(where: str, steps: tuple[int | str, ...]) -> str:
    """The way to a value as users write it, such as `changes[2].day`. Lists count from 1."""
    key = where
    for step in steps:
        if isinstance(step, int):
            key += f"[{step + 1}]"
        else:
            key += f".{step}"
    return key.lstrip(".")
