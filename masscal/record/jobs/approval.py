"""Calculate, approve and amend. An approval is of one set of inputs, and lapses when any of them changes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from masscal.core.errors import InputError, located, quoted
from masscal.core.findings import Finding, distinct
from masscal.core.translation import Language, deferred, joined, languages, msg, translate
from masscal.documents.printable import unprintable
from masscal.documents.protocols import CalibrationResult
from masscal.documents.serializers import finding_figures
from masscal.inputs import values
from masscal.record import kinds
from masscal.record.certificates import certificates
from masscal.record.jobs import jobs, review, simulations
from masscal.record.jobs.composition import compose
from masscal.record.jobs.inputs import Inputs, evaluate
from masscal.record.jobs.jobs import StoredJob
from masscal.record.jobs.review import JobReview
from masscal.record.readings import corrections, readings, replay
from masscal.record.readings.changes import Ledger
from masscal.record.register import entry_kinds, forms, register
from masscal.record.store import Reader, Writer, revisions, seal
from masscal.record.store.revisions import Body

_GIVEN_AT_ISSUE = ("certificate.number", "certificate.issued", "certificate.approver")


@dataclass(frozen=True)
class JobCalculation:
    inputs: Inputs
    result: CalibrationResult
    checks: tuple[Finding, ...]  # these block issue unless an approver overrides them
    obstacles: tuple[str, ...]  # these nobody can override
    review: JobReview
    history: tuple[tuple[str, Finding], ...]  # those warnings of the review that the result does not have
    save: Callable[[Writer], None] | None = None  # stores what its kind keeps with a result

    def figures(self, language: Language = "en") -> Body:
        """The result as JSON, with its checks, obstacles and review."""
        return self.inputs.kind.documents().figures(self.result, language) | {
            "checks": finding_figures(self.checks, language),
            "obstacles": [translate(each, language) for each in self.obstacles],
            "review": review.review_figures(self.review, language),
        }


def preview(reader: Reader, job: StoredJob, seed: int | None = None) -> JobCalculation:
    """Calculate and check a job as it stands, and store nothing. A seed asks for Monte Carlo."""
    inputs = compose(reader, job, seed)
    with simulations.reusing():
        result = evaluate(reader, inputs)
    ledger = replay.of_job(reader, readings.raw(reader, job.id), inputs.document)
    assessed = job.kind.record().assess(reader, job, inputs, result, ledger)
    history = [*review.missing_cycles(ledger), *assessed.history]
    checks = [*assessed.checks, *review.reason_checks(ledger), *assessed.reuse]
    checks = distinct([*checks, *(f for _, f in findings_of(result) if f.overridable)])
    allowed = {check.code for check in checks}
    if register.laboratory(reader).training:
        allowed.add("simulated-readings")  # its certificate is still marked as a draft
    blocking = (
        (name, f) for name, f in findings_of(result) if f.severity == "blocking" and f.code not in allowed
    )
    obstacles = [joined(": ", (name, deferred(found.text))) for name, found in blocking]
    obstacles += assessed.obstacles
    if missing := [key for key in job.kind.documents().missing_keys(result) if key not in _GIVEN_AT_ISSUE]:
        obstacles.append(msg("The certificate lacks {keys}.", keys=", ".join(missing)))
    obstacles += _unprintable(inputs, result, ledger)
    replaces, differences = "", []
    if job.certificates and job.state != "issued":
        old = certificates.get(reader, replaces := job.certificates[-1])
        differences = [*old.changes(reader, result)]
    shown = JobReview(
        warnings=(*(each for each in findings_of(result) if each[1].severity == "warning"), *history),
        changes=tuple(ledger.changes),
        replaces=replaces,
        differences=tuple(differences),
    )
    return JobCalculation(
        inputs, result, tuple(checks), tuple(obstacles), shown, tuple(history), assessed.save
    )


def preview_of_step(
    reader: Reader, job: StoredJob, step: Literal["calculated", "approved"]
) -> JobCalculation:
    """As `preview`, with the seed of the last step. Changed inputs are refused without a long wait."""
    digest = job.steps[-1].details["inputs"]
    seed = Inputs.stored(reader, digest).seed
    if seed is not None and compose(reader, job, seed).digest != digest:
        raise changed_since(step, job)
    return preview(reader, job, seed)


def _unprintable(inputs: Inputs, result: CalibrationResult, ledger: Ledger) -> list[str]:
    """Not every text of a job is printed, so only typesetting tells. It is tried where there is a doubt."""
    reasons = [change.why for change in ledger.changes]
    if unprintable(seal.canonical([inputs.document, reasons, [f.details for _, f in findings_of(result)]])):
        try:
            inputs.kind.documents().pdf(result)
        except InputError as error:
            return [msg("The certificate cannot be printed: {error}", error=error)]
    return []


def findings_of(result: CalibrationResult) -> list[tuple[str, Finding]]:
    """All findings of a result, each with the id of the item that it concerns, or an empty text."""
    return kinds.of_result(result).documents().all_findings(result)


def calculate(writer: Writer, job: StoredJob, seed: int | None = None) -> JobCalculation:
    """Keep the result and its inputs. Where nothing has changed, an approval stands."""
    calculation = preview(writer, job, seed)
    unchanged = job.steps[-1].details.get("seen") == fingerprint(calculation)
    if not unchanged and job.state not in ("issued", "cancelled"):
        jobs.advance(writer, job, "calculated", **_save_calculation(writer, calculation))
    return calculation


def approve(
    writer: Writer, job: StoredJob, *, override: str = "", seen: str = "", seed: int | None = None
) -> JobCalculation:
    """`seen` is the fingerprint of what the approver looked at; without it, the last calculation counts."""
    job.require_open()
    approver = require_approver(writer)
    if seen:
        calculation = preview(writer, job, seed)
    else:
        if job.state not in ("calculated", "approved"):
            raise InputError(
                msg("job {job} has no result to approve", job=quoted(job.id)),
                msg("Calculate it first"),
                code="job-no-result",
            )
        calculation = preview_of_step(writer, job, "calculated")
        seen, seed = job.steps[-1].details["seen"], calculation.inputs.seed
    if fingerprint(calculation) != seen:
        raise changed_since("calculated", job)
    if calculation.obstacles:
        problem = msg(
            "job {job} cannot be approved: {names}",
            job=quoted(job.id),
            names=joined(" ", calculation.obstacles[:5]),
        )
        raise InputError(problem, msg("Correct this, and calculate again"), code="job-cannot-approved")
    raw = readings.raw(writer, job.id)
    uploaders = (revisions.stamp(writer, upload.event).who for upload in raw.uploads)
    operators = {job.form.job.operator, *(row.operator for row in raw.bench), *uploaders}
    operators |= {row.who for row in raw.corrections if row.kind in ("void", "correct")}
    if register.laboratory(writer).separate_approver and approver.id in operators:
        raise InputError(
            msg(
                "{approver} weighed this job or gave its readings, and so may not approve it",
                approver=approver.id,
            ),
            msg("Ask another approver"),
            code="weighed-job-gave",
        )
    with located(place="override"):
        reason = values.text(override)
        if lacking := unprintable(reason):
            raise InputError(
                msg("a certificate cannot print {lacking}", lacking=quoted(lacking)),
                msg("Write the reason without them"),
                code="certificate-cannot-print",
            )
    if calculation.checks and not reason:
        mend = msg("Resolve these findings, or override them with a reason (--override)")
        if any(change.pending for change in calculation.review.changes):
            mend = msg(
                "Give the reason (masscal lab calculate {job} --why), or override with one (--override)",
                job=job.id,
            )
        failed = joined(" ", (deferred(check.text) for check in calculation.checks[:5]))
        raise InputError(
            msg("job {job} fails its checks: {failed}", job=quoted(job.id), failed=failed),
            mend,
            code="job-fails-checks",
        )
    if any(change.pending for change in calculation.review.changes):
        writer.act = replace(writer.act, why=writer.act.why or reason)
        corrections.give_reason(writer, job, reason)
        calculation = preview(writer, job, seed)
    overrides = [
        {"code": c.code, "details": c.details, "who": approver.id, "why": reason} for c in calculation.checks
    ]
    if overrides:
        writer.act = replace(writer.act, why="; ".join(filter(None, (writer.act.why, f"override: {reason}"))))
    # In each language, so that it reads the same after a later release has reworded its findings.
    shown = {language: review.review_figures(calculation.review, language) for language in languages()}
    kept = _save_calculation(writer, calculation)
    jobs.advance(
        writer,
        job,
        "approved",
        **kept,
        overrides=overrides,
        approver=approver.id,
        shown=shown,
        on=str(writer.today),
    )
    return calculation


def amend(writer: Writer, number: str) -> StoredJob:
    """Open the job of a certificate again. The next certificate replaces this one."""
    require_approver(writer)
    writer.act.reason(msg("an amendment"))
    certificate = certificates.get(writer, number)
    if certificate.replaced_by:
        raise InputError(
            msg(
                "{replaced_by} has replaced {number}",
                replaced_by=certificate.replaced_by,
                number=certificate.number,
            ),
            msg("Amend that one"),
            code="approval-replaced",
        )
    job = jobs.get(writer, certificate.job)
    if job.state != "issued":
        raise InputError(
            msg("{number} is being amended already", number=certificate.number),
            msg("Continue with job {job}", job=quoted(job.id)),
            code="being-amended-already",
        )
    writer.subject = job.id
    return jobs.advance(writer, job, "amending", replaces=certificate.number)


def fingerprint(calculation: JobCalculation) -> str:
    """Of all that an approver decides on. The figures count too: another release may calculate others."""
    kind = calculation.inputs.kind
    items = kind.record().CERTIFICATES.estimates(kind.documents().figures(calculation.result)).values()
    reported = [(each["reported"], each["conformity"] and each["conformity"]["reason"]) for each in items]
    checks = [(check.code, check.details) for check in calculation.checks]
    history = [(name, found.identity) for name, found in calculation.history]
    return seal.sha256(seal.canonical([calculation.inputs.digest, reported, checks, *history]).encode())


def require_approver(writer: Writer) -> forms.PersonForm:
    """The author of this write, or an InputError unless they are an active approver."""
    person = register.get(writer, entry_kinds.PERSON, writer.act.who).form
    if person.retired or "approver" not in person.role:
        raise InputError(
            msg("{person} is not an approver", person=person.id),
            msg("Ask an approver to do this (--by)"),
            code="not-approver",
        )
    return person


def changed_since(step: Literal["calculated", "approved"], job: StoredJob) -> InputError:
    """The error for a job whose inputs are no longer those of that step."""
    name = quoted(job.id)
    problem = (
        msg("job {job}, or a register entry that it uses, has changed since it was approved", job=name)
        if step == "approved"
        else msg("job {job}, or a register entry that it uses, has changed since it was calculated", job=name)
    )
    return InputError(problem, msg("Calculate it again, and review the result"), code="job-entry-rests")


def _save_calculation(writer: Writer, calculation: JobCalculation) -> dict[str, str]:
    if calculation.save:
        calculation.save(writer)
    figures = calculation.inputs.kind.documents().figures(calculation.result)
    name, result = calculation.inputs.job, seal.canonical(figures).encode()
    return {
        "inputs": writer.add_file(f"{name} inputs.json", calculation.inputs.content),
        "result": writer.add_file(f"{name} result.json", result),
        "seen": fingerprint(calculation),
    }
