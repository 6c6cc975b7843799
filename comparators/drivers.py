"""Comparators and climate stations on a port."""

import json
import math

from comparators.channel import Channel
from comparators.dialogue import Dialogue
from comparators.faults import InstrumentError
from comparators.instruments import Climate, Comparator, Identity, Indication, LineSettings, Station
from comparators.messages import msg
from comparators.registry import find
from comparators.wire import WireProtocol

FACTORY = LineSettings()


def open_comparator(
    protocol: str, port: str, line: LineSettings = FACTORY, timeout: float = 3.0
) -> Comparator:
    """Open a comparator on a serial device, socket:// or rfc2217://. `timeout` is the wait for one reply."""
    return ComparatorDriver(find(protocol, station=False), port, line, timeout)


def open_station(protocol: str, port: str, line: LineSettings = FACTORY, timeout: float = 3.0) -> Station:
    """Open a climate station on a serial device, socket:// or rfc2217://."""
    return StationDriver(find(protocol, station=True), port, line, timeout)


def checked_timeout(timeout: float) -> float:
    if not 0 < timeout < math.inf:
        raise InstrumentError(
            "port",
            msg("The timeout cannot be {timeout}. Give a positive time in seconds.", timeout=repr(timeout)),
        )
    return timeout


class Driver:
    def __init__(self, protocol: WireProtocol, port: str, line: LineSettings, timeout: float) -> None:
        self.channel = Channel(protocol, port, line, checked_timeout(timeout))
        self._dialogue = Dialogue(self.channel)
        self.simulated = False
        self._reopened = False
        try:
            self.channel.open()
        except BaseException:
            self.close()
            raise

    def identify(self) -> Identity:
        identity = self._dialogue.inquiry.identify()
        if not self.channel.proven:
            self.channel.restart = b""  # switched on before the first reading, which does no harm
        # A query that goes unanswered does not turn a simulator into an instrument.
        if identity.serial or self._reopened:
            self.simulated = identity.simulated
        self._reopened = False
        return identity

    def reconnect(self) -> None:
        self._reopened = True
        try:
            self.channel.open()
        except InstrumentError as error:
            raise InstrumentError("disconnected", str(error)) from error

    def close(self) -> None:
        self.channel.link.close()

    def tell_simulator(self, subject: str, content: object) -> None:
        if self.simulated and self._reopened:
            self.identify()  # something else may be on the port now
        if self.simulated:
            self.channel.link.send(f"SIM:{subject} {json.dumps(content)}\r\n".encode("ascii"))


class ComparatorDriver(Driver):
    def read(self) -> Indication:
        result = self._dialogue.sample()
        assert isinstance(result, Indication)
        return result

    def announce(self, pieces: list[str]) -> None:
        self.tell_simulator("LOAD", pieces)


class StationDriver(Driver):
    def read(self) -> Climate:
        result = self._dialogue.sample()
        assert isinstance(result, Climate)
        return result
