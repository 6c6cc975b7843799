"""What a person may enter in the register, or change. Commands, pages and imports all write through here."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs.keys import keys_of
from masscal.record.register import densities, register
from masscal.record.register.entry_kinds import (
    CALIBRATION,
    KINDS,
    LABORATORY,
    PROTOCOL,
    STANDARD,
    WEIGHT,
    EntryKind,
    kind_named,
)
from masscal.record.register.register import Entry, Outcome
from masscal.record.store import Writer, revisions
from masscal.record.store.revisions import Body

# The keys of a job file's [[standards]] that make a calibration here.
_OF_CALIBRATION = {
    "calibrated": "date",
    **{key: key for key in ("error", "certificate", "laboratory", "due", "basis", "calibration_air_density")},
}


@dataclass(frozen=True)
class EntryChange:
    """What a write did to one entry."""

    kind: str
    key: str
    outcome: Outcome


def enter(writer: Writer, kind: EntryKind[Any], body: Mapping[str, Any]) -> list[EntryChange]:
    """Add an entry, unless the record has the same. A standard may bring its calibration."""
    whole = register.merged({}, body)
    with located(place=kind.name):
        refuse_reserved(kind, whole)
        whole = densities.completed(whole) if kind in (STANDARD, WEIGHT) else whole
    if kind is not STANDARD:
        return [_put(writer, kind, whole)]
    calibration = {there: whole.pop(here) for here, there in _OF_CALIBRATION.items() if here in whole}
    if "date" in whole:
        raise InputError(
            msg('a standard has no key "date"'),
            msg('Write "calibrated" for the day of its calibration'),
            code="date-on-standard",
        )
    standard = _put(writer, STANDARD, whole)
    if not calibration:
        return [standard]
    if "date" not in calibration or "error" not in calibration:
        mend = msg(
            'State both, as in calibrated=2026-03-12 error.value="0.29 mg" error.U="0.16 mg" error.k=2'
        )
        place = msg("standard {standard}", standard=quoted(standard.key))
        raise InputError(
            msg('its calibration needs "calibrated" and "error"'),
            mend,
            place=place,
            code="incomplete-calibration",
        )
    return [standard, _put(writer, CALIBRATION, {**calibration, "standard": standard.key})]


def enter_all(writer: Writer, document: Mapping[str, Any]) -> list[EntryChange]:
    """Add the tables of a TOML document, such as [[standards]] and [[people]], which may be in any order."""
    named = [(kind_named(name), name, tables) for name, tables in document.items()]
    changes: list[EntryChange] = []
    for kind, name, tables in sorted(named, key=lambda each: [*KINDS].index(each[0].name)):
        for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1):
            with located(place=msg("{list} entry {number}", list=f"[[{name}]]", number=number)):
                if not isinstance(table, Mapping):
                    raise InputError(
                        msg("a table of keys is needed here"),
                        msg("Start each entry with [[{kind}]]", kind=name),
                        code="table-needed",
                    )
                changes += enter(writer, kind, table)
    if not changes:
        raise InputError(
            msg("the file contains no entry"),
            msg("Start each with its kind, such as [[standards]]"),
            code="no-entries",
        )
    return changes


def revise(writer: Writer, kind: EntryKind[Any], key: str, changes: Mapping[str, Any]) -> EntryChange:
    """Change some keys. Tables merge key by key, and None removes a key."""
    before = register.get(writer, kind, key)
    with located(place=f"{kind.name} {quoted(before.key)}"), register.revising(before):
        refuse_reserved(kind, changes)
        refuse_internal(before)
        if kind is STANDARD and (misplaced := [name for name in changes if name in _OF_CALIBRATION]):
            mend = msg(
                "Add a new one (masscal lab add calibration), or correct it (masscal lab revise calibration)"
            )
            raise InputError(
                msg("{key} belongs to one of its calibrations", key=quoted(misplaced[0])),
                mend,
                code="key-of-calibration",
            )
        # A misspelt key would be removed without effect.
        for name in changes.keys() - keys_of(kind.form).keys():
            register.checked(kind, {**before.body, name: ""})
        body = register.merged(before.body, changes)
        if kind in (STANDARD, WEIGHT) and "density" in body:
            body = densities.revised(before.body, body, changes)
            emptied = dict.fromkeys(before.body.get("density", ()))
            density = body.get("density")
            changes = {**changes, "density": emptied | density if isinstance(density, dict) else density}
        body = _typed(kind, body)
    typed = {
        name: body[name] if name in body and name in _stored_as_parsed(kind) else each
        for name, each in changes.items()
    }
    entry, outcome = register.change(writer, kind, key, typed)
    return EntryChange(kind.name, entry.key, outcome)


def revise_laboratory(writer: Writer, changes: Mapping[str, Any], logo: tuple[str, bytes]) -> EntryChange:
    """Revise the laboratory with a new logo: the name of a PNG or JPEG file, and its content."""
    from reports.document import ReportError
    from reports.logo import logo_picture

    name, content = logo
    try:
        logo_picture(content)
    except ReportError as error:
        raise InputError(error.problem, error.mend, file=name, code="unprintable-logo") from None
    with located(place=LABORATORY.name):
        refuse_reserved(LABORATORY, changes)
    whole = {**changes, "logo": keep_file(writer, name, content)}
    entry, outcome = register.change(writer, LABORATORY, "laboratory", whole)
    return EntryChange(LABORATORY.name, entry.key, outcome)


def keep_file(writer: Writer, path: str, content: bytes) -> str:
    """Store a file in the record, and return its SHA-256."""
    return writer.add_file(file_name(path), content)


def file_name(path: str) -> str:
    """The name under which a file is stored: without its folder, and of at most 200 characters."""
    return revisions.storable(PurePath(path).name)[:200]


def refuse_reserved(kind: EntryKind[Any], body: Mapping[str, Any]) -> None:
    """Refuse the keys that a user may not write: a calibration's `internal`, and the logo's hash."""
    if kind is CALIBRATION and "internal" in body:
        mend = msg("Leave it out: issuing a certificate for a standard enters its calibration")
        raise InputError(msg("only the record itself sets this"), mend, place="internal", code="reserved-key")
    if kind is LABORATORY and body.get("logo"):
        mend = msg("Supply its file (masscal lab revise laboratory --logo FILE)")
        raise InputError(
            msg("a logo is a picture, not a text"), mend, place="logo", code="logo-given-as-text"
        )


def refuse_internal(entry: Entry[Any]) -> None:
    """Refuse to change a calibration that came from one of this record's certificates."""
    if getattr(entry.form, "internal", False):
        problem = msg(
            "it comes from this record's certificate {certificate}",
            certificate=quoted(entry.form.certificate),
        )
        raise InputError(problem, msg("Amend that certificate instead"), code="internal-calibration")


def _put(writer: Writer, kind: EntryKind[Any], body: Body) -> EntryChange:
    with located(place=kind.name):
        body = _typed(kind, body)
    entry, outcome = register.put(writer, kind, body)
    return EntryChange(kind.name, entry.key, outcome)


def _stored_as_parsed(kind: EntryKind[Any]) -> list[str]:
    """Flags; and a protocol's keys, whose control characters no page or terminal could show."""
    return [name for name, key in keys_of(kind.form).items() if key.value_type == "flag" or kind is PROTOCOL]


def _typed(kind: EntryKind[Any], body: Body) -> Body:
    """A command line or a page gives "false" as text, which must not be stored as if it were true."""
    form = register.checked(kind, body)
    return body | {name: getattr(form, name) for name in _stored_as_parsed(kind) if name in body}
