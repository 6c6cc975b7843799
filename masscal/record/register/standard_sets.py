"""Sets of standards. A set has no entry of its own: it is the standards whose key `set` names it."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from masscal.core.findings import Finding, finding
from masscal.core.rounding import deviation, fitting_unit, in_unit, mass_figure
from masscal.core.units import Quantity
from masscal.record.register import display, equipment
from masscal.record.register.entry_kinds import STANDARD
from masscal.record.register.forms import CalibrationForm, StandardForm
from masscal.record.register.register import Entry
from masscal.record.store import Reader
from masscal.record.store.revisions import searchable


@dataclass(frozen=True)
class SetMember:
    """A standard with its current calibration, if it has one."""

    standard: Entry[StandardForm]
    calibration: Entry[CalibrationForm] | None = None
    due: date | None = None


@dataclass(frozen=True)
class StandardSet:
    """The standards in use of one set, the lightest first."""

    name: str
    members: tuple[SetMember, ...]

    @property
    def due(self) -> date | None:
        """When its first standard falls due; None if one was never calibrated."""
        days = [member.due for member in self.members if member.due]
        return min(days) if len(days) == len(self.members) else None

    @property
    def latest(self) -> CalibrationForm | None:
        """The newest calibration of any of its standards."""
        found = (member.calibration.form for member in self.members if member.calibration)
        return max(found, key=lambda form: form.day, default=None)

    @property
    def classes(self) -> list[str]:
        """Those of its standards, each once."""
        return sorted({name for member in self.members if (name := member.standard.form.accuracy_class)})


def in_use(reader: Reader) -> dict[str, StandardSet]:
    """Every set that has a standard in use, by name."""
    found: dict[str, list[SetMember]] = {}
    for entry in display.listed(reader, STANDARD):
        if entry.form.set:
            found.setdefault(entry.form.set, []).append(
                SetMember(entry, *display.current(reader, entry) or ())
            )
    return {name: StandardSet(name, tuple(members)) for name, members in found.items()}


def folded(text: str) -> str:
    """For comparing names of sets and markings, whatever their case and spaces."""
    return "".join(searchable(text).split())


def member_id(name: str, nominal: Quantity, marking: str) -> str:
    """Such as "E2-4471 200 g*". It is the same for 0.2 kg as for 200 g."""
    usual = in_unit(nominal.base, fitting_unit(nominal.base).replace("µg", "mg"))
    return f"{name} {usual.number.normalize():f} {usual.unit}{' ' * marking[:1].isalnum()}{marking}"


def calibration_before(reader: Reader, new: CalibrationForm) -> Entry[CalibrationForm] | None:
    """The one that `new` follows."""
    return equipment.calibration_on(reader, new.standard, max(new.day, date(1, 1, 2)) - timedelta(days=1))


def change(old: CalibrationForm, new: CalibrationForm) -> tuple[Quantity, Finding | None] | None:
    """How far a standard has moved, with a finding if that exceeds both U (k = 2) combined.

    None if the two values cannot be compared: of two bases, or adjusted with no value as found.
    """
    found = new.as_found or (None if new.adjusted else new.error)
    if found is None or old.basis != new.basis:
        return None
    moved, limit = found.value - old.error.value, 2 * math.hypot(found.u, old.error.u)
    shown = deviation(moved, 2 * min(found.u, old.error.u))
    if abs(moved) <= limit:
        return shown, None
    return shown, finding("standard-changed", change=shown, day=str(old.day), limit=mass_figure(limit, 2))
