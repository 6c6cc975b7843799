"""The invented clients, and what happened to their weights."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import partial
from typing import Any

from masscal.demo import other_work, premises, world
from masscal.demo.premises import NOMINALS
from masscal.demo.staff import APPROVER, ASSISTANT, Event, Staff
from masscal.demo.world import YEAR
from masscal.metrology import classes
from masscal.record.jobs import approval, reception
from masscal.record.register import entry_kinds
from masscal.record.register.entry_kinds import EntryKind
from masscal.record.store import AuditContext
from masscal.record.store.revisions import Body

FULL_SET = tuple(
    name for nominal in NOMINALS for name in (nominal, f"{nominal}*")[: 2 if nominal[0] == "2" else 1]
)
_PHARMACY, _DAIRY, _ASSAY = (
    f"{name} (invented)" for name in ("Example Pharmacy", "Sample Dairy", "Specimen Assay Office")
)
_INTERVALS = {_PHARMACY: 12, _DAIRY: 9}  # months
_SITE = "dairy"
_OVERRIDE = "The sensor was away late; it agreed with a calibrated one within 0.1 K, 0.2 hPa and 1 %"


@dataclass
class Demo:
    """Where to look in the record."""

    changed_standard: str = "E1-100g"
    changed_ago: int = 400  # working days: it was scratched then, and nobody knew
    worn: tuple[str, str] = ("PH-1", "50 g")
    adjusted: tuple[str, str] = ("DA-1", "500 g")
    flipped: tuple[str, str] = ("PH-1", "100 g")
    amendment: str = ""  # a certificate, which has the override too
    on_site: str = ""  # these three are certificates
    design: str = ""
    balance: str = ""
    comparison: str = ""
    received: str = ""  # these three are jobs
    planned: str = ""
    calculated: str = ""
    true_errors_mg: Mapping[tuple[str, str], float] = field(default_factory=dict)  # by job and weight


def tell(staff: Staff) -> Demo:
    demo = Demo(true_errors_mg=staff.true_errors)
    premises.found(staff)
    staff.enter(_clients(staff), "The first clients")

    def fate(key: str, error: Callable[[int], float]) -> None:
        staff.pieces[key] = replace(staff.pieces[key], error=error)

    fate(demo.changed_standard, lambda ago: 0.03 if ago > demo.changed_ago else -0.01)
    fate(entry_kinds.piece_key(*demo.worn), lambda ago: -0.41 + 0.15 * ago / YEAR)
    fate(entry_kinds.piece_key(*demo.flipped), lambda ago: -0.45 + 0.035 * ago / YEAR)
    fate(entry_kinds.piece_key(*demo.adjusted), lambda ago: -37 + 3 * ago / YEAR)
    staff.live([*premises.upkeep(staff), *_events(staff, demo)])
    return demo


def weight_set(
    staff: Staff, set_id: str, client: str, accuracy_class: str, material: str, weights: Sequence[str]
) -> Iterator[tuple[EntryKind[Any], Body]]:
    """A weight's id is its nominal value, with an asterisk on the second of a pair."""
    item = f"Set of {len(weights)} weights, {weights[0]} to {weights[-1]}"
    maker = {"manufacturer": "Example Weights (invented)", "serial": f"EW-{set_id}"}
    reminder = {"interval_months": _INTERVALS[client]} if client in _INTERVALS else {}
    yield entry_kinds.SET, {"id": set_id, "client": client, "item": item, **maker, **reminder}
    density = classes.alloys()[material].density
    for name in weights:
        key, nominal = entry_kinds.piece_key(set_id, name), name.rstrip("*")
        mpe = premises.mpe(accuracy_class, nominal)
        staff.pieces[key] = world.invented(key, float(premises.in_mg(nominal)), density, mpe, 0.03 * mpe)
        body = {"set": set_id, "id": name, "nominal": nominal, "class": accuracy_class}
        yield entry_kinds.WEIGHT, {**body, "material": material}


def _clients(staff: Staff) -> Iterator[tuple[EntryKind[Any], Body]]:
    for number, client in enumerate((_PHARMACY, _DAIRY, _ASSAY), 2):
        yield entry_kinds.CLIENT, {"id": client, "address": f"{number} Harbour Lane\nExampleton"}
    yield entry_kinds.SITE, {"id": _SITE, "place": "site", "address": f"{_DAIRY}, 3 Harbour Lane, Exampleton"}
    steel = "stainless steel"
    yield from weight_set(staff, "PH-1", _PHARMACY, "F1", steel, ("10 g", "50 g", "100 g"))
    yield from weight_set(staff, "PH-2", _PHARMACY, "F1", steel, ("20 g", "50 g", "100 g"))
    yield from weight_set(staff, "DA-1", _DAIRY, "M1", "brass", ("500 g", "1 kg"))
    yield from weight_set(staff, "AS-1", _ASSAY, "F1", steel, FULL_SET)
    yield from weight_set(staff, "AS-2", _ASSAY, "F2", steel, ("2 g", "20 g", "100 g"))
    yield from weight_set(staff, "AS-3", _ASSAY, "F1", steel, other_work.DECADE)


def _events(staff: Staff, demo: Demo) -> Iterator[Event]:
    def routine(set_id: str, adjust: Mapping[str, float] | None = None) -> None:
        staff.finish(staff.weigh(staff.receive(set_id), ASSISTANT, adjust))

    def overridden_and_amended() -> None:
        job = staff.weigh(staff.receive("AS-2", serial="EW-SA-2"))
        number = staff.finish(job, _OVERRIDE)
        staff.at(staff.ago - 3, 10)
        act = AuditContext(APPROVER, "The serial number of the set was mistyped")
        with staff.record.write(act, "amend") as writer:
            approval.amend(writer, number)
        staff.do(act, "edit", job, reception.revise, {"job": {"serial": "EW-AS-2"}})
        demo.amendment = staff.finish(job, _OVERRIDE)

    def on_site() -> None:
        premises.qualify(staff, ["C1000"], _SITE)
        demo.on_site = staff.finish(staff.weigh(staff.receive("DA-1", site=_SITE)))
        staff.at(staff.ago - 1, 9)
        premises.qualify(staff, ["C1000"])

    def design() -> None:
        demo.design = other_work.design(staff, "AS-3")

    def comparison() -> None:
        demo.comparison = other_work.comparison(staff)

    def balance() -> None:
        demo.balance = other_work.balance(staff, _PHARMACY)

    def open_jobs() -> None:
        soon, later = (staff.now.date() + timedelta(weeks=weeks) for weeks in (1, 3))
        demo.calculated = staff.calculate(staff.weigh(staff.receive("AS-2", use_history=True, promised=soon)))
        demo.planned = staff.plan(staff.receive("PH-2", promised=soon))
        demo.received = staff.receive("AS-1", promised=later)

    yield from ((ago, partial(routine, "PH-1")) for ago in (1110, 850, 590, 330, 70))
    yield from ((ago, partial(routine, "DA-1")) for ago in (1200, 680, 420))
    yield from ((ago, partial(premises.weigh_check_standard, staff)) for ago in range(653, 0, -90))
    yield 940, partial(routine, "DA-1", {demo.adjusted[1]: 8.0})
    yield 535, partial(routine, "AS-2")
    yield 280, overridden_and_amended
    yield 160, on_site
    yield 100, partial(other_work.buy_check_standard, staff)
    yield 45, design
    yield 35, comparison
    yield 12, partial(premises.certify, staff, "E1", ["100 g"])
    yield 10, partial(premises.calibrate_working, staff, ["100 g"])
    yield 6, balance
    yield 2, open_jobs
