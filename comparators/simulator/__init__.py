"""Instruments that exist only as bytes on a loopback socket or a pseudo-terminal.

Frames are laid out here without the drivers' help, so that each side checks the other.
"""

from comparators.simulator.comparator import SimulatedComparator
from comparators.simulator.dialects import DIALECTS
from comparators.simulator.pan import Behaviour, Piece
from comparators.simulator.schedule import FAULTS, Fault
from comparators.simulator.server import Served, serve
from comparators.simulator.station import STATIONS, SimulatedStation
from comparators.simulator.turntable import HANDLERS

COMPARATORS = tuple(DIALECTS)

__all__ = [
    "COMPARATORS",
    "FAULTS",
    "HANDLERS",
    "STATIONS",
    "Behaviour",
    "Fault",
    "Piece",
    "Served",
    "SimulatedComparator",
    "SimulatedStation",
    "serve",
]
