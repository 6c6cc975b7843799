"""Validation of the GUM's coverage interval by Monte Carlo (JCGM 101 8)."""

import math
from dataclasses import dataclass

from .arguments import checked_integer
from .first_order import GumResult
from .simulation import MonteCarloResult


@dataclass(frozen=True, slots=True)
class Validation:
    """The result of `validate`.

    Attributes:
        agrees: Whether both distances are within the tolerance.
        tolerance: The numerical tolerance δ of the GUM's u (JCGM 101 7.9.2).
        d_low: The distance between the lower ends of the two intervals.
        d_high: The distance between their upper ends.
    """

    agrees: bool
    tolerance: float
    d_low: float
    d_high: float


def validate(gum_result: GumResult, monte_carlo_result: MonteCarloResult, *, digits: int = 2) -> Validation:
    """Compare y ± Up with the probabilistically symmetric interval of the same probability.

    Args:
        gum_result: The result of `gum`.
        monte_carlo_result: The result of `monte_carlo` for the same model.
        digits: The number of significant digits of the GUM's u that are regarded as meaningful.

    Returns:
        Whether the intervals agree, with the distances between their ends.
    """
    if not isinstance(gum_result, GumResult) or not isinstance(monte_carlo_result, MonteCarloResult):
        raise ValueError("validate takes the result of gum, then the result of monte_carlo")
    tolerance = _numerical_tolerance(gum_result.u, checked_integer("digits", digits, least=1))
    expanded = gum_result.k(monte_carlo_result.probability) * gum_result.u
    low, high = monte_carlo_result.symmetric
    # 8.2, equations (19) and (20).
    d_low = abs(gum_result.value - expanded - low)
    d_high = abs(gum_result.value + expanded - high)
    # With u = 0 there is no tolerance, yet the two methods may round their last bits differently.
    agrees = max(d_low, d_high) <= max(tolerance, 4 * math.ulp(gum_result.value))
    return Validation(agrees, tolerance, d_low, d_high)


def _numerical_tolerance(u: float, digits: int) -> float:
    """7.9.2: with u written as c × 10^l, c an integer of so many digits, the tolerance is 10^l / 2."""
    if u == 0:
        return 0.0
    exponent = int(f"{u:.{digits - 1}e}".partition("e")[2])
    return float(f"5e{exponent - digits}")
