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
from masscal.core.translation import Message, joined, msg
from masscal.inputs import plausible
from masscal.inputs.forms import Form, check
from masscal.inputs.keys import keys_of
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
    """One revision of an entry of the register."""

    kind: EntryKind[F_co]
    revision: Revision

    @property
    def key(self) -> str:
        """The name that all its revisions share."""
        return self.revision.key

    @property
    def body(self) -> Body:
        """Its keys and values as they were written, in the terms of a job file."""
        return self.revision.body

    @property
    def form(self) -> F_co:
        """Its parsed values. Limits of plausibility do not apply, so whatever is stored loads."""
        form: F_co = _parsed(self.kind, self.revision.text)
        return form

    @property
    def retired(self) -> bool:
        """Whether it was taken out of use. The laboratory's own entry never is."""
        return bool(getattr(self.form, "retired", False))


@lru_cache(maxsize=4096)
@plausible.lifted()
def _parsed(kind: EntryKind[Any], text: str) -> Any:
    return check(kind.form, json.loads(text))


def shown_keys(kind: EntryKind[Any]) -> list[str]:
    """All keys of a kind in the order in which they are shown: a list's columns first, `retired` last."""
    return list(dict.fromkeys((*kind.columns, *sorted(keys_of(kind.form), key=lambda key: key == "retired"))))


def _without_brackets(place: str) -> str:
    if not isinstance(place, Message):
        return re.sub(r"^\[+(\w+)\]+", r"\1", place)
    parts = {k: _without_brackets(v) if isinstance(v, str) else v for k, v in place.parameters.items()}
    return msg(place.template, **parts)


def checked(kind: EntryKind[F], body: Mapping[str, Any]) -> F:
    """An entry as its model. An error speaks of the register's keys, not of a job file's tables."""
    try:
        return check(kind.form, json.loads(seal.canonical(body)))
    except InputError as error:
        error.place = _without_brackets(error.place)
        names = ", ".join(key for key in shown_keys(kind) if key != "internal")
        keys = "" if error.place else msg("The keys of a {kind} are {keys}", kind=kind.name, keys=names)
        if error.code == "missing-key":
            error.mend = joined(". ", (msg("Add it"), keys))
        elif error.code == "unknown-key" and keys:
            nearest = error.mend if "name" in error.parameters else ""  # `suggest` found a similar key
            error.mend = joined(". ", (nearest, keys))
        elif error.code == "list-needed" and "key" in error.parameters:
            error.mend = msg("Write [{ key = …, … }, …]")
        elif error.code == "table-needed":
            error.mend = msg("Write { key = …, … }")
        raise


def find(reader: Reader, kind: EntryKind[F], key: str) -> Entry[F] | None:
    """The latest revision, retired or not, or None."""
    found = revisions.last(reader, kind.name, key)
    return Entry(kind, found) if found else None


def get(reader: Reader, kind: EntryKind[F], key: str) -> Entry[F]:
    """As `find`, but raises InputError with the nearest name if there is no such entry."""
    if found := find(reader, kind, key):
        return found
    known = [each.key for each in revisions.listed(reader, kind.name, limit=2000)]
    mend = suggest(key, known) if known else msg("Enter it first (masscal lab add {kind})", kind=kind.name)
    raise InputError(
        msg("the record has no {kind} {key}", kind=kind.name, key=quoted(key)), mend, code="entry-not-found"
    )


def as_of(reader: Reader, kind: EntryKind[F], key: str, day: date) -> Entry[F] | None:
    """The newest revision that is valid on a day, or None. One with no `since` is valid on all days."""
    found = (Entry(kind, each) for each in revisions.every(reader, kind.name, key))
    return next((entry for entry in found if (getattr(entry.form, "since", None) or day) <= day), None)


def in_use(reader: Reader, kind: EntryKind[F], parent: str | None = None) -> list[Entry[F]]:
    """The entries that are not retired: all of them, or those that belong to `parent`."""
    found = (
        revisions.listed(reader, kind.name) if parent is None else revisions.under(reader, kind.name, parent)
    )
    return [entry for each in found if not (entry := Entry(kind, each)).retired]


def dated(reader: Reader, kind: EntryKind[F], parent: str, up_to: date = date.max) -> list[Entry[F]]:
    """The calibrations or qualifications of `parent` on or before a day, the oldest first."""
    found = [(vars(entry.form)["day"], entry.revision.id, entry) for entry in in_use(reader, kind, parent)]
    return [entry for day, _, entry in sorted(found) if day <= up_to]


def laboratory(reader: Reader) -> LaboratoryForm:
    """The laboratory's current particulars and policies."""
    return get(reader, LABORATORY, "laboratory").form


def put(
    writer: Writer, kind: EntryKind[F], body: Mapping[str, Any], *, revise: bool = False
) -> tuple[Entry[F], Outcome]:
    """Save a whole entry. Changing an existing one needs `revise` and a reason."""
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
            problem = msg("the record has it already, with another {keys}", keys=", ".join(changed))
            raise InputError(
                problem,
                msg(
                    "Use another name, or revise the existing entry (masscal lab revise {kind})",
                    kind=kind.name,
                ),
                code="entry-exists",
            )
        if before:
            writer.act.reason(msg("a change"))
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
    """Revise some keys of an entry. Refuses a change to the keys that identify it."""
    before = get(writer, kind, key)
    body = merged(before.body, changes)
    with revising(before):
        with located(place=f"{kind.name} {quoted(key)}"):
            if kind.key(checked(kind, body)) != before.key:
                mend = msg("Retire it (retired=true), and add the right one")
                raise InputError(
                    msg("this would make it another entry"), mend, code="revision-changes-identity"
                )
        return put(writer, kind, body, revise=True)


def revising(entry: Entry[Form]) -> AbstractContextManager[None]:
    """A context in which the entry's existing values need not meet today's limits of plausibility."""
    return plausible.lifted_for(lambda: check(entry.kind.form, entry.body))


def merged(body: Mapping[str, Any], changes: Mapping[str, Any]) -> Body:
    """A copy of `body` with the changes. Tables merge key by key, and None removes a key."""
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
