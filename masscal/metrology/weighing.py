"""What every kind of calibration is made from: pieces, standards, comparators, cycles, air and particulars.

Masses are in mg, densities in kg/m3, the air in °C, hPa and %, lengths in m and durations in s.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Literal

from masscal.core.translation import Language
from masscal.core.units import Quantity
from masscal.metrology.stated import NIL, UncertainValue

Method = Literal["gta22", "r111"]
Measurand = Literal["conventional-mass", "mass"]
Resolution = Literal["triangular", "rectangular", "pointer"]
SENSORS = ("temperature", "pressure", "humidity")


@dataclass(frozen=True, kw_only=True)
class Air:
    """What a job says of the air. A value is NaN where the readings are to give it."""

    sensors: Mapping[str, UncertainValue] = field(default_factory=dict)  # all of SENSORS, or none
    co2: UncertainValue | None = None
    density: UncertainValue | None = None
    altitude: float | None = None


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """One cycle as recorded. `air` has corrected values, under the names of SENSORS and "density"."""

    label: str
    difference: Decimal | None  # B − A as indicated; None if the cycle is incomplete
    loads: str = ""
    readings: tuple[Quantity, ...] = ()
    air: Mapping[str, float] = field(default_factory=dict)
    time: datetime | None = None  # a time of day alone has the year 1
    duration: float = field(default=0.0, compare=False)  # from its first reading to its last
    utc_offset: timedelta | None = field(default=None, compare=False)  # of `time`, if it was recorded
    excluded: str = ""
    simulated: bool = False
    instrument: str = ""  # as it identified itself
    standards: tuple[str, ...] = ()  # those that the technician was asked to place
    # That of each reading, in s from any one origin; empty unless all of them have one.
    times: tuple[float, ...] = ()
    extra_decimals: int = 0  # that its readings have beyond the display's, as means of samples
    lower_side: str = field(default="", compare=False)  # "A" or "B": at the lower position of a handler

    @property
    def used(self) -> bool:
        """Whether the cycle is complete and not excluded."""
        return self.difference is not None and not self.excluded

    @property
    def day(self) -> date | None:
        """The date, or None if no time or only a time of day was recorded."""
        return self.time.date() if self.time and self.time.year > 1 else None


def same_instrument(serial: str, identity: str) -> bool:
    """Whether an instrument's identity has this serial number, ignoring leading zeros; True if unknown."""
    parts = [part.strip().casefold().lstrip("0") for part in identity.split(",")]
    return not serial or not identity or serial.casefold().lstrip("0") in parts


@dataclass(frozen=True)
class SensitivityWeight:
    """A small weight of known mass that calibrates the comparator's scale (R111 C.6.4.2)."""

    mass: UncertainValue
    response: UncertainValue | None  # None: it is on the pan for the last two readings of each cycle
    # Only weighing designs use these two.
    density: UncertainValue | None = None  # for the buoyancy of its conventional mass
    drift_free: bool = False  # the response as the NIST Mass Code takes it


@dataclass(frozen=True, kw_only=True)
class ComparatorData:
    """A comparator in the range that one weight is weighed in."""

    id: str
    description: str = ""
    serial: str = ""
    resolution: float
    resolution_rule: Resolution
    repeatability: UncertainValue | None = None
    reproducibility: UncertainValue = NIL
    sensitivity: UncertainValue | None = None  # relative
    sensitivity_weight: SensitivityWeight | None = None
    eccentricity: UncertainValue | None = None
    weighing_range: float | None = None  # electronic: how far two loads may differ


@dataclass(frozen=True, kw_only=True)
class WeighedPiece:
    """What standards and weights have in common."""

    id: str
    nominal: Quantity
    accuracy_class: str | None = None
    density: UncertainValue | None = None
    material: str = ""
    # Only weighing designs use these two.
    expansion: float = 0.0  # cubic, per K from 20 °C
    centre_height: UncertainValue | None = None


@dataclass(frozen=True, kw_only=True)
class Standard(WeighedPiece):
    """A reference weight. `error` is its certified value minus nominal, in the measurand `basis`."""

    error: UncertainValue
    basis: Measurand = "conventional-mass"
    instability: UncertainValue | None = None
    calibration_air_density: float | None = None  # ρal of R111 C.6.3
    certificate: str = ""
    laboratory: str = ""
    calibrated: date | None = None
    due: date | None = None


@dataclass(frozen=True, kw_only=True)
class Particulars:
    """The administrative data of a certificate, which no calculation uses."""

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
    amendment: str = ""  # the reason for replacing it
    remarks: str = ""
    language: Language = "en"
    annex: bool = False
    training: bool = False
    unit: str | None = None
