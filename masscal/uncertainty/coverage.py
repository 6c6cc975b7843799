"""The coverage factor from Student's t (GUM G.3 and G.4)."""

import math
from functools import lru_cache
from statistics import NormalDist

from .arguments import as_float, checked_probability

# Student’s t is computed here because importing scipy takes longer than a whole calibration.
_MANY = 1000  # from here the expansion about the normal quantile is as good as the sum


@lru_cache(maxsize=4096)
def student_factor(dof: int, probability: float) -> float:
    """The t for which −t to +t covers this probability."""
    z = NormalDist().inv_cdf((1 + probability) / 2)
    if dof >= _MANY:
        terms = (
            z,
            (z**3 + z) / 4,
            (5 * z**5 + 16 * z**3 + 3 * z) / 96,
            (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
            (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
        )
        return sum(term * (1 / dof) ** power for power, term in enumerate(terms))
    # With t = √ν tan θ the probability is concave in θ, so Newton's steps rise to the root from z.
    angle = math.atan(z / math.sqrt(dof))
    scale = 2 * math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2)) / math.sqrt(math.pi)
    for _ in range(100):
        step = (probability - _within(angle, dof)) / (scale * math.cos(angle) ** (dof - 1))
        angle += step
        if step <= 1e-13 * angle:
            break
    return math.sqrt(dof) * math.tan(angle)


def student_coverage(dof: int, factor: float) -> float:
    """The probability that |t| ≤ factor."""
    return _within(math.atan(factor / math.sqrt(dof)), dof)


def _within(angle: float, dof: int) -> float:
    """The integral of cos^(ν − 1), by parts, as a share of the whole."""
    odd, cosine = dof % 2, math.cos(angle)
    term, total = cosine**odd, 0.0
    for power in range(odd, dof - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return 2 * (angle + total) / math.pi if odd else total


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
