"""Monte Carlo for several outputs, from the same draws of their inputs (JCGM 102 7)."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from .arguments import checked_integer, checked_probability
from .correlation import Array
from .joint import JointFunction, JointInputs
from .model import Model
from .sampling import Sampler
from .simulation import MonteCarloResult, coverage_intervals, span

_BLOCK = 4096  # changing it changes the result for a given seed
_MOST_VALUES = 40_000_000  # held at once; further outputs take another pass over the same draws


def joint_monte_carlo(
    function: JointFunction,
    given: JointInputs,
    *,
    draws: int = 1_000_000,
    seed: int = 1,
    probability: float = 0.95,
    progress: Callable[[int, int], object] | None = None,
) -> list[MonteCarloResult]:
    """Evaluate several outputs by Monte Carlo, from the same draws of their inputs (JCGM 102 7).

    Args:
        function: As for `sensitivity_matrix`; each column is one draw.
        given: The inputs. The normal inputs of a pool are drawn as one multivariate t.
        draws: The number of trials.
        seed: The same seed gives the same result.
        probability: The coverage probability of the intervals.
        progress: Called as `progress(done, total)` with counts of the outputs' values.

    Returns:
        One result for each output, in the order of the function's rows.
    """
    draws, seed = checked_integer("draws", draws, least=2), checked_integer("seed", seed, least=0)
    span(draws, checked_probability(probability))
    source = _Source(given)
    defined = _has_deviation(function, given)
    results: list[MonteCarloResult] = []
    while len(results) < len(defined):
        outputs = range(len(results), min(len(defined), len(results) + max(1, _MOST_VALUES // draws)))
        values = np.empty((len(outputs), draws))
        generator = np.random.Generator(np.random.SFC64(seed))
        for start in range(0, draws, _BLOCK):
            block = source.draw(generator, min(_BLOCK, draws - start))
            values[:, start : start + _BLOCK] = function(block)[outputs.start : outputs.stop]
            if progress is not None:
                done = outputs.start * draws + len(outputs) * min(start + _BLOCK, draws)
                progress(done, len(defined) * draws)
        if not np.isfinite(values).all():
            raise ValueError("the model function is not finite for some draws")
        for i, row in zip(outputs, values, strict=True):
            mean, u = float(row.mean()), float(row.std(ddof=1))
            intervals = coverage_intervals(row, probability)
            results.append(MonteCarloResult(mean, u, *intervals, probability, draws, seed, defined[i]))
    return results


class _Source:
    def __init__(self, given: JointInputs) -> None:
        self._given = given
        self._pools: dict[tuple[str, float], list[int]] = defaultdict(list)
        inputs = list(given.inputs)
        for i, x in enumerate(inputs):
            if x.name in given.pools and x.distribution == "normal" and math.isfinite(x.dof):
                self._pools[given.pools[x.name], x.dof].append(i)
                inputs[i] = replace(x, dof=math.inf)
        self._sampler = Sampler(Model(float, inputs, given.correlations))  # it never calls the function

    def draw(self, generator: np.random.Generator, size: int) -> Array:
        block = np.empty((len(self._given.inputs), size))
        for name, drawn in self._sampler.draw(generator, size).items():
            block[self._given.place[name]] = drawn
        for (_, dof), places in self._pools.items():
            centre = self._given.values[places, None]
            block[places] = centre + (block[places] - centre) * np.sqrt(dof / generator.chisquare(dof, size))
        return block


def _has_deviation(function: JointFunction, given: JointInputs) -> Sequence[bool]:
    """Whether each output is out of the reach of every t of 2 degrees of freedom or fewer."""
    moved = function(given.values[:, None] + np.column_stack([np.zeros(len(given.u)), np.diag(given.u)]))
    changes = np.abs(moved[:, 1:] - moved[:, :1])
    heavy = [x.distribution == "normal" and x.dof <= 2 for x in given.inputs]
    return [bool(row[heavy].sum() <= 1e-9 * row.sum()) for row in changes]
