"""From the tables that every job file shares to frozen inputs, and the files that a job names."""

import os
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs import schema
from masscal.inputs.text import read_bytes
from masscal.inputs.tolerances import Tolerances
from masscal.metrology import classes
from masscal.metrology.weighing import SENSORS, Air, Particulars, Standard

if TYPE_CHECKING:
    pass


StrPath = str | os.PathLike[str]
Named = TypeVar("Named", schema.ComparatorTable, schema.StandardTable, schema.WeightTable)
MAX_LOGO_BYTES = 5_000_000


def readings_of(
    path: StrPath, job: schema.JobTable, readings: StrPath | None, sheet: str | None
) -> tuple[StrPath | None, str | None]:
    """The table and sheet that were asked for, or else the job's own, or else what `weigh` left."""
    if readings is None and job.readings:
        return beside(Path(path).parent, job.readings), sheet or job.sheet or None
    if readings is None and usual_readings(path).is_file():
        readings = usual_readings(path)
    return readings, sheet or None


def usual_readings(job: StrPath, kind: str = "readings") -> Path:
    """Where `weigh` writes if the job names no file."""
    return Path(job).with_name(f"{Path(job).stem}.{kind}.csv")


def beside(folder: Path, written: str) -> Path:
    """A path in a job file, which may have been written on Windows."""
    return folder / written.replace("\\", "/")


def by_id(tables: Iterable[Named], key: str) -> dict[str, Named]:
    found: dict[str, Named] = {}
    for table in tables:
        if found.setdefault(table.id, table) is not table:
            mend = msg('Give each an id of its own, such as "200 g" and "200 g*"')
            raise InputError(
                msg("the id {table} is used twice", table=quoted(table.id)),
                mend,
                place=f"[[{key}]]",
                code="jobfile-id-used-twice",
            )
    return found


def air_of(table: schema.AirTable) -> Air:
    given: dict[str, schema.Sensor] = {name: getattr(table, name) for name in (*SENSORS, "density")}
    corrected = {
        name: replace(sensor.stated, value=sensor.stated.value + sensor.correction)
        for name, sensor in given.items()
        if sensor
    }
    density = corrected.pop("density", None)
    with located(place="[air]"):
        if corrected and density:
            raise InputError(
                msg("the air is given twice"),
                msg("Keep density, or temperature, pressure and humidity"),
                code="air-given-twice",
            )
        if (corrected or table.co2) and (lacking := [name for name in SENSORS if name not in corrected]):
            raise InputError(
                msg("{lacking} is missing", lacking=lacking[0]),
                msg("Give temperature, pressure and humidity together"),
                code="jobfile-missing",
            )
    return Air(sensors=corrected, co2=table.co2, density=density, altitude=table.altitude)


def piece_of(table: schema.PieceTable, tolerances: Tolerances) -> dict[str, Any]:
    if table.material and table.density is None and classes.find_alloy(table.material) is None:
        mend = msg("{suggestion}; or give its density", suggestion=suggest(table.material, classes.alloys()))
        raise InputError(
            msg("the density of the material {material} is not known", material=quoted(table.material)),
            mend,
            code="density-material-not",
        )
    return {
        "id": table.id,
        "nominal": table.nominal,
        "accuracy_class": tolerances.class_name(table.accuracy_class),
        "density": table.density,
        "material": table.material,
        "expansion": table.expansion or 0.0,
        "centre_height": table.centre_height,
    }


def standard_of(table: schema.StandardTable, tolerances: Tolerances) -> Standard:
    with located(place=f"[[standards]] {quoted(table.id)}"):
        if abs(table.error.value) > float(table.nominal.base) / 2:
            mend = msg("Give the certified value minus the nominal value, and check its unit")
            raise InputError(
                msg("its error is more than half its nominal value"), mend, code="error-more-half"
            )
        own = schema.StandardTable.model_fields.keys() - schema.PieceTable.model_fields.keys()
        stated = {name: getattr(table, name) for name in own if name not in ("drift", "check", "check_sd")}
        if table.drift:
            stated["error"] = replace(table.error, value=table.error.value + float(table.drift.base))
        return Standard(**piece_of(table, tolerances), **stated)


def scope_of(lines: Iterable[schema.ScopeLine]) -> dict[Decimal, float]:
    scope: dict[Decimal, float] = {}
    for line in lines:
        if scope.setdefault(line.nominal.base, line.U) != line.U:
            raise InputError(
                msg("{nominal} has two different U", nominal=line.nominal),
                msg("Keep one"),
                place="[[scope]]",
                code="two-different-u",
            )
    return scope


def particulars_of(form: schema.AnyJobFile, folder: Path) -> Particulars:
    laboratory = form.laboratory
    of_the_job = (
        "client",
        "client_address",
        "item",
        "manufacturer",
        "serial",
        "received",
        "place",
        "operator",
    )
    return Particulars(
        laboratory=laboratory.name,
        laboratory_address=laboratory.address,
        laboratory_contact=laboratory.contact,
        accreditation=laboratory.accreditation,
        logo=read_bytes(beside(folder, laboratory.logo), MAX_LOGO_BYTES) if laboratory.logo else None,
        **{name: getattr(form.job, name) for name in of_the_job},
        **dict(form.certificate),
    )
