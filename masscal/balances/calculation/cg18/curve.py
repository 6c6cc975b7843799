"""The error as a function of the reading, by weighted least squares (cg-18 C2.2)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from masscal.balances.calculation.cg18.loads import ErrorPoint
from masscal.balances.calculation.cg18.options import Cg18Options
from masscal.balances.calculation.result import ErrorCurve
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.uncertainty import Input, JointInputs

_MOST_STEPS = 2**40


@dataclass(frozen=True)
class CurveFit:
    """An error curve with its residuals, and their tests by C2.2-2a and -2b."""

    curve: ErrorCurve
    model_u: float  # sm
    residuals: tuple[float, ...]
    residuals_passed: tuple[bool, ...]  # C2.2-2b
    chi_squared_passed: bool  # C2.2-2a


def u_at(curve: ErrorCurve, reading: float) -> float:
    """The second term of C2.2-13: √(rᵀ U(â) r)."""
    r = np.array([reading**power for power in range(len(curve.coefficients))])
    return math.sqrt(max(float(r @ np.array(curve.covariance) @ r), 0.0))


def slope_at(curve: ErrorCurve, reading: float) -> float:
    """dE/dR, for the first term of C2.2-13."""
    return sum(power * a * reading ** (power - 1) for power, a in enumerate(curve.coefficients) if power)


def fit(points: Sequence[ErrorPoint], options: Cg18Options, d: float, range_index: int | None) -> CurveFit:
    """Fit the curve by C2.2-6.

    Unless the model uncertainty sm is stated, it is raised from zero until the curve passes its test.
    """
    powers = {"proportional": [1], "line": [0, 1]}.get(options.curve) or list(range(options.degree + 1))
    loads = len({point.nominal for point in points})
    if len(powers) > 1 and 2 * len(powers) > loads:
        problem = msg(
            "a curve of {parameters} parameters needs {needed} loads, and there are {found}",
            parameters=len(powers),
            needed=2 * len(powers),
            found=loads,
        )
        raise InputError(
            problem,
            msg("Test more loads, or choose a simpler curve"),
            place="[cg18], curve",
            code="too-few-loads-for-curve",
        )
    if not any(point.nominal and point.result.indication_mg for point in points):
        raise InputError(
            msg("every load reads zero"),
            msg("Check the readings"),
            place="[[errors]]",
            code="all-readings-zero",
        )

    def attempt(model_u: float) -> CurveFit:
        return _solve(points, powers, options, model_u, range_index)

    first = attempt(options.model_u or 0.0)
    if options.model_u is not None or first.curve.accepted is not False:
        return first
    if options.covariance == "diagonal" and options.curve_test == "chi-squared":
        return attempt(math.hypot(*first.residuals) / math.sqrt(first.curve.dof or 1))  # C2.2-18b, c
    return _least_accepted(lambda steps: attempt(steps * d / 10))


def _least_accepted(attempt: Callable[[int], CurveFit]) -> CurveFit:
    """The guide raises sm step by step. Bisection gets there as well when d is tiny beside the misfit."""
    failed, passed = 0, 1
    while not attempt(passed).curve.accepted and passed < _MOST_STEPS:
        failed, passed = passed, 2 * passed
    while passed - failed > 1:
        middle = (failed + passed) // 2
        failed, passed = (failed, middle) if attempt(middle).curve.accepted else (middle, passed)
    return attempt(passed)


def _solve(
    points: Sequence[ErrorPoint],
    powers: list[int],
    options: Cg18Options,
    model_u: float,
    range_index: int | None,
) -> CurveFit:
    # Each error has an input of its own; in C2.2-3a, one more is common to all the reference masses.
    full = options.covariance == "full"
    own = [math.hypot(p.u_indication if full else p.result.u_mg, model_u) for p in points]
    inputs = JointInputs([*(Input(f"error {i}", 0.0, u) for i, u in enumerate(own)), Input("mref", 0, 1)], {})
    to_errors = np.column_stack([np.eye(len(points)), [p.u_reference if full else 0.0 for p in points]])
    whiten = np.linalg.inv(np.linalg.cholesky(inputs.covariance(to_errors)))

    indications = np.array([p.result.indication_mg for p in points])
    errors = np.array([p.result.error_mg for p in points])
    scale = np.abs(indications).max()  # powers of a load in mg would swamp the matrix
    X = (indications[:, None] / scale) ** np.array(powers)
    estimator = np.linalg.pinv(whiten @ X) @ whiten  # (XᵀPX)⁻¹XᵀP, C2.2-6
    residuals = X @ estimator @ errors - errors
    chi_squared = float(np.sum((whiten @ residuals) ** 2))
    U_fitted = 2 * inputs.propagate(X @ estimator @ to_errors).u

    to_coefficients = np.zeros((powers[-1] + 1, len(points)))
    to_coefficients[powers] = estimator / scale ** np.array(powers)[:, None]
    # A curve through the origin has no uncertainty at zero load, so nothing is tested there.
    within = tuple(
        bool(abs(v) < U or not (p.nominal or 0 in powers))
        for p, v, U in zip(points, residuals, U_fitted, strict=True)
    )
    dof = len(points) - len(powers)
    accepted = chi_squared <= dof if options.curve_test == "chi-squared" else all(within)
    curve = ErrorCurve(
        coefficients=tuple((to_coefficients @ errors).tolist()),
        covariance=tuple(map(tuple, inputs.covariance(to_coefficients @ to_errors).tolist())),
        chi_squared=chi_squared,
        dof=dof,
        accepted=accepted if dof else None,
        range_index=range_index,
    )
    return CurveFit(curve, model_u, tuple(residuals.tolist()), within, chi_squared <= dof)
