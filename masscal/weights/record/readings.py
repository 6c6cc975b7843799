"""The readings of a job of weights in the record, as a KindReadings, and those of them that count."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs import plausible
from masscal.inputs.layouts import Layout
from masscal.metrology.weighing import Cycle
from masscal.record.jobs.jobs import StoredJob
from masscal.record.jobs.protocols import UploadedTable
from masscal.record.readings import replay
from masscal.record.readings.changes import CycleKey, Cycles, Ledger, LedgerEntry
from masscal.record.readings.sources import StoredReadings, raw
from masscal.record.store import Reader
from masscal.record.store.revisions import Body
from masscal.weights.jobfile.readings import Readings, columns, read_readings
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.record import sources, treatments
from masscal.weights.record.forms import own_form, parse
from schemes.cycles import SERIES

READING_KEYS = dict.fromkeys(
    ("weights", "comparisons", "series"),
    ("determinations", "before_adjustment", "difference", "differences", "readings", "air",
     "id", "plus", "minus", "loads", "design", "pieces", "scheme"),
)  # fmt: skip
SINGLE_READINGS: tuple[str, ...] = ()
MEANINGS = columns.MEANINGS


def cycle_reader(reader: Reader, document: Body) -> Callable[[StoredReadings, Body | None], Cycles]:
    """See `KindReadings`."""
    return _cycle_reader(reader, parse(document))


def _cycle_reader(reader: Reader, form: JobFile) -> Callable[[StoredReadings, Body | None], Cycles]:
    weighed = sources.weighed(reader, form)

    def given(then: StoredReadings, document: Body | None) -> Cycles:
        own = weighed if document is None else sources.weighed(reader, parse(document))
        # Today's sensors and scheme for every state, or a change of those would seem one of the readings.
        found = sources.latest(reader, then, weighed.model_copy(update={"weights": own.weights}))
        return sources.inline(own, form) | sources.by_key(found)

    return given


@plausible.lifted()
def ledger_of(reader: Reader, stored: StoredReadings, form: JobFile) -> Ledger:
    """The history of the cycles, for a job that is parsed already."""
    return replay.replayed(reader, stored, _cycle_reader(reader, form))


def read_table(
    reader: Reader, job: StoredJob, name: str, content: bytes, sheet: str, layout: Layout | None = None
) -> UploadedTable:
    """The table may name withdrawn weights, and may cover only some of the others."""
    form = sources.with_withdrawn(reader, job.id, sources.weighed(reader, own_form(job)))
    found = read_readings(name, form, sheet or None, content, layout)
    stored = raw(reader, job.id)
    if treated := {weight for weight in found.cycles if stored.treatments(weight)}:
        for weight, state in sources.by_weight(reader, stored, own_form(job)).items():
            if weight in treated:
                with located(file=name):
                    treatments.check_table(weight, found, state)
    return UploadedTable(
        sources.by_key(found),
        found.findings,
        lambda upload: sources.by_key(sources.of_upload(reader, upload, form)),
    )


def check_change(job: StoredJob, key: CycleKey, entries: Sequence[LedgerEntry], value: str | None) -> None:
    """In a series, a reading of the standard cannot be corrected for one weight alone."""
    if value and value.startswith("A") and own_form(job).procedure.scheme == SERIES:
        raise InputError(
            msg("in the scheme {scheme}, a reading of the standard serves several weights", scheme=SERIES),
            msg("Store a corrected table"),
            place=value,
            code="shared-reading-of-standard",
        )


def cycles(reader: Reader, stored: StoredReadings, form: JobFile) -> Readings:
    """Those of the tables and the bench, as they count."""
    found = sources.latest(reader, stored, form)
    if not stored.corrections:
        return found
    counted = ledger_of(reader, stored, form).cycles(form.certificate.language)
    return _with(found, counted)


def uploaded(reader: Reader, job: str, form: JobFile) -> Readings:
    """What the bench need not weigh: the cycles of tables, and the state as found of a treated weight.

    A weight whose cycles were all voided is to be weighed again.
    """
    stored = raw(reader, job)
    found, covered = cycles(reader, stored, form), {}
    counted = sources.by_key(found)
    for weight, state in sources.by_weight(reader, stored, form).items():
        for key, given in ((CycleKey(weight), state.left), (CycleKey(weight, True), state.found)):
            settled = given and (not treatments.newest(given).of_bench or (key.before and state.earlier))
            if settled and any(cycle.used or not stored.corrections for cycle in counted.get(key, ())):
                covered[key] = counted[key]
    return _with(found, covered)


def for_the_bench(reader: Reader, job: str, form: JobFile) -> list[dict[str, str]]:
    """The bench's rows, and one that excludes each cycle which was voided or came before a treatment."""
    stored = raw(reader, job)
    rows = sources.bench_rows(stored, form)
    if not stored.corrections:
        return rows
    taken = {(CycleKey(row["weight"], row["adjustment"] == "before"), row["cycle"]) for row in rows}
    ledger = ledger_of(reader, stored, form)
    causes = {
        (key, entry.source.label): "voided"
        for key, entry in ledger
        if entry.out and entry.out.kind == "voided" and entry.source in ledger.given.get(key, ())
    }
    for treatment in stored.treatments():
        for row in stored.bench:
            if row.weight == treatment.weight and row.event < treatment.event:
                causes[CycleKey(row.weight, row.adjustment == "before"), row.cycle] = "superseded"
    for (key, label), cause in causes.items():
        if (key, label) in taken:
            about = {"weight": key.weight, "cycle": label, "adjustment": "before" * key.before}
            rows.append({**about, "excluded": cause, "job": job, "source": "operator"})
    return rows


def _with(found: Readings, own: Mapping[CycleKey, tuple[Cycle, ...]]) -> Readings:
    """Other cycles, for the weights and stages that `found` has."""
    keys = [key for key in sources.by_key(found) if key in own]
    after, before = ({key.weight: own[key] for key in keys if key.before == stage} for stage in (False, True))
    return replace(found, cycles=after, before_adjustment=before)
