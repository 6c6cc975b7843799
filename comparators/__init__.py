"""Talks to instruments: comparators, weight handlers and climate stations."""

from comparators.drivers import open_comparator, open_station
from comparators.faults import InstrumentError
from comparators.handler import open_handler
from comparators.instruments import (
    Climate,
    Comparator,
    Handler,
    Identity,
    Indication,
    Instrument,
    LineSettings,
    Station,
)
from comparators.ports import list_ports
from comparators.registry import comparator_protocols, factory_line, parse_frame, station_protocols
from comparators.wire import WireProtocol

__all__ = [
    "Climate",
    "Comparator",
    "Handler",
    "Identity",
    "Indication",
    "Instrument",
    "InstrumentError",
    "LineSettings",
    "Station",
    "WireProtocol",
    "comparator_protocols",
    "factory_line",
    "list_ports",
    "open_comparator",
    "open_handler",
    "open_station",
    "parse_frame",
    "station_protocols",
]
