"""Readings that another job has used already, in whatever file and under whatever ids."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

import sqlalchemy as sa

from masscal.core.errors import InputError
from masscal.core.findings import Finding, finding
from masscal.metrology.weighing import Cycle
from masscal.record.jobs import jobs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import replay, sources
from masscal.record.readings.changes import Ledger, masses, values_of
from masscal.record.readings.sources import StoredReadings
from masscal.record.store import Reader, revisions
from masscal.record.store.tables import audit, uploads

LOOKED_AT = 5  # the latest jobs of each kind of candidate
_IMPORTS = ("store job file", "store readings", "upload readings")  # actions of the audit trail
# A coarse display often repeats itself, so a match counts only with this many different values in it.
_IN_ONE_FILE, _IN_HALF_A_JOB, _IN_ONE_WEIGHING = 3, 5, 6


@dataclass(frozen=True)
class Weighing:
    """The cycles of one item that count, and its nominal value in mg if it has one."""

    nominal: Decimal | None
    cycles: Sequence[Cycle]


def check(
    reader: Reader,
    job: StoredJob,
    ledger: Ledger,
    weighings: Callable[[StoredJob, Ledger, set[str]], list[Weighing]],
    similar: Iterable[str] = (),
) -> Iterator[Finding]:
    """Compare with the jobs of the same kind that uploaded the same file, and with those named in `similar`.

    `weighings` groups a job's cycles, leaving out the items that were weighed live at the bench.
    """
    stored = sources.raw(reader, job.id)
    live = set() if stored.uploads or _imported(reader, stored) else {row.weight for row in stored.bench}
    if not (ours := weighings(job, ledger, live)):
        return
    files = {upload.file for upload in stored.uploads}
    same_file = latest_jobs(reader, uploads, uploads.c.file.in_(files), job.id) if files else []
    for name in dict.fromkeys((*same_file, *similar)):
        other = jobs.find(reader, name)
        # The set of a cancelled job may have been received again.
        if other is None or other.state == "cancelled" or other.kind is not job.kind:
            continue
        raw = sources.raw(reader, name)
        if not _came_first(reader, other, raw, job, stored):
            continue
        try:
            theirs = weighings(other, replay.of_job(reader, raw, other.document), set())
        except InputError:
            continue
        if _reused(ours, theirs, same_file=name in same_file):
            yield finding("readings-already-used", other=other.id)


def _imported(reader: Reader, stored: StoredReadings) -> bool:
    """Whether rows of the bench came from a file, and not from a weighing of this job."""
    events = [*{row.event for row in (*stored.bench[:1], *stored.bench[-1:])}]
    query = sa.select(audit.c.id).where(audit.c.id.in_(events), audit.c.action.in_(_IMPORTS))
    return bool(events and reader.first(query))


def latest_jobs(reader: Reader, table: sa.Table, condition: sa.ColumnElement[bool], but: str) -> list[str]:
    """The ids of the last few jobs, other than `but`, that have a matching row in the table."""
    query = sa.select(table.c.job).where(condition, table.c.job != but).group_by(table.c.job)
    return [row.job for row in reader.rows(query.order_by(sa.func.max(table.c.id).desc()).limit(LOOKED_AT))]


def _came_first(
    reader: Reader, other: StoredJob, raw: StoredReadings, job: StoredJob, stored: StoredReadings
) -> bool:
    if bool(other.certificates) != bool(job.certificates):
        return bool(other.certificates)
    begun = [each.first_event or revisions.every(reader, "job", each.job)[-1].event for each in (raw, stored)]
    return begun[0] < begun[1]


def _reused(ours: Sequence[Weighing], theirs: Sequence[Weighing], *, same_file: bool) -> bool:
    matched = 0
    seen: set[object] = set()
    for place, own in enumerate(ours):
        fitting = (each for n, each in enumerate(theirs) if n == place or each.nominal == own.nominal)
        shared = max((_shared(own.cycles, each.cycles) for each in fitting), key=len, default=[])
        values = {value.base for cycle, _ in shared for value in values_of(cycle)}
        conditions = {each for pair in shared for each in _conditions(pair[0]) & _conditions(pair[1])}
        scatters = len({masses(cycle) for cycle, _ in shared}) > 1
        if not (scatters or conditions or any(len(v.normalize().as_tuple().digits) > 2 for v in values)):
            continue
        if len(shared) > 2 and len(values) >= _IN_ONE_WEIGHING:
            return True
        matched, seen = matched + 1, seen | values | conditions
    return 2 * matched >= len(ours) and len(seen) >= (_IN_ONE_FILE if same_file else _IN_HALF_A_JOB)


def _shared(ours: Sequence[Cycle], theirs: Sequence[Cycle]) -> list[tuple[Cycle, Cycle]]:
    """Nothing unless two thirds of the cycles agree. Determinations alone must all agree, and in order."""
    if not ours[0].readings or not theirs[0].readings:
        same = [cycle.difference for cycle in ours] == [cycle.difference for cycle in theirs]
        return list(zip(ours, theirs, strict=True)) if same else []
    left, by_masses, pairs = Counter(map(masses, theirs)), {masses(each): each for each in theirs}, []
    for cycle in ours:
        left[masses(cycle)] -= 1
        if left[masses(cycle)] >= 0:
            pairs.append((cycle, by_masses[masses(cycle)]))
    return pairs if 3 * len(pairs) >= 2 * len(ours) else []


def _conditions(cycle: Cycle) -> set[object]:
    return {*cycle.air.items(), *([cycle.time] if cycle.time else [])}
