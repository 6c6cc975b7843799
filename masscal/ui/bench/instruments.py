"""The bench that a job describes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import comparators
from comparators import Climate, Comparator, Identity, Indication, InstrumentError, LineSettings, Station
from comparators.instruments import MILLIGRAMS
from masscal.core import units
from masscal.core.errors import InputError, MasscalError, located, quoted, suggest
from masscal.core.rounding import exact
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import plausible
from masscal.inputs.air import StationTable
from masscal.inputs.connections import Connection, Driven
from masscal.inputs.protocols import MANUAL as MANUAL
from masscal.inputs.protocols import ProtocolTable, own_protocol
from masscal.inputs.schema import AirTable, ComparatorTable
from masscal.metrology.weighing import SENSORS, same_instrument
from schemes.air import ConnectedStation
from schemes.bench import Bench, Timing, Window

# MT-SICS and KCP announce a restart. SBI may be set to keep quiet until it is stable.
_SILENCES = {"mt-sics": None, "kcp": None, "sbi": 2}


@contextmanager
def instrument_errors(what: str) -> Iterator[None]:
    """An instrument's fault as an error that the user is shown."""
    try:
        yield
    except InstrumentError as fault:
        raise MasscalError(msg("{where}: {text}", where=what, text=fault.message), code=fault.kind) from None


def check_connection(table: Connection, known: list[str], *, options: bool = False) -> str:
    """The protocol, in lower case. With `options`, the errors also name --protocol and --port."""
    protocol, known = table.protocol.casefold(), [*known, MANUAL]
    if not protocol:
        mend = (
            msg("Add protocol, or use --protocol: one of {protocols}", protocols=", ".join(known))
            if options
            else msg("Add protocol: one of {protocols}", protocols=", ".join(known))
        )
        raise InputError(msg("the protocol is missing"), mend, code="protocol-missing")
    if protocol not in known:
        raise InputError(
            msg("there is no protocol {protocol}", protocol=quoted(table.protocol)),
            suggest(protocol, known),
            code="unknown-protocol",
        )
    if protocol != MANUAL and not table.port:
        raise InputError(
            msg("the port is missing"),
            msg("Add port, or use --port; `masscal instruments` lists the ports")
            if options
            else msg("Add port; `masscal instruments` lists the ports"),
            code="port-missing",
        )
    return protocol


def protocol_names(own: Sequence[ProtocolTable], *, station: bool) -> list[str]:
    """The protocols of stations, or of comparators: the installed ones, then the job's or the register's."""
    installed = comparators.station_protocols() if station else comparators.comparator_protocols()
    described = [table.name for table in own if table.compiled().station == station]
    return [*(name for name in installed if not own_protocol(name, own)), *described]


def check_driven(table: Driven, own: Sequence[ProtocolTable]) -> str:
    """The protocol of a comparator or balance, in lower case. Refused if nothing could judge stability."""
    protocol = check_connection(table, protocol_names(own, station=False), options=True)
    described = own_protocol(protocol, own)
    if described and not described.judges_stability and not table.window:
        raise InputError(
            msg("the protocol {name} does not say when a reading is stable", name=quoted(protocol)),
            msg(
                "Add {status} to its reply, or judge by the samples with {window}",
                status="{status}",
                window='window = { readings = 5, band = "0.02 mg" }',
            ),
            code="stability-unknown",
        )
    return protocol


def connect_comparator(table: Connection, own: Sequence[ProtocolTable]) -> Comparator:
    """Open a checked connection, by a described protocol or an installed one."""
    if described := own_protocol(table.protocol, own):
        return comparators.open_comparator(
            described.compiled(), table.port, line_of(table), described.timeout
        )
    return comparators.open_comparator(table.protocol.casefold(), table.port, line_of(table))


def connect_station(table: Connection, own: Sequence[ProtocolTable]) -> Station:
    """As `connect_comparator`, for a climate station."""
    if described := own_protocol(table.protocol, own):
        return comparators.open_station(described.compiled(), table.port, line_of(table), described.timeout)
    return comparators.open_station(table.protocol.casefold(), table.port, line_of(table))


def check_comparator(table: ComparatorTable, own: Sequence[ProtocolTable] = ()) -> str:
    """The protocol, in lower case. A weight handler is refused unless that is MT-SICS."""
    with located(place=f"[[comparators]] {quoted(table.id)}"):
        protocol = check_driven(table, own)
        if table.handler and protocol != "mt-sics":
            raise InputError(
                msg("a weight handler needs the protocol mt-sics"),
                msg("Change it, or remove handler"),
                code="handler-needs-mt-sics",
            )
    return protocol


