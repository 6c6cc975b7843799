"""How often ± U holds the true value, for 2 to 10 cycles, with and without an established repeatability.

The mean of normal cycles is independent of their spread. So only the spreads are drawn, at evenly spaced
quantiles, and the chance that each calibration's U covers the true value is worked out exactly.
"""

import argparse
import math
from decimal import Decimal
from statistics import fmean

import numpy as np
from scipy import stats

from masscal.core.units import parse_quantity
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import ComparatorData, Cycle, Method, Standard
from masscal.weights.calculation.calibration import calibrate_weight
from masscal.weights.calculation.job import Job, Procedure, Weight

LEAST = 0.945
RATIOS = (0.3, 1, 3, 10, 100)  # of the true s of one cycle to all the other lines together
KILOGRAM = parse_quantity("1 kg")
# With the instability that equals it, the standard gives the other lines 1 mg.
STANDARD = Standard(id="S", nominal=KILOGRAM, error=UncertainValue(0.0, math.sqrt(0.5)))
CASES: dict[str, tuple[Method, float | None, str]] = {  # method, dof of the established s, class
    "gta22, s known": ("gta22", math.inf, "F1"),
    "gta22, s from 5 values": ("gta22", 4, "F1"),
    "gta22, s from 31 values": ("gta22", 30, "F1"),
    "gta22, no established s": ("gta22", None, "F1"),
    "r111, s known": ("r111", math.inf, "F1"),
    "r111, s from 5 values": ("r111", 4, "F1"),
    "r111, no established s": ("r111", None, "F1"),
    "r111, range rule": ("r111", None, "F2"),
}


def spreads(dof: float, trials: int, generator: np.random.Generator) -> list[float]:
    if math.isinf(dof):
        return [1.0] * trials
    ratios = np.sqrt(stats.chi2.ppf((np.arange(trials) + 0.5) / trials, dof) / dof)
    return [float(each) for each in generator.permutation(ratios)]


def coverage(case: str, n: int, sigma: float, trials: int) -> tuple[float, float]:
    """The true coverage, and the mean of those that the certificates state."""
    method, dof, name = CASES[case]
    generator, true, stated = np.random.default_rng(n), [], []
    for s, sx in zip(spreads(n - 1, trials, generator), spreads(dof or 1, trials, generator), strict=True):
        values = stats.zscore(generator.normal(size=n), ddof=1) * s * sigma
        established = UncertainValue(0.0, sx * sigma, dof=dof) if dof else None
        weight = Weight(
            id="B",
            nominal=KILOGRAM,
            accuracy_class=name,
            standards=(STANDARD,),
            comparator=ComparatorData(
                id="C", resolution=0, resolution_rule="triangular", repeatability=established
            ),
            cycles=tuple(Cycle(label=str(i), difference=Decimal(f"{x:.6f}")) for i, x in enumerate(values)),
        )
        job = Job(weights=(weight,), procedure=Procedure(method=method, buoyancy="none"))
        result = calibrate_weight(job, weight)
        true.append(math.erf(result.U_mg / math.sqrt(2 * (1 + sigma**2 / n))))
        stated.append(result.coverage if result.undercovered else 0.95)
    return fmean(true), fmean(stated)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200, help="calibrations for each n and ratio")
    trials, counts, failed = parser.parse_args().trials, range(2, 11), False
    print(
        f"The lowest coverage in %, over s = {RATIOS} times the other lines; under r111, the stated one too"
    )
    print(f"{'n':26}" + "".join(f"{n:>7}" for n in counts))
    for case, (method, _, _) in CASES.items():
        worst = [min(coverage(case, n, ratio, trials) for ratio in RATIOS) for n in counts]
        print(f"{case:26}" + "".join(f"{100 * true:7.1f}" for true, _ in worst), flush=True)
        if method == "r111":
            print(f"{'  stated':26}" + "".join(f"{100 * stated:7.1f}" for _, stated in worst), flush=True)
        failed |= method == "gta22" and min(worst)[0] < LEAST
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
