"""The climate stations of a bench, merged with typed values quantity by quantity."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from comparators.faults import InstrumentError
from comparators.instruments import Climate, Identity, Station
from comparators.messages import msg

QUANTITIES = {
    "temperature": msg("the temperature"),
    "pressure": msg("the pressure"),
    "humidity": msg("the humidity"),
}


@dataclass(kw_only=True)
class ConnectedStation:
    """A station and the quantities that are taken from it; if none is listed, all that it sends."""

    driver: Station
    identity: Identity = field(default_factory=Identity)
    quantities: tuple[str, ...] = ()
    name: str = ""  # tells it from the other stations in a message


@dataclass
class Stations:
    """The stations of one bench. No two may list the same quantity."""

    connected: list[ConnectedStation] = field(default_factory=list)
    # Raises InstrumentError for a sample that cannot be right.
    check: Callable[[Climate], None] | None = None
    _reported: set[str] = field(default_factory=set)

    def __iter__(self) -> Iterator[ConnectedStation]:
        return iter(self.connected)

    def __len__(self) -> int:
        return len(self.connected)

    def air(
        self, read: Callable[[ConnectedStation], Climate], typed: Climate | None, warn: Callable[[str], None]
    ) -> Climate | None:
        """Each quantity from its station, or else as typed. Warns once of a typed value that is not used.

        A quantity that a station is listed for and does not send is a fault, unless it was typed.
        """
        if not self.connected:
            return typed
        measured = self.measured(read)
        if self.check:
            self.check(measured)
        values = {}
        for name, words in QUANTITIES.items():
            value, stated = getattr(measured, name), getattr(typed, name, None)
            values[name] = stated if value is None else value
            if value is not None and stated is not None and name not in self._reported:
                self._reported.add(name)
                warn(msg("A station measures {quantity}, so the typed value is not used.", quantity=words))
            if values[name] is None and any(name in station.quantities for station in self):
                message = msg("It does not measure {quantity}, which the job needs.", quantity=words)
                raise InstrumentError("device", message, measured.frame)
        return Climate(values["temperature"], values["pressure"], values["humidity"], measured.frame)

    def measured(self, read: Callable[[ConnectedStation], Climate]) -> Climate:
        """One sample of every station, reduced to the quantities that are taken from each."""
        values: dict[str, float | None] = {}
        frames = b""
        for station in self:
            try:
                sample = read(station)
            except InstrumentError as fault:
                if not station.name:
                    raise
                message = msg("{where}: {text}", where=station.name, text=fault.message)
                raise InstrumentError(fault.kind, message, fault.frame) from None
            frames += sample.frame
            values |= {name: getattr(sample, name) for name in station.quantities or QUANTITIES}
        return Climate(values.get("temperature"), values.get("pressure"), values.get("humidity"), frames)