def line_of(table: Connection) -> LineSettings:
    """The serial settings that the table states; the others are left to the protocol."""
    return LineSettings(**dict(table.line or {}))


def timing_of(table: ComparatorTable) -> Timing:
    """The table's waiting times and stability window, with the run loop's defaults."""
    window = table.window
    return Timing(
        settle=Timing.settle if table.settle is None else table.settle,
        interval=table.interval,
        timeout=table.timeout or Timing.timeout,
        window=Window(window.readings, abs(window.band.base)) if window else None,
        samples=table.samples,
    )


def open_bench(table: ComparatorTable, air: AirTable, own: Sequence[ProtocolTable] = ()) -> Bench:
    """Connected and identified. The caller closes it."""
    bench = Bench(timing=timing_of(table))
    try:
        if (protocol := check_comparator(table, own)) != MANUAL:
            with instrument_errors(msg("comparator {id}", id=quoted(table.id))):
                bench.comparator = connect_comparator(table, own)
                bench.identity = bench.comparator.identify()
            bench.silences_of_a_restart = _SILENCES.get(protocol, 1)
        _open_stations(bench, air, own)
        bench.stations.check = _check_sample if table.handler else None
    except BaseException:
        bench.close()
        raise
    return bench


def _check_sample(sample: Climate) -> None:
    """With nobody there, an impossible value is a passing fault of the station, not the end of the run."""
    for name in SENSORS:
        if (value := getattr(sample, name)) is not None:
            limits = plausible.AIR[name]
            try:
                limits.check(Quantity(exact(round(value, 4)), limits.kind.base, limits.kind))
            except InputError as error:
                raise InstrumentError("device", msg("{error}", error=error), sample.frame) from None


def _station_name(table: StationTable, air: AirTable) -> str:
    several = len(air.every_station) > 1
    return msg("climate station on {port}", port=table.port) if several else msg("climate station")


def _open_stations(bench: Bench, air: AirTable, own: Sequence[ProtocolTable]) -> None:
    for number, table in enumerate(air.every_station, 1):
        entry = msg("{table} entry {number}", table="[[air.stations]]", number=number)
        with located(place=entry if air.stations else "[air]"):
            protocol = check_connection(table, protocol_names(own, station=True))
        if protocol != MANUAL:
            with instrument_errors(_station_name(table, air)):
                station = ConnectedStation(
                    driver=connect_station(table, own),
                    quantities=table.quantities,
                    name=table.port if len(air.every_station) > 1 else "",
                )
                bench.stations.connected.append(station)
                station.identity = station.driver.identify()


def driven_stations(air: AirTable) -> list[StationTable]:
    """The stations that are read over a port, in the order in which a bench has them."""
    return [table for table in air.every_station if table.port and table.protocol.casefold() != MANUAL]


def identity_warnings(bench: Bench, table: ComparatorTable, air: AirTable, name: str = "") -> Iterator[str]:
    """Warnings about instruments that are not, or cannot be shown to be, those of the job.

    `name` is what to call the weighing instrument, if not "comparator" and its id.
    """
    pairs: list[tuple[object, Identity, Connection, str]] = [
        (bench.comparator, bench.identity, table, name or msg("comparator {id}", id=table.id)),
        *(
            (station.driver, station.identity, stated, _station_name(stated, air))
            for station, stated in zip(bench.stations, driven_stations(air), strict=False)
        ),
    ]
    for instrument, identity, stated, called in pairs:
        if instrument is None or identity.simulated:
            continue
        if not identity.serial:
            yield msg(
                "The {instrument} gave no serial number, so check by eye that it is the right one.",
                instrument=called,
            )
        elif not same_instrument(stated.serial, str(identity)):
            yield msg(
                "This is {identity}, not the job's {instrument} with serial number {serial}.",
                identity=str(identity),
                instrument=called,
                serial=stated.serial,
            )


def indication_of(typed: Quantity) -> Indication:
    """A typed reading as a stable indication, in mg if instruments do not have its unit."""
    unit = typed.unit.replace("µ", "u")
    return Indication(typed.number, unit, True) if unit in MILLIGRAMS else Indication(typed.base, "mg", True)


def typed_air(texts: dict[str, str]) -> Climate:
    """A bare number is in °C, hPa or %, which is what each prompt and field says."""
    values: dict[str, float] = {}
    for name in SENSORS:
        if text := texts.get(name, "").strip():
            limits = plausible.AIR[name]
            with located(place=name):
                unit = "" if units.split_quantity(text)[1] else limits.kind.base
                values[name] = limits.check(units.parse_quantity(f"{text} {unit}", limits.kind))
    return Climate(values.get("temperature"), values.get("pressure"), values.get("humidity"))
