"""Check a TOML document against a form, and say where it is wrong in the user's own terms."""

import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationError

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs.text import decode, read_bytes

MAX_JOB_BYTES = 2_000_000
# tomllib's memory grows with the square of the parts of a dotted key.
_DEEP_KEY = re.compile(
    r"""^[ \t\[]*+(?:(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){50}""", re.M
)


class Form(BaseModel):
    """A table of a TOML file. A validator may raise InputError."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    MOST_ENTRIES: ClassVar[Mapping[str, int]] = {}  # of its lists, where their cost is not in the file's size


F = TypeVar("F", bound=Form)


def parsed(parse: Callable[[Any], object]) -> PlainValidator:
    """A field's parser, whose InputError gets the field's place."""

    def validate(value: object) -> object:
        try:
            return parse(value)
        except InputError as error:
            raise ValueError(error) from None

    return PlainValidator(validate)


def one_of(*choices: str) -> PlainValidator:
    """One of some words, in any case."""

    def parse(value: object) -> str:
        for choice in choices:
            if str(value).strip().casefold() == choice.casefold():
                return choice
        listed = ", ".join(map(quoted, choices))
        raise InputError(
            msg("{value} is not one of {listed}", value=quoted(value), listed=listed),
            suggest(str(value), choices),
            code="forms-not",
        )

    return parsed(parse)


ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    data = read_bytes(path, MAX_JOB_BYTES)
    with located(file=os.fspath(path)):
        return parse_toml(decode(data))


def parse_toml(text: str) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", "\n", text)
    if deep := _DEEP_KEY.search(text):
        place = msg("line {count}", count=len(text[: deep.end()].splitlines()))
        raise InputError(
            msg("a key has more than 50 parts"),
            msg("Check that it is the right file"),
            place=place,
            code="key-more-50",
        )
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(
            msg("brackets are nested too deeply"),
            msg("Check that it is the right file"),
            code="brackets-nested-too",
        ) from None
    except ValueError as error:
        problem, _, place = str(error).rstrip(")").partition(" (at ")
        at = re.match(r"line (\d+)", place)
        line = text.split("\n")[int(at[1]) - 1] if at else ""
        shown = f" in {quoted(line.strip())}" if line.strip() else ""
        raise InputError(
            msg("this is not valid TOML ({problem}){shown}", problem=problem, shown=shown),
            _toml_mend(line, problem),
            place=place,
            code="not-valid-toml",
        ) from None


def _toml_mend(line: str, problem: str) -> str:
    if re.search("[“”„«»‘’]", line):
        return 'Use straight quotes ("), not those of a word processor'
    if "\\" in line:
        return "Write a path with / between its folders"
    if "\xa0" in line:
        return "Replace the no-break spaces outside quotes with plain ones"
    if "twice" in problem or "overwrite" in problem:
        return "Give each key once, and start each entry of a list with its own [[header]]"
    return 'Write key = "value", with text and quantities in double quotes and dates as 2026-03-12'


def check(form: type[F], document: Mapping[str, Any]) -> F:
    for key, most in form.MOST_ENTRIES.items():
        if isinstance(entries := document.get(key), list | tuple) and len(entries) > most:
            problem = msg("there are {count} entries, and the limit is {most}", count=len(entries), most=most)
            raise InputError(problem, msg("Split the job"), place=f"[[{key}]]", code="entries-limit")
    try:
        return form.model_validate(document)
    except ValidationError as failure:
        # A misspelt key also leaves the right one missing, and the first says more.
        errors = failure.errors()
        first = next((e for e in errors if e["type"] == "extra_forbidden"), errors[0])
        error = _explained(form, first["type"], first["loc"], first.get("ctx", {}), first["msg"])
        path = first["loc"][:-1] if first["type"] in ("extra_forbidden", "missing") else first["loc"]
        error.place = ", ".join(filter(None, (_place(document, path), error.place)))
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
            code="key-not-known",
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
        return InputError(msg("a table of keys is needed here"), mend, code="table-keys-needed")
    return InputError(message[0].lower() + message[1:], msg("Correct the value"), code="forms")


def _keys(form: type[Form], path: Sequence[str | int]) -> list[str]:
    fields = {field.alias or name: field for name, field in form.model_fields.items()}
    for position, step in enumerate(path):
        if isinstance(step, str):
            return _keys(_form_in(fields[step].annotation) or form, path[position + 1 :])
    return list(fields)


def _form_in(annotation: object) -> type[Form] | None:
    if isinstance(annotation, type) and issubclass(annotation, Form):
        return annotation
    return next(filter(None, map(_form_in, get_args(annotation))), None)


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
            parts[-1] += f" {quoted(label)}" if label else f" entry {step + 1}"
    return ", ".join(parts)
