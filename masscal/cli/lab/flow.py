"""masscal lab: a job from its arrival to its certificate."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.ui import options
from masscal.ui.key_values import parse_settings
from masscal.ui.record_options import By, JobId, Lab, Why, Words, act, open_record
from masscal.ui.terminal import JsonOption, print_json, printable, say

Number = Annotated[str, typer.Argument(metavar="CERTIFICATE", help="The certificate's number.")]


def edit(
    job: JobId,
    lab: Lab,
    words: Words = None,
    weight: Annotated[
        list[str] | None, typer.Option(help="The keys are this weight's; may be repeated.")
    ] = None,
    withdraw: Annotated[list[str] | None, typer.Option(help="Take this weight out of the job.")] = None,
    by: By = "",
    why: Why = "",
) -> None:
    """Change an open job. `key=` removes a key."""
    from masscal.record.jobs import jobs, reception, review
    from masscal.ui.terminal_review import print_changes

    if not (words or withdraw):
        raise InputError(
            msg("there is nothing to change"), msg("Give KEY=VALUE or --withdraw"), code="nothing-change"
        )
    with open_record(lab) as record, record.write(act(by, why), "edit job", job) as writer:
        stored = reception.revise(writer, jobs.get(writer, job), parse_settings(words or ()), weight or ())
        if withdraw:
            stored = reception.withdraw(writer, stored, withdraw)
        changes = []
        with suppress(InputError):  # a job may be edited step by step until its readings fit again
            changes = [
                each for each in review.ledger_of(writer, stored).changes if each.event == writer.event
            ]
    print_changes([review.change_figures(each) for each in changes])
    say(printable(f"Job {stored.id} is stored, and is {stored.state}."))


def calculate(
    job: JobId,
    lab: Lab,
    readings: Annotated[Path | None, typer.Option(help="Store this table of readings first.")] = None,
    sheet: options.Sheet = None,
    layout: options.TableLayout = None,
    monte_carlo: options.MonteCarlo = False,
    seed: options.Seed = 1,
    pdf: Annotated[Path | None, typer.Option(help="Write a draft of the certificate to this file.")] = None,
    dcc: options.Dcc = None,
    xlsx: options.Xlsx = None,
    budgets: options.Budgets = False,
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Calculate a job, and save the result for its approver. --why explains any changed readings."""
    from masscal.inputs.tables.limits import MAX_FILE_BYTES
    from masscal.inputs.text import read_bytes
    from masscal.record.jobs import approval, jobs
    from masscal.record.readings import corrections, layouts
    from masscal.record.readings.readings import take_file
    from masscal.record.store import Writer
    from masscal.ui.job_files import write_job
    from masscal.ui.outputs import Outputs

    def step(writer: Writer, stored: jobs.StoredJob) -> approval.JobCalculation:
        stored.require_open()
        corrections.explain(writer, stored)
        return approval.calculate(writer, jobs.get(writer, job), seed if monte_carlo else None)

    if not readings:
        options.refuse_given({"--layout": layout}, msg("no table is given with --readings"))
    outputs = Outputs(pdf=pdf, dcc=dcc, xlsx=xlsx, readings=readings, budgets=budgets, json=json)
    with open_record(lab) as record:
        if readings:
            content = read_bytes(readings, MAX_FILE_BYTES)
            with record.write(act(by, why), "store readings", job) as writer:
                used = layouts.file_or_named(writer, layout) if layout else None
                take_file(writer, jobs.get(writer, job), readings.name, content, sheet or "", used)
        calculation = write_job(record, act(by, why), "calculate", job, step)
    outputs.write(calculation.result, calculation)


def approve(
    job: JobId,
    lab: Lab,
    override: Annotated[
        str, typer.Option(metavar="REASON", help="Accept the failed checks, and changed readings.")
    ] = "",
    by: By = "",
    why: Why = "",
) -> None:
    """Approve a job's result as it was last calculated."""
    from masscal.record.jobs import approval, review
    from masscal.ui.job_files import write_job
    from masscal.ui.terminal_review import print_review

    with open_record(lab) as record:
        step = partial(approval.approve, override=override)
        calculation = write_job(record, act(by, why), "approve", job, step)
    print_review(review.review_figures(calculation.review))
    for check in calculation.checks:
        say(printable(f"Overridden: {check.message}"))
    say(printable(f"Job {job} is approved."))


def send_back(job: JobId, lab: Lab, by: By = "", why: Why = "") -> None:
    """Return a job to the bench instead of approving it. --why says what is to be done."""
    from masscal.record.jobs import jobs, sending_back

    with open_record(lab) as record, record.write(act(by, why), "send back", job) as writer:
        sending_back.send_back(writer, jobs.get(writer, job))
    say(printable(f"Job {job} is sent back."))


def issue(
    job: JobId,
    lab: Lab,
    pdf: options.CertificatePdf = None,
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Give an approved job the next certificate number, and freeze it."""
    from masscal.inputs.output import refuse_other_content, write_atomically
    from masscal.record import serializers
    from masscal.record.certificates import issuing
    from masscal.record.certificates.certificates import IssuedCertificate
    from masscal.record.jobs.jobs import StoredJob
    from masscal.record.store import Writer
    from masscal.ui.job_files import write_job

    def step(writer: Writer, stored: StoredJob) -> tuple[IssuedCertificate, bytes]:
        issued = issuing.issue(writer, stored)
        return issued, writer.file(issued.pdf)

    refuse_other_content(pdf, ".pdf")
    with open_record(lab) as record:
        issued, content = write_job(record, act(by, why), "issue", job, step)
    print_json(serializers.certificate_summary(issued)) if json else say(
        printable(f"Issued {issued.number}.")
    )
    if pdf:
        try:
            write_atomically(pdf, content)
        except InputError as error:
            error.mend = msg(
                "{advice}. The certificate is issued: `masscal lab certificate {number} --pdf` writes it",
                advice=error.mend,
                number=issued.number,
            )
            raise


def amend(certificate: Number, lab: Lab, by: By = "", why: Why = "") -> None:
    """Open a certificate's job again, for a new certificate that replaces it. --why is printed on that."""
    from masscal.record.jobs import approval

    with open_record(lab) as record, record.write(act(by, why), "amend") as writer:
        job = approval.amend(writer, certificate)
    say(printable(f"Job {job.id} is open again. Correct it, then calculate, approve and issue."))


def cancel(job: JobId, lab: Lab, by: By = "", why: Why = "") -> None:
    """Close a job without a certificate, or give up an amendment. Its readings stay."""
    from masscal.record.jobs import jobs, reception

    with open_record(lab) as record, record.write(act(by, why), "cancel", job) as writer:
        stored = reception.cancel(writer, jobs.get(writer, job))
    say(printable(f"Job {stored.id} is {stored.state}."))


COMMANDS = (edit, calculate, approve, send_back, issue, amend, cancel)
