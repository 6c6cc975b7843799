"""The keys of [air]: its values, the stations that measure it, and the logs that recorded it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Self

from pydantic import model_validator

from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs import plausible, values
from masscal.inputs.connections import Connection
from masscal.inputs.forms import ONE_OR_MORE, one_of, parsed
from masscal.inputs.keys import Key
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import SENSORS


@dataclass(frozen=True)
class Sensor:
    """A quantity of the air. `correction` is from the sensor's certificate, and is added to its readings."""

    stated: UncertainValue
    correction: float


def _sensor(name: str, value: object) -> Sensor:
    limits, correction = plausible.AIR[name], 0.0
    if isinstance(value, Mapping) and "correction" in value:
        with located(place="correction"):
            parsed_correction = values.quantity(value["correction"], values.difference_kind(limits.kind))
            correction = float(parsed_correction.base)
            if abs(correction) > (limits.high - limits.low) / 6:
                plausible.refuse(
                    InputError(
                        msg("{correction} is too large a correction", correction=parsed_correction),
                        msg("Check its number and unit"),
                        code="correction-too-large",
                    )
                )
        value = {key: entry for key, entry in value.items() if key != "correction"}
    return Sensor(values.uncertain(value, limits, value_needed=False), correction)


Temperature = Annotated[Sensor | None, parsed(partial(_sensor, "temperature"), "sensor")]
Pressure = Annotated[Sensor | None, parsed(partial(_sensor, "pressure"), "sensor")]
Humidity = Annotated[Sensor | None, parsed(partial(_sensor, "humidity"), "sensor")]
Quantities = Annotated[tuple[Annotated[str, one_of(*SENSORS)], ...], ONE_OR_MORE]


class StationTable(Connection):
    """[[air.stations]]: one climate station."""

    quantities: Quantities = ()
    """The quantities to take from it. Needed if there are several stations."""


class AirTable(Connection):
    """[air]: the ambient conditions, and where they come from."""

    temperature: Temperature = None
    """The air's temperature; see [air](job-file.md#air)."""
    pressure: Pressure = None
    """Its pressure."""
    humidity: Humidity = None
    """Its relative humidity."""
    density: Annotated[Sensor | None, parsed(partial(_sensor, "density"), "sensor")] = None
    """Its density, instead of those three."""
    co2: Annotated[UncertainValue | None, parsed(partial(values.uncertain, limits=plausible.CO2))] = None
    """Its mole fraction of carbon dioxide."""
    altitude: Annotated[float | None, parsed(values.within(plausible.ALTITUDE))] = None
    """The altitude. If the air is known from this alone, the certificate is a draft."""
    stations: Annotated[tuple[StationTable, ...], Key(on_server=True)] = ()
    """Instead of `protocol` and `port`: [several stations](air.md#stations)."""

    @property
    def every_station(self) -> tuple[StationTable, ...]:
        """Those of `stations`, or the one that [air] itself connects."""
        if not (self.protocol or self.port):
            return self.stations
        return (StationTable.model_construct(**{key: getattr(self, key) for key in Connection.model_fields}),)

    def with_stations(self, stations: Sequence[StationTable] = ()) -> Self:
        """A copy that is connected to these stations and no others."""
        return self.model_copy(update={**dict(Connection()), "stations": tuple(stations)})

    @model_validator(mode="after")
    def _one_station_a_quantity(self) -> Self:
        listed = [name for station in self.stations for name in dict.fromkeys(station.quantities)]
        if self.stations and (self.protocol or self.port or self.line or self.serial):
            error = InputError(
                msg("a station is connected both here and under [[air.stations]]"),
                msg("Move protocol, port, line and serial into an [[air.stations]] table of their own"),
                code="station-given-twice",
            )
        elif len(self.stations) > 1 and not all(station.quantities for station in self.stations):
            error = InputError(
                msg("there are several stations, and one does not say what to take from it"),
                msg('Give each its quantities, such as quantities = ["pressure"]'),
                code="station-quantities-missing",
            )
        elif twice := [name for name in SENSORS if listed.count(name) > 1]:
            error = InputError(
                msg("two stations list {quantity}", quantity=twice[0]),
                msg("Keep it in the quantities of the station whose calibration [air] states"),
                code="stations-share-a-quantity",
            )
        else:
            return self
        raise ValueError(error)
