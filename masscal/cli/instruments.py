"""masscal instruments"""

from collections.abc import Iterator, Mapping
from contextlib import closing, nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from masscal.core.errors import InputError, MasscalError, located, quoted
from masscal.core.translation import msg
from masscal.ui.record_options import MaybeLab, open_record
from masscal.ui.terminal import JsonOption, print_json, print_table, printable, say

if TYPE_CHECKING:
    from masscal.inputs.connections import Connection
    from masscal.inputs.protocols import ProtocolTable

Own = tuple["ProtocolTable", ...]
LISTENING = 3.0  # seconds


def instruments(
    job: Annotated[
        Path | None,
        typer.Argument(help="A job file, for its own protocols. Without --port, test its connections."),
    ] = None,
    port: Annotated[str, typer.Option(help="Test this port, such as COM3 or HOST:PORT.")] = "",
    protocol: Annotated[str, typer.Option(help="The protocol of the instrument on that port.")] = "",
    baud: Annotated[int | None, typer.Option(help="The baud rate, instead of the factory setting.")] = None,
    bits: Annotated[int | None, typer.Option(help="Data bits: 7 or 8.")] = None,
    parity: Annotated[str | None, typer.Option(help="none, even or odd.")] = None,
    stop_bits: Annotated[float | None, typer.Option(help="1 or 2.")] = None,
    handshake: Annotated[str | None, typer.Option(help="none, xon-xoff, rts-cts or dsr-dtr.")] = None,
    trace: Annotated[
        bool, typer.Option("--trace", help="Show every byte with its time. Without a protocol, only listen.")
    ] = False,
    detect: Annotated[
        bool, typer.Option("--detect", help="Find the protocol and line settings on --port.")
    ] = False,
    lab: MaybeLab = None,
    json: JsonOption = False,
) -> None:
    """List the serial ports and protocols, or test a connection."""
    from masscal.inputs.connections import Connection
    from masscal.inputs.forms import check, read_toml
    from masscal.ui.bench.tracing import printed_trace

    document = read_toml(job) if job else {}
    with located(file=str(job or "")):
        own = _own_protocols(document, lab)
    options = {"baud": baud, "bits": bits, "parity": parity, "stop_bits": stop_bits, "handshake": handshake}
    line = {key: value for key, value in options.items() if value is not None}
    table = check(Connection, {"port": port, "protocol": protocol, "line": line})
    if detect and (protocol or not port):
        problem = msg("--detect tries the one port that you name, with no protocol")
        raise InputError(problem, msg("Give --port, and leave out --protocol"), code="detect-needs-port")
    with printed_trace(to_stderr=json) if trace else nullcontext():
        if detect:
            _detect(table, own, json)
        elif job and not port:
            with located(file=str(job)):
                _test_job(document, protocol, line, own, json)
        elif trace and port and not protocol:
            _listen(table)
        elif port or protocol or trace:
            _show(_test(table, own), json)
        else:
            _list(own, json)


def _own_protocols(document: Mapping[str, Any], lab: str | None) -> Own:
    from masscal.inputs.forms import check
    from masscal.inputs.schema import AnyJobFile

    own = check(AnyJobFile, {"protocols": document["protocols"]}).protocols if "protocols" in document else ()
    if lab is None:
        return own
    from masscal.record.register import equipment

    with open_record(lab) as record, record.read() as reader:
        return (*own, *equipment.protocols(reader))


def _list(own: Own, json: bool) -> None:
    import comparators
    from masscal.ui.bench.instruments import protocol_names

    ports = comparators.list_ports()
    kinds = {"comparators": protocol_names(own, station=False), "stations": protocol_names(own, station=True)}
    if json:
        print_json({"ports": [{"port": p, "description": d} for p, d in ports], "protocols": kinds})
        return
    if ports:
        print_table(("Port", "Description"), ports)
    else:
        say("There is no serial port. An instrument on the network is reached as HOST:PORT.")
    say(f"\nComparators: {', '.join(kinds['comparators'])}, manual")
    say(f"Climate stations: {', '.join(kinds['stations'])}")
    say("Test one with: masscal instruments --port PORT --protocol NAME")
    say("Or find it with: masscal instruments --port PORT --detect")


def _show(seen: Mapping[str, Any], json: bool) -> None:
    if json:
        print_json(seen)
        return
    for key, value in seen.items():
        say(printable(f"{key:<18}{'no answer' if value in ('', None) else value}"))


