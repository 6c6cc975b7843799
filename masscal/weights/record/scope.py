"""A draft of the scope table (LAB GTA 22 §6): the best U that the plan gives a client's weight."""

from dataclasses import dataclass
from decimal import ROUND_CEILING

from masscal.core.rounding import fitting_unit, in_unit, significant
from masscal.core.units import Quantity
from masscal.inputs import plausible
from masscal.metrology import conformity
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, equipment, register
from masscal.record.store import Reader
from masscal.weights.calculation.estimate import scope_floor
from masscal.weights.record import planning
from masscal.weights.record.forms import parse
from masscal.weights.record.planning import PlannedWeight

MATERIAL = "stainless steel"  # §6 asks for a U that a client's real weight can get


@dataclass(frozen=True, kw_only=True)
class DraftScopeLine:
    nominal: Quantity
    place: str
    planned: PlannedWeight
    U: Quantity | None  # rounded up
    best_class: str | None
    accredited_U_mg: float | None


@plausible.lifted()
def draft(reader: Reader, *, site: str = "", cycles: int = 3) -> list[DraftScopeLine]:
    """One line for each nominal value of the working standards."""
    standards = (entry.form for entry in register.in_use(reader, entry_kinds.STANDARD))
    nominals = dict(sorted({s.nominal.base: s.nominal for s in standards if s.role == "working"}.items()))
    weights = [{"id": f"({n})", "nominal": str(n), "material": MATERIAL} for n in nominals.values()]
    if not weights:
        return []
    job = StoredJob("scope", {"job": {"site": site}, "procedure": {"cycles": cycles}, "weights": weights}, ())
    where = equipment.site_of(reader, job.form.job)
    place = where.place if where else "laboratory"
    accredited = parse({"weights": [], "scope": equipment.scope_lines(reader, place, reader.today)}).scope
    floors = {line.nominal.base: line.U for line in accredited}
    lines = []
    for nominal, planned in zip(nominals.values(), planning.draw_up(reader, job).weights, strict=True):
        U = significant(planned.prediction.computed_U_mg, 2, ROUND_CEILING) if planned.prediction else None
        floor, covered = scope_floor(floors, nominal.base)
        lines.append(
            DraftScopeLine(
                nominal=nominal,
                place=place,
                planned=planned,
                U=in_unit(U, fitting_unit(U, below=100)) if U else None,
                best_class=conformity.best_class(nominal.base, 0.0, float(U)) if U else None,
                accredited_U_mg=floor if covered else None,
            )
        )
    return lines
