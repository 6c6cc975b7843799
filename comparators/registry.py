"""Protocols by name: the built-in ones, and those that other packages add."""

from contextlib import suppress
from typing import TYPE_CHECKING

from comparators.faults import InstrumentError
from comparators.instruments import Climate, Indication, LineSettings
from comparators.messages import msg
from comparators.protocols import a_and_d, kcp, mt_at, mt_sics, ohaus, radwag, radwag_thb, sbi, vaisala
from comparators.wire import WireProtocol, interpret_frame

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "masscal.protocols"
BUILT_IN = {
    "mt-sics": mt_sics.PROTOCOL,
    "sbi": sbi.PROTOCOL,
    "and": a_and_d.PROTOCOL,
    "radwag": radwag.PROTOCOL,
    "kcp": kcp.PROTOCOL,
    "ohaus": ohaus.PROTOCOL,
    "mt-at": mt_at.PROTOCOL,
    "vaisala": vaisala.PROTOCOL,
    "radwag-thb": radwag_thb.PROTOCOL,
}


def comparator_protocols() -> list[str]:
    """List the protocols of comparators.

    Returns:
        The names that `open_comparator` accepts: the built-in ones, then those of plug-ins.
    """
    return names(station=False)


def station_protocols() -> list[str]:
    """List the protocols of climate stations.

    Returns:
        The names that `open_station` accepts: the built-in ones, then those of plug-ins.
    """
    return names(station=True)


def factory_line(protocol: str) -> LineSettings:
    """Look up a protocol's default serial settings.

    Args:
        protocol: The name of a comparator's or a station's protocol.

    Returns:
        The settings with which such an instrument leaves the factory.
    """
    return find(protocol).line


def parse_frame(protocol: str, frame: bytes) -> Indication | Climate:
    """Interpret one reply without opening a port. Raises InstrumentError if it contains no reading.

    Args:
        protocol: The name of a comparator's or a station's protocol.
        frame: The bytes, with their line end.

    Returns:
        An `Indication` for a comparator, a `Climate` for a station.
    """
    return interpret_frame(find(protocol), frame)


def find(name: str | WireProtocol, station: bool | None = None) -> WireProtocol:
    """The protocol of this name, which must be of the right type unless `station` is None."""
    if isinstance(name, WireProtocol):
        if station in (None, name.station):
            return name
        raise InstrumentError(
            "port", msg("Use a comparator's protocol for a comparator, and a station's for a station.")
        )
    protocol = BUILT_IN.get(name)
    if protocol is None and (entry := plugins().get(name)):
        protocol = load(entry)
    if protocol is None or station not in (None, protocol.station):
        problem = {
            None: msg("There is no protocol {name}. Choose one of {known}."),
            False: msg("There is no comparator protocol {name}. Choose one of {known}."),
            True: msg("There is no station protocol {name}. Choose one of {known}."),
        }[station]
        raise InstrumentError("port", msg(problem, name=repr(name), known=", ".join(names(station))))
    return protocol


def names(station: bool | None) -> list[str]:
    """The protocols of stations (True), comparators (False) or both, without plug-ins that fail to load."""
    protocols = dict(BUILT_IN)
    for name, entry in sorted(plugins().items()):
        with suppress(InstrumentError):  # reported to whoever asks for it by name
            protocols[name] = load(entry)
    return [name for name, protocol in protocols.items() if station in (None, protocol.station)]


def plugins() -> "dict[str, EntryPoint]":
    """The entry points of other packages, by name. None can replace a built-in protocol."""
    from importlib.metadata import distributions

    entries: dict[str, EntryPoint] = {}
    for distribution in distributions():
        with suppress(Exception):  # one package's damaged metadata must not hide the others
            for entry in distribution.entry_points.select(group=GROUP):
                if entry.name not in BUILT_IN:
                    entries.setdefault(entry.name, entry)
    return entries


def load(entry: "EntryPoint") -> WireProtocol:
    """Import a plug-in's protocol. Any failure is an InstrumentError."""
    try:
        protocol = entry.load()
        if not isinstance(protocol, WireProtocol):
            raise TypeError("it is not a WireProtocol")
    except (Exception, SystemExit) as error:
        raise InstrumentError(
            "port",
            msg(
                "The protocol {name} could not be loaded from {source} ({error}). Check the package that "
                "provides it.",
                name=repr(entry.name),
                source=entry.value,
                error=error,
            ),
        ) from error
    return protocol
