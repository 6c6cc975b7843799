"""Go through a job's history, write by write, to find the cycles that count and how they changed."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from masscal.core.errors import InputError
from masscal.inputs import plausible, values
from masscal.metrology.weighing import Cycle
from masscal.record import kinds
from masscal.record.jobs import jobs
from masscal.record.readings.changes import (
    Author,
    CycleKey,
    Cycles,
    Ledger,
    LedgerEntry,
    ReadingChange,
    masses,
    values_of,
)
from masscal.record.readings.sources import TREATMENTS, StoredReadings
from masscal.record.store import Reader, Writer, revisions
from masscal.record.store.revisions import Body
from schemes.cycles import determination


@plausible.lifted()
def of_job(reader: Reader, stored: StoredReadings, document: Body) -> Ledger:
    """The history of a job's cycles. `document` is the job as it is today."""
    return replayed(
        reader, stored, kinds.of_document(document).record().READINGS.cycle_reader(reader, document)
    )


def replayed(
    reader: Reader, stored: StoredReadings, given: Callable[[StoredReadings, Body | None], Cycles]
) -> Ledger:
    """`given` says what the sources held with a revision of the job, or with today's."""
    ledger, documents = Ledger(), _documents(reader, stored)
    events = sorted({*documents, *(row.event for row in (*stored.uploads, *stored.corrections))})
    document, done = None, 0
    stated = {
        each.event: each.body
        for each in revisions.every(reader, "job", stored.job)
        if each.event in documents
    }

    def take(event: int, by: Author) -> None:
        with suppress(InputError):  # a state that cannot be read gave no result
            ledger.take(given(stored.until(event), document), by)

    for event in events if len(events) > 1 else ():
        if weighed := [row for row in stored.bench if done < row.event < event]:
            take(event - 1, Author(weighed[-1].event, weighed[-1].operator))
        rows = [row for row in stored.corrections if row.event == event]
        document, done = documents.get(event, document), event
        counted, known = ledger.cycles(), len(ledger.changes)
        for row in (each for each in rows if each.kind in TREATMENTS):
            author = Author(event, row.who, row.why)
            ledger.treat(row.weight, author, as_found=row.stage == "before", replaced=row.kind == "replace")
        why = next((row.why for row in rows if row.kind == "source" and row.why), "")
        take(event, by := Author(event, _who(reader, event), why))
        if event in stated:
            ledger.take_single(jobs.single_readings(stated[event]), by, weighed=bool(counted))
        for row in rows:
            _apply(ledger, row)
        if any(map(_takes_away, ledger.changes[known:])):
            ledger.earlier.append(counted)
    last = stored.bench[-1] if stored.bench else None
    ledger.take(given(stored, None), Author(last.event, last.operator) if last else Author(done, ""))
    return ledger


def _documents(reader: Reader, stored: StoredReadings) -> dict[int, Body | None]:
    """The revisions that may have changed the readings, by their audit entry. None is today's."""
    found: dict[int, Body | None] = {}
    last = None
    for revision in reversed(revisions.every(reader, "job", stored.job)):
        part = jobs.readings_part(revision.body)
        if part != last and (stored.up_to is None or revision.event <= stored.up_to):
            found[revision.event], last = revision.body, part
    return found | dict.fromkeys([*found][-1:])


def _who(reader: Reader, event: int) -> str:
    # The audit entry of a write that is under way comes last.
    if isinstance(reader, Writer) and reader.event == event:
        return reader.act.who
    return revisions.stamp(reader, event).who


def _takes_away(change: ReadingChange) -> bool:
    """A single corrected value is a slip of the pen, and says nothing of the comparator."""
    if change.kind == "corrected" and change.new:
        old, new = masses(change.old), masses(change.new)
        return len(old) != len(new) or sum(a != b for a, b in zip(old, new, strict=True)) > 1
    return change.kind in ("excluded", "removed", "voided", "superseded")


def _apply(ledger: Ledger, row: Any) -> None:
    key, by = CycleKey(row.weight, row.stage == "before"), Author(row.event, row.who, row.why)
    if row.kind == "reason":
        ledger.explain(row.why)
    if row.kind in ("source", "reason", *TREATMENTS) or (entry := _entry(ledger, key, row)) is None:
        return
    if entry.missing and row.kind != "correct":
        ledger.changes.remove(entry.missing)
        entry.missing = None
    if row.kind in ("missing", "absent"):
        entry.missing = change = ledger.note("missing", key, entry, by)
        change.file, change.needs_reason = row.new, row.kind == "missing"
    elif row.kind == "void":
        entry.out = ledger.note("voided", key, entry, by)
        entry.out.file = row.new
    elif entry.out:
        entry.out = None
        ledger.note("restored", key, entry, by, entry.cycle)
    if row.kind == "correct" and masses(new := corrected(entry.cycle, row.new)) != masses(entry.cycle):
        entry.edits.append(ledger.note("corrected", key, entry, by, new))
        entry.cycle = new


def _entry(ledger: Ledger, key: CycleKey, row: Any) -> LedgerEntry | None:
    old = [values.quantity(each).base for each in json.loads(row.old)]
    same = [e for e in ledger.entries.get(key, ()) if [each.base for each in values_of(e.cycle)] == old]
    return next((entry for entry in same if entry.label == row.cycle), same[0] if same else None)


def cells_of(key: CycleKey, entry: LedgerEntry) -> Mapping[str, str]:
    """How a row of `corrections` names a cycle."""
    old = json.dumps([str(each) for each in values_of(entry.cycle)])
    return {"weight": key.weight, "stage": key.stage, "cycle": entry.label, "old": old}


def corrected(cycle: Cycle, new: str) -> Cycle:
    """The cycle with new values, given as a JSON list of quantities."""
    readings = tuple(map(values.quantity, json.loads(new)))
    if not cycle.readings:
        return replace(cycle, difference=readings[0].base)
    bases = [each.base for each in readings]
    difference = determination(cycle.loads, bases) if cycle.loads.isupper() else bases[-1]
    return replace(cycle, readings=readings, difference=difference)
