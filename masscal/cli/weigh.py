"""masscal weigh"""

import math
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from masscal.core import resources
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs.output import unwritable, write_atomically
from masscal.record import kinds
from masscal.ui.record_options import By, MaybeLab, Why, open_record

if TYPE_CHECKING:
    from masscal.inputs.weigh_request import WeighRequest

_LONGEST_WAIT = 7 * 86400


def weigh(
    job: Annotated[Path | None, typer.Argument(help="The job file, or with --lab a job's id.")] = None,
    readings: Annotated[Path | None, typer.Option(help="The readings file to write or resume.")] = None,
    port: Annotated[str | None, typer.Option(help="The port, such as COM3 or HOST:PORT.")] = None,
    protocol: Annotated[
        str | None, typer.Option(help="Instead of the job's. With manual, you type the readings.")
    ] = None,
    settle: Annotated[
        float | None, typer.Option(min=0, max=_LONGEST_WAIT, help="Seconds to wait after each loading.")
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(help="Only this weight, comparison or test of a balance; may be repeated."),
    ] = None,
    comparator: Annotated[list[str] | None, typer.Option(help="Only the weights on this comparator.")] = None,
    cycles: Annotated[
        int | None, typer.Option(min=1, help="The number of cycles, instead of the job's.")
    ] = None,
    before_adjustment: Annotated[
        bool, typer.Option("--before-adjustment", help="The readings are of the weight as found.")
    ] = False,
    repeatability: Annotated[
        bool, typer.Option("--repeatability", help="Test the comparators' repeatability instead.")
    ] = False,
    temperature: Annotated[str, typer.Option(help="The air temperature that the sensor shows, in °C.")] = "",
    pressure: Annotated[str, typer.Option(help="The air pressure that the sensor shows, in hPa.")] = "",
    humidity: Annotated[str, typer.Option(help="The relative humidity that the sensor shows, in %.")] = "",
    delay: Annotated[
        str | None, typer.Option(help='How long a weight handler waits before it starts, such as "2 h".')
    ] = None,
    simulate: Annotated[bool, typer.Option("--simulate", help="Try it on a simulated comparator.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the simulator.")] = 1,
    lab: MaybeLab = None,
    by: By = "",
    why: Why = "",
) -> None:
    """Take the readings of a job from its comparators or balance. The same command resumes a run."""
    from masscal.core import units
    from masscal.inputs import values
    from masscal.inputs.weigh_request import WeighRequest
    from masscal.ui.bench.instruments import typed_air

    if job is None and (lab or not simulate):
        raise InputError(
            msg("the job file is missing"),
            msg("Name one, or try `masscal weigh --simulate`"),
            code="job-file-missing",
        )
    if simulate and port:
        raise InputError(
            msg("--simulate starts its own comparator, so it takes no --port"),
            msg("Leave out --port or --simulate"),
            code="simulate-with-port",
        )
    if settle is not None and math.isnan(settle):
        raise InputError(
            msg("the settling time is not a number"),
            msg("Set --settle to a number of seconds"),
            code="settling-time-not-a-number",
        )
    air = {"temperature": temperature, "pressure": pressure, "humidity": humidity}
    request = WeighRequest(
        path=job or _trial_job(),
        readings=readings,
        weights=weight or (),
        comparators=comparator or (),
        cycles=cycles,
        before_adjustment=before_adjustment,
        repeatability=repeatability,
        overrides={"port": port, "protocol": protocol, "settle": 0.0 if simulate and not settle else settle},
        air=typed_air(air) if any(air.values()) else None,
        delay=None if delay is None else values.size(delay, units.DURATION),
        simulate=simulate,
        seed=seed,
        trial=job is None,
        lab=lab,
        by=by,
        why=why,
    )
    kinds.of_document(_document(request)).weigh(request)


def _document(request: "WeighRequest") -> Mapping[str, Any]:
    from masscal.inputs.forms import read_toml

    if request.lab is None or request.job_id is None:
        return read_toml(request.path)
    from masscal.record.jobs import jobs

    with open_record(request.lab) as record, record.read() as reader:
        return jobs.get(reader, request.job_id).document


def _trial_job() -> Path:
    """An invented job in a new folder."""
    for n in count(1):
        folder = Path("masscal-trial" if n == 1 else f"masscal-trial-{n}")
        try:
            folder.mkdir()
            break
        except FileExistsError:
            continue
        except OSError as error:
            raise unwritable(folder, error) from None
    write_atomically(folder / "job.toml", resources.text("trial_job.toml").encode())
    return folder / "job.toml"
