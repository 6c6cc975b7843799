"""An instrument's connection in a user's words: its make, its address, and whether it answers."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing

from comparators import Climate
from masscal.core.errors import InputError
from masscal.core.rounding import exact
from masscal.core.translation import Language, decimal_mark, msg
from masscal.inputs.connections import Connection
from masscal.inputs.protocols import MANUAL, ProtocolTable
from masscal.metrology.weighing import same_instrument

MAKES = {
    "mt-sics": "Mettler-Toledo (MT-SICS)",
    "mt-at": "Mettler AT",
    "sbi": "Sartorius (SBI)",
    "and": "A&D",
    "radwag": "Radwag",
    "kcp": "Kern (KCP)",
    "ohaus": "Ohaus",
    "vaisala": "Vaisala",
    "radwag-thb": "Radwag THB",
}
_RFC_2217 = re.compile(r"(\S+?)\s*\(?RFC ?2217\)?", re.IGNORECASE)


def makes(own: Sequence[ProtocolTable], *, station: bool) -> dict[str, str]:
    """By protocol, in the order of their names. A described protocol or a plug-in has its own name."""
    from masscal.ui.bench.instruments import protocol_names

    described = {each.name for each in own}
    names = {p: p if p in described else MAKES.get(p, p) for p in protocol_names(own, station=station)}
    return dict(sorted(names.items(), key=lambda each: each[1].casefold()))


def shown_port(port: str) -> str:
    """A stored port with no URL scheme."""
    scheme, _, address = port.partition("://")
    return (
        {"socket": address, "rfc2217": f"{address} (RFC 2217)"}.get(scheme.lower(), port) if address else port
    )


def stored_port(typed: str) -> str:
    """The reverse of `shown_port`. A raw TCP address needs no scheme, so it is stored with none."""
    found = _RFC_2217.fullmatch(shown := shown_port(typed))
    return f"rfc2217://{found[1]}" if found else shown


def require_complete(table: Connection, known: Sequence[str]) -> None:
    """Refuse a make without a port, a port without a make, and a make that is not one of `known`."""
    protocol = table.protocol.casefold()
    if protocol == MANUAL or not (protocol or table.port):
        return
    if protocol not in known:
        mend = msg("Choose one from the list")
        raise InputError(msg("the make is needed"), mend, place="protocol", code="protocol-missing")
    if not table.port:
        mend = msg("Choose a serial port, or type a network address as host:port")
        raise InputError(msg("the port is missing"), mend, place="port", code="port-missing")


def probe(
    table: Connection, own: Sequence[ProtocolTable], language: Language, *, station: bool, training: bool
) -> Iterator[tuple[str, str]]:
    """Ask for the identity and one reading. Gives texts, each with its level: good or warn.

    Raises InstrumentError, whose message says what to check.
    """
    from masscal.ui.bench import instruments

    def number(value: object) -> str:
        return f"{value:f}".replace(".", decimal_mark(language))

    connect = instruments.connect_station if station else instruments.connect_comparator
    with closing(connect(table, own)) as instrument:
        identity, sample = instrument.identify(), instrument.read()
    if isinstance(sample, Climate):
        air = {"°C": sample.temperature, "hPa": sample.pressure, "%": sample.humidity}
        reading = "; ".join(
            f"{number(exact(round(v, 2)))} {unit}" for unit, v in air.items() if v is not None
        )
    else:
        reading = f"{number(sample.value)} {(sample.unit or '').replace('ug', 'µg')}".strip()
    if str(identity):
        yield (
            "good",
            msg("{identity} answered, and reads {reading}.", identity=str(identity), reading=reading),
        )
    else:
        yield "good", msg("The instrument answered, and reads {reading}.", reading=reading)
    if identity.simulated:
        if not training:
            yield "warn", msg("This is a simulator. Only a training record can weigh with it.")
    elif not identity.serial:
        yield "warn", msg("It gave no serial number, so check by eye that it is the right one.")
    elif not same_instrument(table.serial, str(identity)):
        yield "warn", msg("Its serial number is not {serial}, which this form gives.", serial=table.serial)
