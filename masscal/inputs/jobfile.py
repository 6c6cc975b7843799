"""Converts the tables that all job files share to inputs of the calculation, and resolves file paths."""

import os
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs import schema
from masscal.inputs.air import Sensor
from masscal.inputs.layouts import Layout, read_layout
from masscal.inputs.text import read_bytes
from masscal.inputs.tolerances import Tolerances
from masscal.metrology import classes
from masscal.metrology.weighing import SENSORS, Air, Particulars, Standard

StrPath = str | os.PathLike[str]
Named = TypeVar("Named", schema.ComparatorTable, schema.StandardTable, schema.WeightTable)
MAX_LOGO_BYTES = 5_000_000


def readings_of(
    path: StrPath, job: schema.JobTable, readings: StrPath | None, sheet: str | None
) -> tuple[StrPath | None, str | None]:
    """The readings file and sheet: those passed, else the job's own, else the file that `weigh` wrote."""
    if readings is None and job.readings:
        return resolve_path(Path(path).parent, job.readings), sheet or job.sheet or None
    if readings is None and usual_readings(path).is_file():
        readings = usual_readings(path)
    return readings, sheet or None


def layout_of(path: StrPath, job: schema.JobTable, layout: Layout | StrPath | None) -> Layout | None:
    """The layout that was passed, itself or as a file; else the job's own, if it has one."""
    if layout is None and job.layout:
        layout = resolve_path(Path(path).parent, job.layout)
    return layout if layout is None or isinstance(layout, Layout) else read_layout(layout)


def logs_of(path: StrPath, air: schema.AirTable) -> list[tuple[str, bytes]]:
    """The name and content of each log that a job file names."""
    if air.stored_logs:
        problem = msg("only the record writes stored_logs")
        raise InputError(problem, msg('Write log = "file.csv"'), place="[air]", code="key-not-applicable")
    if not air.log:
        return []
    from masscal.inputs.tables.limits import MAX_FILE_BYTES

    return [(name, read_bytes(resolve_path(Path(path).parent, name), MAX_FILE_BYTES)) for name in air.log]


def usual_readings(job: StrPath, kind: str = "readings") -> Path:
    """Where `weigh` writes if the job names no file."""
    return Path(job).with_name(f"{Path(job).stem}.{kind}.csv")


def resolve_path(folder: Path, written: str) -> Path:
    """Resolve a path in a job file against its folder. Windows backslashes are accepted."""
    return folder / written.replace("\\", "/")


def by_id(tables: Iterable[Named], key: str) -> dict[str, Named]:
    """Index tables by id, and refuse a duplicate. `key` names their TOML array in the error."""
    found: dict[str, Named] = {}
    for table in tables:
        if found.setdefault(table.id, table) is not table:
            mend = msg('Use a different id for each, such as "200 g" and "200 g*"')
            raise InputError(
                msg("the id {id} is used twice", id=quoted(table.id)),
                mend,
                place=f"[[{key}]]",
                code="duplicate-id",
            )
    return found


def air_of(table: schema.AirTable) -> Air:
    """The air of a job, with sensor corrections applied: a density or all three sensors, never both."""
    given: dict[str, Sensor] = {name: getattr(table, name) for name in (*SENSORS, "density")}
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
                msg("Enter either density, or temperature, pressure and humidity"),
                code="air-given-twice",
            )
        if (corrected or table.co2) and (lacking := [name for name in SENSORS if name not in corrected]):
            raise InputError(
                msg("{key} is missing", key=lacking[0]),
                msg("Enter temperature, pressure and humidity together"),
                code="air-incomplete",
            )
    return Air(sensors=corrected, co2=table.co2, density=density, altitude=table.altitude)


def piece_of(table: schema.PieceTable, tolerances: Tolerances) -> dict[str, Any]:
    """The keyword arguments of `Piece`. An unknown material is refused unless a density is stated."""
    if table.material and table.density is None and classes.find_alloy(table.material) is None:
        mend = msg("{suggestion}; or enter its density", suggestion=suggest(table.material, classes.alloys()))
        raise InputError(
            msg("the density of the material {material} is not known", material=quoted(table.material)),
            mend,
            code="unknown-material",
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
    """Build a standard, with its known drift added to the certified error."""
    with located(place=f"[[standards]] {quoted(table.id)}"):
        if abs(table.error.value) > float(table.nominal.base) / 2:
            mend = msg("Enter the certified value minus the nominal value, and check its unit")
            raise InputError(
                msg("its error is more than half its nominal value"), mend, code="error-too-large"
            )
        own = schema.StandardTable.model_fields.keys() - schema.PieceTable.model_fields.keys()
        stated = {name: getattr(table, name) for name in own if name not in ("drift", "check", "check_sd")}
        if table.drift:
            stated["error"] = replace(table.error, value=table.error.value + float(table.drift.base))
        return Standard(**piece_of(table, tolerances), **stated)


def scope_of(lines: Iterable[schema.ScopeLine]) -> dict[Decimal, float]:
    """The CMC, an expanded uncertainty in mg, by nominal value in mg."""
    scope: dict[Decimal, float] = {}
    for line in lines:
        if scope.setdefault(line.nominal.base, line.U) != line.U:
            raise InputError(
                msg("{nominal} has two different values of U", nominal=line.nominal),
                msg("Delete one of them"),
                place="[[scope]]",
                code="duplicate-scope-line",
            )
    return scope


def particulars_of(form: schema.AnyJobFile, folder: Path) -> Particulars:
    """Collect the certificate's administrative data. The logo is read relative to `folder`."""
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
        logo=read_bytes(resolve_path(folder, laboratory.logo), MAX_LOGO_BYTES) if laboratory.logo else None,
        **{name: getattr(form.job, name) for name in of_the_job},
        **dict(form.certificate),
    )
