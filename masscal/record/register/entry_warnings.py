"""What is accepted in the register, but would stop or spoil a certificate later.

It looks at the rows that a write has added, so every command, page and import gets the same warnings.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from masscal.core.findings import Finding, finding
from masscal.documents.printable import unprintable
from masscal.inputs import plausible, schema
from masscal.inputs.forms import check
from masscal.inputs.jobfile import standard_of
from masscal.inputs.tolerances import Tolerances
from masscal.metrology import agreement
from masscal.metrology.densities import ASSUMED
from masscal.record.register import entry_kinds, equipment, register
from masscal.record.register.register import Entry
from masscal.record.store import Reader, Writer, tables
from masscal.record.store.revisions import Body, Revision

_NEVER_PRINTED = {("client", "contact"), ("qualification", "remarks")}
_CHARACTERS_SHOWN = 20
_ASSUMED = {
    "material": "density-uncertainty-from-material",
    "class": "density-uncertainty-from-class",
    "alloy": "density-uncertainty-from-alloy",
}
_NO_ERROR = {"value": "0 mg", "u": "0 mg"}


@dataclass(frozen=True)
class EntryWarning:
    """A finding about an entry. It may block an approval later, but on entry it only warns."""

    kind: str
    key: str
    finding: Finding


def of_write(writer: Writer) -> tuple[EntryWarning, ...]:
    """The warnings on the entries that this write has added so far."""
    added = writer.added(tables.entries)
    return of_rows(writer, added[0], added[-1]) if added else ()


def of_rows(reader: Reader, first: int, last: int) -> tuple[EntryWarning, ...]:
    """The warnings on the revisions whose ids are from `first` to `last`."""
    table = tables.entries
    query = table.select().where(table.c.id.between(first, last), table.c.kind.in_(entry_kinds.KINDS))
    latest = {(row.kind, row.key): row for row in reader.rows(query.order_by(table.c.id))}
    return of_entries(
        reader,
        (Entry(entry_kinds.KINDS[r.kind], Revision(r.id, r.event, r.key, r.body)) for r in latest.values()),
    )


def of_entries(reader: Reader, entries: Iterable[Entry[Any]]) -> tuple[EntryWarning, ...]:
    """The warnings on those of the entries that are not retired, each warning once."""
    found = (
        each
        for entry in entries
        if not entry.retired
        for each in (*_of_texts(entry), *_of_density(entry), *_of_values(reader, entry))
    )
    # A standard and its calibration often enter together, and give the same findings.
    return tuple({(each.kind, each.key, each.finding.identity): each for each in found}.values())


def _of_texts(entry: Entry[Any]) -> Iterator[EntryWarning]:
    kind = entry.kind
    for key, value in entry.body.items():
        printed = key not in kind.refers and (kind.name, key) not in _NEVER_PRINTED
        if printed and (lacking := unprintable(" ".join(_texts(value)))):
            shown = " ".join(c if c.isprintable() else f"U+{ord(c):04X}" for c in lacking[:_CHARACTERS_SHOWN])
            yield EntryWarning(kind.name, entry.key, finding("entry-unprintable", characters=shown, key=key))


def _of_density(entry: Entry[Any]) -> Iterator[EntryWarning]:
    form = entry.form
    if isinstance(form, schema.PieceTable) and form.density:
        for giver, source in ASSUMED.items():
            if form.density.source == source:
                details = (
                    {"material": form.material}
                    if giver == "material"
                    else {"name": form.accuracy_class or ""}
                )
                yield EntryWarning(entry.kind.name, entry.key, finding(_ASSUMED[giver], **details))


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(each)


def _of_values(reader: Reader, entry: Entry[Any]) -> Iterator[EntryWarning]:
    """A calibration against its standard; or a standard by itself, and against its latest calibration."""
    if entry.kind is entry_kinds.CALIBRATION:
        standard, calibrations = register.get(reader, entry_kinds.STANDARD, entry.form.standard), [entry]
    elif entry.kind is entry_kinds.STANDARD:
        standard, calibrations = entry, register.dated(reader, entry_kinds.CALIBRATION, entry.key)[-1:]
    else:
        return
    own = _findings({**equipment.only(schema.StandardTable, standard.body), "error": _NO_ERROR})
    if standard is entry:
        yield from (EntryWarning(entry_kinds.STANDARD.name, standard.key, each) for each in own)
    for calibration in calibrations:
        for each in _findings(equipment.standard_table(standard, calibration)):
            if each not in own:
                yield EntryWarning(entry_kinds.CALIBRATION.name, calibration.key, each)


@plausible.lifted()
def _findings(table: Body) -> list[Finding]:
    standard = standard_of(check(schema.StandardTable, table), Tolerances([], Path()))
    return list(agreement.of_standard(standard))
