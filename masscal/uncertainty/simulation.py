"""The propagation of distributions by Monte Carlo (JCGM 101 7)."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from .arguments import checked_integer, checked_probability
from .correlation import Array
from .model import Model, Value, evaluate
from .sampling import Draws, Sampler

Interval: TypeAlias = tuple[float, float]

_SAMPLE = 16_384


def span(draws: int, probability: float) -> int:
    """The q of 7.7.1: every coverage interval is [y(r), y(r + q)] of the sorted values."""
    q = int(probability * draws + 0.5)
    if not 0 < q < draws:
        raise ValueError(f"{draws} draws are too few for a coverage probability of {probability}")
    return q


def coverage_intervals(values: Array, probability: float) -> tuple[Interval, Interval]:
    """The shortest and the probabilistically symmetric interval (7.7.2). May reorder `values`."""
    candidates = len(values) - span(len(values), probability)
    lows, highs = _tails(values, candidates)  # Only these can be the end of an interval.
    shortest = int(np.argmin(highs - lows))
    symmetric = (candidates + 1) // 2 - 1
    return (float(lows[shortest]), float(highs[shortest])), (float(lows[symmetric]), float(highs[symmetric]))


def _tails(values: Array, count: int) -> tuple[Array, Array]:
    """The `count` least and the `count` greatest values, each in rising order."""
    # A sample tells where to cut, with six standard deviations to spare. It affects only the speed.
    sample = np.sort(values[:_SAMPLE])
    expected = len(sample) * count / len(values)
    rank = math.ceil(expected + 6 * math.sqrt(expected))
    if 2 * rank < len(sample):
        lows, highs = values.compress(values <= sample[rank]), values.compress(values >= sample[-1 - rank])
        if min(len(lows), len(highs)) >= count:
            return np.sort(lows)[:count], np.sort(highs)[-count:]
    values.sort()
    return values[:count], values[-count:]


# Small enough to stay in the processor's cache. Changing it changes the result for a given seed.
_BLOCK = 32_768
# More threads than this wait for the interpreter lock, and each holds a block of every input.
_MOST_DEFAULT_THREADS = 8


@dataclass(frozen=True, slots=True)
class MonteCarloResult:
    """The result of `monte_carlo`.

    Attributes:
        value: The mean of the model's values.
        u: Their standard deviation.
        shortest: The shortest coverage interval (JCGM 101 7.7.2).
        symmetric: The probabilistically symmetric coverage interval.
        probability: The coverage probability of both intervals.
        draws: The number of trials.
        seed: The seed that reproduces this result.
        u_defined: False if the output depends on an input drawn as a t of 2 degrees of freedom or fewer.
            That t has no standard deviation, so `u` does not converge as draws are added; the intervals do.
    """

    value: float
    u: float
    shortest: tuple[float, float]
    symmetric: tuple[float, float]
    probability: float
    draws: int
    seed: int
    u_defined: bool


class Simulation(Protocol):
    """A Monte Carlo evaluation that has yet to run. It gives one result for each output."""

    def __call__(
        self, *, progress: Callable[[int, int], object] | None = None, threads: int | None = None
    ) -> Sequence[MonteCarloResult]:
        """Run it. Neither argument changes the results."""


# Runs a simulation, or gives its results from an earlier run, or gives none to leave it out.
SimulationRunner: TypeAlias = Callable[[Simulation], Sequence[MonteCarloResult]]


class _Moments(NamedTuple):
    size: int
    mean: float
    squares: float


def monte_carlo(
    model: Model,
    *,
    draws: int = 1_000_000,
    seed: int = 1,
    probability: float = 0.95,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> MonteCarloResult:
    """Evaluate a model on random draws of its inputs (JCGM 101 7).

    Args:
        model: The measurement model.
        draws: The number of trials.
        seed: The same seed gives the same result.
        probability: The coverage probability of the intervals.
        threads: By default one for each processor, up to 8. The result does not depend on it.
        progress: Called as `progress(done, total)` with counts of draws, from the calling thread.

    Returns:
        The mean, the standard deviation and two coverage intervals of the output.

    Raises:
        ValueError: If the draws are too few for the probability, or the function is not finite for one.
    """
    draws = checked_integer("draws", draws, least=2)
    seed = checked_integer("seed", seed, least=0)
    probability = checked_probability(probability)
    threads = _default_threads() if threads is None else checked_integer("threads", threads, least=1)
    span(draws, probability)  # Refuse too few draws before the work, not after it.

    sampler = Sampler(model)
    u_defined = _probe(model, sampler, seed)
    values = np.empty(draws)
    blocks = [values[start : start + _BLOCK] for start in range(0, draws, _BLOCK)]

    def fill(block: Array, block_seed: np.random.SeedSequence) -> _Moments:
        block[:] = _outputs(model, sampler.draw(_generator(block_seed), len(block)), len(block))
        return _moments(block)

    moments: list[_Moments] = []
    pool = ThreadPoolExecutor(threads)
    try:
        for finished in pool.map(fill, blocks, np.random.SeedSequence(seed).spawn(len(blocks))):
            moments.append(finished)
            if progress is not None:
                progress(min(len(moments) * _BLOCK, draws), draws)
    finally:
        pool.shutdown(cancel_futures=True)

    value, u = _mean_and_deviation(moments, draws)
    shortest, symmetric = coverage_intervals(values, probability)
    return MonteCarloResult(value, u, shortest, symmetric, probability, draws, seed, u_defined)


def _default_threads() -> int:
    return min(os.cpu_count() or 1, _MOST_DEFAULT_THREADS)


def _generator(seed: np.random.SeedSequence) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed))


def _outputs(model: Model, arguments: Mapping[str, Value], size: int) -> Array:
    # The error state is local to this thread and block; the test below says more than a warning.
    with np.errstate(all="ignore"):
        outputs = np.asarray(evaluate(model, arguments))
    if outputs.dtype.kind not in "fiu" or outputs.shape not in ((), (size,)):
        raise ValueError("a model function must return one real number for each draw")
    if not np.isfinite(outputs).all():
        raise ValueError(
            "the model function is not finite for some draws: "
            "the distribution of an input reaches values where the model is not defined"
        )
    return np.broadcast_to(outputs, size)


def _probe(model: Model, sampler: Sampler, seed: int) -> bool:
    """Try the function on a few draws, and tell whether its standard deviation exists."""
    size = 256
    arguments = sampler.draw(_generator(np.random.SeedSequence(seed)), size)
    outputs = _outputs(model, arguments, size)

    # numpy.mean([a, b]) is right on floats, but on arrays it averages the uncertainty away.
    first = {name: x[:1] if isinstance(x, Draws) else x for name, x in arguments.items()}
    alone = _outputs(model, first, 1)[0]
    if not math.isclose(alone, outputs[0], rel_tol=1e-14, abs_tol=1e-4 * float(np.ptp(outputs))):
        raise ValueError(
            "the model function gives another value for a draw among others than for that draw alone: "
            "use sum() in place of numpy.sum or numpy.mean, which mix the draws"
        )

    return all(
        np.array_equal(outputs, _outputs(model, {**arguments, x.name: np.roll(arguments[x.name], 1)}, size))
        for x in model.inputs
        if x.u and x.distribution == "normal" and x.dof <= 2
    )


def _moments(block: Array) -> _Moments:
    # Counting from one of the values keeps the digits of a small spread about a large mean.
    with np.errstate(all="ignore"):
        deviations = block - block[0]
        offset = deviations.mean()
        deviations -= offset
        deviations *= deviations
        return _Moments(len(block), float(block[0] + offset), float(deviations.sum()))


def _mean_and_deviation(blocks: Sequence[_Moments], draws: int) -> tuple[float, float]:
    """JCGM 101 7.6, equations (16) and (17), from the sums of squares within and between blocks."""
    origin = blocks[0].mean
    mean = origin + sum(b.size * (b.mean - origin) for b in blocks) / draws
    squares = sum(b.squares + b.size * (b.mean - mean) * (b.mean - mean) for b in blocks)
    if not math.isfinite(squares):
        raise ValueError("the variance of the result is too large for floating point: change the unit")
    return mean, math.sqrt(squares / (draws - 1))
