"""The frozen input of a calibration, wherever it came from.

Masses are in mg, densities in kg/m3, the air in °C, hPa and %, lengths in m and durations in s.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from masscal.classes import Tolerance
from masscal.findings import Finding
from masscal.stated import NIL, Stated
from masscal.units import Quantity

Method = Literal["gta22", "r111"]
Measurand = Literal["conventional-mass", "mass"]
Buoyancy = Literal["apply", "bound", "none"]
Resolution = Literal["triangular", "rectangular", "pointer"]
References = Literal["fixed", "weighted"]
Indicated = Literal["conventional", "apparent"]

SENSORS = ("temperature", "pressure", "humidity")


@dataclass(frozen=True, kw_only=True)
class Procedure:
    method: Method = "gta22"
    scheme: str = "ABBA"
    cycles: int | None = None
    buoyancy: Buoyancy = "bound"
    air_band: float = 0.05
    air_band_stated: bool = False  # the laboratory vouches for it, where the default is only assumed
    measurand: Measurand = "conventional-mass"
    air_formula: str = "cipm-2007"
    span_air_density: float | None = None  # in which the comparator was adjusted, if not that of the weighing
    references: References = "fixed"  # these two are for designs
    indication: Indicated = "conventional"


@dataclass(frozen=True, kw_only=True)
class Air:
    """What a job says of the air. A value is NaN where the readings are to give it."""

    sensors: Mapping[str, Stated] = field(default_factory=dict)  # all of SENSORS, or none
    co2: Stated | None = None
    density: Stated | None = None
    altitude: float | None = None


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """One cycle as recorded. `air` holds corrected values, under the names of SENSORS and "density"."""

    label: str
    difference: Decimal | None  # B − A as indicated; None if the cycle is incomplete
    loads: str = ""
    readings: tuple[Quantity, ...] = ()
    air: Mapping[str, float] = field(default_factory=dict)
    time: datetime | None = None  # a time of day alone has the year 1
    excluded: str = ""
    simulated: bool = False
    instrument: str = ""  # as it identified itself
    standards: tuple[str, ...] = ()  # those that the technician was asked to place

    @property
    def used(self) -> bool:
        return self.difference is not None and not self.excluded

    @property
    def day(self) -> date | None:
        return self.time.date() if self.time and self.time.year > 1 else None


def same_instrument(serial: str, identity: str) -> bool:
    """Instruments pad a serial number with zeros that its plate does not show."""
    parts = [part.strip().casefold().lstrip("0") for part in identity.split(",")]
    return not serial or not identity or serial.casefold().lstrip("0") in parts


@dataclass(frozen=True)
class SensitivityWeight:
    mass: Stated
    response: Stated | None  # None: it is on the pan for the last two readings of each cycle
    density: Stated | None = (
        None  # for the buoyancy of its conventional mass; only designs use it, and the next
    )
    drift_free: bool = False  # the response as the NIST Mass Code takes it


@dataclass(frozen=True, kw_only=True)
class Comparator:
    """A comparator in the range that one weight is weighed in."""

    id: str
    description: str = ""
    serial: str = ""
    resolution: float
    resolution_rule: Resolution
    repeatability: Stated | None = None
    reproducibility: Stated = NIL
    sensitivity: Stated | None = None  # relative
    sensitivity_weight: SensitivityWeight | None = None
    eccentricity: Stated | None = None
    weighing_range: float | None = None  # electronic: how far two loads may differ


@dataclass(frozen=True, kw_only=True)
class Piece:
    """What standards and weights have in common."""

    id: str
    nominal: Quantity
    accuracy_class: str | None = None
    density: Stated | None = None
    material: str = ""
    expansion: float = 0.0  # cubic, per K from 20 °C; only designs use it, and the next
    centre_height: Stated | None = None


@dataclass(frozen=True, kw_only=True)
class Standard(Piece):
    error: Stated
    basis: Measurand = "conventional-mass"
    instability: Stated | None = None
    calibration_air_density: float | None = None  # ρal of R111 C.6.3
    certificate: str = ""
    laboratory: str = ""
    calibrated: date | None = None
    due: date | None = None


@dataclass(frozen=True, kw_only=True)
class Weight(Piece):
    standards: tuple[Standard, ...]
    comparator: Comparator
    planned_cycles: int | None = None
    cycles: tuple[Cycle, ...] = ()
    before_adjustment: tuple[Cycle, ...] = ()
    tolerance: Tolerance | None = None
    extra: Mapping[str, Stated] = field(default_factory=dict)
    prior: Stated | None = None
    stabilisation: float | None = None
    temperature_difference: float | None = None
    inspection: Mapping[str, str] = field(default_factory=dict)
    replaces: str = ""
    restoration: str = ""

    @property
    def mpe(self) -> Decimal | None:
        return self.tolerance.mpe.get(self.nominal.base) if self.tolerance else None

    @property
    def used_cycles(self) -> list[Cycle]:
        return [cycle for cycle in self.cycles if cycle.used]


@dataclass(frozen=True, kw_only=True)
class Comparison(Weight):
    """One weighing of a design. To the bench and the readings table it is what a weight is otherwise.

    `loads` names the pieces of A (minus) and B (plus); in a circular weighing, of A, B, C and so on.
    `nominal` is that of A, and `standards` are those on the pan. A stated difference is one cycle.
    """

    loads: tuple[tuple[str, ...], ...]
    series: str = ""
    u: float | None = None  # of the mean difference: complete, and never rescaled
    circular: bool = False
    drift_order: int = 1


@dataclass(frozen=True, kw_only=True)
class Series:
    """Comparisons that are weighed together, and tested together."""

    id: str
    within: Stated | None = None  # accepted standard deviation of one comparison
    between: Stated | None = None  # likewise of a piece, from day to day


@dataclass(frozen=True, kw_only=True)
class CheckStandard:
    """Solved for like a weight, and held against the accepted `standard.error`."""

    standard: Standard
    sd: Stated | None = None  # long-term; else what the design predicts


@dataclass(frozen=True, kw_only=True)
class Design:
    """The job's weights are its unknowns. Each has the references as its standards, and no cycles."""

    references: tuple[Standard, ...]
    comparisons: tuple[Comparison, ...]
    series: tuple[Series, ...] = ()
    checks: tuple[CheckStandard, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Particulars:
    """What a certificate says that no calculation needs."""

    laboratory: str = ""
    laboratory_address: str = ""
    laboratory_contact: str = ""
    accreditation: str = ""
    logo: bytes | None = field(default=None, repr=False)
    client: str = ""
    client_address: str = ""
    item: str = ""
    manufacturer: str = ""
    serial: str = ""
    received: date | None = None
    place: str = ""
    operator: str = ""
    number: str = ""
    issued: date | None = None
    approver: str = ""
    approver_role: str = ""
    replaces: str = ""
    amendment: str = ""  # why it does
    remarks: str = ""
    language: Literal["en", "fr"] = "en"
    annex: bool = False
    training: bool = False
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class Job:
    id: str = ""
    day: date | None = None
    procedure: Procedure = Procedure()
    air: Air = Air()
    scope: Mapping[Decimal, float] = field(default_factory=dict)  # accredited U by nominal value
    weights: tuple[Weight, ...]
    particulars: Particulars = Particulars()
    findings: tuple[Finding, ...] = ()  # from reading it in
    design: Design | None = None
    correlations: Mapping[frozenset[str], float] = field(default_factory=dict)  # of two standards' values
    unused_standards: tuple[Standard, ...] = ()  # listed, but on no pan

    @property
    def weighings(self) -> tuple[Weight, ...]:
        """What has readings: the weights, or the comparisons of a design."""
        return self.design.comparisons if self.design else self.weights

    def days_of(self, weight: Weight) -> list[date]:
        """The days on which a weight was weighed: its readings' own, or else the job's."""
        own = [weight]
        if self.design and not isinstance(weight, Comparison):
            own = [each for each in self.design.comparisons if any(weight.id in load for load in each.loads)]
        days = {cycle.day or self.day for each in own for cycle in each.used_cycles}
        return sorted(day for day in days if day)
