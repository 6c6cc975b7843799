"""The register as text, for a terminal or a page. Numbers keep the digits that they were entered with."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from masscal.core.translation import msg
from masscal.inputs.keys import keys_of
from masscal.record.register import equipment, register
from masscal.record.register.entry_kinds import CALIBRATION, KINDS, STANDARD, EntryKind
from masscal.record.register.forms import CalibrationForm, StandardForm
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions
from masscal.record.store.revisions import Stamp

_FIRST = ("value", "up_to", "u", "U", "half_width", "limits", "k")
_RANGE_KEYS = ("up_to", "resolution", "repeatability", "reproducibility")


@dataclass(frozen=True)
class Listing:
    """A table of text. `titles` are the keys of its columns."""

    title: str
    titles: tuple[str, ...]
    rows: list[list[str]]


@dataclass(frozen=True)
class KeyChange:
    """One key that a revision changed. Its label, and the words yes, no and none, are `msg()` texts."""

    key: str
    label: str
    old: str
    new: str


@dataclass(frozen=True)
class RevisionSummary:
    """One revision, and what it changed."""

    entry: Entry[Any]
    stamp: Stamp
    changes: tuple[KeyChange, ...] | None  # None for the first revision

    @property
    def changed(self) -> str:
        """The changes on one line, by the names of the keys."""
        if self.changes is None:
            return "entered"
        return "; ".join(f"{each.key}: {each.old} -> {each.new}" for each in self.changes)


def text(value: object) -> str:
    """A stored value on one line, such as: 0.29 mg, U = 0.16 mg, k = 2"""
    if isinstance(value, Mapping):
        keys = sorted(value, key=lambda key: _FIRST.index(key) if key in _FIRST else len(_FIRST))
        return ", ".join(_inner(value[k]) if k == "value" else f"{k} = {_inner(value[k])}" for k in keys)
    if isinstance(value, list | tuple):
        return ", ".join(map(_inner, value))
    if isinstance(value, bool):
        return msg("yes") if value else msg("no")
    return "" if value is None else str(value).replace("\n", ", ")


def _inner(value: object) -> str:
    return f"({text(value)})" if isinstance(value, Mapping | list) else text(value)


def value_of(entry: Entry[Any], key: str) -> str:
    """A key as it was written, or else its default."""
    default = keys_of(entry.kind.form)[key].default
    if key in entry.body:
        return text(entry.body[key])
    return "" if isinstance(default, float) else text(default)


def fields(entry: Entry[Any]) -> list[tuple[str, str]]:
    """Every key. A comparator's ranges are a listing of their own."""
    return [(key, value_of(entry, key)) for key in register.shown_keys(entry.kind) if key != "ranges"]


def current(reader: Reader, standard: Entry[StandardForm]) -> tuple[Entry[CalibrationForm], date] | None:
    """The latest calibration up to today and the day on which it falls due, or None."""
    found = register.dated(reader, CALIBRATION, standard.key, reader.today)
    if not found:
        return None
    return found[-1], equipment.due_date(standard.form, found[-1].form)


def listing(reader: Reader, kind: EntryKind[Any], entries: list[Entry[Any]], without: str = "") -> Listing:
    """One row for each entry, in the order given, without the column `without`."""
    keys = [key for key in kind.columns if key != without]
    rows = [[value_of(entry, key) for key in keys] for entry in entries]
    notes = [_note(entry) for entry in entries]
    if kind is STANDARD:
        keys += ["error", "calibrated", "due"]
        for index, entry in enumerate(entries):
            if found := current(reader, entry):
                calibration, due = found
                rows[index] += [value_of(calibration, "error"), str(calibration.form.day), str(due)]
                overdue = "overdue" if due < reader.today and not entry.retired else ""
                notes[index] = ", ".join(filter(None, (notes[index], overdue, _basis(calibration))))
            else:
                rows[index] += ["", "", ""]
                notes[index] = notes[index] or "not calibrated"
    if kind is CALIBRATION:
        for row, entry in zip(rows, entries, strict=True):
            standard = register.get(reader, STANDARD, entry.form.standard)
            row[keys.index("due")] = str(equipment.due_date(standard.form, entry.form))
    if any(notes):
        return Listing(kind.plural, (*keys, "note"), [[*r, n] for r, n in zip(rows, notes, strict=True)])
    return Listing(kind.plural, tuple(keys), rows)


