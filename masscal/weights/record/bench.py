"""A job of weights from the record, ready for the bench."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from masscal.core.errors import InputError, located, quoted
from masscal.core.findings import Finding
from masscal.core.translation import msg
from masscal.inputs import journal
from masscal.inputs.tables.limits import MAX_FILE_BYTES
from masscal.inputs.text import read_bytes
from masscal.record.jobs import jobs
from masscal.record.jobs.composition import compose
from masscal.record.readings.recording import Recording
from masscal.record.readings.sources import raw
from masscal.record.register import entry_kinds, equipment, register
from masscal.record.store import AuditContext, Reader, Record, Writer, revisions
from masscal.weights.calculation.job import Job
from masscal.weights.jobfile.build import build_job, with_readings
from masscal.weights.jobfile.design import weighed_form
from masscal.weights.jobfile.readings import read_readings
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.record import readings
from masscal.weights.record.checks import failed_checks
from masscal.weights.record.evaluation import job_of
from masscal.weights.record.forms import frozen_form, own_form
from schemes.run import Run

_TEST_ROW = "repeatability-reading"  # a kind of revision; one with an empty body ends a test
_FAILED_RUN = "failed-handler-run"  # a kind of revision
_LONGEST_BREAK = timedelta(hours=24)  # after a longer one, the spread would not be a repeatability


@dataclass(frozen=True, kw_only=True)
class RecordedJob(Recording):
    """A job that is ready to be weighed. The weights that an uploaded table covers have their cycles."""

    form: JobFile
    job: Job
    checks: tuple[Finding, ...]

    def content(self) -> bytes:
        """The stored rows, with voided cycles excluded so that they are weighed again."""
        with self.record.read() as reader:
            return journal.content_of(readings.for_the_bench(reader, self.id, self.form))

    def refuse_simulated_test(self) -> None:
        """Only a training record takes a simulator's repeatability."""
        with self.record.read() as reader:
            _require_training(reader)

    def note_failed_run(self, comparator: str, done: int, wanted: int, fault: str) -> None:
        """Record that a weight handler gave up, since nobody may be there to see it."""
        body = {"job": self.id, "comparator": comparator, "done": done, "wanted": wanted, "fault": fault}
        with self.record.write(replace(self.act, why=fault), "handler run gave up", self.id) as writer:
            revisions.add(
                writer, _FAILED_RUN, json.dumps([comparator, self.id]), body, parent=self.id, words=""
            )

    def keep_repeatability(self, runs: Sequence[Run], path: Path) -> None:
        """A test's readings are no calibration, so they are kept as their file."""
        with self.record.write(self.act, "repeatability test") as writer:
            self._enter_tests(writer, runs, path.name, read_bytes(path, MAX_FILE_BYTES))

    def _enter_tests(self, writer: Writer, runs: Sequence[Run], name: str, content: bytes) -> None:
        weighed = read_readings(name, weighed_form(self.form), content=content).cycles
        if any(cycle.simulated for cycles in weighed.values() for cycle in cycles):
            _require_training(writer)
        for run in runs:
            weight = next(w for w in self.job.weighings if w.id == run.comparison.weights[0])
            tally, writer.subject = run.tallies[weight.id], run.comparison.comparator
            body = {
                "comparator": run.comparison.comparator,
                "date": max(cycle.day or writer.today for cycle in weighed[weight.id]),
                "load": str(weight.nominal),
                "s": f"{tally.spread or 0:.6g} mg",
                "n": tally.count,
                "file": writer.add_file(name, content),
            }
            register.put(writer, entry_kinds.REPEATABILITY, body, revise=True)

    @contextmanager
    def holding(self, comparators: Sequence[str]) -> Iterator[None]:
        """Lock the comparators against other benches. The English text is the key of each lock."""
        with ExitStack() as stack:
            for name in comparators:
                stack.enter_context(self.record.hold(msg("comparator {id}", id=name)))
            yield


