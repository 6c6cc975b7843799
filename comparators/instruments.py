"""What the run loop asks of a comparator, a climate station and a weight handler."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Protocol

MILLIGRAMS = {
    "ug": Decimal("0.001"),
    "mg": Decimal(1),
    "g": Decimal(1000),
    "kg": Decimal(1_000_000),
    "t": Decimal(1_000_000_000),
    "ct": Decimal(200),
    "lb": Decimal("453592.37"),
    "oz": Decimal("28349.523125"),
}
# The simulator gives this serial number in every protocol, so that its readings are always marked.
SIMULATOR_SERIAL = "MASSCAL-SIM"


@dataclass(frozen=True)
class Indication:
    """One displayed value.

    Args:
        value: The number, with all its displayed digits.
        unit: "ug", "mg", "g", "kg", "t", "ct", "lb" or "oz"; None if the frame has no unit.
        stable: The instrument's own stability flag.
        frame: The bytes received; empty for a typed reading.
    """

    value: Decimal
    unit: str | None
    stable: bool
    frame: bytes = b""

    @property
    def milligrams(self) -> Decimal:
        """The value in mg, exactly. Raises ValueError if it has no unit."""
        if self.unit is None:
            raise ValueError("An indication without a unit is not a mass.")
        return self.value * MILLIGRAMS[self.unit].normalize()


@dataclass(frozen=True)
class Identity:
    """The model, serial number and software version that an instrument reports; empty where it did not."""

    model: str = ""
    serial: str = ""
    software: str = ""

    @property
    def simulated(self) -> bool:
        """Whether the serial number is the simulator's."""
        return self.serial == SIMULATOR_SERIAL

    def __str__(self) -> str:
        return ", ".join(part for part in (self.model, self.serial, self.software) if part)


@dataclass(frozen=True)
class Climate:
    """A station's uncorrected values; None for a quantity that it does not measure.

    Args:
        temperature: In °C.
        pressure: In hPa.
        humidity: Relative, in %.
        frame: The bytes received.
    """

    temperature: float | None
    pressure: float | None
    humidity: float | None
    frame: bytes = b""


@dataclass(frozen=True)
class LineSettings:
    """Serial line settings. None keeps the protocol's factory setting.

    Args:
        baud: Bits per second.
        bits: Data bits, 7 or 8.
        parity: "none", "even" or "odd".
        stop_bits: 1, 1.5 or 2.
        handshake: "none", "xon-xoff", "rts-cts" or "dsr-dtr".
    """

    baud: int | None = None
    bits: int | None = None
    parity: str | None = None
    stop_bits: float | None = None
    handshake: str | None = None


class Instrument(Protocol):
    """Anything that is connected on a port of its own."""

    def identify(self) -> Identity:
        """Query the instrument's identity. Only a lost connection raises.

        Returns:
            The identity, with an empty part for each query that was refused or not answered.
        """

    def reconnect(self) -> None:
        """Open the link again, once. Raises InstrumentError while the cable is still out."""

    def close(self) -> None:
        """Release the port."""


class Comparator(Instrument, Protocol):
    """A mass comparator or a balance."""

    def read(self) -> Indication:
        """Request a value, without retrying. Raises InstrumentError if none comes.

        Returns:
            An indication taken after this call began, stable or not.
        """

    def announce(self, pieces: list[str]) -> None:
        """Tell a simulator what is on its pan. Nothing is sent to a real instrument.

        Args:
            pieces: The ids of the pieces in the load.
        """


class Station(Instrument, Protocol):
    """A climate station: a thermometer, barometer and hygrometer, or some of them."""

    def read(self) -> Climate:
        """Request the values, without retrying. Raises InstrumentError if none come.

        Returns:
            A sample taken after this call began.
        """


class Handler(Protocol):
    """An automatic weight handler: a turntable and a lift."""

    def load(self, position: int) -> None:
        """Lift, turn and lower a load onto the pan, confirming each movement by the handler's status.

        Args:
            position: On the turntable, counted from 1.
        """

    def turn(self, position: int) -> None:
        """The first half of `load`: lift, and bring a position over the pan.

        Args:
            position: On the turntable, counted from 1.
        """

    def lower(self, position: int) -> None:
        """The second half of `load`: put the position that is over the pan onto it.

        Args:
            position: The one that must be there; any other is a fault.
        """

    def unload(self) -> None:
        """Lift whatever is on the pan."""

    def announce(self, positions: dict[int, list[str]]) -> None:
        """Tell a simulator what is on its turntable. Nothing is sent to a real handler.

        Args:
            positions: The ids of the pieces at each position.
        """
