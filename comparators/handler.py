"""The turntable of the Mettler AX comparators, which shares their MT-SICS link."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from time import sleep
from typing import NamedTuple

from comparators.drivers import ComparatorDriver, checked_timeout
from comparators.faults import InstrumentError
from comparators.instruments import Comparator, Handler
from comparators.messages import msg
from comparators.protocols import mt_sics
from comparators.wire import printable, text_of

LEVELS = ("top", "panbraking", "weighing", "calibration")  # downwards; the AX1006 has top and weighing
STATUS = re.compile(rf"([0-9]+) +in +({'|'.join(LEVELS)}) +position\.\s*ready")
HARMLESS = re.compile(r"ERROR: +In +\w+ +position +already\.\s*ready")
PAN_BRAKING = 5.0  # seconds for the pan to stop swinging
PAUSE = 5.0  # seconds for a load to stop swinging after a turn, as at MSL New Zealand


class HandlerFault(InstrumentError):
    """A movement failed, so something may be jammed."""


class Status(NamedTuple):
    """The turntable's position, from 1, and the lift's level, one of LEVELS."""

    position: int
    level: str


def open_handler(comparator: Comparator, timeout: float = 60.0, *, pause: float = PAUSE) -> Handler:
    """Connect to the weight handler of a Mettler AX comparator, and check that it reports its status.

    Args:
        comparator: An open comparator with the protocol mt-sics, whose link the handler shares.
        timeout: Seconds to wait for one movement.
        pause: Seconds that `load` waits between turning and lowering, except on the simulator.

    Returns:
        The handler. Closing the comparator closes it too.
    """
    if not isinstance(comparator, ComparatorDriver) or comparator.channel.protocol is not mt_sics.PROTOCOL:
        raise InstrumentError(
            "port", msg("A weight handler needs a comparator with the protocol mt-sics. Check the protocol.")
        )
    handler = Turntable(comparator, checked_timeout(timeout), pause)
    handler.status()
    return handler


class Turntable:
    """SINK and LIFT are relative moves, so each is chosen from a fresh STATUS and checked by another."""

    def __init__(self, comparator: ComparatorDriver, timeout: float, pause: float = PAUSE) -> None:
        self._comparator = comparator
        self._channel = comparator.channel
        self._timeout = timeout
        self._pause = pause

    def load(self, position: int) -> None:
        """Lower one position onto the pan. After a fault, it tries to unload the pan."""
        self.turn(position)
        if not self._comparator.simulated:
            sleep(self._pause)
        self.lower(position)

    def turn(self, position: int) -> None:
        """Lift, and bring a position over the pan."""
        if position < 1:
            raise InstrumentError(
                "logical", msg("There is no position {position}. Positions count from 1.", position=position)
            )
        with self._unloading_on_fault():
            self._lift()
            self._move(f"MOVE{position:d}", position, "top")

    def lower(self, position: int) -> None:
        """Sink to the weighing level, provided that this position is still raised over the pan."""
        with self._unloading_on_fault():
            self._expect(f"MOVE{position:d}", position, "top")
            if self._move("SINK", position, "panbraking", "weighing").level == "panbraking":
                if not self._comparator.simulated:
                    sleep(PAN_BRAKING)
                self._move("SINK", position, "weighing")

    def unload(self) -> None:
        """Raise the lift to its top level."""
        with self._unloading_on_fault():
            self._lift()

    def announce(self, positions: dict[int, list[str]]) -> None:
        """Send SIM:POSITIONS, if this is the simulator."""
        self._comparator.tell_simulator("POSITIONS", positions)

    def status(self) -> Status:
        """Query the position and level. Raises InstrumentError if no handler answers."""
        for line in self._replies("STATUS"):
            if match := STATUS.fullmatch(text_of(line).strip()):
                return Status(int(match[1]), match[2])
            if text_of(line) == "ES":
                message = msg(
                    "The comparator does not know the handler's commands. Check that it has a handler."
                )
                raise InstrumentError("syntax", message, line)
        raise InstrumentError(
            "silent",
            msg(
                "The weight handler gave no status within {timeout:g} s. Check that it is on and that "
                "nothing blocks it.",
                timeout=self._timeout,
            ),
        )

    def _lift(self) -> None:
        status = self.status()
        while status.level != "top":
            status = self._move("LIFT", status.position, *LEVELS[: LEVELS.index(status.level)])

    def _move(self, command: str, position: int, *levels: str) -> Status:
        # If "ready" is lost, the status still tells whether the move was made.
        for line in self._replies(command):
            text = text_of(line).strip()
            if text in ("ES", "ET", "EL") or (text.endswith("ready") and not STATUS.fullmatch(text)):
                break
        return self._expect(command, position, *levels)

    def _expect(self, command: str, position: int, *levels: str) -> Status:
        status = self.status()
        if status.position != position or status.level not in levels:
            raise HandlerFault(
                "device",
                msg(
                    "After {command} the weight handler is at position {position}, level {level}, not "
                    "position {expected_position}, level {expected_levels}. Check that nothing blocks it.",
                    command=command,
                    position=status.position,
                    level=status.level,
                    expected_position=position,
                    expected_levels="/".join(levels),
                ),
            )
        return status

    def _replies(self, command: str) -> Iterator[bytes]:
        channel = self._channel
        channel.drain()
        channel.send(command.encode("ascii") + b"\r\n")
        for line in channel.lines(self._timeout):
            channel.discard(line)  # keeps a restart notice for the next reading
            if b"ERROR" in line and not HARMLESS.fullmatch(text_of(line).strip()):
                raise HandlerFault(
                    "device",
                    msg(
                        "The weight handler answered {command} with {line}. Check its lift, its turntable "
                        "and the weights on it.",
                        command=command,
                        line=printable(line, 80),
                    ),
                    line,
                )
            yield line

    @contextmanager
    def _unloading_on_fault(self) -> Iterator[None]:
        try:
            yield
        except InstrumentError as fault:
            if fault.kind == "disconnected":
                raise
            message = fault.message
            try:
                self._lift()
            except InstrumentError:
                message = msg("{fault} A weight may still be on the pan.", fault=message)
            raise type(fault)(fault.kind, message, fault.frame) from None