@dataclass(frozen=True, kw_only=True)
class RepeatabilityRecording(RecordedJob):
    """A repeatability test with a job's weights. Its rows are stored with the comparator, not the job."""

    comparator: str

    @property
    def name(self) -> str:
        """That of the file which the register's entry will have."""
        return "repeatability.csv"

    def content(self) -> bytes:
        """The rows of the test under way, as a readings file."""
        with self.record.read() as reader:
            return journal.content_of(each.body for each in self._rows(reader))

    def append(self, row: Mapping[str, str]) -> None:
        """Returns when the row is on the disk."""
        act = replace(self.act, why=row.get("excluded") or self.act.why)
        with self.record.write(act, "repeatability test", self.comparator) as writer:
            self._add(writer, next(journal.rows_of(journal.content_of([row]))))

    def end_if_stale(self) -> None:
        """End a test that was left unfinished for too long. Its rows stay in the record."""
        act = replace(self.act, why="the test was left unfinished")
        with self.record.write(act, "repeatability test", self.comparator) as writer:
            for last in self._rows(writer)[-1:]:
                written = datetime.fromisoformat(revisions.stamp(writer, last.event).at)
                if writer.now - written > _LONGEST_BREAK:
                    self._add(writer, {})

    def save(self, runs: Sequence[Run], why: str) -> None:
        """Enter the test in the register, and end it. Replacing one of that day and load needs `why`."""
        with self.record.write(replace(self.act, why=why), "repeatability test") as writer:
            content = journal.content_of(each.body for each in self._rows(writer))
            self._enter_tests(writer, runs, self.name, content)
            self._add(writer, {})

    @property
    def _parent(self) -> str:
        return json.dumps([self.comparator, self.id])

    def _rows(self, reader: Reader) -> list[revisions.Revision]:
        every = revisions.under(reader, _TEST_ROW, self._parent)
        return every[max((n for n, each in enumerate(every, 1) if not each.body), default=0) :]

    def _add(self, writer: Writer, row: Mapping[str, str]) -> None:
        revisions.add(writer, _TEST_ROW, str(writer.event), row, parent=self._parent, words="")


@dataclass(frozen=True, kw_only=True)
class FailedRun:
    """A weight handler's run that gave up after `done` of its `wanted` cycles. `fault` is in English."""

    job: str
    comparator: str
    done: int
    wanted: int
    fault: str


def failed_runs(reader: Reader) -> list[FailedRun]:
    """Those of open jobs that have had no reading or table since."""
    found = []
    for note in revisions.listed(reader, _FAILED_RUN):
        run = FailedRun(**note.body)
        if jobs.get(reader, run.job).state in ("received", "planned", "weighing"):
            stored = raw(reader, run.job)
            tested = revisions.under(reader, _TEST_ROW, note.key)
            since = (*(row for row in stored.bench if row.load), *stored.uploads, *tested)
            if all(each.event < note.event for each in since):
                found.append(run)
    return found


def _require_training(reader: Reader) -> None:
    if not register.laboratory(reader).training:
        raise InputError(
            msg("the instrument is a simulator, whose test would go on the comparator's real chart"),
            msg("Correct its address in the register, or use a training record"),
            code="simulation-in-real-record",
        )


def ready(record: Record, act: AuditContext, job_id: str) -> RecordedJob:
    """Freeze an open job of weights for the bench, and run today's checks on it."""
    with record.read() as reader:
        stored = jobs.get(reader, job_id)
        stored.require_open()
        own_form(stored)  # refuses a job of another kind
        stored = replace(
            stored, document={**stored.document, "job": {"operator": act.who, **stored.document["job"]}}
        )
        inputs = compose(reader, stored)
        form, weighed = equipment.with_protocols(reader, frozen_form(inputs)), job_of(reader, inputs)
        with located(place=msg("job {stored}", stored=quoted(stored.id))):
            job = build_job(form, Path())
        air = equipment.connected_air(reader, stored.document.get("air", {}), form.job, form.air)
        form = form.model_copy(update={"air": air})
        uploaded = readings.uploaded(reader, stored.id, form)
        checks = failed_checks(reader, stored, inputs, weighed)
    job = with_readings(job, replace(uploaded, scheme=None))
    return RecordedJob(
        record=record, act=act, id=stored.id, form=form, job=replace(job, id=stored.id), checks=tuple(checks)
    )
