"""What a laboratory enters once: itself, its people, clients, standards and instruments."""

import json
import re
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, Generic, Literal, TypeVar

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs import plausible
from masscal.inputs.forms import Form, check
from masscal.metrology.stated import UncertainValue
from masscal.record.register import consistency
from masscal.record.register.entry_kinds import KINDS, LABORATORY, EntryKind
from masscal.record.register.forms import LaboratoryForm
from masscal.record.store import Reader, Writer, revisions, seal
from masscal.record.store.revisions import Body, Revision

F = TypeVar("F", bound=Form)
F_co = TypeVar("F_co", bound=Form, covariant=True)
Outcome = Literal["added", "revised", "unchanged"]


@dataclass(frozen=True)
class Entry(Generic[F_co]):
    """`body` is the entry as it was written, in the terms of a job file, and `form` what that means."""

    kind: EntryKind[F_co]
    revision: Revision

    @property
    def key(self) -> str:
        return self.revision.key

    @property
    def body(self) -> Body:
        return self.revision.body

    @property
    def form(self) -> F_co:
        form: F_co = _parsed(self.kind, self.revision.text)
        return form

    @property
    def retired(self) -> bool:
        return bool(getattr(self.form, "retired", False))


@lru_cache(maxsize=4096)
@plausible.lifted()
def _parsed(kind: EntryKind[Any], text: str) -> Any:
    return check(kind.form, json.loads(text))


def keys_of(kind: EntryKind[Any]) -> dict[str, str]:
    """The keys as they are written, those that a list shows first, each with its name in the form."""
    fields = {field.alias or name: name for name, field in kind.form.model_fields.items()}
    last = sorted(fields, key=lambda key: key == "retired")
    return {key: fields[key] for key in (*kind.columns, *last)}


def checked(kind: EntryKind[F], body: Mapping[str, Any]) -> F:
    """What an entry means. An error speaks of the register's keys, not of a job file's tables."""
    try:
        return check(kind.form, json.loads(seal.canonical(body)))
    except InputError as error:
        error.place = re.sub(r"^\[+(\w+)\]+", r"\1", error.place)
        keys = f"keys of a {kind.name} are {', '.join(key for key in keys_of(kind) if key != 'internal')}"
        if "masscal new" in error.mend:
            error.mend = msg("Add it") if error.place else msg("Add it. The {keys}", keys=keys)
        elif error.problem.endswith("is not known") and not error.place:
            error.mend = (
                msg("{mend}. The {keys}", mend=error.mend, keys=keys)
                if error.mend.startswith("Write")
                else msg("The {keys}", keys=keys)
            )
        elif error.mend.endswith("double brackets"):
            error.mend = msg("Write [{ key = …, … }, …]")
        elif error.mend.endswith("single brackets"):
            error.mend = msg("Write { key = …, … }")
        raise


def find(reader: Reader, kind: EntryKind[F], key: str) -> Entry[F] | None:
    found = revisions.last(reader, kind.name, key)
    return Entry(kind, found) if found else None


def get(reader: Reader, kind: EntryKind[F], key: str) -> Entry[F]:
    if found := find(reader, kind, key):
        return found
    known = [each.key for each in revisions.listed(reader, kind.name, limit=2000)]
    mend = suggest(key, known) if known else msg("Enter it first (masscal lab add {kind})", kind=kind.name)
    raise InputError(
        msg("the record has no {kind} {key}", kind=kind.name, key=quoted(key)), mend, code="record-no"
    )


def as_of(reader: Reader, kind: EntryKind[F], key: str, day: date) -> Entry[F] | None:
    """The newest revision that holds on a day. One with no `since` holds for all days."""
    found = (Entry(kind, each) for each in revisions.every(reader, kind.name, key))
    return next((entry for entry in found if (getattr(entry.form, "since", None) or day) <= day), None)


def in_use(reader: Reader, kind: EntryKind[F], parent: str | None = None) -> list[Entry[F]]:
    """All that are not retired, or those under one parent."""
    found = (
        revisions.listed(reader, kind.name) if parent is None else revisions.under(reader, kind.name, parent)
    )
    return [entry for each in found if not (entry := Entry(kind, each)).retired]


def dated(reader: Reader, kind: EntryKind[F], parent: str, up_to: date = date.max) -> list[Entry[F]]:
    """Calibrations or qualifications, the oldest first."""
    found = [(vars(entry.form)["day"], entry.revision.id, entry) for entry in in_use(reader, kind, parent)]
    return [entry for day, _, entry in sorted(found) if day <= up_to]


def laboratory(reader: Reader) -> LaboratoryForm:
    return get(reader, LABORATORY, "laboratory").form


def put(
    writer: Writer, kind: EntryKind[F], body: Mapping[str, Any], *, revise: bool = False
) -> tuple[Entry[F], Outcome]:
    """Enter a whole entry. To change one that exists takes `revise` and a reason."""
    with located(place=kind.name):
        form = checked(kind, body)
    key = kind.key(form)
    with located(place=f"{kind.name} {quoted(key)}"):
        before = find(writer, kind, key)
        if before and _same(before.form, form) and not (revise and _digits(before.form) != _digits(form)):
            return before, "unchanged"
        if before and not revise:
            changed = [
                name for name in {**before.body, **body} if str(before.body.get(name)) != str(body.get(name))
            ]
            problem = msg("the record has it already, with another {changed}", changed=", ".join(changed))
            raise InputError(
                problem,
                msg("Give it a name of its own, or change it (masscal lab revise {kind})", kind=kind.name),
                code="record-already-another",
            )
        if before:
            writer.act.reason("a change")
        named = {
            name: get(writer, KINDS[other], getattr(form, name)).form
            for name, other in kind.refers.items()
            if getattr(form, name)
        }
        consistency.check(writer, form, before.form if before else None, named)
    words = revisions.searchable(
        key, *(value for name in kind.columns if isinstance(value := body.get(name), str))
    )
    parent = getattr(form, kind.parent) if kind.parent else ""
    added = revisions.add(writer, kind.name, key, body, parent=parent, words=words)
    return Entry(kind, added), "revised" if before else "added"


def change(
    writer: Writer, kind: EntryKind[F], key: str, changes: Mapping[str, Any]
) -> tuple[Entry[F], Outcome]:
    """Revise some keys of an entry."""
    before = get(writer, kind, key)
    body = merged(before.body, changes)
    with revising(before):
        with located(place=f"{kind.name} {quoted(key)}"):
            if kind.key(checked(kind, body)) != before.key:
                mend = msg("Retire it (retired=true), and add the right one")
                raise InputError(msg("this would make it another entry"), mend, code="make-another-entry")
        return put(writer, kind, body, revise=True)


def revising(entry: Entry[Form]) -> AbstractContextManager[None]:
    """Within this, the values that the entry has need not meet today's limits of plausibility."""
    return plausible.lifted_for(lambda: check(entry.kind.form, entry.body))


def merged(body: Mapping[str, Any], changes: Mapping[str, Any]) -> Body:
    """Tables merge key by key. None removes a key."""
    whole = dict(body)
    for name, value in changes.items():
        if isinstance(value, Mapping):
            whole[name] = merged(whole[name] if isinstance(whole.get(name), Mapping) else {}, value)
        else:
            whole[name] = value
    return {name: value for name, value in whole.items() if value is not None}


def _same(one: Form, other: Form) -> bool:
    return repr(one) == repr(other)  # a sensor's value is NaN, which equals nothing


def _digits(form: Form) -> list[object]:
    """A revision may do no more than add the final zeros of a certificate."""
    return [value.last_digits for _, value in form if isinstance(value, UncertainValue)]
