"""The choices that cg-18 leaves to the laboratory. Each default is the cautious one. Masses are in mg."""

from dataclasses import dataclass, field
from typing import Literal

Buoyancy = Literal["5a", "5b", "5c", "5d", "5e"]  # the equations 7.1.2-5
AirUncertainty = Literal["stated", "A3-1", "A3-2"]
Coverage = Literal["student", "student-rounded", "table"]
Shape = Literal["proportional", "line", "polynomial"]
Covariance = Literal["full", "diagonal"]
CurveTest = Literal["chi-squared", "residuals"]
GlobalForm = Literal["sum", "quadrature"]


@dataclass(frozen=True, kw_only=True)
class UseOptions:
    """Which effects of 7.4.3 and 7.4.4 the user's way of weighing has."""

    adjusted: bool = False  # just before each use
    buoyancy: bool = True
    air_density_change: float | None = None  # Δρa
    adjustment_density_u: float | None = None  # u(ρs)
    adjustment_drift: float | None = None  # ΔE(Max)
    approval_mpe: float | None = None  # mpe(Max)
    approval_temperature_range: float | None = None
    tare: bool = True
    creep: bool | None = None  # None: where the job has data for it
    centred: bool = False
    global_form: GlobalForm = "sum"


@dataclass(frozen=True, kw_only=True)
class Cg18Options:
    """The [cg18] table of a job, with its defaults."""

    buoyancy: Buoyancy | None = None  # None: by what the job gives
    air_uncertainty: AirUncertainty = "stated"
    drift_factor: float | None = None  # kD
    drift_fraction: float | None = None  # of the mpe
    convection: float = 0.0  # K between the weights and the air
    fine_zero: bool = False  # zero is set to d/4
    repeatability_test: int | None = None  # from 1: the one test that serves every load
    coverage: Coverage = "student"
    dominant_term: bool = False  # B4
    curve: Shape = "proportional"
    degree: int = 2  # of a polynomial
    covariance: Covariance = "full"
    curve_test: CurveTest = "chi-squared"
    model_u: float | None = None  # sm; None: raised from zero until the test is passed
    use: UseOptions = field(default_factory=UseOptions)
