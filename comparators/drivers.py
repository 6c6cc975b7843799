"""Comparators and climate stations on a port."""

import json
import math
from collections.abc import Callable

from comparators.channel import Channel
from comparators.dialogue import Dialogue
from comparators.faults import InstrumentError
from comparators.held import HeldLoading
from comparators.instruments import Climate, Comparator, Identity, Indication, LineSettings, Station
from comparators.messages import msg
from comparators.registry import find
from comparators.wire import WireProtocol

FACTORY = LineSettings()


def open_comparator(
    protocol: str | WireProtocol, port: str, line: LineSettings = FACTORY, timeout: float = 3.0
) -> Comparator:
    """Connect to a comparator or balance.

    Args:
        protocol: One of `comparator_protocols()`, or the protocol itself.
        port: A serial device, host:port (raw TCP, also written socket://host:port) or rfc2217://host:port.
        line: The serial settings that differ from the protocol's factory settings.
        timeout: Seconds to wait for one reply.

    Returns:
        The open comparator, which the caller closes.

    Raises:
        InstrumentError: Of kind "port", if an argument is invalid or the port cannot be opened.
    """
    return ComparatorDriver(find(protocol, station=False), port, line, timeout)


def open_station(
    protocol: str | WireProtocol, port: str, line: LineSettings = FACTORY, timeout: float = 3.0
) -> Station:
    """Connect to a climate station.

    Args:
        protocol: One of `station_protocols()`, or the protocol itself.
        port: A serial device, host:port (raw TCP, also written socket://host:port) or rfc2217://host:port.
        line: The serial settings that differ from the protocol's factory settings.
        timeout: Seconds to wait for one reply.

    Returns:
        The open station, which the caller closes.

    Raises:
        InstrumentError: Of kind "port", if an argument is invalid or the port cannot be opened.
    """
    return StationDriver(find(protocol, station=True), port, line, timeout)


def checked_timeout(timeout: float) -> float:
    """The timeout, refused unless it is positive and finite."""
    if not 0 < timeout < math.inf:
        raise InstrumentError(
            "port",
            msg("The timeout cannot be {timeout}. Use a positive time in seconds.", timeout=repr(timeout)),
        )
    return timeout


class Driver:
    """What comparators and stations share. Creating one opens its port."""

    def __init__(self, protocol: WireProtocol, port: str, line: LineSettings, timeout: float) -> None:
        self.channel = Channel(protocol, port, line, checked_timeout(timeout))
        self._dialogue = Dialogue(self.channel)
        self.simulated = False
        self._reopened = False
        self._serial = ""
        self.channel.on_reopen = self._check_serial
        try:
            self.channel.open()
        except BaseException:
            self.close()
            raise

    def identify(self) -> Identity:
        """Query the model, serial number and software, and note whether this is the simulator."""
        identity = self._dialogue.inquiry.identify()
        if not self.channel.has_read:
            self.channel.restart = b""  # switched on before the first reading, which does no harm
        # A query that goes unanswered does not turn a simulator into an instrument.
        if identity.serial or self._reopened:
            self.simulated = identity.simulated
        self._reopened = False
        self._serial = identity.serial or self._serial
        return identity

    def _check_serial(self) -> None:
        """After an idle connection is reopened, another serial number counts as a lost connection."""
        if self._serial and (identity := self._dialogue.inquiry.identify()).serial not in ("", self._serial):
            self.close()
            message = msg(
                "Another instrument answers now: {identity}. Check which cable was plugged in.",
                identity=identity,
            )
            raise InstrumentError("disconnected", message)

    def reconnect(self) -> None:
        """Reopen the port. Any failure is raised with the kind "disconnected"."""
        self._reopened = True
        try:
            self.channel.open()
        except InstrumentError as error:
            raise InstrumentError("disconnected", error.message) from error

    def close(self) -> None:
        """Release the port. Closing twice does no harm."""
        self.channel.hung_up = False
        self.channel.link.close()

    def tell_simulator(self, subject: str, content: object) -> None:
        """Send a SIM: line, but only to an instrument that has identified itself as the simulator."""
        if self.simulated and self._reopened:
            self.identify()  # something else may be on the port now
        if self.simulated:
            self.channel.drain()  # reopens a connection that was closed while idle
            self.channel.link.send(f"SIM:{subject} {json.dumps(content)}\r\n".encode("ascii"))


class ComparatorDriver(Driver):
    """The `Comparator` that `open_comparator` returns."""

    def read(self) -> Indication:
        """One fresh indication, stable or not."""
        result = self._dialogue.sample()
        assert isinstance(result, Indication)
        return result

    def reader(self, loading: HeldLoading) -> Callable[[], Indication]:
        """The function that `loading_reader` returns."""

        def read() -> Indication:
            result = self._dialogue.sample(loading)
            assert isinstance(result, Indication)
            return result

        return read

    def announce(self, pieces: list[str]) -> None:
        """Send SIM:LOAD, if this is the simulator."""
        self.tell_simulator("LOAD", pieces)


def loading_reader(
    comparator: Comparator, timeout: float, waiting: Callable[[], None]
) -> Callable[[], Indication]:
    """Like `comparator.read`, for the load now on the pan, but it waits for a reply that is held back.

    Args:
        comparator: One that `open_comparator` did not return is read as usual.
        timeout: Seconds from now, for all the calls together.
        waiting: Called every few seconds during such a wait. It may raise to end the wait.
    """
    if not isinstance(comparator, ComparatorDriver):
        return comparator.read
    return comparator.reader(HeldLoading(timeout, waiting))


class StationDriver(Driver):
    """The `Station` that `open_station` returns."""

    def read(self) -> Climate:
        """One fresh, uncorrected sample of the air."""
        result = self._dialogue.sample()
        assert isinstance(result, Climate)
        return result
