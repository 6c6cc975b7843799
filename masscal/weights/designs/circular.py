"""A circular weighing: one level for each load, and a polynomial drift in time."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.uncertainty.correlation import Array
from masscal.weights.calculation.job import Comparison
from masscal.weights.calculation.timing import are_weighing_times, tick


@dataclass(frozen=True)
class CircularFit:
    """The least-squares fit of a circular weighing, in mg."""

    differences: Array  # B − A, C − B and so on
    cofactors: Array  # their covariance, over the variance of one reading
    s: float  # of one reading; 0 with no degrees of freedom
    dof: int
    drift: tuple[float, ...]  # for each reading (the mean gap between two), for its square, and so on


def fit_circle(comparison: Comparison) -> CircularFit:
    """Fit the loads and the drift to the rounds. Refuses too few readings for the order of the drift."""
    letters, order = ascii_uppercase[: len(comparison.loads)], comparison.drift_order
    if not 0 <= order <= 3:
        raise InputError(
            msg("a drift of order {order} cannot be fitted", order=order),
            msg("Use an order from 0 to 3"),
            code="drift-order-out-of-range",
        )
    numbers: list[int] = []
    loads, readings, taken = "", [], 0
    for cycle in comparison.cycles:
        if cycle.used:
            if sorted(cycle.loads) != list(letters) or len(cycle.readings) != len(letters):
                raise InputError(
                    msg("cycle {cycle} is not one round of a circular weighing", cycle=cycle.label),
                    msg("Enter one reading for each of the loads {letters}", letters=", ".join(letters)),
                    code="circular-round-invalid",
                )
            numbers += range(taken, taken + len(letters))
            loads += cycle.loads
            readings += [reading.base for reading in cycle.readings]
        taken += len(cycle.readings)  # the drift went on during a round that is left out
    times = [time for cycle in comparison.used_cycles for time in cycle.times]
    powers = np.arange(1, order + 1)
    levels = np.array([[load == letter for letter in letters] for load in loads], dtype=float)
    terms = np.hstack([levels, (_positions(numbers, times)[:, None] / taken) ** powers])
    if np.linalg.matrix_rank(terms) < terms.shape[1]:
        raise InputError(
            msg(
                "{count} readings are too few to fit {loads} loads and a drift of order {order}",
                count=len(readings),
                loads=len(letters),
                order=order,
            ),
            msg("Weigh more rounds, or lower the order of the drift"),
            code="too-few-rounds-for-drift",
        )
    values = np.array([float(reading - readings[0]) for reading in readings])
    solver = np.linalg.pinv(terms)
    fitted, successive = solver @ values, np.diff(solver[: len(letters)], axis=0)
    dof = len(values) - terms.shape[1]
    s = float(np.linalg.norm(values - terms @ fitted) / np.sqrt(dof)) if dof else 0.0
    drift = fitted[len(letters) :] / float(taken) ** powers
    return CircularFit(successive @ values, successive @ successive.T, s, dof, tuple(drift.tolist()))


def _positions(numbers: Sequence[int], times: Sequence[float]) -> Array:
    """The readings' numbers; or their times on that scale, if they are more uneven than rounding explains."""
    even = np.array(numbers, dtype=float)
    if len(times) != len(numbers) or not are_weighing_times(times):
        return even
    elapsed = np.array(times) - times[0]
    if np.ptp(np.diff(elapsed) / np.diff(even)) <= 1.01 * tick(times):
        return even
    uneven: Array = even[0] + elapsed * (even[-1] - even[0]) / elapsed[-1]
    return uneven
