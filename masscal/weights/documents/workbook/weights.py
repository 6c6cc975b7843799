"""The workbook of a substitution, with the formulas of `calculation.model.Substitution`."""

from dataclasses import dataclass
from typing import Any

from masscal.documents.wording import Wording
from masscal.documents.workbook import budget
from masscal.documents.workbook.book import Book
from masscal.metrology import buoyancy
from masscal.metrology import standards as reference
from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY, FORMULAS
from masscal.metrology.densities import Density
from masscal.metrology.weighing import Standard, WeighedPiece
from masscal.weights.calculation import process
from masscal.weights.calculation.climate import recorded_density
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.model import Substitution
from masscal.weights.calculation.result import JobResult, WeightResult
from masscal.weights.documents.workbook import claims, readings
from reports.formulas import (
    Formula,
    constant,
    count,
    deviation,
    largest,
    mean,
    root,
    smallest,
    squares,
    total,
)
from reports.workbook import SheetRow

_IN_THE_EQUATION = ("repeatability", "sensitivity", "standard", "buoyancy")


@dataclass(frozen=True)
class _Cycles:
    errors: list[Formula]  # of conventional mass, as they enter the mean
    corrections: list[Formula]
    corrected: list[Formula]


def fill(book: Book, result: JobResult) -> None:
    """Write each weight from its readings to its verdict, as formulas checked against masscal's values."""
    book.most_readings = readings.most_readings(result.job.weights)
    for each in result.weights:
        if each.before_adjustment:
            cleaned = Wording(book.say.language)("common.before-cleaning", weight=each.id)
            adjusted = book.say("terms.before", subject=each.id)
            book.begin(cleaned if each.weight.cleaned else adjusted, each.nominal_mg)
            _weight(book, result.job, each.before_adjustment)
        book.begin(each.id, each.nominal_mg)
        _weight(book, result.job, each)


def _weight(book: Book, job: Job, result: WeightResult) -> None:
    model = Substitution(job, result.weight)
    piece = _piece(book, result.weight, model.density, "weight")
    standards = [_standard(book, s, model.standard_densities.get(s.id)) for s in result.weight.standards]
    cycles = _cycles(book, job, model, piece, standards)
    derived = {"repeatability": _repeatability(model, cycles)} | _of_standards(model, standards)

    found = {}
    for measurand, own in claims.estimates(result, job.procedure.measurand).items():
        claims.heading(book, measurand)
        if measurand == "conventional-mass":
            derived |= _left_out(book, model, piece, cycles)
            error = conventional = book.step("error", _mean_error(book, model, cycles), own.gum_error_mg)
        else:
            gap = _lifted(buoyancy.mass_minus_conventional, piece["nominal"] + conventional, piece["volume"])
            error = book.step("mass-error", conventional + gap, own.gum_error_mg)
        u = budget.combined(book, own.budget, own.gum_u_mg, derived, model.model(measurand).correlations)
        found[measurand] = claims.claim(book, own, piece["nominal"], error, u, result.scope_U_mg)
    claims.conclude(book, result, found)


def _lifted(function: Any, *cells: Formula) -> Formula:
    """The functions of `buoyancy` are plain arithmetic, so on cells they give their own formula."""
    formula: Formula = function(*cells)
    return formula


def _piece(book: Book, piece: WeighedPiece, density: Density | None, role: str) -> SheetRow:
    row = book.row("pieces", piece=piece.id, role=book.say(f"terms.{role}"))
    row.put("nominal", float(piece.nominal.base), "given")
    if density:
        value = density.input.value if density.known else buoyancy.CONVENTIONAL_DENSITY
        row.put("volume", 1 / row.put("density", value, "given"))
        row.put("note", density.input.source)
    return row


def _standard(book: Book, standard: Standard, density: Density | None) -> SheetRow:
    row = _piece(book, standard, density, "standard")
    error = row.put("certified", standard.error.value, "given")
    row.put("basis", book.say(f"terms.{standard.basis}"))
    row.put("certified_u", standard.error.u, "given")
    if standard.instability:
        row.put("instability", standard.instability.u, "given")
    if standard.basis == "mass":
        error = error + _lifted(buoyancy.conventional_minus_mass, row["nominal"] + error, row["volume"])
    row.put("conventional", error)
    return row


