"""Issue: one write takes the next number, and freezes inputs, program version, result and PDF."""

from collections.abc import Sequence
from dataclasses import replace

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.documents.pdf import certificate_pdf
from masscal.record.certificates import certificates, numbering
from masscal.record.certificates.certificates import Certificate
from masscal.record.jobs import approval, jobs
from masscal.record.jobs.inputs import Inputs, evaluate
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, register
from masscal.record.store import Writer, revisions, seal, tables
from masscal.record.store.revisions import Body
from masscal.version import __version__
from masscal.weights.calculation.result import JobResult, WeightResult
from masscal.weights.designs.result import DesignResult
from masscal.weights.documents.serializers import job_figures


def issue(writer: Writer, job: StoredJob) -> Certificate:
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
    calculation = approval.preview(writer, job, Inputs.stored(writer, approved["inputs"]).seed)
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
    result = evaluate(writer, inputs)
    for _, found in approval.findings_of(result):  # the date of issue is known only now
        if found.severity == "blocking" and found.code != "simulated-readings":
            raise InputError(
                msg("job {job} cannot be issued", job=quoted(job.id)),
                found.message.rstrip("."),
                code="job-cannot-issued",
            )
    stated = result.job.particulars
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
        result=writer.add_file(f"{number} result.json", seal.canonical(job_figures(result)).encode()),
        pdf=writer.add_file(f"{number}.pdf", certificate_pdf(result)),
        words=revisions.searchable(number, job.id, stated.client, job.form.job.set, stated.serial),
    )
    uses = inputs.calibrations.items()
    writer.add_all(tables.uses, ({"certificate": number, "standard": s, "calibration": c} for s, c in uses))
    # Whatever the amended job is for, a replaced certificate gives no standard its value.
    for earlier in certificates.values_given(writer, job.certificates[-1]) if job.certificates else ():
        writer.act = replace(writer.act, why=writer.act.why or f"certificate {number}")
        register.change(writer, entry_kinds.CALIBRATION, earlier.key, {"retired": True})
    if isinstance(result, JobResult) and job.form.job.own_standards:
        _give_new_values(writer, result, result.weights)
    elif isinstance(result, JobResult) and job.form.job.set:
        writer.add_all(tables.results, (_history_row(job.form.job.set, result, w) for w in result.weights))
    if isinstance(result, DesignResult):
        _give_new_values(writer, result, _new_points(writer, result))
    jobs.advance(writer, job, "issued", number=number)
    return certificates.get(writer, number)


def certified_error(result: WeightResult) -> Body:
    """As printed, so that an assessor finds in a later budget the figures of the certificate."""
    return {"value": str(result.reported.error), "U": str(result.reported.U), "k": round(result.k, 2)}


def _history_row(set_id: str, result: JobResult, each: WeightResult) -> Body:
    weight, claimed, before = each.weight, each.conventional, each.before_adjustment
    return {
        "certificate": result.job.particulars.number,
        "piece": entry_kinds.piece_key(set_id, each.id),
        "day": str(result.job.days_of(weight)[-1]),
        "error_mg": repr(float(claimed.error_mg)),
        "expanded_mg": repr(float(claimed.U_mg)),
        "k": repr(float(claimed.k)),
        "verdict": each.conformity.reason if each.conformity else "",
        "as_found_mg": repr(float(before.conventional.error_mg)) if before else "",
        "changed": "yes" if before or weight.replaces or weight.restoration else "",
    }


def _new_points(writer: Writer, result: DesignResult) -> list[WeightResult]:
    """The record's check standards, unless their charts have a point for that day already."""
    points = []
    for each in (check.result for check in result.checks):
        taken = register.find(
            writer, entry_kinds.CALIBRATION, f"{each.id} {result.job.days_of(each.weight)[-1]}"
        )
        if register.find(writer, entry_kinds.STANDARD, each.id) and (taken is None or taken.retired):
            points.append(each)
    return points


def _give_new_values(writer: Writer, result: JobResult, standards: Sequence[WeightResult]) -> None:
    stated = result.job.particulars
    writer.act = replace(writer.act, why=writer.act.why or f"certificate {stated.number}")
    for each in standards:
        before, air = each.before_adjustment, each.air_density_kg_m3
        body = {
            "standard": each.id,
            "date": str(result.job.days_of(each.weight)[-1]),
            "error": certified_error(each),
            "basis": result.job.procedure.measurand,
            "certificate": stated.number,
            "laboratory": stated.laboratory,
            "internal": True,
            "adjusted": bool(before or each.weight.restoration) or None,
            "as_found": certified_error(before) if before else None,
            "calibration_air_density": f"{air:.4f} kg/m3"
            if air and result.job.procedure.buoyancy == "apply"
            else None,
        }
        taken = register.find(writer, entry_kinds.CALIBRATION, f"{each.id} {body['date']}")
        if taken and not taken.retired:
            problem = msg(
                "standard {each} has a calibration of {body} already", each=quoted(each.id), body=body["date"]
            )
            raise InputError(
                problem,
                msg(
                    "Amend or retire that one ({certificate}), or cancel this job",
                    certificate=taken.form.certificate,
                ),
                code="standard-calibration-already",
            )
        register.put(writer, entry_kinds.CALIBRATION, register.merged({}, body), revise=True)
