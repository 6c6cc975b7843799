"""An approver returns a job to whoever weighs it."""

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.record.jobs import jobs
from masscal.record.jobs.approval import require_approver
from masscal.record.jobs.jobs import StoredJob
from masscal.record.store import Writer


def send_back(writer: Writer, job: StoredJob) -> StoredJob:
    """The reason of the write is the comment. A calculation or an approval lapses; no reading changes."""
    job.require_open()
    require_approver(writer)
    comment = writer.act.reason(msg("sending a job back"))
    if job.state in ("received", "planned"):
        raise InputError(
            msg("job {job} has no result to send back", job=quoted(job.id)),
            msg("Calculate it first"),
            code="job-no-result",
        )
    return jobs.advance(writer, job, "weighing", sent_back=comment)
