"""masscal lab: what the record can answer."""

from pathlib import Path
from typing import Annotated

import typer

from masscal.cli.lab.flow import Number
from masscal.cli.lab.recompute import recompute
from masscal.ui import options
from masscal.ui.record_options import JobId, Lab, open_record
from masscal.ui.terminal import JsonOption, print_json, print_table, printable, say

Search = Annotated[str, typer.Option(help="Words of the id, client, set or serial number.")]
Limit = Annotated[int, typer.Option(min=1, max=10**9, help="At most so many, the newest first.")]


def jobs(
    lab: Lab,
    open_only: Annotated[bool, typer.Option("--open", help="All that are under way, and no others.")] = False,
    search: Search = "",
    limit: Limit = 50,
    json: JsonOption = False,
) -> None:
    """List jobs."""
    from masscal.cli.lab.show import print_summaries
    from masscal.record import serializers
    from masscal.record.jobs.jobs import listed, under_way

    with open_record(lab) as record, record.read() as reader:
        found = under_way(reader) if open_only else listed(reader, search=search, limit=limit)
    rows = [serializers.job_summary(each) for each in found]
    print_json({"jobs": rows}) if json else print_summaries(rows, "id state client set received certificates")


def job(
    job: JobId,
    lab: Lab,
    readings: Annotated[
        Path | None, typer.Option(help="Write its readings from the bench to this new file.")
    ] = None,
    json: JsonOption = False,
) -> None:
    """Show a job: its weights, their history, and who did what."""
    from masscal.inputs import journal
    from masscal.inputs.output import write_atomically
    from masscal.record import serializers
    from masscal.record.jobs.jobs import get
    from masscal.record.readings.readings import raw
    from masscal.ui.terminal_jobs import print_job

    with open_record(lab) as record, record.read() as reader:
        stored = get(reader, job)
        if readings:
            write_atomically(readings, journal.content_of(raw(reader, stored.id).rows()), overwrite=False)
        print_json(serializers.job_details(stored)) if json else print_job(reader, stored)


def certificates(lab: Lab, search: Search = "", limit: Limit = 50, json: JsonOption = False) -> None:
    """List issued certificates."""
    from masscal.cli.lab.show import print_summaries
    from masscal.record import serializers
    from masscal.record.certificates.certificates import listed

    with open_record(lab) as record, record.read() as reader:
        rows = [serializers.certificate_summary(each) for each in listed(reader, search=search, limit=limit)]
    print_json({"certificates": rows}) if json else print_summaries(
        rows, "number issued job client approver replaced_by"
    )


def certificate(
    certificate: Number,
    lab: Lab,
    pdf: options.CertificatePdf = None,
    dcc: options.Dcc = None,
    xlsx: options.Xlsx = None,
    json: JsonOption = False,
) -> None:
    """Show a certificate as it was issued."""
    from masscal.cli.lab.show import print_certificate
    from masscal.inputs.destinations import check_destinations
    from masscal.inputs.output import write_atomically
    from masscal.record import serializers
    from masscal.record.certificates import exports
    from masscal.record.certificates.certificates import get

    check_destinations({".pdf": pdf, ".xml": dcc, ".xlsx": xlsx})
    with open_record(lab) as record, record.read() as reader:
        found = get(reader, certificate)
        files = {pdf: reader.file(found.pdf)} if pdf else {}
        if dcc:
            files[dcc] = exports.issued_dcc(reader, found)
        if xlsx:
            files[xlsx] = exports.issued_workbook(reader, found)
        for path, content in files.items():
            write_atomically(path, content)
        whole = {**serializers.certificate_summary(found), "result": found.figures(reader)}
        estimates = found.estimates(reader)
    print_json(whole) if json else print_certificate(whole, estimates)


