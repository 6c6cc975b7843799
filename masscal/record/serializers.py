"""The record's answers as plain data, for JSON. Numbers are unrounded, in the unit that ends their key."""

from dataclasses import asdict

from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.certificates.history import PastResult
from masscal.record.certificates.impact import Impact
from masscal.record.certificates.trace import TraceabilityLink
from masscal.record.jobs.jobs import StoredJob
from masscal.record.store.revisions import Body


def job_summary(job: StoredJob) -> Body:
    """One row of a list of jobs."""
    table = job.document["job"]
    return {
        "id": job.id,
        "state": job.state,
        "client": table.get("client", ""),
        "set": table.get("set", ""),
        "received": table.get("received"),
        "certificates": job.certificates,
    }


def job_details(job: StoredJob) -> Body:
    """The summary, with the job's steps and tables."""
    steps = [
        {"state": step.state, "at": step.at, "who": step.who, "why": step.why}
        | {"shown": step.details.get("shown", {}).get("en")}
        for step in job.steps
    ]
    return {**job_summary(job), "steps": steps, "tables": job.document}


def certificate_summary(certificate: IssuedCertificate) -> Body:
    """One row of a list of certificates, with the digest of its PDF."""
    plain = {
        key: getattr(certificate, key) for key in ("number", "job", "issued", "client", "approver", "version")
    }
    links = {key: getattr(certificate, key) or None for key in ("replaces", "replaced_by")}
    return {**plain, **links, "pdf_sha256": certificate.pdf}


def link_figures(link: TraceabilityLink) -> Body:
    """A standard as it was used, with the chain above it nested in `rests_on`."""
    standard = link.standard
    return {
        "standard": standard.id,
        "used_for": list(link.used_for),
        "error_mg": standard.error.value,
        "u_mg": standard.error.u,
        "certificate": standard.certificate,
        "laboratory": standard.laboratory,
        "calibrated": standard.calibrated and str(standard.calibrated),
        "due": standard.due and str(standard.due),
        "in_record": link.in_record,
        "corrected_since": link.corrected_since,
        "rests_on": [link_figures(each) for each in link.rests_on],
    }


def impact_figures(impact: Impact) -> Body:
    """Each affected certificate, with the old and new result of its items."""
    return {
        "standard": impact.standard,
        "since": str(impact.since),
        "old_error_mg": impact.old_error_mg,
        "new_error_mg": impact.new_error_mg,
        "certificates": [
            {
                **certificate_summary(each.certificate),
                "through": list(each.through),
                "weights": [{**asdict(change), "flips": change.flips} for change in each.changes],
            }
            for each in impact.certificates
        ],
    }


def past_figures(past: PastResult) -> Body:
    """One row of a weight's history."""
    figures = asdict(past)
    return {"date": str(figures.pop("day")), **figures, "verdict": past.verdict or None}
