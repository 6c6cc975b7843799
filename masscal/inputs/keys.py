"""What is known about a key of a job file or of the register. Its pydantic field is its only definition.

    colour: Annotated[Text, Key(msg("Colour"), spellings="color | couleur")] = ""

The register's forms, the columns of imports, the check of uploaded jobs and docs/keys.md all read it there.
A string under a field is its description in docs/keys.md. A key that only job files have needs no `Key`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache
from typing import Literal, get_args, get_origin

from pydantic import BaseModel, PlainValidator
from pydantic.fields import FieldInfo

from masscal.metrology.stated import UncertainValue

ValueType = Literal[
    "text", "choice", "flag", "date", "date and time", "number", "whole number", "quantity", "mass",
    "duration", "uncertain quantity", "uncertainty", "sensor", "table",
]  # fmt: skip
_VALUE_TYPES: dict[type, ValueType] = {
    str: "text",
    bool: "flag",
    date: "date",
    datetime: "date and time",
    UncertainValue: "uncertain quantity",
}


@dataclass(frozen=True, eq=False)
class Key:
    """The annotation that says how a key is shown and imported. `label` and `hint` are `msg()` texts."""

    label: str = ""
    hint: str = ""
    spellings: str = ""  # other headers of its column in an import, with | between them
    synonyms: Mapping[str, str] = field(default_factory=dict)  # of its choices, in an imported cell
    widget: Literal["", "text", "lines", "file"] = ""  # on a form, where its type does not decide
    offered: tuple[str, ...] = ()  # the choices on a form, where the key accepts more
    on_server: bool = False  # it names a file or a port, or sets one up, so an uploaded job may not have it


@dataclass(frozen=True)
class Parser(PlainValidator):
    """A validator that also says what it accepts, where the field's Python type does not."""

    value_type: ValueType | None = None
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class KeyInfo:
    """One key of a table, as read from its field."""

    name: str  # as it is written
    attribute: str
    about: Key
    value_type: ValueType
    choices: tuple[str, ...]
    limits: tuple[float, float] | None
    table: type[BaseModel] | None  # the model of its own keys, if it has any
    is_list: bool
    required: bool
    default: object

    @property
    def spellings(self) -> tuple[str, ...]:
        """The other headers that its column may have."""
        return tuple(name.strip() for name in self.about.spellings.split("|") if name)


def _keys_of(model: type[BaseModel]) -> Mapping[str, KeyInfo]:
    """The keys of a table by their written names, in the order of its fields."""
    return {each.alias or name: _described(name, each) for name, each in model.model_fields.items()}


# As a decorator, `cache` would hide the signature, and mypy takes a model class for unhashable.
keys_of: Callable[[type[BaseModel]], Mapping[str, KeyInfo]] = cache(_keys_of)


def all_keys(model: type[BaseModel]) -> Iterator[tuple[str, KeyInfo]]:
    """The keys of a table and of the tables inside it, by their dotted names."""
    for name, key in keys_of(model).items():
        yield name, key
        if key.table:
            yield from ((f"{name}.{path}", inner) for path, inner in all_keys(key.table))


def _described(attribute: str, info: FieldInfo) -> KeyInfo:
    parts = [*_parts(info.annotation), *info.metadata]
    types = [part for part in parts if isinstance(part, type)]
    parser = next((part for part in parts if isinstance(part, Parser)), Parser(str))
    table = next((each for each in types if issubclass(each, BaseModel)), None)
    origins = {get_origin(part) for part in parts}
    value_type: ValueType = "table"
    if not (table or dict in origins):
        plain: Iterator[ValueType] = (_VALUE_TYPES[each] for each in types if each in _VALUE_TYPES)
        value_type = parser.value_type or next(plain, "quantity")
    return KeyInfo(
        name=info.alias or attribute,
        attribute=attribute,
        about=next((part for part in reversed(parts) if isinstance(part, Key)), Key()),
        value_type=value_type,
        choices=parser.choices,
        limits=parser.limits,
        table=table,
        is_list=tuple in origins,
        required=info.is_required(),
        default=None if info.is_required() or info.default_factory else info.default,
    )


def _parts(annotation: object) -> Iterator[object]:
    yield annotation
    for each in get_args(annotation):
        yield from _parts(each)
