"""How often the checks of the readings block good weighings, and how often they catch bad ones.

Every figure is in units of sigma, the standard deviation of one determination before rounding.
"""

import argparse
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from statistics import fmean
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from schemes.checks import Anomaly, Observed, examine

BLOCKING = {"swapped-cycle", "mistyped-reading", "outlying-determination", "excessive-spread"}
LIMIT = 0.005
WEIGHTS = {"ABBA": (-0.5, 0.5, 0.5, -0.5), "ABA": (-0.5, 1.0, -0.5), "B": (1.0,)}  # B: determinations alone

Fault = Literal["none", "swap", "slip", "point", "spread"]


@dataclass(frozen=True)
class Case:
    n: int
    loads: str
    dof: float | None  # of the established repeatability; None without one
    mpe: float = math.inf
    difference: float = 0.0
    drift: float = 0.0  # from one reading to the next
    step: float = 0.1
    fault: Fault = "none"
    size: float = 0.0  # of a slip, or the factor on the spread


def determinations(case: Case, readings: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(readings @ np.array(WEIGHTS[case.loads]), dtype=np.float64)


def weigh(case: Case, trials: int, generator: np.random.Generator) -> NDArray[np.float64]:
    """Rounded readings, by trial, cycle and place in the cycle."""
    weights = np.array(WEIGHTS[case.loads])
    shape = (trials, case.n, len(weights))
    scatter = (case.size if case.fault == "spread" else 1) / np.linalg.norm(weights)
    readings = generator.normal(0, scatter, shape) + case.difference * (weights > 0)
    if case.loads != "B":
        readings += case.drift * np.arange(readings[0].size).reshape(shape[1:])
        readings += generator.uniform(0, case.step, (trials, 1, 1))  # the zero falls anywhere in a step
    trial, cycle, place = np.arange(trials), *(generator.integers(size, size=trials) for size in shape[1:])
    if case.fault == "swap":
        readings[trial, cycle] -= case.difference * (2 if case.loads == "B" else np.sign(weights))
    readings = np.round(readings / case.step) * case.step
    if case.fault == "slip":
        readings[trial, cycle, place] += generator.choice([-case.size, case.size], trials)
    if case.fault == "point":
        readings[trial, cycle, np.argmax(weights)] *= 10
    return readings


def findings(case: Case, trials: int, seed: int) -> Iterator[list[Anomaly]]:
    generator = np.random.default_rng(seed)
    readings = weigh(case, trials, generator)
    established: list[float | None] = [None if case.dof is None else 1.0] * trials
    if case.dof is not None and math.isfinite(case.dof):
        # Each trial has its own earlier study, on the same rounded display, which may have been lucky.
        study = weigh(replace(case, n=int(case.dof) + 1, fault="none"), trials, generator)
        established = determinations(case, study).std(axis=1, ddof=1).tolist()
    for rows, values, sx in zip(
        readings.tolist(), determinations(case, readings).tolist(), established, strict=True
    ):
        cycles = [
            Observed(x, readings=() if case.loads == "B" else tuple(row))
            for x, row in zip(values, rows, strict=True)
        ]
        yield examine(cycles, step=case.step, repeatability=sx, dof=case.dof or math.inf, mpe=case.mpe)


def blocked(case: Case, trials: int, seed: int = 1) -> float:
    return fmean(any(anomaly.kind in BLOCKING for anomaly in found) for found in findings(case, trials, seed))


def good_cases() -> list[Case]:
    # The MPE counts only where there is no established repeatability.
    yardsticks = [(None, 6.0), (None, math.inf), (4, math.inf), (math.inf, math.inf)]
    layouts = [("ABBA", 0), ("ABBA", 3), ("ABA", 0), ("ABA", 3), ("B", 0)]
    return [
        Case(n, loads, dof, mpe, difference, drift, step)
        for n, (loads, drift), (dof, mpe), difference, step in product(
            range(1, 11), layouts, yardsticks, (0, 2, 100), (0.1, 0.7, 2)
        )
        if n > 1 or dof is not None  # one cycle without a repeatability is refused before it gets here
    ]


def false_alarms(trials: int) -> float:
    cases = good_cases()
    rates = {}
    for seed, case in enumerate(cases):
        rates[case] = blocked(case, trials, seed)
        if seed % 200 == 0:
            print(f"  case {seed + 1} of {len(cases)}", flush=True)
    print(f"False alarms, {len(cases)} cases of {trials} weights: mean {fmean(rates.values()):.3%}")
    # The greatest of many noisy rates overstates, so the worst are measured again on new draws.
    print(f"The worst cases, then the same on {25 * trials} new weights:")
    worst = 0.0
    for seed, case in enumerate(sorted(cases, key=lambda c: -rates[c])[:12], len(cases)):
        again = blocked(case, 25 * trials, seed)
        worst = max(worst, again)
        print(f"  {rates[case]:.2%}  {again:.3%}  {case}", flush=True)
    print(f"Worst: {worst:.3%}, for a limit of {LIMIT:.1%}")
    return worst


def detections(trials: int) -> None:
    faults: dict[str, tuple[Fault, float, float]] = {
        "swap, B-A=20": ("swap", 20, 0),
        "swap, B-A=100": ("swap", 100, 0),
        "slip of 100": ("slip", 20, 100),
        "slip of 1000": ("slip", 20, 1000),
        "point, B=100": ("point", 100, 0),
        "spread x10": ("spread", 20, 10),
    }
    print(f"\nFaults blocked, of {trials} weights\n{'':28}" + "".join(f"{name:>15}" for name in faults))
    yardsticks = [(math.inf, math.inf), (4, math.inf), (None, 30.0), (None, math.inf)]
    for (dof, mpe), n, loads in product(yardsticks, (2, 3, 5), WEIGHTS):
        yardstick = f"no sx, MPE {mpe:g}" if dof is None else f"sx, dof {dof:g}"
        rates = (
            blocked(Case(n, loads, dof, mpe, difference, drift=0.5, fault=fault, size=size), trials)
            for fault, difference, size in faults.values()
        )
        print(f"{yardstick:16}n={n:<3}{loads:7}" + "".join(f"{rate:15.1%}" for rate in rates), flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=4000, help="simulated weights for each case")
    trials = parser.parse_args().trials
    worst = false_alarms(trials)
    detections(min(trials, 1000))
    return int(worst >= LIMIT)


if __name__ == "__main__":
    raise SystemExit(main())
