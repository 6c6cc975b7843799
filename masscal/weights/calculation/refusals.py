"""Jobs whose parts are each valid, but that could only give a wrong number."""

from masscal.core.errors import InputError, quoted
from masscal.core.rounding import mass_figure
from masscal.weights.calculation.climate import air_is_stated
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.model import Substitution


def check_procedure(job: Job) -> None:
    procedure, air = job.procedure, job.air
    if procedure.measurand == "mass" and procedure.buoyancy != "apply":
        raise InputError(
            "mass always needs the buoyancy correction",
            'Give [air] and set buoyancy = "apply", or ask for conventional mass',
        )
    if procedure.buoyancy == "apply" and not air_is_stated(air):
        raise InputError(
            "the buoyancy correction needs the air and its uncertainty",
            'Give [air], or set buoyancy = "bound"',
        )
    if air.co2 and procedure.air_formula == "approximate":
        raise InputError(
            "the approximate formula has no term for carbon dioxide",
            'Leave it out, or set air_formula = "cipm-2007"',
        )


def check_weight(weight: Weight) -> None:
    if not weight.used_cycles:
        raise InputError(
            "no complete cycle is left to use" if weight.cycles else "there are no readings",
            "Give its determinations, or its cycles in a readings table (job.readings or --readings)",
        )
    names = [standard.id for standard in weight.standards]
    if not names:
        raise InputError("it has no standard", "Name the standards that were on the pan")
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"standard {quoted(twice[0])} is named twice", "Give each standard its own id")


def check_nominal_values(substitution: Substitution) -> None:
    """Standards of another nominal value are right only if the readings show that difference."""
    gap, mean = substitution.nominal_gap, substitution.mean
    if abs(gap) > 0.01 * substitution.nominal and abs(gap + mean) > abs(gap) / 2:
        raise InputError(
            f"its standards differ from it by {mass_figure(gap)} in nominal value, "
            f"but the readings differ by {mass_figure(-mean)}",
            "Name the standards that were on the pan, and check the nominal values",
        )
