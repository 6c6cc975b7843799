"""The coverage factor from Student's t (GUM G.3 and G.4)."""

import math
from statistics import NormalDist

from .arguments import as_float, checked_probability
from .student import student_factor

# Binary rounding can leave an exact 4 as 3.9999999, which must not be rounded down to 3.
_DOF_ROUNDING = 1e-6


def coverage_factor(dof: float, probability: float = 0.9545) -> float:
    """The coverage factor k from Student's t (GUM G.3).

    Args:
        dof: Degrees of freedom, above 0 and possibly infinite. Rounded down (GUM G.4.1), but not below 1.
        probability: The two-sided coverage probability. The default gives k = 2 for infinite `dof`.

    Returns:
        The k for which −k to +k covers that probability.
    """
    quantile = (1 + checked_probability(probability)) / 2
    if not as_float(dof) > 0:
        raise ValueError(f"dof must be a number above 0, not {dof!r}")
    if math.isinf(dof):
        return NormalDist().inv_cdf(quantile)

    whole = max(1, math.floor(float(dof) + _DOF_ROUNDING))
    return student_factor(whole, probability)
