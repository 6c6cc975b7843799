"""Write docs/keys.md from the pydantic models: python docs/generate_keys.py"""

import ast
import inspect
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path

from pydantic import BaseModel

from masscal.inputs.keys import KeyInfo, keys_of
from masscal.record import kinds
from masscal.record.register.entry_kinds import KINDS
from masscal.record.register.imports.columns import COLUMNS

PAGE = Path(__file__).with_name("keys.md")
_INTRODUCTION = """\
# Keys

Every key of [job files](job-file.md) and of [the register](register.md), and every column of an import.
This page is generated from the models: change a field, then run `python docs/generate_keys.py`.

- A key in **bold** is required. Inside an optional table, it is required only if the table is there.
- `a.b` is the key `b` of the table `a`, as in `a = { b = … }`.
- [Quantities](job-file.md#quantities) carry their unit. A *sensor* is an uncertain quantity with an optional
  `correction`, whose `value` may be left out.
- † marks a key that names a file or sets up an instrument. An uploaded job may not have it.
"""
_HEADER = "| Key | Value | Default | Meaning |\n|---|---|---|---|"


@cache
def _docstrings(model: type) -> dict[str, str]:
    """The string under each field that a class itself defines, or "" where there is none."""
    (definition,) = ast.parse(inspect.getsource(model)).body
    assert isinstance(definition, ast.ClassDef)
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(after.value).split())
        if isinstance(after, ast.Expr)
        else ""
        for field, after in pairwise([*definition.body, ast.Pass()])
        if isinstance(field, ast.AnnAssign)
    }


def meaning(model: type[BaseModel], key: KeyInfo) -> str:
    """The string under the key's field, or else its label and hint."""
    owner = next(each for each in model.__mro__ if key.attribute in inspect.get_annotations(each))
    labelled = f"{key.about.label}. {key.about.hint}".strip() if key.about.label else ""
    return _docstrings(owner)[key.attribute] or labelled


def _code(words: tuple[str, ...]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def _value(key: KeyInfo) -> str:
    value = _code(key.choices) or key.value_type.replace("flag", "true or false")
    if key.limits:
        value += f", {key.limits[0]} to {key.limits[1]}"
    return f"list: {value}" if key.is_list else value


def _default(key: KeyInfo) -> str:
    if key.value_type in ("flag", "number", "whole number") and key.default is not None:
        return f"`{str(key.default).lower().removesuffix('.0')}`"
    if isinstance(key.default, str | tuple) and key.default:
        return _code((key.default,) if isinstance(key.default, str) else key.default)
    return ""


def _rows(model: type[BaseModel], prefix: str, place: str, seen: dict[type, str]) -> Iterator[str]:
    """`seen` has the place of each table that is listed already."""
    for name, key in sorted(keys_of(model).items(), key=lambda item: not item[1].required):
        shown = f"**`{prefix}{name}`**" if key.required else f"`{prefix}{name}`"
        same = f" Its keys are those of {seen[key.table]}." if key.table in seen else ""
        cells = (shown + " †" * key.about.on_server, _value(key), _default(key), meaning(model, key) + same)
        yield f"| {' | '.join(cells)} |"
        if key.table and not same:
            seen[key.table] = f"`{prefix}{name}` in {place}"
            yield from _rows(key.table, f"{prefix}{name}.", place, seen)


def _table(model: type[BaseModel], place: str, seen: dict[type, str]) -> str:
    rows = list(_rows(model, "", place, seen))
    return "\n".join((_HEADER, *rows)) if rows else ""


def _sections() -> Iterator[str]:
    seen: dict[type, str] = {}
    for kind in reversed(kinds.every()):
        schema = kind.record().SCHEMA
        yield f"## Job file: {kind.NAME}"
        plain = []
        for name, key in keys_of(schema).items():
            if key.table is None:
                plain.append(f"`{name}` ({_value(key)}), before any table: {meaning(schema, key)}")
                continue
            title = f"`[[{name}]]`" if key.is_list else f"`[{name}]`"
            yield f"### {title}"
            about = meaning(schema, key) + " Required." * key.required
            if key.table in seen:
                yield f"{about} Its keys are those of {seen[key.table]}."
            else:
                seen[key.table] = f"{title} for {kind.NAME}"
                yield from (about, _table(key.table, seen[key.table], seen))
        yield from ["### Other keys", *plain] if plain else []
    yield "## The register"
    for entry in KINDS.values():
        named = f" Identified by {_code(entry.named_by)}." if entry.named_by else ""
        yield from (
            f"### `{entry.name}`",
            f"{entry.form.__doc__}{named}",
            _table(entry.form, entry.name, seen),
        )
    yield "## Columns of imports"
    yield "[Imports](register.md#imports) says how they are read. At most eight other headers are listed."
    tables: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for what, columns in COLUMNS.items():
        for column in columns:
            others = {name.casefold(): name for name in reversed(column.aliases) if name != column.name}
            shown = tuple(name for name in dict.fromkeys(column.aliases) if name in others.values())[:8]
            tables.setdefault((column.name, shown), []).append(what)
    rows = (f"| `{name}` | {', '.join(whats)} | {_code(shown)} |" for (name, shown), whats in tables.items())
    yield "\n".join(("| Column | Tables | Other headers |\n|---|---|---|", *rows))


def page() -> str:
    """The text of docs/keys.md."""
    return "\n".join((_INTRODUCTION, *(f"{section}\n" for section in _sections() if section)))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
