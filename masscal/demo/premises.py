"""The invented laboratory's people and equipment, and five years of keeping them valid."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from masscal.demo import world
from masscal.demo.staff import ADMINISTRATOR, APPROVER, ASSISTANT, TECHNICIAN, Event, Staff
from masscal.inputs import values
from masscal.metrology import classes
from masscal.metrology.stated import UncertainValue
from masscal.record.register import entry_kinds, founding
from masscal.record.register.entry_kinds import EntryKind
from masscal.record.register.equipment import months_after
from masscal.record.store import AuditContext
from masscal.record.store.revisions import Body

NOMINALS = (
    *(f"{digit * ten} {unit}" for unit in ("mg", "g") for ten in (1, 10, 100) for digit in (1, 2, 5)),
    "1 kg",
)
FOUNDED = 1300
SENSOR = "Climate-1"
CHECK_STANDARD = "Check-1kg"
LABORATORY = "Example Mass Laboratory (invented)"

_LABORATORY = {
    "name": LABORATORY,
    "address": "1 Balance Street\nExampleton",
    "contact": "mass@laboratory.example",
    "accreditation": "Accreditation no. 0-0000 (invented)",
    "prefix": "DEMO",
    "remarks": "This is a training record: all names, readings and certificates are invented.",
    "separate_approver": True,
    "training": True,
}
_PEOPLE: tuple[Body, ...] = (
    {
        "id": TECHNICIAN,
        "title": "Technician (invented)",
        "maximum": "1 kg",
        "best_class": "E2",
        "balances": True,
    },
    {"id": ASSISTANT, "title": "Technician (invented)", "maximum": "1 kg", "best_class": "F1"},
    {"id": APPROVER, "title": "Head of laboratory (invented)", "role": "approver"},
    {"id": ADMINISTRATOR, "title": "Quality manager (invented)", "role": "administrator"},
)
# The least load, the resolution and the reproducibility; then the repeatability up to each load.
_COMPARATORS = {
    "C5": ("1 mg", "0.1 µg", "0.2 µg", {"1 g": "0.4 µg", "5 g": "0.7 µg"}),
    "C100": ("10 g", "1 µg", "2 µg", {"20 g": "3 µg", "100 g": "5 µg"}),
    "C1000": ("200 g", "0.01 mg", "0.01 mg", {"200 g": "0.02 mg", "1 kg": "0.04 mg"}),
}
_STEEL = UncertainValue(8000, 5)
_OUTSIDE = "Example Metrology Institute (invented)"


def standard_id(accuracy_class: str, nominal: str) -> str:
    return f"{accuracy_class}-{nominal.replace(' ', '')}"


def in_mg(nominal: str) -> Decimal:
    return values.nominal(nominal).base


def mpe(accuracy_class: str, nominal: str) -> float:
    return float(classes.r111_tolerances()[accuracy_class].mpe[in_mg(nominal)])


def found(staff: Staff) -> None:
    staff.at(FOUNDED, 8)
    founding.found(staff.record, AuditContext(ADMINISTRATOR), _LABORATORY)
    staff.enter(_entries(staff), "People and equipment at the opening")


def upkeep(staff: Staff) -> Iterator[Event]:
    """All is valid today. The sensor came back a month late once, 265 working days ago."""
    for ago in (FOUNDED, 560):
        yield ago, partial(certify, staff, "E1", NOMINALS)
    yield FOUNDED, partial(certify, staff, "E2", NOMINALS)  # bought with a certificate
    for ago in (FOUNDED, 1050, 800, 550, 265, 20):
        yield ago, partial(_certify_sensor, staff)
    for ago in range(FOUNDED, 229, -214):  # the last falls due within two months
        yield ago, partial(qualify, staff, [*_COMPARATORS])
    for ago in (795, 300):
        yield ago, partial(calibrate_working, staff, NOMINALS)


def certify(staff: Staff, accuracy_class: str, nominals: Sequence[str]) -> None:
    """By an outside laboratory."""
    entries = []
    for nominal in nominals:
        name, U = standard_id(accuracy_class, nominal), float(f"{0.28 * mpe(accuracy_class, nominal):.2g}")
        error = world.chance(name, staff.ago).gauss(staff.pieces[name].error(staff.ago), U / 2)
        decimals = 1 - Decimal(str(U)).adjusted()
        body = {
            "standard": name,
            "date": staff.now.date(),
            "error": {"value": f"{error:.{decimals}f} mg", "U": f"{U:.{decimals}f} mg", "k": 2},
            "certificate": f"EMI-{accuracy_class}-{staff.now:%Y-%m%d}",
            "laboratory": _OUTSIDE,
        }
        entries.append((entry_kinds.CALIBRATION, body))
    staff.enter(entries, "Standards back from calibration")


def calibrate_working(staff: Staff, nominals: Sequence[str]) -> None:
    staff.finish(staff.weigh(staff.take_out([standard_id("E2", nominal) for nominal in nominals])))


def weigh_check_standard(staff: Staff) -> None:
    """As a client's weight is weighed, since that is the process which it watches."""
    staff.finish(staff.weigh(staff.take_out([CHECK_STANDARD], standard=standard_id("E2", "1 kg"))))


