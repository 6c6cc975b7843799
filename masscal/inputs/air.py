"""The keys of [air]: its values, the stations that measure it, and the logs that recorded it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from functools import partial
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import model_validator

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import plausible, values
from masscal.inputs.connections import Connection, Seconds
from masscal.inputs.forms import ONE_OR_MORE, Form, one_of, parsed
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


def parse_zone(value: object) -> tzinfo:
    """A time zone by its IANA name, or a fixed offset such as "UTC", "+01:00" or "GMT-5"."""
    text = values.text(value).replace(" ", "").replace("−", "-")
    fixed = re.fullmatch(r"(?:utc|gmt)?(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?", text, re.IGNORECASE)
    if text and fixed:
        offset = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    # An abbreviation such as CET leaves open whether the clock follows summer time.
    if re.fullmatch(r"[A-Za-z]+(/[\w+-]{1,40}){1,2}", text):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(text)
    raise InputError(
        msg("{text} is not a time zone", text=quoted(value)),
        msg('Write a name such as "Europe/Paris", or a fixed offset such as "UTC" or "+01:00"'),
        code="unknown-time-zone",
    )


Text = Annotated[str, parsed(values.text)]
Zone = Annotated[tzinfo | None, parsed(parse_zone, "text")]
Temperature = Annotated[Sensor | None, parsed(partial(_sensor, "temperature"), "sensor")]
Pressure = Annotated[Sensor | None, parsed(partial(_sensor, "pressure"), "sensor")]
Humidity = Annotated[Sensor | None, parsed(partial(_sensor, "humidity"), "sensor")]
Quantities = Annotated[tuple[Annotated[str, one_of(*SENSORS)], ...], ONE_OR_MORE]


LOG_KEYS = frozenset(
    (
        "log",
        "log_quantities",
        "log_gap",
        "log_zone",
        "time_zone",
        "log_date_order",
        "log_columns",
        "stored_logs",
    )
)


class StationTable(Connection):
    """[[air.stations]]: one climate station."""

    quantities: Quantities = ()
    """The quantities to take from it. Needed if there are several stations."""


class LogColumnsTable(Form):
    """The headers of a log's columns, where they are not the usual ones."""

    date: Text = ""
    """That of the date, if it has a column of its own."""
    time: Text = ""
    """That of the time."""
    temperature: Text = ""
    """That of the temperature."""
    pressure: Text = ""
    """That of the pressure."""
    humidity: Text = ""
    """That of the humidity."""


class StoredLogTable(Form):
    """A logger's file in the record."""

    name: Text
    """Its name."""
    file: Annotated[Text, Key(on_server=True)]
    """The SHA-256 of its content."""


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
    log: Annotated[tuple[Text, ...], ONE_OR_MORE, Key(on_server=True)] = ()
    """The files of [climate loggers](air.md#a-loggers-file)."""
    log_quantities: Quantities = ()
    """The quantities that the log must give; by default, all that it has."""
    log_gap: Seconds = 900.0
    """The longest time between two rows over which to interpolate; 15 min if absent."""
    log_zone: Zone = None
    """The time zone of the logger's clock, if it is not the laboratory's: `"UTC"`, `"+01:00"`."""
    time_zone: Zone = None
    """The laboratory's time zone, such as `"Europe/Paris"`, for times that state none."""
    log_date_order: Annotated[str, one_of("day-first", "month-first")] = ""
    """How to read 03/04/2025 in the log, if the days of weighing do not show it."""
    log_columns: LogColumnsTable | None = None
    """The logger's own headers: `{ temperature = "Ch1" }`."""
    stored_logs: Annotated[tuple[StoredLogTable, ...], Key(on_server=True)] = ()
    """Written by the record, in place of `log`. An empty list means that a log is still to come."""

    @property
    def logged(self) -> tuple[str, ...]:
        """The quantities that are looked for in a log; none if the job has no log and expects none."""
        if self.log_quantities:
            return tuple(name for name in SENSORS if name in self.log_quantities)
        return SENSORS if self.log or "stored_logs" in self.model_fields_set else ()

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
