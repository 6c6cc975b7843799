"""The results of a calibration of weights. Every number is unrounded, and its name ends in its unit."""

import math
from dataclasses import dataclass
from typing import ClassVar

from masscal.core.findings import Finding
from masscal.core.rounding import Reported
from masscal.metrology.budget import BudgetLine
from masscal.metrology.conformity import Conformity
from masscal.weights.calculation.job import Job, Weight


@dataclass(frozen=True, kw_only=True)
class MonteCarloCheck:
    """A Monte Carlo evaluation, and whether it validates the GUM result (JCGM 101)."""

    error_mg: float
    u_mg: float
    interval_mg: tuple[float, float]  # the shortest for 95 %
    symmetric_interval_mg: tuple[float, float]
    agrees: bool
    adopted: bool  # the result is this one, not the GUM's
    draws: int
    seed: int


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """One measurand of one weight, as claimed."""

    error_mg: float
    u_mg: float
    k: float
    U_mg: float
    dof: float
    coverage: float  # the probability that ± U covers the true value
    gum_error_mg: float
    gum_u_mg: float
    buoyancy_correction_mg: float
    budget: tuple[BudgetLine, ...]
    monte_carlo: MonteCarloCheck | None
    reported: Reported

    @property
    def whole_dof(self) -> float:
        """Rounded down, as for k (JCGM 100 G.4.1)."""
        return max(1, math.floor(self.dof + 1e-6)) if math.isfinite(self.dof) else self.dof

    @property
    def undercovered(self) -> bool:
        """Whether "about 95 %" would be untrue. Monte Carlo has its own interval."""
        return self.coverage < 0.945 and not (self.monte_carlo and self.monte_carlo.adopted)


@dataclass(frozen=True, kw_only=True)
class WeightResult(Estimate):
    """One weight's estimate of the job's measurand, with its verdict and findings."""

    weight: Weight
    determinations_mg: tuple[float, ...]
    spread_mg: float  # of the determinations, each corrected for its own air
    air_density_kg_m3: float | None
    buoyancy_negligible: bool | None
    scope_U_mg: float | None
    accredited: bool | None
    conventional: Estimate  # what conformity is judged on
    conformity: Conformity | None
    best_class: str | None
    findings: tuple[Finding, ...]
    before_adjustment: "WeightResult | None" = None

    @property
    def id(self) -> str:
        """The weight's id in the job."""
        return self.weight.id

    @property
    def nominal_mg(self) -> float:
        """The nominal value m0."""
        return float(self.weight.nominal.base)


@dataclass(frozen=True)
class JobResult:
    """The result of each weight, in the order of the job."""

    kind: ClassVar[str] = "weights"
    job: Job
    weights: tuple[WeightResult, ...]

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings on the whole job. Each weight has its own too."""
        return self.job.findings

    @property
    def blocked(self) -> bool:
        """Whether the job or any weight has a blocking finding."""
        everything = (*self.findings, *(f for weight in self.weights for f in weight.findings))
        return any(f.severity == "blocking" for f in everything)
