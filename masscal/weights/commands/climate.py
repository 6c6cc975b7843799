"""masscal lab climate"""

from pathlib import Path
from typing import Annotated

import typer

from masscal.ui.record_options import By, JobId, Lab, Why, act, open_record
from masscal.ui.terminal import JsonOption, print_json, print_table, printable, say

_DIGITS = {"temperature": 2, "pressure": 2, "humidity": 1}


def climate(
    job: JobId,
    lab: Lab,
    log: Annotated[
        list[Path] | None, typer.Option(help="Store this file of a climate logger first; may be repeated.")
    ] = None,
    remove: Annotated[str, typer.Option(help="Take the log of this name from the job, with --why.")] = "",
    png: Annotated[Path | None, typer.Option(help="Write a numbered picture for each quantity.")] = None,
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Show the air during a job's weighings, or store a logger's file."""
    from masscal.inputs.tables.limits import MAX_FILE_BYTES
    from masscal.inputs.text import read_bytes
    from masscal.record.jobs import jobs
    from masscal.record.readings import air_logs
    from masscal.ui.report_files import ReportFiles, print_written
    from masscal.weights.record.climate import climate_of_job

    outputs = ReportFiles(None, png)
    files = [(path.name, read_bytes(path, MAX_FILE_BYTES)) for path in log or ()]
    with open_record(lab) as record:
        if files or remove:
            with record.write(act(by, why), "store climate log", job) as writer:
                if remove:
                    air_logs.remove(writer, jobs.get(writer, job), remove)
                if files:
                    air_logs.add(writer, jobs.get(writer, job), files)
                climate_of_job(writer, jobs.get(writer, job))  # a log that cannot be joined is not kept
        with record.read() as reader:
            found = climate_of_job(reader, jobs.get(reader, job))
    written = outputs.write(None, lambda: [found.plot(name, "en") for name in found.plotted])
    if json:
        print_json(found.figures())
    else:
        rows = [
            (
                f"{each.time:%Y-%m-%d %H:%M:%S}" if each.time else "",
                each.weight + " (before adjustment)" * each.before_adjustment,
                each.cycle,
                *(f"{each.air[name]:.{n}f}" if name in each.air else "" for name, n in _DIGITS.items()),
            )
            for each in found.cycles
        ]
        header = ("Time", "Readings of", "Cycle", ">°C", ">hPa", ">%")
        print_table(header, rows) if rows else say("No cycle has its own air.")
        for each in found.findings:
            say(printable(each.message))
    print_written(written, json=json)
