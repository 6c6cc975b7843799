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
    """One displayed value with its digits. `unit` is a key of MILLIGRAMS, or None if the frame has none."""

    value: Decimal
    unit: str | None
    stable: bool
    frame: bytes = b""

    @property
    def milligrams(self) -> Decimal:
        if self.unit is None:
            raise ValueError("An indication without a unit is not a mass.")
        return self.value * MILLIGRAMS[self.unit].normalize()


@dataclass(frozen=True)
class Identity:
    """What an instrument says it is. A query that went unanswered leaves its part empty."""

    model: str = ""
    serial: str = ""
    software: str = ""

    @property
    def simulated(self) -> bool:
        return self.serial == SIMULATOR_SERIAL

    def __str__(self) -> str:
        return ", ".join(part for part in (self.model, self.serial, self.software) if part)


@dataclass(frozen=True)
class Climate:
    """A station's uncorrected values in °C, hPa and %; None for a quantity that it does not measure."""

    temperature: float | None
    pressure: float | None
    humidity: float | None
    frame: bytes = b""


@dataclass(frozen=True)
class LineSettings:
    """Serial line settings. None keeps the protocol's factory setting."""

    baud: int | None = None
    bits: int | None = None
    parity: str | None = None  # "none", "even" or "odd"
    stop_bits: float | None = None
    handshake: str | None = None  # "none", "xon-xoff", "rts-cts" or "dsr-dtr"


class Instrument(Protocol):
    def identify(self) -> Identity:
        """Ask who it is. Silence and refusals leave parts empty; only a lost link raises."""

    def reconnect(self) -> None:
        """Open the link again, once. Raises InstrumentError while the cable is still out."""

    def close(self) -> None: ...


class Comparator(Instrument, Protocol):
    def read(self) -> Indication:
        """One sample taken after this call began, stable or not. No retry: raises InstrumentError."""

    def announce(self, pieces: list[str]) -> None:
        """Tell a simulator which pieces go on its pan. Nothing is sent to any other instrument."""


class Station(Instrument, Protocol):
    def read(self) -> Climate:
        """One sample taken after this call began. No retry: raises InstrumentError."""


class Handler(Protocol):
    def load(self, position: int) -> None:
        """Lift, turn to a position and lower it onto the pan, each confirmed by the handler's status."""

    def unload(self) -> None:
        """Lift whatever is on the pan."""

    def announce(self, positions: dict[int, list[str]]) -> None:
        """Tell a simulator which pieces stand at each position. Nothing is sent to a real handler."""
