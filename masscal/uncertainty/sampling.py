"""Draws from the joint distribution of a model's inputs (JCGM 101 6.4)."""

import math
from typing import Any

import numpy as np

from .copula import from_normal, mixing_matrix, shape_of
from .correlation import Array, clusters
from .inputs import DIVISORS, Input
from .model import Model, Value


class Draws(np.ndarray[Any, np.dtype[np.float64]]):
    """An array on which `total += x` makes a new value, as it does on a float.

    On a plain array it would also change the input that `total` started from.
    """

    def _not_in_place(self, other: Any, /) -> Any:
        return NotImplemented

    __iadd__ = __isub__ = __imul__ = __itruediv__ = __ipow__ = _not_in_place


class Sampler:
    """Prepared once for a model, then shared by the threads, which only read it."""

    def __init__(self, model: Model) -> None:
        self._estimates = {x.name: x.value for x in model.inputs}
        uncertain = {x.name: x for x in model.inputs if x.u}
        self._independent: list[Input] = []
        self._correlated: list[tuple[list[Input], Array]] = []
        for cluster in clusters(uncertain, model.correlations):
            inputs = [uncertain[name] for name in cluster]
            if len(inputs) == 1:
                self._independent += inputs
            else:
                self._correlated.append((inputs, mixing_matrix(inputs, model.correlations)))

    def draw(self, generator: np.random.Generator, size: int) -> dict[str, Value]:
        """The arguments of the function: `size` draws of each input, or a float where u is 0."""
        arguments: dict[str, Value] = dict(self._estimates)
        for x in self._independent:
            arguments[x.name] = _draw_alone(x, generator, size)
        for inputs, mixing in self._correlated:
            independent = generator.standard_normal((mixing.shape[1], size))
            # Unlike @, einsum does not call BLAS, whose rounding may depend on its threads.
            for x, z in zip(inputs, np.einsum("ik,kn->in", mixing, independent), strict=True):
                arguments[x.name] = _scaled(from_normal(shape_of(x), z), x.u, x.value)
        return arguments


def _draw_alone(x: Input, generator: np.random.Generator, size: int) -> Draws:
    if x.distribution == "normal":
        if math.isinf(x.dof):
            return _scaled(generator.standard_normal(size), x.u, x.value)  # 6.4.7.4
        return _scaled(generator.standard_t(x.dof, size), x.u, x.value)  # 6.4.9.5
    half_width = x.u * DIVISORS[x.distribution]
    r = generator.random(size)
    if x.distribution == "rectangular":
        return _scaled(r, 2 * half_width, x.value - half_width)  # 6.4.2.4
    if x.distribution == "triangular":
        return _scaled(r + generator.random(size), half_width, x.value - half_width)  # 6.4.5.4
    return _scaled(np.sin(2 * np.pi * r), half_width, x.value)  # 6.4.6.4


def _scaled(draws: Array, scale: float, shift: float) -> Draws:
    draws *= scale
    draws += shift
    return draws.view(Draws)