def _cycles(book: Book, job: Job, model: Substitution, piece: SheetRow, standards: list[SheetRow]) -> _Cycles:
    weight, found = model.weight, _Cycles([], [], [])
    gap = total([s["nominal"] for s in standards]) - piece["nominal"]
    certified = total([s["conventional"] for s in standards])
    determinations = readings.determinations(book, weight, model.indication.determinations)
    for cycle, reading, own_air, own in zip(
        weight.used_cycles, determinations, _airs(job, model), model.corrected, strict=True
    ):
        row = book.row("cycles", cycle=cycle.label)
        corrected = x = row.put("determination", reading)
        error = row.put("uncorrected", gap + certified + x)
        density = None if own_air is None else readings.air_density(book, job, cycle, own_air)
        if model.climate and density:
            air = row.put("air_density", density)
            lift = row.put("lift", _lifted(buoyancy.relative_lift, air, piece["volume"]))
            lost = [
                (s["nominal"] + s["conventional"]) * _lifted(buoyancy.relative_lift, air, s["volume"])
                for s in standards
            ]
            stated = job.procedure.span_air_density
            spanned = error + x * (_lifted(buoyancy.span_factor, constant(stated) if stated else air) - 1)
            exact = (spanned - row.put("standards", total(lost)) + piece["nominal"] * lift) / (1 - lift)
            in_air = row.put("in_air", exact)
            found.corrections.append(row.put("correction", in_air - error))
            corrected = x + found.corrections[-1]
            if job.procedure.buoyancy == "apply":
                error = in_air
        found.errors.append(error)
        found.corrected.append(row.put("corrected", corrected))
        book.check(row, found.corrected[-1], own)
    return found


def _airs(job: Job, model: Substitution) -> list[float | None]:
    """masscal's own air density of each cycle; where no correction uses it, whatever was recorded."""
    if climate := model.climate:
        x = {each.name: each.value for each in climate.inputs}
        return [float(climate.density(x, offsets)) for offsets in climate.offsets]
    formula = FORMULAS[job.procedure.air_formula]
    return [recorded_density(job.air, cycle, formula) for cycle in model.weight.used_cycles]


def _mean_error(book: Book, model: Substitution, cycles: _Cycles) -> Formula:
    error = mean(cycles.errors)
    added = [x.value for name, line in model.lines.items() if name not in _IN_THE_EQUATION for x in line]
    return error + book.step("added", sum(added), given=True) if any(added) else error


def _repeatability(model: Substitution, cycles: _Cycles) -> tuple[Formula | float, Formula, str]:
    x, divisor = cycles.corrected, root(count(cycles.corrected))
    if model.established and (established := model.weight.comparator.repeatability):
        return established.u, divisor, "established"
    if process.uses_range_rule(model.weight, model.procedure.method, len(x)):
        return (largest(x) - smallest(x)) / (2 * root(3)), divisor, "range"
    return deviation(x), divisor, "scatter"


def _of_standards(model: Substitution, rows: list[SheetRow]) -> dict[str, tuple[Any, Any, str]]:
    """As `reference.error_inputs` and `reference.instability_inputs`."""
    standards, floored = model.weight.standards, model.procedure.method == "gta22"
    certificates = [row["certified_u"] for row in rows]
    drifts = [
        u if not s.instability else largest([row["instability"], u]) if floored else row["instability"]
        for s, row, u in zip(standards, rows, certificates, strict=True)
    ]
    if len(model.instability) < len(standards):
        together = total([root(squares(pair)) for pair in zip(certificates, drifts, strict=True)])
        drifts = [root(largest([together**2 - total(certificates) ** 2, 0]))]
    inputs = (*reference.error_inputs(standards), *model.instability)
    return {x.name: (u, 1, "") for x, u in zip(inputs, (*certificates, *drifts), strict=True)}


def _left_out(
    book: Book, model: Substitution, piece: SheetRow, cycles: _Cycles
) -> dict[str, tuple[Any, Any, str]]:
    if not model.largest_correction and not (model.climate and model.procedure.buoyancy == "bound"):
        return {}
    if model.climate:
        return {"correction left out": (abs(mean(cycles.corrections)), 1, "")}
    band = book.step("band", model.procedure.air_band, given=True)
    per_volume = piece["nominal"] * band * CONVENTIONAL_AIR_DENSITY
    volume = book.step("volumes", 1e6 * (model.largest_correction or 0) / per_volume.value)
    return {"correction left out": (per_volume * volume / 1e6, root(3), "rectangular")}
