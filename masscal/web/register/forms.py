"""From an entry of the register to its form, and back. A revision has only the fields that were changed."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from masscal.core.errors import InputError, quoted
from masscal.core.translation import joined, msg
from masscal.inputs import values
from masscal.record.store.revisions import Body
from masscal.web.register.connections import shown_port, stored_port
from masscal.web.register.fields import PARTS, Field, FieldGroup, groups

Typed = Callable[[str], list[str]]  # what a field's name brought; nothing if it was not sent
_OFFERED = {"uncertain": ("value", "U", "k"), "sensor": ("correction", "U", "k"), "uncertainty": ()}


@dataclass(frozen=True)
class FormInput:
    """One HTML input and its text. `part` labels one key inside an uncertain value."""

    field: Field
    value: str
    part: str = ""


@dataclass(frozen=True)
class Block:
    """One group as shown. A cell has the inputs of one field, and only a list has several rows."""

    group: FieldGroup
    rows: list[list[list[FormInput]]]

    @property
    def inputs(self) -> list[FormInput]:
        """Those of all its cells, in reading order."""
        return [each for row in self.rows for cell in row for each in cell]


def blocks(kind: str, body: Mapping[str, Any], *, new: bool) -> list[Block]:
    """The form of an entry. An uncertainty gets a field for each key that it was stated with."""
    tree, found = _opened(kind, body), []
    for group in (each for each in groups(kind) if new or not each.new_only):
        count = len(tree.get(group.rows, ())) + group.spare
        prefixes = [f"{group.rows}.{row}." for row in range(count)] if group.rows else [""]
        rows = [
            [_inputs(replace(field, name=prefix + field.name), tree) for field in group.fields]
            for prefix in prefixes
        ]
        found.append(Block(group, rows))
    return found


def edits(block: Block, typed: Typed, *, new: bool) -> dict[str, Any]:
    """The fields whose text was changed, by dotted key. None removes a key. Refuses an empty required
    field."""
    found: dict[str, Any] = {}
    for row in block.rows:
        now = {each.field.name: _text(each, typed) for cell in row for each in cell}
        for cell in row:
            first = cell[0].field
            wanted = first.required and (any(now.values()) or not block.group.rows)
            if wanted and not any(now[each.field.name] for each in cell):
                raise InputError(
                    msg("this is needed"),
                    msg("Fill it in"),
                    place=first.name.replace(".", ", "),
                    code="field-required",
                )
            for each in cell:
                field, text = each.field, now[each.field.name]
                if text != each.value and field.type != "file" and (new or not field.fixed):
                    text = stored_port(text) if field.type == "port" else text
                    words = text.split() if field.type == "ticks" else text
                    found[field.name] = bool(text) if field.type == "tick" else words or None
    return found


def edited(kind: str, body: Mapping[str, Any], changed: Mapping[str, Any]) -> Body:
    """A copy of an entry with the changes of `edits` applied."""
    tree = _opened(kind, body)
    for name, value in changed.items():
        if name != "handler":
            _set(tree, name.split("."), value)
    # A handler with all its defaults is an empty table.
    if changed.get("handler", "handler" in body):
        tree.setdefault("handler", {})
    elif "handler" in changed:
        tree.pop("handler", None)
    whole = {name: _closed(value) for name, value in tree.items()}
    if kind == "tolerance" and "mpe" in whole:
        rows, whole["mpe"] = whole["mpe"], {}
        for row in rows:
            if row["nominal"] in whole["mpe"]:
                raise InputError(
                    msg("{nominal} has two rows", nominal=quoted(row["nominal"])),
                    msg("Remove one"),
                    code="duplicate-nominal",
                )
            whole["mpe"][row["nominal"]] = row["mpe"]
    return whole


def difference(old: Mapping[str, Any], new: Mapping[str, Any]) -> Body:
    """The changes that turn `old` into `new`, as `entering.revise` takes them."""
    return {
        key: difference(old[key], new[key])
        if isinstance(old.get(key), Mapping) and isinstance(new.get(key), Mapping)
        else new.get(key)
        for key in {**old, **new}
        if old.get(key) != new.get(key)
    }


def placed(error: InputError, form: list[Block], typed: Typed) -> InputError:
    """An error of the register, with its place in terms of the form's fields."""
    rows = [row for block in form if block.group.rows for row in block.rows]
    filled = [n for n, row in enumerate(rows) if any(_text(each, typed) for cell in row for each in cell)]
    place, keys = error.place, list(error.keys)
    if "ranges" in keys[:-1] and keys[at := keys.index("ranges") + 1].isdecimal():
        keys[at] = str(filled[int(keys[at]) - 1])  # the form may have empty rows between the entries
        place = ", ".join(keys)
    if error.code == "missing-coverage-factor":
        problem, mend = msg("the coverage factor is needed"), msg("Enter that of the certificate")
        return InputError(problem, mend, place=joined(", ", (place, "k")), code=error.code)
    if error.code == "missing-uncertainty":
        return InputError(
            error.problem, msg("Enter U with k"), place=joined(", ", (place, "U")), code=error.code
        )
    if error.code == "missing-value":
        return InputError(
            error.problem, msg("Fill it in"), place=joined(", ", (place, "value")), code=error.code
        )
    if error.code == "incomplete-calibration":
        problem = msg("a calibration needs its date and its error")
        missing = "error" if any(typed("calibrated")) else "calibrated"
        return InputError(problem, msg("Fill it in"), place=missing, code=error.code)
    if any(typed("calibrated")) and keys[-1:] == ["date"]:
        place = "calibrated"
    return InputError(error.problem, error.mend, file=error.file, place=place, code=error.code)


