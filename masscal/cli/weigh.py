"""masscal weigh"""

import math
from pathlib import Path
from typing import Annotated

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.ui.record_options import By, MaybeLab, Why, open_record

_LONGEST_WAIT = 7 * 86400


def weigh(
    job: Annotated[Path | None, typer.Argument(help="The job file, or with --lab a job's id.")] = None,
    readings: Annotated[Path | None, typer.Option(help="The file to write, or to go on with.")] = None,
    port: Annotated[str | None, typer.Option(help="Such as COM3 or socket://HOST:PORT.")] = None,
    protocol: Annotated[str | None, typer.Option(help="Instead of the job's; manual to type.")] = None,
    settle: Annotated[
        float | None, typer.Option(min=0, max=_LONGEST_WAIT, help="Seconds to wait after each loading.")
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(help="Only this weight, comparison or test of a balance; may be repeated."),
    ] = None,
    comparator: Annotated[list[str] | None, typer.Option(help="Only the weights on this one.")] = None,
    cycles: Annotated[int | None, typer.Option(min=1, help="Instead of the job's number.")] = None,
    before_adjustment: Annotated[
        bool, typer.Option("--before-adjustment", help="The readings are of the weight as found.")
    ] = False,
    repeatability: Annotated[
        bool, typer.Option("--repeatability", help="Test the comparators' repeatability instead.")
    ] = False,
    temperature: Annotated[str, typer.Option(help="The air as its sensor shows it, in °C.")] = "",
    pressure: Annotated[str, typer.Option(help="Likewise, in hPa.")] = "",
    humidity: Annotated[str, typer.Option(help="Likewise, in %.")] = "",
    delay: Annotated[str | None, typer.Option(help='How long a handler waits first, as "2 h".')] = None,
    simulate: Annotated[bool, typer.Option("--simulate", help="Try it on a simulated comparator.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the simulator.")] = 1,
    lab: MaybeLab = None,
    by: By = "",
    why: Why = "",
) -> None:
    """Take the readings of a job from its comparators or balance. The same command resumes a run."""
    from masscal.core import units
    from masscal.inputs import values
    from masscal.ui.bench.instruments import typed_air
    from masscal.weights.commands.weigh import TerminalSession, trial_job
    from masscal.weights.weighing.session import Choice

    if job is None and (lab or not simulate):
        raise InputError(
            msg("the job file is missing"),
            msg("Name one, or try `masscal weigh --simulate`"),
            code="job-file-missing",
        )
    if simulate and port:
        raise InputError(
            msg("--simulate starts a comparator of its own"),
            msg("Leave out --port or --simulate"),
            code="simulate-starts-comparator",
        )
    if settle is not None and math.isnan(settle):
        raise InputError(
            msg("the settling time is not a number"),
            msg("Give --settle in seconds"),
            code="settling-time-not",
        )
    air = {"temperature": temperature, "pressure": pressure, "humidity": humidity}
    sitting = TerminalSession(
        path=job or trial_job(),
        readings=readings,
        choice=Choice(
            weights=weight or (),
            comparators=comparator or (),
            cycles=cycles,
            before_adjustment=before_adjustment,
            repeatability=repeatability,
        ),
        options={"port": port, "protocol": protocol, "settle": 0.0 if simulate and not settle else settle},
        air=typed_air(air) if any(air.values()) else None,
        delay=None if delay is None else values.size(delay, units.DURATION),
        simulate=simulate,
        seed=seed,
        trial=job is None,
    )
    if _is_balance(sitting.path, lab):
        from masscal.balances.commands import weigh as weigh_balance

        weigh_balance.hold(sitting, lab, by, why)
    elif lab is None:
        sitting.hold()
    else:
        from masscal.cli.lab.job_files import weigh_into_record

        weigh_into_record(sitting, lab, by, why)


def _is_balance(job: Path, lab: str | None) -> bool:
    from masscal.inputs.forms import read_toml

    if lab is None or job.is_file() or job.suffix == ".toml":
        return "balance" in read_toml(job)
    from masscal.record.jobs import jobs

    with open_record(lab) as record, record.read() as reader:
        stored = jobs.find(reader, str(job).replace("\\", "/"))
    return stored is not None and stored.is_balance
