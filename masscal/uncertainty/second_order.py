"""The product of two errors, which first order misses (note to GUM 5.1.2)."""

import math
from collections.abc import Iterable

import numpy as np

from .arguments import checked_names
from .correlation import matrix
from .differentiation import gradient
from .model import Model


def product_term(model: Model, first: Iterable[str], second: Iterable[str]) -> float:
    """The second-order uncertainty from the cross terms between two independent lists of inputs.

    With Hij = ∂²f/∂xi∂xj · u(xi) · u(xj), its square is Σ Hij² over i in `first` and j in `second`;
    with correlation matrices R1 and R2 within the lists, it is the trace of Hᵀ R1 H R2.

    Args:
        model: The measurement model.
        first: Names of inputs.
        second: Names of other inputs, none correlated with `first`. The model is evaluated twice for
            each, so this should be the shorter list.

    Returns:
        A standard uncertainty in the unit of the output, to pass to `GumResult.with_term`.
    """
    place = {x.name: i for i, x in enumerate(model.inputs)}
    rows = checked_names("the first list", first, place)
    columns = checked_names("the second list", second, place)
    _require_independence(model, set(rows), set(columns))
    rows = [name for name in rows if model.inputs[place[name]].u]
    columns = [name for name in columns if model.inputs[place[name]].u]
    if not rows or not columns:
        return 0.0

    places = [place[name] for name in rows]
    h = np.array([_column(model, places, place[name]) for name in columns]).T
    variance = np.sum((matrix(rows, model.correlations) @ h) * (h @ matrix(columns, model.correlations)))
    return math.sqrt(max(float(variance), 0.0))


def _column(model: Model, rows: list[int], j: int) -> list[float]:
    """Hij for each i in `rows`, by a central difference of the exact gradient."""
    x = model.inputs[j]
    # Small beside u, so that curvature does not count, yet large enough to change the value.
    step = max(x.u / 1000, 1024 * math.ulp(x.value))
    low, high = x.value - step, x.value + step
    values = [item.value for item in model.inputs]
    below, above = (gradient(model, [*values[:j], at, *values[j + 1 :]])[1] for at in (low, high))
    return [(above[i] - below[i]) / (high - low) * model.inputs[i].u * x.u for i in rows]


def _require_independence(model: Model, first: set[str], second: set[str]) -> None:
    if shared := first & second:
        raise ValueError(f"the two lists must be independent, but {min(shared)!r} is in both")
    for (a, b), r in model.correlations.items():
        if r and ((a in first and b in second) or (a in second and b in first)):
            raise ValueError(f"the two lists must be independent, but {a!r} and {b!r} are correlated")
