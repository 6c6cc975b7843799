"""The frozen input of a balance calibration: one description of the instrument and its tests, for any method.

Masses are in mg. Indications keep their digits.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from masscal.core.findings import Finding
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, Particulars, Standard

Method = Literal["cg18", "cofrac", "nistir", "dkd"]


@dataclass(frozen=True)
class Interval:
    """A partial weighing range; or, in a multiple-range instrument, a whole range from zero."""

    max_mg: Decimal
    d_mg: Decimal


@dataclass(frozen=True, kw_only=True)
class Balance:
    """The instrument: its weighing ranges, scale intervals and the user's tolerances."""

    intervals: tuple[Interval, ...]  # rising
    multiple_range: bool = False
    service_d_mg: Decimal | None = None  # dT, where the tests were read in it
    unit: str = "g"  # of its display, and of the certificate
    temperature_coefficient: float | None = None  # per K
    mpe: tuple[tuple[Decimal, float], ...] = ()  # the user's own: up to a load, this MPE
    adjusted: bool = False  # just before the tests as left
    adjustment: str = ""  # how, in words
    remarks: str = ""  # anomalies, and settings that matter

    @property
    def max_mg(self) -> Decimal:
        """Max, the capacity of the highest interval or range."""
        return self.intervals[-1].max_mg

    def interval_of(self, load: Decimal | float, range_index: int | None = None) -> int:
        """The index of the interval or range that shows a load, unless `range_index` fixes it."""
        holding = (i for i, each in enumerate(self.intervals) if load <= each.max_mg)
        return next(holding, len(self.intervals) - 1) if range_index is None else range_index


@dataclass(frozen=True, kw_only=True)
class ReferenceWeight(Standard):
    """A test weight. `error` is NIL unless it is `certified`; `instability` comes from its history."""

    certified: bool = True
    mpe: float | None = None  # its own, or that of its class
    drift_limit: float | None = None  # D of cg-18 7.1.2-11


@dataclass(frozen=True, kw_only=True)
class Repeatability:
    """Repeated indications of one load (cg-18 5.1)."""

    load_mg: Decimal
    indications: tuple[Decimal, ...]  # each less its zero
    range_index: int | None = None  # as stated; else the load decides


@dataclass(frozen=True, kw_only=True)
class Eccentricity:
    """The indications of one load at the centre and off centre (cg-18 5.3)."""

    load_mg: Decimal
    indications: tuple[Decimal, ...]  # the centre first
    differences: tuple[Decimal, ...]  # of each other position from the centre
    range_index: int | None = None


@dataclass(frozen=True, kw_only=True)
class TestLoad:
    """One load of the test of errors, in the order of loading. With no weights and no ballast it is zero."""

    weights: tuple[ReferenceWeight, ...]
    indications: tuple[Decimal, ...]  # each less its zero; their mean counts
    tare_mg: Decimal = Decimal(0)  # a preload that was tared, or a strain load
    falling: bool = False
    range_index: int | None = None
    # Ballast now replaces these weights and shows this. It stays on under all later loads.
    substituted: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class BalanceTests:
    """The three tests of one stage, as found or as left."""

    repeatability: tuple[Repeatability, ...] = ()
    eccentricity: tuple[Eccentricity, ...] = ()
    errors: tuple[TestLoad, ...] = ()
    zero_return_mg: Decimal | None = None  # E0, after the largest load
    adjusted: bool = False  # just before these tests


@dataclass(frozen=True, kw_only=True)
class Use:
    """How the user weighs. Each method takes what it needs, and names what it lacks."""

    temperature_range: float | None = None  # K, the full span
    required_accuracy: float | None = None  # relative, for the minimum weight
    safety_factor: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Body:
    """Something weighed on the calibrated balance."""

    id: str
    reading_mg: Decimal
    density: UncertainValue
    air_density: UncertainValue
    corrected: bool = True  # for the error of indication


@dataclass(frozen=True, kw_only=True)
class BalanceJob:
    """Everything that the calculation needs, whether it came from a file or from the record."""

    id: str = ""
    day: date | None = None
    method: Method = "cg18"
    balance: Balance
    tests: BalanceTests  # as left
    as_found: BalanceTests | None = None
    certified_values: bool = True  # else the weights count at their nominal values
    air: Air = field(default_factory=Air)
    air_formula: str = "approximate"
    temperature_range: float | None = None  # K, during the calibration
    use: Use | None = None
    bodies: tuple[Body, ...] = ()
    options: Mapping[str, object] = field(default_factory=dict)  # each method's own, by its name
    scope: Mapping[Decimal, float] = field(default_factory=dict)  # accredited U by load
    particulars: Particulars = field(default_factory=Particulars)
    simulated: bool = False
    findings: tuple[Finding, ...] = ()  # from reading it in, and overridden checks

    @property
    def standards(self) -> tuple[ReferenceWeight, ...]:
        """Each weight that a test of errors uses, in either stage, once."""
        stages = (self.tests, *filter(None, [self.as_found]))
        return tuple({w.id: w for tests in stages for each in tests.errors for w in each.weights}.values())
