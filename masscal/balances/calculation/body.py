"""The mass of a body weighed on the calibrated balance, with its buoyancy correction and uncertainty."""

from collections import defaultdict
from statistics import fmean

import numpy as np

from masscal.balances.calculation.job import BalanceJob, Body
from masscal.balances.calculation.result import BodyResult, InUse, MethodResult
from masscal.balances.calculation.terms import evaluate
from masscal.core.errors import InputError, quoted
from masscal.core.rounding import mass_figure
from masscal.core.translation import msg
from masscal.metrology import buoyancy
from masscal.uncertainty import Input, Value


def weigh_body(job: BalanceJob, outcome: MethodResult, body: Body) -> BodyResult:
    """The mass and conventional mass of a body; the budget is that of the mass.

    The balance is taken to be adjusted with weights of 8000 kg/m3.
    """
    reading = float(body.reading_mg)
    use = _statement(job, outcome, body)
    _check_range(job, outcome, reading)
    error = _error(job, outcome, reading) if body.corrected else 0.0
    source = f"uncertainty in use ({use.name}), {'corrected' if body.corrected else 'uncorrected'} reading"
    lines = {
        "weighing": [Input("weighing", reading - error, use.U_at(reading) / use.k, source=source)],
        "air-density": [body.air_density.as_input("air", "stated")],
        "density": [body.density.as_input("density", "stated")],
    }
    mass, budget = evaluate(lines, _mass)
    conventional, _ = evaluate(lines, _conventional_mass)
    k = max(use.k, 2.0)
    return BodyResult(
        body=body,
        mass_mg=mass.value,
        U_mg=k * mass.u,
        conventional_mass_mg=conventional.value,
        conventional_U_mg=k * conventional.u,
        budget=budget,
    )


def _conventional_mass(weighing: Value, air: Value, density: Value) -> Value:
    adjustment = buoyancy.relative_lift(air, 1 / buoyancy.CONVENTIONAL_DENSITY)
    return weighing * (1 - adjustment) / (1 - buoyancy.relative_lift(air, 1 / density))


def _mass(weighing: Value, air: Value, density: Value) -> Value:
    conventional = _conventional_mass(weighing, air, density)
    return conventional + buoyancy.mass_minus_conventional(conventional, 1 / density)


def _statement(job: BalanceJob, outcome: MethodResult, body: Body) -> InUse:
    if not outcome.in_use:
        mend = (
            msg('Choose the method "cg18", "cofrac" or "dkd"')
            if job.method == "nistir"
            else msg("Add a [use] table")
        )
        raise InputError(
            msg("the method {method} gives no uncertainty in use here", method=quoted(job.method)),
            mend,
            code="no-uncertainty-in-use",
        )
    for use in outcome.in_use:
        if use.corrected == body.corrected:
            return use
    raise InputError(
        msg("the method {method} gives no uncertainty for a corrected reading", method=quoted(job.method))
        if body.corrected
        else msg(
            "the method {method} gives no uncertainty for an uncorrected reading", method=quoted(job.method)
        ),
        msg("Write corrected = {corrected}", corrected=str(not body.corrected).lower()),
        code="correction-not-in-method",
    )


def _check_range(job: BalanceJob, outcome: MethodResult, reading: float) -> None:
    largest = max(max(load.load_mg, load.indication_mg) for load in outcome.loads)
    if not 0 < reading <= min(largest, float(job.balance.max_mg)):
        top = mass_figure(min(largest, float(job.balance.max_mg)), 7)
        raise InputError(
            msg(
                "the reading {reading} is outside the calibrated range, from zero to {top}",
                reading=mass_figure(reading, 7),
                top=top,
            ),
            msg("Check the reading and its unit, or calibrate up to that load"),
            code="outside-calibrated-range",
        )


def _error(job: BalanceJob, outcome: MethodResult, reading: float) -> float:
    index = job.balance.interval_of(reading)
    for curve in outcome.curves:
        if curve.range_index in (None, index):
            return curve.at(reading)
    errors: defaultdict[float, list[float]] = defaultdict(list)
    for load in outcome.loads:
        if not load.loading.tare_mg and (load.interval == index or not job.balance.multiple_range):
            errors[load.indication_mg].append(load.error_mg)
    points = {0.0: 0.0} | {indication: fmean(seen) for indication, seen in errors.items()}
    indications = sorted(points)
    # The last point counts up to its load, which may lie above its indication.
    if reading > indications[-1] + abs(points[indications[-1]]):
        raise InputError(
            msg(
                "no error of indication was measured at or above {reading} in its range",
                reading=mass_figure(reading, 7),
            ),
            msg("Calibrate up to that load, or write corrected = false"),
            code="outside-calibrated-range",
        )
    return float(np.interp(reading, indications, [points[each] for each in indications]))
