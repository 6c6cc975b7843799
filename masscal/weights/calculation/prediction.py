"""The uncertainty that a weighing will give, from the same budget that will later be used."""

from dataclasses import dataclass, replace
from decimal import Decimal

from masscal.metrology import classes
from masscal.metrology.budget import BudgetLine
from masscal.metrology.weighing import Cycle
from masscal.weights.calculation.calibration import calibrate_weight
from masscal.weights.calculation.climate import usual_air
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.result import WeightResult

_FEWEST_CYCLES, _MOST_CYCLES = 3, 10


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """The uncertainty expected of one weight's conventional mass, before it is weighed."""

    cycles: int
    U_mg: float  # as it would be claimed
    computed_U_mg: float  # before the scope's floor
    limit_mg: float | None  # MPE/3
    budget: tuple[BudgetLine, ...]

    @property
    def reached(self) -> bool | None:
        """Whether U meets MPE/3; None without an MPE."""
        return None if self.limit_mg is None else self.U_mg <= self.limit_mg * (1 + 1e-12)

    @property
    def largest(self) -> str:
        """What to improve first: a budget line, or "scope" where the accredited U is the larger."""
        if self.U_mg > self.computed_U_mg and (
            self.reached is not False or self.computed_U_mg <= (self.limit_mg or 0)
        ):
            return "scope"
        return max(self.budget, key=lambda line: line.u_mg).name


def predict(job: Job, weight: Weight, altitude: float | None = None) -> Prediction:
    """Predict U for the job's number of cycles, or else for the fewest that meet MPE/3.

    The comparator must have an established repeatability.
    """
    if stated := weight.planned_cycles or job.procedure.cycles:
        return _with_cycles(job, weight, stated, altitude)
    fewest = max(_FEWEST_CYCLES, classes.least_cycles(weight.accuracy_class, job.procedure.scheme))
    first = _with_cycles(job, weight, fewest, altitude)
    if first.reached is not False:
        return first
    more = (_with_cycles(job, weight, n, altitude) for n in range(fewest + 1, _MOST_CYCLES + 1))
    return next((each for each in more if each.reached), first)


def _with_cycles(job: Job, weight: Weight, cycles: int, altitude: float | None) -> Prediction:
    unknown = usual_air(job.air, altitude)
    difference = weight.nominal.base - sum((s.nominal.base for s in weight.standards), Decimal(0))
    comparator = weight.comparator
    if (added := comparator.sensitivity_weight) and added.response is None:
        comparator = replace(
            comparator, sensitivity_weight=replace(added, response=replace(added.mass, u=0.0))
        )
    weighed = tuple(Cycle(label=str(n), difference=difference, air=unknown) for n in range(cycles))
    result = calibrate_weight(
        job, replace(weight, comparator=comparator, cycles=weighed, before_adjustment=())
    )
    return prediction_of(result, cycles)


def prediction_of(result: WeightResult, cycles: int) -> Prediction:
    """The U and budget of a result that was calculated from placeholder readings."""
    weight, claimed = result.weight, result.conventional
    return Prediction(
        cycles=cycles,
        U_mg=claimed.U_mg,
        computed_U_mg=claimed.k * claimed.u_mg,
        limit_mg=float(weight.mpe) / weight.tolerance.uncertainty_ratio
        if weight.tolerance and weight.mpe
        else None,
        budget=claimed.budget,
    )
