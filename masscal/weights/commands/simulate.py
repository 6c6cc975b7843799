"""masscal simulate"""

import re
import signal
import sys
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from masscal.core import units
from masscal.core.errors import InputError, MasscalError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.ui.terminal import print_table

if TYPE_CHECKING:
    from comparators.simulator import Fault, Piece, SimulatedComparator
    from masscal.weights.calculation.job import Job

_FAULT = re.compile(r"(?P<kind>[a-z-]+?)(@(?P<at>[1-9]\d{0,8}))?(x(?P<times>[1-9]\d{0,8}|\*))?")
# By option: the kind of quantity, and its least and greatest value.
_LIMITS = {
    "noise": (units.MASS, "0 mg", "1 t"),
    "drift": (units.MASS, "-1 t", "1 t"),
    "resolution": (units.MASS, "1 ng", "1 t"),
    "mass": (units.MASS, "1 ng", "100 t"),
    "settling": (units.DURATION, "0 s", "1 h"),
    "creep": (units.MASS, "-1 t", "1 t"),
    "travel": (units.DURATION, "0 s", "1 h"),
    "air_density": (units.DENSITY, "0 kg/m3", "2 kg/m3"),
    "temperature": (units.TEMPERATURE, "-40 °C", "60 °C"),
    "pressure": (units.PRESSURE, "50 hPa", "1200 hPa"),
    "humidity": (units.HUMIDITY, "0 %", "100 %"),
}


def _text(explanation: str, metavar: str = "QUANTITY") -> Any:
    return typer.Option(help=explanation, metavar=metavar)


