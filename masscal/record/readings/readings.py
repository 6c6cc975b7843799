"""The readings of a job: store them, and give those that count."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from masscal.balances.jobfile.readings import with_table
from masscal.core.errors import InputError
from masscal.core.findings import Finding
from masscal.inputs import journal
from masscal.metrology.weighing import Cycle
from masscal.record.jobs import jobs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import corrections, inline, replay, sources
from masscal.record.readings.changes import Cycles, Key, Ledger, LedgerEntry, masses
from masscal.record.readings.sources import COLUMNS, Row, StoredReadings, missing_rows, raw, weighed
from masscal.record.store import Reader, Writer, tables
from masscal.record.store.revisions import Body
from masscal.weights.jobfile.readings import Readings, read_readings
from masscal.weights.jobfile.schema import JobFile

__all__ = [
    "append", "cycles", "for_the_bench", "missing_rows", "of_balance", "raw", "take_file", "uploaded",
    "weighed",
]  # fmt: skip


def append(writer: Writer, job: StoredJob, rows: Iterable[Row], operator: str) -> None:
    """The rows are stored as the readings file would hold them."""
    job.require_open()
    cleaned = journal.rows_of(journal.content_of(rows))
    stored = ({column: row[field] for field, column in COLUMNS.items()} for row in cleaned)
    if writer.add_all(tables.readings, ({**row, "job": job.id, "operator": operator} for row in stored)):
        jobs.advance(writer, job, "weighing")


def take_file(writer: Writer, job: StoredJob, name: str, content: bytes, sheet: str = "") -> None:
    """Store a table of readings, unless the record has them. It replaces earlier ones of its weights.

    The reason of the write is that of every change which has none yet.
    """
    remarks: Sequence[object] = ()
    if job.is_balance:
        held: Cycles = inline.of_balance(with_table(job.document, name, content, sheet or None))
    else:
        form = sources.with_withdrawn(writer, job.id, weighed(writer, job.form))
        found = read_readings(name, form, sheet or None, content)
        held, remarks = sources.by_key(found), found.findings
    stored = raw(writer, job.id)
    of_bench = journal.is_journal(content)
    if of_bench and not (stored.uploads or remarks) and (new := missing_rows(stored, content)) is not None:
        if new:
            append(writer, job, new, job.form.job.operator)
    else:
        digest, latest = writer.add_file(name, content), stored.uploads[-1] if stored.uploads else None
        if not (latest and (latest.event, latest.file, latest.sheet) == (stored.last_source, digest, sheet)):
            job.require_open()
            writer.add(tables.uploads, job=job.id, name=name, sheet=sheet, file=digest)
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
    expected: set[Key] = {Key(row.weight, row.adjustment == "before") for row in stored.bench if of_bench}
    for upload in (each for each in stored.uploads if each.name == name and not job.is_balance):
        if (last := sources.by_key(sources.of_upload(writer, upload, form))).keys() & held.keys():
            expected |= last.keys()
    _note_missing(writer, job, ledger, name, held, expected, of_bench=of_bench)
    corrections.explain(writer, job)


def _note_missing(
    writer: Writer,
    job: StoredJob,
    ledger: Ledger,
    name: str,
    held: Cycles,
    expected: set[Key],
    *,
    of_bench: bool,
) -> None:
    """Stored cycles that a file lacks still count until there is a reason: it may be one of several."""
    why, weights = writer.act.why, {key.weight for key in held}

    def add(kind: str, key: Key, entry: LedgerEntry, why: str = "") -> None:
        jobs.add_correction(writer, job.id, kind, why, **replay.cells_of(key, entry), new=name)
        jobs.advance(writer, jobs.get(writer, job.id), "weighing")

    for key, entries in ledger.entries.items():
        lacking = _lacking(entries, held.get(key, ()))
        # The file may have the cycles of a whole stage under the other stage.
        moved = key not in held and not _lacking(entries, held.get(Key(key.weight, not key.before), ()))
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


def of_balance(reader: Reader, stored: StoredReadings, document: Body) -> tuple[Body, list[Finding]]:
    """A balance's job with the readings that count, and the findings on their table."""
    filled, noticed = sources.latest_of_balance(reader, stored, document)
    if not stored.corrections:
        return filled, noticed
    return inline.into_balance(filled, replay.of_balance(reader, stored, document).cycles()), noticed


def cycles(reader: Reader, stored: StoredReadings, form: JobFile) -> Readings:
    """Those of the tables and the bench, as they count."""
    found = sources.latest(reader, stored, form)
    if not stored.corrections:
        return found
    counted = replay.of_weights(reader, stored, form).cycles(form.certificate.language)
    return _with(found, counted)


def uploaded(reader: Reader, job: str, form: JobFile) -> Readings:
    """What the tables cover. A weight whose cycles were all voided is to be weighed again."""
    stored = raw(reader, job)
    found, counted = sources.latest(reader, replace(stored, bench=()), form), cycles(reader, stored, form)
    in_use = {key for key, own in sources.by_key(counted).items() if any(cycle.used for cycle in own)}
    covered = sources.by_key(found).items()
    return _with(found, {key: own for key, own in covered if key in in_use or not stored.corrections})


def for_the_bench(reader: Reader, job: str, form: JobFile) -> list[dict[str, str]]:
    """The bench's rows, and one that excludes each voided cycle, so that it is weighed again."""
    stored = raw(reader, job)
    rows = stored.rows_for(form)
    taken = {(Key(row["weight"], row["adjustment"] == "before"), row["cycle"]) for row in rows}
    for key, entry in replay.of_weights(reader, stored, form) if stored.corrections else ():
        if entry.out and entry.out.kind == "voided" and (key, entry.source.label) in taken:
            about = {"weight": key.weight, "cycle": entry.source.label, "adjustment": "before" * key.before}
            rows.append({**about, "excluded": "voided", "job": job, "source": "operator"})
    return rows


def _with(found: Readings, own: Mapping[Key, tuple[Cycle, ...]]) -> Readings:
    """Other cycles, for the weights and stages that `found` has."""
    keys = [key for key in sources.by_key(found) if key in own]
    after, before = ({key.weight: own[key] for key in keys if key.before == stage} for stage in (False, True))
    return replace(found, cycles=after, before_adjustment=before)
