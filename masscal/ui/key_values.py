"""Entries and changes on the command line: key=value, in the terms of a job file."""

import re
from collections.abc import Sequence
from typing import Any

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg

_DEEPEST = 8


def parse_settings(words: Sequence[str]) -> dict[str, Any]:
    """Dotted keys make tables and a repeated key a list. `key=` gives None, which removes the key.

    A value that starts with { or [ is TOML. Any other stays text, so that the id 007 keeps its zeros.
    """
    given: dict[tuple[str, ...], list[Any]] = {}
    for word in words:
        key, equals, text = word.partition("=")
        path = tuple(step.strip() for step in key.split("."))
        if not equals or not all(path) or len(path) > _DEEPEST:
            mend = msg('Write key=value, with quotes around a value that has spaces: nominal="100 g"')
            raise InputError(msg("{word} is not a setting", word=quoted(word)), mend, code="invalid-setting")
        with located(place=quoted(key)):
            given.setdefault(path, []).append(_value(text.strip()))
    settings: dict[str, Any] = {}
    for path, values in given.items():
        if whole := next((path[:n] for n in range(1, len(path)) if path[:n] in given), None):
            problem = msg(
                "{table} is set as a whole, and again by {key}",
                table=quoted(".".join(whole)),
                key=quoted(".".join(path)),
            )
            raise InputError(problem, msg("Use only one of the two"), code="key-set-twice")
        if len(values) > 1 and None in values:
            raise InputError(
                msg("{key} is both set and removed", key=quoted(".".join(path))),
                msg("Use only one of the two"),
                code="key-set-and-removed",
            )
        table = settings
        for step in path[:-1]:
            table = table.setdefault(step, {})
        table[path[-1]] = values[0] if len(values) == 1 else values
    return settings


def _value(text: str) -> Any:
    if not text.startswith(("{", "[")) or re.match(r"\{\w+\}", text):  # a field of a template
        return text or None
    from masscal.inputs.forms import parse_toml

    try:
        document = parse_toml(f"value = {text}")
    except InputError:
        document = {}
    if len(document) != 1:
        mend = msg(
            'Write it as in a job file, inside single quotes: \'{ value = "0.29 mg", u = "0.08 mg" }\''
        )
        raise InputError(
            msg("{text} is not a TOML table or list", text=quoted(text)), mend, code="invalid-toml-value"
        )
    return document["value"]
