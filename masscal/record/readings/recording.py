"""The record as the journal of a weighing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs import journal
from masscal.record.jobs import jobs
from masscal.record.readings import readings
from masscal.record.store import AuditContext, Record, RecordError


@dataclass(frozen=True, kw_only=True)
class Recording:
    record: Record
    act: AuditContext
    id: str  # of the job
    copy: journal.Journal | None = None  # a readings file that gets each row first

    @property
    def name(self) -> str:
        """The job and its record, for messages."""
        return f"job {self.id} of {self.record.address.name}"

    def content(self) -> bytes:
        """The stored rows of the bench, as a readings file."""
        with self.record.read() as reader:
            return journal.content_of(readings.raw(reader, self.id).rows())

    def append(self, row: Mapping[str, str]) -> None:
        """Returns when the row is on the disk."""
        if self.copy:
            self.copy.append(row)
        act = replace(self.act, why=row.get("excluded") or self.act.why)
        try:
            with self.record.write(act, "weigh", self.id) as writer:
                readings.append(writer, jobs.get(writer, self.id), [row], writer.act.who)
        except RecordError as error:
            if not row.get("digits"):
                raise
            raise RecordError(
                msg(
                    "{error} The reading was {row} {row2}.", error=error, row=row["digits"], row2=row["unit"]
                ),
                code="recording-reading",
            ) from None

    def take_over(self, content: bytes, name: str) -> None:
        """Add what a readings file holds and the record lacks, as after a crash between the two writes."""
        with self.record.write(self.act, "weigh", self.id) as writer:
            new = readings.missing_rows(readings.raw(writer, self.id), content)
            if new is None or any(row["job"] not in ("", self.id) for row in new):
                problem = msg("it disagrees with the readings of job {id} in the record", id=quoted(self.id))
                raise InputError(
                    problem, msg("Name a new file with --readings"), file=name, code="disagrees-readings-job"
                )
            readings.append(writer, jobs.get(writer, self.id), new, writer.act.who)
