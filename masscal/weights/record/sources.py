"""The cycles that the tables, the bench and the job itself give for weights. The latest source counts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from string import ascii_uppercase
from typing import Any

from masscal.core.errors import InputError
from masscal.core.findings import finding
from masscal.core.units import Quantity
from masscal.inputs import journal, plausible
from masscal.inputs.layouts import Layout
from masscal.inputs.schema import StandardTable, WeightTable
from masscal.metrology.stated import NIL
from masscal.metrology.weighing import Cycle
from masscal.record.readings import layouts
from masscal.record.readings.changes import CycleKey, written
from masscal.record.readings.sources import StoredReadings
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader, revisions, seal
from masscal.weights.calculation.job import Procedure
from masscal.weights.jobfile.design import WeighedTable, air_of, pieces_named, weighed_form
from masscal.weights.jobfile.readings import Readings, read_readings
from masscal.weights.jobfile.readings.columns import AIR
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.record import treatments
from masscal.weights.record.forms import parse
from masscal.weights.record.treatments import SourceCycles, WeightSources
from schemes.cycles import SERIES, determination

_RECENT: dict[object, Readings] = {}


def weighed(reader: Reader, form: JobFile) -> JobFile:
    """The form whose weights are what has readings. A design needs its standards' nominal values for that."""
    own = {standard.id for standard in form.standards}
    names = [name for name in pieces_named(form) if name not in own] if form.is_design else []
    if not names or isinstance(form.weights[0], WeighedTable):
        return weighed_form(form)
    kept = (register.get(reader, entry_kinds.STANDARD, name).form for name in names)
    stubs = (
        StandardTable.model_construct(id=s.id, nominal=s.nominal, check=s.role == "check", error=NIL)
        for s in kept
    )
    return weighed_form(form.model_copy(update={"standards": (*form.standards, *stubs)}))


def by_weight(reader: Reader, stored: StoredReadings, form: JobFile) -> dict[str, WeightSources]:
    """The tables and the bench, sorted into the stages of each weight."""
    form = weighed(reader, form)
    tables = [(upload, of_upload(reader, upload, form)) for upload in stored.uploads]
    bench, rows_of = Readings({}, {}), defaultdict(list)
    if rows := [_uncorrected(row) for row in bench_rows(stored, form)]:
        bench = read(f"the readings of job {stored.job}", form, "", journal.content_of(rows))
    for row in stored.bench:
        rows_of[row.weight].append(row)
    found = {}
    for weight in form.weights:
        given = [
            SourceCycles(upload.event, upload.name, table, before, own)
            for upload, table in tables
            for before, stage in ((False, table.cycles), (True, table.before_adjustment))
            if (own := stage.get(weight.id))
        ]
        treated = stored.treatments(weight.id)
        given += treatments.of_bench(weight.id, rows_of[weight.id], bench, treated)
        found[weight.id] = treatments.follow(weight, given, treated)
    return found


def latest(reader: Reader, stored: StoredReadings, form: JobFile) -> Readings:
    """Of each weight, the source that was written last counts, and a finding says what it replaced."""
    stages: list[dict[str, tuple[Cycle, ...]]] = [{}, {}]
    findings, counted = [], {}
    for weight, state in by_weight(reader, stored, form).items():
        for stage, given in zip(stages, (state.left, state.found), strict=True):
            if not given:
                continue
            source = treatments.newest(given)
            stage[weight] = new = source.cycles
            # The table as left often has the name of the table as found.
            counted[source.name, given is state.found and bool(state.earlier)] = source.table
            if older := [each for each in given if _digits(each.cycles) != _digits(new)]:
                old = treatments.newest(older).cycles
                values = {"old": _only_in(old, new, form), "new": _only_in(new, old, form)}
                findings.append(finding("readings-replaced", weight=weight, source=source.name, **values))
    tables = [t for (name, found), t in counted.items() if not (found and counted.get((name, False)) == t)]
    findings += [each for table in tables for each in table.findings]
    scheme = next((table.scheme for table in tables if table.scheme), None)
    return Readings(stages[0], stages[1], scheme, tuple(findings))


def of_upload(reader: Reader, upload: Any, form: JobFile) -> Readings:
    """Parse a stored table, allowing the weights that the job had when it was uploaded."""
    whole = with_withdrawn(reader, upload.job, form, upload.event)
    sheet, layout = layouts.used_for(upload)
    return read(upload.name, whole, sheet, reader.file(upload.file), layout)


