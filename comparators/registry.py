"""Protocols by name: the built-in ones, and those that other packages add."""

from contextlib import suppress
from typing import TYPE_CHECKING

from comparators.faults import InstrumentError
from comparators.instruments import Climate, Indication, LineSettings
from comparators.messages import msg
from comparators.protocols import a_and_d, kcp, mt_sics, ohaus, radwag, radwag_thb, sbi, vaisala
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
    "vaisala": vaisala.PROTOCOL,
    "radwag-thb": radwag_thb.PROTOCOL,
}


def comparator_protocols() -> list[str]:
    """The names that `open_comparator` takes."""
    return names(station=False)


def station_protocols() -> list[str]:
    """The names that `open_station` takes."""
    return names(station=True)


def factory_line(protocol: str) -> LineSettings:
    """The line settings that are used unless others are given."""
    return find(protocol).line


def parse_frame(protocol: str, frame: bytes) -> Indication | Climate:
    """The meaning of one reply, line end included. Raises InstrumentError if it holds no reading."""
    return interpret_frame(find(protocol), frame)


def find(name: str, station: bool | None = None) -> WireProtocol:
    protocol = BUILT_IN.get(name)
    if protocol is None and (entry := plugins().get(name)):
        protocol = load(entry)
    if protocol is None or station not in (None, protocol.station):
        kind = {None: "", False: "comparator ", True: "station "}[station]
        known = ", ".join(names(station))
        raise InstrumentError(
            "port",
            msg(
                "There is no {kind}protocol {name}. Choose one of {known}.",
                kind=kind,
                name=repr(name),
                known=known,
            ),
        )
    return protocol


def names(station: bool | None) -> list[str]:
    protocols = dict(BUILT_IN)
    for name, entry in sorted(plugins().items()):
        with suppress(InstrumentError):  # reported to whoever asks for it by name
            protocols[name] = load(entry)
    return [name for name, protocol in protocols.items() if station in (None, protocol.station)]


def plugins() -> "dict[str, EntryPoint]":
    from importlib.metadata import distributions

    entries: dict[str, EntryPoint] = {}
    for distribution in distributions():
        with suppress(Exception):  # one package's damaged metadata must not hide the others
            for entry in distribution.entry_points.select(group=GROUP):
                if entry.name not in BUILT_IN:
                    entries.setdefault(entry.name, entry)
    return entries


def load(entry: "EntryPoint") -> WireProtocol:
    try:
        protocol = entry.load()
        if not isinstance(protocol, WireProtocol):
            raise TypeError("it is not a WireProtocol")
    except (Exception, SystemExit) as error:
        raise InstrumentError(
            "port",
            msg(
                "The protocol {entry} could not be loaded from {entry2} ({error}). Check the package "
                "that provides it.",
                entry=repr(entry.name),
                entry2=entry.value,
                error=error,
            ),
        ) from error
    return protocol
