"""Store the readings of a job: rows from the bench, or a whole table."""

from collections import Counter
from collections.abc import Iterable, Sequence

from masscal.core.errors import InputError
from masscal.inputs import journal
from masscal.inputs.layouts import Layout
from masscal.metrology.weighing import Cycle
from masscal.record.jobs import jobs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import corrections, layouts, replay
from masscal.record.readings.changes import CycleKey, Cycles, Ledger, LedgerEntry, masses
from masscal.record.readings.sources import COLUMNS, Row, missing_rows, raw
from masscal.record.store import Writer, tables

__all__ = ["append", "missing_rows", "raw", "take_file"]


def append(writer: Writer, job: StoredJob, rows: Iterable[Row], operator: str) -> None:
    """The rows are stored as the readings file would hold them."""
    job.require_open()
    cleaned = journal.rows_of(journal.content_of(rows))
    stored = ({column: row[field] for field, column in COLUMNS.items()} for row in cleaned)
    if writer.add_all(tables.readings, ({**row, "job": job.id, "operator": operator} for row in stored)):
        jobs.advance(writer, job, "weighing")


def take_file(
    writer: Writer, job: StoredJob, name: str, content: bytes, sheet: str = "", layout: Layout | None = None
) -> None:
    """Store a table of readings, unless the record has them. It replaces earlier ones of its weights.

    The reason of the write is that of every change which has none yet. With no `layout`, one of the
    register may recognise the file. A copy of the layout is stored with the table.
    """
    layout = layout or layouts.recognised(writer, job, name, content, sheet)
    selection = layouts.frozen(sheet, layout)
    table = job.kind.record().READINGS.read_table(writer, job, name, content, sheet, layout)
    stored = raw(writer, job.id)
    of_bench = journal.is_journal(content)
    if (
        of_bench
        and not (stored.uploads or table.findings)
        and (new := missing_rows(stored, content)) is not None
    ):
        if new:
            append(writer, job, new, job.form.job.operator)
    else:
        digest, latest = writer.add_file(name, content), stored.uploads[-1] if stored.uploads else None
        if not (
            latest and (latest.event, latest.file, latest.sheet) == (stored.last_source, digest, selection)
        ):
            job.require_open()
            writer.add(tables.uploads, job=job.id, name=name, sheet=selection, file=digest)
            jobs.advance(writer, job, "weighing")
    if job.state in tables.CLOSED:
        return
    try:
        ledger = replay.of_job(writer, raw(writer, job.id), job.document)
    except InputError:
        return  # an earlier table does not fit the job, which the calculation will say
    if any(change.event == writer.event for change in ledger.changes):
        jobs.add_correction(writer, job.id, "source", writer.act.why)
    # The bench's file should hold all that the bench has stored, and a table what its last version held.
    expected: set[CycleKey] = {
        CycleKey(row.weight, row.adjustment == "before") for row in stored.bench if of_bench
    }
    for upload in stored.uploads:
        last = table.reread(upload) if table.reread and upload.name == name else {}
        if last.keys() & table.cycles.keys():
            expected |= last.keys()
    # The record holds the state as found of a treated item, whatever a later file has of it.
    settled = {CycleKey(row.weight, True) for row in stored.treatments()}
    _note_missing(writer, job, ledger, name, table.cycles, expected, settled, of_bench=of_bench)
    corrections.explain(writer, job)


def _note_missing(
    writer: Writer,
    job: StoredJob,
    ledger: Ledger,
    name: str,
    held: Cycles,
    expected: set[CycleKey],
    settled: set[CycleKey],
    *,
    of_bench: bool,
) -> None:
    """Stored cycles that a file lacks still count until there is a reason: it may be one of several."""
    why, weights = writer.act.why, {key.weight for key in held}

    def add(kind: str, key: CycleKey, entry: LedgerEntry, why: str = "") -> None:
        jobs.add_correction(writer, job.id, kind, why, **replay.cells_of(key, entry), new=name)
        jobs.advance(writer, jobs.get(writer, job.id), "weighing")

    for key, entries in ledger.entries.items():
        if key in settled:
            continue
        lacking = _lacking(entries, held.get(key, ()))
        # The file may have the cycles of a whole stage under the other stage.
        moved = key not in held and not _lacking(entries, held.get(CycleKey(key.weight, not key.before), ()))
        # A file with nothing of a weight, or with only its state as found, may be one of several.
        deleted = moved or key in held or (key.before and key.weight in weights)
        for entry in entries:
            if entry not in lacking:
                if entry.missing or (entry.out and entry.out.file):
                    add("found", key, entry, why)
            elif (moved or key in expected) and entry.counts:
                if why and (deleted or (of_bench and entry.missing)):
                    add("void", key, entry, why)
                elif not entry.missing:
                    add("missing" if deleted else "absent", key, entry)


def _lacking(entries: Sequence[LedgerEntry], held: Sequence[Cycle]) -> set[LedgerEntry]:
    left, lacking = Counter(map(masses, held)), set()
    labelled = {(cycle.label, masses(cycle)) for cycle in held}
    for entry in sorted(entries, key=lambda each: (each.source.label, masses(each.source)) not in labelled):
        left[masses(entry.source)] -= 1
        if left[masses(entry.source)] < 0:
            lacking.add(entry)
    return lacking
