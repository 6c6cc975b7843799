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
    """Without a function, the model is the sum of its inputs. Lines with no input are left out."""
    inputs = [each for line in lines.values() for each in line]
    result = gum(Model(function or (lambda **x: sum(x.values())), inputs, correlations or {}))
    return result, budget_lines(
        result, {name: [each.name for each in line] for name, line in lines.items() if line}
    )


def standard_deviation(test: Repeatability) -> float:
    """Of a single reading. The first is taken off in decimal, so that large loads keep their digits."""
    return spread([float(each - test.indications[0]) for each in test.indications])


def largest_difference(test: Eccentricity) -> float:
    return float(max(abs(each) for each in test.differences))
