"""A Digital Calibration Certificate into the record, as new calibrations of its standards."""

import os
from collections.abc import Iterable
from pathlib import PurePath

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.inputs.dcc import Certified, Dcc, read_dcc
from masscal.inputs.dsi import Mass
from masscal.inputs.markup import MAX_BYTES
from masscal.inputs.text import read_bytes
from masscal.record.register import display, entering, entry_warnings, kinds, register
from masscal.record.register.entering import EntryChange
from masscal.record.register.imports.importer import ImportedEntry, ImportReport, agree
from masscal.record.store import AuditContext, Reader, Record, Writer
from masscal.record.store.revisions import Body


def is_dcc(path: str | os.PathLike[str]) -> bool:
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
        raise InputError("a DCC holds calibrations of standards", "Import it as calibrations", file=file)
    if revise:
        act.reason("an import that revises the record")
    data = read_bytes(path, MAX_BYTES) if content is None else content
    dcc = read_dcc(file, data)
    notes = [f"the result {quoted(name)} is not a mass, and is not read" for name in dcc.unread]
    if dcc.replaces:
        notes.append(f"it replaces {quoted(dcc.replaces)}: retire any calibration that still cites that one")
    with (
        located(file=file),
        record.write(act, "import calibrations", entering.file_name(file), dry_run=dry_run) as writer,
    ):
        if dcc.training and not register.laboratory(writer).training:
            raise InputError("this DCC is of a training record", "Use a real certificate")
        mapped, lines = _mapping(ids, dcc), {}
        for number, weight in enumerate(dcc.weights, 1):
            with located(place=f"weight {quoted(weight.names[0])}"):
                if not (standard := _standard(writer, weight, mapped)):
                    notes.append(f"the weight {quoted(weight.names[0])} is left out")
                elif standard in lines:
                    raise InputError(
                        f"another weight is the standard {quoted(standard)} too", "Check the ids"
                    )
                else:
                    body = _body(dcc, weight, standard)
                    lines[standard] = ImportedEntry(number, _enter(writer, body, revise, notes), body)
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
                f"{quoted(pair)} does not map one more id", "Write ITS_ID=STANDARD, once for each"
            )
        if name not in known:
            raise InputError(f"the DCC has no weight {quoted(name)}", suggest(name, known))
        mapped[name] = standard
    return mapped


def _standard(reader: Reader, weight: Certified, mapped: dict[str, str]) -> str:
    """Empty if the weight is left out."""
    names = {mapped[name] for name in weight.names if name in mapped} or {
        name for name in weight.names if register.find(reader, kinds.STANDARD, name)
    }
    if len(names) != 1:
        name = weight.names[0]
        mend = f"Map it as {quoted(f'{name}=STANDARD')}, or leave it out as {quoted(f'{name}=')} (--id)"
        raise InputError(f"{'several standards have' if names else 'no standard has'} its id", mend)
    if not (name := names.pop()):
        return ""
    standard = register.get(reader, kinds.STANDARD, name).form
    if standard.nominal.base != weight.nominal.base:
        problem = f"it is of {weight.nominal}, but the standard {quoted(name)} is of {standard.nominal}"
        raise InputError(problem, "Check the ids")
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
    kind = kinds.CALIBRATION
    form = register.checked(kind, body)
    key = kind.key(form)
    if (before := register.find(writer, kind, key)) is None:
        return EntryChange(kind.name, key, register.put(writer, kind, body)[1])
    if before.retired:
        notes.append(f"the calibration {quoted(key)} is retired, and stays so")
    if not (differing := [name for name in body if not agree(kind, name, before.form, form)]):
        return EntryChange(kind.name, key, "unchanged")
    entering.refuse_internal(before)
    if not revise:
        old, new = display.value_of(before, differing[0]), display.text(body[differing[0]])
        problem = f"the record has {differing[0]} {quoted(old)} for {quoted(key)}, not {quoted(new)}"
        raise InputError(problem, "Check the file, or let it revise the record (--revise --why)")
    return EntryChange(kind.name, key, register.put(writer, kind, before.body | body, revise=True)[1])
