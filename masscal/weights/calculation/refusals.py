"""Jobs whose parts are each valid, but that could only give a wrong number."""

from masscal.core.errors import InputError, quoted
from masscal.core.rounding import mass_figure
from masscal.core.translation import msg
from masscal.weights.calculation.climate import air_is_stated
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.model import Substitution


def check_procedure(job: Job) -> None:
    """Refuse a measurand, buoyancy treatment and air that do not go together."""
    procedure, air = job.procedure, job.air
    if procedure.measurand == "mass" and procedure.buoyancy != "apply":
        raise InputError(
            msg("mass always needs the buoyancy correction"),
            msg('Add [air] and set buoyancy = "apply", or ask for conventional mass'),
            code="mass-needs-buoyancy-correction",
        )
    if procedure.buoyancy == "apply" and not air_is_stated(air):
        raise InputError(
            msg("the buoyancy correction needs the air and its uncertainty"),
            msg('Add [air], or set buoyancy = "bound"'),
            code="buoyancy-correction-needs-air",
        )
    if air.co2 and procedure.air_formula == "approximate":
        raise InputError(
            msg("the approximate formula has no term for carbon dioxide"),
            msg('Leave it out, or set air_formula = "cipm-2007"'),
            code="co2-with-approximate-formula",
        )


def check_weight(weight: Weight) -> None:
    """Refuse a weight with no usable cycle, no standard, or the same standard twice."""
    if weight.before_adjustment and not weight.cycles:
        raise InputError(
            msg("there are no readings as left, only as found"),
            msg("Weigh it in its final state, or give a table of those cycles"),
            code="no-complete-cycle",
        )
    if not weight.used_cycles:
        raise InputError(
            msg("no complete cycle is left to use") if weight.cycles else msg("there are no readings"),
            msg("Enter its determinations, or its cycles in a readings table (job.readings or --readings)"),
            code="no-complete-cycle",
        )
    names = [standard.id for standard in weight.standards]
    if not names:
        raise InputError(
            msg("it has no standard"),
            msg("Name the standards that were on the pan"),
            code="weight-has-no-standard",
        )
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(
            msg("standard {name} is named twice", name=quoted(twice[0])),
            msg("Give each standard its own id"),
            code="standard-named-twice",
        )


def check_nominal_values(substitution: Substitution) -> None:
    """Refuse standards of another nominal value, unless the readings show that difference."""
    gap, mean = substitution.nominal_gap, substitution.mean
    if abs(gap) > 0.01 * substitution.nominal and abs(gap + mean) > abs(gap) / 2:
        raise InputError(
            msg(
                "its standards differ from it by {gap} in nominal value, but the readings differ by {mean}",
                gap=mass_figure(gap),
                mean=mass_figure(-mean),
            ),
            msg("Name the standards that were on the pan, and check the nominal values"),
            code="nominal-difference-contradicted",
        )
