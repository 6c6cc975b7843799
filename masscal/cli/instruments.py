"""masscal instruments"""

from contextlib import closing
from typing import Annotated, Any

import typer

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.ui.terminal import JsonOption, print_json, print_table, printable, say


def instruments(
    port: Annotated[str, typer.Option(help="Test this port, such as COM3 or socket://HOST:PORT.")] = "",
    protocol: Annotated[str, typer.Option(help="The protocol of the instrument on that port.")] = "",
    baud: Annotated[int | None, typer.Option(help="The baud rate, instead of the factory setting.")] = None,
    bits: Annotated[int | None, typer.Option(help="Data bits: 7 or 8.")] = None,
    parity: Annotated[str | None, typer.Option(help="none, even or odd.")] = None,
    stop_bits: Annotated[float | None, typer.Option(help="1 or 2.")] = None,
    handshake: Annotated[str | None, typer.Option(help="none, xon-xoff, rts-cts or dsr-dtr.")] = None,
    json: JsonOption = False,
) -> None:
    """List the serial ports and protocols, or test one connection."""
    import comparators

    if port or protocol:
        line = {"baud": baud, "bits": bits, "parity": parity, "stop_bits": stop_bits, "handshake": handshake}
        seen = _test(port, protocol, {key: value for key, value in line.items() if value is not None})
        if json:
            print_json(seen)
        else:
            for key, value in seen.items():
                say(printable(f"{key:<18}{'no answer' if value in ('', None) else value}"))
        return
    ports = comparators.list_ports()
    kinds = {"comparators": comparators.comparator_protocols(), "stations": comparators.station_protocols()}
    if json:
        print_json({"ports": [{"port": p, "description": d} for p, d in ports], "protocols": kinds})
        return
    if ports:
        print_table(("Port", "Description"), ports)
    else:
        say("There is no serial port. An instrument on the network is reached as socket://HOST:PORT.")
    say(f"\nComparators: {', '.join(kinds['comparators'])}, manual")
    say(f"Climate stations: {', '.join(kinds['stations'])}")
    say("Test one with: masscal instruments --port PORT --protocol NAME")


def _test(port: str, protocol: str, line: dict[str, Any]) -> dict[str, Any]:
    import comparators
    from masscal.inputs.connections import Connection
    from masscal.inputs.forms import check
    from masscal.ui.bench.instruments import MANUAL, check_connection, instrument_errors, line_of
    from masscal.ui.bench.rows import escaped

    # No protocol is ever guessed: one maker's "read" is another's "adjust".
    table = check(Connection, {"port": port, "protocol": protocol, "line": line})
    stations = comparators.station_protocols()
    protocol = check_connection(table, [*comparators.comparator_protocols(), *stations], options=True)
    if protocol == MANUAL:
        raise InputError(
            msg("the protocol manual is for typed readings, so there is no connection to test"),
            msg("Name the instrument's protocol"),
            code="no-connection-to-test",
        )
    opener = comparators.open_station if protocol in stations else comparators.open_comparator
    with (
        instrument_errors(msg("port {port}", port=quoted(port))),
        closing(opener(protocol, port, line_of(table))) as instrument,
    ):
        identity, sample = instrument.identify(), instrument.read()
    seen: dict[str, Any] = {"model": identity.model, "serial": identity.serial, "software": identity.software}
    if isinstance(sample, comparators.Climate):
        seen |= {"temperature_C": sample.temperature, "pressure_hPa": sample.pressure}
        seen["humidity_percent"] = sample.humidity
    else:
        seen |= {"reading": f"{sample.value:f} {sample.unit or ''}".strip(), "stable": sample.stable}
    return seen | {"frame": escaped(sample.frame)}
