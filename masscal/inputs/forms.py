"""Validate a TOML document against its model, and report an error with the key where it occurs."""

import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import joined, msg
from masscal.inputs import values
from masscal.inputs.keys import Parser, ValueType, keys_of
from masscal.inputs.text import decode, read_bytes

MAX_JOB_BYTES = 2_000_000
# tomllib's memory grows with the square of the parts of a dotted key.
_DEEP_KEY = re.compile(
    r"""^[ \t\[]*+(?:(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){50}""", re.M
)


class Form(BaseModel):
    """The model of a TOML table. It is immutable, and refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    MOST_ENTRIES: ClassVar[Mapping[str, int]] = {}  # for lists that are costly even in a small file


F = TypeVar("F", bound=Form)


def parsed(
    parse: Callable[[Any], object],
    value_type: ValueType | None = None,
    *,
    choices: tuple[str, ...] = (),
    limits: tuple[float, float] | None = None,
) -> Parser:
    """A field's validator, from a function that may raise InputError. `check` adds the field's place."""

    def validate(value: object) -> object:
        try:
            return parse(value)
        except InputError as error:
            raise ValueError(error) from None

    return Parser(validate, value_type=value_type, choices=choices, limits=limits)


def one_of(*choices: str) -> Parser:
    """Accepts one of these words, in upper or lower case."""

    def parse(value: object) -> str:
        for choice in choices:
            if str(value).strip().casefold() == choice.casefold():
                return choice
        listed = ", ".join(map(quoted, choices))
        raise InputError(
            msg("{value} is not one of {choices}", value=quoted(value), choices=listed),
            suggest(str(value), choices),
            code="not-a-choice",
        )

    return parsed(parse, "choice", choices=choices)


def number(low: float, high: float) -> Parser:
    """Accepts a number without a unit, from `low` to `high` inclusive."""
    return parsed(partial(values.number, low=low, high=high), "number", limits=(low, high))


def whole_number(low: int, high: int) -> Parser:
    """Accepts an integer from `low` to `high` inclusive."""
    return parsed(partial(values.whole, low=low, high=high), "whole number", limits=(low, high))


ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The tables of a TOML file of at most MAX_JOB_BYTES. An error names the file."""
    data = read_bytes(path, MAX_JOB_BYTES)
    with located(file=os.fspath(path)):
        return parse_toml(decode(data))


def parse_toml(text: str) -> dict[str, Any]:
    """The tables of a TOML text. An error names the line and the likely cause."""
    text = re.sub(r"\r+\n?", "\n", text)
    if deep := _DEEP_KEY.search(text):
        place = msg("line {number}", number=len(text[: deep.end()].splitlines()))
        raise InputError(
            msg("a key has more than 50 parts"),
            msg("Check that it is the right file"),
            place=place,
            code="key-too-deep",
        )
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(
            msg("brackets are nested too deeply"),
            msg("Check that it is the right file"),
            code="brackets-too-deep",
        ) from None
    except ValueError as error:
        problem, _, place = str(error).rstrip(")").partition(" (at ")
        at = re.match(r"line (\d+), column (\d+)", place)
        line = text.split("\n")[int(at[1]) - 1] if at else ""
        if at:
            place = msg("line {line}, column {column}", line=at[1], column=at[2])
        elif place:
            place = msg("end of document")
        what = msg("this is not valid TOML ({problem})", problem=problem)
        raise InputError(
            msg("{problem} in {line}", problem=what, line=quoted(line.strip())) if line.strip() else what,
            _toml_correction(line, problem),
            place=place,
            code="invalid-toml",
        ) from None


def _toml_correction(line: str, problem: str) -> str:
    if re.search("[“”„«»‘’]", line):
        return msg('Use straight quotes ("), not those of a word processor')
    if "\\" in line:
        return msg("Write a path with / between its folders")
    if "\xa0" in line:
        return msg("Replace the no-break spaces outside quotes with plain ones")
    if "twice" in problem or "overwrite" in problem:  # tomllib's errors have no codes
        return msg("Write each key once, and start each entry of a list with its own [[header]]")
    return msg('Write key = "value", with text and quantities in double quotes and dates as 2026-03-12')


def check(form: type[F], document: Mapping[str, Any]) -> F:
    """The document as an instance of `form`. Raises InputError for its first fault."""
    for key, most in form.MOST_ENTRIES.items():
        if isinstance(entries := document.get(key), list | tuple) and len(entries) > most:
            problem = msg("there are {count} entries, and the limit is {most}", count=len(entries), most=most)
            raise InputError(problem, msg("Split the job"), place=f"[[{key}]]", code="too-many-entries")
    try:
        return form.model_validate(document)
    except ValidationError as failure:
        # A misspelt key also leaves the right one missing, and the first says more.
        errors = failure.errors()
        first = next((e for e in errors if e["type"] == "extra_forbidden"), errors[0])
        error = _explained(form, first["type"], first["loc"], first.get("ctx", {}), first["msg"])
        path = first["loc"][:-1] if first["type"] in ("extra_forbidden", "missing") else first["loc"]
        error.place = joined(", ", (_place(document, path), error.place))
        raise error from None


def _explained(
    form: type[Form], kind: str, path: Sequence[str | int], context: Mapping[str, Any], message: str
) -> InputError:
    key = str(path[-1]) if path else ""
    if kind == "value_error" and isinstance(cause := context["error"].args[0], InputError):
        return cause
    if kind == "extra_forbidden":
        return InputError(
            msg("the key {key} is not known", key=quoted(key)),
            suggest(key, _keys(form, path[:-1])),
            code="unknown-key",
        )
    if kind == "missing":
        return InputError(
            msg("{key} is missing", key=quoted(key)),
            msg("Add it; `masscal new` writes a job that shows how"),
            code="missing-key",
        )
    if kind in ("tuple_type", "list_type"):
        mend = (
            msg("Start each entry with [[{key}]], in double brackets", key=key)
            if len(path) == 1
            else msg("Write [ …, … ]")
        )
        return InputError(msg("a list is needed here"), mend, code="list-needed")
    if kind in ("model_type", "dict_type"):
        mend = (
            msg("Start it with [{key}], in single brackets", key=key)
            if len(path) == 1
            else msg("Write { key = …, … }")
        )
        return InputError(msg("a table of keys is needed here"), mend, code="table-needed")
    if kind in ("bool_type", "bool_parsing"):
        return InputError(
            msg("the value is not a valid boolean"), msg("Write true or false"), code="not-boolean"
        )
    return InputError(message[0].lower() + message[1:], msg("Correct the value"), code="invalid-value")


def _keys(form: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    for step in path:
        if isinstance(step, str):
            form = keys_of(form)[step].table or form
    return list(keys_of(form))


def _place(document: Mapping[str, Any], path: Sequence[str | int]) -> str:
    """Such as: [[weights]] "100 g", determinations, entry 2"""
    parts: list[str] = []
    here: Any = document
    for step in path:
        if isinstance(step, str):
            here = here.get(step) if isinstance(here, Mapping) else None
            parts.append(step if parts else f"[[{step}]]" if isinstance(here, list) else f"[{step}]")
        elif isinstance(here, list):
            here = here[step]
            label = here.get("id", here.get("name")) if isinstance(here, Mapping) else None
            numbered = msg("{list} entry {number}", list=parts[-1], number=step + 1)
            parts[-1] = joined(" ", (parts[-1], quoted(label))) if label else numbered
    return joined(", ", parts)