def by_key(found: Readings) -> dict[CycleKey, tuple[Cycle, ...]]:
    """The cycles by weight and stage, without the empty stages."""
    stages = ((True, found.before_adjustment), (False, found.cycles))
    return {CycleKey(weight, before): own for before, stage in stages for weight, own in stage.items() if own}


@plausible.lifted()
def read(name: str, form: JobFile, sheet: str, content: bytes, layout: Layout | None = None) -> Readings:
    """One step of the flow reads the same table several times."""
    table, air = form.job, [getattr(form.air, each) for each in AIR]
    read_by = (
        table.id,
        table.day,
        table.date_order,
        form.procedure.scheme,
        *(w.id for w in form.weights),
    )
    stated = repr((air, form.series, form.comparisons, layout))
    key = (name, sheet, seal.sha256(content), read_by, stated)
    if (found := _RECENT.get(key)) is None:
        if len(_RECENT) >= 32:
            _RECENT.clear()
        _RECENT[key] = found = read_readings(name, form, sheet or None, content, layout)
    return found


@plausible.lifted()
def with_withdrawn(reader: Reader, job: str, form: JobFile, up_to: int | None = None) -> JobFile:
    """A table stays in the record for good, and may name weights or comparisons that have left the job."""

    def loosely(name: str) -> str:
        return "".join(name.split()).casefold()

    present = {loosely(weight.id) for weight in form.weights}
    gone: dict[str, WeightTable] = {}
    for revision in revisions.every(reader, "job", job):
        if up_to is None or revision.event <= up_to:
            with suppress(InputError):  # no table was read for a design that had a fault
                then = weighed(reader, parse(revision.body)).weights
                gone |= {weight.id: weight for weight in then if loosely(weight.id) not in present}
    return form.model_copy(update={"weights": [*form.weights, *gone.values()]}) if gone else form


def _digits(weighed: Sequence[Cycle]) -> list[object]:
    return [cycle.difference for cycle in weighed if cycle.used]


def _only_in(these: Sequence[Cycle], others: Sequence[Cycle], form: JobFile) -> str:
    own, other = (
        Counter(written(cycle, form.certificate.language) for cycle in each if cycle.used)
        for each in (these, others)
    )
    differing = [*(own - other).elements()]
    return "; ".join([*differing[:5], *["…"] * (len(differing) > 5)]) or "–"


def _uncorrected(row: dict[str, str]) -> dict[str, str]:
    """A sensor's certificate may be corrected after the weighing, so only raw values of the air count."""
    return row | {name[4:]: cell for name, cell in row.items() if name.startswith("raw ") and cell}


def bench_rows(stored: StoredReadings, form: JobFile) -> list[dict[str, str]]:
    """Without withdrawn weights. In a series, a reading of the standard serves the others too."""
    wanted, series = {weight.id for weight in weighed_form(form).weights}, form.procedure.scheme == SERIES
    rows = stored.rows()
    if not any(row["weight"] in wanted for row in rows):
        return []
    return [row for row in rows if row["weight"] in wanted or (series and row["load"].startswith("A"))]


def inline(weighed: JobFile, today: JobFile) -> dict[CycleKey, tuple[Cycle, ...]]:
    """`today` gives the scheme and the sensors' corrections, which must be the same for every revision."""
    found = {}
    for table in weighed.weights:
        for before, stated in ((True, table.before_adjustment), (False, table.determinations)):
            cycles, air = [Cycle(label="", difference=each.base) for each in stated], {}
            if isinstance(table, WeighedTable) and not before:
                own, air = table.comparison, air_of(table.comparison, today)
                scheme = own.scheme or today.procedure.scheme or Procedure.scheme
                loads = ascii_uppercase[: len(own.loads)] or scheme
                cycles += [_of_readings(loads, each) for each in own.readings]
            if cycles:
                numbered = (replace(cycle, label=str(n), air=air) for n, cycle in enumerate(cycles, 1))
                found[CycleKey(table.id, before)] = tuple(numbered)
    return found


def _of_readings(loads: str, readings: tuple[Quantity, ...]) -> Cycle:
    whole = len(loads) == len(readings)
    difference = determination(loads, [each.base for each in readings]) if whole else None
    return Cycle(label="", difference=difference, loads=loads, readings=readings)
