"""Issue: one write takes the next number, and freezes inputs, program version, result and PDF."""

from dataclasses import replace

from masscal.core.errors import InputError, quoted
from masscal.core.translation import deferred, msg
from masscal.record.certificates import certificates, numbering
from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.jobs import approval, jobs, simulations
from masscal.record.jobs.inputs import evaluate
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, register
from masscal.record.store import Writer, revisions, seal, tables
from masscal.version import __version__


def issue(writer: Writer, job: StoredJob) -> IssuedCertificate:
    """Number, sign and store an approved job. Refused if its inputs have changed since approval."""
    job.require_open()
    approval.require_approver(writer)
    if job.state != "approved":
        raise InputError(
            msg("job {job} is not approved", job=quoted(job.id)),
            msg("Calculate and approve it first"),
            code="job-not-approved",
        )
    if str(writer.today) < (approved_on := job.steps[-1].at[:10]):
        raise InputError(
            msg(
                "today is {today} by this computer's clock, but the job was approved on {approved_on}",
                today=writer.today,
                approved_on=approved_on,
            ),
            msg("Correct the clock or, if it is right, approve the job again"),
            code="today-computer-clock",
        )
    taken = numbering.for_issue(writer)
    approved, number = job.steps[-1].details, taken.number
    calculation = approval.preview_of_step(writer, job, "approved")
    if calculation.obstacles or approval.fingerprint(calculation) != approved["seen"]:
        raise approval.changed_since("approved", job)

    approver = register.get(writer, entry_kinds.PERSON, approved["approver"]).form
    signed = {
        "number": number,
        "issued": str(writer.today),
        "approver": approver.id,
        "approver_role": approver.title,
    }
    document = register.merged(calculation.inputs.document, {"certificate": signed})
    inputs = replace(calculation.inputs, document=document, overrides=approved["overrides"])
    with simulations.reusing():
        result = evaluate(writer, inputs)
    for _, found in approval.findings_of(result):  # the date of issue is known only now
        if found.severity == "blocking" and found.code != "simulated-readings":
            raise InputError(
                msg("job {job} cannot be issued", job=quoted(job.id)),
                deferred(found.text),
                code="job-cannot-issued",
            )
    stated, documents = result.job.particulars, job.kind.documents()
    writer.add(
        tables.certificates,
        number=number,
        job=job.id,
        replaces=stated.replaces,
        year=taken.year,
        serial=taken.serial,
        issued=str(writer.today),
        client=stated.client,
        approver=approver.id,
        version=__version__,
        inputs=writer.add_file(f"{number} inputs.json", inputs.content),
        result=writer.add_file(f"{number} result.json", seal.canonical(documents.figures(result)).encode()),
        pdf=writer.add_file(f"{number}.pdf", documents.pdf(result)),
        words=revisions.searchable(number, job.id, stated.client, job.form.job.set, stated.serial),
    )
    uses = inputs.calibrations.items()
    writer.add_all(tables.uses, ({"certificate": number, "standard": s, "calibration": c} for s, c in uses))
    # Whatever the amended job is for, a replaced certificate gives no standard its value.
    for earlier in certificates.values_given(writer, job.certificates[-1]) if job.certificates else ():
        writer.act = replace(writer.act, why=writer.act.why or f"certificate {number}")
        register.change(writer, entry_kinds.CALIBRATION, earlier.key, {"retired": True})
    job.kind.record().CERTIFICATES.on_issue(writer, job, result)
    jobs.advance(writer, job, "issued", number=number)
    return certificates.get(writer, number)
