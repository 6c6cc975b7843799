"""What every method reads alike from the certificate and the history of a test weight."""

from dataclasses import replace

from masscal.balances.calculation.job import ReferenceWeight
from masscal.core.translation import msg
from masscal.metrology.buoyancy import conventional_minus_mass
from masscal.metrology.densities import density_of
from masscal.metrology.stated import UncertainValue
from masscal.uncertainty import Model, gum


def conventional_error(weight: ReferenceWeight) -> UncertainValue:
    """mc − mN. A value that is certified as mass takes in the uncertainty of the density."""
    if weight.basis != "mass":
        return weight.error
    nominal = float(weight.nominal.base)
    density = density_of(weight, weight.id, needed_for=msg("its conventional mass"))
    model = Model(
        lambda **x: x["error"] + conventional_minus_mass(nominal + x["error"], density.volume(x)),
        [weight.error.as_input("error", "certificate"), density.input],
    )
    result = gum(model)
    return UncertainValue(result.value, result.u, dof=result.dof)


def stated_drift(weight: ReferenceWeight) -> UncertainValue | None:
    """The uncertainty from a weight's drift: its stated limit, else its instability, else None."""
    if weight.drift_limit is not None:
        return UncertainValue(0.0, UncertainValue.within(0.0, weight.drift_limit).u, "rectangular")
    return replace(weight.instability, value=0.0) if weight.instability else None