def simulate(
    job: Annotated[Path | None, typer.Argument(help="A job whose standards and weights to simulate.")] = None,
    protocol: Annotated[
        str, _text("mt-sics, sbi, sbi-16, and, radwag, kcp, ohaus, mt-at; or vaisala, radwag-thb.", "NAME")
    ] = "mt-sics",
    port: Annotated[int | None, typer.Option(help="The port on 127.0.0.1; any free one by default.")] = None,
    pty: Annotated[bool, typer.Option("--pty", help="Use a pseudo-terminal instead of a socket.")] = False,
    handler: Annotated[str | None, _text("A weight handler: ax1006 or ax10005.", "NAME")] = None,
    noise: Annotated[str | None, _text("The standard deviation of a loading.")] = None,
    drift: Annotated[str | None, _text("The drift from one loading to the next.")] = None,
    settling: Annotated[str | None, _text("How long a loading is unstable.", "SECONDS")] = None,
    air_density: Annotated[str | None, _text("The air density, instead of the job's.")] = None,
    resolution: Annotated[str | None, _text("The scale interval.")] = None,
    mass: Annotated[list[str] | None, _text("A piece's true conventional mass.", "ID=QUANTITY")] = None,
    temperature: Annotated[str | None, _text("A station's temperature.")] = None,
    pressure: Annotated[str | None, _text("A station's pressure.")] = None,
    humidity: Annotated[str | None, _text("A station's relative humidity.")] = None,
    fault: Annotated[
        list[str] | None,
        _text("A fault, from the Nth reading request on; x* never ends.", "KIND[@N][xTIMES]"),
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Gives the same masses and noise again.")] = None,
    creep: Annotated[str | None, _text("What a load gains on the pan, with a time constant of 10 s.")] = None,
    travel: Annotated[
        str | None, _text("How long the handler takes to turn by one position.", "SECONDS")
    ] = None,
) -> None:
    """Run a simulated comparator or climate station until Ctrl-C. The first line is its address."""
    from comparators import simulator
    from comparators.faults import InstrumentError
    from masscal.weights.jobfile.simulated import read_job_alone

    _choose("--protocol", protocol, (*simulator.COMPARATORS, *simulator.STATIONS))
    if pty and port is not None:
        raise InputError(msg("--port and --pty are both given"), msg("Leave one out"), code="port-and-pty")
    if not 0 <= (port or 0) <= 65535:
        raise InputError(
            msg("there is no port {port}", port=port),
            msg("Use a number up to 65535"),
            place="--port",
            code="port-out-of-range",
        )
    faults = tuple(map(_fault, fault or ()))
    weighing = _quantities(
        noise=noise,
        drift=drift,
        settling=settling,
        air_density=air_density,
        resolution=resolution,
        creep=creep,
        travel=travel,
    )
    climate = _quantities(temperature=temperature, pressure=pressure, humidity=humidity)

    device: simulator.SimulatedComparator | simulator.SimulatedStation
    if protocol in simulator.STATIONS:
        _refuse(protocol, {"JOB": job, "handler": handler, "mass": mass, **weighing})
        for each in faults:
            _choose("--fault", each.kind, simulator.SimulatedStation(protocol).possible_faults)
        device = simulator.SimulatedStation(protocol, seed=seed, faults=faults, **climate)
        read, pieces = None, {}
        summary = f"{device.temperature:g} °C, {device.pressure:g} hPa, {device.humidity:g} %"
    else:
        _refuse(protocol, {"handler": None if protocol == "mt-sics" else handler, **climate})
        if handler is not None:
            _choose("--handler", handler, simulator.HANDLERS)
        elif any(each.kind == "handler" for each in faults):
            raise InputError(
                msg("a handler fault needs a weight handler"),
                msg("Add --handler ax1006"),
                place="--fault",
                code="fault-needs-handler",
            )
        read = read_job_alone(job) if job else None
        pieces = _pieces(read, mass or [], seed)
        device = _comparator(protocol, handler, read, pieces, {**weighing, "faults": faults, "seed": seed})
        summary = (
            f"air of {device.behaviour.air_density:.4f} kg/m3{f', handler {handler}' if handler else ''}"
        )

    try:
        served = simulator.serve(device, port=port or 0, pty=pty)
    except InstrumentError as error:
        raise MasscalError(error.message, code=error.kind) from error
    with suppress(KeyboardInterrupt), served:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # A script may take the address and close the pipe.
        with suppress(BrokenPipeError):
            print(served.url, flush=True)
            print(f"Simulating {protocol}: {summary}. Stop with Ctrl-C.")
            _print_pieces(read, pieces)
            sys.stdout.flush()
        while True:
            time.sleep(1)


def _flag(name: str) -> str:
    return name if name.isupper() else f"--{name.replace('_', '-')}"


def _choose(option: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(
            msg("{name} cannot be simulated here", name=quoted(name)),
            suggest(name, known),
            place=option,
            code="cannot-be-simulated",
        )


def _refuse(protocol: str, options: Mapping[str, object]) -> None:
    for name, value in options.items():
        if value is not None and value != []:
            raise InputError(
                msg("{option} does not apply to {protocol}", option=_flag(name), protocol=protocol),
                msg("Leave it out, or change --protocol"),
                code="option-not-for-protocol",
            )


def _quantity(name: str, text: str) -> Decimal:
    kind, least, greatest = _LIMITS[name]
    with located(place=_flag(name)):
        bare_seconds = kind is units.DURATION and not units.split_quantity(text)[1]
        value = units.parse_number(text) if bare_seconds else units.parse_quantity(text, kind).base
        if not units.parse_quantity(least, kind).base <= value <= units.parse_quantity(greatest, kind).base:
            raise InputError(
                msg("{text} is out of range", text=quoted(text)),
                msg("Use a value from {least} to {greatest}", least=least, greatest=greatest),
                code="option-out-of-range",
            )
    return value


def _quantities(**options: str | None) -> dict[str, Any]:
    given = {name: _quantity(name, text) for name, text in options.items() if text is not None}
    if "resolution" in given and given["resolution"].normalize().as_tuple().digits not in ((1,), (2,), (5,)):
        raise InputError(
            msg("a display cannot have this scale interval"),
            msg("Use 1, 2 or 5 × a power of ten"),
            place="--resolution",
            code="invalid-resolution",
        )
    return {name: value if name == "resolution" else float(value) for name, value in given.items()}


def _fault(text: str) -> "Fault":
    from comparators.simulator import FAULTS, Fault

    if (match := _FAULT.fullmatch(text)) is None:
        mend = msg("Write it like busy, busy@5, busy@5x3 or busy@5x*")
        raise InputError(
            msg("{text} is not a fault", text=quoted(text)), mend, place="--fault", code="invalid-fault"
        )
    _choose("--fault", match["kind"], FAULTS)
    times = match["times"] or "1"
    return Fault(match["kind"], int(match["at"] or 1), None if times == "*" else int(times))


def _pieces(job: "Job | None", masses: list[str], seed: int | None) -> dict[str, "Piece"]:
    from comparators.simulator import Piece
    from masscal.weights.jobfile.simulated import invented_pieces

    pieces = invented_pieces(job, seed) if job else {}
    for text in masses:
        name, _, quantity = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(
                msg("{text} names no piece", text=quoted(text)),
                msg('Write it like "B=100.0002 g"'),
                place="--mass",
                code="mass-without-piece",
            )
        if job and name not in pieces:
            raise InputError(
                msg("the job does not weigh {name}", name=quoted(name)),
                suggest(name, pieces),
                place="--mass",
                code="piece-not-in-job",
            )
        pieces[name] = replace(
            pieces.get(name, Piece(0)), conventional_mass=float(_quantity("mass", quantity))
        )
    return pieces


def _comparator(
    protocol: str, handler: str | None, job: "Job | None", pieces: dict[str, "Piece"], options: dict[str, Any]
) -> "SimulatedComparator":
    from comparators.simulator import Behaviour, SimulatedComparator
    from masscal.weights.jobfile.simulated import air_density_of, behaviour_of, comparators_for

    if job is None:
        return SimulatedComparator(protocol, pieces, Behaviour(**options), handler)
    air = air_density_of(job)
    first = replace(behaviour_of(job.weighings[0].comparator, None, air), **options)
    device = SimulatedComparator(protocol, pieces, first, handler)

    def behaviour_for(load: list[str]) -> Behaviour:
        fitting = [replace(behaviour_of(each, None, air), **options) for each in comparators_for(job, load)]
        return fitting[0] if fitting and device.behaviour not in fitting else device.behaviour

    device.behaviour_for = behaviour_for
    return device


def _print_pieces(job: "Job | None", pieces: Mapping[str, "Piece"]) -> None:
    from masscal.weights.jobfile.simulated import standards_of

    nominals = {p.id: p.nominal for p in (*standards_of(job), *job.weights)} if job else {}
    rows = [
        (
            name,
            f"{piece.conventional_mass:.6f}",
            f"{piece.conventional_mass - float(nominals[name].base):+.6f}" if name in nominals else "",
            f"{piece.density:.0f}",
        )
        for name, piece in pieces.items()
    ]
    if rows:
        print()
        print_table(("Piece", ">True conventional mass/mg", ">True error/mg", ">Density/(kg/m3)"), rows)
