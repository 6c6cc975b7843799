"""From a job file and its readings to the frozen input of a calibration."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from masscal.core.errors import InputError, located, quoted
from masscal.core.findings import finding
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs.air import AirTable
from masscal.inputs.equipment import at_load
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import (
    StrPath,
    air_of,
    by_id,
    layout_of,
    logs_of,
    particulars_of,
    piece_of,
    readings_of,
    scope_of,
    standard_of,
)
from masscal.inputs.layouts import Layout
from masscal.inputs.tolerances import Tolerances
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, Cycle
from masscal.weights.calculation.job import Comparison, Job, Procedure, Weight
from masscal.weights.calculation.refusals import check_procedure
from masscal.weights.designs.structure import check_design
from masscal.weights.jobfile import design_input, equipment, logged_air
from masscal.weights.jobfile.schema import JobFile, ProcedureTable
from schemes.cycles import SERIES

if TYPE_CHECKING:
    from masscal.weights.jobfile.readings import Readings


Weighed = TypeVar("Weighed", bound=Weight)

_R111_AIR_BAND = 0.1  # C.6.3: unmeasured air is within 0.12 kg/m3 of 1.2


def read_job(
    path: StrPath,
    readings: StrPath | None = None,
    sheet: str | None = None,
    *,
    design: bool | None = None,
    layout: Layout | StrPath | None = None,
) -> Job:
    """Read a job file and its table of readings.

    `readings`, `sheet` and `layout` override those that the file names. `design` says whether a weighing
    design is expected; None accepts either kind.
    """
    from masscal.weights.jobfile.readings import (
        read_readings,  # a balance with inline readings needs no table reader
    )

    folder = Path(path).parent
    with located(file=os.fspath(path)):
        refuse_balance(document := read_toml(path))
        form = check(JobFile, document)
        if design is not None:
            require_kind(document, design=design)
        job = build_job(form, folder)
        readings, sheet = readings_of(path, form.job, readings, sheet)
        if readings is not None:
            job = with_readings(
                job, read_readings(readings, form, sheet, layout=layout_of(path, form.job, layout))
            )
        return with_logged_air(job, form.air, logs_of(path, form.air) if logged_air.cycles_of(job) else [])


def with_logged_air(job: Job, air: AirTable, files: Sequence[tuple[str, bytes]]) -> Job:
    """The job, which has its readings already, with the air of these logs in its cycles."""
    return _noting_unused_air(logged_air.with_logs(job, air, files)) if air.logged else job


def refuse_balance(document: Mapping[str, Any]) -> None:
    """Raise InputError, naming the right command, if the job document is for a balance."""
    if "balance" in document:
        raise InputError(
            msg("this job is the calibration of a balance"),
            msg("Use `masscal balance`"),
            code="job-is-for-balance",
        )


def require_kind(document: Mapping[str, Any], *, design: bool) -> None:
    """Raise InputError, naming the right command, unless the job is of the expected kind."""
    refuse_balance(document)
    is_design = bool(document.get("comparisons") or document.get("series"))
    if is_design and not design:
        raise InputError(
            msg("this job is a weighing design"), msg("Use `masscal design`"), code="job-is-design"
        )
    if design and not is_design:
        mend = msg("Use `masscal calibrate` for a substitution, or add [[comparisons]] or [[series]]")
        raise InputError(msg("this job has no weighing design"), mend, code="job-is-not-design")


def build_job(form: JobFile, folder: Path) -> Job:
    """The job with only the determinations in its own file. Its paths are relative to `folder`."""
    air = air_of(form.air)
    procedure = _procedure(form.procedure, air)
    tolerances = Tolerances(form.tolerances, folder)
    comparators = by_id(form.comparators, "comparators")
    held = {
        name: standard_of(table, tolerances) for name, table in by_id(form.standards, "standards").items()
    }
    standards = equipment.Standards(held)
    if not form.weights:
        raise InputError(
            msg("the job has no weight"),
            msg("Add a [[weights]] table for each weight"),
            code="job-has-no-weights",
        )
    if not form.is_design and "comparators" not in form.model_fields_set:
        raise InputError(
            msg('"comparators" is missing'),
            msg("Add it; `masscal new` writes a job that shows how"),
            code="comparators-missing",
        )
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
                comparator = at_load(chosen, table.nominal, procedure.method)
            difference = table.temperature_difference
            weights.append(
                Weight(
                    **piece_of(table, tolerances),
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
                    cleaned=table.cleaned,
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
    """The job with the cycles of a table. Refuses a weighing that has readings in both."""
    if job.design:
        comparisons = tuple(_with_cycles(each, readings) for each in job.design.comparisons)
        job = replace(job, design=replace(job.design, comparisons=comparisons))
    else:
        job = replace(job, weights=tuple(_with_cycles(each, readings) for each in job.weights))
    procedure = replace(job.procedure, scheme=readings.scheme or job.procedure.scheme)
    return _noting_unused_air(replace(job, procedure=procedure, findings=(*job.findings, *readings.findings)))


def _with_cycles(weight: Weighed, readings: "Readings") -> Weighed:
    after, before = readings.cycles.get(weight.id, ()), readings.before_adjustment.get(weight.id, ())
    if (after and weight.cycles) or (before and weight.before_adjustment):
        raise InputError(
            msg("it has determinations here, and readings in the table too"),
            msg("Keep one of the two"),
            place=msg("comparison {comparison}", comparison=quoted(weight.id))
            if isinstance(weight, Comparison)
            else f"[[weights]] {quoted(weight.id)}",
            code="readings-given-twice",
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


def _procedure(table: ProcedureTable, air: Air) -> Procedure:
    buoyancy = table.buoyancy or ("bound" if air == Air() else "apply")
    with located(place="[procedure]"):
        if table.scheme == SERIES and table.method != "r111":
            raise InputError(
                msg("LAB GTA 22 has no scheme {scheme}", scheme=SERIES),
                msg('Set method = "r111"'),
                code="scheme-not-in-method",
            )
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


def air_band_of(table: ProcedureTable) -> float:
    """The relative half-width of the air density band: as stated, or the method's default."""
    return table.air_band or (_R111_AIR_BAND if table.method == "r111" else Procedure.air_band)


def _cycles(determinations: Sequence[Quantity]) -> tuple[Cycle, ...]:
    return tuple(Cycle(label=str(n), difference=x.base) for n, x in enumerate(determinations, 1))


def _extras(extras: Sequence[tuple[str, UncertainValue]]) -> dict[str, UncertainValue]:
    if len(dict(extras)) < len(extras):
        raise InputError(
            msg("two extra components have the same name"),
            msg('Give each its own name: { name = "…", u = "…" }'),
            code="duplicate-extra-name",
        )
    return dict(extras)