def _test(table: "Connection", own: Own) -> dict[str, Any]:
    from comparators import Climate
    from masscal.inputs.protocols import own_protocol
    from masscal.ui.bench import instruments as bench
    from masscal.ui.bench.rows import escaped

    # No protocol is ever guessed: one maker's "read" is another's "adjust".
    stations = bench.protocol_names(own, station=True)
    known = [*bench.protocol_names(own, station=False), *stations]
    if (protocol := bench.check_connection(table, known, options=True)) == bench.MANUAL:
        raise InputError(
            msg("the protocol manual is for typed readings, so there is no connection to test"),
            msg("Name the instrument's protocol"),
            code="no-connection-to-test",
        )
    connect = bench.connect_station if protocol in stations else bench.connect_comparator
    with (
        bench.instrument_errors(msg("port {port}", port=quoted(table.port))),
        closing(connect(table, own)) as instrument,
    ):
        identity, sample = instrument.identify(), instrument.read()
    seen: dict[str, Any] = {"model": identity.model, "serial": identity.serial, "software": identity.software}
    if described := own_protocol(protocol, own):  # it is not asked for more
        seen = {"serial": identity.serial} if described.serial_request else {}
    if isinstance(sample, Climate):
        seen |= {"temperature_C": sample.temperature, "pressure_hPa": sample.pressure}
        seen["humidity_percent"] = sample.humidity
    else:
        seen |= {"reading": f"{sample.value:f} {sample.unit or ''}".strip(), "stable": sample.stable}
    return seen | {"frame": escaped(sample.frame)}


def _connections(tree: object) -> Iterator[Mapping[str, Any]]:
    """The tables that name a port, whatever the kind of job."""
    if isinstance(tree, Mapping) and tree.get("port") and str(tree.get("protocol")).casefold() != "manual":
        yield tree
    for each in tree.values() if isinstance(tree, Mapping) else tree if isinstance(tree, list) else ():
        yield from _connections(each)


def _test_job(document: Mapping[str, Any], protocol: str, line: dict[str, Any], own: Own, json: bool) -> None:
    from masscal.inputs.connections import Connection
    from masscal.inputs.forms import check
    from masscal.record.register.equipment import only

    tables = [check(Connection, only(Connection, body)) for body in _connections(document)]
    if not (tables := [each for each in tables if protocol.casefold() in ("", each.protocol.casefold())]):
        mend = msg("Use --port and --protocol")
        raise InputError(msg("the job names no such connection"), mend, code="no-connection-to-test")
    results = []
    for table in tables:
        stated = table.line.model_dump(exclude_none=True) if table.line else {}
        named = {"port": table.port, "protocol": table.protocol}
        results.append(named | _test(check(Connection, named | {"line": stated | line}), own))
        if not json:
            _show(results[-1], json)
    if json:
        print_json({"connections": results})


def _listen(table: "Connection") -> None:
    from comparators.detection import listen
    from masscal.ui.bench.instruments import instrument_errors, line_of

    with instrument_errors(msg("port {port}", port=quoted(table.port))):
        if not listen(table.port, line_of(table), LISTENING):
            problem = msg("nothing came unasked within {seconds:g} s", seconds=LISTENING)
            raise InputError(problem, msg("Add --protocol or --detect"), code="nothing-heard")


def _detect(table: "Connection", own: Own, json: bool) -> None:
    from json import dumps

    from comparators.detection import detect
    from comparators.ports import PLAIN, format_settings, merge_settings, scheme_of
    from comparators.registry import find
    from masscal.ui.bench.instruments import instrument_errors, line_of
    from masscal.ui.bench.rows import escaped

    described, place = (
        {each.name: each.compiled() for each in own},
        msg("port {port}", port=quoted(table.port)),
    )
    with instrument_errors(place):
        found = detect(table.port, line_of(table), described)
    if found is None:
        text = msg(
            "Nothing legible came. Check the cable, and read the protocol and line settings in the "
            "instrument's menu."
        )
        raise MasscalError(msg("{where}: {text}", where=place, text=text), code="nothing-detected")
    name, raw = next(iter(found.protocols), ""), scheme_of(table.port) == "socket"
    protocol = find(described.get(name, name)) if name else None
    usual = asdict(merge_settings(PLAIN, protocol.line) if protocol else PLAIN)
    line = {key: value for key, value in asdict(found.line).items() if value != usual[key] and not raw}
    if not line_of(table).handshake:
        line.pop("handshake", None)  # none was tried
    keys = {"protocol": name or None, "port": table.port, "line": line}
    if json:
        replies = [escaped(each) for each in found.lines]
        print_json(keys | {"also_fit": found.protocols[1:], "unasked": found.unasked, "replies": replies})
    else:
        settings = "" if raw else f" at {format_settings(found.line)}"
        say(f"It {'sends by itself' if found.unasked else 'answers'}{settings}:")
        for each in found.lines:
            say(f"  {escaped(each)}")
        if found.protocols[1:]:
            say(f"These fit too, so check the make: {', '.join(found.protocols[1:])}.")
        if protocol:
            where = "[air]" if protocol.station else "[[comparators]] or [balance]"
            say(f"Put these lines under {where}:\n\nprotocol = {dumps(name, ensure_ascii=False)}")
        else:
            say("No known protocol fits. Describe it under [[protocols]], and connect it with:\n")
        say(f"port = {dumps(table.port, ensure_ascii=False)}")
        if line:
            say(f"line = {{ {', '.join(f'{key} = {dumps(value)}' for key, value in line.items())} }}")
    if not name:
        raise typer.Exit(1)
