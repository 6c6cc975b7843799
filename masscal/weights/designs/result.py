"""What a design gives besides each weight's result."""

from dataclasses import dataclass

from masscal.weights.calculation.job import Comparison
from masscal.weights.calculation.result import JobResult, WeightResult


@dataclass(frozen=True, kw_only=True)
class Observation:
    """One difference: the pieces of `plus` less those of `minus`.

    A circular weighing of n loads gives n − 1.
    """

    comparison: Comparison
    plus: tuple[str, ...]
    minus: tuple[str, ...]
    difference_mg: float  # as indicated, after any sensitivity weight
    u_mg: float
    air_density_kg_m3: float | None
    correction_mg: float  # buoyancy and height
    residual_mg: float
    standardised_residual: float | None  # None where nothing checks this difference
    suspect: bool


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The F test of one series, or of the whole design. A statistic is None where it cannot be calculated."""

    series: str
    s_mg: float | None  # of one comparison
    dof: int
    accepted_mg: float | None = None
    F: float | None = None
    F_limit: float | None = None


@dataclass(frozen=True, kw_only=True)
class Check:
    """The t test of a check standard or a reference against its accepted value."""

    result: WeightResult
    accepted_mg: float  # in the measurand of `result`
    sd_mg: float
    t: float
    dof: float  # of the standard deviation


@dataclass(frozen=True)
class DesignResult(JobResult):
    """The result of a design. `covariance_mg2` is that of the weights' measurand, in their order."""

    observations: tuple[Observation, ...]
    fit: Fit
    series: tuple[Fit, ...]
    checks: tuple[Check, ...]
    covariance_mg2: tuple[tuple[float, ...], ...]
    references: tuple[Check, ...] = ()  # where there are several: each as fitted, against its certificate