def qualify(staff: Staff, comparators: Sequence[str], site: str = "laboratory") -> None:
    day = staff.now.date()
    body = {"site": site, "date": day, "due": months_after(day, 12), "remarks": "Repeatability as stated"}
    staff.enter(
        [(entry_kinds.QUALIFICATION, {"comparator": name, **body}) for name in comparators], "Qualified"
    )


def _certify_sensor(staff: Staff) -> None:
    day = staff.now.date()
    body = {
        "sensor": SENSOR,
        "date": day,
        "due": months_after(day, 12),
        "certificate": f"EMI-T-{day:%Y-%m%d}",
        "laboratory": _OUTSIDE,
        "temperature": {"U": "0.2 °C", "k": 2, "correction": f"{world.THERMOMETER_CORRECTION} °C"},
        "pressure": {"U": "0.5 hPa", "k": 2},
        "humidity": {"U": "2 %", "k": 2},
    }
    staff.enter([(entry_kinds.SENSOR_CALIBRATION, body)], "Sensor back from calibration")


def _entries(staff: Staff) -> Iterator[tuple[EntryKind[Any], Body]]:
    yield from ((entry_kinds.PERSON, person) for person in _PEOPLE)
    yield entry_kinds.SENSOR, {"id": SENSOR, "description": "Portable climate station (invented)"}
    for name, (minimum, resolution, reproducibility, ranges) in _COMPARATORS.items():
        body: Body = {"id": name, "description": "Mass comparator (invented)", "site": "laboratory"}
        body |= {"minimum": minimum, "capacity": [*ranges][-1], "resolution": resolution}
        body["ranges"] = [{"up_to": load, "repeatability": s} for load, s in ranges.items()]
        yield entry_kinds.COMPARATOR, {**body, "reproducibility": reproducibility}
    for nominal in NOMINALS:
        yield entry_kinds.SCOPE, {"nominal": nominal, "U": f"{mpe('F1', nominal) / 5:.2g} mg"}
    for nominal in NOMINALS[-3:]:
        yield (
            entry_kinds.SCOPE,
            {"place": "site", "nominal": nominal, "U": f"{mpe('F1', nominal) / 4:.2g} mg"},
        )
    yield from invent_standards(staff)


def invent_standards(staff: Staff) -> list[tuple[EntryKind[Any], Body]]:
    """Give them their true masses. Gives their entries."""
    return [
        *(standard(staff, standard_id("E1", n), "E1", n, "reference", 36) for n in NOMINALS),
        *(standard(staff, standard_id("E2", n), "E2", n, "working", 24) for n in NOMINALS),
        standard(staff, CHECK_STANDARD, "F1", "1 kg", "check", 6),
    ]


def standard(
    staff: Staff, name: str, accuracy_class: str, nominal: str, role: str, months: int
) -> tuple[EntryKind[Any], Body]:
    """Give it its true mass. Gives its entry."""
    limit = mpe(accuracy_class, nominal)
    yearly = limit * (0.005 if role == "check" else 0.03)
    staff.pieces[name] = world.invented(name, float(in_mg(nominal)), _STEEL, limit, yearly)
    return entry_kinds.STANDARD, {
        "id": name,
        "nominal": nominal,
        "class": accuracy_class,
        "role": role,
        "description": "Stainless steel (invented)",
        "density": {"value": f"{_STEEL.value} kg/m3", "U": f"{2 * _STEEL.u} kg/m3", "k": 2},
        "instability": f"{limit / 6:.2g} mg",
        "interval_months": months,
    }
