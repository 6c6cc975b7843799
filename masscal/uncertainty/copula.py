"""Correlated inputs of any distribution, by a Gaussian copula.

Correlated standard normal variables are drawn (JCGM 101 6.4.8), and each is carried to its input's
distribution through the quantiles. That weakens the correlation, so the normal variables are given the
stronger one that comes out as the stated coefficient.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .correlation import EIGENVALUE_NOISE, Array, Correlations, matrix
from .inputs import DIVISORS, Distribution, Input

_HERMITE_TERMS = 80


class Shape(NamedTuple):
    """The distribution of (X − value)/u."""

    distribution: Distribution
    dof: float


NORMAL = Shape("normal", math.inf)


def shape_of(x: Input) -> Shape:
    """Degrees of freedom count only for a normal input, which they make a Student's t."""
    return Shape(x.distribution, x.dof if x.distribution == "normal" else math.inf)


def from_normal(shape: Shape, z: Array) -> Array:
    """The values of this shape that have the same quantiles as the standard normal `z`."""
    if shape == NORMAL:
        return z

    from scipy.special import ndtr, stdtrit

    # Every shape is symmetric, and the lower tail keeps digits that 1 − tail would lose.
    tail = ndtr(-np.abs(z))
    if shape.distribution == "normal":
        size = stdtrit(shape.dof, tail)
    elif shape.distribution == "rectangular":
        size = DIVISORS["rectangular"] * (1 - 2 * tail)
    elif shape.distribution == "triangular":
        size = DIVISORS["triangular"] * (1 - np.sqrt(2 * tail))
    else:
        size = DIVISORS["arcsine"] * np.cos(np.pi * tail)
    result: Array = np.copysign(size, z)
    return result


def mixing_matrix(inputs: Sequence[Input], correlations: Correlations) -> Array:
    """The matrix that turns independent standard normal variables into those behind these inputs."""
    normal = matrix([x.name for x in inputs], correlations)
    shapes = [shape_of(x) for x in inputs]
    for i, j in combinations(range(len(inputs)), 2):
        normal[i, j] = normal[j, i] = _normal_correlation(shapes[i], shapes[j], float(normal[i, j]))
    # Cholesky's method fails on a singular matrix. Dropping eigenvalues does not, and also repairs
    # a matrix that the stronger coefficients have left slightly indefinite.
    eigenvalues, vectors = np.linalg.eigh(normal)
    kept = eigenvalues > EIGENVALUE_NOISE * len(inputs)
    mixing = vectors[:, kept] * np.sqrt(eigenvalues[kept])
    result: Array = mixing / np.linalg.norm(mixing, axis=1, keepdims=True)
    return result


@lru_cache(maxsize=1024)
def _normal_correlation(first: Shape, second: Shape, r: float) -> float:
    """The ρ of two normal variables that gives these shapes Pearson's r, or else comes nearest."""
    # A t of 2 degrees of freedom or fewer has no variance, so no r to match.
    if r == 0 or abs(r) == 1 or first == second == NORMAL or min(first.dof, second.dof) <= 2:
        return r
    # Mehler's formula: r = Σ ak bk ρ^k, which is odd and rises with ρ.
    series = _hermite_coefficients(first) * _hermite_coefficients(second)
    powers = np.arange(_HERMITE_TERMS)
    low, high = 0.0, 1.0
    for _ in range(50):
        middle = (low + high) / 2
        if np.sum(series * middle**powers) < abs(r):
            low = middle
        else:
            high = middle
    return math.copysign(high, r)


@lru_cache(maxsize=64)
def _hermite_coefficients(shape: Shape) -> Array:
    """The shape, scaled to unit variance, as a series in the orthonormal Hermite polynomials of z."""
    z, step = np.linspace(-16, 16, 3201, retstep=True)
    deviation = 1.0 if math.isinf(shape.dof) else math.sqrt(shape.dof / (shape.dof - 2))
    weighted = from_normal(shape, z) / deviation * np.exp(-z * z / 2) / math.sqrt(2 * math.pi) * step
    coefficients = np.empty(_HERMITE_TERMS)
    previous, polynomial = np.zeros_like(z), np.ones_like(z)
    for k in range(_HERMITE_TERMS):
        coefficients[k] = np.sum(weighted * polynomial)
        previous, polynomial = polynomial, (z * polynomial - math.sqrt(k) * previous) / math.sqrt(k + 1)
    return coefficients
