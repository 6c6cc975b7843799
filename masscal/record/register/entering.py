"""What a person may enter in the register, or change. Commands, pages and imports all write through here."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.record.register import register
from masscal.record.register.entry_kinds import (
    CALIBRATION,
    KINDS,
    LABORATORY,
    STANDARD,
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
    kind: str
    key: str
    outcome: Outcome


def enter(writer: Writer, kind: EntryKind[Any], body: Mapping[str, Any]) -> list[EntryChange]:
    """Add an entry, unless the record has the same. A standard may bring its calibration."""
    whole = register.merged({}, body)
    with located(place=kind.name):
        refuse_reserved(kind, whole)
    if kind is not STANDARD:
        return [_put(writer, kind, whole)]
    calibration = {there: whole.pop(here) for here, there in _OF_CALIBRATION.items() if here in whole}
    if "date" in whole:
        raise InputError(
            msg('a standard has no key "date"'),
            msg('Write "calibrated" for the day of its calibration'),
            code="standard-no-key",
        )
    standard = _put(writer, STANDARD, whole)
    if not calibration:
        return [standard]
    if "date" not in calibration or "error" not in calibration:
        mend = msg('Give both, as in calibrated=2026-03-12 error.value="0.29 mg" error.U="0.16 mg" error.k=2')
        place = msg("standard {standard}", standard=quoted(standard.key))
        raise InputError(
            msg('its calibration needs "calibrated" and "error"'),
            mend,
            place=place,
            code="calibration-needs-calibrated",
        )
    return [standard, _put(writer, CALIBRATION, {**calibration, "standard": standard.key})]


def enter_all(writer: Writer, document: Mapping[str, Any]) -> list[EntryChange]:
    """The tables of a TOML document, such as [[standards]] and [[people]], in any order."""
    named = [(kind_named(name), name, tables) for name, tables in document.items()]
    changes: list[EntryChange] = []
    for kind, name, tables in sorted(named, key=lambda each: [*KINDS].index(each[0].name)):
        for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1):
            with located(place=f"[[{name}]] entry {number}"):
                if not isinstance(table, Mapping):
                    raise InputError(
                        msg("a table of keys is needed here"),
                        msg("Start each entry with [[{name}]]", name=name),
                        code="table-keys-needed",
                    )
                changes += enter(writer, kind, table)
    if not changes:
        raise InputError(
            msg("it holds no entry"),
            msg("Start each with its kind, such as [[standards]]"),
            code="holds-no-entry",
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
                msg("{misplaced} belongs to one of its calibrations", misplaced=quoted(misplaced[0])),
                mend,
                code="belongs-calibrations",
            )
        # A misspelt key would be removed without effect.
        for name in changes.keys() - register.keys_of(kind).keys():
            register.checked(kind, {**before.body, name: ""})
        body = _typed(kind, register.merged(before.body, changes))
    typed = {
        name: body[name] if name in body and name in _flags(kind) else each for name, each in changes.items()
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
        raise InputError(error.problem, error.mend, file=name, code="cannot-be-printed") from None
    with located(place=LABORATORY.name):
        refuse_reserved(LABORATORY, changes)
    whole = {**changes, "logo": keep_file(writer, name, content)}
    entry, outcome = register.change(writer, LABORATORY, "laboratory", whole)
    return EntryChange(LABORATORY.name, entry.key, outcome)


def keep_file(writer: Writer, path: str, content: bytes) -> str:
    return writer.add_file(file_name(path), content)


def file_name(path: str) -> str:
    return revisions.storable(PurePath(path).name)[:200]


def refuse_reserved(kind: EntryKind[Any], body: Mapping[str, Any]) -> None:
    if kind is CALIBRATION and "internal" in body:
        mend = msg("Leave it out: issuing a certificate for a standard enters its calibration")
        raise InputError(
            msg("only the record itself sets this"), mend, place="internal", code="record-itself-sets"
        )
    if kind is LABORATORY and body.get("logo"):
        mend = msg("Give its file (masscal lab revise laboratory --logo FILE)")
        raise InputError(msg("a logo is a picture, not a text"), mend, place="logo", code="logo-picture-not")


def refuse_internal(entry: Entry[Any]) -> None:
    if getattr(entry.form, "internal", False):
        problem = msg(
            "it comes from this record's certificate {certificate}",
            certificate=quoted(entry.form.certificate),
        )
        raise InputError(problem, msg("Amend that certificate instead"), code="comes-record-certificate")


def _put(writer: Writer, kind: EntryKind[Any], body: Body) -> EntryChange:
    with located(place=kind.name):
        body = _typed(kind, body)
    entry, outcome = register.put(writer, kind, body)
    return EntryChange(kind.name, entry.key, outcome)


def _flags(kind: EntryKind[Any]) -> list[str]:
    return [name for name, field in kind.form.model_fields.items() if field.annotation is bool]


def _typed(kind: EntryKind[Any], body: Body) -> Body:
    """A command line or a page gives "false" as text, which must not be stored as if it were true."""
    form = register.checked(kind, body)
    return body | {name: getattr(form, name) for name in _flags(kind) if name in body}
