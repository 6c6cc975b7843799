"""What every method does alike: the test weights' terms, a budget, and the statistics of the tests."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from masscal.balances.calculation.job import Eccentricity, ReferenceWeight, Repeatability
from masscal.core.translation import msg
from masscal.metrology.budget import BudgetLine
from masscal.metrology.buoyancy import conventional_minus_mass
from masscal.metrology.densities import density_of
from masscal.metrology.stated import UncertainValue
from masscal.uncertainty import GumResult, Input, Model, Value, gum
from masscal.weights.calculation.estimate import budget_lines
from schemes.checks import spread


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


def evaluate(
    lines: Mapping[str, Sequence[Input]],
    function: Callable[..., Value] | None = None,
    correlations: Mapping[tuple[str, str], float] | None = None,
) -> tuple[GumResult, tuple[BudgetLine, ...]]:
    """The GUM result and budget of these lines, without the empty ones.

    Without a function, the model is the sum of its inputs.
    """
    inputs = [each for line in lines.values() for each in line]
    result = gum(Model(function or (lambda **x: sum(x.values())), inputs, correlations or {}))
    return result, budget_lines(
        result, {name: [each.name for each in line] for name, line in lines.items() if line}
    )


def standard_deviation(test: Repeatability) -> float:
    """s of a single reading, in mg.

    The first reading is subtracted in decimal, so that large loads keep their digits.
    """
    return spread([float(each - test.indications[0]) for each in test.indications])


def largest_difference(test: Eccentricity) -> float:
    """|ΔIecc|max: the largest difference from the centre, in mg."""
    return float(max(abs(each) for each in test.differences))