def _note(entry: Entry[Any]) -> str:
    flags = [
        flag for flag in ("retired", "adjusted", "internal", "balances") if getattr(entry.form, flag, False)
    ]
    return ", ".join(filter(None, (*flags, _basis(entry))))


def _basis(entry: Entry[Any]) -> str:
    return "true mass" if getattr(entry.form, "basis", "") == "mass" else ""


def listed(
    reader: Reader, kind: EntryKind[Any], search: str = "", *, retired: bool = False
) -> list[Entry[Any]]:
    """The entries that contain all the words of `search`, by nominal value or else by name."""
    found = (Entry(kind, each) for each in revisions.listed(reader, kind.name, search=search))
    return sorted((entry for entry in found if retired or not entry.retired), key=usual_order)


def under(reader: Reader, entry: Entry[Any]) -> dict[EntryKind[Any], list[Entry[Any]]]:
    """The entries that belong to one, retired ones too."""
    found: dict[EntryKind[Any], list[Entry[Any]]] = {
        kind: [Entry(kind, each) for each in revisions.under(reader, kind.name, entry.key)]
        for kind in KINDS.values()
        if kind.parent == entry.kind.name
    }
    if entry.kind.name == "weight":
        kind = KINDS["weight-calibration"]
        of_set = (Entry(kind, each) for each in revisions.under(reader, kind.name, entry.form.set))
        found[kind] = [each for each in of_set if each.form.weight == entry.form.id]
    return {kind: sorted(entries, key=usual_order) for kind, entries in found.items() if entries}


def listings_under(reader: Reader, entry: Entry[Any]) -> list[Listing]:
    """The entries of `under` as tables, after a comparator's ranges."""
    found = [listing(reader, kind, entries, kind.parent) for kind, entries in under(reader, entry).items()]
    if ranges := entry.body.get("ranges"):
        keys = tuple(dict.fromkeys((*_RANGE_KEYS, *(key for each in ranges for key in each))))
        found.insert(0, Listing("ranges", keys, [[text(each.get(key)) for key in keys] for each in ranges]))
    return found


def history(reader: Reader, entry: Entry[Any]) -> list[RevisionSummary]:
    """Every revision of an entry with what it changed, the oldest first."""
    steps: list[RevisionSummary] = []
    for revision in reversed(revisions.every(reader, entry.kind.name, entry.key)):
        changes = _changes(steps[-1].entry, revision.body) if steps else None
        steps.append(
            RevisionSummary(Entry(entry.kind, revision), revisions.stamp(reader, revision.event), changes)
        )
    return steps


def _changes(before: Entry[Any], new: Mapping[str, Any]) -> tuple[KeyChange, ...]:
    old, none = before.body, msg("none")
    labels = {name: key.about.label for name, key in keys_of(before.kind.form).items()}
    return tuple(
        KeyChange(key, labels.get(key) or key, text(old.get(key)) or none, text(new.get(key)) or none)
        for key in {**old, **new}
        if old.get(key) != new.get(key)
    )


def usual_order(entry: Entry[Any]) -> tuple[Any, ...]:
    """Weights by size, and what is dated by its day."""
    form = entry.form
    if hasattr(form, "nominal"):
        group = "" if entry.kind is STANDARD else getattr(form, "set", "") or getattr(form, "place", "")
        return (group, form.nominal.base, entry.key)
    return (revisions.searchable(entry.key), entry.key)
