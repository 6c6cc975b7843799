"""The reason on record for a cycle that a fault ended."""

from comparators.faults import InstrumentError
from comparators.messages import msg
from schemes.bench import LINK_LOST


class StationFault(InstrumentError):
    """A fault of the climate station, which says nothing of the comparator."""


def cause_of(fault: InstrumentError) -> str:
    """A clause that can follow "because"."""
    if isinstance(fault, StationFault):
        return msg("the climate station gave no values")
    if fault.kind == "restart":
        return msg("the instrument may have restarted")
    if fault.kind in LINK_LOST:
        return msg("the connection was lost")
    if fault.kind == "silent":
        return msg("the instrument did not answer")
    if fault.kind in ("unstable", "timeout"):
        return msg("a reading did not become stable")
    return msg("a fault was reported ({fault})", fault=fault.message)