def history(
    set_id: Annotated[str, typer.Argument(metavar="SET", help="The set's id.")],
    weight: Annotated[str, typer.Argument(metavar="WEIGHT", help="The weight's id in that set.")],
    lab: Lab,
    json: JsonOption = False,
) -> None:
    """Show what a client's weight gave at each calibration."""
    from masscal.cli.lab.show import print_history
    from masscal.record import serializers
    from masscal.record.certificates.history import of_weight
    from masscal.record.register import entry_kinds, register

    with open_record(lab) as record, record.read() as reader:
        past = of_weight(reader, set_id, weight)
        if not past:
            register.get(reader, entry_kinds.WEIGHT, entry_kinds.piece_key(set_id, weight))
    print_json({"history": [serializers.past_figures(each) for each in past]}) if json else print_history(
        past
    )


def trace(
    certificate: Number,
    lab: Lab,
    weight: Annotated[str | None, typer.Option(help="Only the chain of this weight.")] = None,
    json: JsonOption = False,
) -> None:
    """Follow a certificate through each standard to an external certificate."""
    from masscal.cli.lab.show import print_chain
    from masscal.inputs.equipment import named
    from masscal.record import serializers
    from masscal.record.certificates.certificates import get
    from masscal.record.certificates.trace import chain, sensors_of

    with open_record(lab) as record, record.read() as reader:
        found = get(reader, certificate)
        if weight is not None:
            inputs = found.frozen_inputs(reader)
            named(weight, inputs.kind.record().CERTIFICATES.usage(inputs).items, "weight")
        links = chain(reader, found, weight)
        sensors = [
            {
                "sensor": s.sensor,
                "certificate": s.certificate,
                "laboratory": s.laboratory,
                "calibrated": str(s.day),
                "due": str(s.due),
            }
            for s in sensors_of(reader, found)
        ]
    if json:
        print_json(
            {
                **serializers.certificate_summary(found),
                "standards": [*map(serializers.link_figures, links)],
                "sensors": sensors,
            }
        )
        return
    say(printable(f"{found.number}, issued {found.issued} to {found.client}"), bold=True)
    print_chain(links)
    for sensor in sensors:
        say(
            printable(
                "  Sensor {sensor}: certificate {certificate} of {laboratory}, {calibrated}".format_map(
                    sensor
                )
            )
        )


def impact(
    standard: Annotated[str, typer.Argument(help="The standard that came back changed.")],
    lab: Lab,
    error: Annotated[str, typer.Option(help="Its error as found, if that is not entered yet.")] = "",
    since: Annotated[str, typer.Option(help="Treat all calibrations since this date as suspect.")] = "",
    json: JsonOption = False,
) -> None:
    """Recalculate every certificate that used a standard, and show the verdicts that change."""
    from masscal.cli.lab.show import print_impact
    from masscal.inputs import values
    from masscal.record import serializers
    from masscal.record.certificates.impact import impact as find_impact

    with open_record(lab) as record, record.read() as reader:
        found = find_impact(
            reader,
            standard,
            error=values.quantity(error) if error else None,
            since=values.day(since) if since else None,
        )
    print_json(serializers.impact_figures(found)) if json else print_impact(found)


def due(
    lab: Lab,
    within: Annotated[int, typer.Option(min=0, max=36500, help="So many days ahead.")] = 60,
    json: JsonOption = False,
) -> None:
    """List the standards, sensors, comparators and qualifications that fall due."""
    from masscal.record.register.due import falling_due

    with open_record(lab) as record, record.read() as reader:
        found, today = falling_due(reader, within), reader.today
    if json:
        print_json(
            {
                "due": [
                    {"kind": d.kind, "id": d.id, "due": d.day and str(d.day), "overdue": d.overdue(today)}
                    for d in found
                ]
            }
        )
    elif found:
        rows = [(d.kind, d.id, str(d.day or "never calibrated"), "OVERDUE" * d.overdue(today)) for d in found]
        print_table(("Kind", "Id", "Due", ""), rows, [i for i, d in enumerate(found) if d.overdue(today)])
    else:
        say(f"Nothing falls due within {within} days.")


COMMANDS = (jobs, job, certificates, certificate, history, trace, impact, recompute, due)
