"""The results of a balance by any method. Numbers are unrounded, and names end in their unit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from masscal.balances.calculation.job import BalanceJob, Body, TestLoad
from masscal.core.findings import Finding
from masscal.metrology.budget import BudgetLine


@dataclass(frozen=True, kw_only=True)
class LoadResult:
    """The error of indication at one test load, with its uncertainty and verdict."""

    loading: TestLoad
    interval: int
    load_mg: float  # the reference value, ballast included
    indication_mg: float
    error_mg: float
    u_mg: float
    k: float
    U_mg: float
    dof: float
    budget: tuple[BudgetLine, ...]
    # A method leaves these three to what all methods share.
    accredited: bool | None = None
    mpe_mg: float | None = None
    conforms: bool | None = None


@dataclass(frozen=True, kw_only=True)
class UncertaintyLine:
    """U = U_low + slope × (R − low), for readings R of one interval or range."""

    low_mg: float
    high_mg: float
    U_low_mg: float
    slope: float

    def at(self, reading_mg: float) -> float:
        """U in mg. The reading is not checked against the ends of the line."""
        return self.U_low_mg + self.slope * (reading_mg - self.low_mg)


@dataclass(frozen=True, kw_only=True)
class InUse:
    """One statement of the uncertainty in use. The first of each kind is the method's usual one."""

    name: str  # "cg18", "reference", "alternate" or "dkd"
    corrected: bool  # for the error of indication; else it is the global uncertainty
    lines: tuple[UncertaintyLine, ...]  # one an interval or range
    U_at: Callable[[float], float] = field(compare=False)  # before it was made a straight line
    k: float = 2.0


@dataclass(frozen=True, kw_only=True)
class ErrorCurve:
    """E(R) = Σ coefficient × R^power, in mg."""

    coefficients: tuple[float, ...]  # from power 0
    covariance: tuple[tuple[float, ...], ...] = ()
    chi_squared: float | None = None
    dof: int | None = None
    accepted: bool | None = None
    range_index: int | None = None

    def at(self, reading_mg: float) -> float:
        """The fitted error of indication, in mg."""
        return sum(a * reading_mg**power for power, a in enumerate(self.coefficients))


@dataclass(frozen=True, kw_only=True)
class MethodResult:
    """The result of one stage by one method. `details` has the method's intermediate values, as JSON."""

    loads: tuple[LoadResult, ...]
    curves: tuple[ErrorCurve, ...] = ()
    in_use: tuple[InUse, ...] = ()
    minimum_weight_mg: float | None = None  # with the safety factor
    findings: tuple[Finding, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class BodyResult:
    """The mass and conventional mass of a weighed body. The budget is that of the mass."""

    body: Body
    mass_mg: float
    U_mg: float
    conventional_mass_mg: float
    conventional_U_mg: float
    budget: tuple[BudgetLine, ...]


@dataclass(frozen=True, kw_only=True)
class BalanceResult:
    """The results as left and as found, with the weighed bodies and all the findings."""

    kind: ClassVar[str] = "balance"
    job: BalanceJob
    outcome: MethodResult  # as left
    as_found: MethodResult | None = None
    bodies: tuple[BodyResult, ...] = ()
    findings: tuple[Finding, ...] = ()  # all: the job's and both outcomes'

    @property
    def blocked(self) -> bool:
        """Whether any finding is blocking."""
        return any(finding.severity == "blocking" for finding in self.findings)
