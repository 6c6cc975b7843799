"""Entries of the register as the tables of a job file, with the values that held on a day."""

import calendar
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any, Literal, TypeVar

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs import schema
from masscal.inputs.air import AirTable, StationTable
from masscal.inputs.connections import Connection
from masscal.inputs.forms import Form
from masscal.inputs.protocols import ProtocolTable
from masscal.metrology.weighing import SENSORS, Particulars
from masscal.record.register import entry_kinds, forms, register
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions
from masscal.record.store.revisions import Body

Job = TypeVar("Job", bound=schema.AnyJobFile)


def only(form: type[Form], body: Mapping[str, Any]) -> Body:
    """The keys that a table of a job file knows."""
    known = {field.alias or name for name, field in form.model_fields.items()}
    return {name: value for name, value in body.items() if name in known}


def site_of(reader: Reader, job: schema.JobTable) -> forms.SiteForm | None:
    """The one that the job names, or else the laboratory's only own."""
    if job.site:
        return register.get(reader, entry_kinds.SITE, job.site).form
    own = [site.form for site in register.in_use(reader, entry_kinds.SITE) if site.form.place == "laboratory"]
    if len(own) > 1:
        names = ", ".join(quoted(site.id) for site in own)
        raise InputError(
            msg("the laboratory has the sites {names}", names=names),
            msg("Name the job's site"),
            place="[job], site",
            code="laboratory-sites",
        )
    return own[0] if own else None


def calibration_on(
    reader: Reader, standard: str, day: date, unless: Collection[str] = ()
) -> Entry[forms.CalibrationForm] | None:
    """`unless` names certificates of this record that do not count: a job cannot rest on its own."""
    found = register.dated(reader, entry_kinds.CALIBRATION, standard, day)
    return next((c for c in reversed(found) if not (c.form.internal and c.form.certificate in unless)), None)


def standard_table(standard: Entry[forms.StandardForm], calibration: Entry[forms.CalibrationForm]) -> Body:
    dates = {"calibrated": str(calibration.form.day), "due": str(due_date(standard.form, calibration.form))}
    return only(schema.StandardTable, {**standard.body, **calibration.body, **dates})


def due_date(standard: forms.StandardForm, calibration: forms.CalibrationForm) -> date:
    return calibration.due or months_after(calibration.day, standard.interval_months)


def months_after(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def comparators_at(
    reader: Reader, site: forms.SiteForm | None, day: date
) -> list[Entry[forms.ComparatorForm]]:
    """Those that stand at a site, or that were last qualified there."""
    found = []
    for each in register.in_use(reader, entry_kinds.COMPARATOR):
        entry = register.as_of(reader, entry_kinds.COMPARATOR, each.key, day)
        qualified = register.dated(reader, entry_kinds.QUALIFICATION, each.key, day)
        places = {each.form.site, *(q.form.site for q in qualified[-1:])}
        if entry and (site is None or places & {None, site.id}):
            found.append(entry)
    return found


def sensor_calibrations(
    reader: Reader, sensors: Sequence[str], day: date
) -> dict[str, Entry[forms.SensorCalibrationForm]]:
    found = {}
    for name in sensors:
        register.get(reader, entry_kinds.SENSOR, name)
        if not (earlier := register.dated(reader, entry_kinds.SENSOR_CALIBRATION, name, day)):
            mend = msg("Enter its certificate (masscal lab add sensor-calibration)")
            raise InputError(
                msg("sensor {name} has no calibration on or before {day}", name=quoted(name), day=day),
                mend,
                code="sensor-no-calibration",
            )
        found[name] = earlier[-1]
    return found


def air_table(
    reader: Reader, own: Mapping[str, Any], calibrations: Mapping[str, Entry[forms.SensorCalibrationForm]]
) -> Body:
    """The job's own [air], with the uncertainty, correction and connection of its sensors."""
    air, measured_by = dict(own), dict[str, str]()
    for name, calibration in calibrations.items():
        sensor = register.get(reader, entry_kinds.SENSOR, name)
        if sensor.form.protocol and not air.keys() & {"protocol", "stations"}:
            air |= only(Connection, sensor.body)
        for quantity in (quantity for quantity in SENSORS if quantity in calibration.body):
            if (other := measured_by.setdefault(quantity, name)) != name:
                problem = msg(
                    "the sensors {other} and {name} both measure the {quantity}",
                    other=quoted(other),
                    name=quoted(name),
                    quantity=quantity,
                )
                raise InputError(
                    problem,
                    msg("Name only those that were used"),
                    place="[job], sensors",
                    code="sensors-both-measure",
                )
            stated = own.get(quantity, {})
            if set(stated) - {"value"}:
                problem = msg(
                    "the record gives the uncertainty and correction of sensor {name}", name=quoted(name)
                )
                raise InputError(
                    problem,
                    msg("Keep the value alone"),
                    place=f"[air], {quantity}",
                    code="record-gives-uncertainty",
                )
            air[quantity] = {**calibration.body[quantity], **stated}
    return air


def stations_of(reader: Reader, sensors: Sequence[str]) -> list[StationTable]:
    """The sensors that have a connection. Of several, each gives the quantities that it is calibrated for."""
    stations, several = [], len(set(sensors)) > 1
    for name in dict.fromkeys(sensors):
        sensor = register.get(reader, entry_kinds.SENSOR, name).form
        if sensor.protocol:
            latest = register.dated(reader, entry_kinds.SENSOR_CALIBRATION, name, reader.today)[-1:]
            calibrated = tuple(q for each in latest for q in SENSORS if q in each.body and several)
            keys = {key: getattr(sensor, key) for key in Connection.model_fields}
            stations.append(StationTable.model_construct(**keys, quantities=calibrated))
    return stations


def connected_air(reader: Reader, own: Mapping[str, Any], job: schema.JobTable, air: AirTable) -> AirTable:
    """`air` with the stations of the job's sensors, unless the job's `own` [air] connects some."""
    if own.keys() & {"protocol", "port", "stations"}:
        return air
    return air.with_stations(stations_of(reader, job.sensors))


def protocols(reader: Reader) -> tuple[ProtocolTable, ...]:
    """The described protocols in use. They are not frozen with a job: no result depends on them."""
    return tuple(entry.form for entry in register.in_use(reader, entry_kinds.PROTOCOL))


def with_protocols(reader: Reader, form: Job) -> Job:
    """A job for the terminal's bench, with the register's protocols after its own."""
    return form.model_copy(update={"protocols": (*form.protocols, *protocols(reader))})


def scope_lines(reader: Reader, place: forms.Place | Literal["balances"], day: date) -> list[Body]:
    lines = (
        register.as_of(reader, entry_kinds.SCOPE, each.key, day)
        for each in revisions.listed(reader, entry_kinds.SCOPE.name)
    )
    return [only(schema.ScopeLine, e.body) for e in lines if e and not e.retired and e.key.startswith(place)]


def letterhead(reader: Reader, number: str = "") -> Particulars:
    """For reports that are no certificates, and so do not refer to the accreditation."""
    own = register.laboratory(reader)
    return Particulars(
        laboratory=own.name,
        laboratory_address=own.address,
        laboratory_contact=own.contact,
        logo=reader.file(own.logo) if own.logo else None,
        language=own.language,
        number=number,
    )
