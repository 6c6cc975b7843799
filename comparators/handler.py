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
from comparators.wire import shown, text_of

LEVELS = ("top", "panbraking", "weighing", "calibration")  # downwards; the AX1006 has top and weighing
STATUS = re.compile(rf"([0-9]+) in ({'|'.join(LEVELS)}) position\. ready")
HARMLESS = re.compile(r"ERROR: In \w+ position already\. ready")
PAN_BRAKING = 5.0  # seconds for the pan to stop swinging


class Status(NamedTuple):
    position: int
    level: str


def open_handler(comparator: Comparator, timeout: float = 60.0) -> Handler:
    """The handler of an open mt-sics comparator, once it has given its status. `timeout` is for one move."""
    if not isinstance(comparator, ComparatorDriver) or comparator.channel.protocol is not mt_sics.PROTOCOL:
        raise InstrumentError(
            "port", msg("A weight handler needs a comparator that speaks mt-sics. Check the protocol.")
        )
    handler = Turntable(comparator, checked_timeout(timeout))
    handler.status()
    return handler


class Turntable:
    """SINK and LIFT are relative moves, so each is chosen from a fresh STATUS and checked by another."""

    def __init__(self, comparator: ComparatorDriver, timeout: float) -> None:
        self._comparator = comparator
        self._channel = comparator.channel
        self._timeout = timeout

    def load(self, position: int) -> None:
        if position < 1:
            raise InstrumentError(
                "logical", msg("There is no position {position}. Positions count from 1.", position=position)
            )
        with self._unloading_on_fault():
            self._lift()
            self._move(f"MOVE{position:d}", position, "top")
            if self._move("SINK", position, "panbraking", "weighing").level == "panbraking":
                if not self._comparator.simulated:
                    sleep(PAN_BRAKING)
                self._move("SINK", position, "weighing")

    def unload(self) -> None:
        with self._unloading_on_fault():
            self._lift()

    def announce(self, positions: dict[int, list[str]]) -> None:
        self._comparator.tell_simulator("POSITIONS", positions)

    def status(self) -> Status:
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
        status = self.status()
        if status.position != position or status.level not in levels:
            raise InstrumentError(
                "device",
                msg(
                    "After {command} the weight handler is at position {position}, level {level}, not "
                    "position {position2}, level {levels}. Check that nothing blocks it.",
                    command=command,
                    position=status.position,
                    level=status.level,
                    position2=position,
                    levels=" or ".join(levels),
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
                raise InstrumentError(
                    "device",
                    msg(
                        "The weight handler answered {command} with {line}. Check its lift, its turntable "
                        "and the weights on it.",
                        command=command,
                        line=shown(line, 80),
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
            message = str(fault)
            try:
                self._lift()
            except InstrumentError:
                message = message.removesuffix(".") + "; a weight may still be on the pan."
            raise InstrumentError(fault.kind, message, fault.frame) from None
