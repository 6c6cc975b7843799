"""What every method does alike: a budget from the core, and the statistics of the tests."""

from collections.abc import Callable, Mapping, Sequence

from masscal.balances.calculation.job import Eccentricity, Repeatability
from masscal.metrology.budget import BudgetLine
from masscal.uncertainty import GumResult, Input, Model, Value, gum
from masscal.weights.calculation.estimate import budget_lines
from schemes.checks import spread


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
