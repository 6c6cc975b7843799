"""From a job file and its readings to the frozen input of a calibration."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from masscal import classes
from masscal.designs.structure import check_design
from masscal.errors import InputError, located, quoted, suggest
from masscal.files import design_input, equipment, schema
from masscal.files.forms import check, read_toml
from masscal.files.schema import JobFile
from masscal.files.text import read_bytes
from masscal.files.tolerances import Tolerances
from masscal.findings import finding
from masscal.stated import Stated
from masscal.units import Quantity
from masscal.weights.job import SENSORS, Air, Cycle, Job, Particulars, Procedure, Standard, Weight
from masscal.weights.refusals import check_procedure
from schemes.cycles import SERIES

if TYPE_CHECKING:
    from masscal.files.readings import Readings

StrPath = str | os.PathLike[str]
Named = TypeVar("Named", schema.ComparatorTable, schema.StandardTable, schema.WeightTable)

Weighed = TypeVar("Weighed", bound=Weight)

MAX_LOGO_BYTES = 5_000_000
_R111_AIR_BAND = 0.1  # C.6.3: unmeasured air is within 0.12 kg/m3 of 1.2


def read_job(
    path: StrPath, readings: StrPath | None = None, sheet: str | None = None, *, design: bool | None = None
) -> Job:
    """`readings` and `sheet` go before those that the job file names. `design` is the kind expected."""
    from masscal.files.readings import read_readings  # a balance with inline readings needs no table reader

    folder = Path(path).parent
    with located(file=os.fspath(path)):
        refuse_balance(document := read_toml(path))
        form = check(JobFile, document)
        if design is not None:
            require_kind(document, design=design)
        job = build_job(form, folder)
        readings, sheet = readings_of(path, form.job, readings, sheet)
        return job if readings is None else with_readings(job, read_readings(readings, form, sheet))


def refuse_balance(document: Mapping[str, Any]) -> None:
    if "balance" in document:
        raise InputError("this job is the calibration of a balance", "Use `masscal balance`")


def require_kind(document: Mapping[str, Any], *, design: bool) -> None:
    refuse_balance(document)
    is_design = bool(document.get("comparisons") or document.get("series"))
    if is_design and not design:
        raise InputError("this job is a weighing design", "Use `masscal design`")
    if design and not is_design:
        mend = "Use `masscal calibrate` for a substitution, or add [[comparisons]] or [[series]]"
        raise InputError("this job has no weighing design", mend)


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


def build_job(form: JobFile, folder: Path) -> Job:
    """The job with the determinations of its own file."""
    air = air_of(form.air)
    procedure = _procedure(form.procedure, air)
    tolerances = Tolerances(form.tolerances, folder)
    comparators = by_id(form.comparators, "comparators")
    held = {
        name: standard_of(table, tolerances) for name, table in by_id(form.standards, "standards").items()
    }
    standards = equipment.Standards(held)
    if not form.weights:
        raise InputError("the job has no weight", "Add a [[weights]] table for each")
    if not form.is_design and "comparators" not in form.model_fields_set:
        raise InputError('"comparators" is missing', "Add it; `masscal new` writes a job that shows how")
    design_input.refuse_unused_keys(form)
    tables = by_id(form.weights, "weights")
    design = design_input.design_of(form, procedure, held, comparators) if form.is_design else None
    weights = []
    for name, table in tables.items():
        with located(place=f"[[weights]] {quoted(name)}"):
            if design:
                comparator = design_input.comparator_in(design, name)
            else:
                chosen = equipment.comparator_of(table, comparators)
                comparator = equipment.at_load(chosen, table.nominal, procedure.method)
            difference = table.temperature_difference
            weights.append(
                Weight(
                    **_piece(table, tolerances),
                    standards=design.references if design else standards.of(table),
                    comparator=comparator,
                    planned_cycles=table.cycles,
                    cycles=_cycles(table.determinations),
                    before_adjustment=_cycles(table.before_adjustment),
                    tolerance=tolerances.of(table),
                    extra=_extras(table.extra),
                    prior=table.prior,
                    stabilisation=table.stabilisation,
                    temperature_difference=float(difference.base) if difference else None,
                    inspection={aspect: seen for aspect, seen in table.inspection if seen},
                    replaces=table.replaces,
                    restoration=table.restoration,
                )
            )
    used = {
        standard.id for each in (design.comparisons if design else weights) for standard in each.standards
    }
    job = Job(
        id=form.job.id,
        day=form.job.day,
        procedure=procedure,
        air=air,
        scope=scope_of(form.scope),
        weights=tuple(weights),
        particulars=particulars_of(form, folder),
        design=design,
        correlations=design_input.correlations_of(form),
        unused_standards=tuple(standard for name, standard in held.items() if name not in used),
        findings=tuple(tolerances.findings),
    )
    with located(place="[procedure]"):
        check_procedure(job)
    if design:
        check_design(job)
    return _noting_unused_air(job)


def with_readings(job: Job, readings: "Readings") -> Job:
    if job.design:
        comparisons = tuple(_with_cycles(each, readings, "comparison") for each in job.design.comparisons)
        job = replace(job, design=replace(job.design, comparisons=comparisons))
    else:
        job = replace(job, weights=tuple(_with_cycles(each, readings, "[[weights]]") for each in job.weights))
    procedure = replace(job.procedure, scheme=readings.scheme or job.procedure.scheme)
    return _noting_unused_air(replace(job, procedure=procedure, findings=(*job.findings, *readings.findings)))


def _with_cycles(weight: Weighed, readings: "Readings", kind: str) -> Weighed:
    after, before = readings.cycles.get(weight.id, ()), readings.before_adjustment.get(weight.id, ())
    if (after and weight.cycles) or (before and weight.before_adjustment):
        raise InputError(
            "it has determinations here, and readings in the table too",
            "Keep one of the two",
            place=f"{kind} {quoted(weight.id)}",
        )
    return replace(
        weight, cycles=after or weight.cycles, before_adjustment=before or weight.before_adjustment
    )


def _noting_unused_air(job: Job) -> Job:
    recorded = any(cycle.air for weight in job.weighings for cycle in weight.cycles)
    unused = finding("air-not-applied")
    unstated = replace(job.air, altitude=None) == Air()
    if recorded and unstated and job.procedure.buoyancy == "bound" and unused not in job.findings:
        return replace(job, findings=(*job.findings, unused))
    return job


def by_id(tables: Iterable[Named], key: str) -> dict[str, Named]:
    found: dict[str, Named] = {}
    for table in tables:
        if found.setdefault(table.id, table) is not table:
            mend = 'Give each an id of its own, such as "200 g" and "200 g*"'
            raise InputError(f"the id {quoted(table.id)} is used twice", mend, place=f"[[{key}]]")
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
            raise InputError("the air is given twice", "Keep density, or temperature, pressure and humidity")
        if (corrected or table.co2) and (lacking := [name for name in SENSORS if name not in corrected]):
            raise InputError(f"{lacking[0]} is missing", "Give temperature, pressure and humidity together")
    return Air(sensors=corrected, co2=table.co2, density=density, altitude=table.altitude)


def _procedure(table: schema.ProcedureTable, air: Air) -> Procedure:
    buoyancy = table.buoyancy or ("bound" if air == Air() else "apply")
    with located(place="[procedure]"):
        if table.scheme == SERIES and table.method != "r111":
            raise InputError(f"LAB GTA 22 has no scheme {SERIES}", 'Set method = "r111"')
    return Procedure(
        method=table.method,
        scheme=table.scheme or Procedure.scheme,
        cycles=table.cycles,
        buoyancy=buoyancy,
        air_band=air_band_of(table),
        air_band_stated=table.air_band is not None,
        measurand=table.measurand,
        span_air_density=table.span_air_density,
        air_formula=table.air_formula,
        references=table.references or Procedure.references,
        indication=table.indication or Procedure.indication,
    )


def air_band_of(table: schema.ProcedureTable) -> float:
    return table.air_band or (_R111_AIR_BAND if table.method == "r111" else Procedure.air_band)


def _piece(table: schema.PieceTable, tolerances: Tolerances) -> dict[str, Any]:
    if table.material and table.density is None and classes.find_alloy(table.material) is None:
        mend = f"{suggest(table.material, classes.alloys())}; or give its density"
        raise InputError(f"the density of the material {quoted(table.material)} is not known", mend)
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
            mend = "Give the certified value minus the nominal value, and check its unit"
            raise InputError("its error is more than half its nominal value", mend)
        own = schema.StandardTable.model_fields.keys() - schema.PieceTable.model_fields.keys()
        stated = {name: getattr(table, name) for name in own if name not in ("drift", "check", "check_sd")}
        if table.drift:
            stated["error"] = replace(table.error, value=table.error.value + float(table.drift.base))
        return Standard(**_piece(table, tolerances), **stated)


def _cycles(determinations: Sequence[Quantity]) -> tuple[Cycle, ...]:
    return tuple(Cycle(label=str(n), difference=x.base) for n, x in enumerate(determinations, 1))


def _extras(extras: Sequence[tuple[str, Stated]]) -> dict[str, Stated]:
    if len(dict(extras)) < len(extras):
        raise InputError("two extras have the same name", 'Give each its own: { name = "…", u = "…" }')
    return dict(extras)


def scope_of(lines: Iterable[schema.ScopeLine]) -> dict[Decimal, float]:
    scope: dict[Decimal, float] = {}
    for line in lines:
        if scope.setdefault(line.nominal.base, line.U) != line.U:
            raise InputError(f"{line.nominal} has two different U", "Keep one", place="[[scope]]")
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
