"""Layouts in the record: those of the register, and the copy that is stored with each table."""

import json
import os
from pathlib import Path
from typing import Any

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import journal, plausible
from masscal.inputs.forms import check
from masscal.inputs.layouts import Layout, read_layout
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings.sources import raw
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader, seal

# A table's column `sheet` says which part of its file counts. No sheet's name can have a bracket.
_MARK = "[layout]"


def frozen(sheet: str, layout: Layout | None) -> str:
    """What the column `sheet` stores: the sheet's name, or the whole layout as it was used."""
    if layout is None and sheet.startswith(_MARK):
        problem = msg("there is no sheet {sheet}", sheet=quoted(sheet))
        raise InputError(problem, msg("Correct the value"), code="sheet-not-found")
    return _MARK + seal.canonical(layout.on_sheet(sheet).body()) if layout else sheet


@plausible.lifted()
def used_for(upload: Any) -> tuple[str, Layout | None]:
    """The sheet and the layout that a stored table was read with, whatever the register says today."""
    if not upload.sheet.startswith(_MARK):
        return upload.sheet, None
    layout = check(Layout, json.loads(upload.sheet.removeprefix(_MARK)))
    return layout.sheet, layout


def named(reader: Reader, name: str) -> Layout:
    """The layout of the register with this name. A retired one is refused."""
    entry = register.get(reader, entry_kinds.LAYOUT, name)
    if entry.retired:
        problem = msg("the layout {name} is retired", name=quoted(name))
        raise InputError(problem, msg("Choose another, or restore it"), code="layout-retired")
    return check(Layout, entry.form.body())


def file_or_named(reader: Reader, given: str | os.PathLike[str]) -> Layout:
    """The layout in a file, if it ends in .toml; else that of the register."""
    is_file = Path(given).suffix.casefold() == ".toml"
    return read_layout(given) if is_file else named(reader, os.fspath(given))


def recognised(reader: Reader, job: StoredJob, name: str, content: bytes, sheet: str = "") -> Layout | None:
    """The layout that the job read this file with before; else that of the register which has its header.

    Refuses a file that fits several, or that has all the texts of a layout's header in other columns.
    """
    digest = seal.sha256(content)
    for upload in reversed(raw(reader, job.id).uploads):
        if upload.file == digest:
            return used_for(upload)[1]
    entries = register.in_use(reader, entry_kinds.LAYOUT)
    if not entries or journal.is_journal(content):
        return None
    from masscal.inputs.layouts.locating import with_header
    from masscal.inputs.tables.sheets import read_sheets

    meanings = {column.name for column in job.kind.record().READINGS.MEANINGS}
    try:
        sheets = read_sheets(content, name, sheet=sheet or None)
    except InputError:
        return None  # the ordinary reader says what is wrong, if it matters to its table
    fitting, faults = [], []
    for entry in (entry for entry in entries if meanings.issuperset(entry.form.meanings)):
        try:
            with located(file=name, place=msg("layout {name}", name=quoted(entry.key))):
                if with_header(entry.form.on_sheet(sheet), sheets, least=1):
                    fitting.append(entry.key)
        except InputError as error:
            faults.append(error)
    if len(fitting) > 1:
        problem = msg("several layouts have its header: {names}", names=", ".join(map(quoted, fitting)))
        raise InputError(problem, msg("Choose one of them"), file=name, code="layout-ambiguous")
    if faults and not fitting:
        raise faults[0]
    return named(reader, fitting[0]) if fitting else None
