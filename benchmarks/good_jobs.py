"""How often a whole job with nothing wrong in it is blocked: a set by substitution, and designs with checks.

The readings are simulated with the repeatability that each job states, and rounded to its scale interval.
"""

import argparse
import random
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from itertools import combinations

from masscal.core.units import Quantity, parse_quantity
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import ComparatorData, Cycle, Standard
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.job import CheckStandard, Comparison, Design, Job, Procedure, Weight
from masscal.weights.calculation.result import JobResult
from masscal.weights.designs.solution import solve
from schemes.cycles import determination

LIMIT = 0.005
S = 0.02  # mg
KILOGRAM = parse_quantity("1 kg")
REFERENCE = Standard(id="S", nominal=KILOGRAM, error=UncertainValue(0.0, 0.05))
PROCEDURE = Procedure(buoyancy="none")


def comparator(d: str) -> ComparatorData:
    return ComparatorData(
        id="C", resolution=float(d), resolution_rule="triangular", repeatability=UncertainValue(0.0, S)
    )


def cycles(generator: random.Random, difference: float, n: int, d: str) -> tuple[Cycle, ...]:
    weighed, zero = [], generator.uniform(0, float(d))
    for number in range(n):
        shown = [Decimal(zero + load + generator.gauss(0, S)) for load in (0, difference, difference, 0)]
        readings = [(each / Decimal(d)).to_integral_value() * Decimal(d) for each in shown]
        weighed.append(
            Cycle(
                label=str(number + 1),
                difference=determination("ABBA", readings),
                loads="ABBA",
                readings=tuple(Quantity(each, "mg") for each in readings),
            )
        )
    return tuple(weighed)


def substitution(generator: random.Random, count: int, n: int, d: str) -> JobResult:
    weights = tuple(
        Weight(
            id=f"B{i}",
            nominal=KILOGRAM,
            standards=(REFERENCE,),
            comparator=comparator(d),
            cycles=cycles(generator, generator.gauss(0, 1), n, d),
        )
        for i in range(count)
    )
    return calibrate_job(Job(weights=weights, procedure=PROCEDURE))


def design(generator: random.Random, checks: int) -> JobResult:
    """Every pair of a reference, two weights and the check standards, whose accepted values are true."""
    errors = {"S": 0.0} | {name: generator.gauss(0, 1) for name in ("B", "C", *map(str, range(checks)))}
    shared = {"nominal": KILOGRAM, "standards": (REFERENCE,), "comparator": comparator("0.001")}
    comparisons = tuple(
        Comparison(
            id=f"{b}-{a}",
            loads=((a,), (b,)),
            cycles=cycles(generator, errors[b] - errors[a], 3, "0.001"),
            **shared,
        )
        for a, b in combinations(errors, 2)
    )
    watched = tuple(
        CheckStandard(standard=Standard(id=name, nominal=KILOGRAM, error=UncertainValue(errors[name], 0.0)))
        for name in map(str, range(checks))
    )
    return solve(
        Job(
            weights=tuple(Weight(id=name, **shared) for name in "BC"),
            procedure=PROCEDURE,
            design=Design(references=(REFERENCE,), comparisons=comparisons, checks=watched),
        )
    )


JOBS: dict[str, Callable[[random.Random], JobResult]] = {
    "1 weight, 3 cycles": lambda generator: substitution(generator, 1, 3, "0.001"),
    "1 weight, 6 cycles, d = s": lambda generator: substitution(generator, 1, 6, "0.02"),
    "25 weights, 3 cycles": lambda generator: substitution(generator, 25, 3, "0.001"),
    "25 weights, 4 cycles, d = s": lambda generator: substitution(generator, 25, 4, "0.02"),
    "design, 1 check standard": lambda generator: design(generator, 1),
    "design, 6 check standards": lambda generator: design(generator, 6),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=4000, help="simulated jobs of each kind")
    trials, worst = parser.parse_args().trials, 0.0
    for name, job in JOBS.items():
        generator, causes, blocked = random.Random(1), Counter[str](), 0
        for _ in range(trials):
            result = job(generator)
            blocked += result.blocked
            every = (*result.findings, *(f for weight in result.weights for f in weight.findings))
            causes.update({f.code for f in every if f.severity == "blocking"})
        worst = max(worst, blocked / trials)
        print(f"{name:30}{blocked / trials:7.2%} of {trials}  {dict(causes)}", flush=True)
    return int(worst > LIMIT)


if __name__ == "__main__":
    raise SystemExit(main())