def _inputs(field: Field, tree: Body) -> list[FormInput]:
    stored = _at(tree, field.name)
    if field.type not in _OFFERED or (field.type == "uncertainty" and not isinstance(stored, Mapping)):
        text = _shown(field, stored)
        # A browser would drop what the input cannot hold.
        if "\n" in text:
            field = replace(field, type="lines")
        elif field.type == "choice" and text not in field.options:
            field = replace(field, options=(*field.options, text))
        return [FormInput(replace(field, type="text") if field.type == "uncertainty" else field, text)]
    parts = [p for p in PARTS if p in _OFFERED[field.type] or _at(stored, p) is not None]
    return [
        replace(each, part=PARTS[part])
        for part in parts
        for each in _inputs(
            replace(
                field, name=f"{field.name}.{part}", type="text", hint=field.hint if part == parts[0] else ""
            ),
            tree,
        )
    ]


def _shown(field: Field, stored: Any) -> str:
    if field.type == "tick":
        on = isinstance(stored, Mapping) or str(stored).lower() in ("true", "t", "yes", "y", "on", "1")
        return "true" if on else ""
    if field.type == "ticks":
        given = stored.values() if isinstance(stored, Mapping) else [stored or field.options[0]]
        return " ".join(word for word in field.options if word in [each.strip().lower() for each in given])
    if stored is None:
        return field.options[0] if field.type == "choice" else ""
    if field.type == "port":
        return shown_port(_plain(str(stored)))
    return str(values.day(stored)) if field.type == "date" else _plain(str(stored))


def _text(each: FormInput, typed: Typed) -> str:
    sent = typed(each.field.name)
    return _plain(" ".join(sent)) if sent else each.value


def _plain(text: str) -> str:
    return re.sub(r"\r\n?", "\n", text).strip()


def _opened(kind: str, body: Mapping[str, Any]) -> Body:
    """A copy in which each list is a table by index, so that a dotted name reaches everything."""
    if kind == "tolerance" and body.get("mpe"):
        rows = sorted(body["mpe"].items(), key=lambda row: values.quantity(row[0]).base)
        body = {**body, "mpe": [{"nominal": nominal, "mpe": mpe} for nominal, mpe in rows]}
    return dict(_items(body))


def _items(value: Mapping[str, Any] | list[Any]) -> Iterator[tuple[str, Any]]:
    for key, each in value.items() if isinstance(value, Mapping) else enumerate(value):
        yield str(key), dict(_items(each)) if isinstance(each, Mapping | list) and each else each


def _closed(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    if value and all(key.isdecimal() for key in value):
        return [_closed(value[key]) for key in sorted(value, key=int)]
    return {key: _closed(each) for key, each in value.items()}


def _at(tree: Any, name: str) -> Any:
    for step in name.split("."):
        tree = tree.get(step) if isinstance(tree, Mapping) else None
    return tree


def _set(tree: Body, path: list[str], value: object) -> None:
    """A table or row that this empties goes too."""
    key, *rest = path
    if rest:
        inner = dict(tree.get(key) or {})
        _set(inner, rest, value)
        value = inner or None
    if value is None:
        tree.pop(key, None)
    else:
        tree[key] = value
