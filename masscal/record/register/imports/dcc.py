"""Import a Digital Calibration Certificate, as new calibrations of the record's standards."""

import os
from collections.abc import Iterable
from pathlib import PurePath

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs.dcc import Certified, Dcc, Mass, read_dcc
from masscal.inputs.markup import MAX_BYTES
from masscal.inputs.text import read_bytes
from masscal.record.register import display, entering, entry_kinds, entry_warnings, register
from masscal.record.register.entering import EntryChange
from masscal.record.register.imports.importer import ImportedEntry, ImportReport, agree, still_retired
from masscal.record.store import AuditContext, Reader, Record, Writer
from masscal.record.store.revisions import Body


def is_dcc(path: str | os.PathLike[str]) -> bool:
    """Judged by the extension .xml alone."""
    return PurePath(path).suffix.casefold() == ".xml"


def import_dcc(
    record: Record,
    act: AuditContext,
    what: str,
    path: str | os.PathLike[str],
    *,
    content: bytes | None = None,
    ids: Iterable[str] = (),
    dry_run: bool = False,
    revise: bool = False,
) -> ImportReport:
    """All or nothing. Each of `ids` is "ITS_ID=STANDARD", or "ITS_ID=" to leave a weight out."""
    file = os.fspath(path)
    if what != "calibrations":
        raise InputError(
            msg("a DCC contains calibrations of standards"),
            msg("Import it as calibrations"),
            file=file,
            code="dcc-not-as-calibrations",
        )
    if revise:
        act.reason(msg("an import that revises the record"))
    data = read_bytes(path, MAX_BYTES) if content is None else content
    dcc = read_dcc(file, data)
    notes = [
        msg("the result {name} is not a mass, and is not read", name=quoted(name)) for name in dcc.unread
    ]
    if dcc.replaces:
        number = quoted(dcc.replaces)
        notes.append(
            msg("it replaces {number}: retire any calibration that still cites that one", number=number)
        )
    with (
        located(file=file),
        record.write(act, "import calibrations", entering.file_name(file), dry_run=dry_run) as writer,
    ):
        if dcc.training and not register.laboratory(writer).training:
            raise InputError(
                msg("this DCC comes from a training record"),
                msg("Use a real certificate"),
                code="training-dcc",
            )
        mapped, lines = _mapping(ids, dcc), {}
        for row, weight in enumerate(dcc.weights, 1):
            with located(place=msg("weight {name}", name=quoted(weight.names[0]))):
                if not (standard := _standard(writer, weight, mapped)):
                    notes.append(msg("the weight {name} is left out", name=quoted(weight.names[0])))
                elif standard in lines:
                    raise InputError(
                        msg("another weight is the standard {standard} too", standard=quoted(standard)),
                        msg("Check the ids"),
                        code="standard-matched-twice",
                    )
                else:
                    body = _body(dcc, weight, standard)
                    lines[standard] = ImportedEntry(row, _enter(writer, body, revise, notes), body)
        report = ImportReport(
            dry_run, tuple(lines.values()), (), tuple(notes), entry_warnings.of_write(writer)
        )
        if not dry_run and (report.count("added") or report.count("revised")):
            entering.keep_file(writer, file, data)
    return report


def _mapping(ids: Iterable[str], dcc: Dcc) -> dict[str, str]:
    known, mapped = [name for weight in dcc.weights for name in weight.names], {}
    for pair in filter(str.strip, ids):
        name, sign, standard = (" ".join(part.split()) for part in pair.rpartition("="))
        if not sign or name in mapped:
            raise InputError(
                msg("{pair} is not a mapping, or maps an id a second time", pair=quoted(pair)),
                msg("Write ITS_ID=STANDARD, once for each"),
                code="invalid-id-mapping",
            )
        if name not in known:
            raise InputError(
                msg("the DCC has no weight {name}", name=quoted(name)),
                suggest(name, known),
                code="unknown-dcc-weight",
            )
        mapped[name] = standard
    return mapped


def _standard(reader: Reader, weight: Certified, mapped: dict[str, str]) -> str:
    """Empty if the weight is left out."""
    names = {mapped[name] for name in weight.names if name in mapped} or {
        name for name in weight.names if register.find(reader, entry_kinds.STANDARD, name)
    }
    if len(names) != 1:
        name = weight.names[0]
        problem = msg("several standards have its id") if names else msg("no standard has its id")
        mend = msg(
            "Map it as {mapped}, or leave it out as {omitted} (--id)",
            mapped=quoted(f"{name}=STANDARD"),
            omitted=quoted(f"{name}="),
        )
        raise InputError(problem, mend, code="dcc-weight-unmatched")
    if not (name := names.pop()):
        return ""
    standard = register.get(reader, entry_kinds.STANDARD, name).form
    if standard.nominal.base != weight.nominal.base:
        problem = msg(
            "its nominal value is {nominal}, but that of the standard {name} is {expected}",
            nominal=weight.nominal,
            name=quoted(name),
            expected=standard.nominal,
        )
        raise InputError(problem, msg("Check the ids"), code="nominal-differs")
    return standard.id


def _body(dcc: Dcc, weight: Certified, standard: str) -> Body:
    body = {
        "standard": standard,
        "date": str(weight.day),
        "error": _stated(weight.error),
        "basis": weight.basis,
        "certificate": dcc.number,
        "laboratory": dcc.laboratory,
        "adjusted": weight.adjusted or None,
        "as_found": weight.as_found and _stated(weight.as_found),
    }
    return register.merged({}, body)


def _stated(error: Mass) -> Body:
    if error.k is None:
        return {"value": str(error.value), "u": str(error.uncertainty)}
    k = int(error.k) if error.k == int(error.k) else float(error.k)
    return {"value": str(error.value), "U": str(error.uncertainty), "k": k}


def _enter(writer: Writer, body: Body, revise: bool, notes: list[str]) -> EntryChange:
    kind = entry_kinds.CALIBRATION
    form = register.checked(kind, body)
    key = kind.key(form)
    if (before := register.find(writer, kind, key)) is None:
        return EntryChange(kind.name, key, register.put(writer, kind, body)[1])
    if before.retired:
        notes.append(still_retired(kind, key))
    if not (differing := [name for name in body if not agree(kind, name, before.form, form)]):
        return EntryChange(kind.name, key, "unchanged")
    entering.refuse_internal(before)
    if not revise:
        old, new = display.value_of(before, differing[0]), display.text(body[differing[0]])
        problem = msg(
            "the record has {name} {old} for {key}, not {new}",
            name=differing[0],
            old=quoted(old),
            key=quoted(key),
            new=quoted(new),
        )
        raise InputError(
            problem,
            msg("Check the file, or let it revise the record (--revise --why)"),
            code="differs-from-record",
        )
    return EntryChange(kind.name, key, register.put(writer, kind, before.body | body, revise=True)[1])
