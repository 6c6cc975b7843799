"""The fields of the register's forms, from the keys of each kind's model and the order of its layout."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from pydantic import BaseModel

from masscal.core.translation import language_name, languages, msg
from masscal.inputs.keys import KeyInfo, all_keys, keys_of
from masscal.record.register.entry_kinds import KINDS
from masscal.ui.pages.layouts import KEY_LABELS
from masscal.web.register.layouts import LAYOUTS, NOT_OFFERED, TYPED_REFERENCES, Group

_INPUT_TYPES = {
    "flag": "tick",
    "date": "date",
    "table": "tick",  # whether the entry has that table at all
    "uncertain quantity": "uncertain",
    "uncertainty": "uncertainty",
    "sensor": "sensor",
}
# A job file names a protocol and may give a URL. A form asks for the make, and for a plain address.
_CONNECTION = {
    "protocol": (msg("Make"), msg("For another make, describe its protocol under Equipment.")),
    "port": (msg("Port"), msg("A serial port, or host:port on the network. Add “RFC 2217” if it uses that.")),
}
# The keys inside an uncertain value.
PARTS = {
    "value": msg("Value"),
    "correction": msg("Correction"),
    "U": msg("Expanded uncertainty U"),
    "k": msg("Coverage factor k"),
    "u": msg("Standard uncertainty u"),
    "half_width": msg("Half-width"),
    "limits.0": msg("Lower limit"),
    "limits.1": msg("Upper limit"),
    "distribution": msg("Distribution"),
    "dof": msg("Degrees of freedom"),
    "source": msg("Source"),
}
# How the words that the register stores are shown.
WORDS = {
    "technician": msg("Technician"),
    "approver": msg("Approver"),
    "administrator": msg("Administrator"),
    "working": msg("Working standard"),
    "reference": msg("Reference standard"),
    "check": msg("Check standard"),
    "laboratory": msg("Laboratory"),
    "site": msg("Client’s premises"),
    "conventional-mass": msg("Conventional mass"),
    "mass": msg("True mass"),
    "true mass": msg("True mass"),
    **{language: language_name(language) for language in languages()},
    "gta22": msg("LAB GTA 22"),
    "r111": msg("OIML R111"),
    "none": msg("None"),
    "even": msg("Even"),
    "odd": msg("Odd"),
    "triangular": msg("Triangular, d/√3"),
    "rectangular": msg("Rectangular, d/√6"),
    "pointer": msg("Pointer, d/2"),
    "retired": msg("Retired"),
    "adjusted": msg("Adjusted"),
    "internal": msg("Internal"),
    "balances": msg("Balances"),
    "overdue": msg("Overdue"),
    "not calibrated": msg("Never calibrated"),
}


@dataclass(frozen=True)
class Field:
    """`type` is an HTML input's, or choice, tick, ticks, entry, lines, uncertain, uncertainty, sensor,
    protocol or port."""

    name: str  # the dotted key
    label: str
    hint: str
    type: str
    options: tuple[str, ...]  # the first is the default
    required: bool
    fixed: bool  # a revision cannot change what identifies an entry, or its nominal value


@dataclass(frozen=True)
class FieldGroup(Group):
    """A group of a layout, with a field for each of its keys."""

    fields: tuple[Field, ...] = ()


@cache
def groups(kind: str) -> tuple[FieldGroup, ...]:
    """The form of a kind. A key that its layout does not name is added to it."""
    form, placed = KINDS[kind].form, list(LAYOUTS[kind].groups)
    if not placed:
        return ()
    named = {name for group in placed for name in (group.rows or group.keys).split()}
    unnamed = [each for each in _inputs(form) if each[0] not in named]
    ordinary = [name for name, key, on_server in unnamed if not (on_server or key.table)]
    placed[0] = replace(placed[0], keys=" ".join((placed[0].keys, *ordinary)))
    for name, key, on_server in unnamed:
        if key.table:
            columns = " ".join(column for column, *_ in _inputs(key.table))
            placed.append(Group(columns, key.about.label, rows=name, spare=3, administrator=on_server))
        elif on_server:
            placed.append(Group(name, msg("Connection"), folded=True, administrator=True))
    return tuple(FieldGroup(**vars(group), fields=tuple(_fields(kind, group))) for group in placed)


def label(kind: str, key: str) -> str:
    """The label of a key or of a list's column. An unknown key is its own label."""
    if kind == "layout" and key in KEY_LABELS:
        return KEY_LABELS[key]
    if key in _CONNECTION:
        return _CONNECTION[key][0]
    if known := keys_of(KINDS[kind].form).get(key):
        return known.about.label or key
    borrowed = (field.label for group in groups(kind) for field in group.fields if field.name == key)
    return next(borrowed, msg("Note") if key == "note" else key)


def _inputs(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, KeyInfo, bool]]:
    """Each key that a form offers, and whether it or its table is `on_server`. A list counts as one key."""
    for name, key in keys_of(model).items():
        if prefix + name in NOT_OFFERED:
            continue
        if key.table and not key.is_list:
            for path, inner, on_server in _inputs(key.table, f"{prefix}{name}."):
                yield path, inner, on_server or key.about.on_server
        else:
            yield prefix + name, key, key.about.on_server


def _fields(kind: str, group: Group) -> Iterator[Field]:
    entry_kind = KINDS[kind]
    model = group.model or (group.rows and keys_of(entry_kind.form)[group.rows].table) or entry_kind.form
    keys = dict(all_keys(model))
    for name in group.keys.split():
        key = keys[name]
        choices = () if key.about.widget else key.about.offered or key.choices
        if name in entry_kind.refers and name not in TYPED_REFERENCES:
            input_type = "entry"
        elif name in _CONNECTION:
            input_type = name
        elif choices and key.is_list:
            input_type = "ticks"
        elif choices:
            input_type, choices = "choice", tuple(dict.fromkeys((str(key.default or ""), *choices)))
        else:
            input_type = key.about.widget or _INPUT_TYPES.get(key.value_type, "text")
        # The keys of an optional table, or of an optional calibration, are needed only if it is there.
        required = input_type == "ticks" or (key.required and "." not in name and not group.new_only)
        fixed = name in (*entry_kind.named_by, "nominal") and not group.rows
        title, hint = _CONNECTION.get(name, (key.about.label or name, key.about.hint))
        yield Field(name, title, hint, input_type, choices, required, fixed)
